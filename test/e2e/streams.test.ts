import { describe, expect, it, onTestFinished } from 'vitest';
import { course, drive, truthOf, WHEELS } from '../support/drive.js';
import { witmotionRate } from '../support/frames.js';
import { Robot } from '../support/robot.js';
import { jsonLines, Place, until } from '../support/run.js';

const WHEEL_FLAGS = Object.entries(WHEELS).flatMap(([name, value]) => [`--${name}`, value]);

function every(intervalMs, send) {
  const startMs = performance.now();
  const timer = setInterval(() => send((performance.now() - startMs) / 1000), intervalMs);
  onTestFinished(() => clearInterval(timer));
}

/** A gyro that reads 1.3 times too much, and printed encoders, on a robot that swings to and fro. */
function twoPorts(place) {
  const [imu, base] = ['imu', 'base'].map((name) => place.cable(`tty-${name}`).plug());
  const swing = (timeS) => ({ speed: 0, dps: timeS % 6 < 2 ? 0 : 120 * Math.sin((Math.PI * ((timeS % 6) - 2)) / 2) });
  const truthAt = truthOf(swing, 120);
  let count = 0;
  every(10, (timeS) => imu.write(witmotionRate(-1.3 * truthAt(timeS).dps + 0.1 * (count++ % 3))));
  every(40, (timeS) => {
    const { left, right } = truthAt(timeS);
    base.write(`ms:${Math.round(9000 + 1000 * timeS)} encL:${Math.round(left)} encR:${Math.round(right)}\r\n`);
  });
  return { imu, base, sources: [`imu=${imu.path}`, `base=${base.path}`] };
}

it('holds a binary gyro on one port against printed encoders on another, live and replayed', async () => {
  const place = new Place();
  const { sources } = twoPorts(place);
  const live = await place.json('analyze', ...sources, ...WHEEL_FLAGS, '--duration', '13', '--record', 'run.mcap');
  expect(live.findings.map(({ code }) => code)).toEqual(['scale']);
  expect(Number(/1\.\d+/.exec(live.findings[0].message))).toBeCloseTo(1.3, 1);
  expect(live.streams).toMatchObject([
    { name: 'imu', profile: 'witmotion' },
    { name: 'base', profile: 'text' },
  ]);
  expect(await place.json('analyze', 'run.mcap')).toEqual(live);
});

it('dumps both in one list, goes on while one is unplugged, and replays the same rows', async () => {
  const place = new Place();
  const { imu, base } = twoPorts(place);
  const job = place.start('dump', imu.path, base.path, '--format', 'jsonl', '--record', 'run.mcap');
  const countOf = (stream) => job.stdout.split(`"stream":"${stream}"`).length;
  const getsMore = (stream, count = countOf(stream)) =>
    until(
      () => countOf(stream) > count + 20,
      () => job.stderr,
    );
  await getsMore('tty-base');
  base.unplug();
  await until(() => /tty-base: .*unplugged/.test(job.stderr));
  await getsMore('tty-imu');
  base.plug();
  await getsMore('tty-base');
  job.child.kill('SIGINT');
  const { stdout, status } = await job.done;
  expect([status, await place.rows('run.mcap')]).toEqual([0, jsonLines(stdout)]);
});

it('saves every stream, and starts again with no arguments', async () => {
  const place = new Place();
  const { sources, imu } = twoPorts(place);
  const screen = place.console([...sources, '--track-width', '400']);
  await screen.sees(/imu \d+.*base \d+[\s\S]*Packets · witmotion, text[\s\S]*base < values/);
  await screen.sees(/encL/);
  await screen.command('save');
  await screen.sees('Saved Port');
  await screen.kill();
  expect(place.read('botscope.ini')).toMatch(
    /^\[Stream imu\]\nPort = \S+tty-imu\nBaud = 19200\nProfile = witmotion\n\[Stream base\]\nPort = \S+tty-base\n[\s\S]*Encoders = base.encL,base.encR\nTrackWidth = 400\n$/,
  );
  const streamsOf = async (...args) =>
    new Set((await place.rows(...args, '--count', '60')).map(({ stream }) => stream));
  expect(await streamsOf()).toEqual(new Set(['imu', 'base']));
  expect(await streamsOf(imu.path)).toEqual(new Set(['imu']));
});

