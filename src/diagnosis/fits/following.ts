import { isWithinFactor } from '../../gyro/units.js';
import { fitLine, type LineFit, medianOf, POINTS_PER_ERROR } from '../../statistics.js';
import { MAX_DELAY_TICKS, SLICE_S, type Slice } from '../evidence/slice.js';
import { TICK_S } from '../evidence/track.js';

export type Measure = (slice: Slice) => number;

/** How a sensor follows a reference: the wheels, or the device's own angle. */
export interface Following extends LineFit {
  /** The share of the sensor's motion, where the reference moves, that the reference explains: 1 is all of it. */
  readonly match: number;
  /** How far each turned there, whichever way, and in how long. */
  readonly referenceDeg: number;
  readonly signalDeg: number;
  readonly seconds: number;
}

export interface Delay {
  /** Positive where the gyro is late. */
  readonly seconds: number;
  readonly errorS: number;
  /** The delay to compare the sensors at: 0 where it is too unsure. */
  readonly ticks: number;
}

/** From this match on, one sensor follows the other. */
export const GOOD_MATCH = 0.7;
/** A faint signal can match by chance, so it needs more time. */
const FAINT_FACTOR = 0.1;
const MIN_FAINT_S = 2;
/** With a close match, half of this turn will do. */
const CLOSE_MATCH = 0.95;
const MIN_TURN_DEG = 30;
const MIN_TURN_S = 0.75;
const MIN_SIGMAS = 5;

/** Whether a fit rests on enough turning. Either sensor's scale may be wrong, so either's degrees will do. */
export function hasTurned({ referenceDeg, signalDeg, seconds, match }: Following): boolean {
  const leastDeg = match >= CLOSE_MATCH ? MIN_TURN_DEG / 2 : MIN_TURN_DEG;
  return seconds >= MIN_TURN_S && Math.max(referenceDeg, signalDeg) >= leastDeg;
}

export function follows(fit: Following): boolean {
  const size = Math.abs(fit.factor);
  const isLongEnough = size >= FAINT_FACTOR || fit.seconds >= MIN_FAINT_S;
  return hasTurned(fit) && isLongEnough && fit.match >= GOOD_MATCH && size >= MIN_SIGMAS * fit.factorError;
}

const DELAYS = Array.from({ length: 2 * MAX_DELAY_TICKS + 1 }, (_, index) => index - MAX_DELAY_TICKS);
/** Smoothing alone makes one delay fit a little better than another, by up to this share. */
const DELAY_NOISE_SHARE = 0.02;
const MAX_DELAY_ERROR_S = 0.15;

const MIN_ANCHOR_SLICES = 4;
const MAX_USUAL_BIAS_DPS = 5;
/** Enough to hold the line to the sensor's level at rest. */
const ANCHOR_WEIGHT = 1e4;

const ROBUST_ROUNDS = 4;
/** A point this far from the line has half its weight: a share of its own size, plus some usual distances. */
const HALF_WEIGHT_SHARE = 0.15;
const HALF_WEIGHT_DISTANCES = 3;

/** A set of slices and their reference. Those that are not `isActive` show where the sensor rests. */
export class Comparison {
  readonly slices: readonly Slice[];
  private readonly references: number[];
  private readonly isActive: boolean[];
  private readonly anchors: readonly Slice[];
  private readonly originWeight: number;

  constructor(slices: readonly Slice[], reference: Measure, isActive: (slice: Slice) => boolean) {
    this.slices = slices;
    this.isActive = slices.map(isActive);
    const idle = slices.filter((_, i) => !this.isActive[i]);
    const standing = idle.filter(({ wheelDps }) => wheelDps === 0);
    this.anchors = [standing, idle].find(({ length }) => length >= MIN_ANCHOR_SLICES) ?? [];
    const level = this.levelOf(reference);
    this.references = slices.map((slice) => reference(slice) - level);
    this.originWeight = this.anchors.length > 0 ? ANCHOR_WEIGHT : 1;
  }

