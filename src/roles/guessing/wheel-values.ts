/** What one field's values look like: a wheel's total, its counts of one pass, or a motor's power. */

import { medianOf, peakOf, shareOf, stepsOf, valueAtRank } from '../../statistics.js';
import { isHeld } from './company.js';

/** More than a motor's power, which is what a bare `left` may also be. */
const MIN_BARE_COUNTS = 1100;
const MAX_POWER = 255;
const MIN_TOTAL_STEPS = 20;
const MAX_TURNING_BACK_SHARE = 0.1;
/** In no unit is a robot that drives slower than this. */
const MIN_TOP_SPEED = 0.1;

const turnBackShareOf = (values: readonly number[]): number =>
  shareOf(stepsOf(stepsOf(values).filter(Boolean).map(Math.sign)), Boolean);

/** A total gets far, in steps that are small against that. */
export function hasCountedFar(values: readonly number[]): boolean {
  const usualStep = medianOf(stepsOf(values).map(Math.abs).filter(Boolean)) || 0;
  return peakOf(values.map((value) => value - values[0]!)) > Math.max(MIN_BARE_COUNTS, 10 * usualStep);
}

/** It moves in many steps, and not in the few leaps of a command. */
export function stepsOften(values: readonly number[]): boolean {
  return stepsOf(values).filter(Boolean).length >= MIN_TOTAL_STEPS;
}

export function seldomTurnsBack(values: readonly number[]): boolean {
  return turnBackShareOf(values) < MAX_TURNING_BACK_SHARE;
}

export function isRunningTotal(values: readonly number[]): boolean {
  return hasCountedFar(values) && seldomTurnsBack(values);
}

export function mayBePower(values: readonly number[]): boolean {
  return values.every(Number.isInteger) && peakOf(values) <= MAX_POWER && isHeld(values);
}

/** To a power of ten, so that it does not change with every value. */
export function topSpeedOf(values: readonly number[]): number {
  const speeds = values.filter(Boolean).map(Math.abs);
  return 10 ** Math.round(Math.log10(Math.max(MIN_TOP_SPEED, valueAtRank(speeds, 0.9 * speeds.length) || 0)));
}

/** A speed is 0 at rest and comes back to it, while a total stays where it got to. */
export function returnsToRest(values: readonly number[]): boolean {
  const first = values.findIndex(Boolean);
  const isResting = (value: number, at: number): boolean => value === 0 && values[at - 1] === 0;
  const restCount = values.filter((value, at) => at > first && isResting(value, at)).length;
  return first >= 0 && restCount > 0.05 * values.length && !isHeld(values) && !hasCountedFar(values);
}

/** The counts of each pass stay small, and their rounding goes up and down. */
function wavers(values: readonly number[]): boolean {
  const sizes = values.map(Math.abs);
  return (
    turnBackShareOf(values) > 3 * MAX_TURNING_BACK_SHARE &&
    stepsOften(values) &&
    !hasCountedFar(values) &&
    sizes.includes(0) &&
    medianOf(sizes) > 2
  );
}

/** A total that is turned there and back also returns to 0, but it gets further, and smoothly. */
export function isOfOnePass(values: readonly number[]): boolean {
  const isSmoothSwing = peakOf(values) > MAX_POWER && stepsOften(values) && seldomTurnsBack(values);
  return (returnsToRest(values) && !isSmoothSwing) || wavers(values);
}
