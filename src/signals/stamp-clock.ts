import { wrappedStep } from '../units.js';

/** Missing time that is still taken for jitter: little on a device's clock, more on a network's. */
export const CLOCK_TOLERANCE_S = 0.1;
export const ARRIVAL_TOLERANCE_S = 0.5;
/** Until the sample rate is known, a longer interval than this is a gap. */
const MAX_FIRST_INTERVAL_S = 5;
const GAP_INTERVALS = 4;
/** A burst lasts this long at most, or this share of the wait before it. */
const MAX_BURST_SPREAD_S = 0.1;
const MAX_BURST_SHARE = 0.4;
/** A stream may open with a burst, so the pace of its first moments says little. */
const OPENING_S = 0.5;
/** The mean interval follows about this many of the latest samples. */
const MEAN_MEMORY_SAMPLES = 2000;

/** A clock that goes back by 32 bits, less no more than this, has overflowed and not restarted. */
const MAX_OVERFLOW_GAP_S = 60;
/** Samples between two gaps, beyond this many, are a steady stream's if it has kept their pace for long. */
const MAX_RHYTHM_SAMPLES = 2;
const STEADY_SAMPLES = 100;
/** A steady stream has slowed down once so many like gaps have come in a row. Fewer are dropouts. */
const MIN_RHYTHM_GAPS = 6;

export interface ClockSpec {
  readonly wrapS?: number;
  /** One unit of its stamps. */
  readonly tickS?: number;
}

interface Gap {
  readonly spanS: number;
  /** Of it and of the like gaps that came right before it. */
  readonly count: number;
  readonly skippedS: number;
  readonly endedAtS: number;
  readonly sampleCount: number;
}

/**
 * Tells the time that has passed from stamps of a clock that wraps, restarts, bunches up, drops out or is wrong for one sample.
 * Samples that come together share the interval before them, and the newest such burst stays open to revision.
 */
export class StampClock {
  gapCount = 0;
  gapS = 0;
  restartCount = 0;
  /** How often a stamp was before the one that it followed. */
  backCount = 0;
  /** The mean, not the median: in a bursty stream most intervals are next to nothing. 0 until it is known. */
  meanIntervalS = 0;
  #wrapS: number | undefined;
  /** Where a counter of 32 bits would start over. */
  #overflowS = Infinity;
  #toleranceS: number;
  #lastStampS = Number.NaN;
  /** A stamp that went backwards: a restart if the next follows on from it, else corrupt. */
  #suspectStampS: number | undefined;
  #activeS = 0;
  #sampleCount = 0;
  #meanWeight = 0;
  #lastGap: Gap | undefined;
  protected burstCount = 0;
  /** The open burst's share of time: its whole span, unless that holds a gap. */
  protected creditedS = 0;
  #burstSpanS = 0;
  #burstSpreadS = 0;

  /** `toleranceS` is how much time may go missing before it counts as a gap. */
  constructor(toleranceS: number, wrapS?: number) {
    this.#toleranceS = toleranceS;
    this.#wrapS = wrapS;
  }

  /** Time covered by samples, without the gaps. */
  get activeS(): number {
    return this.#activeS + this.creditedS;
  }

  /** The latest sample came after missing time. A burst that makes up for it may yet follow. */
  get isAfterGap(): boolean {
    return this.burstCount === 1 && this.creditedS !== this.#burstSpanS;
  }

