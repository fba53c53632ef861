import { medianOf } from '../statistics.js';
import { STEADY_TURN_DPS, type Window } from './windows.js';

/** A gyro at rest stays under this, as a deviation. */
export const VIBRATION_DPS = 1.5;
/** Beyond this, a gyro is more likely on a turntable than badly calibrated. */
export const MAX_BIAS_DPS = 25;
/** With no wheels to say otherwise, a steady rate beyond this is as likely a turn as a bias. */
export const MAX_UNVOUCHED_DPS = 8;
/** An accelerometer at rest deviates by under 1 % of g, and on a driving robot by 5 % or more. */
export const MAX_RESTING_SHAKE_SHARE = 0.03;
/** Rest is no noisier than this many times the quietest stretch, plus a slack for readings that hardly change. */
const NOISE_FACTOR = 2.5;
const NOISE_SLACK_DPS = 0.05;
const STRETCH_WINDOWS = 3;

/** The quietest few windows in a row. One alone can be quiet by chance. */
function floorOf(deviations: readonly number[]): number {
  const size = Math.min(STRETCH_WINDOWS, deviations.length);
  let floor = Infinity;
  for (let end = size; end <= deviations.length; end++) {
    const squares = deviations.slice(end - size, end).reduce((sum, each) => sum + each ** 2, 0);
    floor = Math.min(floor, Math.sqrt(squares / size));
  }
  return floor;
}

/** The most that a measure of noise can be at rest, by what it is in the run's quietest stretches. */
function restingLimit(deviations: readonly number[], slack: number): number {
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
  const lowestDps = allowed.reduce((lowest, { meanDps }) => Math.min(lowest, Math.abs(meanDps - biasDps)), Infinity);
  const level = allowed.filter(({ meanDps }) => Math.abs(meanDps - biasDps) <= lowestDps + STEADY_TURN_DPS);
  const slackDps = Math.max(NOISE_SLACK_DPS, 0.6 * stepDps);
  const otherDps = ({ otherAxes }: Window): number => otherAxes?.deviationDps ?? 0;
  const ownLimitDps = restingLimit(
    level.map(({ deviationDps }) => deviationDps),
    slackDps,
  );
  const otherLimitDps = restingLimit(level.map(otherDps), slackDps);
  return allowed.filter((window) => window.deviationDps <= ownLimitDps && otherDps(window) <= otherLimitDps);
}
