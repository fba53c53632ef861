import { describe, expect, it } from 'vitest';
import { Analysis } from '../../src/report/analysis.js';
import { Random } from '../../src/sim/random.js';
import { monitorWith } from '../support/decode.js';

const RAD = Math.PI / 180;
const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`);

/** A file, read in pieces of `size` lines. */
function read(text, flags = {}, size = Infinity) {
  const monitor = monitorWith(flags, { timed: false });
  const analysis = new Analysis(monitor);
  for (let at = 0; at < text.length; at += size) monitor.received(Buffer.from(text.slice(at, at + size).join('')), 0);
  monitor.end({ isComplete: true });
  return { monitor, gyro: monitor.gyro, report: () => analysis.report(monitor.gyro.source.channel) };
}

/** A link on which a line comes every `stepS`. */
function live(text, stepS, flags = {}) {
  const monitor = monitorWith(flags);
  for (const [index, line] of text.entries()) monitor.received(Buffer.from(line), index * stepS);
  return monitor;
}

const fieldOf = (monitor, role) => monitor.roles.bindings[role]?.channel.name;

it.each([
  ['Yaw:40.5', 'angle', 'Yaw'],
  ['ypr\t40.5\t1\t2', 'angle', 'c1'],
  ['rpy: 1 2 40.5', 'angle', 'c3'],
  ['accAngleZ:1.5 angleZ:40.5', 'angle', 'angleZ'],
  ['target_yaw:1.5 yaw:40.5 yaw_error:2', 'angle', 'yaw'],
  ['Orient:\tx= 200.5 |\ty= -2 |\tz= 1', 'angle', 'x'],
  ['R:1.5 P:2.5 Y:40.5', 'angle', 'Y'],
  ['servo_angle:90', 'angle', undefined],
  ['AcZ=1.5 GyZ=2.5', 'rate', 'GyZ'],
  ['Gyr_Raw_Z:131 Gyr_DPS_Z:1.0', 'rate', 'Gyr_DPS_Z'],
  ['Z Gyro: 2.5, Gyro Z bias: 0.1', 'rate', 'Z Gyro'],
  ['yaw rate: 2.5', 'rate', 'yaw rate'],
  ['a/g:\t1\t2\t3\t4\t5\t6', 'rate', 'c6'],
  ['gx: 0.1 g gy: 0.2 g gz: 1.0 g', 'rate', undefined],
  ['theta_L:4.5 theta_R:4.7', 'angle', undefined],
  ['theta_L:4.5 theta_R:4.7 theta:40.5', 'angle', 'theta'],
  ['yaw_left:40.5 yaw_right:40.7', 'angle', 'yaw_left'],
  ['imu_angle_left:40.5 imu_angle_right:40.7', 'angle', 'imu_angle_left'],
  ['theta_dot_L:4.5 theta_dot_R:4.7', 'rate', undefined],
  ['wheel speed: 3 rad/s', 'rate', undefined],
  ['gyro x: 3 rad/s', 'rate', 'gyro x'],
  ['wheel: 3 rad/s, gz: 1.5', 'rate', 'gz'],
  ['gx:1.5 gy:2 gz:3 ax:0 ay:0 az:9.8', 'rateX', 'gx'],
  ['gx:1.5 gy:2 gz:3 ax:0 ay:0 az:9.8', 'accelerationZ', 'az'],
  ['encL:1 encR:2', 'leftEncoder', 'encL'],
  ['left_ticks:1 right_ticks:2', 'rightEncoder', 'right_ticks'],
  ['left_speed:1 right_speed:2', 'leftEncoder', undefined],
  ['left:100 right:120', 'leftEncoder', undefined],
  ['gz:1.5 T:1001', 'time', undefined],
  ['gz:1.5 loop_time_ms:5', 'time', undefined],
])('in %j the %s is %s', (line, role, name) => {
  expect(fieldOf(read(lines(5, () => line)).monitor, role)).toBe(name);
});

describe("a rate's unit", () => {
  const turnDps = (i) => 60 * Math.sin(i / 40);
  const angleDeg = (i) => lines(i + 1, turnDps).reduce((sum, line) => sum + Number(line) / 100, 0);

  it.each([
    ['dps', 1],
    ['mdps', 0.001],
    ['degrees per second', 1],
    ['rad s^-1', 1 / RAD],
    ['radians/sec', 1 / RAD],
    ['cdeg/s', 0.01],
    ['deg/h', 1 / 3600],
    ['rpm', 6],
  ])('is read from "%s"', (unit, dps) => {
    expect(read(lines(3, () => `gyro z: 2.5 ${unit}`)).gyro.sample.rateDps).toBeCloseTo(2.5 * dps, 9);
  });

  it.each([
    ['deg/s', 1, 3],
    ['rad/s', RAD, 5],
    ['counts', 65.5, 0],
  ])('is settled as %s by its ratio to the angle', (_, perDps, decimals) => {
    const text = lines(
      200,
      (i) => `t_ms:${10 * i} gz:${(turnDps(i) * perDps).toFixed(decimals)} yaw:${angleDeg(i).toFixed(2)}`,
    );
    expect(read(text).gyro.sample.rateDps).toBeCloseTo(turnDps(199), 1);
  });

  it("is settled by a clock's stated scale too", () => {
    const profile = '[Profile]\nFraming = text\n[Roles]\nTime = ticks unit=s scale=1/57';
    const monitor = monitorWith({}, { timed: false }, profile);
    const text = lines(
      200,
      (i) => `ticks:${0.57 * i} gz:${(turnDps(i) * RAD).toFixed(5)} yaw:${angleDeg(i).toFixed(2)}`,
    );
    monitor.received(Buffer.from(text.join('')), 0);
    monitor.end({ isComplete: true });
    expect(monitor.gyro.sample.rateDps).toBeCloseTo(turnDps(199), 1);
  });

  it.each([
    [0.1, 1],
    [0.002, 1 / RAD],
  ])('is told by a noise of %f at rest', (noise, dps) => {
    const random = new Random(1);
    expect(read(lines(100, () => `gz:${random.normal(noise).toFixed(4)}`)).gyro.dpsPerUnit).toBeCloseTo(dps, 9);
  });

  it.each([
    ['GyZ=131', 'counts'],
    ['GyZ: 5.5 furlongs', 'furlongs'],
    ['Gyro Z (LSB): 131.0', 'LSB'],
  ])('of %j is not passed off as degrees', (line, unit) => {
    const text = lines(600, () => line);
    const report = read(text, { hz: '100' }).report();
    expect([report.unit.toLowerCase().replace('lsb', 'counts'), report.findings]).toEqual([
      unit.replace('LSB', 'counts'),
      [],
    ]);
    expect(report.assumed).toEqual([expect.stringContaining('--rate-scale')]);
    expect(read(text, { hz: '100', 'rate-scale': '1/131' }).report().unit).toBe('deg/s');
  });

  it('stays degrees for a field that is named, with a word of doubt', () => {
    const random = new Random(1);
    const { gyro, monitor } = read(
      lines(100, () => `gz:${random.normal(0.002).toFixed(4)}`),
      { rate: 'gz' },
    );
    expect([gyro.dpsPerUnit, monitor.assumed]).toEqual([1, [expect.stringContaining('--rate gz:rad/s')]]);
  });

  it('gives the same report when the evidence comes late', () => {
    const random = new Random(2);
    const text = lines(900, (i) => `t:${10 * i} gz:${(random.normal(0.003) + (i > 700 ? 50 : 0)).toFixed(4)}`);
    const [whole, piecemeal] = [Infinity, 7].map((size) => read(text, {}, size).report());
    const rounded = (report) =>
      JSON.stringify(report, (_, each) => (typeof each === 'number' ? each.toPrecision(9) : each));
    expect(rounded(piecemeal)).toEqual(rounded(whole));
    expect([whole.samples, whole.angle]).toEqual([900, expect.closeTo(99.5, 1)]);
  });

  it('keeps a reset when the guess changes', () => {
    const monitor = live(
      lines(50, (i) => `gz:${i % 2 ? 0.003 : 0.001}`),
      0.1,
    );
    monitor.event({ type: 'gyro', reset: true }, 4.95);
    for (let i = 0; i < 20; i++) monitor.received(Buffer.from('gz:50.000\n'), 5 + i / 10);
    expect(monitor.gyro.angleDeg).toBeCloseTo(100, 6);
  });
});

describe('a heading', () => {
  it.each([
    ['yaw', (deg) => `yaw:${(deg % 360).toFixed(1)}`],
    ['radians', (deg) => `yaw:${Math.atan2(Math.sin(deg * RAD), Math.cos(deg * RAD)).toFixed(5)}`],
    [
      'a quaternion',
      (deg) => `quat ${Math.cos((deg * RAD) / 2).toFixed(5)} 0 0 ${Math.sin((deg * RAD) / 2).toFixed(5)}`,
    ],
    [
      'one on four lines',
      (deg) =>
        `orientation:\n  x: 0\n  y: 0\n  z: ${Math.sin((deg * RAD) / 2).toFixed(5)}\n  w: ${Math.cos((deg * RAD) / 2).toFixed(5)}`,
    ],
  ])('from %s is unwrapped', (_, line) => {
    expect(read(lines(81, (i) => line(10 * i))).gyro.angleDeg).toBeCloseTo(800, 1);
  });

  it('that is a running total is left as it is', () => {
    expect(read(['yaw:500\n', 'yaw:700\n', 'yaw:0\n']).gyro.angleDeg).toBe(0);
  });

  it('can be refused', () => {
    const { gyro } = read(
      lines(11, () => 'gz:20.5 yaw:77'),
      { angle: 'none', hz: '11' },
    );
    expect(gyro.angleDeg).toBeCloseTo(20.5, 6);
  });
});

describe('the clock', () => {
  it.each([
    ['seconds', (i) => (i / 50).toFixed(2)],
    ['millis()', (i) => 1500 + 20 * i],
    ['micros()', (i) => 1_500_000 + 20_000 * i],
    ['micros() after an hour', (i) => 3.6e9 + 20_000 * i],
    ['nanoseconds since 1970', (i) => `17${String(i * 20).padStart(11, '0')}000000`],
    ['a time of day that passes midnight', (i) => new Date(86_399_500 + 20 * i).toISOString().slice(11, 23)],
    ['a date', (i) => new Date(1.7e12 + 20 * i).toISOString()],
  ])('may be in %s', (_, stamp) => {
    expect(read(['time,gz\n', ...lines(100, (i) => `${stamp(i)},1.5`)]).gyro.rateHz).toBeCloseTo(50, 3);
  });

  it.each([1200, 3000])(
    'may be nameless seconds and nanoseconds, as ROS 2 prints them, across a gap of %d ms',
    (gapMs) => {
      const stampOf = (ms) => `${1_762_184_494 + Math.floor(ms / 1000)},${(ms % 1000) * 1e6 + 123}`;
      const { monitor } = read(lines(400, (i) => `${stampOf(20 * i + (i < 210 ? 0 : gapMs))},imu,1.5`));
      expect(monitor.clock.nowS).toBeCloseTo(7.98 + gapMs / 1000, 3);
    },
  );

  it.each([
    ['has wrapped at 16 bits, if one fall comes out as a usual step', (ms) => ms % 65_536, 65_536],
    ['has not wrapped, if it starts over short of that', (ms) => ms % 65_000, undefined],
  ])('%s', (_, stampOf, wrap) => {
    const { monitor } = read(['time_ms,gz\n', ...lines(400, (i) => `${stampOf(60_000 + 20 * i)},1.5`)]);
    expect(monitor.roles.bindings.time.wrap).toBe(wrap);
  });

  it('takes no large value after a counter of milliseconds for its nanoseconds', () => {
    const { monitor } = read(['time_ms,raw,gz\n', ...lines(400, (i) => `${1000 + i},${(i * 377_777_777) % 1e9},1.5`)]);
    expect([monitor.roles.bindings.time.channel.name, monitor.gyro.rateHz]).toEqual([
      'time_ms',
      expect.closeTo(1000, 3),
    ]);
  });

  it('takes its unit from the pace of a live link', () => {
    const robot = live(
      lines(2000, (i) => `t:${1000 * i} gz:1.5`),
      0.001,
    );
    expect([robot.roles.bindings.time.unit, robot.gyro.rateHz]).toEqual(['us', expect.closeTo(1000, 3)]);
  });

  it("gives way to the link's pace where a banner claims another", () => {
    const robot = live(['Gyroscope sample rate = 104 Hz\n', ...lines(100, () => 'gz:1.5')], 0.025);
    expect(robot.gyro.rateHz).toBeCloseTo(40, 3);
  });
});

it('takes encoders in metres, and the sense of rotation from them', () => {
  const { monitor } = read(['t,lpos,rpos,gz\n', ...lines(300, (i) => [i / 100, -i / 1000, i / 1000, 22.92].join())]);
  expect([monitor.isCounterclockwise, monitor.gyro.angleDeg + monitor.doctor.reckoning.wheelsAheadDeg()]).toEqual([
    true,
    expect.closeTo(299 * 0.2292, 1),
  ]);
  expect(
    fieldOf(
      read(
        lines(5, () => 'encL:1 encR:2'),
        { encoders: 'none' },
      ).monitor,
      'leftEncoder',
    ),
  ).toBeUndefined();
});

it('finds the gyro in bare columns, beside the gravity', () => {
  const random = new Random(3);
  const around = (...means) => means.map((mean) => (mean + random.normal(0.05)).toFixed(3));
  const { monitor } = read(lines(50, (i) => [20 * i, ...around(0.1, 0.2, 9.8, 20, -5, 40, 0, 0, 0)].join()));
  expect(['time', 'accelerationZ', 'rate'].map((role) => fieldOf(monitor, role))).toEqual(['c1', 'c4', 'c10']);
});

it('takes no path for the gravity, though it keeps about 1000 mm from its origin', () => {
  const around = (rad) => [1000 * Math.cos(rad), 1000 * Math.sin(rad), 80 * Math.sin(3 * rad)];
  const row = (i) => [20 * i, ...around(i / 50), ...[1, 2, 3].map((turns) => turns * Math.sin((turns * i) / 70))];
  expect(fieldOf(read(lines(600, (i) => row(i).map((value) => value.toFixed(3)))).monitor, 'rate')).toBeUndefined();
});

it('assumes nothing once the flags say it all', () => {
  const text = lines(50, (i) => `t:${20 * i} gz:1.5 yaw:${i}`);
  expect(read(text).monitor.assumed).toHaveLength(3);
  expect(read(text, { rate: 'gz:deg/s', angle: 'yaw:deg', time: 't:ms' }).monitor.assumed).toEqual([]);
});

it('names every kind of row that it leaves out', () => {
  const text = [
    't_ms,gz (dps),x\n',
    ...lines(5, (i) => `${10 * i},1.5,0`),
    '50,N/A,0\n',
    '60,1.5\n',
    '70,1.5,0\n',
    'Summe,9,0\n',
  ];
  expect(read(text).report()).toMatchObject({
    samples: 6,
    warnings: [
      /printed in steps/,
      /One row has no number for gz/,
      /Line 8 .* not of the same columns/,
      /Line 10 .* totals/,
    ].map((pattern) => expect.stringMatching(pattern)),
  });
});
