import type { Hold, HoldFinder } from '../../events/holds.js';
import type { Spike } from '../../events/spikes.js';
import { lengthOf, type Span, SpanSet } from '../../signals/spans.js';
import { TICK_S } from '../../signals/track.js';
import type { Gyro, Robot } from '../robot.js';

// The gyro's events, in degrees as its role now reads them.

const MIN_SPIKE_DPS = 15;
/** With samples further apart than this, a real turn can fit between two, so only a far greater leap counts. */
export const MAX_SPIKE_INTERVAL_S = 0.12;
export const MIN_SLOW_SPIKE_DPS = 400;
/** Many devices send exactly zero at rest, so such a hold is in doubt only beside this turn. */
const MIN_DOUBTED_DEG = 5;
/** Another sensor's steps are spread out, and reach this far into a hold. */
const HOLD_EDGE_S = 2 * TICK_S;

export interface GyroSpike extends Spike {
  readonly leapDps: number;
  /** What it adds to the rate's sum. */
  readonly deg: number;
}

/** `gain` raises the limit. */
export function spikesOf({ record, dpsPerUnit }: Gyro, gain = 1): GyroSpike[] {
  const leastDps = record.last.intervalS > MAX_SPIKE_INTERVAL_S ? MIN_SLOW_SPIKE_DPS : gain * MIN_SPIKE_DPS;
  return record.spikes.spikes
    .filter(({ leap }) => Math.abs(leap * dpsPerUnit) > leastDps)
    .map((spike) => ({ ...spike, leapDps: spike.leap * dpsPerUnit, deg: spike.excess * dpsPerUnit }));
}

export interface GyroHold<Extra = unknown> extends Hold<Extra> {
  readonly seconds: number;
  /** Less the bias. */
  readonly dps: number;
  readonly beforeDps: number;
  readonly afterDps: number;
  /** What the wheels and the device's own angle turned meanwhile; NaN without them. */
  readonly wheelDeg: number;
  readonly ownDeg: number;
}

export function holdsOf<Extra>({ holds }: HoldFinder<Extra>, { gyro, wheels }: Robot): GyroHold<Extra>[] {
  const dpsOf = (reading: number): number => reading * gyro.dpsPerUnit - gyro.record.last.biasDps;
  return holds.map((hold) => {
    const inner = { startS: hold.startS + HOLD_EDGE_S, endS: hold.endS - HOLD_EDGE_S };
    const [wheelDeg, ownDeg] = [wheels?.turn, gyro.angle].map((signal) =>
      signal?.over(inner) === 0 ? 0 : (signal?.over(hold) ?? Number.NaN),
    ) as [number, number];
    const rates = { dps: dpsOf(hold.reading), beforeDps: dpsOf(hold.before), afterDps: dpsOf(hold.after) };
    return { ...hold, ...rates, seconds: lengthOf(hold), wheelDeg, ownDeg };
  });
}

export function clippedSpansOf({ record: { tops, resolution, saturated } }: Gyro): Span[] {
  return [...tops.flatMap((top) => (top.isClipped(resolution) ? top.episodes.spans : [])), ...saturated.spans];
}

/** Where the rate was held, clipped or wild, whether or not that comes to a finding. */
export function suspectSpansOf(gyro: Gyro, holds: readonly GyroHold[]): SpanSet {
  const isDoubted = ({ reading, wheelDeg, ownDeg }: GyroHold): boolean =>
    reading !== 0 || [wheelDeg, ownDeg].some((deg) => Math.abs(deg) > MIN_DOUBTED_DEG);
  return new SpanSet([...holds.filter(isDoubted), ...spikesOf(gyro), ...clippedSpansOf(gyro)], 3 * TICK_S);
}
