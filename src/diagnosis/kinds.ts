import { badRead } from './checks/bad-read.js';
import { commands } from './checks/commands.js';
import { drift } from './checks/drift.js';
import { encoder } from './checks/encoder.js';
import { frozen } from './checks/frozen.js';
import { jump } from './checks/jump.js';
import { lag } from './checks/lag.js';
import type { LinkCheck } from './checks/link-check.js';
import { linkFull } from './checks/link-full.js';
import { mismatch } from './checks/mismatch.js';
import { noSensor } from './checks/no-sensor.js';
import { noisyLink } from './checks/noisy-link.js';
import { notCalibrated } from './checks/not-calibrated.js';
import { odometry } from './checks/odometry.js';
import { oscillation } from './checks/oscillation.js';
import { overshoot } from './checks/overshoot.js';
import { powerLimit } from './checks/power-limit.js';
import { restart } from './checks/restart.js';
import { reversed } from './checks/reversed.js';
import { saturation } from './checks/saturation.js';
import { scale } from './checks/scale.js';
import { silent } from './checks/silent.js';
import { spikes } from './checks/spikes.js';
import { stall } from './checks/stall.js';
import { steadyError } from './checks/steady-error.js';
import { stuck } from './checks/stuck.js';
import { supply } from './checks/supply.js';
import { vibration } from './checks/vibration.js';
import { warmUp } from './checks/warm-up.js';
import { wheelSize } from './checks/wheel-size.js';
import { wrongAxis } from './checks/wrong-axis.js';
import type { RobotCheck, Source } from './examination.js';
import type { Described } from './proof.js';

export const DRIVE_CHECKS: readonly RobotCheck[] = [
  commands,
  stall,
  powerLimit,
  oscillation,
  mismatch,
  overshoot,
  steadyError,
];

const MOTION_CHECKS: readonly RobotCheck[] = [
  ...[noSensor, badRead, stuck, wrongAxis, reversed, scale, encoder, odometry, frozen, saturation, jump, spikes],
  ...[wheelSize, notCalibrated, drift, warmUp, vibration, lag],
  ...DRIVE_CHECKS,
];

/** Worst first. */
export const ROBOT_CHECKS: readonly RobotCheck[] = [restart, silent, ...MOTION_CHECKS, supply];

export const LINK_CHECKS: readonly LinkCheck[] = [linkFull, noisyLink];

/** While one of these lasts, the readings are not the sensor's. */
export const MISREADS: readonly RobotCheck[] = [noSensor, badRead];

/** A reading that stands exactly still is the fault of one of these, if one is raised. */
export const HOLDS: readonly RobotCheck[] = [stuck, frozen];

type Explanation = readonly [cause: RobotCheck, spoils: Source, misleads: readonly RobotCheck[]];

/**
 * What explains what. A fault spoils one source for the time that it lasts, and the checks that it would mislead are
 * judged on the rest of the run. Where several could be blamed, the first is.
 */
export const EXPLANATIONS: readonly Explanation[] = [
  [noSensor, 'gyro', MOTION_CHECKS.filter((check) => check !== noSensor)],
  [badRead, 'gyro', MOTION_CHECKS.filter((check) => !MISREADS.includes(check))],
  [restart, 'drive', DRIVE_CHECKS],
  [restart, 'angle', [jump]],
  [wrongAxis, 'gyro', [stuck, reversed, scale, encoder, wheelSize, jump, drift, warmUp, lag]],
  [encoder, 'wheels', [stuck, reversed, scale, wheelSize, drift, lag]],
  [odometry, 'odometry', [stuck, wrongAxis, reversed, scale, frozen, saturation, drift, lag]],
  [stuck, 'gyro', [reversed, scale, wheelSize, jump, drift, warmUp, vibration, lag]],
  [saturation, 'gyro', [stuck, scale, encoder, wheelSize, frozen, jump, spikes, lag]],
  [frozen, 'gyro', [stuck, scale, encoder, wheelSize, jump, drift, warmUp, lag]],
  [jump, 'angle', [scale, drift]],
  [spikes, 'gyro', [vibration]],
  [notCalibrated, 'gyro', [drift]],
  [warmUp, 'gyro', [drift]],
  [vibration, 'quiet', [drift]],
  ...[stuck, wrongAxis, frozen, saturation].map((cause): Explanation => [cause, 'gyro', [stall, powerLimit]]),
  [encoder, 'drive', DRIVE_CHECKS.filter((check) => check !== commands)],
  [wheelSize, 'drive', [mismatch]],
  [commands, 'drive', DRIVE_CHECKS.filter((check) => check !== commands)],
  [stall, 'drive', [powerLimit, oscillation, mismatch, overshoot, steadyError]],
  [powerLimit, 'drive', [steadyError]],
  [oscillation, 'drive', [mismatch, overshoot, steadyError]],
  [mismatch, 'drive', [steadyError]],
];

const ALL_CHECKS = [...ROBOT_CHECKS, ...LINK_CHECKS];
export const FINDING_CODES: readonly string[] = ALL_CHECKS.map(({ code }) => code);

const WHEEL_CHECKS = [encoder, odometry, wheelSize];

/** The parts of a robot, each with its checks. */
export const SUBJECTS: Readonly<Record<string, readonly Described[]>> = {
  Gyro: MOTION_CHECKS.filter((check) => !WHEEL_CHECKS.includes(check) && !DRIVE_CHECKS.includes(check)),
  Wheels: WHEEL_CHECKS,
  Motors: DRIVE_CHECKS,
  'Board and link': [restart, silent, supply, ...LINK_CHECKS],
};

export function aboutOf(code: string): string {
  return ALL_CHECKS.find((check) => check.code === code)!.about;
}