  stamp(stampS: number): void {
    const stepS = this.#stepTo(stampS);
    if (stepS >= 0 && stepS < Infinity && this.#suspectStampS === undefined) this.#advance(stepS);
    else this.#takeOdd(stampS, stepS);
    if (this.#suspectStampS === undefined && Number.isFinite(stampS)) this.#lastStampS = stampS;
    const nominalS = ++this.burstCount * this.meanIntervalS;
    const excessS = this.#burstSpanS - nominalS;
    this.creditedS = excessS > 0 && excessS > this.#slackS() ? nominalS : this.#burstSpanS;
  }

  /** The next stamps come from another clock. */
  useClock(toleranceS: number, { wrapS, tickS }: ClockSpec = {}): void {
    this.forgetClock();
    this.#overflowS = 2 ** 32 * (tickS ?? Infinity);
    this.#toleranceS = toleranceS;
    this.#wrapS = wrapS;
  }

  /** The next stamp has nothing to do with the last. */
  forgetClock(): void {
    this.#open(0);
    this.creditedS = 0;
    this.#lastStampS = Number.NaN;
  }

  /** These tell a subclass of the time that the open burst is given, of time that it is not, and of a change of mind. */
  protected burstClosed(_creditedS: number): void {}
  protected gapFound(_skippedS: number, _followsLikeGap: boolean): void {}
  protected gapTakenBack(): void {}

  #stepTo(stampS: number): number {
    const stepS = wrappedStep(stampS - this.#lastStampS, this.#wrapS);
    const acrossS = stepS + this.#overflowS;
    return acrossS >= 0 && acrossS <= MAX_OVERFLOW_GAP_S && acrossS < -stepS ? acrossS : stepS;
  }

  /** The first stamp, one that went back, and the one after that. */
  #takeOdd(stampS: number, stepS: number): void {
    const suspectS = this.#suspectStampS;
    this.#suspectStampS = undefined;
    if (stepS < 0 && suspectS === undefined) this.backCount++;
    if (Number.isNaN(this.#lastStampS)) {
      this.#open(0);
    } else if (
      suspectS !== undefined &&
      !this.#isUsual(stepS) &&
      this.#isUsual(wrappedStep(stampS - suspectS, this.#wrapS))
    ) {
      this.restartCount++;
      this.#open(wrappedStep(stampS - suspectS, this.#wrapS));
    } else if (suspectS !== undefined && stepS >= 0) {
      this.#burstSpanS = stepS;
    } else if (this.burstCount === 1 && this.#isUsual(stepS + this.#burstSpanS)) {
      // This stamp follows on from the one before last, so the last was the corrupt one.
      this.#burstSpanS += stepS;
    } else {
      this.#suspectStampS = stampS;
      this.#open(this.meanIntervalS);
    }
  }

  #advance(stepS: number): void {
    const mostS = Math.max(MAX_BURST_SPREAD_S, MAX_BURST_SHARE * this.#burstSpanS);
    if (stepS <= this.meanIntervalS / 2 && this.#burstSpreadS < mostS) {
      this.#burstSpanS += stepS;
      this.#burstSpreadS += stepS;
    } else {
      this.#open(stepS);
    }
  }

  #slackS(): number {
    if (this.meanIntervalS === 0) return MAX_FIRST_INTERVAL_S;
    return Math.max(this.#toleranceS, GAP_INTERVALS * this.meanIntervalS, this.#activeS < OPENING_S ? OPENING_S : 0);
  }

  #isUsual(stepS: number): boolean {
    return stepS >= 0 && stepS <= this.#slackS() + this.meanIntervalS;
  }

  #open(spanS: number): void {
    if (this.burstCount > 0 && this.#burstSpanS > 0) this.#closeBurst();
    this.burstCount = 0;
    this.#burstSpanS = spanS;
    this.#burstSpreadS = 0;
  }

  #closeBurst(): void {
    const count = this.burstCount;
    const spanS = this.#burstSpanS;
    let { creditedS } = this;
    this.#sampleCount += count;
    if (creditedS === spanS) {
      this.#meanWeight = Math.min(MEAN_MEMORY_SAMPLES, this.#meanWeight) + count;
      this.meanIntervalS += (spanS - count * this.meanIntervalS) / this.#meanWeight;
    } else {
      const before = this.#likeGapBefore(spanS);
      const wasSteady = before && this.#meanWeight >= STEADY_SAMPLES && before.endedAtS > spanS;
      if (before && (!wasSteady || before.count + 1 >= MIN_RHYTHM_GAPS)) {
        this.#takeAsRhythm(before, spanS);
        creditedS = spanS;
      } else this.#noteGap(before, spanS, creditedS);
    }
    this.burstClosed(creditedS);
    this.#activeS += creditedS;
  }

  #noteGap(before: Gap | undefined, spanS: number, creditedS: number): void {
    const skippedS = spanS - creditedS;
    const isRun =
      before !== undefined && this.#sampleCount - this.burstCount - before.sampleCount <= MAX_RHYTHM_SAMPLES;
    this.#lastGap = {
      ...{ spanS, endedAtS: this.#activeS + creditedS, sampleCount: this.#sampleCount },
      count: 1 + (isRun ? before.count : 0),
      skippedS: skippedS + (isRun ? before.skippedS : 0),
    };
    this.gapCount++;
    this.gapS += skippedS;
    this.gapFound(skippedS, isRun);
  }

  /** The last gap, if it was about as long as this one, with little between them. */
  #likeGapBefore(spanS: number): Gap | undefined {
    const gap = this.#lastGap;
    const isAlike = gap && spanS <= MAX_FIRST_INTERVAL_S && Math.abs(spanS - gap.spanS) <= 0.3 * spanS;
    return isAlike && this.#activeS - gap.endedAtS <= spanS ? gap : undefined;
  }

  /** Such gaps are just a slow stream, so none of them counts. */
  #takeAsRhythm(gap: Gap, spanS: number): void {
    this.#meanWeight = this.#sampleCount - gap.sampleCount;
    this.meanIntervalS = (spanS + this.#activeS - gap.endedAtS) / this.#meanWeight;
    this.gapTakenBack();
    this.#activeS += gap.skippedS;
    this.gapCount -= gap.count;
    this.gapS -= gap.skippedS;
    this.#lastGap = undefined;
  }
}
