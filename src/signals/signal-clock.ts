import { countUpTo, runsOf } from '../statistics.js';
import { keptAfter, PAGE_S } from './kept.js';
import type { Span } from './spans.js';
import { MAX_HOLD_S } from './track.js';

const MAX_STEP_S = 5;
/** The even clock is pulled towards the stamps by this share at each sample. */
const CLOCK_PULL = 0.1;
export const MADE_UP_INTERVAL_S = 0.02;
const FIRST_TOLERANCE_S = 0.05;
const MAX_SHIFTS = 4096;
/** V8 takes a field that starts as 0 for an integer, and drops the whole pipeline's compiled code at its first fraction. */
const FRACTIONAL_ZERO = -0;

/** What the clock needs to know of a sample of the field that paces it. */
export interface Beat {
  /** By its stamps, with gaps and restarts left out. */
  readonly timeS: number;
  readonly rowS: number;
  readonly intervalS: number;
  readonly isAfterBreak: boolean;
}

/**
 * The one clock of a run's signals. One field paces it by its stamps, with bursts spread out. Other packets are placed
 * between those by their rows' times, and carry the clock on while that field is silent.
 */
export class SignalClock {
  /** Of the packet being read. */
  timeS = 0;
  /** The latest beat's time by its stamp, and the even step that led to it. */
  stampS = 0;
  stepS = 0;
  /** The run has no times at all, so its beats are spaced evenly. That gives a path, but no rates. */
  isMadeUp = false;
  /** Its rows say when they came, also without a clock of the device's. */
  hasTimedRows = true;
  /** When its signals were last thinned. */
  thinnedS = FRACTIONAL_ZERO;
  #beatS = Number.NaN;
  /** How long other packets have carried it on, in all. */
  #carriedS = FRACTIONAL_ZERO;
  #rowS = Number.NaN;
  #untimedCount = 0;
  #nextLimitS = MAX_STEP_S;
  /** From each of these moments on, the rows are ahead by this much. */
  #shifts = [{ fromS: -Infinity, aheadS: 0 }];
  #aheadS = 0;
  #toleranceS = FIRST_TOLERANCE_S;

  /** The stretches that its signals still hold. */
  get keptSpans(): Span[] {
    const indexes = [...Array(Math.floor(this.timeS / PAGE_S) + 1).keys()].filter(keptAfter(this.thinnedS));
    return runsOf(indexes, (index, before) => index === before + 1).map((run) => ({
      startS: run[0]! * PAGE_S,
      endS: Math.min(this.timeS, (run.at(-1)! + 1) * PAGE_S),
    }));
  }

  beat({ timeS, rowS, intervalS, isAfterBreak }: Beat): void {
    const isFirst = Number.isNaN(this.#beatS);
    if (isFirst || isAfterBreak === true) this.#carriedS = Math.max(this.#carriedS, this.timeS - timeS);
    const stampS = timeS + this.#carriedS;
    const fromS = isFirst ? stampS : isAfterBreak === true ? Math.max(this.#beatS, stampS - intervalS) : this.#beatS;
    // Until the usual interval is known, the stamps are all there is to go by.
    const pulledS = intervalS === 0 ? stampS - fromS : intervalS + CLOCK_PULL * (stampS - fromS - intervalS);
    this.stepS = isFirst
      ? 0
      : this.isMadeUp === true
        ? MADE_UP_INTERVAL_S
        : Math.min(MAX_STEP_S, Math.max(0.1 * intervalS, pulledS));
    this.timeS = this.#beatS = fromS + this.stepS;
    this.stampS = stampS;
    this.#rowS = rowS;
    // The next packet may open a burst, and so seem later than it is.
    this.#nextLimitS = intervalS;
    this.#noteRow(stampS, rowS);
  }

  /** Another field paces it from here on. */
  restart(): void {
    this.#beatS = Number.NaN;
    this.#carriedS = FRACTIONAL_ZERO;
  }

  /** For any other packet. */
  pass(rowS: number): void {
    if (rowS > this.#rowS) {
      this.timeS += Math.min(rowS - this.#rowS, this.#nextLimitS);
      this.#nextLimitS = MAX_STEP_S;
      if (!(this.timeS - this.#beatS < MAX_HOLD_S)) this.#noteRow(this.timeS, rowS);
    }
    this.#rowS = rowS;
  }

  /** For a packet of the wheels, where rows have no times. Until anything has told the time, such packets are spaced evenly too. */
  passMotion(rowS: number): void {
    if (rowS > 0) this.#untimedCount = 0;
    if (rowS > 0 || !Number.isNaN(this.#beatS)) return;
    if (this.#untimedCount++ > 0) this.timeS += MADE_UP_INTERVAL_S;
  }

  /** False while its times are made up. */
  get givesRates(): boolean {
    return !this.isMadeUp && !(this.#untimedCount > 0 && Number.isNaN(this.#beatS));
  }

  /** The time that the rows of this moment show. */
  rowSAt(timeS: number): number {
    return timeS + this.#shifts[countUpTo(this.#shifts, ({ fromS }) => fromS <= timeS + 1e-6) - 1]!.aheadS;
  }

  /** A time within a gap gives the gap's own moment. */
  timeSAt(rowS: number): number {
    const next = countUpTo(this.#shifts, ({ fromS, aheadS }) => fromS + aheadS <= rowS);
    return Math.min(rowS - this.#shifts[next - 1]!.aheadS, this.#shifts[next]?.fromS ?? Infinity);
  }

  #noteRow(timeS: number, rowS: number): void {
    if (Math.abs(rowS - timeS - this.#aheadS) > this.#toleranceS) this.#shift(timeS, rowS - timeS);
  }

  #shift(fromS: number, aheadS: number): void {
    this.#aheadS = aheadS;
    while (this.#shifts.at(-1)!.fromS > fromS) this.#shifts.pop();
    if (this.#shifts.push({ fromS, aheadS }) < MAX_SHIFTS) return;
    // Rows that come in bunches shift all the time.
    const all = this.#shifts;
    this.#shifts = all.splice(0, 1);
    this.#aheadS = 0;
    this.#toleranceS *= 2;
    for (const each of all) this.#noteRow(each.fromS, each.fromS + each.aheadS);
  }
}

/** For packets that are read again, and are to keep the times that they had. */
export class RecalledClock extends SignalClock {
  #aheadS = 0;
  #lastBeatS = Number.NaN;

  /** Takes the next packet's time, and its row's. */
  recall(timeS: number, rowS: number): void {
    this.#aheadS = rowS - timeS;
  }

  override beat({ rowS }: Beat): void {
    this.pass(rowS);
    this.stampS = this.timeS;
    this.stepS = this.timeS - this.#lastBeatS || 0;
    this.#lastBeatS = this.timeS;
  }

  override pass(rowS: number): void {
    this.timeS = Math.max(this.timeS, rowS - this.#aheadS);
  }

  override passMotion(): void {}
}
