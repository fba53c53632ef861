import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { gyro, hex, homeMade } from '../support/frames.js';
import { haveNamespaces, haveProgram, havePyserial } from '../support/needs.js';
import {
  childrenOf,
  drivenRobot,
  driveOn,
  MotorBoard,
  PYTHON,
  python,
  said,
  speedOf,
  tracerOf,
} from '../support/program.js';
import { Robot } from '../support/robot.js';
import { BOTSCOPE, jsonLines, Place, rowsSoFar, until } from '../support/run.js';

const canWatch = havePyserial() && haveProgram('strace');
const watchDump = (place, ...args) => place.start('dump', './cable', '--watch', '--format', 'jsonl', ...args);
const leftCounts = (rows) =>
  rows.filter(({ dir, name }) => dir === 'rx' && name === 'e').map(({ fields }) => fields.c1);
const expectNoGap = (counts) => expect(counts).toEqual(counts.map((_, at) => counts[0] + at));
const settingsOf = ({ device }) => execFileSync('stty', ['-F', device, '-g'], { encoding: 'utf8' });

describe.runIf(canWatch)('a port that a program is reading', () => {
  it('is left alone by the console, which names the program and watches it at one key', async () => {
    const { place, cable, board, program } = await drivenRobot();
    const settings = settingsOf(cable);
    const screen = place.console(['./cable', '--record', 'run.mcap']);
    await screen.sees(`drive.py (process ${program.pid}) is reading`);
    await screen.sees('EINTR');
    expect(screen.lines[0]).not.toContain('19200');
    await program.rounds(20);
    screen.press('w');
    await screen.sees(/WATCHING[\s\S]*> m +[\s\S]*< e .*after [\d.]+ ms/);
    await screen.sees('slows');
    expect(screen.lines[0]).not.toMatch(/link \d+%/);
    await screen.command('text m 99 99');
    await screen.sees('only watching');
    screen.press('q');
    await screen.exited;
    await until(() => tracerOf(program.pid) === 0);
    await program.rounds(5);
    expect(new Set(board.requests)).toEqual(new Set(['e', 'm 10 -10']));
    expect(settingsOf(cable)).toBe(settings);
    expectNoGap(leftCounts(await place.rows('run.mcap')));
  });

  it('is watched on by a console that takes over', async () => {
    const { place, program } = await drivenRobot();
    const first = place.console(['./cable', '--watch']);
    await first.sees(/WATCHING[\s\S]*< e /);
    await first.command('mark first console');
    const second = place.console(['./cable', '--watch']);
    await second.sees('Take over from it');
    second.press('t');
    await second.sees('Going on with the run of your other console');
    await second.sees('WATCHING');
    await program.rounds(5);
    second.press('/first\r');
    await second.sees('MARKER: first console');
  });

  it('is left at d, and watched again at the next', async () => {
    const { place, program } = await drivenRobot();
    const screen = place.console(['./cable', '--watch']);
    await screen.sees('WATCHING');
    screen.press('d');
    await until(() => tracerOf(program.pid) === 0);
    screen.press('d');
    await until(() => tracerOf(program.pid) > 0);
    await screen.sees('WATCHING');
  });

  it.each([
    ['a key', [], 't'],
    ['a flag', ['--take'], undefined],
  ])('is taken all the same, at %s', async (_, flags, key) => {
    const { place, cable } = await drivenRobot('--lenient');
    const screen = place.console(['./cable', '--baud', '9600', ...flags]);
    if (key) await screen.sees('Take the port');
    screen.press(key ?? '');
    await until(() => speedOf(cable.device) === 9600);
    await until(() => !screen.text.includes('IN USE'));
  });

  it('is opened by dump after a warning, and keeps its settings unless a speed is stated', async () => {
    const { place, cable, program } = await drivenRobot('--lenient');
    const settings = settingsOf(cable);
    const { status, stderr } = await place.run('dump', './cable', '--duration', '0.5', '--read-only');
    expect([status, stderr.split('\n')[0]]).toEqual([0, expect.stringMatching(`${program.pid}.*--watch.*EINTR`)]);
    expect(settingsOf(cable)).toBe(settings);
    await place.run('dump', './cable', '--duration', '0.1', '--baud', '9600');
    expect(speedOf(cable.device)).toBe(9600);
  });
});

