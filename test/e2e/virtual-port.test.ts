import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { havePyserial } from '../support/needs.js';
import { driveOn, MotorBoard, python, said, speedOf } from '../support/program.js';
import { BOTSCOPE, Place, portsOf, until } from '../support/run.js';

async function served(flags = [], wrapper = []) {
  const place = new Place();
  const cable = place.cable().plug();
  const board = new MotorBoard(cable);
  const serve = place.spawn([...wrapper, ...BOTSCOPE, 'serve', './cable', '--pty', 'robot', ...flags]);
  await said(serve, 'Serving');
  return { place, cable, board, serve };
}

function joinSocketOf({ device }) {
  const names = readdirSync('/tmp').filter((name) => name.startsWith(`botscope${device.replaceAll('/', '-')}.`));
  return names.map((name) => `/tmp/${name}`).find((path) => existsSync(`/proc/${path.split('.').at(-1)}/fd/3`));
}

describe.runIf(havePyserial())('serve --pty', () => {
  it('passes every byte both ways, to a TCP client too, and records them', async () => {
    const { place, cable, serve } = await served(['--listen', '0', '--record', 'run.mcap', '--profile', 'raw']);
    const [up, down] = [randomBytes(300_000), randomBytes(300_000)];
    const [port] = await portsOf(serve);
    const seen = [];
    const client = connect(port, '127.0.0.1').on('data', (bytes) => seen.push(bytes));
    onTestFinished(() => void client.destroy());
    await said(serve, 'joined');
    writeFileSync(place.path('down'), down);
    cable.onData = () => {
      cable.onData = () => {};
      cable.write(up);
    };
    const program = `
import serial
port = serial.Serial('robot', 3000000, timeout=30)
port.write(open('down', 'rb').read())
open('up', 'wb').write(port.read(${up.length}))`;
    expect(await python(place, '-c', program).done).toMatchObject({ status: 0 });
    await until(() => cable.heard.length >= down.length && Buffer.concat(seen).length >= up.length);
    serve.child.kill();
    expect(await serve.done).toMatchObject({ status: 0 });
    const rows = await place.rows('run.mcap');
    const recorded = (way) =>
      Buffer.concat(
        rows.filter(({ dir }) => dir === way).map(({ hex }) => Buffer.from(hex.replaceAll(' ', ''), 'hex')),
      );
    expect([readFileSync(place.path('up')), Buffer.concat(seen), recorded('rx')].map((got) => got.equals(up))).toEqual([
      true,
      true,
      true,
    ]);
    expect([cable.heard, recorded('tx')].map((got) => got.equals(down))).toEqual([true, true]);
    expect(place.list()).not.toContain('robot');
  });

  it('follows the speed of each program, and lets the program and the robot come and go', async () => {
    const { place, cable, serve } = await served();
    const first = await driveOn(place, 'robot', '--baud', '57600');
    expect(speedOf(cable.device)).toBe(57_600);
    first.child.kill('SIGKILL');
    await said(serve, 'A program has closed');
    const second = await driveOn(place, 'robot', '--baud', '115200', '--lenient');
    expect(speedOf(cable.device)).toBe(115_200);
    const socket = joinSocketOf(cable);
    expect(existsSync(socket)).toBe(true);
    cable.unplug();
    await said(serve, 'dropped while the port is gone');
    // Another device may now get the same name.
    await until(() => !existsSync(socket));
    const board = new MotorBoard(cable.plug());
    await until(() => board.count > 5);
    expect([speedOf(cable.device), second.child.exitCode]).toEqual([115_200, null]);
    await said(serve, 'bytes to the robot were dropped');
  });

  it('is joined by the console, whose commands go between whole lines', async () => {
    const { place, board } = await served();
    const program = await driveOn(place, 'robot', '--halves');
    const screen = place.console(['./cable']);
    await screen.sees(/JOINED[\s\S]*> m [\s\S]*< e /);
    await screen.sees('also reach the program');
    for (let count = 1; count <= 8; count++) {
      await screen.command(`text led ${count}\\r`);
      await until(() => board.requests.includes(`led ${count}`));
    }
    expect(await place.run('send', './cable', 'text', 'beep\\r')).toMatchObject({ status: 0 });
    await until(() => board.requests.includes('beep'));
    await program.rounds(3);
    expect(board.requests.filter((line) => !/^(e|m 10 -10|led \d|beep)$/.test(line))).toEqual([]);
  });

  it('is held up by no stopped viewer, stopped serve or full disk', async () => {
    const fullDisk = ['bash', '-c', 'trap "" XFSZ; ulimit -f 16; exec "$@"', 'bash'];
    const { place, serve } = await served(['--record', 'run.mcap'], fullDisk);
    const program = await driveOn(place, 'robot', '--pause', '0');
    const viewer = place.start('dump', './cable');
    await until(() => viewer.stdout.includes('< e') && statSync(place.path('run.mcap')).size > 16_000);
    for (const { child } of [viewer, serve]) child.kill('SIGSTOP');
    await program.rounds(3000);
    serve.child.kill('SIGKILL');
    await until(() => !place.list().includes('robot'));
  });

  it.each([0o600, 0o660, 0o666])('lets those join who may open a port of mode %i', async (mode) => {
    const place = new Place();
    const cable = place.cable().plug();
    chmodSync(cable.device, mode);
    await said(place.start('serve', './cable', '--pty', 'robot'), 'Serving');
    await until(() => joinSocketOf(cable));
    const rights = (path) => ['uid', 'gid', 'mode'].map((key) => statSync(path)[key] & 0o7777);
    await until(() => String(rights(joinSocketOf(cable))) === String(rights(cable.device)));
    expect(rights(place.path('robot'))).toEqual(rights(cable.device));
  });

  it('replaces nothing at its path', async () => {
    const place = new Place({ robot: 'notes' });
    place.cable().plug();
    expect(await place.run('serve', './cable', '--pty', 'robot')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('exists already'),
    });
    expect(lstatSync(place.path('robot')).isFile()).toBe(true);
  });
});

it('serve says what it drops of a TCP client, and why', async () => {
  const place = new Place();
  place.cable().plug();
  const serve = place.start('serve', './cable', '--listen', '0', '--profile', 'robot');
  const client = connect((await portsOf(serve))[0], '127.0.0.1');
  onTestFinished(() => void client.destroy());
  client.write('m 10 10\r');
  await said(serve, 'Dropped 8 bytes');
  expect(serve.stderr).toMatch(/no whole commands of profile robot.*--pty/);
});
