import type { StreamEvent, StreamSink } from '../../link/stream.js';
import { asBuffer } from '../../protocol/bytes.js';
import type { RecordingHeader } from '../format.js';
import { CHANNELS, EVENT_CHANNEL, fromLogTime, SENT_CHANNEL } from '../format.js';
import { DamageReport } from './damage-report.js';
import type { Description } from './description.js';
import { isProfileText, readDescription } from './description.js';
import { FileWindow } from './file-window.js';
import { readFormat1 } from './format-1.js';
import { readFormat2 } from './format-2.js';
import type { Message } from './records.js';

export type RecordedItem =
  | { readonly kind: 'received' | 'sent'; readonly timeS: number; readonly bytes: Uint8Array }
  | { readonly kind: 'event'; readonly timeS: number; readonly event: StreamEvent };

export function deliver(item: RecordedItem, sink: StreamSink): void {
  if (item.kind === 'event') sink.event(item.event, item.timeS);
  else sink[item.kind](item.bytes, item.timeS);
}

/** Undefined for bytes that are no event. One of a type that came after this release is passed on, and ignored. */
function eventIn(data: Uint8Array): StreamEvent | undefined {
  try {
    const event = JSON.parse(asBuffer(data).toString()) as Record<string, unknown>;
    const isText = (value: unknown): boolean => typeof value === 'string';
    const checks: Readonly<Record<string, () => boolean>> = {
      marker: () => isText(event.label),
      link: () => isText(event.detail),
      damage: () => isText(event.detail),
      baud: () => isText(event.state) && Number.isFinite(event.baud) && Number.isFinite(event.capacityBytesPerS),
      profile: () => isText(event.source),
      detect: () => (event.candidates as unknown[]).every(isProfileText),
      roles: () => Object.values(event.settings as object).every(isText),
    };
    const type = String(event.type);
    const isWhole = isText(event.type) && (!Object.hasOwn(checks, type) || checks[type]!());
    return isWhole ? (event as StreamEvent) : undefined;
  } catch {
    return undefined;
  }
}

/** Reads a recording from its start, in bounded memory. It goes on past damage, and says where that was. */
export class RecordingReader {
  readonly header: RecordingHeader;
  readBytes = 0;
  readonly #file: FileWindow;
  readonly #description: Description;
  readonly #items: Iterator<RecordedItem, undefined>;
  readonly #damage = new DamageReport();
  /** The number that the next message of each channel should have. Unknown after a loss. */
  #sequences = new Map(CHANNELS.map(({ id }) => [id, 0]));
  #cutWarning: string | undefined;
  #lastS = 0;

  constructor(path: string) {
    this.#file = new FileWindow(path);
    try {
      this.#description = readDescription(this.#file);
    } catch (error) {
      this.close();
      throw error;
    }
    this.header = this.#description.header;
    this.#items = this.#read();
  }

  get sizeBytes(): number {
    return this.#file.size;
  }

  /** What was wrong with the part that has been read. */
  get warning(): string | undefined {
    const { path } = this.#file;
    const undescribed =
      this.#description.metadata || this.#description.end === this.#file.size
        ? undefined
        : `${path} is damaged at its start: its profile and settings are lost, so give them as flags if need be.`;
    return [undescribed, this.#damage.sentence(path), this.#cutWarning].filter(Boolean).join(' ') || undefined;
  }

  next(): RecordedItem | undefined {
    return this.#items.next().value;
  }

  close(): void {
    this.#file.close();
  }

  *#read(): Generator<RecordedItem, undefined> {
    const read = this.#description.format === 1 ? readFormat1 : readFormat2;
    for (const piece of read(this.#file, this.#description)) {
      this.readBytes = piece.at;
      if (piece.kind === 'message') {
        yield* this.#itemsOf(piece.message, piece.at);
      } else if (piece.kind === 'damage') {
        this.#damage.add(piece.at, this.#lastS, piece.isLoss);
        if (piece.isLoss) this.#sequences.clear();
      } else {
        const unchecked = piece.isChecked ? '' : ', though its last moments could not be checked';
        this.#cutWarning = `${this.#file.path} is cut short at ${this.#lastS.toFixed(2)} s, or still being written; everything before that is read${unchecked}.`;
      }
    }
  }

  #itemsOf({ channelId, sequence, logTime, data }: Message, at: number): RecordedItem[] {
    const expected = this.#sequences.get(channelId) ?? sequence;
    const event = channelId === EVENT_CHANNEL ? eventIn(data) : undefined;
    const isUnreadable = channelId === EVENT_CHANNEL && !event;
    this.#sequences.set(channelId, (sequence + 1) >>> 0);
    if (sequence !== expected || isUnreadable) {
      this.#damage.add(at, this.#lastS, true);
      this.#sequences.clear();
    }
    if (isUnreadable) return [];
    const lossS = this.#lastS;
    const timeS = Math.max(lossS, fromLogTime(this.header.startMs, logTime));
    this.#lastS = timeS;
    const item: RecordedItem = event
      ? { kind: 'event', timeS, event }
      : { kind: channelId === SENT_CHANNEL ? 'sent' : 'received', timeS, bytes: data };
    const detail = this.#damage.resume(timeS);
    return detail ? [{ kind: 'event', timeS: lossS, event: { type: 'damage', detail } }, item] : [item];
  }
}