it('sends a command to the stream whose profile has it, and asks where that is unclear', async () => {
  const place = new Place();
  const { imu, sources } = twoPorts(place);
  const [front, rear] = ['front', 'rear'].map((name) => new Robot(place.cable(name).plug()).stream());
  const screen = place.console([sources[0], './front', './rear']);
  await screen.sees('Packets · witmotion, robot, robot');
  await screen.command('ping');
  await screen.sees(/On which stream\?[\s\S]*1 +front[\s\S]*2 +rear/);
  screen.press('2');
  await screen.sees('rear: ping acknowledged');
  await screen.command('front set-deadband 3');
  await screen.sees('front: set-deadband acknowledged');
  await screen.command('unlock');
  await screen.sees('imu: unlock sent');
  expect([front.names, rear.names, imu.heard.toString('hex')]).toEqual([['set-deadband'], ['ping'], 'ffaa6988b5']);
});

describe('files', () => {
  const lines = (print, zeroS, fromS = 0) =>
    drive({ motion: course, print: (truth, noise) => ({ ...print(truth, noise), t: zeroS + truth.timeS }) })
      .slice(50 * fromS)
      .join('');
  const gyroFile = (zeroS) => lines(({ dps }, noise) => ({ gz: 1.3 * dps + noise() }), zeroS);
  const wheelFile = (zeroS, fromS) =>
    lines(({ left, right }) => ({ encL: Math.round(left), encR: Math.round(right) }), zeroS, fromS);

  it.each([
    ['by their stamps where these are dates', 1.8e9, 1.8e9, 2, /by their stamps/],
    ['by their stamps where one holds the other', 100, 100, 2, /by their stamps/],
    ['from their starts where their clocks differ', 100, 107, 0, /from their starts, since they share no clock/],
  ])('are merged %s', async (_, gyroZeroS, wheelZeroS, fromS, said) => {
    const place = new Place({ 'imu.txt': gyroFile(gyroZeroS), 'base.txt': wheelFile(wheelZeroS, fromS) });
    const report = await place.json('analyze', 'imu.txt', 'base.txt', ...WHEEL_FLAGS);
    expect([report.findings.map(({ code }) => code), report.assumed[0]]).toEqual([
      ['scale'],
      expect.stringMatching(said),
    ]);
    expect(report.findings[0].message).toContain('not started or stamped by one clock');
  });

  it('keep every byte, and can be recorded as one run', async () => {
    const place = new Place({ 'a.txt': gyroFile(100), 'b.txt': `${wheelFile(100, 2)}cut` });
    const rows = await place.rows('a.txt', 'b.txt', '--merge', 'starts', '--record', 'run.mcap');
    const textOf = (name) =>
      rows
        .filter(({ stream }) => stream === name)
        .map(({ hex }) => Buffer.from(hex.replaceAll(' ', ''), 'hex'))
        .join('');
    expect([textOf('a'), textOf('b'), rows.find(({ stream }) => stream === 'b').t]).toEqual([
      place.read('a.txt'),
      place.read('b.txt'),
      0,
    ]);
    expect(await place.rows('run.mcap')).toEqual(rows);
  });

  it.each([
    [['a.txt', 'bare.txt'], 'bare.txt has no clock to merge it by'],
    [['a.txt', 'sim'], 'a.txt is a file, and cannot be in one run with a live source'],
    [['x=a.txt', 'X=bare.txt'], 'Two sources are named x'],
  ])('%s are refused', async (sources, said) => {
    const place = new Place({ 'a.txt': gyroFile(0), 'bare.txt': 'encL:1 encR:2\n'.repeat(50) });
    expect(await place.run('dump', ...sources)).toMatchObject({ status: 2, stderr: expect.stringContaining(said) });
  });
});
