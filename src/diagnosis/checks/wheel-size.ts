import { type Following, follows, POOR_MATCH } from '../../fits/following.js';
import { type Figure, sumOf } from '../../statistics.js';
import { degrees, figure, withError } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { NEEDS_ENCODERS, NEEDS_TURN, type Outcome, passed, raised, skipped } from '../finding.js';
import { eveningOf, MIN_UNEVEN_SHARE, ratioOf, turnFactorOf, veerOf } from '../measures/geometry.js';
import { sideAgainstTold } from '../measures/told.js';
import type { WheelFit } from '../measures/wheel-fit.js';
import { areSized } from '../robot.js';

const SIGMAS = 2;
/** Less than this may be one bump. */
const MIN_VEER_DEG = 8;
/** With no turn and no sizes to go by: no usual robot veers so fast for wheels that differ by less than `MIN_UNEVEN_SHARE`. */
const MIN_UNSCALED_DPS = 5;
/** A wheel that goes this share further than the other is not driving straight. */
const MAX_VEER_SHARE = 0.25;

const CAUSES = 'Look for a soft or worn tyre, or an encoder that misses counts.';

const veeredDeg = ({ factor, referenceDeg }: Following): number => Math.abs(factor) * referenceDeg;

function byRatio(exam: Examination, ratio: Figure, veer: Following): Outcome {
  const evidence = `By the gyro, the right wheel gives ${withError(ratio.value, ratio.error)} times as many counts a metre as the left`;
  const off = Math.abs(Math.log(ratio.value));
  const isSure =
    off - SIGMAS * ratio.error >= MIN_UNEVEN_SHARE && veer.match >= POOR_MATCH && veeredDeg(veer) >= MIN_VEER_DEG;
  if (!isSure) {
    const isTold = off + ratio.error < 1.5 * MIN_UNEVEN_SHARE;
    const test = exam.biasCourse?.isSure
      ? "let the robot stand again after the drive, since the gyro's bias moves"
      : 'drive a longer straight on a firm floor';
    return isTold ? passed(`${evidence}.`) : skipped(`${evidence}. To be sure, ${test}.`);
  }
  const { left, right } = eveningOf(ratio);
  return raised(
    `${evidence}: the robot veered ${degrees(veeredDeg(veer))} that its counts do not show.`,
    `${CAUSES} The data does not show which wheel is off. To even them out, multiply the left wheel's diameter in the code by ${figure(left, 4)}, and the right one's by ${figure(right, 4)}.`,
  );
}

/** It has only driven straight. That looks like a spin with one encoder reversed, unless the sizes or the commands tell. */
function withoutTurns(exam: Examination, wheels: WheelFit): Outcome {
  const { robot } = exam;
  const veer = veerOf(exam, wheels);
  if (!veer || !follows(veer)) return skipped(NEEDS_TURN);
  const isSized = areSized(wheels.wheels) && Math.abs(veer.factor) < MAX_VEER_SHARE;
  const turn = isSized && robot.statedSense ? { value: robot.statedSense, error: wheels.wheels.slipShare } : undefined;
  const own = turn && veerOf(exam, wheels, turn.value);
  if (own) return byRatio(exam, ratioOf(turn, own), own);
  const dps = veeredDeg(veer) / veer.seconds;
  const isLarge = isSized
    ? Math.abs(veer.factor) >= MIN_UNEVEN_SHARE
    : dps >= MIN_UNSCALED_DPS && sideAgainstTold(robot.told, wheels) === 'neither';
  // A veer that the counts show is the motors'.
  const shownShare = sumOf(wheels.sound, ({ turnDps }) => turnDps) / sumOf(wheels.sound, ({ driveDps }) => driveDps);
  if (!isLarge || !(Math.abs(shownShare) < MIN_UNEVEN_SHARE / 4)) return skipped(NEEDS_TURN);
  const size = isSized ? `by about ${figure(200 * Math.abs(veer.factor), 2)} % ` : '';
  return raised(
    `The counts went straight, while the gyro saw the robot veer ${degrees(veeredDeg(veer))} at ${figure(dps, 2)}°/s: the wheels differ ${size}in their counts a metre.`,
    `${CAUSES} For their ratio, and the constants to use, drive a turn each way too.`,
  );
}

/** One wheel goes further for each count than the other. */
export const wheelSize: RobotCheck = {
  code: 'wheel-size',
  about: 'wheel sizes',
  shows: ['apart', 'wheels'],
  shownS: 20,
  needs: ['gyro', 'scale'],
  showsIn: 'turns',
  judge(exam) {
    const { wheels } = exam;
    if (wheels?.wheels.name !== 'the wheels') return skipped(NEEDS_ENCODERS);
    const turn = turnFactorOf(wheels);
    if (!turn) return withoutTurns(exam, wheels);
    const veer = veerOf(exam, wheels, turn.value);
    const ratio = veer && ratioOf(turn, veer);
    return ratio && ratio.value > 0 ? byRatio(exam, ratio, veer) : skipped('Let the robot stand, and drive straight.');
  },
};
