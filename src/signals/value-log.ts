const MAX_VALUES = 2 ** 14;
const RETIRED_AT_ONCE = 256;
/** Older values are kept as their mean over this long. */
export const COARSE_S = 0.25;
/** A value that has held for a second is noted only this often. */
const HELD_S = 1;
const THIN_S = 0.1;

export interface LoggedValues {
  readonly timesS: Float64Array;
  readonly values: Float64Array;
  /** From here on, they are as they came. */
  readonly fineFromS: number;
}

/** Where the time of a ring's nth value lies. The value follows it. */
const placeOf = (nth: number): number => 2 * (nth & (MAX_VALUES - 1));

/** The latest times and values, in room that grows up to a limit. */
class Ring {
  /** How many it has had, and how many of those it has dropped. */
  count = 0;
  first = 0;
  pairs = new Float64Array(512);

  get isFull(): boolean {
    return this.count - this.first === MAX_VALUES;
  }

  push(timeS: number, value: number): void {
    const at = placeOf(this.count++);
    if (at === this.pairs.length) this.#grow();
    this.pairs[at] = timeS;
    this.pairs[at + 1] = value;
  }

  #grow(): void {
    const grown = new Float64Array(4 * this.pairs.length);
    grown.set(this.pairs);
    this.pairs = grown;
  }
}

/** A field's values with their times: the latest one by one, and about an hour before those as means. */
export class ValueLog {
  /** Of the latest value; NaN before the first. */
  lastS = Number.NaN;
  private readonly fine = new Ring();
  private readonly coarse = new Ring();
  private value = Number.NaN;
  private changedS = 0;
  private pushedS = 0;

  add(timeS: number, value: number): void {
    const { fine, lastS } = this;
    const isSame = value === this.value;
    if (!isSame) {
      this.changedS = timeS;
      this.value = value;
    }
    if (timeS <= lastS) {
      fine.pairs[placeOf(fine.count - 1) + 1] = value;
      return;
    }
    if (isSame && timeS - this.changedS > HELD_S && timeS - this.pushedS <= THIN_S) fine.count--;
    else this.pushedS = lastS;
    if (fine.isFull) this.retire();
    fine.push(timeS, value);
    this.lastS = timeS;
  }

  /** The time of the value that came this many before the latest, or -Infinity if there were fewer. */
  timeBackS(count: number): number {
    const { fine } = this;
    return fine.count > count ? fine.pairs[placeOf(fine.count - 1 - count)]! : -Infinity;
  }

  /** A copy, from the value that held at `fromS` on. */
  read(fromS = -Infinity): LoggedValues {
    const { coarse, fine } = this;
    const timesS = new Float64Array(coarse.count - coarse.first + fine.count - fine.first);
    const values = new Float64Array(timesS.length);
    let [at, from] = [0, 0];
    for (const { first, count, pairs } of [coarse, fine])
      for (let nth = first; nth < count; nth++, at++) {
        timesS[at] = pairs[placeOf(nth)]!;
        values[at] = pairs[placeOf(nth) + 1]!;
        if (timesS[at]! <= fromS) from = at;
      }
    const fineFromS = fine.first > 0 ? fine.pairs[placeOf(fine.first)]! : -Infinity;
    return { timesS: timesS.subarray(from), values: values.subarray(from), fineFromS };
  }

  /** The lowest and the highest of the latest values in each of `count` columns of time. A value holds up to the next. */
  columns(endS: number, spanS: number, count: number): { low: number; high: number }[] {
    const { pairs, first, count: end } = this.fine;
    const columns = Array.from({ length: count }, () => ({ low: Infinity, high: -Infinity }));
    const columnOf = (timeS: number): number => Math.floor((1 - (endS - timeS) / spanS) * count);
    let untilS = this.lastS;
    for (let nth = end - 1; nth >= first && untilS >= endS - spanS; nth--) {
      const [timeS, value] = [pairs[placeOf(nth)]!, pairs[placeOf(nth) + 1]!];
      const last = Math.min(count - 1, Math.max(columnOf(timeS), columnOf(untilS) - 1));
      for (let x = Math.max(0, columnOf(timeS)); x <= last; x++) {
        columns[x]!.low = Math.min(columns[x]!.low, value);
        columns[x]!.high = Math.max(columns[x]!.high, value);
      }
      untilS = timeS;
    }
    return columns;
  }

  /** Makes room, by keeping only the means of the oldest values. */
  private retire(): void {
    const { fine, coarse } = this;
    const { pairs } = fine;
    for (const end = fine.first + RETIRED_AT_ONCE; fine.first < end; ) {
      const fromS = pairs[placeOf(fine.first)]!;
      let nth = fine.first;
      let sum = 0;
      let toS = fromS;
      for (; toS - fromS < COARSE_S && nth < fine.count - 1; nth++) {
        toS = pairs[placeOf(nth)]!;
        sum += pairs[placeOf(nth) + 1]!;
      }
      if (coarse.isFull) coarse.first++;
      coarse.push((fromS + toS) / 2, sum / (nth - fine.first));
      fine.first = nth;
    }
  }
}
