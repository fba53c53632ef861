const SAMPLE_BYTES = 1024;
/** A driver may hand over this much at once, however slow the line. */
const BUFFERED_BYTES = 4096;

interface Chunk {
  readonly bytes: Uint8Array;
  readonly timeS: number;
}

/** What has been heard at one baud rate: the part that is still held back, and a sample to judge by. */
export class BaudTrial {
  size = 0;
  #held: Chunk[] = [];
  #sample: Uint8Array[] = [];
  #sampleSize = 0;
  #firstS = Number.NaN;
  #firstSize = 0;
  #lastS = Number.NaN;

  get isHolding(): boolean {
    return this.#held.length > 0;
  }

  get heldChunkCount(): number {
    return this.#held.length;
  }

  get heldSinceS(): number | undefined {
    return this.#held[0]?.timeS;
  }

  get bytesPerS(): number {
    return (this.size - this.#firstSize) / (this.#lastS - this.#firstS);
  }

  /** Counts bytes that are not held, and samples the first of them. */
  note(bytes: Uint8Array, timeS: number): void {
    if (this.size === 0) [this.#firstS, this.#firstSize] = [timeS, bytes.length];
    this.#lastS = timeS;
    this.size += bytes.length;
    if (this.#sampleSize >= SAMPLE_BYTES) return;
    this.#sample.push(Uint8Array.from(bytes.subarray(0, SAMPLE_BYTES)));
    this.#sampleSize += bytes.length;
  }

  hold(bytes: Uint8Array, timeS: number): void {
    this.note(bytes, timeS);
    this.#held.push({ bytes: Uint8Array.from(bytes), timeS });
  }

  sample(): Uint8Array {
    return Buffer.concat(this.#sample);
  }

  heldBytes(from = 0): Uint8Array {
    return Buffer.concat(this.#held.slice(from).map(({ bytes }) => bytes));
  }

  /** More has come than a line of this speed can carry. */
  exceeds(capacityBytesPerS: number): boolean {
    return this.size > BUFFERED_BYTES + 1.5 * capacityBytesPerS * (this.#lastS - this.#firstS);
  }

  /** The first held chunk from which on the bytes pass `test`. The earlier ones may be from another rate, or a reset. */
  senseFrom(test: (bytes: Uint8Array) => boolean): number | undefined {
    const count = this.#held.length;
    // Judging takes a millisecond, and a slow line delivers byte by byte.
    if (count > 16 && count % 8 !== 0) return undefined;
    const starts = new Set([0, 1, count >> 1].filter((from) => from < count));
    return [...starts].find((from) => test(this.heldBytes(from).subarray(0, SAMPLE_BYTES)));
  }

  /** Passes on the first `count` held chunks. */
  release(deliver: (bytes: Uint8Array, timeS: number) => void, count = Infinity): void {
    for (let done = 0; done < count && this.#held[0]; done++) {
      const { bytes, timeS } = this.#held.shift()!;
      deliver(bytes, timeS);
    }
  }
}
