import { closeSync, openSync, readSync } from 'node:fs';
import { causeOf, Failure } from '../errors.js';
import { asPrinted } from '../link/file.js';
import type { Monitor } from '../telemetry/monitor.js';
import type { Part } from './merge.js';
import type { Playback, RecordedItem } from './playback.js';

const READ_BYTES = 64 * 1024;

function* piecesOf(path: string): Generator<Uint8Array, undefined> {
  const convert = asPrinted();
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (;;) {
      const bytes = Buffer.allocUnsafe(READ_BYTES);
      const count = readSync(descriptor, bytes);
      if (count === 0) return;
      yield convert(bytes.subarray(0, count));
    }
  } catch (error) {
    throw new Failure(`Cannot read ${path}: ${causeOf(error)}.`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A file of raw bytes or text, which is read once to learn when each of its rows came, and can then be played. */
export class TimedFile implements Part {
  readonly label: string;
  readonly streamCount = 1;
  readonly zeroStampS: number | undefined;
  /** The bytes up to each of these places came at the time beside it. */
  readonly #ends: number[] = [];
  readonly #timesS: number[] = [];

  /** `monitor` has this file as its only stream. */
  constructor(path: string, monitor: Monitor) {
    this.label = path;
    let size = 0;
    monitor.listen({
      rows: ({ batch: { offsets }, timesS, from, to }) => {
        for (let row = from; row < to; row++) {
          size += offsets[row + 1]! - offsets[row]!;
          if (this.#timesS.length === 0 || timesS[row]! > this.durationS) this.#timesS.push(timesS[row]!);
          this.#ends[this.#timesS.length - 1] = size;
        }
      },
    });
    for (const bytes of piecesOf(path)) monitor.received(bytes, 0);
    monitor.end({ isComplete: true });
    this.zeroStampS = monitor.clock.zeroStampS;
  }

  /** 0 for a file with no clock. */
  get durationS(): number {
    return this.#timesS.at(-1) ?? 0;
  }

  open(): Playback {
    const items = this.#items();
    const playback = {
      readShare: 0,
      warning: undefined,
      next: () => {
        const item = items.next().value;
        playback.readShare = item ? item.timeS / this.durationS : 1;
        return item;
      },
      close: () => void items.return(undefined),
    };
    return playback;
  }

  *#items(): Generator<RecordedItem, undefined> {
    let [place, step] = [0, 0];
    for (let bytes of piecesOf(this.label)) {
      while (bytes.length > 0 && step < this.#ends.length) {
        const piece = bytes.subarray(0, this.#ends[step]! - place);
        yield { kind: 'received', timeS: this.#timesS[step]!, streamIndex: 0, bytes: piece };
        bytes = bytes.subarray(piece.length);
        place += piece.length;
        if (place === this.#ends[step]) step++;
      }
    }
    const event = { type: 'link', state: 'down', detail: `End of ${this.label}.`, complete: true } as const;
    yield { kind: 'event', timeS: this.durationS, streamIndex: 0, event };
  }
}
