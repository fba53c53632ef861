import { greatestOf } from '../statistics.js';
import { bitsPerByte } from './frames/counting.js';

const PIECE_BYTES = 10_000;
/** A long stream is kept as pieces from all over it, the newest ones, and those in which the most goes on. */
const EVEN_PIECES = 6;
const NEWEST_PIECES = 3;
const LIVELY_PIECES = 3;
/** A piece that holds more than this is noise, not motion. */
const MAX_LIVELY_BITS = 7.5;
/** A USB adapter holds bytes back for up to 16 ms, but it seldom cuts a frame in the same place each time. */
const MIN_PAUSE_S = 0.004;

/** Bytes to learn from. */
export interface Sample {
  readonly bytes: Uint8Array;
  /** The offsets of bytes that came after a silence. */
  readonly pauses?: readonly number[];
  /** How long the bytes took to come, where that is known. */
  readonly durationS?: number;
}

interface Piece {
  readonly index: number;
  readonly chunks: Uint8Array[];
  readonly pauses: number[];
  size: number;
  durationS: number;
  /** For each byte; 0 until the piece is full. */
  bits: number;
}

/** Keeps a stream in bounded memory: all of a short one, and unbroken pieces of a long one. */
export class Sampler {
  /** All that have come. */
  byteCount = 0;
  #pieces: Piece[] = [];
  #lastS = Number.NaN;

  add(bytes: Uint8Array, timeS: number): void {
    let gapS = timeS - this.#lastS || 0;
    this.#lastS = timeS;
    for (let at = 0; at < bytes.length; gapS = 0) {
      const part = bytes.subarray(at, at + PIECE_BYTES - (this.byteCount % PIECE_BYTES));
      const piece = this.#pieceAt(Math.floor(this.byteCount / PIECE_BYTES));
      at += part.length;
      this.byteCount += part.length;
      if (gapS >= MIN_PAUSE_S) piece.pauses.push(piece.size);
      piece.chunks.push(Uint8Array.from(part));
      piece.size += part.length;
      piece.durationS += gapS;
    }
  }

  get sample(): Sample {
    const pieces = this.#pieces;
    return {
      bytes: new Uint8Array(Buffer.concat(pieces.flatMap(({ chunks }) => chunks))),
      pauses: pieces.flatMap(({ pauses }, index) => pauses.map((at) => index * PIECE_BYTES + at)),
      durationS: pieces.reduce((sum, { durationS }) => sum + durationS, 0) || undefined,
    };
  }

  #pieceAt(index: number): Piece {
    const last = this.#pieces.at(-1);
    if (last?.index === index) return last;
    if (last) last.bits = bitsPerByte(Buffer.concat(last.chunks));
    const piece = { index, chunks: [], pauses: [], size: 0, durationS: 0, bits: 0 };
    if (this.#pieces.push(piece) > EVEN_PIECES + NEWEST_PIECES + LIVELY_PIECES) this.#dropOne(index);
    return piece;
  }

  #dropOne(newestIndex: number): void {
    let stride = 1;
    while (newestIndex >= EVEN_PIECES * stride) stride *= 2;
    const others = this.#pieces.slice(0, -NEWEST_PIECES).filter(({ index }) => index % stride !== 0);
    const worthOf = ({ bits }: Piece): number => (bits > MAX_LIVELY_BITS ? 0 : bits);
    const dullest = greatestOf(others, (piece) => -worthOf(piece));
    this.#pieces = this.#pieces.filter((piece) => piece !== dullest);
  }
}
