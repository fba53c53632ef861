import { deviationOf, meanOf } from './allan.js';

const QUIET_WINDOW_VALUES = 16;
const QUIET_SHARE = 0.02;
/** Enough for a median, and quick to sort. */
const MAX_SORTED_VALUES = 2000;

export function sumOf<Item>(items: readonly Item[], measure: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + measure(item), 0);
}

/** The first of those that measure most. */
export function greatestOf<Item>(items: readonly Item[], measure: (item: Item) => number): Item | undefined {
  const sizes = items.map(measure);
  return items[sizes.reduce((best, size, at) => (size > sizes[best]! ? at : best), 0)];
}

export function peakOf(values: readonly number[]): number {
  return values.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0);
}

export function stepsOf(values: readonly number[]): number[] {
  return values.slice(1).map((value, index) => value - values[index]!);
}

export function shareOf(values: readonly number[], test: (value: number) => boolean): number {
  return values.reduce((count, value) => count + Number(test(value)), 0) / values.length;
}

/** NaN for no values. */
export function medianOf(values: readonly number[]): number {
  const stride = Math.ceil(values.length / MAX_SORTED_VALUES);
  const sorted = new Float64Array(stride > 1 ? values.filter((_, index) => index % stride === 0) : values).sort();
  return sorted[sorted.length >> 1] ?? Number.NaN;
}

export function spreadOf(values: readonly number[]): number {
  return deviationOf(Float64Array.from(values));
}

/** A stretch that is among the quietest, but in which the value does move. */
export function quietStretch(values: readonly number[]): { mean: number; deviation: number } | undefined {
  const size = Math.min(QUIET_WINDOW_VALUES, values.length);
  const stretches: { mean: number; deviation: number }[] = [];
  for (let start = 0; size > 1 && start + size <= values.length; start += size) {
    const window = Float64Array.from(values.slice(start, start + size));
    if (window.some((value) => value !== window[0]))
      stretches.push({ mean: meanOf(window), deviation: deviationOf(window) });
  }
  return stretches.sort((a, b) => a.deviation - b.deviation)[Math.floor(QUIET_SHARE * stretches.length)];
}

/** The length of a vector, each time that it came. */
export function normsOf(parts: readonly (readonly number[])[]): number[] {
  const length = Math.min(...parts.map((part) => part.length));
  return Array.from({ length }, (_, index) => Math.sqrt(parts.reduce((sum, part) => sum + part[index]! ** 2, 0)));
}
