import type { Wheels } from '../../gyro/sensor.js';
import type { SourceInfo } from '../../link/stream.js';
import type { RowBatch } from '../../protocol/batch.js';
import type { Catalog } from '../../protocol/catalog.js';
import type { RoleOverrides } from '../../telemetry/options.js';
import type { Roles } from '../role.js';
import { type Guess, RoleGuesser } from './guess.js';
import { Survey } from './survey.js';

/** The guess is made again when the evidence has grown by this factor, or this time has passed on a live link. */
const GROWTH = 1.5;
const INTERVAL_S = 1;
/** A guess takes time in step with the evidence, so it is made less often as that grows. */
const INTERVAL_S_PER_PACKET = 0.001;

/** Gathers the evidence of a printed stream, and says when its roles are worth guessing again. */
export class GuessKeeper {
  readonly survey = new Survey();
  readonly #guesser: RoleGuesser;
  #guessedCount = 0;
  #guessedS = 0;

  constructor(catalog: Catalog, source: SourceInfo) {
    this.#guesser = new RoleGuesser(catalog, this.survey, source);
  }

  get hasNews(): boolean {
    return this.survey.packetCount > this.#guessedCount;
  }

  /** Returns whether a guess is due. */
  add(batch: RowBatch): boolean {
    const { survey } = this;
    if (survey.isFull || batch.isSent) return false;
    survey.add(batch);
    const isLate = batch.arrivalS - this.#guessedS >= Math.max(INTERVAL_S, survey.packetCount * INTERVAL_S_PER_PACKET);
    return this.hasNews && (survey.isFull || isLate || survey.packetCount >= GROWTH * this.#guessedCount);
  }

  guess(declared: Roles, stated: RoleOverrides, wheels: Partial<Wheels>): Guess {
    this.#guessedCount = this.survey.packetCount;
    this.#guessedS = this.survey.arrivalsS.at(-1) ?? 0;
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
