import type { PageTest } from './kept.js';
import { PAGE_S, Pages } from './kept.js';

export const TICK_S = 0.05;
export const PAGE_TICKS = Math.round(PAGE_S / TICK_S);

export const tickAt = (timeS: number): number => Math.round(timeS / TICK_S);

/** A number for each tick, which is NaN until it is set. */
export const tickPages = (): Pages<Float32Array> =>
  new Pages<Float32Array>((dropped = new Float32Array(PAGE_TICKS)) => dropped.fill(Number.NaN));

/** How much of a quantity came about in each tick of the run's clock, so that sensors with their own pace can be compared. */
export class Track {
  /** Up to here its steps have been laid out. NaN before the first. */
  protected laidS = Number.NaN;
  /** The tick that is being filled, and its sum so far. */
  protected tick = -1;
  private sum = 0;
  private readonly pages = tickPages();
  private page: Float32Array = new Float32Array(0);
  private readIndex = -1;
  private readPage: Float32Array | undefined;

  get hasBegun(): boolean {
    return this.tick >= 0;
  }

  /** Spreads a step evenly over the time since the last. NaN says that nothing is known of that time. */
  add(timeS: number, step: number): void {
    if (this.tick < 0) this.begin(timeS);
    if (timeS >= (this.tick + 1) * TICK_S) this.spread(timeS, step / (timeS - this.laidS));
    else this.sum += step;
    if (timeS > this.laidS) this.laidS = timeS;
  }

  /** NaN where it is not known, or no longer kept. Before the run, it is as in its first tick. */
  private stepAt(tick: number): number {
    if (tick >= this.tick) return tick === this.tick ? this.sum : this.stepBeyond(tick);
    const index = Math.floor(Math.max(0, tick) / PAGE_TICKS);
    if (index !== this.readIndex || this.readPage === undefined) this.readPage = this.pages.at(index);
    this.readIndex = index;
    return this.readPage === undefined ? Number.NaN : this.readPage[Math.max(0, tick) - index * PAGE_TICKS]!;
  }

  between(fromTick: number, toTick: number): number {
    const page = this.readPage;
    const offset = this.readIndex * PAGE_TICKS;
    let sum = 0;
    if (page !== undefined && fromTick >= offset && toTick <= Math.min(this.tick, offset + PAGE_TICKS))
      for (let at = fromTick - offset; at < toTick - offset; at++) sum += page[at]!;
    else for (let tick = fromTick; tick < toTick && !Number.isNaN(sum); tick++) sum += this.stepAt(tick);
    return sum;
  }

  /** Fills `steps` with one for each tick from `fromTick` on. */
  readSteps(fromTick: number, steps: Float64Array): void {
    const at = fromTick % PAGE_TICKS;
    const isInPage = fromTick >= 0 && at + steps.length <= PAGE_TICKS && fromTick + steps.length <= this.tick;
    const page = isInPage ? this.pages.at(Math.floor(fromTick / PAGE_TICKS)) : undefined;
    if (page !== undefined) steps.set(page.subarray(at, at + steps.length));
    else for (let i = 0; i < steps.length; i++) steps[i] = this.stepAt(fromTick + i);
  }

  thin(isKept: PageTest): void {
    this.pages.thin(isKept);
    this.readPage = undefined;
  }

  /** The quantity has turned out to be this many times what it was taken for. */
  rescale(factor: number): void {
    this.sum *= factor;
    for (const page of this.pages.all) page.set(page.map((step) => step * factor));
  }

  protected stepBeyond(_tick: number): number {
    return Number.NaN;
  }

  private begin(timeS: number): void {
    this.tick = Math.floor(timeS / TICK_S);
    this.laidS = timeS;
    this.page = this.pages.open(Math.floor(this.tick / PAGE_TICKS));
  }

  private spread(timeS: number, perS: number): void {
    for (let endS = (this.tick + 1) * TICK_S; endS <= timeS; endS = (this.tick + 1) * TICK_S) {
      this.page[this.tick++ % PAGE_TICKS] = this.sum + perS * (endS - this.laidS);
      if (this.tick % PAGE_TICKS === 0) this.turnPage();
      this.sum = 0;
      this.laidS = endS;
    }
    this.sum = timeS > this.laidS ? perS * (timeS - this.laidS) : 0;
  }

  private turnPage(): void {
    this.page = this.pages.open(this.tick / PAGE_TICKS);
    this.readPage = undefined;
  }
}

/** A total that stands for longer than this has stopped, and is not waiting for its next update. */
export const MAX_HOLD_S = 1.2;
/** An update may come this many times later than usual. */
const LATE_FACTOR = 2.5;
/** A sender that has said nothing for this long, and for three of its intervals, has fallen silent. */
const MIN_SILENCE_S = 0.3;
const INTERVAL_DECAY = 0.9;

/** The track of a total that is held between updates. Each step is spread back to the update before it. */
export class HeldTrack extends Track {
  /** The usual time between changes. */
  holdS = 0;
  /** Where it is false, no news means no change. */
  mayFallSilent = false;
  private seenS = Number.NaN;
  private isInterrupted = false;
  private lastStepS = 0;
  private intervalS = 0;
  private changedS = -Infinity;
  private changeCount = 0;

  override add(timeS: number, step: number): void {
    const stepS = timeS - this.seenS;
    // One long wait is no measure of its pace.
    const paceS = Math.min(stepS, this.lastStepS) || 0;
    if (stepS !== 0) this.lastStepS = stepS;
    if (Number.isNaN(step) || this.isInterrupted === true || !(stepS <= this.patienceS)) this.skipTo(timeS);
    else if (step !== 0) this.change(timeS, step, Math.min(MAX_HOLD_S, Math.max(paceS, this.holdS)));
    else if (timeS - this.laidS > 2 * MAX_HOLD_S) super.add(timeS - MAX_HOLD_S, 0);
    if (this.mayFallSilent === true)
      this.intervalS = Math.max(Math.min(stepS || 0, 1), INTERVAL_DECAY * this.intervalS);
    this.seenS = timeS;
  }

  /** Its next step does not follow on from the last. */
  interrupt(): void {
    this.isInterrupted = true;
  }

  protected override stepBeyond(tick: number): number {
    return tick * TICK_S <= this.seenS + this.patienceS ? 0 : Number.NaN;
  }

  private get patienceS(): number {
    return this.mayFallSilent === true ? Math.max(MIN_SILENCE_S, 3 * this.intervalS) : Infinity;
  }

  private skipTo(timeS: number): void {
    const step = this.hasBegun ? Number.NaN : 0;
    if (this.hasBegun) super.add(this.seenS, 0);
    super.add(timeS, step);
    this.isInterrupted = false;
  }

  private change(timeS: number, step: number, usualS: number): void {
    const sinceS = timeS - this.changedS;
    this.changedS = timeS;
    if (sinceS > LATE_FACTOR * usualS && timeS - usualS > this.laidS) super.add(timeS - usualS, 0);
    super.add(timeS, step);
    if (sinceS <= MAX_HOLD_S) this.holdS += (sinceS - this.holdS) / Math.min(++this.changeCount, 50);
  }
}
