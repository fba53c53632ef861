import { spreadOver } from '../signals/kept.js';
import { lengthOf, secondsOf } from '../signals/spans.js';
import { greatestOf, medianOf, runsOf, sumOf } from '../statistics.js';
import { TURNING_DPS } from './following.js';
import type { StandingWindow, Window } from './window.js';
import { isNext } from './window.js';

// Rest is a steady rate, as quiet as the run gets. `Rests` gives all of it, and `longestRest` one unbroken stretch.

/** A gyro at rest stays under this, as a deviation. */
export const VIBRATION_DPS = 1.5;
/** Beyond this, a gyro is more likely on a turntable than badly calibrated. */
const MAX_BIAS_DPS = 25;
/** An accelerometer at rest deviates by under 1 % of g, and on a driving robot by 5 % or more. */
export const MAX_RESTING_SHAKE_SHARE = 0.03;
/** An encoder that rests on an edge flickers by a count. */
export const WHEEL_FLICKER_COUNTS = 1.01;
/** A steady stretch this far beyond the one nearest zero is a steady turn. */
export const STEADY_TURN_DPS = 2;
const QUIET_DPS = 0.4;
/** A window next to motion may hold its tail. It counts if its mean is this close to that of its still neighbour. */
const EDGE_SIGMAS = 4;
const EDGE_SLACK_DPS = 0.02;
/** Rest is no noisier than this many times the quietest stretch, plus a slack for readings that hardly change. */
const NOISE_FACTOR = 2.5;
const NOISE_SLACK_DPS = 0.05;
const STRETCH_WINDOWS = 3;
/** A warming sensor's bias moves no faster and no further than this. */
const MAX_WANDER_DPS_PER_S = 0.2;
const MAX_WANDER_DPS = 8;
/** Of a long run, the latest windows count in full, and a sample of the others. */
const NEWEST_WINDOWS = 120;
const OLDER_WINDOWS = 600;
/** What is left of a rest of 2 s once the windows next to motion are taken off. */
const MIN_STILL_S = 0.95;

/** Whether a window holds only noise: small, or with no trend to it. */
function isSteady(window: Window): boolean {
  const isNoise = window.deviationDps < Math.max(QUIET_DPS, 2 * window.jitterDps);
  // A device's own angle can show a turn that its rate misses.
  const ownDps = Math.abs(window.ownTurnDeg) / lengthOf(window);
  return isNoise && !(ownDps > Math.abs(window.meanDps - window.biasDps) + TURNING_DPS) && !window.saturated;
}

/** Whether the mean of `count` samples is off a level by no more than their noise explains. */
export function isSameLevel(offDps: number, noiseDps: number, count: number): boolean {
  return Math.abs(offDps) <= Math.max(0.25, (8 * noiseDps) / Math.sqrt(count));
}

function isAlike(window: Window, other: Window): boolean {
  const quieterDps = Math.min(window.deviationDps, other.deviationDps);
  const isAsNoisy = Math.max(window.deviationDps, other.deviationDps) <= 3 * quieterDps + 0.3;
  const isBeside = isNext(window, other) || isNext(other, window);
  return isBeside && isAsNoisy && isSameLevel(window.meanDps - other.meanDps, quieterDps, window.count);
}

/** Those that have one like them on each side, or a very like one on one. */
function inStretches(steady: readonly StandingWindow[]): StandingWindow[] {
  return steady.filter((window, at) => {
    const [first, second] = [steady[at - 1], steady[at + 1]].filter((other) => other && isAlike(window, other));
    if (!first || second) return second !== undefined;
    const errorDps = Math.min(window.deviationDps, first.deviationDps) * Math.sqrt(2 / window.count);
    return Math.abs(window.meanDps - first.meanDps) <= EDGE_SIGMAS * errorDps + EDGE_SLACK_DPS;
  });
}

/** The most that a measure of noise can be at rest, by what it is in the run's quietest few windows in a row. */
function restingLimit(deviations: readonly number[], slack: number): number {
  const size = Math.min(STRETCH_WINDOWS, deviations.length);
  let floor = Infinity;
  for (let end = size; end <= deviations.length; end++)
    floor = Math.min(floor, Math.sqrt(sumOf(deviations.slice(end - size, end), (each) => each ** 2) / size));
  return NOISE_FACTOR * medianOf(deviations.filter((each) => each <= NOISE_FACTOR * floor + slack)) + slack;
}

/** What is known of the gyro apart from its windows. */
export interface RestingGyro {
  readonly biasDps: number;
  /** The reading's resolution. */
  readonly stepDps: number;
  readonly isUnscaled: boolean;
}

/** Of two steady rates, the other is a turn. */
function nearestToBias(windows: readonly StandingWindow[], gyro: RestingGyro): StandingWindow | undefined {
  return greatestOf(windows, ({ meanDps }) => -Math.abs(meanDps - gyro.biasDps));
}

function withoutTurns(windows: readonly StandingWindow[], gyro: RestingGyro): StandingWindow[] {
  const offDps = (window: Window | undefined): number => Math.abs((window?.meanDps ?? 0) - gyro.biasDps);
  const lowestDps = offDps(nearestToBias(windows, gyro));
  return windows.filter((window) => offDps(window) <= lowestDps + STEADY_TURN_DPS);
}

