import type { RowBatch } from '../batch.js';
import { CR, IS_TEXT_BYTE, LF, readsAsText } from '../bytes.js';
import { JUNK_ROW_BYTES, MAX_LINE_BYTES } from '../limits.js';
import { JUNK, JUNK_TYPE, TEXT, TEXT_TYPE } from '../rows.js';
import type { Sentences } from './sentences.js';

/** Noise often holds a few printable bytes; these many in a row are taken for text. */
const MIN_TEXT_ALONE = 3;
const MIN_TEXT_AMID_JUNK = 8;

/** Sorts the bytes between frames, which start at the batch's `uncutAt`, into printed lines and junk. */
export class Gap {
  /** How many of the uncut bytes come before the present run of text bytes. */
  #junkSize = 0;
  /** Whether the last row was text, so that a bare line ending belongs with it. */
  #afterText = false;
  readonly #batch: RowBatch;
  readonly #sentences: Sentences | undefined;

  constructor(batch: RowBatch, sentences?: Sentences) {
    this.#sentences = sentences;
    this.#batch = batch;
  }

  /** Takes in the byte at `at`, which follows the last one taken. */
  take(at: number): void {
    const { bytes } = this.#batch;
    const byte = bytes[at]!;
    if (byte !== LF && this.#runSize(at) > 0 && bytes[at - 1] === CR) this.#endLine(at);
    if (IS_TEXT_BYTE[byte] === 0) {
      if (this.#runSize(at) >= MIN_TEXT_AMID_JUNK) this.#cutText(at);
      this.#takeAsJunk(at + 1);
    } else if (byte === LF) {
      this.#endLine(at + 1);
    } else if (this.#runSize(at + 1) >= MAX_LINE_BYTES) {
      this.flush(at + 1);
    }
  }

  /** Makes rows of all that has been taken in, up to `end`. */
  flush(end: number): void {
    if (end === this.#batch.uncutAt) return;
    if (this.#batch.bytes[end - 1] === CR) this.#endLine(end);
    else if (this.#runSize(end) >= (this.#junkSize === 0 ? MIN_TEXT_ALONE : MIN_TEXT_AMID_JUNK)) this.#cutText(end);
    this.#cutJunk(end);
  }

  /** Takes in the uncut bytes up to `end`, and makes rows of them. */
  cutAll(end: number): void {
    for (let at = this.#batch.uncutAt; at < end; at++) this.take(at);
    this.flush(end);
  }

  /** Whether the byte at `at`, which follows the last one taken, would end a line of text. */
  endsLine(at: number): boolean {
    const { bytes } = this.#batch;
    const size = this.#runSize(at);
    if (size === 0 || (bytes[at] !== LF && bytes[at] !== CR)) return false;
    return this.#isLongEnough(at + 1) && readsAsText(bytes, at - size, at + 1);
  }

  #runSize(end: number): number {
    return end - this.#batch.uncutAt - this.#junkSize;
  }

  /** Whether the run up to `end`, which has a line ending, is long enough to be a line. */
  #isLongEnough(end: number): boolean {
    const size = this.#runSize(end);
    const isAlone = this.#junkSize === 0 && (size >= 2 || this.#afterText);
    return isAlone || size >= MIN_TEXT_ALONE + 2;
  }

  #endLine(end: number): void {
    if (this.#isLongEnough(end)) this.#cutText(end);
    this.#takeAsJunk(end);
  }

  #takeAsJunk(end: number): void {
    this.#junkSize = end - this.#batch.uncutAt;
    if (this.#junkSize >= JUNK_ROW_BYTES) this.#cutJunk(end);
  }

  #cutText(end: number): void {
    const runStart = end - this.#runSize(end);
    if (!readsAsText(this.#batch.bytes, runStart, end)) return;
    this.#cutJunk(runStart);
    const sentence = this.#sentences?.rowOf(this.#batch.bytes.subarray(runStart, end));
    if (end > runStart) this.#batch.cut(sentence?.kind ?? TEXT, sentence?.type ?? TEXT_TYPE, end);
    this.#afterText = true;
  }

  #cutJunk(end: number): void {
    if (end === this.#batch.uncutAt) return;
    this.#batch.cut(JUNK, JUNK_TYPE, end);
    this.#afterText = false;
    this.#junkSize = 0;
  }
}
