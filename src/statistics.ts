/** Tallies, medians, deviations and line fits. */

type Numbers = readonly number[] | Float64Array;

export interface Figure {
  readonly value: number;
  /** One standard error. */
  readonly error: number;
}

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

/** The best first. Each test outweighs all that follow it, and equals keep their order. */
export function ranked<Item>(items: readonly Item[], merits: (item: Item) => boolean[]): Item[] {
  const ranks = new Map(items.map((item) => [item, merits(item).reduce((rank, has) => 2 * rank + Number(has), 0)]));
  return [...items].sort((one, other) => ranks.get(other)! - ranks.get(one)!);
}

/** By their size, whichever way. */
export function largestFirst<Item>(items: readonly Item[], sizeOf: (item: Item) => number): Item[] {
  return [...items].sort((one, other) => Math.abs(sizeOf(other)) - Math.abs(sizeOf(one)));
}

/** Each value with how often it comes, the most common first. */
export function tallyOf<Value>(values: Iterable<Value>): [value: Value, count: number][] {
  const counts = new Map<Value, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((one, other) => other[1] - one[1]);
}

export function groupsOf<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function peakOf(values: readonly number[]): number {
  return values.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0);
}

export function varies(values: readonly number[]): boolean {
  return values.some((value) => value !== values[0]);
}

export function stepsOf(values: readonly number[]): number[] {
  const steps = values.slice(1);
  for (let i = 0; i < steps.length; i++) steps[i]! -= values[i]!;
  return steps;
}

export function shareOf(values: readonly number[], test: (value: number) => boolean): number {
  return values.reduce((count, value) => count + Number(test(value)), 0) / values.length;
}

/** NaN for no values. */
export function meanOf(values: Numbers): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i]!;
  return sum / values.length;
}

/** The value that has `rank` others below it, rounded down. NaN if there is none. */
export function valueAtRank(values: Numbers, rank: number): number {
  return new Float64Array(values).sort()[Math.floor(rank)] ?? Number.NaN;
}

/** The upper of two middle values; NaN for none. */
export function medianOf(values: Numbers): number {
  const stride = Math.ceil(values.length / MAX_SORTED_VALUES);
  const some = stride > 1 ? values.filter((_, index) => index % stride === 0) : values;
  return valueAtRank(some, some.length / 2);
}

/** The mean and the deviation of values that come one by one. */
export class Spread {
  count = 0;
  /** Sums are taken about the first value, which keeps them exact under a large offset. */
  private origin = 0;
  private sum = 0;
  private squares = 0;

  get mean(): number {
    return this.origin + this.sum / this.count;
  }

  get deviation(): number {
    return Math.sqrt(Math.max(0, this.squares - this.sum ** 2 / this.count) / Math.max(1, this.count - 1));
  }

  add(value: number): void {
    if (this.count++ === 0) this.origin = value;
    this.sum += value - this.origin;
    this.squares += (value - this.origin) ** 2;
  }

  rescale(factor: number): void {
    this.origin *= factor;
    this.sum *= factor;
    this.squares *= factor ** 2;
  }

  clear(): void {
    this.count = this.sum = this.squares = 0;
  }
}

export function spreadOf(values: Numbers): Spread {
  const spread = new Spread();
  for (let i = 0; i < values.length; i++) spread.add(values[i]!);
  return spread;
}

/** The length of a vector, each time that it came. */
export function normsOf(parts: readonly (readonly number[])[]): number[] {
  const length = Math.min(...parts.map((part) => part.length));
  return Array.from({ length }, (_, index) => Math.sqrt(parts.reduce((sum, part) => sum + part[index]! ** 2, 0)));
}

/** signal = factor x reference + offset */
export interface LineFit {
  readonly factor: number;
  readonly offset: number;
  /** Standard errors. They are infinite where the points cannot tell the two apart. */
  readonly factorError: number;
  readonly offsetError: number;
  /** Of the signal's variance. */
  readonly unexplainedShare: number;
  /** From -1 to 1; 0 where either does not vary. */
  readonly correlation: number;
}

/** Neighbours in a series share their errors, so about this many count as one point. */
export const POINTS_PER_ERROR = 3;

/** Weighted least squares. `originWeight` counts the origin as so many points: Infinity holds the line to it. */
export function fitLine(
  references: readonly number[],
  signals: ArrayLike<number>,
  { weights, originWeight = 0 }: { weights?: readonly number[]; originWeight?: number } = {},
): LineFit {
  let total = originWeight;
  let x = 0;
  let y = 0;
  let xx = 0;
  let xy = 0;
  let yy = 0;
  for (let i = 0; i < signals.length; i++) {
    const weight = weights === undefined ? 1 : weights[i]!;
    const reference = references[i]!;
    const signal = signals[i]!;
    total += weight;
    x += weight * reference;
    y += weight * signal;
    xx += weight * reference * reference;
    xy += weight * reference * signal;
    yy += weight * signal * signal;
  }
  const spread = Math.max(0, xx - (x * x) / total);
  const factor = spread > 0 ? (xy - (x * y) / total) / spread : 0;
  const squares = Math.max(0, yy - (y * y) / total - factor * factor * spread);
  const variance = (POINTS_PER_ERROR * squares) / Math.max(1, total - originWeight - 2);
  const isExact = squares === 0 && factor !== 0;
  const unexplainedShare = squares > 0 ? squares / (squares + factor * factor * spread) : Number(!isExact);
  return {
    factor,
    offset: (y - factor * x) / total,
    factorError: spread > 0 ? Math.sqrt(variance / spread) : Infinity,
    offsetError: spread > 0 ? Math.sqrt((variance * xx) / total / spread) : Infinity,
    unexplainedShare,
    correlation: Math.sign(factor) * Math.sqrt(1 - unexplainedShare),
  };
}

/** Of items that pass a test up to some place and fail it from there on: how many pass. */
export function countUpTo<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle]!)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Parts a list where an item does not go on from the one before it. */
export function runsOf<Item>(items: readonly Item[], goesOn: (item: Item, before: Item) => boolean): Item[][] {
  const runs: Item[][] = [];
  items.forEach((item, at) => {
    if (at > 0 && goesOn(item, items[at - 1]!)) runs.at(-1)!.push(item);
    else runs.push([item]);
  });
  return runs;
}

/** Of two series, place by place, leaving out the places that either lacks. */
export function productOf(one: readonly number[], other: readonly number[]): number {
  return one.reduce((sum, value, at) => sum + (value * other[at]! || 0), 0);
}
