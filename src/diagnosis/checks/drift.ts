import { follows } from '../../fits/following.js';
import { sumOf } from '../../statistics.js';
import { figure, withError } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { NEEDS_REST, type Outcome, passed, raised, skipped } from '../finding.js';
import { calibrationAdvice, driftText, isPulled, measureDrift, RAISED_DPS } from '../measures/drift.js';

/** Wheels of unequal size also bend a straight, by up to this share of their speed. */
const UNEVEN_WHEELS_SHARE = 0.01;
const MIN_DRIVING_DPS = 0.5;
const SIGMAS = 5;

function cureFor(exam: Examination): string {
  const rests = exam.last.isAngleReported ? exam.rests.windows : [];
  if (rests.filter((window) => isPulled(window, exam)).length > 0.75 * rests.length)
    return 'Its rate does not show that, so it is no bias in the rate: a compass or a filter moves the heading, or it has a bias of its own.';
  const isUnset = exam.last.calibrated === undefined && !exam.last.isAngleReported;
  const cause = isUnset
    ? 'Its bias is not taken off, or not all of it.'
    : 'The bias is off: taken while moving, too soon after power-up, or never.';
  return `${cause} ${calibrationAdvice(exam)}`;
}

/** A robot that never stands shows its bias as what the gyro reads beyond the wheels' turn. */
function whileDriving(exam: Examination): Outcome | undefined {
  const { wheels } = exam;
  if (!wheels || exam.last.isAngleReported || wheels.sound.length < 20) return undefined;
  const { offset, offsetError, factor } = wheels.curves('turnDps').offsetOf(wheels.gyro);
  const speedDps = Math.abs(factor) * (sumOf(wheels.sound, ({ wheelDps }) => wheelDps) / wheels.sound.length);
  const leastDps = Math.max(exam.gainOf() * MIN_DRIVING_DPS, SIGMAS * offsetError + UNEVEN_WHEELS_SHARE * speedDps);
  if (!follows(wheels.turns) || !(Math.abs(offset) >= leastDps)) return undefined;
  return raised(
    `Beyond the turn by ${wheels.wheels.name}, the gyro reads ${withError(offset, offsetError)}°/s, or ${figure(60 * offset)}°/min.`,
    cureFor(exam),
  );
}

/** The angle moves while the robot stands. */
export const drift: RobotCheck = {
  code: 'drift',
  about: 'drift',
  shows: ['angle'],
  shownS: 20,
  needs: ['gyro', 'scale'],
  showsIn: 'rests',
  judge(exam) {
    const gain = exam.last.isAngleReported ? 1 : exam.gainOf();
    const measure = measureDrift(exam, gain);
    const { doubtfulDps } = exam.rests;
    if (doubtfulDps !== undefined)
      return skipped(`A steady ${figure(doubtfulDps)}°/s may be a turn. If the robot stood, it is bias.`);
    if (!measure) return whileDriving(exam) ?? skipped(NEEDS_REST);
    const { latest, isDrifting, earlier } = measure;
    if (isDrifting) return raised(driftText(latest), cureFor(exam));
    if (earlier) return raised(driftText(earlier), cureFor(exam), { current: false });
    const isTold = Math.abs(latest.dps) + latest.errorDps < 2.5 * gain * RAISED_DPS;
    return isTold ? passed(driftText(latest)) : skipped('Let the robot stand for longer.');
  },
};