describe.runIf(canWatch)('--watch', () => {
  it('gives both directions with their times, and a recording of the same rows', async () => {
    const { place } = await drivenRobot('--pause', '0.05');
    const { stdout, stderr } = await watchDump(place, '--duration', '1.5', '--record', 'run.mcap').done;
    const rows = jsonLines(stdout);
    const at = rows.findIndex(({ dir, name }, index) => index > 3 && dir === 'tx' && name === 'e');
    const [ask, counts, drive, ok, next] = rows.slice(at);
    expect([ask, counts, drive, ok]).toMatchObject([
      { dir: 'tx', name: 'e', hex: '65 0d' },
      { dir: 'rx', name: 'e', fields: { c2: 2 * counts.fields.c1 } },
      { dir: 'tx', name: 'm', fields: { c1: 10, c2: -10 } },
      { dir: 'rx', name: 'm', text: 'OK' },
    ]);
    expect(counts.replyMs).toBeCloseTo(1000 * (counts.t - ask.t), 2);
    expect(next.t - ok.t).toBeGreaterThan(0.045);
    expect(stderr).toMatch(/Request e: \d+ answered in [\d.]+ ms/);
    expect(await place.rows('run.mcap')).toEqual(rows);
    await place.run('export', 'run.mcap', '-o', 'run.csv');
    const [head, ...lines] = place
      .read('run.csv')
      .split('\r\n')
      .map((line) => line.split(','));
    const sentLine = lines.find(([, dir, , name]) => dir === 'tx' && name === 'm');
    expect(['tx.m.c1', 'tx.m.c2'].map((name) => sentLine[head.indexOf(name)])).toEqual(['10', '-10']);
  });

  it.each([
    ['thread', 20],
    ['child', 30],
  ])('follows a %s that starts later', async (kind, speed) => {
    const { place, program } = await drivenRobot('--later', kind);
    const dump = watchDump(place);
    await said(dump, 'Watching');
    program.child.stdin.write('\n');
    await until(() => leftCounts(rowsSoFar(dump)).length >= 80);
    expect(leftCounts(rowsSoFar(dump))[0]).toBe(2);
    expectNoGap(leftCounts(rowsSoFar(dump)));
    expect(rowsSoFar(dump).find(({ name }) => name === 'm').fields.c1).toBe(speed);
  });

  it('waits for a program, and finds it again when it restarts', async () => {
    const { place, program } = await drivenRobot();
    program.child.kill();
    await program.done;
    const dump = watchDump(place);
    await said(dump, 'No program has');
    for (let run = 0; run < 2; run++) {
      const again = await driveOn(place, './cable', '--lenient');
      await said(dump, `Watching python3 drive.py (process ${again.pid})`);
      const before = leftCounts(rowsSoFar(dump)).length;
      await until(() => leftCounts(rowsSoFar(dump)).length > before + 5);
      again.child.kill('SIGKILL');
      await said(dump, `(process ${again.pid}) has ended`);
    }
  });

  it('serves two ports of one program with one strace, which stays while a port is plugged in again', async () => {
    const place = new Place();
    const [, imu] = ['base', 'imu'].map((name) => place.cable(name).plug());
    const program = `
import serial, time
ports = {}
while True:
    for name in 'base', 'imu':
        try:
            if name not in ports: ports[name] = serial.Serial(name, timeout=0)
            ports[name].write(name.encode() + b' 1\\n')
        except OSError: ports.pop(name, None)
    time.sleep(0.01)`;
    const { pid } = python(place, '-c', program).child;
    await until(() => imu.heard.length > 0);
    const dump = place.start('dump', 'base=./base', 'imu=./imu', '--watch', '--format', 'jsonl');
    const lines = () => rowsSoFar(dump).map(({ stream, hex: sent }) => `${stream}: ${String(hex(sent)).trim()}`);
    const taken = new Set();
    await until(
      () => {
        for (const number of readdirSync('/dev/pts')) taken.add(`/dev/pts/${number}`);
        return lines().includes('base: base 1') && lines().includes('imu: imu 1');
      },
      () => dump.stderr,
    );
    const strace = tracerOf(pid);
    imu.unplug();
    await said(dump, 'unplugged');
    // It comes back under another number, and not one that another test had when strace started.
    let back = imu;
    for (let count = 0; taken.has(back.device); count++) back = place.cable(`other-${count}`).plug();
    renameSync(back.path, imu.path);
    await until(
      () => dump.stderr.split('imu: Watching').length > 2,
      () => dump.stderr,
    );
    const { length } = lines();
    await until(() => lines().slice(length).includes('imu: imu 1'));
    expect([tracerOf(pid), new Set(lines())]).toEqual([strace, new Set(['base: base 1', 'imu: imu 1'])]);
  });

  it.runIf(haveNamespaces())('finds a program that has the port under another name', async () => {
    const place = new Place({ alias: '' });
    const board = new MotorBoard(place.cable().plug());
    const program = "import serial\nport = serial.Serial('alias')\nwhile True: port.write(b'e\\r'); port.readline()";
    place.spawn(['unshare', '-rm', 'sh', '-c', 'mount --bind cable alias && exec "$0" -c "$1"', PYTHON, program]);
    await until(() => board.count > 0);
    const dump = watchDump(place);
    await until(
      () => leftCounts(rowsSoFar(dump)).length > 5,
      () => dump.stderr,
    );
  });

  it('acts on the gyro in the console, says so, and sends nothing', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    new Robot(cable).stream();
    place.spawn(['cat', cable.path]);
    const screen = place.console(['./cable', '--watch'], { columns: 120 });
    await screen.sees('< gyro');
    for (const [key, text] of [
      ['r', 'Angle reset in the console. botscope is only watching'],
      ['b', 'Calibrating in the console. botscope is only watching'],
      ['s', 'Calibrated in the console. botscope is only watching'],
      ['c', 'Calibrating in the console. botscope is only watching'],
    ]) {
      screen.press(key);
      await screen.sees(text);
      const time = () => Number(/^\W*([\d.]+) < gyro(?![\s\S]*< gyro)/m.exec(screen.text)[1]);
      const pressedS = time();
      if (key === 'b') await until(() => time() > pressedS + 1.5);
    }
    expect(cable.heard).toHaveLength(0);
  });

  it('serves analyze', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    place.spawn(['cat', cable.path]);
    const analyze = place.start('analyze', './cable', '--watch', '--json');
    await said(analyze, 'Watching cat');
    for (let seq = 0; seq < 250; seq++) cable.write(gyro({ seq, adc: 2031 + (seq % 2) }));
    const dump = await until(async () => cable.isDrained && (await place.run('dump', './cable', '--watch')));
    expect([dump.status, dump.stderr]).toEqual([1, expect.stringMatching(/traced already.*--pty/)]);
    analyze.child.kill('SIGINT');
    expect(JSON.parse((await analyze.done).stdout)).toMatchObject({ samples: 250 });
  });

  it('lets learn make a profile of both directions', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    let count = 0;
    cable.onData = () => cable.write(homeMade(count++));
    const program = `
import math, serial, struct, time
port = serial.Serial('cable', timeout=30)
for i in range(10**9):
    body = struct.pack('<hh', int(900 * math.sin(i / 20)), int(700 * math.cos(i / 31)))
    port.write(b'\\xa5\\x5a' + body + bytes([sum(body) % 256]))
    port.read(14)
    time.sleep(0.002)`;
    python(place, '-c', program);
    await until(() => count > 0);
    const { stderr } = await place.run('learn', './cable', '--watch', '--duration', '3', '-o', 'both.ini');
    expect(place.read('both.ini'), stderr).toMatch(/\[Frame]\s+Layout = c5 9a[\s\S]*\[Sent Frame]\s+Layout = a5 5a/);
    const rows = (await place.rows('./cable', '--watch', '--profile', 'both.ini', '--count', '40')).slice(4);
    expect(new Set(rows.map(({ dir, kind, hex }) => `${dir} ${kind} ${(hex.length + 1) / 3}`))).toEqual(
      new Set(['rx packet 14', 'tx packet 7']),
    );
    expect(Object.keys(rows.find(({ dir }) => dir === 'tx').fields)).toHaveLength(2);
  });

  it.each([
    ['is missing', undefined, /apt install strace.*--pty/],
    ['may not attach', 'strace: attach: ptrace(PTRACE_SEIZE, 1): Operation not permitted', /sudo.*ptrace_scope.*--pty/],
  ])('says what to do where strace %s', async (_, complaint, advice) => {
    const { place } = await drivenRobot();
    mkdirSync(place.path('bin'));
    if (complaint) writeFileSync(place.path('bin/strace'), `#!/bin/sh\necho '${complaint}' >&2; exit 1\n`);
    if (complaint) chmodSync(place.path('bin/strace'), 0o755);
    const command = ['env', `PATH=${place.path('bin')}`, ...BOTSCOPE, 'dump', './cable', '--watch'];
    expect(await place.spawn(command).done).toMatchObject({ status: 1, stderr: expect.stringMatching(advice) });
  });
});

