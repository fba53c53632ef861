import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Analysis } from '../../src/report/analysis.js';
import { monitorWith } from '../support/decode.js';
import { counts, course, drive, examine, reportOf, reportOn, WHEELS } from '../support/drive.js';
import { dataPath, haveData } from '../support/needs.js';

const RADIANS = Math.PI / 180;
/** More lines than a stream's opening holds. */
const LONG_IDLE_S = 640;
const afterIdling = (idleS, print) =>
  drive({
    seconds: idleS + 32,
    hz: 100,
    motion: (timeS) => (timeS < idleS ? { speed: 0, dps: 0 } : course(timeS - idleS)),
    print,
  }).join('');

/** As a file is read, so that roles are guessed on the way. */
function reportInPieces(text, flags = {}, size = 65_536) {
  const monitor = monitorWith(flags, { timed: false });
  const analysis = new Analysis(monitor);
  for (let at = 0; at < text.length; at += size) monitor.received(Buffer.from(text.slice(at, at + size)), 0);
  monitor.end({ isComplete: true });
  return reportOf(monitor, analysis);
}

describe('a robot that stands for long before it moves', () => {
  it('gets the unit that its turns show, for all of the run', () => {
    const print = ({ dps, deg }, noise) => ({ gz: RADIANS * (dps + noise(1)), yaw: deg });
    const [short, long] = [0, LONG_IDLE_S].map((idleS) => reportOn(afterIdling(idleS, print)));
    expect([short.check.scale, long.check.scale]).toEqual(
      Array(2).fill(expect.stringMatching(/^passed.* (0\.99|1\.00)/)),
    );
    expect([long.samples, long.gaps.count, long.noise]).toEqual([100 * (LONG_IDLE_S + 32), 0, expect.closeTo(1, 1)]);
  });

  it('has its nameless wheels found and held against the gyro, also after a nudge and some stale totals', () => {
    const print = (truth, noise) => ({
      gz: 2 * (truth.dps + noise(0.05)) + (truth.timeS > 1 && truth.timeS < 2 ? 90 * Math.sin(12.6 * truth.timeS) : 0),
      a: truth.timeS < 0.03 ? 9000 : counts(truth).encL,
      b: truth.timeS < 0.03 ? 8000 : counts(truth).encR,
    });
    const [short, long] = [0, LONG_IDLE_S].map((idleS) => reportOn(afterIdling(idleS, print), WHEELS));
    expect([short.codes, long.codes, long.samples]).toEqual([['scale'], ['scale'], 100 * (LONG_IDLE_S + 32)]);
  });

  it('has the bias and the spikes of its rest once a turn has scaled its raw counts, and loses no other signal', () => {
    const print = ({ dps, deg, timeS }, noise) => ({
      gz: Math.round(131 * (dps + 1.5 + noise() + (timeS === 100 ? 200 : 0))),
      yaw: deg,
      vbat: timeS > 620 && timeS < 621 ? 8 : 12,
    });
    const { codes, bias } = reportInPieces(afterIdling(LONG_IDLE_S, print));
    expect([codes, bias]).toEqual([['spikes', 'supply'], expect.closeTo(1.5, 1)]);
  });

  it('goes on from the time and the values that it had before its rest was read again', () => {
    const print = ({ dps, deg, timeS }, noise) => ({
      gz: Math.round(131 * (dps + noise() + (timeS === LONG_IDLE_S + 26 ? 200 : 0))),
      yaw: deg,
    });
    const lines = afterIdling(LONG_IDLE_S, print)
      .replace(/^t:\S+ /gm, '')
      .split('\n');
    lines.splice(62_000, 0, 'gear:2');
    lines.splice(100, 0, 'gear:1');
    const { findings, monitor } = reportInPieces(lines.join('\n'), { hz: '100' });
    expect(findings).toMatchObject([{ code: 'spikes', at: [expect.closeTo(LONG_IDLE_S + 26, 1)] }]);
    expect(monitor.channels.find(({ name }) => name === 'gear').reading.value).toBe(2);
  });

  it('has its rest read again also where wide lines fill the survey sooner', () => {
    const others = Object.fromEntries(Array.from({ length: 90 }, (_, at) => [`spare${at}x`, 0]));
    const print = ({ dps, deg }, noise) => ({ gz: Math.round(131 * (dps + 1.5 + noise())), yaw: deg, ...others });
    const motion = (timeS) => ({ speed: 0, dps: timeS > 57 ? 60 * Math.sin(2 * (timeS - 57)) : 0 });
    expect(reportOn(drive({ seconds: 67, hz: 100, motion, print }).join('')).bias).toBeCloseTo(1.5, 1);
  });

  it('has all of its first turn, by its wheels alone', () => {
    const print = (truth) => ({ left: counts(truth).encL, right: counts(truth).encR });
    const motion = (timeS) => ({ speed: 0, dps: timeS > LONG_IDLE_S && timeS < LONG_IDLE_S + 12 ? 30 : 0 });
    const lines = drive({ seconds: LONG_IDLE_S + 20, hz: 100, motion, print });
    const { angle, monitor } = reportInPieces(lines.join(''), WHEELS);
    expect([angle, monitor.startedOver]).toEqual([expect.closeTo(360, -1), expect.stringMatching(/^The wheels were/)]);
  });
});

