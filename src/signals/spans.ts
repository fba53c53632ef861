import { countUpTo, runsOf, sumOf } from '../statistics.js';
import { keepLargest } from './kept.js';

/** A stretch of the signals' time. */
export interface Span {
  readonly startS: number;
  readonly endS: number;
}

export const THROUGHOUT: Span = { startS: -Infinity, endS: Infinity };

export const lengthOf = ({ startS, endS }: Span): number => endS - startS;

/** From the start of the first to the end of the last. */
export const spanOf = (spans: readonly Span[]): Span => ({ startS: spans[0]!.startS, endS: spans.at(-1)!.endS });

/** The time that they cover, without what lies between them. */
export function secondsOf(spans: readonly Span[]): number {
  return sumOf(spans, lengthOf);
}

/** Parts them where one does not begin as the one before it ends. */
export function stretchesOf<Item extends Span>(spans: readonly Item[]): Item[][] {
  return runsOf(spans, (span, before) => span.startS === before.endS);
}

/** Some stretches of time, which others can be held against. */
export class SpanSet {
  /** In order, and apart. */
  readonly spans: { startS: number; endS: number }[] = [];

  /** Each is widened by `marginS` at both ends. */
  constructor(spans: readonly Span[], marginS = 0) {
    for (const { startS, endS } of [...spans].sort((one, other) => one.startS - other.startS || 0)) {
      const last = this.spans.at(-1);
      if (last && startS - marginS <= last.endS) last.endS = Math.max(last.endS, endS + marginS);
      else this.spans.push({ startS: startS - marginS, endS: endS + marginS });
    }
  }

  get isThroughout(): boolean {
    return this.spans.some(({ startS, endS }) => startS === -Infinity && endS === Infinity);
  }

  touches({ startS, endS }: Span): boolean {
    if (this.spans.length === 0) return false;
    const next = this.spans[countUpTo(this.spans, (span) => span.endS <= startS)];
    return next !== undefined && next.startS < endS;
  }

  /** Those that it does not touch. */
  outside<Item extends Span>(items: readonly Item[]): Item[] {
    return items.filter((item) => !this.touches(item));
  }
}

const MAX_EPISODES = 500;

/** The stretches in which something held, sample by sample. The totals are of all, and the list of the longest. */
export class Episodes {
  readonly spans: { startS: number; endS: number }[] = [];
  count = 0;
  seconds = 0;
  lastS = -Infinity;
  isOn = false;
  private latest = { startS: Number.NaN, endS: Number.NaN };

  add(isOn: boolean, timeS: number, stepS: number): void {
    if (isOn === true) this.extend(timeS, stepS);
    this.isOn = isOn;
  }

  clear(): void {
    this.spans.length = this.count = this.seconds = 0;
    this.isOn = false;
  }

  private extend(timeS: number, stepS: number): void {
    if (this.isOn === false) {
      this.count++;
      const span = { startS: timeS, endS: timeS };
      this.latest = span;
      keepLargest(this.spans, span, MAX_EPISODES, (each) => (each === span ? Infinity : lengthOf(each)));
    }
    this.latest.endS = timeS + stepS;
    this.seconds += stepS;
    this.lastS = timeS;
  }
}
