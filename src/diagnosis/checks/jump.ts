import { follows } from '../../fits/following.js';
import type { Span } from '../../signals/spans.js';
import { lengthOf } from '../../signals/spans.js';
import { TICK_S, tickAt } from '../../signals/track.js';
import { greatestOf, sumOf } from '../../statistics.js';
import { wrappedStep } from '../../units.js';
import { degrees, seconds, times } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { type Outcome, passed, raised, skipped } from '../finding.js';
import { isPulled } from '../measures/drift.js';
import { MAX_SPIKE_INTERVAL_S, spikesOf } from '../measures/gyro-events.js';
import { type HeadingCourse, SETTLING_S } from '../measures/heading.js';
import type { OwnFit } from '../measures/own-fit.js';
import type { Gyro } from '../robot.js';

const MIN_JUMP_DEG = 10;
/** A jump stands this many times above the angle's usual straying. */
const NOISE_FACTOR = 8;
const MIN_WATCHED_S = 2;
/** A heading that leaps to within this of zero was reset. */
const RESET_DEG = 1;

interface Jump extends Span {
  readonly deg: number;
}

/** The leaps that remain once the rate has the scale that its other turns show. */
function againstRate({ axialTurns, turns: allTurns }: OwnFit, heading: HeadingCourse): Jump[] {
  const turns = [axialTurns, allTurns].find(follows);
  const leastDeg = Math.max(MIN_JUMP_DEG, NOISE_FACTOR * heading.noiseDeg);
  return heading.leaps.flatMap((leap) => {
    const expectedDeg = turns ? (leap.rateDeg - turns.offset * lengthOf(leap)) / turns.factor : 0;
    const deg = turns ? leap.ownDeg - expectedDeg : leap.excessDeg;
    const scaleSlackDeg = turns && Math.abs(turns.factor) < 0.8 ? Math.abs(expectedDeg) : 0;
    const isJump = Math.abs(deg) >= Math.max(leastDeg, scaleSlackDeg) && Math.abs(leap.excessDeg) >= leastDeg / 2;
    return isJump ? { ...leap, deg } : [];
  });
}

/** Without a rate, a jump is a step that is far too large for the steps around it. */
function inAngleAlone(gyro: Gyro): Jump[] {
  return spikesOf(gyro).filter(
    ({ deg, angleDeg, endS }) =>
      Math.abs(deg) >= MIN_JUMP_DEG && endS >= SETTLING_S && Math.abs(wrappedStep(angleDeg, 360)) > RESET_DEG,
  );
}

/** Of the device's own angle. Undefined where its samples are too far apart to tell. */
export function jumpsOf({ gyro, last, own, heading }: Examination): Jump[] | undefined {
  if (last.isRateOfAngle) return last.intervalS > MAX_SPIKE_INTERVAL_S ? undefined : inAngleAlone(gyro);
  return own && heading && againstRate(own, heading);
}

/** A leap is found in whole slices. It begins at the tick in which the angle got furthest ahead of the rate. */
function narrowed(leap: Jump, { angle, rate }: Gyro): Jump {
  const ticks = Array.from({ length: tickAt(lengthOf(leap)) }, (_, at) => tickAt(leap.startS) + at);
  const tick = greatestOf(ticks, (each) => Math.abs(angle!.stepAt(each)) - Math.abs(rate.stepAt(each)) || 0);
  return tick === undefined ? leap : { ...leap, startS: (tick + 0.5) * TICK_S };
}

function slidBack(exam: Examination): Outcome | undefined {
  const slides = exam.sound(exam.heading?.slides ?? [], 'gyro');
  const worst = greatestOf(slides, ({ backDeg }) => backDeg);
  if (!worst) return undefined;
  return raised(
    `After a turn of ${degrees(worst.turnDeg)}, the heading slid back ${degrees(worst.backDeg)} in ${seconds(lengthOf(worst))} from ${exam.at(worst.startS)}, while the gyro was still.${slides.length > 1 ? ` It did so ${times(slides.length)}.` : ''}`,
    "A compass or a filter pulls it. Calibrate the magnetometer and check that its axes are the gyro's, or leave it out; a heading must not be pulled towards the accelerometer.",
    { atS: exam.when(slides, ({ backDeg }) => backDeg).atS, seen: exam.onRows(slides) },
  );
}

/** A reported heading leaps, or slides back, with no rate to match. */
export const jump: RobotCheck = {
  code: 'jump',
  about: 'heading jumps',
  shows: ['angles', 'rate'],
  shownS: 6,
  needs: ['gyro', 'scale'],
  judge(exam) {
    if (!exam.gyro.angle) return skipped("Needs the device's own angle.");
    const all = jumpsOf(exam);
    if (!all) return skipped('Needs 10 samples a second.');
    const slide = slidBack(exam);
    if (slide) return slide;
    const leaps = exam.sound(all, 'gyro');
    const jumps = leaps.map((each) => (exam.last.isRateOfAngle ? each : narrowed(each, exam.gyro)));
    const worst = greatestOf(jumps, ({ deg }) => Math.abs(deg));
    if (!worst) {
      const watchedS = exam.heading?.watchedS ?? exam.last.timeS - SETTLING_S;
      return watchedS < MIN_WATCHED_S ? skipped('Needs 5 s with the sensor level.') : passed('The angle never leapt.');
    }
    const leapt = `${jumps.length === 1 ? '' : `${times(jumps.length)}, by up to `}${degrees(worst.deg)} at ${exam.at(worst.startS)}`;
    const net = jumps.length === 1 ? '' : ` Together they moved it ${degrees(sumOf(jumps, ({ deg }) => deg))}.`;
    return raised(
      `The heading leapt ${leapt}, with no turn to match.${net}`,
      'If it uses a compass, move it away from motors, magnets, steel and power cables, or leave the compass out. Else look for code that sets the heading.',
      // What makes it leap also pulls it at rest.
      {
        ...exam.when(jumps, ({ deg }) => deg),
        seen: exam.onRows(jumps),
        spans: [...leaps, ...exam.standing.filter((window) => isPulled(window, exam))],
      },
    );
  },
};
