import { sentences, UsageError } from '../errors.js';
import { greatestOf, sumOf } from '../statistics.js';
import type { Playback, RecordedItem } from './playback.js';

/** One file of those that are merged. */
export interface Part {
  readonly label: string;
  readonly streamCount: number;
  /** What its stamps read at its time zero, if it has any. */
  readonly zeroStampS: number | undefined;
  readonly durationS: number;
  open(): Playback;
}

export const MERGE_RULES = ['stamps', 'starts'] as const;
export type MergeRule = (typeof MERGE_RULES)[number];

/** A stamp above this counts from 1970, and so is a computer's. */
export const EARLIEST_DATE_S = 1e9;
const SLACK_S = 0.5;

/** Dates that overlap are one clock. Two boards' uptimes overlap by chance, so of those one must hold the others. */
function shareClock(parts: readonly Part[]): boolean {
  const spans = parts.map(({ zeroStampS = Number.NaN, durationS }) => ({
    from: zeroStampS,
    to: zeroStampS + durationS,
  }));
  const longest = greatestOf(spans, ({ from, to }) => to - from)!;
  return spans.every(({ from, to }) =>
    from > EARLIEST_DATE_S && longest.from > EARLIEST_DATE_S
      ? from < longest.to && to > longest.from
      : from >= longest.from - SLACK_S && to <= longest.to + SLACK_S,
  );
}

/** When each part starts on the run's clock, and a sentence that says how that was decided. */
export function alignment(
  parts: readonly Part[],
  stated: MergeRule | undefined,
): { startsS: number[]; sentence: string } {
  const unstamped = parts.find(({ zeroStampS }) => zeroStampS === undefined);
  if (stated === 'stamps' && unstamped)
    throw new UsageError(`--merge stamps needs stamps, and ${unstamped.label} has none.`);
  if (stated === 'starts' || (stated === undefined && !shareClock(parts))) {
    const why = stated ? '.' : `, since they share no clock.${unstamped ? '' : ' If they do, give --merge stamps.'}`;
    return { startsS: parts.map(() => 0), sentence: `The files are merged from their starts${why}` };
  }
  const zerosS = parts.map(({ zeroStampS }) => zeroStampS!);
  const doubt = stated ? '' : ', which seem to share a clock. If they do not, give --merge starts';
  return {
    startsS: zerosS.map((zeroS) => zeroS - Math.min(...zerosS)),
    sentence: `The files are merged by their stamps${doubt}.`,
  };
}

interface Cursor {
  readonly playback: Playback;
  readonly startS: number;
  readonly firstStream: number;
  item: RecordedItem | undefined;
}

/** Reads several files as one run, in the order of time. */
export class MergedPlayback implements Playback {
  readonly #cursors: Cursor[];

  constructor(parts: readonly Part[], startsS: readonly number[]) {
    this.#cursors = parts.map((part, index) => {
      const playback = part.open();
      const firstStream = sumOf(parts.slice(0, index), ({ streamCount }) => streamCount);
      return { playback, startS: startsS[index]!, firstStream, item: playback.next() };
    });
  }

  get readShare(): number {
    return sumOf(this.#cursors, ({ playback }) => playback.readShare) / this.#cursors.length;
  }

  get warning(): string | undefined {
    return sentences(...this.#cursors.map(({ playback }) => playback.warning)) || undefined;
  }

  next(): RecordedItem | undefined {
    const cursor = greatestOf(this.#cursors, ({ item, startS }) => -(startS + (item?.timeS ?? Infinity)))!;
    const { item, startS, firstStream } = cursor;
    cursor.item = cursor.playback.next();
    // The end of one recording is not the run's.
    if (item?.kind === 'event' && item.event.type === 'end') return this.next();
    return item && { ...item, timeS: startS + item.timeS, streamIndex: firstStream + item.streamIndex };
  }

  close(): void {
    for (const { playback } of this.#cursors) playback.close();
  }
}
