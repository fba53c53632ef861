import type { Following } from '../../fits/following.js';
import { follows, GOOD_MATCH, hasTurned, POOR_MATCH, TURNING_DPS } from '../../fits/following.js';
import type { Slice } from '../../signals/signal.js';
import { SLICE_S } from '../../signals/signal.js';
import { medianOf, sumOf } from '../../statistics.js';
import { isWithinFactor } from '../../units.js';
import { bothWays, figure, seconds, withError } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import {
  gravestOf,
  NEEDS_ENCODERS,
  NEEDS_SCALE,
  NEEDS_TURN,
  type Outcome,
  passed,
  question,
  raised,
  skipped,
} from '../finding.js';
import { areCrossed, sideAgainstTold } from '../measures/told.js';
import { degreesIn, isDriving, type WheelFit } from '../measures/wheel-fit.js';
import type { Robot, Side } from '../robot.js';
import { areSized, SIDES } from '../robot.js';
import { DEAD_CURE, deadAlone, judgeAlone, reversedByTold, reversedCure, sideGoingBack } from './encoder-alone.js';
import { bothDead } from './encoder-both-dead.js';
import { reversedInMidRun, withoutDirection } from './encoder-direction.js';
import { againstItsPartner, againstItsSpeed, byGlitches, oneOfFour, runaway } from './encoder-values.js';
import { distanceOf, PIVOT_FACTOR, suggestsGyro, TELLING_FACTORS } from './scale-causes.js';

const MIN_SEEN_DEG = 10;
const MIN_SILENT_S = 1.5;
const MIN_MISSED_DEG = 30;
/** A gyro on a driving robot is at least this many times noisier than at rest. */
const ALIVE_FACTOR = 2;
/** For a run with no rest: more than any usual gyro shows at rest. */
const USUAL_ROUGHNESS_DPS = 0.08;
/** One wheel that counts this much more than the other has another encoder, or another setting. */
const UNEVEN_FACTOR = 1.4;

/** Whether the gyro is alive: it has seen a turn, or it feels the robot drive, even straight. */
function feelsDriving(wheels: WheelFit): boolean {
  const levelDps = medianOf(wheels.sound.map(wheels.gyro));
  const turnedS =
    SLICE_S * wheels.sound.filter((slice) => Math.abs(wheels.gyro(slice) - levelDps) > TURNING_DPS).length;
  if (turnedS >= MIN_SILENT_S / 2) return true;
  const roughnessOf = (slices: readonly Slice[]): number =>
    medianOf(slices.map((slice) => Math.abs(wheels.rate.rateLater(slice, 1) - wheels.rate.rate(slice))));
  const standingDps = roughnessOf(wheels.sound.filter((slice) => !isDriving(slice))) || USUAL_ROUGHNESS_DPS;
  return roughnessOf(wheels.sound.filter(isDriving)) > ALIVE_FACTOR * standingDps;
}

/** For a wheel that has never counted. A robot that only pivots on it looks the same, unless the turn does not fit. */
function neverCounted(wheels: WheelFit, side: Side): Outcome {
  const { turns } = wheels;
  const need = skipped(`Drive straight: the ${side} wheel has not turned.`);
  if (!hasTurned(turns) || turns.seconds < MIN_SILENT_S) return need;
  const factor = Math.abs(turns.factor);
  const isPivot =
    follows(turns) && (!areSized(wheels.wheels) || isWithinFactor(factor, 1, PIVOT_FACTOR) || suggestsGyro(factor));
  if (isPivot || (!follows(turns) && !feelsDriving(wheels))) return need;
  const other = side === 'left' ? 'right' : 'left';
  const mismatch = follows(turns) ? `the gyro saw ${figure(factor, 2)} times that turn` : 'the gyro saw no such turn';
  return raised(
    `The ${side} encoder never counted, while the ${other} did for ${seconds(turns.seconds)}; ${mismatch}.`,
    DEAD_CURE,
  );
}

