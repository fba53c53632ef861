// The odometry against the gyro, the wheels and the commands.

import type { Following } from '../../fits/following.js';
import { bestFollowing, follows, Reference, TURNING_DPS } from '../../fits/following.js';
import type { Signal } from '../../signals/signal.js';
import { DEGREES_PER_RADIAN, isWithinFactor } from '../../units.js';
import { bothWays, degrees, figure, withError } from '../../wording.js';
import type { Examination } from '../examination.js';
import { FULL_TURN_TEST, type Outcome, question, raised, skipped } from '../finding.js';
import { degreesIn, type WheelFit } from '../measures/wheel-fit.js';
import { areSized } from '../robot.js';
import { isOff } from './scale.js';

export const MIN_MISSED_DEG = 180;
const MISSED_SHARE = 0.05;
export const WRONG_UNIT = 'Look for degrees against radians, or minutes against seconds.';
const SIZES_CURE = 'Check the sizes of the wheels and the track in its code, and its unit.';
/** A program's filters, and its wheels' slip, put two accounts of a turn this far apart. */
const SLACK_FACTOR = 1.25;
const AS_TOLD_FACTOR = 1.1;
/** No slip and no wrong track width comes to this. */
const FAR_FACTOR = 10;
const USUAL_TURN_DPS = 25;

/** One of the odometry's two accounts of the turning, and how the gyro follows it; with no gyro, the encoders. */
export interface Account {
  readonly name: 'heading' | 'turn rate';
  readonly signal: Signal;
  readonly fit: Following;
}

/** One follows the other, but by another factor than 1. */
export function isApart(fit: Following): boolean {
  return follows(fit) && fit.factor !== 0 && !isWithinFactor(fit.factor, 1, SLACK_FACTOR + 3 * fit.factorError);
}

const isOfOtherSize = ({ fit }: Account): boolean => isApart({ ...fit, factor: Math.abs(fit.factor) });

/** A speed loop makes the wheels follow the commands, so those can bear out the gyro, but never the odometry. */
function againstCommands(exam: Examination, accounts: readonly Account[]): Outcome | undefined {
  const { turn } = exam.robot.told;
  const best = bestFollowing(accounts.map(({ fit }) => fit));
  if (!turn || !isApart(best)) return undefined;
  const slices = exam.sound(exam.slices, 'gyro').filter((slice) => Number.isFinite(turn.rate(slice)));
  const obeyed = new Reference(slices, turn.rate, { isActive: (slice) => turn.rate(slice) !== 0 }).followDelayed(
    exam.gyro.rate,
  );
  if (!follows(obeyed) || obeyed.factor < 0) return undefined;
  // Commands are nearly always in rad/s.
  const isAsTold = isWithinFactor(obeyed.factor, DEGREES_PER_RADIAN, AS_TOLD_FACTOR);
  if (best.factor > 0)
    return isAsTold
      ? raised(
          `The odometry turned ${figure(1 / best.factor)} times as far as both the gyro and the commands.`,
          SIZES_CURE,
        )
      : undefined;
  return raised(
    `The odometry turned ${bothWays(best.referenceDeg)} against both the gyro and the commands.`,
    'Look for left and right swapped in its code, or in the wiring of its encoders.',
  );
}

/** Where the gyro is the one to believe, the odometry may be far too small, or differ by no steady ratio. */
function againstGyro(turns: Following, own: Following | undefined): Outcome | undefined {
  const { factor, factorError, signalDeg, referenceDeg } = turns;
  const gyroDps = signalDeg / turns.seconds;
  const isBorneOut = follows(own) ? isWithinFactor(Math.abs(own!.factor), 1, SLACK_FACTOR) : undefined;
  const isLarge = referenceDeg >= Math.max(MIN_MISSED_DEG, 2 * signalDeg) && gyroDps >= TURNING_DPS / 2;
  if (!follows(turns) && isBorneOut && isLarge)
    return raised(
      `The odometry turned ${bothWays(referenceDeg)} and the gyro ${degrees(signalDeg)}, by no steady ratio. The gyro is alive, and fits its own orientation.`,
      'The data does not show why they disagree. Look for wheels that skid or spin, and for an encoder that loses counts; then turn the robot once on a firm floor, and see which of them says 360°.',
    );
  // Both of the gyro's may be in the wrong unit, so the one that turns nearer to a robot's usual pace is believed.
  const isGyroUsual = gyroDps < USUAL_TURN_DPS * Math.sqrt(Math.abs(factor));
  if (!follows(turns) || Math.abs(factor) < FAR_FACTOR || isBorneOut === false || !isGyroUsual) return undefined;
  const isTimeOrAngle = isWithinFactor(Math.abs(factor), DEGREES_PER_RADIAN, 1.2);
  return raised(
    `The odometry's turns are ${withError(Math.abs(factor), factorError)} times too small, over ${bothWays(signalDeg)} by the gyro.`,
    isTimeOrAngle ? WRONG_UNIT : 'Check the sizes of the wheels, the gear ratio and the units in its code.',
  );
}

