import { meanOf } from '../statistics.js';
import { GYRO_MODELS, type GyroModel, NEUTRAL_FACTOR } from './sensor.js';

export interface ScaleResult {
  /** How much too high the gyro reads. */
  readonly errorPercent: number;
  readonly factor: number;
  /** Sensors whose sensitivity explains the error better than a trim does. */
  readonly otherModels: readonly GyroModel[];
}

const MODEL_FIT = 0.05;
/** Parts of one model differ by about this much. */
const TRIM_RANGE = 0.1;

/** `measuredDeg` are turns of `trueDeg` each, in either direction. `model` is what the gyro is taken to be. */
export function scaleResult(
  measuredDeg: readonly number[],
  trueDeg: number,
  oldFactor: number,
  model?: GyroModel,
): ScaleResult {
  const ratio = meanOf(measuredDeg.map(Math.abs)) / Math.abs(trueDeg);
  const gain = (ratio * NEUTRAL_FACTOR) / oldFactor;
  const fits = (other: GyroModel): boolean =>
    model !== undefined && Math.abs((gain * model.millivoltsPerDps) / other.millivoltsPerDps - 1) <= MODEL_FIT;
  const isBeyondTrim = Math.abs(gain - 1) > TRIM_RANGE && Math.abs(ratio - 1) > TRIM_RANGE;
  return {
    errorPercent: (ratio - 1) * 100,
    factor: Math.round(oldFactor / ratio),
    otherModels: isBeyondTrim ? GYRO_MODELS.filter(fits) : [],
  };
}
