import { fitLine, sumOf } from '../../statistics.js';
import type { Column } from './survey.js';

const BIN_S = 0.25;
const MIN_BINS = 4;
/** A longer step between two rates is a gap. */
const MAX_STEP_S = 2.5;

/** How the steps of an angle follow what a rate sums to. */
export interface TurnFit {
  /** The angle's unit for each unit of rate and second. */
  readonly ratio: number;
  /** From -1 to 1. */
  readonly correlation: number;
  /** How far the angle moved in all, in its own unit. */
  readonly travel: number;
}

/** `angle` must have no wraps. `timesS` has each packet's time. Undefined if there is too little to go by. */
export function fitTurns(angle: Column, rate: Column, timesS: readonly number[]): TurnFit | undefined {
  const binS = Math.min(BIN_S, (timesS.at(-1)! - timesS.find(Number.isFinite)!) / (2 * MIN_BINS));
  const steps: number[] = [];
  const sums: number[] = [];
  let [sum, spanS, next, binStart] = [0, 0, 1, 0];
  for (let at = 1; at < angle.values.length; at++) {
    for (; next < rate.values.length && rate.packets[next]! <= angle.packets[at]!; next++) {
      const stepS = timesS[rate.packets[next]!]! - timesS[rate.packets[next - 1]!]!;
      sum += stepS >= 0 && stepS <= MAX_STEP_S ? rate.values[next]! * stepS : Number.NaN;
      spanS += Math.abs(stepS) || 0;
    }
    if (!(spanS >= binS && spanS > 0)) continue;
    const step = angle.values[at]! - angle.values[binStart]!;
    if (Number.isFinite(step + sum)) {
      steps.push(step);
      sums.push(sum);
    }
    [sum, spanS, binStart] = [0, 0, at];
  }
  const { factor: ratio, correlation } = fitLine(sums, steps, { originWeight: Infinity });
  return steps.length >= MIN_BINS && ratio !== 0 ? { ratio, correlation, travel: sumOf(steps, Math.abs) } : undefined;
}

export function unwrapped({ values, packets }: Column, span: number): Column {
  let last = Number.NaN;
  const whole = values.map((value) => {
    const turns = Math.round((last - value) / span) || 0;
    if (Number.isFinite(value)) last = value + span * turns;
    return value + span * turns;
  });
  return { values: whole, packets };
}
