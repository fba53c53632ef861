import type { GyroSample } from '../../gyro/sample.js';
import { keepLargest } from './bounded-lists.js';
import type { Resolution } from './resolution.js';

const MIN_HOLD_S = 0.15;
const MIN_HOLD_SAMPLES = 5;
/** A hold is this many times longer than a value usually lasts. */
const UNUSUAL_FACTOR = 5;
const MAX_HOLDS = 64;

/** A stretch in which the reading did not change at all, and what the other sensors saw meanwhile. */
export class Hold {
  startS = 0;
  seconds = 0;
  reading = 0;
  /** Less the bias, here and in the samples on each side. `beforeDps` is NaN at the start, `afterDps` while it lasts. */
  dps = 0;
  beforeDps = Number.NaN;
  afterDps = Number.NaN;
  /** The gyro was at a known end of its range, or paused, so the hold has a cause. */
  isExplained = false;
  /** Clockwise. NaN without encoders. */
  wheelDeg = 0;
  /** The longest that both wheels stood. */
  wheelsStillS = 0;
  /** NaN without an angle of the device's own. */
  ownDeg = 0;
}

/** Finds where the reading stands exactly still for longer than it usually does. */
export class HoldFinder {
  /** The reading is in a hold, and not merely resting at zero. */
  isSuspect = false;
  private readonly ended: Hold[] = [];
  private hold = new Hold();
  private isLong = false;
  private lastDps = Number.NaN;
  private stillS = 0;

  get holds(): readonly Hold[] {
    return this.isLong ? [...this.ended, this.hold] : this.ended;
  }

  add(sample: GyroSample, resolution: Resolution): void {
    const dps = sample.sensedDps - sample.biasDps;
    if (resolution.repeatCount > 1 && sample.isAfterBreak === false) {
      this.extend(sample, resolution);
      return;
    }
    if (this.isLong === true) this.end(dps);
    const hold = this.hold;
    hold.startS = sample.timeS;
    hold.reading = sample.reading;
    hold.dps = dps;
    hold.beforeDps = this.lastDps;
    hold.seconds = hold.wheelDeg = hold.wheelsStillS = hold.ownDeg = this.stillS = 0;
    this.lastDps = dps;
  }

  private extend(sample: GyroSample, { repeatCount, usualRepeatCount }: Resolution): void {
    const hold = this.hold;
    const isDriving = sample.leftCounts !== 0 || sample.rightCounts !== 0;
    hold.seconds = sample.timeS - hold.startS + sample.intervalS;
    hold.wheelDeg +=
      sample.hasWheels === true ? (sample.leftCounts - sample.rightCounts) * sample.degPerCount : Number.NaN;
    hold.ownDeg += sample.ownTurnDeg;
    hold.isExplained = sample.saturated || sample.railed || sample.frozen;
    this.stillS = isDriving || sample.hasWheels === false ? 0 : this.stillS + sample.stepS;
    if (this.stillS > hold.wheelsStillS) hold.wheelsStillS = this.stillS;
    this.isLong =
      hold.seconds >= MIN_HOLD_S && repeatCount >= Math.max(MIN_HOLD_SAMPLES, UNUSUAL_FACTOR * usualRepeatCount);
    // Many devices send exactly zero at rest.
    this.isSuspect = this.isLong && (hold.reading !== 0 || Math.abs(hold.wheelDeg) > 5 || Math.abs(hold.ownDeg) > 5);
  }

  private end(afterDps: number): void {
    this.hold.afterDps = afterDps;
    // A rest is a long hold too, so holds in motion go first.
    const sizeOf = ({ seconds, dps, wheelDeg, ownDeg }: Hold): number =>
      seconds * (0.01 + Math.abs(dps)) + Math.abs(wheelDeg || ownDeg || 0);
    keepLargest(this.ended, this.hold, MAX_HOLDS, sizeOf);
    this.hold = new Hold();
    this.isLong = this.isSuspect = false;
  }
}