/** For a wheel that counts at times. The rest of the run says what the gyro should have seen while it did not. */
function fellSilent(exam: Examination, wheels: WheelFit, side: Side): Outcome | undefined {
  const silent = wheels.sound.filter((slice) => wheels.isSilent(side, slice));
  if (silent.length * SLICE_S < MIN_SILENT_S) return undefined;
  const rest = wheels.over(wheels.all.filter((slice) => !wheels.isSilent(side, slice)));
  const isTaught = follows(rest.turns);
  if (!isTaught && !(areSized(wheels.wheels) && feelsDriving(wheels)) && follows(wheels.turns)) return undefined;
  if (!isTaught && (hasTurned(rest.turns) || !feelsDriving(wheels))) return undefined;
  const { factor, offset } = (isTaught ? rest : wheels).turns;
  const { gyro } = rest;
  const size = isTaught || !areSized(wheels.wheels) ? Math.abs(factor) : 1;
  const wrong = silent.filter((slice) => {
    const ratio = ((gyro(slice) - offset) * Math.sign(factor)) / (size * slice.turnDps);
    return !isWithinFactor(ratio, 1, PIVOT_FACTOR) && (isTaught || !suggestsGyro(ratio));
  });
  const pivotDeg = degreesIn(wrong, ({ turnDps }) => turnDps) * (isTaught ? size : 1);
  if (wrong.length * SLICE_S < MIN_SILENT_S || wrong.length < silent.length / 2 || pivotDeg < MIN_MISSED_DEG)
    return undefined;
  const lastCountS = wheels.all.findLast((slice) => slice[side] !== 0)?.startS ?? 0;
  const current = lastCountS < wrong.at(-1)!.startS + 5;
  // It died at some time after its last count before then, and is not trusted again.
  const startS = wheels.all.findLast((slice) => slice[side] !== 0 && slice.tick < wrong[0]!.tick)?.startS ?? -Infinity;
  return raised(
    `From ${exam.at(wrong[0]!.startS)}, the ${side} encoder did not count for ${seconds(wrong.length * SLICE_S)}, while the other did and the gyro saw no such turn.`,
    `${DEAD_CURE} Or that wheel was blocked, and the other slipped.`,
    { current, atS: [exam.rowS(wrong[0]!.startS)], spans: [{ startS, endS: Infinity }] },
  );
}

/** With one encoder reversed, driving looks like turning, and turning like driving. */
function isReversed(wheels: WheelFit, swapped: Following): boolean {
  const { turns, gyro } = wheels;
  const isRight = (factor: number): boolean => isWithinFactor(Math.abs(factor), 1, 1 + wheels.wheels.slipShare);
  if (!follows(swapped)) {
    // It has only driven straight, which looks like a spin that the gyro does not see.
    const isSpinning =
      sumOf(wheels.sound, ({ driveDps }) => Math.abs(driveDps)) < 0.1 * sumOf(wheels.sound, ({ wheelDps }) => wheelDps);
    return (
      hasTurned(turns) &&
      isSpinning &&
      !follows(turns) &&
      wheels.curves('driveDps').follow(gyro).match >= 0.25 &&
      feelsDriving(wheels)
    );
  }
  if (follows(turns)) {
    // On one circle both fit, so the factors must tell.
    const isCloser = distanceOf(swapped.factor) < distanceOf(turns.factor, TELLING_FACTORS) + 0.01;
    return areSized(wheels.wheels) && isRight(swapped.factor) && isCloser && distanceOf(turns.factor) > Math.log(1.3);
  }
  const isBrisk = swapped.signalDeg / swapped.seconds >= TURNING_DPS;
  const isCurve = hasTurned(turns)
    ? turns.match >= POOR_MATCH
    : wheels.curves('turnDps').follow(gyro).match >= GOOD_MATCH;
  return (areSized(wheels.wheels) && isRight(swapped.factor)) || (isBrisk && !isCurve);
}

function reversedOutcome({ statedSense, told }: Robot, wheels: WheelFit, swapped: Following): Outcome {
  const bySense = statedSense && follows(swapped) ? (swapped.factor * statedSense > 0 ? 'right' : 'left') : undefined;
  const byTold = sideAgainstTold(told, wheels);
  const against = byTold === 'uneven' ? undefined : byTold;
  const side = (against === 'neither' ? undefined : against) ?? bySense ?? sideGoingBack(wheels);
  const evidence = follows(swapped)
    ? `The gyro's turns, ${bothWays(swapped.signalDeg)}, follow the sum of the counts, and not their difference`
    : `The counts ran against each other for ${seconds(wheels.turns.seconds)}, while the gyro felt the robot drive straight`;
  // Counts that only ever went alike, beside a gyro that turned, fit a robot that veers as well as one that spins.
  const mayHaveVeered = follows(swapped) && !hasTurned(wheels.turns);
  if (against === 'neither')
    return mayHaveVeered
      ? passed('Both count, in step with what they are told.')
      : question(
          `${evidence}. Each counts as it is told to, so one motor is likely mirrored by design: ${wheels.wheels.flagNegating(side)}.`,
        );
  if (mayHaveVeered && !against && !areSized(wheels.wheels))
    return question(
      `${evidence}. If the robot only spun, one encoder is reversed; if it drove straight, its wheels differ in size. Drive both straight and in a turn to tell.`,
    );
  return raised(
    `${evidence}: one encoder is reversed, ${(against ?? bySense) ? '' : 'most likely '}the ${side}.`,
    reversedCure(wheels, side, against !== undefined),
  );
}

