import { Episodes } from '../signals/spans.js';
import type { Resolution } from './resolution.js';
import type { Sample } from './sample.js';

/** Clipped readings may differ in their last bits. */
const FLAT_SHARE = 2e-4;
const MIN_RUN_UPDATES = 3;
/** A smooth peak creeps up to its top. A clipped one runs into it, by many times what the top varies. */
const MIN_CORNER = 5;
/** The natural logarithm of the odds against so many equal values by chance. */
const MIN_LOG_ODDS = 9;
const MIN_HEIGHT_STEPS = 20;

/** Watches one end of a reading's range for a flat top. It needs no unit, and no knowledge of the sensor. */
export class FlatTop {
  /** The furthest that two samples in a row have got, in the reading's unit. */
  reading: number;
  /** How far that is from the level at rest. */
  height = 0;
  readonly episodes = new Episodes();
  /** How many samples in a row are at the top now. */
  private runCount = 0;
  private previous: number;
  private sampleCount = 0;
  private longestCount = 0;
  private beyondCount = 0;
  private cornerSum = 0;
  private previousChange = 0;

  /** `sign` is 1 for the upper end, -1 for the lower. */
  constructor(private readonly sign: 1 | -1) {
    this.reading = this.previous = -sign * Infinity;
  }

  isClipped({ step, usualRepeatCount, isNoisy }: Resolution): boolean {
    const corner = this.cornerSum / this.episodes.count / Math.max(step, FLAT_SHARE * this.height);
    const logOdds = (this.sampleCount / usualRepeatCount - 1) * Math.log(corner);
    return (
      isNoisy &&
      this.height >= MIN_HEIGHT_STEPS * step &&
      this.longestCount >= Math.floor(MIN_RUN_UPDATES * usualRepeatCount) &&
      this.beyondCount <= this.sampleCount / 4 &&
      corner >= MIN_CORNER &&
      logOdds >= MIN_LOG_ODDS
    );
  }

  add(sample: Sample, resolution: Resolution): void {
    if (this.sign * (sample.reading - this.reading) < -FLAT_SHARE * this.height) this.runCount = 0;
    else this.reach(sample, resolution);
    this.previous = sample.reading;
    this.previousChange = resolution.change;
  }

  private reach({ reading, bias: level, signalS: timeS, intervalS }: Sample, { change }: Resolution): void {
    const { sign } = this;
    const slack = FLAT_SHARE * this.height;
    if (sign * (reading - this.reading) <= slack) {
      this.count(timeS, intervalS, change);
    } else if (sign * (this.previous - this.reading) > slack) {
      this.raise(sign * Math.min(sign * reading, sign * this.previous), level);
      if (Math.abs(change) <= FLAT_SHARE * this.height) {
        this.count(timeS - intervalS, intervalS, this.previousChange);
        this.count(timeS, intervalS, 0);
      }
    } else {
      // One sample alone may be a spike.
      this.beyondCount++;
      this.runCount = 0;
    }
  }

  private raise(reading: number, level: number): void {
    this.reading = reading;
    this.height = Math.max(0, this.sign * (reading - level));
    this.episodes.clear();
    this.runCount = this.sampleCount = this.longestCount = this.beyondCount = this.cornerSum = 0;
  }

  private count(timeS: number, intervalS: number, change: number): void {
    if (this.runCount++ === 0) {
      this.episodes.isOn = false;
      this.cornerSum += Math.abs(change);
    }
    this.episodes.add(true, timeS, intervalS);
    this.sampleCount++;
    this.longestCount = Math.max(this.longestCount, this.runCount);
  }
}
