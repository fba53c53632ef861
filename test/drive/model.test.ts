import { describe, expect, it } from 'vitest';
import { ValueLog } from '../../src/signals/value-log.js';
import { reportOn } from '../support/drive.js';
import { MOTOR, passes, steps, studied, tableOf, valuesOf } from '../support/motor.js';

const volts = steps(3, 8, 0, -5, -10, 4);
const run = passes({ volts });
const COUNTS_PER_RAD = 100;

/** Each within 4 % of the truth, in units of `perVolt` and `perRad`. */
function expectModel({ model }, { perVolt = 1, perRad = 1 } = {}) {
  const { kS, kV, kA, deadTimeS } = valuesOf(model);
  const shares = [kS / MOTOR.kS, (kV * perRad) / MOTOR.kV, (kA * perRad) / MOTOR.kA].map((each) => each / perVolt);
  for (const share of shares) expect(Math.abs(share - 1)).toBeLessThan(0.04);
  expect(deadTimeS).toBeCloseTo(MOTOR.deadTimeS, 2);
}

describe("a motor's model", () => {
  const ticks = (angle) => Math.floor(COUNTS_PER_RAD * angle);

  it.each([
    ['volts and speeds', ({ power, speed }) => ({ volts: power, speed }), {}],
    ['counts', ({ power, angle }) => ({ volts: power, ticks: ticks(angle) }), { perRad: COUNTS_PER_RAD }],
    ['a speed that counts against the power', ({ power, speed }) => ({ volts: power, speed: -speed }), {}],
    ['a servo pulse', ({ power, speed }) => ({ pwm: 1500 + 40 * power, speed }), { perVolt: 40 }],
    ['a byte that rests at 127', ({ power, speed }) => ({ pwm: 127 + 10 * power, speed }), { perVolt: 10 }],
  ])('is found from %s', (_, print, units) => {
    const { motors, codes } = studied(run, print);
    expect(codes).toEqual([]);
    expectModel(motors[0], units);
  });

  it.each([
    ['a power', ({ power, speed }) => ({ volts: Math.abs(power), speed })],
    ['a speed', ({ power, speed }) => ({ volts: power, speed: Math.abs(speed) })],
  ])('is found from %s without a sign', (_, print) => {
    expectModel(studied(passes({ volts: steps(3, 8, 0, -5, -10, 0) }), print).motors[0]);
  });

  it('allows for a battery that sags', () => {
    const sagging = passes({ volts, supply: (power) => 12 - 0.2 * Math.abs(power) });
    const print = ({ power, speed, supplyV }) => ({ duty: power / 12, speed, vbat: supplyV });
    expectModel(studied(sagging, print).motors[0], { perVolt: 1 / 12 });
  });

  it('is found under a loop, with the gains of that loop', () => {
    const [motor] = studied(passes({ setpoint: steps(8, 20, 0, -12, -20, 5), gains: { kP: 0.3, kI: 1.5 } })).motors;
    expectModel(motor);
    expect(valuesOf(motor.loop)).toMatchObject({ kP: expect.closeTo(0.3, 2), kI: expect.closeTo(1.5, 1) });
  });

  it('gives no friction from one level of power, and says what would', () => {
    const [{ model, need }] = studied(passes({ volts: steps(6, 6), seconds: 7 }), ({ power, speed }) => ({
      volts: power,
      speed,
    })).motors;
    expect([model.kS, model.kV.value]).toEqual([null, expect.closeTo(6 / 13, 2)]);
    expect(need).toMatch(/kV includes the friction\. For kS, hold a slow and a fast speed/);
  });

  it('gives no figure for a speed that has nothing to do with the power', () => {
    const print = ({ power, timeS }) => ({ volts: power, speed: 10 + 9 * Math.sin(2.3 * timeS) });
    const [{ model, suggested }] = studied(run, print).motors;
    expect(Object.values({ ...model, ...suggested }).filter(Boolean)).toEqual([]);
  });

  it('is given for each of four motors, left before right', () => {
    const all = [0.4, 0.41, 0.42, 0.43].map((kV) => passes({ volts, motor: { kV } }));
    const print = (...each) =>
      Object.fromEntries(
        ['fl', 'rl', 'fr', 'rr'].flatMap((name, at) => [
          [`volts_${name}`, each[at].power],
          [`speed_${name}`, each[at].speed],
        ]),
      );
    const { motors } = reportOn(tableOf(all, print));
    expect(motors.map(({ speed, power, model }) => [speed, power, model.kV.value.toFixed(2)])).toEqual([
      ['speed_fl', 'volts_fl', '0.40'],
      ['speed_rl', 'volts_rl', '0.41'],
      ['speed_fr', 'volts_fr', '0.42'],
      ['speed_rr', 'volts_rr', '0.43'],
    ]);
  });

  it('is found from counts whose stamps come in bunches', () => {
    const print = ({ timeS, power, angle }) => ({
      time_s: 0.001 * timeS + 0.05 * Math.ceil(timeS / 0.05),
      volts: power,
      ticks: ticks(angle),
    });
    const { motors, codes } = studied(run, print);
    expect([codes, motors[0].model.timeConstantS.value]).toEqual([[], expect.closeTo(0.2, 1)]);
  });
});

