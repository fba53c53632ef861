import { keepLargest } from '../signals/kept.js';
import type { Span } from '../signals/spans.js';
import { lengthOf } from '../signals/spans.js';
import type { Sample } from './sample.js';

const MAX_KEPT = 256;

/** A stretch in which a reading did not change at all. */
export interface Hold<Extra = unknown> extends Span {
  readonly count: number;
  readonly reading: number;
  /** In the samples on each side. `before` is NaN at the start, and `after` while it lasts; at a gap they are its own. */
  readonly before: number;
  readonly after: number;
  /** How many changes had come before it in quick succession. */
  readonly fluentCount: number;
  /** What the finder was told to note when it began. */
  readonly extra: Extra;
}

/** Finds where a reading stands exactly still. It needs no unit. */
export class HoldFinder<Extra> {
  changeCount = 0;
  private readonly ended: Hold<Extra>[] = [];
  private open: (Hold<Extra> & { endS: number; count: number }) | undefined;
  private key = Number.NaN;
  private reading = Number.NaN;
  private before = Number.NaN;
  private startS = 0;
  private count = 0;
  private fluentCount = 0;

  /** `isLong` says whether so many equal samples, over so many seconds, are a hold. */
  constructor(
    private readonly isLong: (count: number, seconds: number) => boolean,
    private readonly note: () => Extra,
  ) {}

  /** The most telling ones, and any that goes on. */
  get holds(): readonly Hold<Extra>[] {
    return this.open ? [...this.ended, this.open] : this.ended;
  }

  /** The reading holds for as long as `key` does. NaN ends any hold. */
  add(sample: Sample, key: number): void {
    if (key === this.key) this.extend(sample);
    else {
      this.key = key;
      this.change(sample);
    }
  }

  /** This sample, which is yet to be added, does not follow on from the last. So the step between them is no leap. */
  interrupt({ reading }: Sample): void {
    if (this.open !== undefined) this.end({ ...this.open, after: this.reading });
    this.key = Number.NaN;
    // The first sample of all has none before it.
    if (this.changeCount > 0) this.reading = reading;
  }

  private change({ reading, signalS }: Sample): void {
    if (this.open !== undefined) this.end({ ...this.open, after: reading });
    this.before = this.reading;
    this.reading = reading;
    this.startS = signalS;
    this.count = 1;
    this.changeCount++;
    this.fluentCount++;
  }

  private extend({ signalS, intervalS }: Sample): void {
    const { startS, reading, before, fluentCount } = this;
    const endS = signalS + intervalS;
    const count = ++this.count;
    if (this.open !== undefined) {
      this.open.endS = endS;
      this.open.count = count;
    } else if (this.isLong(count, endS - startS) === true) {
      this.open = { startS, endS, count, reading, before, after: Number.NaN, fluentCount, extra: this.note() };
    }
  }

  private end(hold: Hold<Extra>): void {
    // A rest is a long hold too, so those that motion led into or out of go first.
    const sizeOf = (each: Hold): number =>
      lengthOf(each) * (Math.abs(each.after - each.reading) + (Math.abs(each.before - each.reading) || 0));
    keepLargest(this.ended, hold, MAX_KEPT, sizeOf);
    this.open = undefined;
    this.fluentCount = 0;
  }
}
