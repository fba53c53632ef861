import { MAX_STEADY_ERROR_PERCENT } from '../../drive/loop.js';
import { type Hold, LONG_HOLD_S } from '../../drive/steps.js';
import type { Motor } from '../../drive/study.js';
import { lengthOf, secondsOf } from '../../signals/spans.js';
import { greatestOf } from '../../statistics.js';
import { capitalised, figure } from '../../wording.js';
import type { RobotCheck } from '../examination.js';
import { passed, raised, skipped } from '../finding.js';
import { LACKS_SETPOINTS, momentsOf, percent, retuning } from '../measures/driven.js';

const MAX_ERROR_SHARE = MAX_STEADY_ERROR_PERCENT / 100;
const NEEDS_HOLD = 'Hold one speed for some seconds.';

const shareOf = ({ speed, setpoint }: Hold): number => Math.abs(speed / setpoint - 1);

/** One that is over its setpoint after a short hold has overshot it. */
const isTelling = (hold: Hold): boolean =>
  !hold.isAtLimit &&
  (shareOf(hold) <= MAX_ERROR_SHARE ||
    (hold.isSettled && (hold.speed / hold.setpoint < 1 || lengthOf(hold) >= LONG_HOLD_S)));

/** The speed settles away from its setpoint, with power to spare. */
export const steadyError: RobotCheck = {
  code: 'steady-error',
  about: 'steady speed',
  shows: ['drive'],
  shownS: 8,
  needs: ['drive', 'wishes'],
  judge(exam) {
    const motors = exam.drive.motors.filter(({ fields }) => fields.setpoint);
    if (motors.length === 0) return LACKS_SETPOINTS;
    if (motors[0]!.setpointScale !== 1)
      return skipped(
        `Needs setpoints in the speeds' unit, and the speeds are ${figure(motors[0]!.setpointScale)} times theirs.`,
      );
    const usualOf = (motor: Motor): { motor: Motor; hold: Hold }[] => {
      const holds = exam
        .sound(motor.holds, 'drive')
        .filter(isTelling)
        .sort((a, b) => shareOf(a) - shareOf(b));
      return holds
        .slice((holds.length - 1) >> 1)
        .slice(0, 1)
        .map((hold) => ({ motor, hold }));
    };
    const worst = greatestOf(motors.flatMap(usualOf), ({ hold }) => shareOf(hold));
    if (!worst) return skipped(NEEDS_HOLD);
    const { motor, hold } = worst;
    if (shareOf(hold) <= MAX_ERROR_SHARE) return passed(`It settles within ${percent(shareOf(hold))} of its setpoint.`);
    // An integral takes its time, above all to get past the friction.
    const leastS = Math.min(motor.loop.kI ? 2 * LONG_HOLD_S : 0.75 * LONG_HOLD_S, secondsOf(motor.blocks) / 3);
    if (secondsOf(motor.holds.filter((each) => shareOf(each) > MAX_ERROR_SHARE)) < leastS) return skipped(NEEDS_HOLD);
    const isShort = Math.abs(hold.speed) < Math.abs(hold.setpoint);
    const limit = isShort && !motor.power ? ' Or its power, which is not logged, is at its limit.' : '';
    return raised(
      `${capitalised(motor.name)} settles ${percent(shareOf(hold))} ${isShort ? 'under' : 'over'} its setpoint: at ${figure(hold.speed)} for ${figure(hold.setpoint)}.`,
      `It needs an integral, or a truer feedforward. ${retuning(motor, 'Raise kI, and check that no clamp holds its sum back.')}${limit}`,
      { ...momentsOf(exam, [hold, motor.holds.at(-1)!]), spans: [] },
    );
  },
};
