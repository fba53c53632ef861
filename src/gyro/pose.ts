import { DEGREES_PER_RADIAN } from '../units.js';

const MAX_PATH_POINTS = 4000;
const FIRST_SPACING_M = 0.01;
const MAX_OFF_ANCHOR_DEG = 5;

/** Dead reckoning. x is to the right of the first heading, y along it; heading is clockwise. */
export class Pose {
  xM = 0;
  yM = 0;
  headingDeg = 0;
  distanceM = 0;
  pointCount = 1;
  private spacingM = FIRST_SPACING_M;
  private sincePointM = 0;
  /** Sine and cosine are slow, so they are computed for a nearby direction, and corrected with a Taylor series. */
  private anchorDeg = 0;
  private sine = 0;
  private cosine = 1;

  /** `path` is x, y, x, y, ... A long drive is thinned out, so that all of it stays. */
  constructor(readonly path = new Float64Array(2 * MAX_PATH_POINTS)) {}

  /** Goes forward along an arc that turns by `turnDeg`. */
  move(forwardM: number, turnDeg: number): void {
    const directionDeg = this.headingDeg + turnDeg / 2;
    this.headingDeg += turnDeg;
    if (Math.abs(this.headingDeg) > 180) this.headingDeg -= 360 * Math.round(this.headingDeg / 360);
    if (forwardM === 0) return;
    if (Math.abs(directionDeg - this.anchorDeg) > MAX_OFF_ANCHOR_DEG) this.anchorAt(directionDeg);
    const offRad = (directionDeg - this.anchorDeg) * (1 / DEGREES_PER_RADIAN);
    const along = forwardM * (1 - (offRad * offRad) / 2);
    const across = forwardM * offRad * (1 - (offRad * offRad) / 6);
    this.xM += along * this.sine + across * this.cosine;
    this.yM += along * this.cosine - across * this.sine;
    this.distanceM += Math.abs(forwardM);
    this.sincePointM += Math.abs(forwardM);
    if (this.sincePointM >= this.spacingM) this.addPoint();
  }

  /** Swaps left and right in all of the path so far. */
  mirror(): void {
    this.xM = -this.xM;
    this.headingDeg = -this.headingDeg;
    for (let i = 0; i < this.pointCount; i++) this.path[2 * i]! *= -1;
  }

  copy(): Pose {
    const path = this.path.slice();
    return Object.assign(new Pose(path), this, { path });
  }

  private anchorAt(deg: number): void {
    this.anchorDeg = deg;
    this.sine = Math.sin(deg / DEGREES_PER_RADIAN);
    this.cosine = Math.cos(deg / DEGREES_PER_RADIAN);
  }

  private addPoint(): void {
    if (this.pointCount === MAX_PATH_POINTS) {
      this.pointCount /= 2;
      for (let i = 1; i < this.pointCount; i++) this.path.copyWithin(2 * i, 4 * i, 4 * i + 2);
      this.spacingM *= 2;
    }
    this.path[2 * this.pointCount] = this.xM;
    this.path[2 * this.pointCount++ + 1] = this.yM;
    this.sincePointM = 0;
  }
}
