import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { RoleChoice } from '../../src/control/role-choice.js';
import { Encoder } from '../../src/protocol/commands/commands.js';
import { reportText } from '../../src/report/report-text.js';
import { KEPT_ROWS } from '../../src/telemetry/past/history.js';
import { Timeline } from '../../src/telemetry/past/timeline.js';
import { monitorWith, shipped } from '../support/decode.js';
import { counts, drive, examine, WHEELS } from '../support/drive.js';
import { frame, gyro, HELLO, hex, little, motor, numbered } from '../support/frames.js';
import { dataPath, haveData } from '../support/needs.js';

function fed(flags, pieces, stepS = 0.02) {
  const monitor = monitorWith(flags);
  for (const [index, piece] of pieces.entries()) monitor.received(Buffer.from(piece), index * stepS);
  monitor.end({ isComplete: true });
  return monitor;
}

it('counts gaps in seq as lost, across its wrap but not across a restart', () => {
  const {
    main: { health },
  } = fed({}, [...[250, 251, 254, 255, 1].map((seq) => gyro({ seq })), HELLO, gyro({ seq: 0 })]);
  expect([health.lostCount, health.restartCount]).toEqual([3, 1]);
});

it('tracks the declared fields that first come in mid-run', () => {
  const late = (seq) => [
    frame(7, ...little(500, 2), 0, 0),
    frame(8, ...little(10 * seq, 2)),
    frame(10, ...little(12_000, 2)),
  ];
  const cycle = (_, seq) => Buffer.concat([motor(), ...(seq < 100 ? [] : late(seq)), gyro({ seq })]);
  const { battery, odometry, gyro: sensor } = fed({}, Array.from({ length: 200 }, cycle)).robot;
  const second = { startS: 2.5, endS: 3.5 };
  expect([battery.volts, odometry.heading, sensor.axes[0]].map((signal) => signal.over(second))).toEqual(
    [12, 28.65, 28.65].map((sum) => expect.closeTo(sum, 1)),
  );
});

it('forgets a factor that was sent when the robot restarts', () => {
  const monitor = fed({}, [gyro()]);
  monitor.event({ type: 'gyro', factor: 800 }, 1);
  expect(monitor.gyro.factor).toBe(800);
  monitor.received(HELLO, 2);
  expect(monitor.gyro.factor).toBe(1000);
});

it('names the port by the baud rate that was found', () => {
  const monitor = monitorWith({}, { label: '/dev/tty 2 19200 8N1' });
  monitor.event({ type: 'baud', state: 'found', baud: 57_600, capacityBytesPerS: 5760 }, 1);
  expect(monitor.main.label).toBe('/dev/tty 2 57600 8N1');
});

it('draws the same path whether the sense of rotation is stated or shown by the wheels', () => {
  const lines = drive({ seconds: 12, print: (truth, noise) => ({ gz: noise() - truth.dps, ...counts(truth) }) });
  const [shown, stated] = [{}, { rotation: 'counterclockwise' }].map(
    (flags) => examine(lines, { ...WHEELS, ...flags }).monitor.doctor.reckoning.pose,
  );
  expect(stated.headingDeg).toBeCloseTo(120, -1);
  expect([shown.xM, shown.yM, shown.headingDeg]).toEqual(
    [stated.xM, stated.yM, stated.headingDeg].map((each) => expect.closeTo(each, 6)),
  );
});

it('takes no field for the gyro that is named as the odometry', () => {
  const lines = drive({ print: (truth, noise) => ({ gz: noise() - truth.dps, theta: truth.deg }) });
  const { roles, codes } = examine(lines, { rate: undefined, 'odometry-angle': 'theta:deg' });
  expect([roles.angle, codes]).toEqual([undefined, ['reversed']]);
});

it('chooses no field for both wheels, and writes a guessed rate with its unit', () => {
  const { monitor } = examine(drive({ print: (truth, noise) => ({ gz: noise() + truth.dps, ...counts(truth) }) }), {
    rate: undefined,
  });
  const { encoders, rate } = new RoleChoice(monitor).toggled(
    'rightEncoder',
    monitor.roles.bindings.leftEncoder.channel,
  );
  expect([encoders, rate]).toEqual(['none,encL:total', 'gz:deg/s']);
});