it('suggests gains that cure a loop, and behave as it says', () => {
  const setpoint = steps(8, 16, 0, -12, -18, 6);
  const bad = studied(passes({ setpoint, gains: { kP: 0.2, kI: 7 } }));
  const [{ suggested, expected }] = bad.motors;
  const run = passes({ setpoint: steps(10), gains: valuesOf(suggested) });
  const settledS = run.findLast(({ timeS, speed }) => timeS < 4 && Math.abs(speed / 10 - 1) > 0.05).timeS - 1;
  expect([bad.codes, studied(passes({ setpoint, gains: valuesOf(suggested) })).codes]).toEqual([['overshoot'], []]);
  expect(Math.abs(settledS / expected.settlingS - 1)).toBeLessThan(0.2);
});

it("keeps a long run's values in bounded room, and its start as means", () => {
  const log = new ValueLog();
  for (let at = 0; at < 200_000; at++) log.add(at / 100, 5 + (at % 2));
  const { timesS, values, fineFromS } = log.read();
  expect([values.length < 2 * 16_384, timesS[0] < 1, values[0], values.at(-1)]).toEqual([
    true,
    true,
    expect.closeTo(5.5, 1),
    6,
  ]);
  expect(fineFromS).toBeCloseTo(2000 - 161.79, 1);
  expect(timesS.every((timeS, at) => !(timeS <= timesS[at - 1]))).toBe(true);
});

it.each([2, 100, 5000])('keeps the means of values that come at %d Hz, with none left out', (hz) => {
  const log = new ValueLog();
  for (let at = 0; at < 20_000; at++) log.add(at / hz, at / hz);
  const { timesS, values, fineFromS } = log.read();
  const stepsS = timesS.subarray(1).map((timeS, at) => timeS - timesS[at]);
  expect(fineFromS).toBeGreaterThan(0);
  expect(values.every((value, at) => Math.abs(value - timesS[at]) < 1e-6)).toBe(true);
  expect(
    [timesS[0], stepsS.reduce((most, stepS) => Math.max(most, stepS))].every((gapS) => gapS <= 0.25 + 2 / hz),
  ).toBe(true);
});

it('gives gains, and no kV, for a motor whose speed is not in proportion to its power', () => {
  const unbent = (volts) => volts / (3.5 - (2.5 * Math.abs(volts)) / 12);
  const bent = passes({ volts: steps(3, 12, 0, -6, -9, 5) });
  const [{ model, suggested, need }] = studied(bent, ({ power, speed }) => ({ volts: unbent(power), speed })).motors;
  expect([model.kV, model.timeConstantS.value, suggested.kP.value > 0]).toEqual([null, expect.closeTo(0.2, 2), true]);
  expect(need).toContain('not in proportion');
});

it.each([
  ['Setpoint', 'Input', 'Output'],
  ['target_speed', 'speed', 'pwm'],
  ['/Shooter/SetpointRPM', '/Shooter/VelocityRPM', '/Shooter/AppliedVolts'],
])('finds a motor in %s, %s and %s', (setpoint, speed, power) => {
  const print = (pass) => ({ [setpoint]: pass.setpoint, [speed]: pass.speed, [power]: pass.power });
  expect(studied(passes({ setpoint: steps(8, 16), seconds: 8 }), print).motors).toMatchObject([
    { setpoint, speed, power },
  ]);
});