/** Those that are as quiet as the run gets, on every axis. Driving straight is steady too, but ten times noisier. */
function quietAmong(steady: readonly StandingWindow[], gyro: RestingGyro): StandingWindow[] {
  const { stepDps } = gyro;
  // In a noisy reading, a window without noise is a hold. Only zero is what devices send at rest.
  const isNoisy = steady.some(({ jitterDps }) => jitterDps > stepDps);
  const allowed = steady.filter(
    ({ hasWheels, gravity, deviationDps, meanDps }) =>
      (hasWheels || (gravity?.shakeShare ?? 0) <= MAX_RESTING_SHAKE_SHARE) &&
      !(isNoisy && deviationDps === 0 && meanDps !== 0),
  );
  const level = withoutTurns(allowed, gyro);
  const noises = [({ deviationDps }: Window) => deviationDps, ({ otherAxes }: Window) => otherAxes?.deviationDps ?? 0];
  const limitsDps = noises.map((noise) => restingLimit(level.map(noise), Math.max(NOISE_SLACK_DPS, 0.6 * stepDps)));
  return allowed.filter((window) => noises.every((noise, at) => noise(window) <= limitsDps[at]!));
}

/** Which windows were rest, judged against the whole run. */
export class Rests {
  /** Those whose levels one bias can explain, if it may wander. */
  readonly windows: readonly StandingWindow[];
  /** The run's quietest steady rate, where that is too large to be taken for a bias. */
  readonly doubtfulDps: number | undefined;
  readonly #gyro: RestingGyro;

  /** An analog gyro's unknown offset can be far larger than a digital one's. */
  constructor(windows: readonly StandingWindow[], gyro: RestingGyro & { isAnalog: boolean; isCalibrated: boolean }) {
    this.#gyro = gyro;
    const steady = inStretches(windows.filter((window) => isSteady(window) && !window.frozen));
    const some = [...spreadOver(steady.slice(0, -NEWEST_WINDOWS), OLDER_WINDOWS), ...steady.slice(-NEWEST_WINDOWS)];
    const quiet = quietAmong(some, gyro).filter(
      ({ hasWheels, deviationDps }) => hasWheels || deviationDps <= VIBRATION_DPS,
    );
    const lowest = nearestToBias(quiet, gyro);
    const levelDps = (lowest?.meanDps ?? gyro.biasDps) - gyro.biasDps;
    // With no wheels to say otherwise, a steady rate that could be a turn is as likely one as a bias.
    const unvouchedDps = gyro.isAnalog ? MAX_BIAS_DPS : TURNING_DPS;
    const limitDps = lowest?.hasWheels ? (gyro.isCalibrated ? MAX_BIAS_DPS : Infinity) : unvouchedDps;
    this.doubtfulDps = Math.abs(levelDps) > limitDps ? levelDps : undefined;
    const mayHaveWandered = ({ meanDps, startS }: Window): boolean =>
      Math.abs(meanDps - lowest!.meanDps) <=
      STEADY_TURN_DPS + Math.min(MAX_WANDER_DPS, MAX_WANDER_DPS_PER_S * Math.abs(startS - lowest!.startS));
    this.windows = this.doubtfulDps === undefined ? quiet.filter(mayHaveWandered) : [];
  }

  /** Of these, the ones at one level. */
  atOneLevel(windows: readonly StandingWindow[]): StandingWindow[] {
    const lowest = nearestToBias(windows, this.#gyro);
    return windows.filter(({ meanDps, deviationDps, count, hasWheels }) => {
      const offDps = meanDps - lowest!.meanDps;
      return isSameLevel(offDps, deviationDps, count) || (hasWheels && Math.abs(offDps) <= STEADY_TURN_DPS);
    });
  }
}

/** The longest unbroken rest among `standing`, which are of `all`; the whole record if it is still throughout. */
export function longestRest(
  standing: readonly StandingWindow[],
  all: readonly Window[],
  gyro: RestingGyro,
): readonly Window[] | undefined {
  const { biasDps, isUnscaled } = gyro;
  const quiet = quietAmong(standing.filter(isSteady), gyro);
  const noiseDps = medianOf(quiet.map((window) => window.deviationDps));
  let [levelDps, length] = [quiet[0]?.meanDps ?? 0, 1];
  const goesOn = (window: Window, before: Window): boolean => {
    const isSame = isNext(window, before) && isSameLevel(window.meanDps - levelDps, noiseDps, window.count);
    length = isSame ? length + 1 : 1;
    // The level may wander slowly, as a warming sensor's does.
    levelDps += (window.meanDps - levelDps) / Math.min(length, 10);
    return isSame;
  };
  // An unsigned reading rests far from zero, but in the middle of its values.
  const levelsDps = [biasDps, medianOf(all.map(({ meanDps }) => meanDps))];
  // Where no wheels vouch for it, a noisy stretch may as well be a shaky turn.
  const isVouched = (run: StandingWindow[]): boolean =>
    isUnscaled ||
    run[0]!.hasWheels ||
    run.length > 0.9 * all.length ||
    (medianOf(run.map((window) => window.deviationDps)) <= VIBRATION_DPS &&
      levelsDps.some((dps) => Math.abs(run[0]!.meanDps - dps) <= MAX_BIAS_DPS) &&
      !(Math.abs(sumOf(run, ({ ownTurnDeg }) => ownTurnDeg)) > TURNING_DPS * secondsOf(run)));
  // Motion starts and ends gently, so the windows next to it are left out.
  const withoutEdges = (run: StandingWindow[]): StandingWindow[] => {
    const [opensRecord, endsRecord] = [run[0]!.firstSample === 0, run.at(-1)!.endS === all.at(-1)!.endS];
    return run.slice(opensRecord ? 0 : 1, endsRecord ? undefined : -1);
  };
  const runs = runsOf(quiet, goesOn)
    .map(withoutEdges)
    .filter((run) => run.length > 0 && (run.length === all.length || secondsOf(run) >= MIN_STILL_S) && isVouched(run));
  const level = new Set(
    withoutTurns(
      runs.map((run) => run[0]!),
      gyro,
    ),
  );
  return greatestOf(runs, (run) => (level.has(run[0]!) ? run.length : 0));
}
