import { type Following, follows, MOVING_DPS, TURNING_DPS } from '../../fits/following.js';
import { lengthOf, type Span, secondsOf, THROUGHOUT } from '../../signals/spans.js';
import { bothWays, degrees, figure, seconds } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { NEEDS_SCALE, NEEDS_TURN, type Outcome, passed, raised, settled, skipped } from '../finding.js';
import { turnsOf } from '../measures/own-fit.js';
import type { WheelFit } from '../measures/wheel-fit.js';
import { areSized } from '../robot.js';
import { railSpansOf } from './saturation.js';

const MIN_TURN_DEG = 45;
/** A turn that only one wheel or only the device's angle shows must last this long. */
const MIN_DOUBTFUL_TURN_S = 4;
const UNSEEN_SHARE = 0.15;
/** A gyro that averages more than this sees something, whatever the wheel settings make of the turn. */
const MAX_UNSEEN_DPS = 4;
/** Wheels whose speeds differ by this share of their sum cannot be slipping on a straight. */
const SHARP_SHARE = 0.2;
const MIN_CONSTANT_S = 3;

const CURE = 'Check the channel and its wire, and that this is not another axis or the temperature output.';

function isUnseen({ referenceDeg, signalDeg, factor, seconds: turnS }: Following, isScaled: boolean): boolean {
  const isSmall =
    Math.abs(factor) < UNSEEN_SHARE &&
    signalDeg / turnS < Math.max(MAX_UNSEEN_DPS, isScaled ? (2 * UNSEEN_SHARE * referenceDeg) / turnS : 0);
  return referenceDeg >= MIN_TURN_DEG && turnS >= 0.75 && isSmall;
}

function unseen(turn: string, { referenceDeg, factor }: Following): string {
  return `${turn} and the gyro saw ${degrees(factor * referenceDeg)}.`;
}

function byWheels(wheels: WheelFit | undefined): Outcome | undefined {
  if (!wheels) return undefined;
  if (follows(wheels.turns)) return passed(`The gyro follows ${wheels.wheels.name}.`);
  const sharp = wheels.clear('turnDps', wheels.all, SHARP_SHARE).follow(wheels.gyro);
  // A gyro that follows closely, however faintly, has the wrong scale.
  if (follows(sharp) || !isUnseen(sharp, areSized(wheels.wheels))) return undefined;
  if (wheels.idleSide && sharp.seconds < MIN_DOUBTFUL_TURN_S) return undefined;
  const other = wheels.idleSide
    ? `Or the robot drove straight, and its ${wheels.idleSide} encoder is dead: turn it by hand to tell.`
    : 'A robot with its wheels off the ground looks the same.';
  return raised(unseen(wheels.turnedText(sharp), sharp), `${CURE} ${other}`);
}

/** A gyro that has died did so at some time after the last turn that it saw. */
function sinceLastTurn({ all, rate }: WheelFit): Span {
  const levelDps = rate.rate(all.at(-1)!);
  const turn = all.findLast((slice) => Math.abs(rate.rate(slice) - levelDps) >= TURNING_DPS);
  return turn ? { startS: turn.startS, endS: Infinity } : THROUGHOUT;
}

function byOwnAngle(exam: Examination): Outcome | undefined {
  const { own, wheels, gyro } = exam;
  if (!own) return undefined;
  // An angle that is the same gyro's sum follows its drift too, so wheels that could tell are waited for.
  if (follows(own.axialTurns) || follows(own.turns)) return wheels ? undefined : passed('The rate follows the angle.');
  const slices = exam.sound(exam.slices, 'gyro');
  const turns = turnsOf(gyro.angle, slices).follow(gyro.rate.rate);
  const briskS = secondsOf(slices.filter((slice) => Math.abs(gyro.angle!.rate(slice)) >= 5 * MOVING_DPS));
  const isSilent = turns.signalDeg / turns.seconds < MAX_UNSEEN_DPS / 4 && briskS >= MIN_DOUBTFUL_TURN_S;
  return isSilent && isUnseen(turns, true)
    ? raised(unseen(`The device's angle turned ${bothWays(turns.referenceDeg)}`, turns), CURE)
    : undefined;
}

function byItself({ record: { resolution, tops }, windows, last, robot, gyro, peakDps }: Examination): Outcome {
  const othersMovedS = secondsOf(windows.filter(({ otherAxes }) => otherAxes && otherAxes.deviationDps > 0.5));
  if (resolution.step === Infinity && last.timeS >= MIN_CONSTANT_S && othersMovedS >= 1)
    return raised(
      `The reading has been ${figure(last.reading, 6)} for all ${seconds(last.timeS)}, while the other axes moved.`,
      CURE,
    );
  if (robot.wheels) return skipped(NEEDS_TURN);
  const hasMoved = tops[0].reading - tops[1].reading > 20 / Math.abs(gyro.dpsPerUnit);
  return hasMoved ? passed(`The reading moves, up to ${figure(peakDps)}°/s.`) : skipped('Turn the robot.');
}

/** The reading has nothing to do with the motion. */
export const stuck: RobotCheck = {
  code: 'stuck',
  about: 'response to turns',
  shows: ['rate', 'angles'],
  shownS: 20,
  needs: ['gyro'],
  showsIn: 'turns',
  judge(exam) {
    const { railed, railReading } = exam.record;
    const atRail = railSpansOf(exam.record).at(-1);
    if (atRail) {
      return raised(
        `The reading has sat at ${railReading}, an end of its range, for ${lengthOf(atRail).toFixed(0)} s.`,
        "Check the gyro's power, ground and signal wire.",
        {
          current: railed.isOn && atRail === railed.spans.at(-1),
          atS: [exam.rowS(atRail.startS)],
          spans: railSpansOf(exam.record),
        },
      );
    }
    if (exam.gyro.unscaledUnit !== undefined) return skipped(NEEDS_SCALE);
    const [whole, latest] = [exam.wheels, exam.wheels?.latest()].map(byWheels);
    if (whole?.status === 'raised') return latest?.status === 'passed' ? settled(whole) : whole;
    if (latest?.status === 'raised') return { ...latest, spans: [sinceLastTurn(exam.wheels!)] };
    return whole ?? latest ?? byOwnAngle(exam) ?? byItself(exam);
  },
};
