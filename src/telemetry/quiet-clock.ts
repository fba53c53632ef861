import { OPEN_NUMBERS_QUIET_S } from '../protocol/limits.js';
import type { Stream } from './stream.js';

/** Several streams are told of silence at these fixed steps, so that a replay has their rows in the same order. */
export const SILENCE_TICK_S = 0.025;

/** Tells a run's streams of the time that passes between their bytes. */
export class QuietClock {
  /** The latest time that is known to have come. */
  presentS = 0;
  readonly #streams: readonly Stream[];
  #tickCount = 0;
  #busyUntilS = 0;

  constructor(streams: readonly Stream[]) {
    this.#streams = streams;
  }

  seeUpTo(timeS: number): void {
    if (timeS > this.presentS) this.presentS = timeS;
  }

  /** Bytes are about to come on some stream. */
  busyAt(timeS: number): void {
    if (this.#streams.length > 1) this.tick(timeS);
    else this.seeUpTo(timeS);
    this.#busyUntilS = Math.max(this.#busyUntilS, timeS + OPEN_NUMBERS_QUIET_S);
  }

  tick(timeS: number): void {
    this.seeUpTo(timeS);
    const streams = this.#streams;
    const dueCount = Math.floor(timeS / SILENCE_TICK_S);
    if (streams.length === 1) streams[0]!.tick(timeS);
    else
      while (this.#tickCount < dueCount && this.#tickCount * SILENCE_TICK_S <= this.#busyUntilS) {
        this.#tickCount++;
        for (const stream of streams) stream.tick(this.#tickCount * SILENCE_TICK_S);
      }
    this.#tickCount = Math.max(this.#tickCount, dueCount);
  }

  needsTick(timeS: number): boolean {
    return timeS <= this.#busyUntilS + SILENCE_TICK_S && this.#streams.some(({ isHolding }) => isHolding);
  }
}
