import { type LineFit, medianOf, POINTS_PER_ERROR, sumOf, valueAtRank } from '../../statistics.js';
import { SLICE_S, type Slice } from '../evidence/slice.js';
import { MIN_TURN_SHARE } from '../evidence/slice-store.js';
import { Comparison, type Delay, type Following, type Measure } from './following.js';

/** A smaller difference between the wheels, in one slice, may be only their rounding. */
const MIN_TURN_COUNTS = 2.5;
/** A wheel this many times faster than in nine slices of ten has had its count reset or garbled. */
const LEAP_FACTOR = 8;

/** Wheels that move more nearly in step than this cannot be told apart, however small the errors seem. */
const MIN_INDEPENDENCE = 0.02;

/** A change of the rate by this share of the usual turn, within two seconds, is sharp. */
const SHARP_SHARE = 0.5;
const IDLE_SHARE = 0.005;

export const SIDES = ['left', 'right'] as const;
export type Side = (typeof SIDES)[number];

export const speedOf = (side: Side, slice: Slice): number => (side === 'left' ? slice.leftDps : slice.rightDps);
export const isDriving = ({ wheelDps }: Slice): boolean => wheelDps > 0;
const turnOf: Measure = ({ turnDps }) => turnDps;
const driveOf: Measure = ({ driveDps }) => driveDps;

function withoutLeaps(slices: readonly Slice[]): Slice[] {
  const speeds = slices.filter(isDriving).map(({ wheelDps }) => wheelDps);
  const limitDps = LEAP_FACTOR * (valueAtRank(speeds, 0.9 * (speeds.length - 1)) || 0);
  return slices.filter(({ wheelDps }) => wheelDps <= limitDps);
}

/** gyro = left x leftDps - right x rightDps + offset, with a standard error for each. */
export interface WheelFactors {
  readonly left: number;
  readonly right: number;
  readonly leftError: number;
  readonly rightError: number;
}

/** The gyro held against the wheels, over some slices. Each part is worked out when it is first asked for. */
export class WheelFit {
  /** Those with encoders, suspect or not. */
  readonly all: readonly Slice[];
  readonly sound: readonly Slice[];
  private readonly biasDps: number;
  private readonly leastDps: number;
  private readonly turning: Comparison;
  private cachedDelay: Delay | undefined;
  private cachedTurns: Following | undefined;

  /** `biasDps` is the bias in use now. */
  constructor(slices: readonly Slice[], degPerCount: number, biasDps: number) {
    this.all = withoutLeaps(slices);
    this.sound = this.all.filter(({ isSuspect }) => !isSuspect);
    this.biasDps = biasDps;
    this.leastDps = (MIN_TURN_COUNTS * degPerCount) / SLICE_S;
    this.turning = this.compare(this.sound, turnOf);
  }

  /** From the turns' sharp changes alone: on a gentle ramp, slip looks like a delay. */
  get delay(): Delay {
    if (this.cachedDelay) return this.cachedDelay;
    const levelDps = medianOf(this.sound.filter((slice) => !this.isTurning(slice)).map(this.gyroAt(0))) || 0;
    const turning = this.sound.filter((slice) => this.isTurning(slice));
    const usualDps = medianOf(turning.map((slice) => Math.abs(this.gyroAt(0)(slice) - levelDps)));
    const telling = this.sound.filter((slice) => slice.wheelDps === 0 || slice.swingDps >= SHARP_SHARE * usualDps);
    this.cachedDelay = new Comparison(telling, turnOf, (slice) => this.isTurning(slice)).delay(this.gyroAt(0));
    return this.cachedDelay;
  }

  /** The gyro's rate, at the delay that fits best if any does. */
  get gyro(): Measure {
    return this.gyroAt(this.delay.ticks);
  }

  /** The gyro in the wheels' turns. A positive factor is a gyro that counts clockwise. */
  get turns(): Following {
    this.cachedTurns ??= this.turning.follow(this.gyro);
    return this.cachedTurns;
  }

