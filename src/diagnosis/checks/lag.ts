import type { GyroCheck } from '../examination.js';
import { passed, raised, skipped } from '../finding.js';
import { follows } from '../fits/following.js';
import { NEEDS_TURN } from '../wording.js';
import { encoder } from './encoder.js';
import { spoiltTurns } from './spoilt-turns.js';
import { stuck } from './stuck.js';
import { wrongAxis } from './wrong-axis.js';

const MIN_LAG_S = 0.06;
/** A robot twists on its tyres before its wheels count, so a gyro may well seem early. */
const MIN_LEAD_S = 0.125;
/** A motor controller takes a speed over 0.1 s, and often smooths it again. */
const MIN_SPEED_LEAD_S = 0.2;
/** ROS's diff_drive_controller gives the mean of its last ten speeds. */
const ROS_LATE_INTERVALS = 5;
const MAX_ERROR_S = 0.1;

const ms = (timeS: number): string => `${Math.abs(Math.round(timeS * 200) * 5)} ms`;

/** The gyro follows the wheels late, or they follow it late. */
export const lag: GyroCheck = {
  code: 'lag',
  explainedBy: [wrongAxis, encoder, stuck],
  judge(exam) {
    const { evidence, last } = exam;
    const { wheels } = exam.fits;
    const spoilt = spoiltTurns(exam);
    if (spoilt) return spoilt;
    if (!wheels || !follows(wheels.turns)) return wheels ? skipped(NEEDS_TURN) : exam.needsWheels;
    const { witness, hasSpeeds, isOfRos } = exam.setup;
    const { seconds, errorS } = wheels.delay;
    if (errorS > MAX_ERROR_S) return skipped('Start and stop some turns sharply.');
    // Nobody knows when, within its interval, either sensor was read.
    const intervalsS = (last.intervalS * evidence.resolution.usualRepeatCount + evidence.sliceMaker.wheelIntervalS) / 2;
    const smoothingS = isOfRos && hasSpeeds ? ROS_LATE_INTERVALS * evidence.sliceMaker.wheelIntervalS : 0;
    const leadS = hasSpeeds ? Math.max(MIN_SPEED_LEAD_S, smoothingS) : MIN_LEAD_S;
    const limitS = (seconds > 0 ? MIN_LAG_S : leadS) + intervalsS;
    const evidenceText = `The gyro runs ${ms(seconds)} ${seconds > 0 ? 'behind' : 'ahead of'} ${witness}`;
    if (Math.abs(seconds) < limitS)
      return passed(`${ms(seconds) === '0 ms' ? `The gyro keeps time with ${witness}` : evidenceText}.`);
    if (Math.abs(seconds) < 3 * errorS) return skipped('Start and stop some turns sharply.');
    return raised(
      `${evidenceText}, give or take ${ms(Math.max(errorS, intervalsS))}.`,
      seconds > 0
        ? 'Shorten its filter, and take debug prints out of the control loop.'
        : 'The counts come late: read them in the same loop as the gyro, and look for a queue or a filter, or for play in the gears.',
    );
  },
};
