import type { RunSink, StreamEvent } from '../link/stream.js';

export type RecordedItem = { readonly timeS: number; readonly streamIndex: number } & (
  | { readonly kind: 'received' | 'sent'; readonly bytes: Uint8Array }
  | { readonly kind: 'event'; readonly event: StreamEvent }
);

/** A run that is read from disk, from its start: a recording, or several files that are merged. */
export interface Playback {
  readonly readShare: number;
  /** What was wrong with the part that has been read. */
  readonly warning: string | undefined;
  next(): RecordedItem | undefined;
  close(): void;
}

export function deliver(item: RecordedItem, sink: RunSink): void {
  if (item.kind === 'event') sink.event(item.event, item.timeS, item.streamIndex);
  else sink[item.kind](item.bytes, item.timeS, item.streamIndex);
}

/** Keeps what a run brings, for a recording that cannot start yet. */
export class Backlog implements RunSink {
  readonly items: RecordedItem[] = [];

  received(bytes: Uint8Array, timeS: number, streamIndex = 0): void {
    this.items.push({ kind: 'received', bytes: Uint8Array.from(bytes), timeS, streamIndex });
  }

  sent(bytes: Uint8Array, timeS: number, streamIndex = 0): void {
    this.items.push({ kind: 'sent', bytes: Uint8Array.from(bytes), timeS, streamIndex });
  }

  event(event: StreamEvent, timeS: number, streamIndex = 0): void {
    this.items.push({ kind: 'event', event, timeS, streamIndex });
  }
}