  /** What `turns` would be if one encoder counted the other way. */
  get turnsIfReversed(): Following {
    return this.compare(this.sound, driveOf).follow(this.gyro);
  }

  /** The gyro against even the gentlest curves. */
  get curves(): Following {
    return new Comparison(this.sound, turnOf, isDriving).follow(this.gyro);
  }

  get curvesIfReversed(): Following {
    return new Comparison(this.sound, driveOf, isDriving).follow(this.gyro);
  }

  /** What the gyro reads when the wheels do not turn the robot. */
  get offset(): LineFit {
    return new Comparison(this.sound, turnOf, isDriving).offsetOf(this.gyro);
  }

  /** A factor for each wheel. Where the robot only spins or circles, their errors are large. */
  get factors(): WheelFactors {
    const { gyro } = this;
    const { offset } = this.turns;
    const slices = this.sound.filter(isDriving);
    const product = (first: Measure, second: Measure): number => sumOf(slices, (slice) => first(slice) * second(slice));
    const l: Measure = ({ leftDps }) => leftDps;
    const r: Measure = ({ rightDps }) => -rightDps;
    const g: Measure = (slice) => gyro(slice) - offset;
    const [ll, rr, lr, lg, rg] = [product(l, l), product(r, r), product(l, r), product(l, g), product(r, g)];
    const determinant = ll * rr - lr * lr;
    const [left, right] = [(lg * rr - rg * lr) / determinant, (rg * ll - lg * lr) / determinant];
    const unexplained = Math.max(0, product(g, g) - left * lg - right * rg);
    const variance = (POINTS_PER_ERROR * unexplained) / Math.max(1, slices.length - 2);
    const errorOf = (squares: number): number =>
      determinant > MIN_INDEPENDENCE * ll * rr ? Math.sqrt((variance * squares) / determinant) : Infinity;
    return { left, right, leftError: errorOf(rr), rightError: errorOf(ll) };
  }

  /** The share of the turning that the gyro read soundly. */
  get soundShare(): number {
    const turnedIn = (slices: readonly Slice[]): number =>
      sumOf(slices, (slice) => (this.isTurning(slice) ? Math.abs(slice.turnDps) : 0));
    return turnedIn(this.sound) / turnedIn(this.all);
  }

  /** The wheel that has all but never counted, if one has not. An encoder that rests on an edge flickers. */
  get idleSide(): Side | undefined {
    const [left = 0, right = 0] = SIDES.map((side) => this.travelDeg(side));
    return Math.min(left, right) < IDLE_SHARE * Math.max(left, right) ? (left < right ? 'left' : 'right') : undefined;
  }

  /** Another axis in the wheels' turns. */
  follow(signal: Measure): Following {
    return this.turning.follow(signal);
  }

  isTurning(slice: Slice): boolean {
    return this.isClear(slice.turnDps, slice);
  }

  /** The wheel counts nothing, while the other clearly does. */
  isSilent(side: Side, slice: Slice): boolean {
    return speedOf(side, slice) === 0 && slice.wheelDps >= this.leastDps;
  }

  /** How far a wheel alone would have turned the robot, whichever way. */
  travelDeg(side: Side): number {
    return SLICE_S * sumOf(this.all, (slice) => Math.abs(speedOf(side, slice)));
  }

  private gyroAt(ticks: number): Measure {
    return (slice) => slice.gyroDps(ticks) + slice.biasDps - this.biasDps;
  }

  private isClear(referenceDps: number, { wheelDps }: Slice): boolean {
    return Math.abs(referenceDps) >= Math.max(this.leastDps, MIN_TURN_SHARE * wheelDps);
  }

  /** Where the reference is next to nothing, its rounding would only flatten the fit. */
  private compare(slices: readonly Slice[], reference: Measure): Comparison {
    const isActive = (slice: Slice): boolean => this.isClear(reference(slice), slice);
    return new Comparison(slices, (slice) => (isActive(slice) ? reference(slice) : 0), isActive);
  }
}
