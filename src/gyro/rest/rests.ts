import { sumOf } from '../../statistics.js';
import type { GyroSample } from '../sample.js';
import { secondsOf, type Window } from '../windows.js';
import {
  isSameLevel,
  MAX_BIAS_DPS,
  MAX_UNVOUCHED_DPS,
  nearestToBias,
  quietAmong,
  STEADY_TURN_DPS,
  VIBRATION_DPS,
} from './rules.js';

/** A warming sensor's bias moves no faster and no further than this. */
const MAX_WANDER_DPS_PER_S = 0.2;
const MAX_WANDER_DPS = 8;

/** Which windows were rest, judged against the whole run. */
export class Rests {
  /** Those whose levels one bias can explain, if it may wander. */
  readonly wandering: readonly Window[];
  /** The run's quietest steady rate, where that is too large to be taken for a bias. */
  readonly doubtfulDps: number | undefined;
  private readonly biasDps: number;

  /** `stepDps` is the reading's resolution. An analog gyro's unknown offset can be far larger than a digital one's. */
  constructor(steady: readonly Window[], last: GyroSample, stepDps: number, { isAnalog }: { isAnalog: boolean }) {
    const { biasDps, calibrated } = last;
    this.biasDps = biasDps;
    const quiet = quietAmong(steady, biasDps, stepDps).filter(
      ({ hasWheels, deviationDps }) => hasWheels || deviationDps <= VIBRATION_DPS,
    );
    const lowest = nearestToBias(quiet, biasDps);
    const levelDps = (lowest?.meanDps ?? biasDps) - biasDps;
    const vouchedDps = calibrated ? MAX_BIAS_DPS : Infinity;
    const limitDps = lowest?.hasWheels ? vouchedDps : isAnalog ? MAX_BIAS_DPS : MAX_UNVOUCHED_DPS;
    this.doubtfulDps = Math.abs(levelDps) > limitDps ? levelDps : undefined;
    const mayHaveWandered = ({ meanDps, startS }: Window): boolean =>
      Math.abs(meanDps - lowest!.meanDps) <=
      STEADY_TURN_DPS + Math.min(MAX_WANDER_DPS, MAX_WANDER_DPS_PER_S * Math.abs(startS - lowest!.startS));
    this.wandering = this.doubtfulDps === undefined ? quiet.filter(mayHaveWandered) : [];
  }

  /** Those from a time on, at one level. */
  since(timeS: number): Window[] {
    const windows = this.wandering.filter(({ startS }) => startS >= timeS);
    const lowest = nearestToBias(windows, this.biasDps);
    return windows.filter(({ meanDps, deviationDps, count, hasWheels }) => {
      const offDps = meanDps - lowest!.meanDps;
      return isSameLevel(offDps, deviationDps, count) || (hasWheels && Math.abs(offDps) <= STEADY_TURN_DPS);
    });
  }
}

export function noiseOf(windows: readonly Window[]): number {
  return Math.sqrt(sumOf(windows, ({ deviationDps }) => deviationDps ** 2) / windows.length);
}

export interface PooledRate {
  readonly dps: number;
  /** One standard error. */
  readonly errorDps: number;
  readonly seconds: number;
}

/** The mean of a rate over rests, however short and scattered they are. */
export function pool(windows: readonly Window[], rateOf: (window: Window) => number): PooledRate {
  const seconds = secondsOf(windows);
  const dps = sumOf(windows, (window) => rateOf(window) * (window.endS - window.startS)) / seconds;
  const scatter = sumOf(windows, (window) => (rateOf(window) - dps) ** 2) / Math.max(1, windows.length - 1);
  // A few windows can agree by chance, but no mean is surer than its samples' noise allows.
  const whiteDps = noiseOf(windows) / Math.sqrt(sumOf(windows, ({ count }) => count));
  return { dps, errorDps: Math.max(whiteDps, Math.sqrt(scatter / windows.length)), seconds };
}
