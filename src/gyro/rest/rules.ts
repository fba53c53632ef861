/** What rest is: a steady rate, at one level, as quiet as the run gets. */
import { greatestOf, medianOf, sumOf } from '../../statistics.js';
import type { Window } from '../windows.js';

/** A gyro at rest stays under this, as a deviation. */
export const VIBRATION_DPS = 1.5;
/** Beyond this, a gyro is more likely on a turntable than badly calibrated. */
export const MAX_BIAS_DPS = 25;
/** With no wheels to say otherwise, a steady rate beyond this is as likely a turn as a bias. */
export const MAX_UNVOUCHED_DPS = 8;
/** An accelerometer at rest deviates by under 1 % of g, and on a driving robot by 5 % or more. */
export const MAX_RESTING_SHAKE_SHARE = 0.03;
/** An encoder that rests on an edge flickers by a count. */
export const WHEEL_FLICKER_COUNTS = 1;
/** A steady stretch this far beyond the one nearest zero is a steady turn. */
export const STEADY_TURN_DPS = 2;
const QUIET_DPS = 0.4;
/** A device's own angle that moves this much faster than its rate shows a turn that the rate misses. */
const OWN_TURN_DPS = 8;
/** A window next to motion may hold its tail. It counts if its mean is this close to that of its still neighbour. */
const EDGE_SIGMAS = 4;
const EDGE_SLACK_DPS = 0.02;
/** Rest is no noisier than this many times the quietest stretch, plus a slack for readings that hardly change. */
const NOISE_FACTOR = 2.5;
const NOISE_SLACK_DPS = 0.05;
const STRETCH_WINDOWS = 3;

/** Whether a window holds only noise: small, or with no trend to it. */
export function isSteady(window: Window): boolean {
  const noiseOnly = window.deviationDps < Math.max(QUIET_DPS, 2 * window.jitterDps);
  const ownDps = Math.abs(window.ownTurnDeg) / (window.endS - window.startS);
  const isAngleTurning = ownDps > Math.abs(window.meanDps - window.biasDps) + OWN_TURN_DPS;
  return noiseOnly && !isAngleTurning && window.wheelCounts <= WHEEL_FLICKER_COUNTS && !window.saturated;
}

/** Whether the mean of `count` samples is off a level by no more than their noise explains. */
export function isSameLevel(offDps: number, noiseDps: number, count: number): boolean {
  return Math.abs(offDps) <= Math.max(0.25, (8 * noiseDps) / Math.sqrt(count));
}

/** The first of those whose mean is nearest to the bias. Of two steady rates, the other is a turn. */
export function nearestToBias(windows: readonly Window[], biasDps: number): Window | undefined {
  return greatestOf(windows, ({ meanDps }) => -Math.abs(meanDps - biasDps));
}

/** Those that are no steady turn, going by the one nearest to the bias. */
export function withoutTurns(windows: readonly Window[], biasDps: number): Window[] {
  const lowestDps = Math.abs((nearestToBias(windows, biasDps)?.meanDps ?? 0) - biasDps);
  return windows.filter(({ meanDps }) => Math.abs(meanDps - biasDps) <= lowestDps + STEADY_TURN_DPS);
}

function isAlike(window: Window, other: Window | undefined): other is Window {
  if (other === undefined || !isSteady(other) || other.frozen) return false;
  const quieterDps = Math.min(window.deviationDps, other.deviationDps);
  const isAsNoisy = Math.max(window.deviationDps, other.deviationDps) <= 3 * quieterDps + 0.3;
  return isAsNoisy && isSameLevel(window.meanDps - other.meanDps, quieterDps, window.count);
}

/** As far as its neighbours can tell. Whether it is rest shows only against the whole run. */
export function mayBeRest(window: Window, before: Window | undefined, after: Window | undefined): boolean {
  if (!isSteady(window) || window.frozen) return false;
  const [first, second] = [before, after].filter((other) => isAlike(window, other));
  if (!first || second) return second !== undefined;
  const errorDps = Math.min(window.deviationDps, first.deviationDps) * Math.sqrt(2 / window.count);
  return Math.abs(window.meanDps - first.meanDps) <= EDGE_SIGMAS * errorDps + EDGE_SLACK_DPS;
}

/** The quietest few windows in a row. One alone can be quiet by chance. */
function floorOf(deviations: readonly number[]): number {
  const size = Math.min(STRETCH_WINDOWS, deviations.length);
  let floor = Infinity;
  for (let end = size; end <= deviations.length; end++) {
    const squares = sumOf(deviations.slice(end - size, end), (each) => each ** 2);
    floor = Math.min(floor, Math.sqrt(squares / size));
  }
  return floor;
}

/** The most that a measure of noise can be at rest, by what it is in the run's quietest stretches. */
function restingLimit(windows: readonly Window[], noiseOf: (window: Window) => number, slack: number): number {
  const deviations = windows.map(noiseOf);
  const floorLimit = NOISE_FACTOR * floorOf(deviations) + slack;
  return NOISE_FACTOR * medianOf(deviations.filter((each) => each <= floorLimit)) + slack;
}

/** Whether the other sensors allow that the robot stood. Wheels that stand outweigh them. */
function othersAllowRest({ hasWheels, gravity }: Window): boolean {
  return hasWheels || (gravity?.shakeShare ?? 0) <= MAX_RESTING_SHAKE_SHARE;
}

/**
 * Of steady windows, those that are as quiet as the run gets, on every axis. Driving straight is steady too, but ten
 * times noisier than rest. `stepDps` is the reading's resolution.
 */
export function quietAmong(steady: readonly Window[], biasDps: number, stepDps = 0): Window[] {
  // In a noisy reading, a window without noise is a hold. Only zero is what devices send at rest.
  const isNoisy = steady.some(({ jitterDps }) => jitterDps > stepDps);
  const isHeld = ({ deviationDps, meanDps }: Window): boolean => isNoisy && deviationDps === 0 && meanDps !== 0;
  const allowed = steady.filter((window) => othersAllowRest(window) && !isHeld(window));
  const level = withoutTurns(allowed, biasDps);
  const slackDps = Math.max(NOISE_SLACK_DPS, 0.6 * stepDps);
  const otherDps = ({ otherAxes }: Window): number => otherAxes?.deviationDps ?? 0;
  const ownLimitDps = restingLimit(level, ({ deviationDps }) => deviationDps, slackDps);
  const otherLimitDps = restingLimit(level, otherDps, slackDps);
  return allowed.filter((window) => window.deviationDps <= ownLimitDps && otherDps(window) <= otherLimitDps);
}