it('suggests no deadband that would hide slow turns', () => {
  const adviceAt = (deviation) =>
    reportText(
      examine(
        drive({
          motion: () => ({ speed: 0, dps: 0 }),
          print: (truth, noise) => ({ gz: noise(deviation), ...counts(truth) }),
        }),
      ),
    ).join('\n');
  expect(adviceAt(0.1)).toMatch(/Deadband +try 0.3°/);
  expect(adviceAt(4)).toMatch(/Deadband +none/);
});

describe('a change of profile', () => {
  const printed = (count) => Array(count).fill('gz:50deg/s\n');

  it('keeps the angle and the bias while the gyro stays the same field', () => {
    const monitor = monitorWith({ rate: 'rate_z', hz: '100' });
    monitor.received(Buffer.from('rate_z:135deg/s\n'.repeat(100)), 0);
    monitor.event({ type: 'gyro', bias: 25 }, 0);
    const packet = new Encoder(shipped('witmotion')).packet('rate', { rate_z: 125 });
    monitor.received(Buffer.concat(Array(100).fill(packet)), 1);
    expect([monitor.main.profile.name, monitor.gyro.sampleCount]).toEqual(['witmotion', 200]);
    expect([monitor.gyro.consoleBias, monitor.startedOver]).toEqual([25, undefined]);
    expect(monitor.gyro.integrator.angleDeg).toBeCloseTo(235, 6);
  });

  it('starts the gyro afresh when it is another field, and tells its listeners', () => {
    const monitor = fed({}, printed(20));
    let changeCount = 0;
    monitor.listen({ gyroChanged: () => changeCount++ });
    monitor.event({ type: 'gyro', bias: 50 }, 1);
    monitor.received(Buffer.concat([0, 1, 2].map((seq) => gyro({ seq }))), 2);
    expect([changeCount, monitor.gyro.sampleCount, monitor.gyro.consoleBias]).toEqual([1, 3, undefined]);
    expect(monitor.startedOver).toContain('the angle and the checks start over');
  });
});

describe('a reported angle', () => {
  it('is shown as reported, not integrated again', () => {
    expect(
      fed(
        {},
        Array.from({ length: 50 }, (_, seq) => gyro({ seq, rate: 1000, angle: 12_654 })),
      ).gyro.angleDeg,
    ).toBeCloseTo(725, 1);
  });

  it("has the demo's 16-bit wrap undone", () => {
    const robot = fed(
      {},
      [30_000, 32_000, -31_536].map((angle) => `Gyro Angle=${angle}\r\n`),
      1,
    );
    expect(robot.gyro.angleDeg).toBeCloseTo((34 * 180) / Math.PI, 6);
  });

  it('carries on past 180°, as wrapping encoder totals do past 65535', () => {
    const encoder = new Encoder(shipped('kobuki'));
    const packets = [
      [170, 65_530],
      [-170, 4],
    ].map(([angle, total]) => encoder.packet('feedback', { angle, left_encoder: total, right_encoder: 0 }));
    const robot = fed({}, packets);
    expect([robot.gyro.angleDeg, robot.wheels.left.motion]).toEqual([190, 10]);
  });
});

