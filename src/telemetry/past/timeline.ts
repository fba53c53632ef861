import { MAX_CHANNELS } from '../../protocol/limits.js';
import type { Channel } from '../../protocol/values.js';
import type { Monitor, MonitorListener } from '../monitor.js';
import type { Note } from '../notes.js';
import type { PacketUpdate } from '../packet-update.js';
import type { TimedRows } from '../timed-rows.js';
import { History } from './history.js';
import { bucketOf, Series } from './series.js';

/** A file with no clock at all is plotted as if its packets came at this interval. */
const NOMINAL_INTERVAL_S = 0.02;

function newTracked(): Record<'rate' | 'angle' | 'wheelAngle' | 'left' | 'right', Series> {
  return { rate: new Series(), angle: new Series(), wheelAngle: new Series(), left: new Series(), right: new Series() };
}

/** The past that the screen shows: scrollback, and every value over time. */
export class Timeline implements MonitorListener {
  readonly history = new History();
  /** What the trackers work out, in degrees and counts. */
  tracked = newTracked();
  /** The time of the newest values. */
  endS = 0;
  readonly #isTimed: boolean;
  /** By channel index. */
  readonly #fields = Array<Series | undefined>(MAX_CHANNELS).fill(undefined);
  #bucket = 0;
  #trackedBucket = 0;
  #packetCount = 0;
  #replayedCount = 0;

  constructor(monitor: Monitor) {
    this.#isTimed = monitor.options.source.timed;
    monitor.listen(this);
  }

  /** Undefined until a value has come. */
  seriesOf(channel: Channel): Series | undefined {
    return this.#fields[channel.index];
  }

  rows(rows: TimedRows): void {
    this.history.add(rows);
  }

  packet(update: PacketUpdate): void {
    const { readings } = update;
    const endS = this.#timeOf(update, ++this.#packetCount);
    if (endS !== this.endS) this.#moveTo(endS);
    const fields = this.#fields;
    for (let i = 0; i < readings.length; i++) {
      const { index, last } = readings[i]!;
      (fields[index] ?? this.#startSeries(index)).add(last);
    }
    this.#addTracked(update);
  }

  gyroChanged(): void {
    this.tracked = newTracked();
    this.#trackedBucket = this.#replayedCount = 0;
  }

  replayed(update: PacketUpdate): void {
    this.#advanceTracked(bucketOf(this.#timeOf(update, ++this.#replayedCount)));
    this.#addTracked(update);
  }

  #timeOf({ timeS }: PacketUpdate, packetCount: number): number {
    return timeS > 0 || this.#isTimed ? timeS : packetCount * NOMINAL_INTERVAL_S;
  }

  #advanceTracked(bucket: number): void {
    if (bucket <= this.#trackedBucket) return;
    this.#trackedBucket = bucket;
    for (const series of Object.values(this.tracked)) series.advance(bucket);
  }

  #addTracked({ sample, leftCounts, rightCounts }: PacketUpdate): void {
    const { tracked } = this;
    if (!Number.isNaN(leftCounts)) tracked.left.add(leftCounts);
    if (!Number.isNaN(rightCounts)) tracked.right.add(rightCounts);
    if (sample === undefined) return;
    if (sample.hasRate === true) tracked.rate.add(sample.rateDps);
    tracked.angle.add(sample.angleDeg);
    if (sample.hasWheels === true) tracked.wheelAngle.add(sample.wheelAngleDeg);
  }

  note({ kind, text }: Note, timeS: number): void {
    this.history.addNote(kind, text, timeS);
  }

  profileChanged(): void {
    this.#fields.fill(undefined);
    this.history.forgetTypes();
  }

  #startSeries(index: number): Series {
    const series = new Series(this.#bucket);
    this.#fields[index] = series;
    return series;
  }

  #moveTo(endS: number): void {
    this.endS = endS;
    this.#advanceTracked(bucketOf(endS));
    if (bucketOf(endS) <= this.#bucket) return;
    this.#bucket = bucketOf(endS);
    for (const series of this.#fields) series?.advance(this.#bucket);
  }
}
