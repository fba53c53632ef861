import { MAX_CHANNELS } from '../../protocol/limits.js';
import type { Reading } from '../../protocol/values.js';

export const BUCKET_S = 0.05;
export const SERIES_SPAN_S = 120;
const BUCKET_COUNT = SERIES_SPAN_S / BUCKET_S + 1;

export function bucketOf(timeS: number): number {
  return Math.floor(timeS / BUCKET_S);
}

/** The least and greatest value of a stretch of time; `low` is above `high` where there was none. */
export interface Extent {
  readonly low: number;
  readonly high: number;
}

/** The places, in a series' open bucket, of its least, greatest and latest value. */
const LOW = 0;
const HIGH = 1;
const LAST = 2;
const OPEN_SIZE = 3;

function emptyBuckets(count: number): Float64Array {
  const buckets = new Float64Array(OPEN_SIZE * count);
  for (let at = 0; at < buckets.length; at += OPEN_SIZE) buckets.set([Infinity, -Infinity, Number.NaN], at);
  return buckets;
}

/** Values over the last two minutes. Each bucket keeps its extremes, so that a spike survives any zoom. */
export class Series {
  hasVaried = false;
  /** The bucket being filled. */
  readonly #open: Float64Array;
  /** Empty while a held value has never changed, as most of a log's hundreds of entries never do. */
  #extremes = new Float64Array(0);
  readonly #firstBucket: number;
  readonly #isHeld: boolean;
  #bucket: number;

  /** A value that `isHeld` stands until the next. */
  constructor(bucket = 0, { isHeld = false, open = emptyBuckets(1) } = {}) {
    this.#open = open;
    this.#isHeld = isHeld;
    if (!isHeld) this.#startKeeping();
    this.#firstBucket = this.#bucket = bucket;
  }

  get last(): number {
    return this.#open[LAST]!;
  }

  add(value: number): void {
    const open = this.#open;
    if (!(value >= open[LOW]! && value <= open[HIGH]!)) this.#widen(value);
    open[LAST] = value;
  }

  /** `count` equal stretches that end at `endS`. They lie on a fixed grid, so a plot scrolls without shimmering. */
  columns(endS: number, spanS: number, count: number): Extent[] {
    this.#store(this.#bucket);
    const perColumn = spanS / BUCKET_S / count;
    const lastColumn = Math.floor(bucketOf(endS) / perColumn);
    const oldest = Math.max(this.#firstBucket, this.#bucket - BUCKET_COUNT + 1);
    return Array.from({ length: count }, (_, index) => {
      const column = lastColumn - count + 1 + index;
      const from = Math.floor(column * perColumn);
      const to = index === count - 1 ? Infinity : Math.max(from + 1, Math.floor((column + 1) * perColumn));
      let low = Infinity;
      let high = -Infinity;
      for (let bucket = Math.max(from, oldest); bucket < to && bucket <= this.#bucket; bucket++) {
        low = Math.min(low, this.#extremes[2 * (bucket % BUCKET_COUNT)] ?? this.#open[LOW]!);
        high = Math.max(high, this.#extremes[2 * (bucket % BUCKET_COUNT) + 1] ?? this.#open[HIGH]!);
      }
      return { low, high };
    });
  }

  /** From the least value to the greatest, in each whole stretch of `spanS` that has values, the newest first. */
  swings(spanS: number): number[] {
    this.#store(this.#bucket);
    const size = bucketOf(spanS);
    const oldest = Math.max(this.#firstBucket, this.#bucket - BUCKET_COUNT + 1);
    const swings: number[] = [];
    for (let last = this.#bucket; last === this.#bucket || last - size >= oldest; last -= size) {
      let low = Infinity;
      let high = -Infinity;
      for (let bucket = Math.max(oldest, last - size); bucket <= last; bucket++) {
        low = Math.min(low, this.#extremes[2 * (bucket % BUCKET_COUNT)] ?? this.#open[LOW]!);
        high = Math.max(high, this.#extremes[2 * (bucket % BUCKET_COUNT) + 1] ?? this.#open[HIGH]!);
      }
      if (high >= low) swings.push(high - low);
    }
    return swings;
  }

  rescale(factor: number): void {
    const ends = (low: number, high: number): number[] =>
      low > high ? [low, high] : [low * factor, high * factor].sort((one, other) => one - other);
    for (let at = 0; at < this.#extremes.length; at += 2)
      this.#extremes.set(ends(this.#extremes[at]!, this.#extremes[at + 1]!), at);
    this.#open.set([...ends(this.#open[LOW]!, this.#open[HIGH]!), this.last * factor]);
  }

  advance(bucket: number): void {
    this.#store(this.#bucket);
    const isHeld = this.#isHeld && Number.isFinite(this.last);
    this.#open[LOW] = isHeld ? this.last : Infinity;
    this.#open[HIGH] = isHeld ? this.last : -Infinity;
    for (let empty = Math.max(this.#bucket + 1, bucket - BUCKET_COUNT); empty < bucket; empty++) this.#store(empty);
    this.#bucket = bucket;
  }

  #widen(value: number): void {
    if (this.hasVaried === false && value !== this.last && !Number.isNaN(this.last)) {
      this.hasVaried = true;
      this.#startKeeping();
    }
    if (value < this.#open[LOW]! && value > -Infinity) this.#open[LOW] = value;
    if (value > this.#open[HIGH]! && value < Infinity) this.#open[HIGH] = value;
  }

  #startKeeping(): void {
    if (this.#extremes.length === 0)
      this.#extremes = new Float64Array(2 * BUCKET_COUNT).fill(this.last, 0, this.#isHeld ? undefined : 0);
  }

  #store(bucket: number): void {
    if (this.#extremes.length === 0) return;
    this.#extremes[2 * (bucket % BUCKET_COUNT)] = this.#open[LOW]!;
    this.#extremes[2 * (bucket % BUCKET_COUNT) + 1] = this.#open[HIGH]!;
  }
}

/** The series of one origin's fields. Their open buckets lie in one array, since most values change nothing else. */
export class FieldSeries {
  /** By channel; undefined until a value has come. */
  readonly all: (Series | undefined)[] = [];
  readonly #open = emptyBuckets(MAX_CHANNELS);
  readonly #start: (index: number, open: Float64Array) => Series;

  constructor(start: (index: number, open: Float64Array) => Series) {
    this.#start = start;
  }

  addAll(readings: readonly Reading[]): void {
    const open = this.#open;
    for (let i = 0; i < readings.length; i++) {
      const { index, last } = readings[i]!;
      const at = OPEN_SIZE * index;
      if (last >= open[at + LOW]! && last <= open[at + HIGH]!) open[at + LAST] = last;
      else this.add(index, last);
    }
  }

  add(index: number, value: number): void {
    this.all[index] ??= this.#start(index, this.#openOf(index));
    this.all[index].add(value);
  }

  /** A bag can have more channels than the array holds. Those keep their own, and always go through `add`. */
  #openOf(index: number): Float64Array {
    return index < MAX_CHANNELS ? this.#open.subarray(OPEN_SIZE * index, OPEN_SIZE * (index + 1)) : emptyBuckets(1);
  }
}
