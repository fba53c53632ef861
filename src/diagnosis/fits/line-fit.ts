import { medianOf } from '../../gyro/statistics.js';

/** signal = factor x reference + offset */
export interface LineFit {
  readonly factor: number;
  readonly offset: number;
  /** Standard errors. They are infinite where the points cannot tell the two apart. */
  readonly factorError: number;
  readonly offsetError: number;
  /** Of the signal's variance. */
  readonly unexplainedShare: number;
}

/** Neighbouring slices share their errors, so about this many count as one point. */
const POINTS_PER_ERROR = 3;
const ROBUST_ROUNDS = 4;
/** A point this far from the line has half its weight: a share of its own size, plus some usual distances. */
const HALF_WEIGHT_SHARE = 0.15;
const HALF_WEIGHT_DISTANCES = 3;

/** Weighted least squares. `originWeight` counts the origin as so many points. */
export function fitLine(
  references: readonly number[],
  signals: ArrayLike<number>,
  weights: readonly number[],
  originWeight: number,
): LineFit {
  let total = originWeight;
  let x = 0;
  let y = 0;
  let xx = 0;
  let xy = 0;
  let yy = 0;
  for (let i = 0; i < signals.length; i++) {
    const weight = weights[i]!;
    const reference = references[i]!;
    const signal = signals[i]!;
    total += weight;
    x += weight * reference;
    y += weight * signal;
    xx += weight * reference * reference;
    xy += weight * reference * signal;
    yy += weight * signal * signal;
  }
  const spread = Math.max(0, xx - (x * x) / total);
  const factor = spread > 0 ? (xy - (x * y) / total) / spread : 0;
  const squares = Math.max(0, yy - (y * y) / total - factor * factor * spread);
  const variance = (POINTS_PER_ERROR * squares) / Math.max(1, total - originWeight - 2);
  return {
    factor,
    offset: (y - factor * x) / total,
    factorError: spread > 0 ? Math.sqrt(variance / spread) : Infinity,
    offsetError: spread > 0 ? Math.sqrt((variance * xx) / total / spread) : Infinity,
    unexplainedShare: squares > 0 ? squares / (squares + factor * factor * spread) : Number(factor === 0),
  };
}

/** Weights that leave out wheel slip, knocks and a robot that was picked up. `isActive` marks the points in motion. */
export function robustWeights(
  references: readonly number[],
  signals: readonly number[],
  isActive: readonly boolean[],
  originWeight: number,
): number[] {
  let weights = signals.map(() => 1);
  for (let round = 0; round < ROBUST_ROUNDS; round++) {
    const { factor, offset } = fitLine(references, signals, weights, originWeight);
    const distances = signals.map((signal, i) => Math.abs(signal - offset - factor * references[i]!));
    const usual = HALF_WEIGHT_DISTANCES * (medianOf(distances.filter((_, i) => isActive[i])) || 0);
    weights = distances.map(
      (distance, i) =>
        1 / (1 + ((distance / (usual + HALF_WEIGHT_SHARE * Math.abs(factor * references[i]!))) ** 2 || 0)),
    );
  }
  return weights;
}
