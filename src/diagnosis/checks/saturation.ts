import type { FlatTop } from '../../events/flat-top.js';
import { follows } from '../../fits/following.js';
import { VIBRATION_DPS } from '../../fits/rests.js';
import { noiseOf } from '../../fits/window.js';
import type { GyroRecord } from '../../gyro/record.js';
import { slicesIn } from '../../signals/signal.js';
import type { Span } from '../../signals/spans.js';
import { type Episodes, lengthOf, secondsOf, stretchesOf } from '../../signals/spans.js';
import { sumOf } from '../../statistics.js';
import { rateSuffix } from '../../units.js';
import { figure, times } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { type Outcome, passed, raised, skipped } from '../finding.js';
import type { GyroHold } from '../measures/gyro-events.js';
import { isDriving, type WheelFit } from '../measures/wheel-fit.js';

const TURN_CURE = 'Use a wider range or turn more slowly, then reset the angle.';
/** A top this near the noise is no turn. */
const MIN_TOP_NOISES = 15;
/** A robot whose wheels stand for this long is not turning too fast. */
const MAX_STANDING_S = 1.5;
/** A range reaches about as far each way. A top that was met only once may be a hold, so it has to come closer. */
const MIN_SHARE_OF_OTHER_END = 0.75;
const MIN_SINGLE_SHARE = 0.98;
const MIN_TESTED_DPS = 20;
/** No robot spins beyond its gyro's range for longer. */
const LONGEST_TURN_AT_RAIL_S = 3;

/** The times at which the reading sat at an end of its range for so long that no turn explains it. */
export function railSpansOf({ railed }: GyroRecord): Span[] {
  return railed.spans.filter((span) => lengthOf(span) >= LONGEST_TURN_AT_RAIL_S);
}

/** While a gyro clips, the robot turns at least as fast as it reads. */
function isTooSlow(hold: GyroHold, wheels: WheelFit | undefined): boolean {
  if (!wheels?.all.some(isDriving)) return false;
  const { left, right } = wheels.wheels;
  const standing = slicesIn(hold).filter((slice) => left.rate(slice) === 0 && right.rate(slice) === 0);
  if (stretchesOf(standing).some((run) => secondsOf(run) >= MAX_STANDING_S)) return true;
  const { turns } = wheels;
  return (
    follows(turns) &&
    hold.seconds > 0.5 &&
    Math.abs(turns.factor * hold.wheelDeg) < 0.7 * Math.abs(hold.dps * hold.seconds)
  );
}

/** The ends of the range at which the reading has a flat top. */
function clippedTops(exam: Examination): FlatTop[] {
  const { record, gyro, holds, rests } = exam;
  const isOnlyHeld = ({ reading }: FlatTop): boolean =>
    holds.some((hold) => hold.reading === reading && (Number.isNaN(hold.before) || isTooSlow(hold, exam.wheels)));
  // A rate that shakes is no measure of the sensor's noise.
  const noiseDps = Math.min(noiseOf(rests.windows) || 0, VIBRATION_DPS);
  const highest = Math.max(...record.tops.map(({ height }) => height));
  return record.tops.filter(
    (top) =>
      top.isClipped(record.resolution) &&
      top.height >= (top.episodes.count > 1 ? MIN_SHARE_OF_OTHER_END : MIN_SINGLE_SHARE) * highest &&
      top.height * Math.abs(gyro.dpsPerUnit) >= MIN_TOP_NOISES * noiseDps &&
      !isOnlyHeld(top),
  );
}

function clipped(exam: Examination, dps: number, ends: readonly Episodes[], cure: string): Outcome {
  const level = `${figure(Math.abs(dps))}${rateSuffix(exam.gyro.unscaledUnit)}`;
  const [count, clippedS] = [sumOf(ends, (end) => end.count), sumOf(ends, (end) => end.seconds)];
  return raised(
    `The rate clipped at ${level} ${times(count)}, for ${clippedS.toFixed(2)} s in all, so the angle fell short.`,
    cure,
    exam.when(
      ends.flatMap(({ spans }) => spans),
      () => 0,
    ),
  );
}

function byKnownRange(exam: Examination): Outcome | undefined {
  const { saturated, saturatedDps } = exam.record;
  if (saturated.count === 0) return undefined;
  if (saturated.count === 1 && railSpansOf(exam.record).length > 0)
    return skipped('The reading went to an end of its range and stayed there, which is no turn.');
  const isLong = exam.gyro.isAnalog && saturated.seconds > LONGEST_TURN_AT_RAIL_S * saturated.count;
  const wiringCure =
    'If the robot was not spinning, check the wiring, Oversampling (1 for a plain analogRead) and Model.';
  return clipped(exam, saturatedDps, [saturated], isLong ? wiringCure : TURN_CURE);
}

function byFlatTop(exam: Examination): Outcome {
  const { gyro, last, peakDps } = exam;
  if (last.isRateOfAngle) return skipped('Needs a rate.');
  const tops = clippedTops(exam);
  if (tops[0])
    return clipped(
      exam,
      tops[0].height * gyro.dpsPerUnit,
      tops.map(({ episodes }) => episodes),
      TURN_CURE,
    );
  if (peakDps < MIN_TESTED_DPS) return skipped('Turn as fast as the robot will.');
  return passed(`No flat top up to ${figure(peakDps)}${rateSuffix(gyro.unscaledUnit)}.`);
}

/** The robot turned faster than the gyro can measure. */
export const saturation: RobotCheck = {
  code: 'saturation',
  about: 'range',
  shows: ['rate'],
  shownS: 4,
  needs: ['gyro'],
  judge: (exam) => byKnownRange(exam) ?? byFlatTop(exam),
};
