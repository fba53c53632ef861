import { MAX_OVERSHOOT_PERCENT } from '../../drive/loop.js';
import { greatestOf } from '../../statistics.js';
import { figure, listOf, times } from '../../wording.js';
import type { RobotCheck } from '../examination.js';
import { passed, raised, skipped } from '../finding.js';
import { LACKS_SETPOINTS, momentsOf, retuning } from '../measures/driven.js';

const NEEDS_EVEN_STAMPS = "Needs counts at even times, or with the robot's own clock.";
const MAX_ERROR_SHARE = 0.3;
const PEAK_WITHIN_S = 0.9;

/** The speed goes well past a new setpoint. */
export const overshoot: RobotCheck = {
  code: 'overshoot',
  about: 'overshoot',
  shows: ['drive'],
  shownS: 4,
  needs: ['drive', 'wishes'],
  judge(exam) {
    const { motors } = exam.drive;
    if (!motors.some(({ fields }) => fields.setpoint)) return LACKS_SETPOINTS;
    const stepped = motors.filter(({ steps }) => exam.sound(steps, 'drive').length > steps.length / 2);
    const percentOf = ({ loop }: (typeof motors)[number]): number => loop.overshootPercent!.value;
    const worst = greatestOf(stepped, percentOf);
    if (motors.every(({ isRough }) => isRough)) return skipped(NEEDS_EVEN_STAMPS);
    if (!worst) return skipped('Step the setpoint, and hold it for a second.');
    if (percentOf(worst) <= MAX_OVERSHOOT_PERCENT)
      return passed(`Steps overshoot by ${Math.round(percentOf(worst))} %.`);
    if (worst.loop.overshootPercent!.error > MAX_ERROR_SHARE * percentOf(worst))
      return skipped('Its steps differ too much to tell. Step the setpoint some more times, on a firm floor.');
    const each = stepped
      .filter((motor) => percentOf(motor) > MAX_OVERSHOOT_PERCENT)
      .map((motor) => `${motor.name} by ${figure(percentOf(motor), 2)} %`);
    const steps = [...worst.steps].sort((a, b) => b.overshootPercent - a.overshootPercent);
    const peaks = steps.map(({ startS, endS }) => ({ startS, endS: Math.min(endS, startS + PEAK_WITHIN_S) }));
    return raised(
      `After a step, the speed goes past its setpoint: ${listOf(each)}, seen ${times(steps.length)}.`,
      retuning(worst, 'Halve kI, or lower kP if it rings. Stop the sum from growing while the power is at its limit.'),
      { ...momentsOf(exam, steps), spans: [], seen: exam.onRows(peaks) },
    );
  },
};
