import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { gyro, hex, motor, numbered, xorFrame } from '../support/frames.js';
import { Robot } from '../support/robot.js';
import { BOTSCOPE, jsonLines, listenOnLoopback, Place, portsOf, sendUntil, until } from '../support/run.js';

describe('dump', () => {
  const STREAM = Buffer.concat([motor(), hex('02 12 15 8c 90 44 ff ff 99'), motor(), Buffer.from('hi there\n')]);

  it('prints the documented rows', async () => {
    const fields = { left_encoder: 18, right_encoder: 20, left_power: 140, right_power: 144 };
    const packet = { t: 0, dir: 'rx', kind: 'packet', name: 'motor', hex: '02 12 14 8c 90 44 ff ff', fields };
    expect(await new Place({ 'run.bin': STREAM }).rows('run.bin')).toEqual([
      packet,
      { t: 0, dir: 'rx', kind: 'bad', name: 'motor', hex: '02 12 15 8c 90 44 ff ff', problem: 'check 44, expected 45' },
      { t: 0, dir: 'rx', kind: 'junk', name: 'junk', hex: '99' },
      packet,
      { t: 0, dir: 'rx', kind: 'text', name: 'text', hex: '68 69 20 74 68 65 72 65 0a', text: 'hi there' },
    ]);
  });

  it('is what the console does when stdout is no terminal, here from stdin', async () => {
    const job = new Place().start('-');
    job.child.stdin.end(STREAM);
    const { status, stdout } = await job.done;
    expect([status, stdout.split('\n').length], stdout).toEqual([0, 6]);
    expect(stdout).toMatch(/< motor +02 12 14 8c 90 44 ff ff +left_encoder=18/);
  });

  it('stops at --count and at --duration', async () => {
    const place = new Place();
    expect(await place.rows('sim', '--count', '7')).toHaveLength(7);
    expect(jsonLines((await place.run('sim', '--format', 'jsonl', '--count', '2')).stdout)).toHaveLength(2);
    expect((await place.rows('sim', '--duration', '0.5')).at(-1).t).toBeGreaterThan(0.3);
  });

  it.each(['sim', 'big.bin'])('ends quietly under head, from %s', async (source) => {
    const place = new Place({ 'big.bin': numbered(0, 100_000) });
    const job = place.spawn([
      'bash',
      '-o',
      'pipefail',
      '-c',
      '"$@" | head -n 1',
      'bash',
      ...BOTSCOPE,
      'dump',
      source,
      '--profile',
      'robot',
    ]);
    expect(await job.done).toEqual({ status: 0, stdout: expect.stringMatching(/^.*\n$/), stderr: '' });
  });

  it('ends with the reason why frames fail, and that cure works', async () => {
    const place = new Place({
      'run.bin': Buffer.concat(Array.from({ length: 60 }, (_, i) => xorFrame(2, 100 + i, 77, 200, 201))),
    });
    expect((await place.run('dump', 'run.bin')).stderr).toContain('Check=xor8 fits 50 of the last 50');
    writeFileSync(place.path('botscope.ini'), 'Check=xor8');
    expect((await place.rows('run.bin')).filter((row) => row.kind === 'packet')).toHaveLength(60);
  });

  it('carries on after an unplug', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    const job = place.start('dump', cable.path);
    await sendUntil(cable, motor(1), () => job.stdout.includes('02 01 14'));
    cable.unplug();
    await until(() => job.stderr.includes('unplugged'));
    await sendUntil(cable.plug(), motor(2), () => job.stdout.includes('02 02 14'));
  });

  it('reads TCP to its end', async () => {
    const port = await listenOnLoopback((socket) => socket.end(STREAM));
    expect(await new Place().rows(`tcp://127.0.0.1:${port}`)).toHaveLength(5);
  });

  it('reads UDP', async () => {
    const [probe, sender] = [createSocket('udp4'), createSocket('udp4')];
    onTestFinished(() => sender.close());
    await once(probe.bind(0, '127.0.0.1'), 'listening');
    const { port } = probe.address();
    probe.close();
    const job = new Place().start('dump', `udp://127.0.0.1:${port}`, '--format', 'jsonl', '--count', '1');
    await sendUntil({ write: (bytes) => sender.send(bytes, port, '127.0.0.1') }, '>speed:1.5\n', () => job.stdout);
    expect(jsonLines(job.stdout)[0].fields).toEqual({ speed: 1.5 });
  });

  it.each([
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['a code page', (text) => Buffer.from(text, 'latin1')],
  ])('reads a log saved with %s', async (_, encode) => {
    const rows = await new Place({ 'log.csv': encode('Größe (°/s),b\r\n1.5,2\r\n3,4') }).rows('log.csv');
    expect(rows.map((row) => row.fields)).toEqual([undefined, { Größe: 1.5, b: 2 }, { Größe: 3, b: 4 }]);
  });
});

describe('send', () => {
  it.each([
    [{}, 0, /set-deadband acknowledged in \d+ ms/],
    [{ result: 3 }, 1, /refused by the robot: bad argument/],
    [{ isDeaf: true }, 1, /unanswered/],
  ])('with a robot %j', async (behaviour, status, message) => {
    const place = new Place();
    const robot = Object.assign(new Robot(place.cable().plug()), behaviour);
    const result = await place.run('send', './cable', 'set-deadband', '300');
    expect([result.status, robot.commands[0].value]).toEqual([status, 300]);
    expect(result.stdout + result.stderr).toMatch(message);
  });

  it('sends no robot command to another kind of device', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    const job = place.start('send', './cable', 'ping');
    await sendUntil(cable, hex('55 53 01 00 00 00 00 00 00 00 a9'), () => job.child.exitCode !== null);
    expect(await job.done).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Profile witmotion has no command "ping"'),
    });
    expect(cable.heard).toHaveLength(0);
  });
});

