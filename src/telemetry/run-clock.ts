import type { Binding, BoundRoles } from '../roles/binding.js';
import { CLOCK_TOLERANCE_S, StampClock } from '../signals/stamp-clock.js';

/** The one clock of rows, plots and findings: when a row arrived or, in a file, the logger's or the device's own. */
export class RunClock {
  /** The time of the row being read. In a file without times it stays 0 until the device tells its own. */
  nowS = 0;
  /** Such a file is read up to this much of the device's time. */
  limitS = Infinity;
  /** What the file's stamps read at time zero. */
  zeroStampS: number | undefined;
  /** False for a file of raw bytes, which says nothing of when they came. */
  readonly isTimed: boolean;
  #hz: number | undefined;
  #elapsed = new StampClock(CLOCK_TOLERANCE_S);
  #time: Binding | undefined;
  #logTime: Binding | undefined;
  #logStartS: number | undefined;
  #packetCount = 0;
  /** At a stated rate, the samples that have come and that the gyro has not counted. */
  #missedCount = 0;

  constructor({ isTimed }: { isTimed: boolean }) {
    this.isTimed = isTimed;
  }

  get isPastLimit(): boolean {
    return this.nowS >= this.limitS && !this.isTimed;
  }

  setArrival(arrivalS: number): void {
    if (this.isTimed) this.nowS = arrivalS;
  }

  bind({ bindings: { time, logTime }, hz }: BoundRoles): void {
    this.#logTime = logTime;
    this.#hz = hz;
    if (time && !time.readsAs(this.#time)) this.#elapsed.useClock(CLOCK_TOLERANCE_S, time.clockSpec);
    this.#time = time;
  }

  /** Moves on by one packet. A stated rate is the gyro's where there is one, else the packets'. */
  advance(gyroSampleCount: number): void {
    if (this.isTimed === false) this.#advanceOnDevice(gyroSampleCount);
  }

  #advanceOnDevice(gyroSampleCount: number): void {
    if (this.#logTime?.isFresh) {
      this.#logStartS ??= this.#logTime.scaled - this.nowS;
      this.zeroStampS = this.#logStartS;
      this.nowS = Math.max(this.nowS, this.#logTime.scaled - this.#logStartS);
    } else if (this.#hz) {
      this.nowS = (gyroSampleCount > 0 ? gyroSampleCount + this.#missedCount : this.#packetCount) / this.#hz;
      this.#packetCount++;
    } else if (this.#time?.isFresh) {
      this.#elapsed.stamp(this.#time.scaled);
      this.zeroStampS ??= this.#time.scaled - this.nowS;
      this.nowS = Math.max(this.nowS, this.#elapsed.activeS + this.#elapsed.gapS);
    }
  }

  /** The rows so far are to be timed again. */
  rewind(): void {
    this.nowS = 0;
    this.zeroStampS = undefined;
    this.#packetCount = this.#missedCount = 0;
    this.#elapsed = new StampClock(CLOCK_TOLERANCE_S);
    this.#elapsed.useClock(CLOCK_TOLERANCE_S, this.#time?.clockSpec);
  }

  /** Another gyro is counted from here on, which has had this many samples. */
  countFrom(gyroSampleCount: number): void {
    this.#missedCount = Math.max(0, Math.round(this.nowS * (this.#hz ?? 0)) + 1 - gyroSampleCount);
  }

  /** The device's clock starts over. */
  interrupt(): void {
    this.#elapsed.forgetClock();
  }
}
