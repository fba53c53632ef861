import type { Channel } from '../protocol/values.js';
import { SHORT_COUNTER_SPAN, wrappedStep } from '../units.js';
import type { Column, Survey } from './survey.js';

const BIN_S = 0.4;
/** A shorter survey gets shorter bins. */
const MIN_BINS = 8;
const MAX_BINS = 4000;
/** A longer step between two packets is a gap. */
const MAX_STEP_S = 2.5;

/** What tells the time of a survey's packets: a clock and its unit, or a field that comes at a stated rate. */
export type Timing = { readonly channel: Channel } & ({ readonly scaleS: number } | { readonly hz: number });

/** When each packet of the survey was made, as well as that is known. */
function packetTimesS(survey: Survey, timing: Timing | 'arrival' | undefined): number[] {
  if (typeof timing !== 'object') return timing ? survey.arrivalsS : [];
  const { values, packets } = survey.columnOf(timing.channel);
  let at = -1;
  return survey.arrivalsS.map((_, packet) => {
    if (packets[at + 1] === packet) at++;
    return 'hz' in timing ? at / timing.hz : (values[at] ?? Number.NaN) * timing.scaleS;
  });
}

/** A survey's time, cut into bins, so that its fields can be fitted to each other. A series is NaN where its field did not come. */
export class Bins {
  readonly binS: number;
  /** By packet: its bin, its time with the gaps left out, and how many gaps came before it. */
  readonly #places: Int32Array;
  readonly #timesS: Float64Array;
  readonly #gapCounts: Int32Array;

  constructor(survey: Survey, timing: Timing | 'arrival' | undefined) {
    const all = packetTimesS(survey, timing);
    [this.#places, this.#timesS, this.#gapCounts] = [
      new Int32Array(all.length),
      new Float64Array(all.length),
      new Int32Array(all.length),
    ];
    let coveredS = 0;
    for (let packet = 1; packet < all.length; packet++) {
      const stepS = all[packet]! - all[packet - 1]!;
      const isGap = Math.abs(stepS) > MAX_STEP_S;
      if (stepS > 0 && !isGap) coveredS += stepS;
      this.#gapCounts[packet] = this.#gapCounts[packet - 1]! + Number(isGap);
      this.#timesS[packet] = coveredS;
    }
    this.binS = Math.max(coveredS / MAX_BINS, Math.min(BIN_S, coveredS / MIN_BINS));
    for (let packet = 0, startS = 0, place = 0; packet < all.length; packet++) {
      const timeS = this.#timesS[packet]!;
      this.#places[packet] = place;
      if (timeS > startS && timeS - startS >= this.binS) [startS, place] = [timeS, place + 1];
    }
  }

  /** The mean of a rate or a speed. */
  means(column: Column): number[] {
    return this.#series(column, undefined);
  }

  /** How fast a total or an angle changed. `span` is where it starts over. */
  paces(column: Column, span = SHORT_COUNTER_SPAN): number[] {
    return this.#series(column, span);
  }

  #series({ values, packets }: Column, span: number | undefined): number[] {
    const [places, timesS, gapCounts] = [this.#places, this.#timesS, this.#gapCounts];
    const sums = new Float64Array((places.at(-1) ?? -1) + 1);
    const weights = new Float64Array(sums.length);
    for (let at = span === undefined ? 0 : 1; at < packets.length && sums.length > 0; at++) {
      const packet = packets[at]!;
      const amount = span === undefined ? values[at]! : wrappedStep(values[at]! - values[at - 1]!, span);
      if (!Number.isFinite(amount) || (span !== undefined && gapCounts[packet] !== gapCounts[packets[at - 1]!]))
        continue;
      sums[places[packet]!]! += amount;
      weights[places[packet]!]! += span === undefined ? 1 : timesS[packet]! - timesS[packets[at - 1]!]!;
    }
    return Array.from(sums, (sum, place) => (weights[place]! > 0 ? sum / weights[place]! : Number.NaN));
  }
}