describe('simulate', () => {
  it('serves a robot that obeys', async () => {
    const place = new Place();
    const [port] = await portsOf(place.start('simulate', 'still', '--listen', '0'));
    await place.run('send', `tcp://127.0.0.1:${port}`, 'set-bias', '2000.5');
    expect(
      (await place.rows(`tcp://127.0.0.1:${port}`, '--count', '4')).find((row) => row.name === 'gyro').fields.bias,
    ).toBe(2000.5);
  });

  it('speaks on a serial port', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    place.start('simulate', '--port', cable.path);
    await until(() => cable.heard.includes(hex('01 01 02 ff ff')));
    cable.write(hex('10 2a 3a ff ff'));
    await until(() => cable.heard.includes(hex('04 2a 10 00 3e ff ff')));
  });

  it.each(['run.bin', 'run.mcap'])('writes %s, in which analyze finds the fault', async (name) => {
    const place = new Place();
    await place.run('simulate', 'link-full', '-o', name, '--duration', '10');
    expect((await place.json('analyze', name)).findings.map(({ code }) => code)).toEqual(['link-full']);
  });
});

describe('settings', () => {
  it('come from --config, else the working folder, else the config folder', async () => {
    const place = new Place({ 'named.ini': 'Baud = 300' });
    const baud = async (...args) => /^Baud = (\d+)/m.exec((await place.run('check', ...args)).stdout)[1];
    mkdirSync(place.path('.config/botscope'), { recursive: true });
    for (const [name, content, wanted] of [
      ['.config/botscope/botscope.ini', 'Baud = 1200', '1200'],
      ['ComPortReader.ini', '[ComPortReader]', '9600'],
      ['botscope.ini', 'Baud = 4800', '4800'],
    ]) {
      writeFileSync(place.path(name), content);
      expect(await baud()).toBe(wanted);
    }
    expect([await baud('--config', 'named.ini'), await baud('named.ini', '--baud', '600')]).toEqual(['300', '600']);
  });

  it('reach the port', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    const job = place.start(
      'dump',
      cable.path,
      '--baud',
      '57600',
      '--stop-bits',
      '2',
      '--flow-control',
      'rtscts',
      '--dtr',
      'off',
    );
    await until(() => job.stderr.includes('no DTR or RTS line'));
    const { stdout } = await place.spawn(['stty', '-a'], { stdio: [cable.slave, 'pipe', 'pipe'] }).done;
    for (const setting of [/57600 baud/, /\scstopb/, /\scrtscts/]) expect(stdout).toMatch(setting);
  });
});

it('has help with examples, a version, and a list of ports', async () => {
  const place = new Place();
  expect((await place.run('--help')).stdout).toMatch(/botscope calibrate[\s\S]*Examples:/);
  expect((await place.run('--version')).stdout.trim()).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
  expect(await place.json('ports')).toBeInstanceOf(Array);
});

it.each([
  [['dump', './absent'], 1, /is not there\..*(Ports here|no serial ports)/],
  [['dump', 'COM99:'], 1, /COM99:.* is not there\..*(Ports here|no serial ports)/],
  [['dump', 'absent.bin'], 1, /no such file/],
  [['dump', '/dev/null'], 2, /not a serial port/],
  [['dump', './absent', '--parity', 'space'], 2, /cannot do space parity/],
  [['dump', 'sim', '--baud', 'fast'], 2, /--baud must be a whole number/],
  [['dump', 'sim', '--bogus'], 2, /Unknown argument: bogus/],
  [['dump', 'sim:drfit'], 2, /Did you mean drift\?/],
  [['dump'], 2, /Name a source/],
  [['analyse', 'log.txt'], 2, /Did you mean analyze\?/],
  [['dump', 'sim', '--profil', 'raw'], 2, /Did you mean --profile\?/],
  [['analyze', 'tags.txt', '--rate', 'c2', '--hz', '1'], 2, /"c2" could be acc.c2 or gyr.c2/],
  [['analyze', 'log.txt', '--rate', 'b', '--time', 'a'], 2, /Give its unit: --time a:ms/],
  [['analyse'], 2, /Did you mean analyze\?/],
  [['send', './absent', 'set-bias', 'lots'], 2, /COUNTS must be a number/],
  [['send', 'sim', 'ping', '--read-only'], 1, /read-only/],
  [['analyze', 'log.txt', '--rate', 'b'], 2, /--hz N/],
  [['analyze', 'log.txt', '--rate', 'z'], 2, /No field "z"/],
  [['dump', 'run.bin', '--record', 'run.bin', '--overwrite'], 2, /is the input/],
  [['simulate', '-o', 'run.bin'], 2, /exists already/],
  [['export', 'run.bin', '-o', 'out.xls'], 2, /must end in one of \.csv/],
])('%j fails with status %i, and says why', async (args, status, message) => {
  const result = await new Place({
    'log.txt': 'a:10,b:2\na:20,b:2\n',
    'tags.txt': 'acc 1 2\ngyr 1 2\n'.repeat(3),
    'run.bin': gyro(),
  }).run(...args);
  expect(result).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
  expect(result.stderr.trim().split('\n').length).toBeLessThanOrEqual(2);
});
