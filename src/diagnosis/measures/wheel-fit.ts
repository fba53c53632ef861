import type { Delay, Following, Measure } from '../../fits/following.js';
import { Reference } from '../../fits/following.js';
import type { Slice } from '../../signals/signal.js';
import { type Signal, SLICE_S } from '../../signals/signal.js';
import { medianOf, POINTS_PER_ERROR, productOf, sumOf, valueAtRank } from '../../statistics.js';
import { bothWays, seconds } from '../../wording.js';
import type { Side, Wheels } from '../robot.js';
import { areSized, SIDES } from '../robot.js';
import { handTurnsIn } from './hand-turns.js';
import { MIN_TURN_SHARE } from './run-slices.js';

/** A smaller difference between the wheels, in one slice, may be only their rounding. */
const MIN_TURN_COUNTS = 2.5;
/** A wheel this many times faster than in nine slices of ten has had its count reset or garbled. */
const LEAP_FACTOR = 8;
/** Wheels that move more nearly in step than this cannot be told apart, however small the errors seem. */
const MIN_INDEPENDENCE = 0.02;
/** A change of the rate by this share of the usual turn, within two seconds, is sharp. */
const SHARP_SHARE = 0.5;
const SWING_TICKS = [-20, -15, -10, -5, 0, 5, 10, 15, 20];
const IDLE_SHARE = 0.005;
/** The latest turns, by which a cured fault is told from one that lasts. */
const LATEST_TURN_DEG = 120;
/** The latest turns are held against the rest just before them, since a gyro that fails may move to a new level. */
const LATEST_REST_SLICES = 12;

export interface WheelSlice extends Slice, Readonly<Record<Side, number>> {
  /** Clockwise; and what that would be if one encoder counted the other way. */
  readonly turnDps: number;
  readonly driveDps: number;
  /** Both wheels' speeds together, whichever way. */
  readonly wheelDps: number;
  /** The gyro was neither held, clipped nor wild. */
  readonly isSound: boolean;
}

export function wheelSlice({ tick, startS, endS }: Slice, left: number, right: number, isSound: boolean): WheelSlice {
  const wheelDps = Math.abs(left) + Math.abs(right);
  return { tick, startS, endS, left, right, turnDps: left - right, driveDps: left + right, wheelDps, isSound };
}

export const isDriving = ({ wheelDps }: WheelSlice): boolean => wheelDps > 0;
const isStanding = ({ wheelDps }: WheelSlice): boolean => wheelDps === 0;

/** How far a measure of these slices comes to, whichever way. */
export const degreesIn = <Each extends Slice>(slices: readonly Each[], measure: Measure<Each>): number =>
  SLICE_S * sumOf(slices, (slice) => Math.abs(measure(slice)));

/** gyro = left x the left wheel - right x the right wheel + offset, with a standard error for each. */
export type WheelFactors = Readonly<Record<Side | `${Side}Error`, number>>;

/** The gyro held against the wheels, over some slices. Each part is worked out when it is first asked for. */
export class WheelFit {
  readonly wheels: Wheels;
  readonly all: readonly WheelSlice[];
  /** Those to be fitted: the gyro was sound, and the robot was not turned by hand. */
  readonly sound: readonly WheelSlice[];
  readonly rate: Signal;
  /** By their ticks. */
  readonly #byHand: ReadonlySet<number>;
  readonly #leastDps: number;
  #delay: Delay | undefined;
  #turns: Following | undefined;
  #latest: WheelFit | undefined;

