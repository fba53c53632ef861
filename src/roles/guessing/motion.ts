import type { Following } from '../../fits/following.js';
import { followSeries } from '../../fits/following.js';
import { headingDeg } from '../../gyro/quaternion.js';
import type { Role } from '../../protocol/role.js';
import type { Channel } from '../../protocol/values.js';
import { Bins } from '../../signals/bins.js';
import type { Column, Survey } from '../../signals/survey.js';
import { secondsPer } from '../../units.js';

/** Units lie far apart, so a loose fit tells them. */
const MIN_UNIT_MATCH = 0.35;

/** What the other fields of a stream can be held against. */
export interface Motion {
  readonly survey: Survey;
  readonly bins: Bins;
  /** The gyro's rate in each bin, in any unit. Empty without a gyro. */
  readonly turning: readonly number[];
  /** Undefined where the gyro's unit is not known. */
  readonly dpsPerUnit: number | undefined;
}

/** What may tell a stream's time. */
export interface TimeSigns {
  /** The stated rate, and the field that comes at it. */
  readonly hz: number | undefined;
  readonly paced: Channel | undefined;
  /** The clock's field, and how that is read. */
  readonly clock: Channel | undefined;
  readonly time: Pick<Role, 'unit' | 'scale'> | undefined;
  readonly isTimed: boolean;
}

/** By the stated rate, else by the device's clock, else by when the packets came. */
export function binsOf(survey: Survey, { hz, paced, clock, time, isTimed }: TimeSigns): Bins {
  if (hz && paced) return new Bins(survey, { channel: paced, hz });
  if (!clock) return new Bins(survey, isTimed ? 'arrival' : undefined);
  return new Bins(survey, { channel: clock, scaleS: (secondsPer(time?.unit ?? clock.unit) ?? 1) * (time?.scale ?? 1) });
}

/** The headings of a quaternion's w, x, y and z. */
export function headingsDeg([w, x, y, z]: readonly Column[]): Column {
  const values = z!.values.map((value, at) => headingDeg(w!.values[at]!, x!.values[at]!, y!.values[at]!, value));
  return { values, packets: z!.packets };
}

/** How one account of a turn follows another, if it does at least this well. A steady turn shows their ratio too. */
export function turnFit(
  references: readonly number[],
  signals: readonly number[],
  { binS }: Bins,
  minMatch = MIN_UNIT_MATCH,
): Following | undefined {
  const fit = followSeries(references, signals, binS);
  return fit && fit.match >= minMatch ? fit : undefined;
}
