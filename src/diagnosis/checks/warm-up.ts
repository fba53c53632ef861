import type { Window } from '../../fits/window.js';
import { noiseOf, pool } from '../../fits/window.js';
import { THROUGHOUT } from '../../signals/spans.js';
import { fitLine } from '../../statistics.js';
import { figure, seconds } from '../../wording.js';
import type { RobotCheck } from '../examination.js';
import { passed, raised, skipped } from '../finding.js';
import type { Stage } from '../measures/bias-course.js';

const MIN_CHANGE_DPS = 0.12;
const MIN_SPAN_S = 8;
/** A shorter run can show a fast change, but cannot rule out a slow one. */
const MIN_PASSING_SPAN_S = 30;
/** A bias does not move by this share of its whole change within this time; a slow turn starts that way. */
const STEP_SHARE = 0.6;
const STEP_S = 3;
const MIN_TEMPERATURE_CHANGE = 0.5;

function hasStep(windows: readonly Window[], changeDps: number): boolean {
  return windows.some((window, at) => {
    const before = windows[at - 1];
    if (!before || window.startS - before.endS >= STEP_S) return false;
    const [from, to] = [windows.slice(Math.max(0, at - 3), at), windows.slice(at, at + 3)];
    const isClose = to.at(-1)!.endS - from[0]!.startS < 2 * STEP_S;
    const [earlier, later] = [pool(from), pool(to)];
    const sureDps = Math.abs(later.dps - earlier.dps) - 2 * Math.hypot(earlier.errorDps, later.errorDps);
    return isClose && sureDps > STEP_SHARE * Math.abs(changeDps);
  });
}

function byTemperature(stages: readonly Stage[]): string {
  const temperatures = stages.map(({ temperature }) => temperature);
  const [low, high] = [Math.min(...temperatures), Math.max(...temperatures)];
  if (!(high - low >= MIN_TEMPERATURE_CHANGE)) return '';
  const levelsDps = stages.map(({ dps }) => dps);
  const { factor, factorError } = fitLine(temperatures, levelsDps);
  if (Math.abs(factor) < 2 * factorError) return '';
  return ` It follows the temperature, ${figure(low)} to ${figure(high)}, by ${figure(factor, 2)}°/s for each degree.`;
}

/** The bias moves with time or temperature. */
export const warmUp: RobotCheck = {
  code: 'warm-up',
  about: 'warm-up',
  shows: ['bias'],
  shownS: 60,
  needs: ['gyro', 'scale'],
  showsIn: 'rests',
  judge(exam) {
    const course = exam.biasCourse;
    const spanS = course ? course.stages.at(-1)!.timeS - course.first.timeS : 0;
    const need = skipped('Let the robot stand now, and again a minute later.');
    if (!course || spanS < MIN_SPAN_S) return need;
    const { windows, stages, first, far, changeDps, isSure } = course;
    // A reading whose steps hide its noise moves by a whole step for the least change.
    const hiddenDps = noiseOf(windows) < exam.stepDps / 3 ? 1.1 * exam.stepDps : 0;
    const isLarge = Math.abs(changeDps) >= Math.max(exam.gainOf() * MIN_CHANGE_DPS, hiddenDps);
    if (isLarge && isSure && !hasStep(windows, changeDps)) {
      const { biasDps } = exam.last;
      // It explains no more drift than its own size, so a larger one that was there at first is a fault of its own.
      const isFirstLarger = Math.abs(first.dps - biasDps) > Math.abs(changeDps);
      return raised(
        `At rest, the rate moved from ${figure(first.dps - biasDps, 2)} to ${figure(far.dps - biasDps, 2)}°/s in ${seconds(far.timeS - first.timeS)}, which is ${figure(60 * Math.abs(changeDps), 2)}°/min of drift.${byTemperature(stages)}`,
        'Let the sensor warm up before its bias is taken, keep it from heat and draughts, and take the bias again at each stop.',
        {
          spans: [isFirstLarger ? { startS: first.endS, endS: Infinity } : THROUGHOUT],
          window: { startS: exam.rowS(windows[0]!.startS), endS: exam.rowS(far.endS) },
        },
      );
    }
    if (isLarge || windows.at(-1)!.endS - windows[0]!.startS < MIN_PASSING_SPAN_S) return need;
    return passed(`The bias held to ${Math.abs(changeDps).toFixed(2)}°/s for ${seconds(spanS)}.`);
  },
};
