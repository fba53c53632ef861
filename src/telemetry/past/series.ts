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

/** Values over the last two minutes. Each bucket keeps its extremes, so that a spike survives any zoom. */
export class Series {
  last = Number.NaN;
  hasVaried = false;
  /** Of the bucket being filled. */
  #low = Infinity;
  #high = -Infinity;
  /** Empty while a held value has never changed, as most of a log's hundreds of entries never do. */
  #extremes = new Float64Array(0);
  readonly #firstBucket: number;
  readonly #isHeld: boolean;
  #bucket: number;

  /** A value that `isHeld` stands until the next. */
  constructor(bucket = 0, { isHeld = false } = {}) {
    this.#isHeld = isHeld;
    if (!isHeld) this.#startKeeping();
    this.#firstBucket = this.#bucket = bucket;
  }

  add(value: number): void {
    if (!(value >= this.#low && value <= this.#high)) this.#widen(value);
    this.last = value;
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
        low = Math.min(low, this.#extremes[2 * (bucket % BUCKET_COUNT)] ?? this.#low);
        high = Math.max(high, this.#extremes[2 * (bucket % BUCKET_COUNT) + 1] ?? this.#high);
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
        low = Math.min(low, this.#extremes[2 * (bucket % BUCKET_COUNT)] ?? this.#low);
        high = Math.max(high, this.#extremes[2 * (bucket % BUCKET_COUNT) + 1] ?? this.#high);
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
    [this.#low, this.#high] = ends(this.#low, this.#high) as [number, number];
    this.last *= factor;
  }

  advance(bucket: number): void {
    this.#store(this.#bucket);
    const isHeld = this.#isHeld && Number.isFinite(this.last);
    this.#low = isHeld ? this.last : Infinity;
    this.#high = isHeld ? this.last : -Infinity;
    for (let empty = Math.max(this.#bucket + 1, bucket - BUCKET_COUNT); empty < bucket; empty++) this.#store(empty);
    this.#bucket = bucket;
  }

  #widen(value: number): void {
    if (this.hasVaried === false && value !== this.last && !Number.isNaN(this.last)) {
      this.hasVaried = true;
      this.#startKeeping();
    }
    if (value < this.#low && value > -Infinity) this.#low = value;
    if (value > this.#high && value < Infinity) this.#high = value;
  }

  #startKeeping(): void {
    if (this.#extremes.length === 0)
      this.#extremes = new Float64Array(2 * BUCKET_COUNT).fill(this.last, 0, this.#isHeld ? undefined : 0);
  }

  #store(bucket: number): void {
    if (this.#extremes.length === 0) return;
    this.#extremes[2 * (bucket % BUCKET_COUNT)] = this.#low;
    this.#extremes[2 * (bucket % BUCKET_COUNT) + 1] = this.#high;
  }
}
