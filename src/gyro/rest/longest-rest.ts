import { greatestOf, medianOf, sumOf } from '../../statistics.js';
import { secondsOf, type Window } from '../windows.js';
import {
  isSameLevel,
  isSteady,
  MAX_BIAS_DPS,
  MAX_UNVOUCHED_DPS,
  quietAmong,
  VIBRATION_DPS,
  withoutTurns,
} from './rules.js';

export interface Stretch {
  readonly firstSample: number;
  readonly count: number;
  readonly startS: number;
  readonly endS: number;
}

/** What is left of a rest of 2 s once the windows next to motion are taken off. */
const MIN_STILL_S = 0.95;

function splitIntoRuns(quiet: readonly Window[]): Window[][] {
  const noiseDps = medianOf(quiet.map((window) => window.deviationDps));
  const runs: Window[][] = [];
  let levelDps = 0;
  for (const window of quiet) {
    const last = runs.at(-1)?.at(-1);
    const follows = last !== undefined && last.firstSample + last.count === window.firstSample;
    if (!follows || !isSameLevel(window.meanDps - levelDps, noiseDps, window.count)) runs.push([]);
    const length = runs.at(-1)!.push(window);
    // The level may wander slowly, as a warming sensor's does.
    levelDps += (window.meanDps - levelDps) / Math.min(length, 10);
  }
  return runs;
}

function turnsByOwnAngle(run: readonly Window[]): boolean {
  return Math.abs(sumOf(run, ({ ownTurnDeg }) => ownTurnDeg)) > MAX_UNVOUCHED_DPS * secondsOf(run);
}

/** The longest stretch at rest; the whole record if it is still throughout. */
export function longestRest(
  windows: readonly Window[],
  biasDps: number,
  { isUnscaled, stepDps }: { isUnscaled: boolean; stepDps: number },
): Stretch | undefined {
  const quiet = quietAmong(windows.filter(isSteady), biasDps, stepDps);
  // An unsigned reading rests far from zero, but in the middle of its values.
  const middleDps = medianOf(windows.map(({ meanDps }) => meanDps));
  const isPlausibleLevel = (dps: number): boolean =>
    Math.min(Math.abs(dps - biasDps), Math.abs(dps - middleDps)) <= MAX_BIAS_DPS;
  // Where no wheels vouch for it, a noisy stretch may as well be a shaky turn.
  const isVouched = (run: Window[]): boolean =>
    isUnscaled ||
    run[0]!.hasWheels ||
    run.length > 0.9 * windows.length ||
    (medianOf(run.map((window) => window.deviationDps)) <= VIBRATION_DPS &&
      isPlausibleLevel(run[0]!.meanDps) &&
      !turnsByOwnAngle(run));
  const runs = splitIntoRuns(quiet)
    // Motion starts and ends gently, so the windows next to it are left out.
    .map((run) => run.slice(run[0] === windows[0] ? 0 : 1, run.at(-1) === windows.at(-1) ? undefined : -1))
    .filter((run) => run.length > 0 && (run.length === windows.length || secondsOf(run) >= MIN_STILL_S))
    .filter(isVouched);
  const firsts = runs.map((run) => run[0]!);
  const standing = new Set(withoutTurns(firsts, biasDps));
  const best = greatestOf(runs, (run) => (standing.has(run[0]!) ? run.length : 0));
  const [first, last] = [best?.[0], best?.at(-1)];
  if (!first || !last) return undefined;
  const count = last.firstSample + last.count - first.firstSample;
  return count < 3 ? undefined : { firstSample: first.firstSample, count, startS: first.startS, endS: last.endS };
}
