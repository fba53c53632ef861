import { fieldsOf } from '../../protocol/describe.js';
import type { Channel } from '../../protocol/values.js';
import type { GyroTracker } from '../trackers/gyro-tracker.js';
import type { RowRange } from './history.js';

/** A field that is rarer than one row in this many gives fewer samples. */
const MAX_ROWS_PER_SAMPLE = 16;
/** Samples from before a pause this many intervals long are of another stretch. */
const GAP_INTERVALS = 20;
const MIN_GAP_S = 0.5;

export interface FieldSamples {
  readonly values: Float64Array;
  /** Not finite where the rows have no times. */
  readonly rateHz: number;
}

/** A field's latest values, one by one, decoded again from the scrollback. */
export function latestSamples(rows: RowRange, channel: Channel, count: number, gyro: GyroTracker): FieldSamples {
  const values: number[] = [];
  let [newestS, oldestS] = [Number.NaN, Number.NaN];
  const firstId = Math.max(rows.firstId, rows.endId - MAX_ROWS_PER_SAMPLE * count);
  for (let id = rows.endId - 1; id >= firstId && values.length < count; id--) {
    const row = rows.row(id);
    const isOwn = row.origin === channel.catalog.origin;
    const value = isOwn ? fieldsOf(row).find((field) => field.channel === channel)?.value : undefined;
    if (typeof value !== 'number' || !Number.isFinite(value)) continue;
    const intervalS = (newestS - oldestS) / (values.length - 1);
    if (values.length > 8 && oldestS - row.timeS > Math.max(MIN_GAP_S, GAP_INTERVALS * intervalS)) break;
    if (values.push(value) === 1) newestS = row.timeS;
    oldestS = row.timeS;
  }
  // The device's clock is steadier than the times of arrival.
  const { packet, catalog } = gyro.source?.channel ?? {};
  const isOnClock =
    gyro.hasOwnClock && packet === channel.packet && catalog === channel.catalog && gyro.sampleCount > 1;
  const rateHz = isOnClock ? 1 / gyro.integrator.meanIntervalS : (values.length - 1) / (newestS - oldestS);
  return { values: Float64Array.from(values.reverse()), rateHz };
}
