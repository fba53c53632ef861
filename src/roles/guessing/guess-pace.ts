import type { Survey } from '../../signals/survey.js';

/** The guess is made again when the evidence has grown by this factor, or this time has passed on a live link. */
const GROWTH = 1.5;
const INTERVAL_S = 1;
/** A guess takes time in step with the evidence, so it is made less often as that grows. */
const INTERVAL_S_PER_PACKET = 0.001;

/** Says when a stream's roles are worth guessing again. */
export class GuessPace {
  readonly #survey: Survey;
  #guessedCount = 0;
  #guessedS = 0;

  constructor(survey: Survey) {
    this.#survey = survey;
  }

  get hasNews(): boolean {
    return this.#survey.packetCount > this.#guessedCount;
  }

  isDue(nowS: number): boolean {
    const { packetCount, isFull, stretchStart, lacksLatest } = this.#survey;
    // The past can be read again only once some of a new stretch has been read.
    if (lacksLatest && !isFull) return false;
    const isLate = nowS - this.#guessedS >= Math.max(INTERVAL_S, (packetCount - stretchStart) * INTERVAL_S_PER_PACKET);
    // Each guess goes over the earlier stretches too, so a later one is not looked at packet by packet.
    const dueCount = stretchStart + Math.max(GROWTH * (this.#guessedCount - stretchStart), stretchStart / 100);
    return this.hasNews && (isFull || isLate || packetCount >= dueCount);
  }

  noteGuess(): void {
    this.#guessedCount = this.#survey.packetCount;
    this.#guessedS = this.#survey.arrivalsS.at(-1) ?? 0;
  }
}