it("keeps the encoders' past when a late turn shows the odometry's unit", () => {
  const DEAD_S = [610, 630];
  const TURNS_S = 640;
  const motion = (timeS) => ({ ...course(timeS), ...(timeS < TURNS_S && { dps: 0 }) });
  const print = (truth, noise, at) => {
    const missed = at(Math.min(truth.timeS, DEAD_S[1])).left - at(Math.min(truth.timeS, DEAD_S[0])).left;
    return { gz: noise() - truth.dps, ...counts({ ...truth, left: truth.left - missed }), odom_yaw: -truth.deg };
  };
  const { message } = reportInPieces(drive({ seconds: TURNS_S + 32, hz: 100, motion, print }).join(''));
  expect(message).toMatch(/^From 61\d\.\d s, the left encoder did not count/);
});

it('still knows of a restart after a new field has had the run read again', () => {
  const print = ({ dps, deg, timeS }, noise) => ({ gz: dps + noise(), yaw: deg + (timeS < 10 ? 40 : -35) });
  const lines = drive({ print });
  lines.splice(1400, 0, 'temp:25.1\n');
  lines.splice(500, 0, 'rst:0xc (SW_CPU_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\n');
  expect(reportInPieces(lines.join(''), {}, 4096).codes).toEqual(['restart']);
});

describe('a gap in the gyro', () => {
  it('is no rest, though the wheels go on', () => {
    const print = ({ timeS }, noise) => ({
      ...((timeS < 10.2 || timeS > 70) && { gz: 0.15 + noise(0.05) }),
      encL: 0,
      encR: 0,
    });
    const { check } = examine(drive({ seconds: 80, motion: () => ({ speed: 0, dps: 0 }), print }));
    expect(check.drift).toMatch(/^raised: In (19|20) s of rest, the angle moved [89]\.\d°\/min/);
  });

  it('on each side of a rest makes no freeze of it', () => {
    const lines = drive({ print: ({ dps, timeS }, noise) => ({ gz: dps || course(timeS).speed ? dps + noise() : 0 }) });
    const isLost = (timeS) => (timeS > 13.5 && timeS < 15) || (timeS > 18 && timeS < 23);
    expect(examine(lines.filter((_, at) => !isLost(at / 50))).codes).toEqual([]);
  });
});

it('judges the whole run again under another unit or track, without reading a packet twice', () => {
  const lines = drive({ print: (truth, noise) => ({ gz: RADIANS * (truth.dps + noise()), ...counts(truth) }) });
  const stated = { time: 't:s', rate: 'gz:deg/s', encoders: 'encL,encR' };
  const monitor = monitorWith({ ...stated, ...WHEELS }, { timed: false });
  const analysis = new Analysis(monitor);
  monitor.received(Buffer.from(lines.join('')), 0);
  monitor.end({ isComplete: true });
  let rereadCount = 0;
  monitor.listen({ replayed: () => rereadCount++ });
  const under = (settings) => {
    monitor.event({ type: 'roles', settings: { ...stated, ...settings } }, 0);
    return reportOf(monitor, analysis);
  };
  const right = examine(lines, { ...WHEELS, rate: 'gz:rad/s' });
  expect(under({}).codes).toEqual(['scale']);
  expect(under({ rate: 'gz:rad/s' })).toMatchObject({
    codes: [],
    check: right.check,
    angle: expect.closeTo(right.angle, 6),
  });
  expect([under({ rate: 'gz:rad/s', trackWidth: '200' }).codes, rereadCount]).toEqual([['scale'], 0]);
});

