/** Finds the heading, the turn rate and the speed that a robot's program works out from its wheels. */

import { unitOfFactor } from '../../fits/unit-factors.js';
import { wheelUnitOf } from '../../gyro/wheels.js';
import type { Channel } from '../../protocol/values.js';
import type { Survey } from '../../signals/survey.js';
import { greatestOf, medianOf, peakOf, shareOf, stepsOf, valueAtRank, varies } from '../../statistics.js';
import { DEGREES_PER_RADIAN, degreesPer } from '../../units.js';
import type { EncoderGuess } from './encoders.js';
import type { Meaning } from './meaning.js';
import { type Motion, turnFit } from './motion.js';
import { TURN_WORD } from './subjects.js';
import { FULL_TURN_RAD, MAX_USUAL_RAD_PER_S, wrapsInRadians } from './units.js';
import { bestOf, findVectors } from './vectors.js';

export interface FieldGuess {
  readonly channel: Channel;
  readonly unit: string;
  /** For a heading that is a quaternion's: its w, x, y and z. */
  readonly quaternion?: readonly Channel[];
  /** It is a pose's, which a program may work out from anything, and set at any time. */
  readonly isPose?: boolean;
  readonly rivals?: readonly string[];
  /** For a speed with no unit: about the most that it gets to. */
  readonly topSpeed?: number;
}

export interface OdometryGuess {
  readonly angle?: FieldGuess;
  readonly rate?: FieldGuess;
  /** Set where the heading was told by its following the counts exactly, and not by its name. */
  readonly isByCounts?: boolean;
}

const RATE_WORD = /^(w|vth|vtheta|vyaw|omega|angular)$/;
const SPEED_NAME =
  /^((odo|odom|odometry|twist|field|vehicle|car|robot|ground|gps|forward|fwd|linear|lin|actual|enc|encoder) )*(speed|speedo|groundspeed|velocity|vel|v|vx|linear)( (x|linear|enc|encoder))?$/;
/** No vehicle is faster, in m/s. */
const MAX_SPEED = 70;
const MIN_COUNTED_STEPS = 10;

function measureOf({ measure, words, axis, index }: Meaning): Meaning['measure'] {
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  const isPart = index !== undefined || axis === 'x' || axis === 'y' || has(/^(orientation|quat.*|cov.*)$/);
  if (isPart) return undefined;
  return measure ?? (has(RATE_WORD) ? 'rate' : has(TURN_WORD) || has(/^h$/) ? 'angle' : undefined);
}

/** Degrees or radians, if this is about as large as a series whose unit is known. */
function unitByRatio(series: readonly number[], referenceDps: readonly number[], { bins }: Motion): string | undefined {
  return unitOfFactor(turnFit(series, referenceDps, bins)?.factor ?? 0, ['deg', 'rad'], 4);
}

function headingUnit({ channel, unit }: Meaning, motion: Motion, gyroDps: readonly number[]): string {
  if (degreesPer(unit)) return unit;
  const values = motion.survey.valuesOf(channel);
  const isWithinTurn = peakOf(values) <= FULL_TURN_RAD;
  if (isWithinTurn && wrapsInRadians(values)) return 'rad';
  const paces = motion.bins.paces(motion.survey.columnOf(channel), 360);
  const startsSmall = Math.abs(values[0] ?? 0) <= FULL_TURN_RAD && channel.reading.decimals > 2;
  const isRadians = isWithinTurn || (startsSmall && peakOf(paces.filter(Boolean)) < MAX_USUAL_RAD_PER_S / 2);
  return unitByRatio(paces, gyroDps, motion) ?? (isRadians ? 'rad' : 'deg');
}

function rateUnit({ channel, unit, words }: Meaning, motion: Motion, referenceDps: readonly number[]): string {
  if (degreesPer(unit)) return unit;
  if (words.includes('angular')) return 'rad';
  const byRatio = unitByRatio(motion.bins.means(motion.survey.columnOf(channel)), referenceDps, motion);
  const sizes = motion.survey.valuesOf(channel).filter(Boolean).map(Math.abs);
  return byRatio ?? (medianOf(sizes) > MAX_USUAL_RAD_PER_S / 3 ? 'deg' : 'rad');
}

