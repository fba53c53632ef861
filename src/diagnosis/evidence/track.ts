export const TICK_S = 0.05;
/** A ring of this many ticks: more than the longest step, and what a slice reaches over. */
const RING_TICKS = 256;

/** A running total, resampled at even ticks, so that sensors with their own pace can be compared. */
export class Track {
  total = 0;
  lastS = 0;
  private readonly totals = new Float64Array(RING_TICKS);
  private nextTick = 1;

  /** Spreads a step evenly over the time since the last. */
  add(timeS: number, step: number): void {
    for (let tickS = this.nextTick * TICK_S; tickS <= timeS; tickS = ++this.nextTick * TICK_S)
      this.totals[this.nextTick & (RING_TICKS - 1)] = this.total + (step * (tickS - this.lastS)) / (timeS - this.lastS);
    this.total += step;
    this.lastS = timeS;
  }

  /** Valid for the last few seconds. Later than the last step, it is the total so far. */
  at(tick: number): number {
    return tick >= this.nextTick ? this.total : this.totals[Math.max(0, tick) & (RING_TICKS - 1)]!;
  }

  between(fromTick: number, toTick: number): number {
    return this.at(toTick) - this.at(fromTick);
  }
}

/** A total that stands for longer than this has stopped, and is not waiting for its next update. */
export const MAX_HOLD_S = 1.2;
/** An update may come this many times later than usual. */
const LATE_FACTOR = 2.5;

/** The track of a total that is held between updates. Each step is spread back to the update before it. */
export class HeldTrack {
  readonly track = new Track();
  /** The usual time between updates. */
  holdS = 0;
  private changedS = -Infinity;
  private changeCount = 0;

  add(timeS: number, stepS: number, step: number): void {
    const { track } = this;
    if (step === 0) {
      if (timeS - MAX_HOLD_S > track.lastS) track.add(timeS - MAX_HOLD_S, 0);
      return;
    }
    const sinceS = timeS - this.changedS;
    this.changedS = timeS;
    const usualS = Math.max(this.holdS, stepS);
    if (sinceS > LATE_FACTOR * usualS && timeS - usualS > track.lastS) track.add(timeS - usualS, 0);
    track.add(timeS, step);
    if (sinceS <= MAX_HOLD_S) this.holdS += (sinceS - this.holdS) / Math.min(++this.changeCount, 50);
  }
}