describe('the console-side gyro', () => {
  const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`);

  it('integrates on the clock, on a stated rate, or on arrival, in that order of trust', () => {
    const input = lines(101, (i) => `t:${5 * i},gz:131`);
    const angleWith = (flags) => fed({ rate: 'gz', 'rate-scale': '1/131', ...flags }, input).gyro.angleDeg;
    expect(angleWith({ time: 't:ms' })).toBeCloseTo(0.5, 6);
    expect(angleWith({ hz: '101' })).toBeCloseTo(1, 6);
    expect(angleWith({})).toBeCloseTo(2, 6);
  });

  it.each([
    [{ bias: '2031.25' }, 20.75 * 0.09765625],
    [{ bias: '2031.25', deadband: '21' }, 0],
    [{ bias: '2031.25', deadband: '0.026V' }, 0],
    [{ bias: '2031.25', deadband: '0.025V', 'scale-factor': '500' }, 20.75 * 0.09765625 * 0.5],
    [{ model: 'adxrs300' }, 4 * 0.244140625],
    [{ sensitivity: '7', 'adc-bits': '12', oversampling: '1', 'adc-volts': '3.5' }, 4 * 0.1220703125],
  ])('reads counts with %j', (flags, wantedDps) => {
    expect(
      fed(
        { raw: 'adc', hz: '50', ...flags },
        lines(50, () => 'adc:2052'),
      ).gyro.angleDeg,
    ).toBeCloseTo(wantedDps, 6);
  });

  it.each([0, 800])('takes a steady turn from sample %i for no drift, given a real rest', (from) => {
    const input = lines(2400, (i) => `gz:${i >= from && i < from + 800 ? 45 : 0}`);
    expect(fed({ rate: 'gz', hz: '100' }, input).findings).toEqual([]);
  });

  it('says so when there is a gap', () => {
    const monitor = monitorWith({ rate: 'gz', time: 't:ms' });
    const notes = [];
    monitor.listen({ note: ({ kind, text }) => kind === 'gap' && notes.push(text) });
    monitor.received(Buffer.from(lines(60, (i) => `t:${10 * i + (i > 30 ? 3000 : 0)},gz:1`).join('')), 0);
    expect(notes).toEqual([expect.stringContaining('3.00 s')]);
  });

  it('finds a 16-bit reading pinned at its end, but not one that passes through 32767', () => {
    const codes = (values) =>
      fed(
        { rate: 'gz', hz: '100' },
        values.map((value) => `gz:${value}\n`),
      ).findings.map(({ code }) => code);
    expect(codes([0, 9000, ...Array(20).fill(32_767), 100])).toEqual(['saturation']);
    expect(codes([32_770, 32_767, 32_767, 32_767, 32_767, 32_760])).toEqual([]);
    expect(codes(Array(400).fill(-32_768))).toContain('stuck');
  });

  it("works on any profile's field, in place of the device's own angle", () => {
    const encoder = new Encoder(shipped('witmotion'));
    const packets = Array(100).fill([
      ...encoder.packet('rate', { rate_x: 125 }),
      ...encoder.packet('angle', { yaw: 45 }),
    ]);
    expect(fed({ profile: 'witmotion', rate: 'rate_x', hz: '100' }, packets).gyro.angleDeg).toBeCloseTo(125, 6);
    expect(() => monitorWith({ profile: 'witmotion', rate: 'rate_w' })).toThrow(/has no field "rate_w". Did you mean/);
  });
});

describe.runIf(haveData())('against outside data', () => {
  it.each([
    ['ADXRS150_mrad_db8', 17.453293, '1000'],
    ['ADXRS150_mrad_db8_cal1007', 17.453293, '1007'],
    ['ADXRS150_tenths_db0', 10, '1000'],
    ['ADXRS300_mrad_db0', 17.453293, '1000'],
    ['ADXRS300_tenths_db8', 10, '1000'],
  ])('matches the driver in %s', (name, unitsPerDeg, factor) => {
    const rows = readFileSync(dataPath(`driver/${name}.csv`), 'utf8')
      .trim()
      .split('\n')
      .slice(151)
      .map((line) => line.split(',').map(Number));
    const flags = {
      profile: 'text',
      raw: 'adc',
      hz: '50',
      model: name.slice(0, 8),
      deadband: /db(\d)/.exec(name)[1],
      'scale-factor': factor,
    };
    const monitor = monitorWith({ ...flags, bias: String(rows[0][4]) });
    const got = [];
    monitor.listen({ packet: ({ sample }) => got.push([sample.rateDps, sample.angleDeg]) });
    monitor.received(Buffer.from(rows.map((row) => `adc:${row[3]}\n`).join('')), 0);
    expect(got).toHaveLength(406);
    for (const [index, row] of rows.entries()) {
      for (const [column, wanted] of [row[7], row[8]].entries()) {
        expect(Math.abs(got[index][column] * unitsPerDeg - wanted)).toBeLessThanOrEqual(2 + 0.0005 * Math.abs(wanted));
      }
    }
  });

  it.each([
    ['x', '-0.59967', -370.03],
    ['y', '-0.36984', -353.66],
    ['z', '0.05877', -359.36],
  ])('integrates the imucal turn about %s', (axis, bias, wantedDeg) => {
    const [header, ...lines] = readFileSync(dataPath('gyro/imucal_ferraris.csv'), 'utf8').split('\n');
    const { start, end } = JSON.parse(readFileSync(dataPath('gyro/imucal_ferraris_sections.json'), 'utf8'))[
      `${axis}_rot`
    ];
    const monitor = fed({ rate: `gyr_${axis}`, hz: '102.4', bias }, [
      [header, ...lines.slice(start, end), ''].join('\n'),
    ]);
    expect(Math.abs(monitor.gyro.angleDeg - wantedDeg)).toBeLessThan(0.1);
  });
});

describe('the timeline', () => {
  function timelineOf(...pieces) {
    const monitor = monitorWith({ profile: 'robot' });
    const timeline = new Timeline(monitor);
    for (const piece of pieces) monitor.received(piece, 0);
    return { monitor, timeline, history: timeline.history };
  }

  it('keeps a paused list whole, and the latest of a rare type, however much follows', () => {
    const { monitor, history } = timelineOf(HELLO, numbered(0, 120_000));
    const frozen = history.freeze();
    for (let round = 0; round < 3; round++) monitor.received(numbered(0, KEPT_ROWS), 1);
    expect([frozen.firstId, frozen.endId]).toEqual([0, 120_002]);
    expect(Buffer.from(frozen.row(100_002).bytes)).toEqual(numbered(100_000, 1));
    expect(history.now().endId - history.now().firstId).toBeGreaterThanOrEqual(KEPT_ROWS);
    expect(history.now().firstId).toBeGreaterThan(120_002);
    expect(history.latestOfEachType().map(({ row, count }) => [row.type.name, count])).toEqual([
      ['hello', 1],
      ['motor', 120_000 + 3 * KEPT_ROWS],
    ]);
  });

  it('gets the same from a flood as from packet after packet', () => {
    const packets = Array.from({ length: 3000 }, (_, i) =>
      i === 1700 ? hex('02 01 01 01 01 00 ff ff') : motor((i % 41) - 9, i % 17, i % 200, 3),
    );
    const stateOf = ({ monitor, timeline, history }) => ({
      rows: Array.from({ length: history.now().endId }, (_, id) => history.now().row(id)).map(
        ({ kind, bytes }) => `${kind} ${bytes}`,
      ),
      counts: [monitor.total('packetCount'), monitor.main.health.badCount, monitor.main.health.byteCount],
      pose: [monitor.doctor.reckoning.pose.xM, monitor.doctor.reckoning.pose.yM],
      roles: Object.values(monitor.roles.bindings).map((binding) => binding?.value),
      series: [timeline.tracked.left, timeline.seriesOf(monitor.channels[3])].map((series) => [
        series.last,
        series.columns(0, 1, 1),
      ]),
      latest: history.latestOfEachType().map(({ row, previous, count }) => [row.bytes, previous.bytes, count]),
    });
    expect(stateOf(timelineOf(Buffer.concat(packets)))).toEqual(stateOf(timelineOf(...packets)));
  });

  it('keeps a one-packet spike in a wide column', () => {
    const { monitor, timeline } = timelineOf();
    for (let i = 0; i < 500; i++) monitor.received(motor(i === 260 ? 90 : 5), i / 50);
    expect(timeline.tracked.left.columns(9.99, 10, 5).map(({ high }) => high)).toEqual([5, 5, 90, 5, 5]);
  });
});

it.each([513, 1200])('gives the first 512 of %d columns their values, and says so', (count) => {
  const names = ['t', 'gz', ...Array.from({ length: count - 2 }, (_, i) => `v${i}`)];
  const rows = Array.from({ length: 50 }, (_, row) => `${names.map((_, i) => (i === 0 ? row / 50 : (row + i) % 7))}\n`);
  const { samples, warnings, monitor } = examine([`${names}\n`, ...rows]);
  expect([samples, monitor.channels.length]).toEqual([50, 512]);
  expect(warnings).toContain('More than 512 fields: the rest give no values.');
});