describe('one fault explains another only for the time that they share', () => {
  it('finds a wrong scale in the turns before an encoder died', () => {
    const lines = drive({
      seconds: 48,
      print: (truth, noise, at) => ({
        gz: 1.3 * truth.dps + noise(),
        ...counts({ ...truth, left: at(Math.min(truth.timeS, 33)).left }),
      }),
    });
    expect(examine(lines, WHEELS).codes).toEqual(['scale', 'encoder']);
  });

  it('finds a wrong scale in the turns before an encoder turned round', () => {
    const print = (truth, noise, at) => ({
      gz: 2 * truth.dps + noise(),
      ...counts({ ...truth, right: truth.timeS < 49 ? truth.right : 2 * at(49).right - truth.right }),
    });
    expect(examine(drive({ seconds: 64, print }), WHEELS).codes).toEqual(['scale', 'encoder']);
  });

  it('finds a drift in the rests before the gyro died', () => {
    const print = (truth, noise) => ({ gz: (truth.timeS < 33 ? truth.dps : 0) + 1 + noise(), ...counts(truth) });
    expect(examine(drive({ seconds: 64, print }), WHEELS).codes).toEqual(['stuck', 'drift']);
  });

  it.each([
    [1.12, ['wheel-size', 'warm-up']],
    [1, ['warm-up']],
  ])('finds wheels at a ratio of %d beside a bias that moves, only if they veer by more', (ratio, codes) => {
    const print = (truth, noise) => ({
      gz: truth.dps + noise() + truth.timeS / 40,
      ...counts({ ...truth, right: ratio * truth.right }),
    });
    expect(examine(drive({ seconds: 64, print }), WHEELS).codes).toEqual(codes);
  });

  it('blames no wheel for a bias that goes on moving after the last rest', () => {
    const motion = (timeS) => ({ speed: timeS < 12 ? 0 : 0.1, dps: timeS < 12 ? 0 : course(timeS).dps });
    const print = (truth, noise) => ({ gz: truth.dps + noise() + truth.timeS / 40, ...counts(truth) });
    const { codes, check } = examine(drive({ seconds: 120, motion, print }), WHEELS);
    expect([codes, check['wheel-size']]).toEqual([['warm-up'], expect.stringMatching(/^skipped.*stand/)]);
  });

  it('finds a jump of the heading apart from where the rate froze', () => {
    const isFrozen = (timeS) => timeS > 7 && timeS < 9;
    const lines = drive({
      print: ({ timeS, dps, deg }, noise) => ({
        gz: isFrozen(timeS) ? 60.01 : dps + noise(),
        yaw: deg + (timeS > 20 ? 45 : 0),
      }),
    });
    expect(examine(lines, { angle: 'yaw:deg' }).codes).toEqual(['frozen', 'jump']);
  });

  it('finds an odometry that leapt before the gyro died', () => {
    const lines = drive({
      print: ({ timeS, dps, deg }, noise) => ({
        gz: timeS > 24 ? -1 : noise() - dps,
        odom_yaw: (timeS > 10 ? 90 : 0) - deg,
      }),
    });
    expect(examine(lines, { 'odometry-angle': 'odom_yaw:deg' }).codes).toEqual(['no-sensor', 'odometry']);
  });

  it('finds an encoder that died while the gyro was silent', () => {
    const lines = drive({
      seconds: 96,
      print: (truth, noise, at) => ({
        ...(truth.timeS < 20 && { gz: truth.dps + noise() }),
        ...counts({ ...truth, left: at(Math.min(truth.timeS, 25)).left }),
      }),
    });
    expect(examine(lines, WHEELS).message).toMatch(/^The left encoder has not counted since 2[45]\./);
  });

  const SIZES = { 'wheel-diameter': '254', 'counts-per-turn': '360', 'track-width': '749' };
  it.runIf(haveData()).each([
    ['bias-warm.csv', {}, [/^drift: .* 24\d\.\d°\/min/, /^warm-up/]],
    ['vib-spike.csv', {}, [/^spikes: One sample .* at 3\.0 s/, /^vibration/]],
    ['clip-vib.csv', { encoders: 'left,right', ...SIZES }, [/^saturation: .* 49\.4°\/s/, /^vibration/]],
    ['dead-left.csv', SIZES, [/^encoder: The left encoder never counted/]],
    ['odo60.csv', {}, [/^odometry: .* (59\.9|60\.0).* too small/]],
  ])('%s', (name, flags, wanted) => {
    const { findings } = reportOn(readFileSync(dataPath(`reports/${name}`)), flags);
    expect(findings.map(({ code, message }) => `${code}: ${message}`)).toEqual(
      wanted.map((each) => expect.stringMatching(each)),
    );
  });
});