function quaternionAmong(meanings: readonly Meaning[], survey: Survey): FieldGuess | undefined {
  const { w, x, y, z } = bestOf(findVectors(meanings, survey), 'quaternion', survey)?.parts ?? {};
  const quaternion = [w, x, y, z].flatMap((part) => part?.channel ?? []);
  return w && { channel: w.channel, unit: 'deg', quaternion, isPose: w.subject === 'pose' };
}

export function guessOdometry(meanings: readonly Meaning[], motion: Motion): OdometryGuess {
  const { survey, bins, turning, dpsPerUnit = Number.NaN } = motion;
  const merit = ({ subject, channel }: Meaning): number =>
    2 * Number(varies(survey.valuesOf(channel))) + Number(subject === 'odometry');
  const [angle, rate] = ['angle', 'rate'].map((wanted) =>
    greatestOf(
      meanings.filter((each) => measureOf(each) === wanted && !each.wheel.side),
      merit,
    ),
  );
  const gyroDps = turning.map((value) => value * dpsPerUnit);
  const heading = angle && {
    channel: angle.channel,
    unit: headingUnit(angle, motion, gyroDps),
    isPose: angle.subject === 'pose',
  };
  const degPerUnit = degreesPer(heading?.unit ?? '') ?? DEGREES_PER_RADIAN;
  const headingDps =
    heading && bins.paces(survey.columnOf(heading.channel), 360 / degPerUnit).map((pace) => pace * degPerUnit);
  const referenceDps = gyroDps.some(Number.isFinite) ? gyroDps : (headingDps ?? []);
  return {
    angle: heading ?? quaternionAmong(meanings, survey),
    rate: rate && { channel: rate.channel, unit: rateUnit(rate, motion, referenceDps) },
  };
}

/** A heading that steps with every count, by the same amount, is worked out from the counts. No gyro is that exact. */
export function isCountedHeading(heading: Channel, { left, right, isSpeed }: EncoderGuess, survey: Survey): boolean {
  const [angles = [], lefts = [], rights = []] = [heading, left[0]!.channel, right[0]!.channel].map((channel) =>
    stepsOf(survey.columnOf(channel).values),
  );
  if (isSpeed || angles.length !== lefts.length || angles.length !== rights.length) return false;
  const counts = lefts.map((step, at) => step - rights[at]!);
  const turning = counts.flatMap((count, at) => (count === 0 ? [] : at));
  const driving = counts.flatMap((_, at) => (lefts[at] === 0 && rights[at] === 0 ? [] : at));
  if (turning.length < MIN_COUNTED_STEPS || !counts.every(Number.isInteger)) return false;
  const perCount = medianOf(turning.map((at) => angles[at]! / counts[at]!));
  const printedStep = 10 ** -heading.reading.decimals;
  const isExact = (at: number): boolean =>
    Math.abs(angles[at]! - perCount * counts[at]!) <= 1.5 * printedStep + 0.02 * Math.abs(perCount);
  return Math.abs(perCount) > 4 * printedStep && shareOf(driving, isExact) > 0.9;
}

/** The vehicle's own speed. Whole numbers with no unit, or ones that never change, may be a motor's setting. */
export function guessSpeed(meanings: readonly Meaning[], survey: Survey): FieldGuess | undefined {
  const speeds = meanings.filter(({ subject, wheel: { channel, side, place, stem, unit } }) => {
    const plain = stem.replace(/ (m s|mm s|km h|mps|kph|kmh|mph|ms)$/, '');
    const isMeasure = [undefined, 'odometry', 'wheel', 'outside'].includes(subject);
    if (!isMeasure || side || place || /\d$/.test(channel.name) || !SPEED_NAME.test(plain)) return false;
    const values = survey.valuesOf(channel);
    const isMeasured = !values.every(Number.isInteger) && varies(values);
    return unit ? wheelUnitOf(unit)!.isSpeed && wheelUnitOf(unit)!.of === 'length' : !channel.unit && isMeasured;
  });
  const best = greatestOf(speeds, ({ wheel }) => Number(wheel.unit !== ''))?.wheel;
  if (!best || best.unit) return best;
  const sizes = survey.valuesOf(best.channel).map(Math.abs);
  const topSpeed = valueAtRank(sizes, 0.95 * sizes.length);
  return topSpeed > MAX_SPEED
    ? { channel: best.channel, unit: '', topSpeed: 10 ** Math.round(Math.log10(topSpeed)) }
    : { channel: best.channel, unit: 'm/s' };
}