function byFactors({ told }: Robot, wheels: WheelFit, swapped: Following): Outcome {
  const { left, right, leftError, rightError } = wheels.factors;
  // A gyro that has hardly moved fits any factors closely.
  const hasSeenTurn = degreesIn(wheels.sound, wheels.gyro) >= MIN_SEEN_DEG;
  const isSure = hasSeenTurn && Math.max(leftError / Math.abs(left), rightError / Math.abs(right)) < 0.1;
  if (!isSure && follows(wheels.turns)) return passed('Both count, and the gyro follows them.');
  const { turns } = wheels;
  // On one gentle arc, the sum of the counts fits the gyro as well as their difference does.
  const isArc = wheels.curves('turnDps').follow(wheels.gyro).match >= GOOD_MATCH;
  if (isSure ? left * right < 0 : !isArc && hasTurned(swapped) && swapped.match > Math.max(POOR_MATCH, turns.match))
    return !isSure && sideAgainstTold(told, wheels) === 'neither'
      ? passed('Both count, in step with what they are told.')
      : question(
          `One may count backwards, but they slip too much to be sure. ${reversedCure(wheels, sideGoingBack(wheels))}`,
        );
  if (!isSure) return skipped(NEEDS_TURN);
  const factors = areSized(wheels.wheels)
    ? `${withError(Math.abs(left), leftError)} times the left wheel and ${withError(Math.abs(right), rightError)} times the right`
    : `the left wheel and the right in the ratio ${(left / right).toFixed(2)} to 1`;
  if (isWithinFactor(left, right, UNEVEN_FACTOR)) return passed(`The gyro follows ${factors}.`);
  return raised(
    `The gyro follows ${factors}, so the ${Math.abs(left) > Math.abs(right) ? 'left' : 'right'} encoder counts too little.`,
    'Check that both are read on the same edges, and that neither misses counts. Turn each wheel once round by hand to see.',
  );
}

function crossed({ robot }: Examination, wheels: WheelFit): Outcome | undefined {
  if (!areCrossed(robot.told, wheels)) return undefined;
  return raised(
    'In turns, each count follows what the other side is told: left and right are swapped in the encoders, or in the motors.',
    'Turn the left wheel by hand. If the right count moves, swap the encoders; if not, the motors.',
    { unless: ['wheel sides'], restsOn: ['encoders'] },
  );
}

function judgeWheels(exam: Examination, wheels: WheelFit): Outcome {
  const { idleSide } = wheels;
  if (!wheels.all.some(isDriving)) return skipped(NEEDS_TURN);
  if (idleSide) return neverCounted(wheels, idleSide);
  const silence = SIDES.map((side) => fellSilent(exam, wheels, side)).find(Boolean);
  const fault = silence ?? withoutDirection(wheels) ?? reversedInMidRun(exam, wheels);
  if (fault) return fault;
  const swapped = wheels.clear('driveDps').follow(wheels.gyro);
  return isReversed(wheels, swapped)
    ? reversedOutcome(exam.robot, wheels, swapped)
    : byFactors(exam.robot, wheels, swapped);
}

function byGyro(exam: Examination, whole: WheelFit): (Outcome | undefined)[] {
  const wheels = exam.wheels!;
  if (exam.gyro.unscaledUnit !== undefined) {
    // A spin with one motor's power mirrored looks like a reversed encoder. Setpoints are seldom mirrored.
    const mayBeMirrored = !exam.robot.told.setpoints && follows(wheels.turns);
    return [mayBeMirrored ? undefined : reversedByTold(exam, whole), skipped(NEEDS_SCALE)];
  }
  const outcome = judgeWheels(exam, wheels);
  const alone = deadAlone(exam, exam.wheelsAlone!);
  if (outcome.status === 'raised' || outcome.isQuestion) return [outcome, alone];
  const byTold = outcome.status === 'skipped' ? reversedByTold(exam, whole) : undefined;
  return [bothDead(exam, wheels), outcome, alone, byTold];
}

/** A wheel's count is dead or reversed, leaps, or has no direction. */
export const encoder: RobotCheck = {
  code: 'encoder',
  about: 'encoders',
  shows: ['counts', 'rate'],
  shownS: 20,
  needs: [],
  showsIn: 'turns',
  judge(exam) {
    const wheels = exam.wheelsThroughout;
    if (wheels?.wheels.name !== 'the wheels') return runaway(exam) ?? skipped(NEEDS_ENCODERS);
    return gravestOf([
      oneOfFour(exam, wheels.wheels),
      againstItsPartner(exam, wheels.wheels),
      byGlitches(wheels.wheels),
      againstItsSpeed(exam, wheels.wheels),
      crossed(exam, wheels),
      ...(exam.hasGyro ? byGyro(exam, wheels) : [judgeAlone(exam, wheels)]),
      runaway(exam),
    ])!;
  },
};