  follow(signal: Measure): Following {
    const references = this.references;
    const level = this.levelOf(signal);
    const signals = this.slices.map((slice) => signal(slice) - level);
    // With no rest to go by, a steady reading this small may be all bias. Only its changes can then show a factor.
    const mayBeBias = this.anchors.length === 0 && Math.abs(medianOf(signals)) < MAX_USUAL_BIAS_DPS;
    const weights = this.weightsFor(signals);
    const line = fitLine(references, signals, { weights, originWeight: mayBeBias ? 0 : this.originWeight });
    // A ratio of sums is not flattened by a smoothed signal or a noisy reference, as a slope is.
    const sumAlong = (values: readonly number[]): number =>
      values.reduce(
        (sum, value, i) => sum + (this.isActive[i] ? weights[i]! * Math.sign(references[i]!) * value : 0),
        0,
      );
    const fit = this.anchors.length > 0 ? { ...line, factor: sumAlong(signals) / sumAlong(references) || 0 } : line;
    const centre = mayBeBias ? medianOf(signals) : fit.offset;
    const ratios: number[] = [];
    let [missed, signalSum, referenceSum, count] = [0, 0, 0, 0];
    signals.forEach((value, i) => {
      if (!this.isActive[i]) return;
      missed += Math.abs(value - fit.offset - fit.factor * references[i]!);
      signalSum += Math.abs(value - centre);
      ratios.push((value - fit.offset) / references[i]!);
      referenceSum += Math.abs(references[i]!);
      count++;
    });
    // Slices in motion are noisier than those at rest, which must not make the factor look surer than it is.
    const scatter = (missed / referenceSum) * Math.sqrt(POINTS_PER_ERROR / count);
    return {
      ...fit,
      offset: fit.offset + level,
      factorError: Math.max(fit.factorError, scatter),
      // One large slice can make a factor by itself.
      match: isWithinFactor(medianOf(ratios), fit.factor, 2) ? Math.max(0, 1 - missed / signalSum) || 0 : 0,
      referenceDeg: referenceSum * SLICE_S,
      signalDeg: signalSum * SLICE_S,
      seconds: count * SLICE_S,
    };
  }

  /** The sensor's offset, with nothing assumed of it. */
  offsetOf(signal: Measure): LineFit {
    const signals = this.slices.map(signal);
    return fitLine(this.references, signals, { weights: this.weightsFor(signals, 1) });
  }

  /** The delay at which the gyro follows best. `gyro` is its rate with no delay. */
  delay(gyro: Measure): Delay {
    const [references, originWeight] = [this.references, this.originWeight];
    const level = this.levelOf(gyro);
    const offsets = this.slices.map((slice) => gyro(slice) - slice.gyroDps() - level);
    const signals = DELAYS.map((ticks) => {
      const values = new Float64Array(references.length);
      for (let i = 0; i < values.length; i++) values[i] = this.slices[i]!.gyroDps(ticks) + offsets[i]!;
      return values;
    });
    const scan = (weights?: readonly number[]): { shares: number[]; at: number } => {
      // As a share, since a delay at which the gyro shows nothing also leaves nothing unexplained.
      const shares = signals.map((each) => fitLine(references, each, { weights, originWeight }).unexplainedShare);
      return { shares, at: shares.indexOf(Math.min(...shares)) };
    };
    const first = scan();
    const { shares, at } = scan(this.weightsFor([...(signals[first.at] ?? [])]));
    const [before, best = 0, after] = [shares[at - 1], shares[at], shares[at + 1]];
    if (before === undefined || after === undefined) return { seconds: 0, errorS: Infinity, ticks: 0 };
    // The error is how far the delay can move before the fit is worse by two standard errors, halved.
    const activeCount = this.isActive.filter(Boolean).length;
    const limit = best * (1 + DELAY_NOISE_SHARE + 8 / Math.max(1, activeCount));
    const asGood = DELAYS.filter((_, i) => shares[i]! <= limit);
    const ticks = DELAYS[at]! + ((before - after) / (2 * (before - 2 * best + after)) || 0);
    const errorS = ((asGood.at(-1)! - asGood[0]! + 0.5) * TICK_S) / 4;
    return { seconds: ticks * TICK_S, errorS, ticks: errorS < MAX_DELAY_ERROR_S ? ticks : 0 };
  }

  private levelOf(signal: Measure): number {
    return medianOf(this.anchors.map(signal)) || 0;
  }

  /** Weights that leave out wheel slip, knocks and a robot that was picked up. */
  private weightsFor(signals: readonly number[], originWeight = this.originWeight): number[] {
    const [references, isActive] = [this.references, this.isActive];
    let weights = signals.map(() => 1);
    for (let round = 0; round < ROBUST_ROUNDS; round++) {
      const { factor, offset } = fitLine(references, signals, { weights, originWeight });
      const distances = signals.map((signal, i) => Math.abs(signal - offset - factor * references[i]!));
      const usual = HALF_WEIGHT_DISTANCES * (medianOf(distances.filter((_, i) => isActive[i])) || 0);
      weights = distances.map(
        (distance, i) =>
          1 / (1 + ((distance / (usual + HALF_WEIGHT_SHARE * Math.abs(factor * references[i]!))) ** 2 || 0)),
      );
    }
    return weights;
  }
}
