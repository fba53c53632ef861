import type { Span } from '../signals/spans.js';
import { lengthOf, secondsOf } from '../signals/spans.js';
import { sumOf } from '../statistics.js';

/** Of the sensor's other two axes. */
export interface OtherAxes {
  readonly xDps: number;
  readonly yDps: number;
  /** Of the one that moved more. */
  readonly deviationDps: number;
}

export interface Gravity {
  /** Of the mean acceleration, as a unit vector. */
  readonly direction: readonly [x: number, y: number, z: number];
  /** The acceleration's deviation, over its mean. */
  readonly shakeShare: number;
}

/** Half a second or so of samples, summed up. */
export interface Window extends Span {
  readonly firstSample: number;
  readonly count: number;
  readonly meanDps: number;
  readonly deviationDps: number;
  /** The deviation as told by steps between neighbours, which slow motion does not add to. */
  readonly jitterDps: number;
  readonly crossingCount: number;
  readonly turnDeg: number;
  /** Of the device's own angle; NaN without one. */
  readonly ownTurnDeg: number;
  readonly frozen: boolean;
  readonly saturated: boolean;
  /** The bias in use at its end. */
  readonly biasDps: number;
  readonly otherAxes: OtherAxes | undefined;
  /** Undefined also for an acceleration that has had gravity taken out. */
  readonly gravity: Gravity | undefined;
  readonly temperature: number;
}

/** A window in which no wheel turned. */
export interface StandingWindow extends Window {
  /** Wheels would have shown it if the robot drove. */
  readonly hasWheels: boolean;
}

export const isNext = (window: Window, before: Window): boolean =>
  before.firstSample + before.count === window.firstSample && before.endS === window.startS;

export function noiseOf(windows: readonly Window[]): number {
  return Math.sqrt(sumOf(windows, ({ deviationDps }) => deviationDps ** 2) / windows.length);
}

export interface PooledRate {
  readonly dps: number;
  /** One standard error. */
  readonly errorDps: number;
  readonly seconds: number;
}

/** The mean of a rate over windows, however short and scattered they are. */
export function pool(windows: readonly Window[], rateOf = ({ meanDps }: Window): number => meanDps): PooledRate {
  const seconds = secondsOf(windows);
  const dps = sumOf(windows, (window) => rateOf(window) * lengthOf(window)) / seconds;
  const scatter = sumOf(windows, (window) => (rateOf(window) - dps) ** 2) / Math.max(1, windows.length - 1);
  // A few windows can agree by chance, but no mean is surer than its samples' noise allows.
  const whiteDps = noiseOf(windows) / Math.sqrt(sumOf(windows, ({ count }) => count));
  return { dps, errorDps: Math.max(whiteDps, Math.sqrt(scatter / windows.length)), seconds };
}
