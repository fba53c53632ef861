import type { Rescaling } from '../../gyro/windows.js';
import { fieldsOf } from '../../protocol/describe.js';
import type { Origin } from '../../protocol/origin.js';
import { SOLE_ORIGIN } from '../../protocol/origin.js';
import type { Row } from '../../protocol/rows.js';
import type { Channel } from '../../protocol/values.js';
import { MADE_UP_INTERVAL_S } from '../../signals/signal-clock.js';
import type { Monitor } from '../monitor.js';
import type { MonitorListener } from '../monitor-listener.js';
import type { Note } from '../notes.js';
import type { PacketUpdate } from '../packet-update.js';
import type { TimedRows } from '../timed-rows.js';
import { History } from './history.js';
import { bucketOf, FieldSeries, Series } from './series.js';

function newTracked(): Record<'rate' | 'angle' | 'left' | 'right', Series> {
  return { rate: new Series(), angle: new Series(), left: new Series(), right: new Series() };
}

/** The past that the screen shows: scrollback, and every value over time. */
export class Timeline implements MonitorListener {
  readonly history = new History();
  /** What the trackers work out, in degrees and counts. */
  tracked = newTracked();
  /** The time of the newest values. */
  endS = 0;
  readonly #monitor: Monitor;
  /** By origin. */
  readonly #fields: (FieldSeries | undefined)[];
  #bucket = 0;
  #trackedBucket = 0;
  #packetCount = 0;
  #replayedCount = 0;

  constructor(monitor: Monitor) {
    this.#monitor = monitor;
    this.#fields = Array(2 * monitor.streams.length).fill(undefined);
    monitor.listen(this);
  }

  /** Undefined until a value has come. */
  seriesOf(channel: Channel): Series | undefined {
    return this.#fields[channel.catalog.origin.index]?.all[channel.index];
  }

  rows(rows: TimedRows): void {
    this.history.add(rows);
    if (rows.batch.origin.isSent) for (const row of rows) this.#addSent(row);
  }

  packet(update: PacketUpdate): void {
    this.#packetCount++;
    if (update.timeS !== this.endS || update.timeS === 0) this.#moveTo(this.#timeOf(update, this.#packetCount));
    const fields = this.#fields[update.origin.index] ?? this.#startFields(update.origin);
    fields.addAll(update.readings);
    if (update.computed.length > 0) fields.addAll(update.computed);
    this.#addTracked(update);
  }

  #addSent(row: Row): void {
    const fields = this.#fields[row.origin.index] ?? this.#startFields(row.origin);
    for (const { channel, value } of fieldsOf(row)) {
      if (row.timeS > this.endS) this.#moveTo(row.timeS);
      if (typeof value === 'number') fields.add(channel.index, value);
    }
  }

  gyroChanged(): void {
    this.tracked = newTracked();
    this.#trackedBucket = this.#replayedCount = 0;
  }

  gyroRescaled({ rate, shown }: Rescaling): void {
    this.tracked.rate.rescale(rate);
    this.tracked.angle.rescale(shown);
  }

  replayed(update: PacketUpdate): void {
    this.#advanceTracked(bucketOf(this.#timeOf(update, ++this.#replayedCount)));
    this.#addTracked(update);
  }

  #timeOf({ timeS }: PacketUpdate, packetCount: number): number {
    return timeS > 0 || this.#monitor.clock.isTimed ? timeS : packetCount * MADE_UP_INTERVAL_S;
  }

  #advanceTracked(bucket: number): void {
    if (bucket <= this.#trackedBucket) return;
    this.#trackedBucket = bucket;
    for (const series of Object.values(this.tracked)) series.advance(bucket);
  }

  #addTracked({ sample, leftMotion, rightMotion }: PacketUpdate): void {
    const { tracked } = this;
    if (!Number.isNaN(leftMotion)) tracked.left.add(leftMotion);
    if (!Number.isNaN(rightMotion)) tracked.right.add(rightMotion);
    if (sample === undefined) return;
    if (sample.hasRate === true) tracked.rate.add(sample.rateDps);
    tracked.angle.add(sample.angleDeg);
  }

  note({ kind, text, streamIndex }: Note, timeS: number): void {
    this.history.addNote(kind, text, timeS, this.#monitor.streams[streamIndex ?? -1]?.catalog.origin ?? SOLE_ORIGIN);
  }

  profileChanged(origin: Origin): void {
    this.#fields[origin.index] = undefined;
    this.history.forgetTypes(origin);
  }

  #startFields({ index: originIndex, streamIndex }: Origin): FieldSeries {
    this.#fields[originIndex] = new FieldSeries((index, open) => {
      const channel = this.#monitor.streams[streamIndex]!.catalog.channels[index];
      return new Series(this.#bucket, { isHeld: channel?.topic?.holdS !== undefined, open });
    });
    return this.#fields[originIndex];
  }

  #moveTo(endS: number): void {
    this.endS = endS;
    this.#advanceTracked(bucketOf(endS));
    if (bucketOf(endS) <= this.#bucket) return;
    this.#bucket = bucketOf(endS);
    for (const fields of this.#fields) for (const series of fields?.all ?? []) series?.advance(this.#bucket);
  }
}
