/** What a run with no finding has shown, and what it has not. */

import type { BodyPart } from '../drive/study.js';
import { sentences } from '../errors.js';
import { VIBRATION_DPS } from '../fits/rests.js';
import { capitalised, degrees, figure, listOf, seconds, uncapitalised } from '../wording.js';
import type { Diagnosis } from './diagnosis.js';
import { type Check, FULL_TURN_TEST, questionsOf } from './finding.js';
import type { Robot } from './robot.js';

/** Each part of the robot, and the checks without which it cannot be called sound, with what they are about. */
const PARTS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  gyro: { stuck: 'response to a turn', scale: 'scale', drift: 'drift' },
  wheels: { encoder: 'counts', 'wheel-size': 'sizes' },
  odometry: { odometry: 'turns' },
};
/** More than the offset in any usual gyro's data sheet. */
const MAX_HEALTHY_BIAS_DPS = 20;
const MAX_HARMLESS_BIAS_DPS = 0.1;
/** The gyro and the wheels may end this far apart, besides the wheels' slip. */
const MAX_APART_DEG = 20;
const MIN_OBEYED_SHARE = 0.7;

export interface Verdict {
  /** The gyro has passed its main checks, and no figure or open question speaks against the robot. */
  readonly isClear: boolean;
  /** What looks sound, and what was not checked. */
  readonly text: string;
}

export interface Figures {
  readonly biasDps?: number | undefined;
  readonly noiseDps?: number | undefined;
  readonly angleDeg: number;
  readonly wheelAngleDeg: number | undefined;
}

/** Its commands may be in a unit of their own, so this is no finding. */
function disobedience(part: BodyPart | undefined, does: string): string | undefined {
  const gain = part?.response.gain;
  const isOff = gain && gain.value + 2 * gain.error < MIN_OBEYED_SHARE;
  return isOff
    ? `It ${does} only ${figure(gain.value, 2)} times as fast as it is told, if the two have one unit.`
    : undefined;
}

function objectionsTo({ checks, turnedDeg }: Diagnosis, { wheels, lacksGyro, gyro }: Robot, figures: Figures): string {
  const { biasDps = 0, noiseDps = 0, angleDeg, wheelAngleDeg = angleDeg } = figures;
  const odd = [
    ...(Math.abs(biasDps) > MAX_HEALTHY_BIAS_DPS ? [`a bias of ${figure(biasDps, 2)}°/s`] : []),
    ...(noiseDps > VIBRATION_DPS ? [`a noise of ${figure(noiseDps, 2)}°/s`] : []),
  ];
  // A pose may count either way.
  const senses = wheels?.turn.facts.origin === 'pose' ? [1, -1] : [1];
  const apartDeg = Math.min(...senses.map((sense) => Math.abs(angleDeg - sense * wheelAngleDeg)));
  const areApart = wheels && !lacksGyro && apartDeg > MAX_APART_DEG + wheels.slipShare * turnedDeg;
  const questions = questionsOf(checks).map(({ code }) => code);
  return sentences(
    odd.length > 0 && `No healthy gyro has ${listOf(odd)} at rest.`,
    gyro.record.last.isAngleReported &&
      !gyro.record.last.isRateOfAngle &&
      odd.length === 0 &&
      Math.abs(biasDps) > MAX_HARMLESS_BIAS_DPS &&
      `The gyro's rate reads ${figure(biasDps, 2)}°/s at rest. Its own angle allows for that, but a program that sums the rate drifts.`,
    areApart &&
      `But the gyro and ${wheels.name} end ${degrees(apartDeg)} apart: the wheels slipped, the robot was lifted, or one of them is off. ${FULL_TURN_TEST} to tell.`,
    questions.length > 0 && `A question is open on ${listOf(questions)}.`,
  );
}

/** What each check of the drive is about. One that needs a field which the robot lacks is not counted. */
const MOTOR_CHECKS: Readonly<Record<string, string>> = {
  stall: 'response',
  mismatch: 'balance',
  oscillation: 'steadiness',
  overshoot: 'steps',
  'steady-error': 'steady error',
};

function motorsPart({ checks, drive }: Diagnosis): { name: string; unchecked: string[] }[] {
  const unchecked = checks.flatMap((check) =>
    check.status === 'skipped' && !check.isLacking ? (MOTOR_CHECKS[check.code] ?? []) : [],
  );
  const name = ['the drive', 'the motor'][drive.motors.length] ?? 'the motors';
  return drive.need ? [] : [{ name, unchecked }];
}

export function verdictOf(diagnosis: Diagnosis, robot: Robot, figures: Figures): Verdict {
  const { gyro, wheels, odometry } = robot;
  const hasGyro = gyro.record.sensedDps.count > 0;
  const has = { gyro: hasGyro, wheels: wheels?.name === 'the wheels', odometry: odometry !== undefined };
  const isSkipped = (code: string): boolean =>
    diagnosis.checks.some((check: Check) => check.code === code && check.status === 'skipped');
  const parts = Object.entries(PARTS)
    .filter(([part]) => has[part as keyof typeof has])
    .map(([part, checks]) => ({
      name: `the ${part}`,
      unchecked: Object.keys(checks)
        .filter(isSkipped)
        .map((code) => checks[code]!),
    }))
    .concat(motorsPart(diagnosis));
  const { need, turn, speed, motors } = diagnosis.drive;
  const fineS = motors[0]?.fineFrom ? motors[0].timesS.at(-1)! - motors[0].timesS[motors[0].fineFrom]! : undefined;
  const objections = sentences(
    objectionsTo(diagnosis, robot, figures),
    disobedience(turn, 'turns'),
    disobedience(speed, 'drives'),
  );
  const sound = objections ? [] : parts.filter(({ unchecked }) => unchecked.length === 0).map(({ name }) => name);
  const looks = sound.length > 1 || sound[0]?.endsWith('s') ? 'look' : 'looks';
  const open = parts.flatMap(({ name, unchecked }) =>
    unchecked.length > 0 ? `${name}'${name.endsWith('s') ? '' : 's'} ${listOf(unchecked)}` : [],
  );
  const text = sentences(
    sound.length > 0 && `${capitalised(listOf(sound))} ${looks} healthy.`,
    objections,
    !hasGyro && (parts.length > 0 ? 'No gyro was found.' : 'No gyro, wheels or odometry were found.'),
    gyro.unscaledUnit !== undefined && "The gyro's scale is not known.",
    open.length > 0 && `Not checked: ${open.join('; ')}.`,
    fineS !== undefined && `Swings and steps were looked for in the last ${seconds(fineS)} only.`,
    need && `The motors were not checked: that ${uncapitalised(need)}`,
  );
  return { isClear: hasGyro ? sound.includes('the gyro') : !need && sound.length === parts.length, text };
}
