// A robot that is turned by hand has wheels that stand too. Those turns must not pass for the gyro's level at rest.

import { type Measure, MOVING_DPS, TURNING_DPS } from '../../fits/following.js';
import type { Slice } from '../../signals/signal.js';
import { greatestOf, runsOf } from '../../statistics.js';

/** A rate that holds for this many slices in a row is a level. */
const STEADY_SLICES = 3;
/** Rest is looked for at the ends of a stop, since in its middle a hand may just cancel the bias. */
const END_SLICES = 6;

/** The rates that these slices keep for a while. */
function levelsIn(slices: readonly Slice[], rate: Measure): number[] {
  const ratesDps = slices.map(rate);
  return ratesDps.filter((dps, at) => {
    const next = ratesDps.slice(at, at + STEADY_SLICES);
    return next.length === STEADY_SLICES && next.every((other) => Math.abs(other - dps) < MOVING_DPS);
  });
}

/**
 * The slices in which the wheels stand, and the gyro is far from its level at rest: the steady rate nearest to zero.
 * A gyro that fails may move to a new level, but it then keeps that as the robot stops or drives off.
 */
export function handTurnsIn<Each extends Slice>(
  slices: readonly Each[],
  isStanding: (slice: Each) => boolean,
  rate: Measure,
): Each[] {
  const runs = runsOf(slices, (slice, before) => isStanding(slice) === isStanding(before));
  const isStop = (run: readonly Each[]): boolean => isStanding(run[0]!);
  const ends = runs.filter(isStop).flatMap((stop) => [stop.slice(0, END_SLICES), stop.slice(-END_SLICES)]);
  const restDps = greatestOf(
    ends.flatMap((end) => levelsIn(end, rate)),
    (dps) => -Math.abs(dps),
  );
  if (restDps === undefined) return [];
  return runs.flatMap((run, at) => {
    if (!isStop(run)) return [];
    const edges = [
      { driving: runs[at - 1]?.slice(-STEADY_SLICES), standing: run[0]! },
      { driving: runs[at + 1]?.slice(0, STEADY_SLICES), standing: run.at(-1)! },
    ];
    const keptDps = edges.flatMap(({ driving = [], standing }) =>
      levelsIn(driving, rate).filter((dps) => Math.abs(rate(standing) - dps) < MOVING_DPS),
    );
    return run.filter((slice) => [restDps, ...keptDps].every((dps) => Math.abs(rate(slice) - dps) >= TURNING_DPS));
  });
}
