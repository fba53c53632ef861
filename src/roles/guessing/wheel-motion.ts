/** How two fields move against each other, and against the gyro. */

import { followSeries } from '../../fits/following.js';
import { medianOf, productOf, shareOf, stepsOf, sumOf } from '../../statistics.js';
import { isWithinFactor } from '../../units.js';
import type { Motion } from './motion.js';
import type { WheelName } from './wheel-names.js';
import { isRunningTotal } from './wheel-values.js';

export type Tells = NonNullable<WheelName['tells']>;
export type Pair = readonly [left: WheelName, right: WheelName];

/** How closely the gyro has to follow the difference of two fields whose names give their sides. */
export const SIDED_MATCH = 0.6;
const MIN_WATCHED_S = 4;
/** On a tight circle, the outer wheel goes this much further. */
const MAX_WAY_FACTOR = 8;
const ALIKE_FACTOR = 1.1;
const WEAK_FACTOR = 1.45;
const MIN_ALIKE_SHARE = 0.4;

const hasStood = (left: readonly number[], right: readonly number[]): boolean =>
  left.some((speed, at) => speed === 0 && right[at] === 0);

const isCount = ({ channel }: WheelName, { survey }: Motion): boolean =>
  survey.columnOf(channel).values.every(Number.isInteger);

/** In each bin. A log's first row often holds no counts yet. */
export function speedsOf({ channel }: Pick<WheelName, 'channel'>, tells: Tells, { survey, bins }: Motion): number[] {
  const column = survey.columnOf(channel);
  return tells === 'speed' ? bins.means(column) : bins.paces(column).fill(Number.NaN, 0, 1);
}

/** From 0 to 1: how well the gyro follows the pair's difference, or for a sign of -1 their sum. */
export function agreement(pair: Pair, tells: Tells, motion: Motion, signs = [1]): number {
  const { bins, turning } = motion;
  if (turning.length * bins.binS < MIN_WATCHED_S) return 0;
  const [left = [], right = []] = pair.map((wheel) => speedsOf(wheel, tells, motion));
  const [leftSize = 0, rightSize = 0] = [left, right].map((side) => sumOf(side, (speed) => Math.abs(speed) || 0));
  if (!isWithinFactor(leftSize, rightSize, MAX_WAY_FACTOR)) return 0;
  const fitted = (series: readonly number[]): readonly number[] => {
    // Any two fields that rise evenly would fit a steady gyro. Those never stand, so then only the changes count.
    const level = hasStood(left, right) ? 0 : medianOf(series.filter(Number.isFinite));
    return series.map((value) => value - level);
  };
  const differencesOf = (sign: number): number[] => left.map((speed, at) => speed - sign * right[at]!);
  return Math.max(
    ...signs.map((sign) => followSeries(fitted(differencesOf(sign)), fitted(turning), bins.binS)?.match ?? 0),
  );
}

/** Whether a pair are totals or speeds, if the gyro shows it. One of them may be reversed. */
export function tellsByMotion(pair: Pair, motion: Motion): Tells | undefined {
  const [way = 0, speed = 0] = (['way', 'speed'] as const).map((tells) => agreement(pair, tells, motion, [1, -1]));
  return Math.max(way, speed) < SIDED_MATCH ? undefined : speed > way ? 'speed' : 'way';
}

/** Which way each wheel counts, by how it goes with the first while the robot drives straight. */
export function forwardSigns(speeds: readonly (readonly number[])[], isStraight: (at: number) => boolean): number[] {
  const straight = speeds[0]!.map((speed, at) => (isStraight(at) ? speed || 0 : 0));
  const signs = speeds.map((each) => Math.sign(productOf(each, straight)) || 1);
  // Of wheels that count opposite ways, those that mostly count down are the mirrored ones.
  return signs.includes(-1) && sumOf(straight, Number) < 0 ? signs.map((sign) => -sign) : signs;
}

/** Wheels stand at times, and on a straight or in a spin they count equally fast. Few other totals do both. */
export function countAlike(pair: Pair, motion: Motion): boolean {
  const { survey, bins } = motion;
  if (!pair.every((wheel) => isCount(wheel, motion) && isRunningTotal(survey.valuesOf(wheel.channel)))) return false;
  const [left = [], right = []] = pair.map(({ channel }) => bins.paces(survey.columnOf(channel)).map(Math.abs));
  const moving = [...left.keys()].filter((at) => left[at]! > 0 && right[at]! > 0);
  // One motor may be weak.
  const usual = medianOf(moving.map((at) => left[at]! / right[at]!));
  const ratio = isWithinFactor(usual, 1, WEAK_FACTOR) ? usual : 1;
  const isAlike = (at: number): boolean => isWithinFactor(left[at]! / right[at]!, ratio, ALIKE_FACTOR);
  return (
    hasStood(left, right) && moving.length * bins.binS >= MIN_WATCHED_S && shareOf(moving, isAlike) >= MIN_ALIKE_SHARE
  );
}

/** Above 0 for a running total beside a count that has hardly changed, and most for two totals. */
export function likenessToWheels(pair: Pair, motion: Motion): number {
  const [left = 0, right = 0] = pair.map((wheel) => {
    const values = motion.survey.valuesOf(wheel.channel);
    if (!isCount(wheel, motion)) return -Infinity;
    return isRunningTotal(values) && speedsOf(wheel, 'way', motion).includes(0)
      ? 1
      : -2 * shareOf(stepsOf(values), Boolean);
  });
  return left + right;
}
