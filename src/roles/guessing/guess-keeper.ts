import type { Wheels } from '../../gyro/sensor.js';
import type { SourceInfo } from '../../link/stream.js';
import type { Catalog } from '../../protocol/catalog.js';
import type { RoleOverrides } from '../../telemetry/options.js';
import type { Roles } from '../role.js';
import { type Guess, RoleGuesser } from './guess.js';
import type { Survey } from './survey.js';

/** The guess is made again when the evidence has grown by this factor, or this time has passed on a live link. */
const GROWTH = 1.5;
const INTERVAL_S = 1;
/** A guess takes time in step with the evidence, so it is made less often as that grows. */
const INTERVAL_S_PER_PACKET = 0.001;

/** Says when a stream's roles are worth guessing again. */
export class GuessKeeper {
  readonly #survey: Survey;
  readonly #guesser: RoleGuesser;
  #guessedCount = 0;
  #guessedS = 0;

  constructor(catalog: Catalog, survey: Survey, source: SourceInfo) {
    this.#survey = survey;
    this.#guesser = new RoleGuesser(catalog, survey, source);
  }

  get hasNews(): boolean {
    return this.#survey.packetCount > this.#guessedCount;
  }

  isDue(nowS: number): boolean {
    const { packetCount, isFull } = this.#survey;
    const isLate = nowS - this.#guessedS >= Math.max(INTERVAL_S, packetCount * INTERVAL_S_PER_PACKET);
    return this.hasNews && (isFull || isLate || packetCount >= GROWTH * this.#guessedCount);
  }

  guess(declared: Roles, stated: RoleOverrides, wheels: Partial<Wheels>): Guess {
    this.#guessedCount = this.#survey.packetCount;
    this.#guessedS = this.#survey.arrivalsS.at(-1) ?? 0;
    const named = Object.entries(stated.fields).filter(([, role]) => role !== undefined);
    const roles = { ...declared, ...Object.fromEntries(named) };
    return this.#guesser.guess({
      roles,
      hasCountsPerTurn: wheels.countsPerTurn !== undefined,
      hasRateScale: stated.rateScale !== undefined,
      hz: stated.hz,
    });
  }
}
