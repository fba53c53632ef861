// A robot that is turned by hand has wheels that stand too. Those turns must not pass for the gyro's level at rest.

import { type Measure, MOVING_DPS, TURNING_DPS } from '../../fits/following.js';
import type { Slice } from '../../signals/signal.js';
import { greatestOf } from '../../statistics.js';

/** A gyro that lags, or a robot that rocks, comes to rest within this many slices of its wheels. */
const EDGE_SLICES = 6;
/** No hand keeps a rate for so many slices. */
const MIN_STEADY_SLICES = 3;

const nearestZero = (ratesDps: readonly number[]): number[] =>
  ratesDps.length > 0 ? [greatestOf(ratesDps, (dps) => -Math.abs(dps))!] : [];

/** The steady rates with which a stop begins and ends, where it has them. */
function levelsOf(stop: readonly Slice[], rate: Measure): number[] {
  return [stop.slice(0, EDGE_SLICES), stop.slice(-EDGE_SLICES)].flatMap((edge) => {
    const ratesDps = edge.map(rate);
    const isSteady = (levelDps: number): boolean =>
      ratesDps.filter((dps) => Math.abs(dps - levelDps) < MOVING_DPS).length >= MIN_STEADY_SLICES;
    return nearestZero(ratesDps).filter(isSteady);
  });
}

/**
 * The slices of these stops in which the gyro is far from every level: the run's that is nearest to zero, and their own
 * stop's, since a gyro that fails may move to a new one.
 */
export function handTurnsIn<Each extends Slice>(stops: readonly Each[][], rate: Measure): Each[] {
  const ownDps = stops.map((stop) => levelsOf(stop, rate));
  const [usualDps] = nearestZero(ownDps.flat());
  if (usualDps === undefined) return [];
  return stops.flatMap((stop, at) =>
    stop.filter((slice) => [usualDps, ...ownDps[at]!].every((dps) => Math.abs(rate(slice) - dps) >= TURNING_DPS)),
  );
}