/** A robot that is turned by hand leaves its odometry exactly still, and that is not this. */
function unturned(exam: Examination, { name, signal, fit }: Account): Outcome | undefined {
  const { rate } = exam.gyro;
  const turning = exam
    .sound(exam.slices, 'gyro')
    .filter((slice) => Math.abs(signal.rate(slice)) > 0 && Math.abs(rate.rate(slice)) >= TURNING_DPS);
  const [gyroDeg, ownDeg] = [degreesIn(turning, rate.rate), degreesIn(turning, signal.rate)];
  if (gyroDeg < MIN_MISSED_DEG || ownDeg > MISSED_SHARE * gyroDeg || follows(fit)) return undefined;
  return raised(
    `The gyro turned ${degrees(gyroDeg)}, while the odometry's ${name} only wavered by ${degrees(ownDeg)}.`,
    name === 'heading'
      ? "Check how it is worked out: the order of a quaternion's parts, or which of its angles is taken."
      : 'Check the time step that it is divided by.',
    { spans: [] },
  );
}

/** Where the encoders bear the gyro out, an odometry that differs from both is the one that is wrong. */
function againstBoth(
  { robot, hasGyro, own }: Examination,
  { wheels, turns }: WheelFit,
  accounts: readonly Account[],
): Outcome | undefined {
  if (hasGyro && !follows(turns)) return undefined;
  const best = bestFollowing(accounts.map(({ fit }) => fit));
  if (
    hasGyro &&
    Math.sign(turns.factor) === robot.statedSense &&
    follows(best) &&
    best.factor < 0 &&
    wheels.trackBy !== 'maker'
  )
    return raised(
      `The odometry turned ${bothWays(best.referenceDeg)} against both the gyro and the wheels.`,
      `A ${robot.statedSense < 0 ? 'left' : 'right'} turn is meant to be positive. Look for left and right swapped in its code.`,
    );
  const isVouched = areSized(wheels) && (!hasGyro || !isOff(turns, wheels.slipShare));
  const account = accounts.find(isOfOtherSize);
  if (!account) return undefined;
  const share = figure(1 / Math.abs(account.fit.factor), 2);
  const isAsOwnAngle =
    follows(own?.axialTurns) &&
    isWithinFactor(Math.abs(own!.axialTurns.factor), Math.abs(account.fit.factor), SLACK_FACTOR);
  if (hasGyro && !areSized(wheels) && !isAsOwnAngle)
    return question(
      `The odometry's ${account.name} turns ${share} times as far as the gyro, so one of them is off. ${FULL_TURN_TEST}, and see which shows 360°.`,
    );
  if (!isVouched) return undefined;
  const evidence = `The odometry's ${account.name} turns ${share} times as far as the ${hasGyro ? 'gyro and the ' : ''}wheels`;
  if (wheels.trackBy === 'maker') return skipped(`${evidence}, as some firmware's does. It is not used.`);
  return raised(`${evidence}.`, SIZES_CURE);
}

export function byOthers(exam: Examination, accounts: readonly Account[]): Outcome | undefined {
  if (accounts.length === 0 || exam.gyro.unscaledUnit !== undefined) return undefined;
  const { hasGyro, wheels } = exam;
  const byGyro = hasGyro
    ? [
        againstCommands(exam, accounts),
        againstGyro(bestFollowing(accounts.map(({ fit }) => fit)), exam.own?.axialTurns),
        ...accounts.map((each) => unturned(exam, each)),
      ]
    : [];
  return (
    byGyro.find(Boolean) ?? (wheels?.wheels.name === 'the wheels' ? againstBoth(exam, wheels, accounts) : undefined)
  );
}
