import { meanOf } from '../statistics.js';

export interface AllanPoint {
  readonly samples: number;
  /** Seconds. */
  readonly tau: number;
  readonly deviation: number;
}

/** Overlapping Allan deviation (NIST SP 1065) over 1, 2, 3, 5, 7, 10, 20, ... samples. */
export function allanDeviation(rates: Float64Array, rateHz: number): AllanPoint[] {
  const mean = meanOf(rates);
  const phase = new Float64Array(rates.length + 1);
  for (let i = 0; i < rates.length; i++) phase[i + 1] = phase[i]! + rates[i]! - mean;
  const points: AllanPoint[] = [];
  for (let decade = 1; 2 * decade <= rates.length; decade *= 10) {
    for (const samples of [1, 2, 3, 5, 7].map((step) => step * decade)) {
      const pairCount = phase.length - 2 * samples;
      if (pairCount < 1) break;
      let squares = 0;
      for (let i = 0; i < pairCount; i++)
        squares += (phase[i + 2 * samples]! - 2 * phase[i + samples]! + phase[i]!) ** 2;
      points.push({ samples, tau: samples / rateHz, deviation: Math.sqrt(squares / 2 / pairCount) / samples });
    }
  }
  return points;
}

/** Points that rest on fewer independent averages than this are too uncertain to read figures from. */
const MIN_CLUSTERS = 9;
/** The flat floor of flicker noise is this share of the bias instability: sqrt(2 ln 2 / pi). */
const FLICKER_FLOOR = 0.664;

/** White noise in the rate gives a slope of -1/2; in the angle, -1; and a wandering bias, 0 or more. */
const WHITE_SLOPE = -0.5;
const SLOPE_SLACK = 0.2;
/** A slope is taken over this factor in tau. */
const SLOPE_SPAN = 3;

/** Degrees per root hour, at the trustworthy point nearest one second where the curve has the white-noise slope. */
export function angleRandomWalk(points: readonly AllanPoint[], sampleCount: number): number | undefined {
  const sound = points.filter(({ samples }) => samples * MIN_CLUSTERS * 3 <= sampleCount);
  const isWhite = (point: AllanPoint): boolean => {
    const from = sound.findLast(({ samples }) => samples * SLOPE_SPAN <= point.samples) ?? point;
    const to = sound.find(({ samples }) => samples >= point.samples * SLOPE_SPAN) ?? sound.at(-1)!;
    const slope = Math.log(to.deviation / from.deviation) / Math.log(to.tau / from.tau);
    return Math.abs(slope - WHITE_SLOPE) <= SLOPE_SLACK;
  };
  // A slow stream may have its white stretch beyond a second.
  const point = sound.findLast((each) => each.tau <= 1.05 && isWhite(each)) ?? sound.find(isWhite);
  return point && point.deviation * Math.sqrt(point.tau) * 60;
}

/** Degrees per hour, if the curve has been seen to level off. */
export function biasInstability(points: readonly AllanPoint[], sampleCount: number): number | undefined {
  const sound = points.filter((point) => point.samples * MIN_CLUSTERS <= sampleCount);
  const last = sound.at(-1);
  const decadeBefore = sound.find((point) => point.samples * 10 === last?.samples);
  // White noise alone falls to 0.32 over a decade.
  if (!last || !decadeBefore || last.tau < 5 || last.deviation < 0.7 * decadeBefore.deviation) return undefined;
  return (Math.min(...sound.map((point) => point.deviation)) / FLICKER_FLOOR) * 3600;
}
