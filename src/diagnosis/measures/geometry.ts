/** The wheels' sizes, as the gyro shows them: gyro = turn x (left - right) + veer x (left + right). */

import { type Following, follows, Reference } from '../../fits/following.js';
import { secondsOf, spanOf } from '../../signals/spans.js';
import type { Figure } from '../../statistics.js';
import type { Examination } from '../examination.js';
import type { Side } from '../robot.js';
import { biasChangeDps } from './bias-course.js';
import { isDriving, type WheelFit, type WheelSlice } from './wheel-fit.js';

/** Null where the run does not fix it. */
export interface Geometry {
  /** The right wheel's counts a metre, over the left one's. */
  readonly wheelRatio: Figure | null;
  readonly trackWidthMm: Figure | null;
}

/** Wheels slip in sharper curves than this, as the difference of their speeds over their sum. */
const MAX_CURVE_SHARE = 0.25;
const MIN_STRAIGHT_S = 2;
/** Only the gyro's level at rest tells a veer from a bias. */
const MIN_STANDING_S = 1;
const MAX_RATIO_ERROR = 0.1;
/** Wheels that differ by less than this count as alike. */
export const MIN_UNEVEN_SHARE = 0.02;

/** The gyro's turn for each degree of the wheels', if turns have shown that. */
export function turnFactorOf(wheels: WheelFit): Figure | undefined {
  if (!follows(wheels.turns)) return undefined;
  const { factor, factorError } = wheels.turns;
  const { left, right, leftError, rightError } = wheels.factors;
  // In curves, a veer passes for part of the turn, unless each wheel has a factor of its own.
  const isParted = Math.max(leftError / Math.abs(left), rightError / Math.abs(right)) < MAX_RATIO_ERROR;
  const isUneven = Math.abs(left - right) > 0.02 * Math.abs(left + right);
  return { value: isParted && isUneven ? (left + right) / 2 : factor, error: factorError };
}

/** What the gyro turns beyond the wheels' own turn, against their sum, while they drive about straight. */
export function veerOf(exam: Examination, wheels: WheelFit, turnFactor = 0): Following | undefined {
  const gentle = wheels.sound.filter(({ turnDps, wheelDps }) => Math.abs(turnDps) <= MAX_CURVE_SHARE * wheelDps);
  const drivingS = secondsOf(gentle.filter(isDriving));
  if (drivingS < MIN_STRAIGHT_S || secondsOf(gentle) - drivingS < MIN_STANDING_S) return undefined;
  const reference = new Reference<WheelSlice>(gentle, ({ driveDps }) => driveDps, { isActive: isDriving });
  const veer = reference.follow((slice) => wheels.gyro(slice) - turnFactor * slice.turnDps);
  // A bias that moves passes for a veer, by up to its own change: that is two of these errors.
  const biasError = (biasChangeDps(exam.biasCourse, spanOf(gentle)) * veer.seconds) / veer.referenceDeg / 2;
  return { ...veer, factorError: Math.hypot(veer.factorError, biasError) };
}

export function ratioOf(turn: Figure, { factor, factorError }: Following): Figure {
  const share = factor / turn.value;
  const shareError = Math.hypot(factorError, share * turn.error) / Math.abs(turn.value);
  return { value: (1 + share) / (1 - share), error: (2 * shareError) / (1 - share) ** 2 };
}

/** The factors that make wheels of this ratio alike. */
export const eveningOf = ({ value }: Figure): Record<Side, number> => ({
  left: (2 * value) / (1 + value),
  right: 2 / (1 + value),
});

/** The wheels' ratio, if the run fixes it. Those that differ are evened out, or their veer would pass for turns. */
export function evenWheelsOf(exam: Examination, wheels: WheelFit): { ratio?: Figure; even: WheelFit } {
  const turn = wheels.wheels.name === 'the wheels' ? turnFactorOf(wheels) : undefined;
  const veer = turn && veerOf(exam, wheels, turn.value);
  const ratio = veer && ratioOf(turn, veer);
  if (!ratio || !(ratio.value > 0 && ratio.error < MAX_RATIO_ERROR)) return { even: wheels };
  const isUneven = Math.abs(Math.log(ratio.value)) - 2 * ratio.error > MIN_UNEVEN_SHARE;
  return { ratio, even: isUneven ? wheels.scaled(eveningOf(ratio)) : wheels };
}

export function geometryOf(exam: Examination | undefined): Geometry {
  const wheels = exam?.wheels;
  if (wheels?.wheels.name !== 'the wheels') return { wheelRatio: null, trackWidthMm: null };
  const { ratio = null, even } = evenWheelsOf(exam!, wheels);
  const turn = turnFactorOf(even);
  const { isTravelKnown, trackWidthMm } = wheels.wheels.scale;
  if (!turn || !isTravelKnown) return { wheelRatio: ratio, trackWidthMm: null };
  const trackMm = trackWidthMm / Math.abs(turn.value);
  return { wheelRatio: ratio, trackWidthMm: { value: trackMm, error: Math.abs((trackMm * turn.error) / turn.value) } };
}
