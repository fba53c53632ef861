import type { Window } from '../../gyro/windows.js';

/** Slower than this, an axis may only be showing its bias. */
const MIN_TURN_DPS = 8;
/** Gravity that strays further than about 25° from where it began shows a real tilt. */
const MIN_STEADY_COSINE = 0.9;

/** How far a sum has got from end to end. */
class Travel {
  private sumDeg = 0;
  private lowDeg = 0;
  private highDeg = 0;

  get deg(): number {
    return this.highDeg - this.lowDeg;
  }

  add(dps: number, seconds: number): void {
    if (Math.abs(dps) >= MIN_TURN_DPS) this.sumDeg += dps * seconds;
    this.lowDeg = Math.min(this.lowDeg, this.sumDeg);
    this.highDeg = Math.max(this.highDeg, this.sumDeg);
  }
}

/** How far each axis has turned, for a sensor with nothing else to be held against. */
export class AxisTravel {
  readonly own = new Travel();
  readonly others = [new Travel(), new Travel()] as const;
  /** Undefined without an accelerometer. */
  hasTilted: boolean | undefined;
  /** How long the other axes have shown motion. */
  othersMovedS = 0;
  private firstGravity: readonly number[] | undefined;
  private tiltedCount = 0;

  add({ startS, endS, meanDps, biasDps, otherAxes, gravity }: Window): void {
    if (otherAxes === undefined) return;
    const seconds = endS - startS;
    this.own.add(meanDps - biasDps, seconds);
    // A reading that never changes is an offset, however large.
    if (otherAxes.deviationDps > 0) {
      this.others[0].add(otherAxes.xDps, seconds);
      this.others[1].add(otherAxes.yDps, seconds);
    }
    if (otherAxes.deviationDps > 0.5) this.othersMovedS += seconds;
    if (gravity === undefined) return;
    this.firstGravity ??= gravity.direction;
    const cosine = gravity.direction.reduce((sum, part, axis) => sum + part * this.firstGravity![axis]!, 0);
    if (cosine < MIN_STEADY_COSINE) this.tiltedCount++;
    this.hasTilted = this.tiltedCount > 2;
  }
}
