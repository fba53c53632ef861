import type { Window } from '../../gyro/windows.js';
import { keepLargest } from './bounded-lists.js';
import { SLICE_S, type Slice } from './slice.js';

/** A device's filter may put its angle this far ahead of its rate, or behind it. */
const SLACK_TICKS = 6;
const SLACK_SHARE = 0.3;
/** Tilting by one degree moves the heading of a sensor that is not level by up to this much. */
const TILT_SHARE = 0.6;
/** Further from level than about 50°, a heading leaps by geometry alone. */
const MIN_UPRIGHT = 0.64;
/** Without gravity to go by, a sensor that has just tilted by this much may be anywhere. */
const MAX_RECENT_TILT_DEG = 45;
const TILT_MEMORY_S = 10;
const MIN_EXCESS_DPS = 4;
/** A filter needs this long to find its first heading. */
const SETTLING_S = 1.5;
const MIN_STALL_DPS = 10;
const MAX_KEPT = 64;

/** A stretch in which the device's own angle and its rate went apart. */
class Divergence {
  seconds = 0;
  ownDeg = 0;
  rateDeg = 0;
  /** How far the angle went beyond anything that the rates allow. */
  excessDeg = 0;

  constructor(readonly timeS: number) {}

  add(slice: Slice, excessDps: number): this {
    this.seconds += SLICE_S;
    this.ownDeg += slice.ownDps * SLICE_S;
    this.rateDeg += slice.gyroDps() * SLICE_S;
    this.excessDeg += excessDps * SLICE_S;
    return this;
  }
}

/** Divergences of one kind: the largest that have ended, and any that goes on. */
class Divergences {
  private readonly ended: Divergence[] = [];
  private open: Divergence | undefined;

  get all(): readonly Divergence[] {
    return this.open ? [...this.ended, this.open] : this.ended;
  }

  /** An excess of 0, or one the other way, ends a divergence. */
  add(slice: Slice, excessDps: number): void {
    if (this.open && !(excessDps * this.open.excessDeg > 0)) {
      keepLargest(this.ended, this.open, MAX_KEPT, ({ excessDeg }) => Math.abs(excessDeg));
      this.open = undefined;
    }
    if (excessDps !== 0) this.open = (this.open ?? new Divergence(slice.timeS)).add(slice, excessDps);
  }
}

/** Holds a device's own angle against its rate, slice by slice. */
export class HeadingWatch {
  /** The angle moved, and the rate did not. */
  readonly leaps = new Divergences();
  /** The rate turned, and the angle stood exactly still. */
  readonly stalls = new Divergences();
  watchedS = 0;
  /** How far the angle usually strays beyond the rates in a slice. */
  noiseDeg = 0;
  /** Positive where the angle and the rate count the same way. */
  private agreement = 0;
  private isLevel: boolean | undefined;
  private xTiltDeg = 0;
  private yTiltDeg = 0;

  addWindow({ gravity }: Window): void {
    this.isLevel = gravity && Math.abs(gravity.direction[2]) >= MIN_UPRIGHT;
  }

  add(slice: Slice): void {
    const { ownDps } = slice;
    const gyroDps = slice.gyroDps();
    const isWatched = this.staysLevel(slice) && slice.timeS >= SETTLING_S;
    const excessDps = isWatched && !slice.isSuspect ? this.excessDps(slice) : 0;
    if (isWatched) this.watchedS += SLICE_S;
    if (excessDps === 0)
      this.agreement += Math.sign(ownDps * gyroDps) * Math.min(Math.abs(ownDps), Math.abs(gyroDps)) ** 2;
    // A leap must not raise the bar that it is judged by.
    this.noiseDeg += (Math.min(Math.abs(excessDps) * SLICE_S, 2 * this.noiseDeg + 0.5) - this.noiseDeg) * 0.02;
    this.leaps.add(slice, Math.abs(excessDps) < MIN_EXCESS_DPS ? 0 : excessDps);
    this.stalls.add(slice, ownDps === 0 && Math.abs(gyroDps) >= MIN_STALL_DPS ? Math.abs(gyroDps) : 0);
  }

  private staysLevel({ xDps, yDps }: Slice): boolean {
    const kept = 1 - SLICE_S / TILT_MEMORY_S;
    this.xTiltDeg = kept * this.xTiltDeg + (xDps || 0) * SLICE_S;
    this.yTiltDeg = kept * this.yTiltDeg + (yDps || 0) * SLICE_S;
    const hasTilted = this.xTiltDeg ** 2 + this.yTiltDeg ** 2 > MAX_RECENT_TILT_DEG ** 2;
    return this.isLevel !== false && !hasTilted;
  }

  /** How much faster the angle moved than any of the rates around it allows. */
  private excessDps(slice: Slice): number {
    // Until a turn has shown which way the two count, either will do.
    const sign = Math.abs(this.agreement) < 100 ? 0 : Math.sign(this.agreement);
    let lowDps = 0;
    let highDps = 0;
    for (let delay = -SLACK_TICKS; delay <= SLACK_TICKS; delay += 2) {
      const dps = slice.gyroDps(delay);
      lowDps = Math.min(lowDps, sign === 0 ? -Math.abs(dps) : sign * dps);
      highDps = Math.max(highDps, sign === 0 ? Math.abs(dps) : sign * dps);
    }
    const tiltDps = TILT_SHARE * (Math.sqrt(slice.xDps ** 2 + slice.yDps ** 2) || 0);
    const aboveDps = slice.ownDps - (1 + SLACK_SHARE) * highDps - tiltDps;
    const belowDps = slice.ownDps - (1 + SLACK_SHARE) * lowDps + tiltDps;
    return Math.max(0, aboveDps) + Math.min(0, belowDps);
  }
}