describe.runIf(canWatch)('whatever becomes of a watching botscope, the program goes on', () => {
  /** Far more of strace's lines than a pipe holds. */
  const ROUNDS = 500;
  const BRISK = ['--pause', '0.001'];

  async function watched(wrapper = []) {
    const robot = await drivenRobot(...BRISK);
    const screen = robot.place.terminal([...wrapper, ...BOTSCOPE, './cable', '--watch', '--record', 'run.mcap']);
    await screen.sees('< e');
    return { ...robot, screen };
  }

  it('Ctrl-Z, after which nothing is missing', async () => {
    const { place, board, program } = await drivenRobot(...BRISK);
    const screen = place.terminal(['bash', '--norc', '-i'], { columns: 120 });
    screen.press(`${BOTSCOPE.join(' ')} dump ./cable --watch --format jsonl >rows\r`);
    await screen.sees('Detected');
    screen.press('\x1a');
    await screen.sees('Stopped');
    await program.rounds(ROUNDS);
    const { count } = board;
    screen.press('fg\r');
    await until(() => place.read('rows').includes(`"c1":${count + 1},`));
    expectNoGap(leftCounts(rowsSoFar({ stdout: place.read('rows') })));
  });

  it('a stalled terminal, after which nothing is missing', async () => {
    const { place, screen, board, program } = await watched();
    screen.process.pause();
    await program.rounds(ROUNDS);
    const { count } = board;
    screen.process.resume();
    await until(() => Number(/< e +(\d+)/.exec(screen.text)?.[1]) > count);
    screen.press('q');
    await screen.exited;
    const counts = leftCounts(await place.rows('run.mcap'));
    expect(counts.at(-1)).toBeGreaterThan(count);
    expectNoGap(counts);
  });

  it.each([
    ['strace', 'SIGTERM', (program) => tracerOf(program.pid)],
    ['the helper and all that it started', 'SIGKILL', (_, screen) => -childrenOf(screen.process.pid)[0]],
  ])('a stop of %s, and then %s', async (_, signal, stoppedOf) => {
    const { screen, program } = await watched();
    const [stopped, strace] = [stoppedOf(program, screen), tracerOf(program.pid)];
    process.kill(stopped, 'SIGSTOP');
    onTestFinished(() => void spawnSync('kill', ['-CONT', '--', String(stopped)]));
    await until(() => readFileSync(`/proc/${strace}/stat`, 'utf8').includes(') T '));
    await screen.kill(signal);
    await until(() => tracerOf(program.pid) === 0);
    await program.rounds(5);
  });

  it.each([
    ['kill -9', 'SIGKILL', () => []],
    ['kill -9 of its helper too', 'SIGKILL', childrenOf],
    ['a hang-up', 'SIGHUP', () => []],
  ])('%s, after which nothing is attached or written', async (_, signal, othersOf) => {
    const { place, screen, program } = await watched();
    // In one call, since a helper's end may end the others before their turn.
    spawnSync('kill', ['-s', signal.slice(3), ...[...othersOf(screen.process.pid), screen.process.pid].map(String)]);
    await screen.exited;
    await until(() => tracerOf(program.pid) === 0);
    const { size } = statSync(place.path('run.mcap'));
    await program.rounds(ROUNDS);
    expect([place.list(), statSync(place.path('run.mcap')).size]).toEqual([['cable', 'run.mcap'], size]);
  });

  it('a full disk, which is said', async () => {
    const { screen, program } = await watched(['bash', '-c', 'trap "" XFSZ; ulimit -f 16; exec "$@"', 'bash']);
    await screen.sees(/[Rr]ecording.*(stopped|failed)|Cannot (write|record)/);
    await program.rounds(ROUNDS);
    await screen.sees('WATCHING');
  });

  it('a stop that outlasts the backlog, after which the missed bytes are counted', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    const reader = place.spawn(['sh', '-c', 'exec cat "$0" >got', cable.path]);
    const dump = place.start('dump', './cable', '--watch', '--profile', 'text');
    await said(dump, 'Watching cat');
    dump.child.kill('SIGSTOP');
    const flood = Buffer.alloc(10_000_000, `${'x'.repeat(999)}\n`);
    cable.write(flood);
    await until(() => statSync(place.path('got')).size === flood.length, undefined, 60_000);
    dump.child.kill('SIGCONT');
    await said(dump, 'bytes were missed');
    reader.child.kill();
    await said(dump, 'has ended');
    dump.child.kill('SIGINT');
    const { stdout, stderr } = await dump.done;
    const missedCount = [...stderr.matchAll(/(\d+) bytes were missed/g)].reduce(
      (sum, [, count]) => sum + Number(count),
      0,
    );
    expect(stdout.match(/ (78|0a)/g).length + missedCount).toBe(flood.length);
  });
});
