import type { RowBatch } from '../batch.js';
import type { Running } from './checks.js';

/**
 * Checks any stretch of a batch's uncut bytes in constant time, from running states that are worked out once for each
 * byte. Without it, every false start would cost as much as the length that it claims.
 */
export class RunningCheck {
  readonly #check: Running;
  readonly #batch: RowBatch;
  /** The state before each byte of the batch, as far as `#knownTo`. */
  #states = new Int32Array(0);
  #knownTo = -1;
  #moveCount = -1;

  constructor(check: Running, batch: RowBatch) {
    this.#check = check;
    this.#batch = batch;
  }

  compute(_bytes: Uint8Array, start: number, end: number): number {
    const { bytes, uncutAt, moveCount } = this.#batch;
    if (this.#states.length <= bytes.length) this.#states = new Int32Array(bytes.length + 1);
    const states = this.#states;
    if (moveCount !== this.#moveCount || this.#knownTo < uncutAt) {
      this.#moveCount = moveCount;
      this.#knownTo = uncutAt;
      states[uncutAt] = 0;
    }
    for (; this.#knownTo < end; this.#knownTo++) {
      states[this.#knownTo + 1] = this.#check.step(states[this.#knownTo]!, bytes[this.#knownTo]!);
    }
    return this.#check.between(states[start]!, states[end]!, end - start);
  }
}
