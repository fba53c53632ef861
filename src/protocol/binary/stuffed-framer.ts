import type { RowBatch } from '../batch.js';
import { IS_TEXT_BYTE, LF } from '../bytes.js';
import { OPEN_LINE_QUIET_S } from '../limits.js';
import { BAD, type Framer, PACKET, type PacketType } from '../rows.js';
import type { BinaryTypes } from './binary-types.js';
import type { FrameFormat } from './frame-format.js';
import { Gap } from './gap.js';
import { PlainFrame } from './plain-frame.js';
import type { Shape } from './shapes.js';
import type { Stuffing } from './stuffing.js';

/** Printed lines before a frame are tried at most this many times, which keeps noise cheap. */
const MAX_LINES_BEFORE_FRAME = 32;

/** COBS and SLIP: a delimiter ends each frame. A row holds the wire bytes, with the delimiters around them. */
export class StuffedFramer implements Framer {
  readonly #types: BinaryTypes;
  readonly #stuffing: Stuffing;
  readonly #batch: RowBatch;
  readonly #gap: Gap;
  readonly #plain: PlainFrame;
  readonly #fill = (wire: Uint8Array, start: number, end: number): number => this.#unstuff(wire, start, end);
  /** How many of the uncut bytes have been searched for a delimiter. */
  #searchedSize = 0;

  constructor(types: BinaryTypes, stuffing: Stuffing, batch: RowBatch) {
    this.#types = types;
    this.#stuffing = stuffing;
    this.#batch = batch;
    this.#gap = new Gap(batch, types.sentences);
    this.#plain = new PlainFrame(types.shapes.all.map(({ format }) => format.spec));
  }

  scan(): void {
    const batch = this.#batch;
    const { bytes, size } = batch;
    const { delimiter } = this.#stuffing;
    for (let at = batch.uncutAt + this.#searchedSize; at < size; at++) {
      // A delimiter on its own opens the next frame.
      if (bytes[at] === delimiter && at > batch.uncutAt && bytes[at - 1] !== delimiter) this.#cutPiece(at + 1);
      else if (at + 1 - batch.uncutAt === this.#plain.bytes.length) this.#gap.cutAll(at + 1);
    }
    this.#searchedSize = size - batch.uncutAt;
  }

  quiet(seconds: number): void {
    if (seconds < OPEN_LINE_QUIET_S) return;
    const { uncut } = this.#batch;
    if (uncut.at(-1) === LF && uncut.every((byte) => IS_TEXT_BYTE[byte])) this.end();
  }

  end(): void {
    this.#gap.cutAll(this.#batch.size);
    this.#searchedSize = 0;
  }

  #cutPiece(end: number): void {
    const batch = this.#batch;
    const wire = batch.bytes;
    for (let start = batch.uncutAt, tries = 0; tries < MAX_LINES_BEFORE_FRAME; tries++) {
      const size = this.#unstuff(wire, start, end);
      const shape = this.#shapeOf(size, { mustPass: true });
      if (shape) {
        const type = this.#onWire(shape, size);
        this.#gap.cutAll(start);
        batch.cut(PACKET, type, end);
        return;
      }
      while (start < end && wire[start] !== LF && IS_TEXT_BYTE[wire[start]!]) start++;
      if (start === end || wire[start++] !== LF) break;
      if (start < end - 1) continue;
      // Nothing but printed lines, so this delimiter opens the next frame.
      this.#gap.cutAll(start);
      return;
    }
    const size = this.#unstuff(wire, batch.uncutAt, end);
    const shape = this.#shapeOf(size, { mustPass: false });
    if (shape) batch.cut(BAD, this.#onWire(shape, size), end);
    else this.#gap.cutAll(end);
  }

  /** Fills #plain and returns the frame's size, or 0 if the bytes break the stuffing's rules. */
  #unstuff(wire: Uint8Array, start: number, end: number): number {
    const { bytes, origins } = this.#plain;
    let first = start;
    while (first < end && wire[first] === this.#stuffing.delimiter) first++;
    const size = Math.max(0, this.#stuffing.unstuff(wire, first, end - 1, bytes, origins));
    origins[size] = end - 1;
    return size;
  }

  #shapeOf(size: number, { mustPass }: { mustPass: boolean }): Shape | undefined {
    const frame = this.#plain.bytes;
    return this.#types.shapes.all.find(
      ({ format }) => hasLayout(format, frame, size) && (!mustPass || format.checkPasses(frame, 0, size)),
    );
  }

  #onWire(shape: Shape, size: number): PacketType {
    const inner = this.#types.typeAt(shape, this.#plain.bytes, 0, size);
    return this.#plain.onWire(inner, this.#fill);
  }
}

function hasLayout(format: FrameFormat, frame: Uint8Array, size: number): boolean {
  const { headerSize, trailerSize, length, payloadSize, check, isTrimmed } = format.spec;
  if (size < Math.max(1, headerSize + trailerSize)) return false;
  if (length || payloadSize !== undefined) return format.wholeSize(frame, 0, size) === size;
  // A frame that is too short for its fields counts only if it has a check and passes it.
  const isShort = !isTrimmed && size < headerSize + (format.packetOf(format.idOf(frame, 0))?.size ?? 0) + trailerSize;
  if (isShort && !(check.size > 0 && format.checkPasses(frame, 0, size))) return false;
  return format.testHeader(frame, 0, size) > 0 && format.trailerMatches(frame, size);
}
