import type { ProfileChoice } from '../../detection/detector.js';
import { hasCheckedFrames, isPrintable, makesSense } from '../../detection/garbling.js';
import { BaudTrial } from './baud-trial.js';

/** A rate that worked is given up after this many seconds in a row of bytes that make no sense. */
const LOST_S = 3;

export interface WatchedPort {
  readonly profiles: ProfileChoice;
  capacityBytesPerS(): number;
  packetCount(): number;
}

/** Tells when a rate that was found stops working: a boot loader's may not be its program's, or the board is flashed anew. */
export class RateWatch {
  readonly #port: WatchedPort;
  /** These three are of the present second. */
  #trial = new BaudTrial();
  #startS: number;
  #packetCount: number;
  #lostCount = 0;

  constructor(port: WatchedPort, startS: number) {
    this.#port = port;
    this.#startS = startS;
    this.#packetCount = port.packetCount();
  }

  get isLost(): boolean {
    return this.#lostCount >= LOST_S;
  }

  /** For bytes that the port has delivered. */
  note(bytes: Uint8Array, timeS: number): void {
    this.#trial.note(bytes, timeS);
    if (timeS - this.#startS < 1) return;
    this.#lostCount = this.#isFine() ? 0 : this.#lostCount + 1;
    [this.#trial, this.#startS, this.#packetCount] = [new BaudTrial(), timeS, this.#port.packetCount()];
  }

  #isFine(): boolean {
    const port = this.#port;
    const sample = this.#trial.sample();
    return (
      this.#trial.exceeds(port.capacityBytesPerS()) ||
      port.packetCount() > this.#packetCount ||
      isPrintable(sample) ||
      makesSense(sample, port.profiles, { isLikelyRate: true }) ||
      (this.#lostCount === LOST_S - 1 && hasCheckedFrames(sample))
    );
  }
}
