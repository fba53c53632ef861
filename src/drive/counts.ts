/** Makes the speeds that are worked out from counts fit to be judged, whatever their stamps are like. */

import type { LoggedValues } from '../signals/value-log.js';
import { meanOf } from '../statistics.js';
import { changesOf, peakIn, sizeAtShare } from './actuator.js';

/** Counts may be held between updates for this long. A wheel that steps by fewer counts may truly have missed one. */
const MAX_HELD_S = 0.3;
const MIN_UPDATE_COUNTS = 4;
const UNEVEN_FACTOR = 2;
/** From one sample to the next, as a share of the speed. */
const MAX_ROUGH_SHARE = 0.08;
const MAX_MERGED_S = 0.3;

const stepsIn = ({ timesS }: LoggedValues): Float64Array => timesS.map((timeS, at) => timeS - timesS[at - 1]! || 0);

/** Each sample after the one at `from` that is kept gets the mean speed since the last one that was. */
function merged(logged: LoggedValues, isKept: (at: number, sinceS: number) => boolean, from = 0): LoggedValues {
  const [timesS, values]: [number[], number[]] = [[], []];
  for (let at = from + 1, way = 0; at < logged.timesS.length; at++) {
    const timeS = logged.timesS[at]!;
    const sinceS = timeS - (timesS.at(-1) ?? logged.timesS[from]!);
    way += logged.values[at]! * (timeS - logged.timesS[at - 1]!);
    if (!isKept(at, sinceS)) continue;
    timesS.push(timeS);
    values.push(way / sinceS);
    way = 0;
  }
  return { ...logged, timesS: Float64Array.from(timesS), values: Float64Array.from(values) };
}

/** The usual change from one sample to the next while it moves. */
const roughnessOf = (speeds: Float64Array): number =>
  meanOf(changesOf(speeds.filter(Boolean)).map(Math.abs)) / sizeAtShare(speeds, 0.5);

/** Where counts are polled at uneven times and stamped late, only longer means are true. */
function steadied(logged: LoggedValues): { updates: LoggedValues; isRough: boolean } {
  const { timesS, values, fineFromS } = logged;
  const usualS = stepsIn(logged).filter(
    (stepS, at) => timesS[at]! > fineFromS && stepS < MAX_HELD_S && values[at] !== 0 && values[at] !== values[at - 1],
  );
  const intervalS = meanOf(usualS);
  if (!usualS.some((stepS) => stepS < intervalS / 2)) return { updates: logged, isRough: false };
  const isOfStamps = sizeAtShare(usualS, 0.9) > UNEVEN_FACTOR * sizeAtShare(usualS, 0.1);
  let best = merged(logged, (_, sinceS) => sinceS >= intervalS / 2);
  for (
    let leastS = 1.5 * intervalS;
    isOfStamps && leastS < MAX_MERGED_S && roughnessOf(best.values) > MAX_ROUGH_SHARE;
    leastS *= 2
  )
    best = merged(logged, (_, sinceS) => sinceS >= leastS);
  return { updates: best, isRough: isOfStamps && roughnessOf(values) > 2 * MAX_ROUGH_SHARE };
}

/** Leaves out the samples that only repeat a total, and finds the size of one count. */
export function updatesOf(logged: LoggedValues): { updates: LoggedValues; countSize: number; isRough: boolean } {
  const { timesS, values, fineFromS } = logged;
  const ways = stepsIn(logged).map((stepS, at) => (timesS[at]! > fineFromS ? stepS * values[at]! : 0));
  const least = 1e-6 * peakIn(ways);
  const [ofWays, ofChanges] = [ways, changesOf(ways)].map((all) =>
    sizeAtShare(
      all.filter((size) => Math.abs(size) > least),
      0.03,
    ),
  );
  const countSize = Math.min(ofWays || Infinity, ofChanges || Infinity, peakIn(ways));
  const isRepeat = new Uint8Array(ways.length);
  for (let at = 0, before = -1; at < ways.length; at++) {
    if (ways[at] === 0) continue;
    const isHeld =
      timesS[at]! - timesS[before]! <= MAX_HELD_S && ways[at]! * ways[before]! >= (MIN_UPDATE_COUNTS * countSize) ** 2;
    if (isHeld) isRepeat.fill(1, before + 1, at);
    before = at;
  }
  // Where the log opens between two updates, the first holds counts from before it.
  const first = ways.findIndex(Boolean);
  const from = timesS[first]! - timesS[0]! <= MAX_HELD_S ? first : 0;
  return { ...steadied(isRepeat.includes(1) ? merged(logged, (at) => isRepeat[at] === 0, from) : logged), countSize };
}