  /** A part of another fit is told that one's turns by hand, since its own stops are cut up. */
  constructor(slices: readonly WheelSlice[], wheels: Wheels, rate: Signal, byHand?: ReadonlySet<number>) {
    const speeds = slices.filter(isDriving).map(({ wheelDps }) => wheelDps);
    const limitDps = LEAP_FACTOR * (valueAtRank(speeds, 0.9 * (speeds.length - 1)) || 0);
    this.wheels = wheels;
    this.all = slices.filter(({ wheelDps }) => wheelDps <= limitDps);
    const sound = this.all.filter(({ isSound }) => isSound);
    this.#byHand = byHand ?? new Set(handTurnsIn(sound, isStanding, rate.rate).map(({ tick }) => tick));
    this.sound = sound.filter(({ tick }) => !this.#byHand.has(tick));
    this.rate = rate;
    this.#leastDps = (MIN_TURN_COUNTS * wheels.degPerCount) / SLICE_S;
  }

  /** From the turns' sharp changes alone: on a gentle ramp, slip looks like a delay. */
  get delay(): Delay {
    if (this.#delay) return this.#delay;
    const [signal, isActive] = [this.rate, this.isTurning];
    const levelDps = medianOf(this.sound.filter((slice) => !isActive(slice)).map(signal.rate)) || 0;
    const usualDps = medianOf(this.sound.filter(isActive).map((slice) => Math.abs(signal.rate(slice) - levelDps)));
    const telling = this.sound.filter((slice) => {
      const rates = SWING_TICKS.map((ticks) => signal.rateLater(slice, ticks));
      return isStanding(slice) || Math.max(...rates) - Math.min(...rates) >= SHARP_SHARE * usualDps;
    });
    this.#delay = new Reference(telling, ({ turnDps }) => turnDps, { isActive, isStanding }).delayOf(signal);
    return this.#delay;
  }

  /** The gyro's rate, at the delay that fits best if any does. */
  readonly gyro: Measure = (slice) => this.rate.rateLater(slice, this.delay.ticks);

  /** The gyro in the wheels' turns. A positive factor is a gyro that counts clockwise. */
  get turns(): Following {
    this.#turns ??= this.clear('turnDps').follow(this.gyro);
    return this.#turns;
  }

  /** A factor for each wheel. Where the robot only spins or circles, their errors are large. */
  get factors(): WheelFactors {
    const slices = this.sound.filter(isDriving);
    const [l, r] = [slices.map(({ left }) => left), slices.map(({ right }) => -right)];
    const g = slices.map((slice) => this.gyro(slice) - this.turns.offset);
    const [ll, rr, lr, lg, rg] = [productOf(l, l), productOf(r, r), productOf(l, r), productOf(l, g), productOf(r, g)];
    const determinant = ll * rr - lr * lr;
    const [left, right] = [(lg * rr - rg * lr) / determinant, (rg * ll - lg * lr) / determinant];
    const unexplained = Math.max(0, productOf(g, g) - left * lg - right * rg);
    const variance = (POINTS_PER_ERROR * unexplained) / Math.max(1, slices.length - 2);
    const errorOf = (squares: number): number =>
      determinant > MIN_INDEPENDENCE * ll * rr ? Math.sqrt((variance * squares) / determinant) : Infinity;
    return { left, right, leftError: errorOf(rr), rightError: errorOf(ll) };
  }

  /** The wheel that has all but never counted, if one has not. An encoder that rests on an edge flickers. */
  get idleSide(): Side | undefined {
    return this.slowerSide(IDLE_SHARE);
  }

  /** The fit of the latest turns alone, if there were more before them. */
  latest(): WheelFit | undefined {
    let deg = 0;
    const from = this.all.findLastIndex((slice) => {
      if (this.isTurning(slice)) deg += Math.abs(slice.turnDps) * SLICE_S;
      return deg >= LATEST_TURN_DEG;
    });
    const earlier = this.all.slice(0, Math.max(0, from));
    if (this.#latest || !earlier.some(this.isTurning)) return this.#latest;
    const rests = earlier.filter((slice) => isStanding(slice) && !this.#byHand.has(slice.tick));
    this.#latest = this.over([...rests.slice(-LATEST_REST_SLICES), ...this.all.slice(from)]);
    return this.#latest;
  }

  over(slices: readonly WheelSlice[]): WheelFit {
    return new WheelFit(slices, this.wheels, this.rate, this.#byHand);
  }

  /** With each wheel's way times its own factor. */
  scaled({ left, right }: Readonly<Record<Side, number>>): WheelFit {
    return this.over(this.all.map((slice) => wheelSlice(slice, left * slice.left, right * slice.right, slice.isSound)));
  }

  /** The one that has gone less than this share of the other's way, if one has. */
  slowerSide(share: number): Side | undefined {
    const [left = 0, right = 0] = SIDES.map((side) => degreesIn(this.all, (slice) => slice[side]));
    return Math.min(left, right) < share * Math.max(left, right) ? (left < right ? 'left' : 'right') : undefined;
  }

  /** The turns that stand out. Where the reference is next to nothing, its rounding would only flatten the fit. */
  clear(key: 'turnDps' | 'driveDps', slices = this.sound, share = MIN_TURN_SHARE): Reference<WheelSlice> {
    const isActive = (slice: WheelSlice): boolean => this.#isClear(slice[key], slice, share);
    return new Reference(slices, (slice) => (isActive(slice) ? slice[key] : 0), { isActive, isStanding });
  }

  /** Even the gentlest curves. */
  curves(key: 'turnDps' | 'driveDps'): Reference<WheelSlice> {
    return new Reference(this.sound, (slice) => slice[key], { isActive: isDriving, isStanding });
  }

  readonly isTurning = (slice: WheelSlice): boolean => this.#isClear(slice.turnDps, slice, MIN_TURN_SHARE);

  /** The wheel counts nothing, while the other clearly does. */
  isSilent(side: Side, slice: WheelSlice): boolean {
    return slice[side] === 0 && slice.wheelDps >= this.#leastDps;
  }

  /** Says how far the wheels turned the robot; or for how long, where their sizes are not known. */
  turnedText(turns: Following): string {
    const extent = areSized(this.wheels) ? bothWays(turns.referenceDeg) : `for ${seconds(turns.seconds)}`;
    return `${this.wheels.name === 'the wheels' ? 'The wheels turned the robot' : 'The odometry turned'} ${extent}`;
  }

  #isClear(dps: number, { wheelDps }: WheelSlice, share: number): boolean {
    return Math.abs(dps) >= Math.max(this.#leastDps, share * wheelDps);
  }
}
