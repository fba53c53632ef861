import type { RowBatch } from '../batch.js';
import { FRAME_QUIET_S, OPEN_LINE_QUIET_S } from '../limits.js';
import type { Framer } from '../rows.js';
import { BAD, PACKET } from '../rows.js';
import type { BinaryTypes } from './binary-types.js';
import { NEED_MORE } from './frame-format.js';
import { Gap } from './gap.js';
import { RunningCheck } from './running-check.js';
import type { Shape, Shapes } from './shapes.js';

/**
 * Frames by length. The leftmost valid frame wins, since payloads can hold bytes that look like a frame.
 * After a failure it moves on by one byte, and a frame is only called bad once no valid frame starts inside it.
 */
export class BinaryFramer implements Framer {
  readonly #types: BinaryTypes;
  readonly #batch: RowBatch;
  readonly #gap: Gap;
  readonly #shapes: Shapes;
  readonly #running: readonly (RunningCheck | undefined)[];
  /** The last row was a valid frame, or there has been none. */
  #isAfterFrame = true;
  /** Nothing has come since the last search behind a waiting frame. */
  #isSearched = false;
  /** How many of the uncut bytes start no frame. */
  #passedSize = 0;
  /** A frame that failed its check, while we look inside it for a good one. Its places count from `uncutAt`. */
  #bad: { readonly start: number; readonly end: number; readonly shape: Shape } | undefined;

  constructor(types: BinaryTypes, batch: RowBatch) {
    this.#types = types;
    this.#batch = batch;
    this.#gap = new Gap(batch, types.sentences);
    this.#shapes = types.shapes;
    this.#running = types.shapes.all.map(({ format: { spec, check } }) =>
      spec.check.running && check.isPlain ? new RunningCheck(spec.check.running, batch) : undefined,
    );
  }

  scan(): void {
    this.#isSearched = false;
    this.#scan(0);
  }

  quiet(seconds: number): void {
    if (seconds < FRAME_QUIET_S) return;
    if (!this.#isSearched) this.#giveUpFalseStarts();
    this.#isSearched = true;
    if (seconds < OPEN_LINE_QUIET_S) return;
    // A frame may start with the byte that ends a line. After text and before a silence, it is the line's.
    const { size, uncutAt } = this.#batch;
    if (!this.#bad && uncutAt + this.#passedSize === size - 1 && this.#gap.endsLine(size - 1)) this.#scan(size);
    this.#flushGap();
  }

  end(): void {
    this.#scan(this.#batch.size);
    this.#flushGap();
  }

  /** A frame's start with nothing whole behind it goes on waiting: a slow link must not cost a good frame. */
  #giveUpFalseStarts(): void {
    const batch = this.#batch;
    let validAt: number | undefined;
    while (batch.uncutAt + this.#passedSize < batch.size) {
      if (validAt !== 0 && (validAt ?? 0) <= batch.uncutAt + this.#passedSize) validAt = this.#nextValidFrame();
      const giveUpBefore = Math.max(this.#bad ? batch.uncutAt + this.#bad.end : 0, validAt ?? 0);
      if (giveUpBefore === 0) break;
      this.#scan(giveUpBefore);
    }
  }

  /** Incomplete frames that start before `giveUpBefore` are not waited for. */
  #scan(giveUpBefore: number): void {
    const batch = this.#batch;
    const types = this.#types;
    const { bytes, size: end } = batch;
    const shapes = this.#shapes;
    const { canStart } = shapes;
    let at = batch.uncutAt + this.#passedSize;
    while (at < end) {
      if (canStart[bytes[at]!] === 1) {
        const size = shapes.find(bytes, at, end, this.#isAfterFrame, this.#running);
        if (size > 0) {
          const type = types.typeOf(shapes.shape, bytes, at, at + size);
          if (batch.uncutAt !== at) this.#closeGap(at);
          at += size;
          this.#isAfterFrame = true;
          batch.cut(PACKET, type, at);
          continue;
        }
        if (size === NEED_MORE && at >= giveUpBefore) break;
        const start = at - batch.uncutAt;
        if (shapes.failedSize > 0) this.#bad ??= { start, end: start + shapes.failedSize, shape: shapes.shape };
      }
      this.#isAfterFrame = false;
      this.#pass(at++);
    }
    this.#passedSize = at - batch.uncutAt;
  }

  /** No valid frame starts at `at`. */
  #pass(at: number): void {
    const batch = this.#batch;
    if (this.#bad === undefined) {
      this.#gap.take(at);
    } else if (at + 1 === batch.uncutAt + this.#bad.end) {
      const start = batch.uncutAt + this.#bad.start;
      const type = this.#types.typeOf(this.#bad.shape, batch.bytes, start, at + 1);
      this.#bad = undefined;
      this.#gap.flush(start);
      batch.cut(BAD, type, at + 1);
    }
  }

  /** A valid frame starts at `end`, so a failed one around it was none. */
  #closeGap(end: number): void {
    if (this.#bad) for (let at = this.#batch.uncutAt + this.#bad.start; at < end; at++) this.#gap.take(at);
    this.#bad = undefined;
    this.#gap.flush(end);
  }

  #flushGap(): void {
    this.#gap.flush(this.#batch.uncutAt + this.#passedSize);
    this.#passedSize = 0;
  }

  /** Where the first valid frame behind the waiting one starts, or 0. */
  #nextValidFrame(): number {
    const { bytes, uncutAt, size: end } = this.#batch;
    for (let at = uncutAt + this.#passedSize + 1; at < end; at++) {
      if (this.#shapes.canStart[bytes[at]!] === 1 && this.#shapes.find(bytes, at, end, false, this.#running) > 0)
        return at;
    }
    return 0;
  }
}
