import type { Motor, Studied } from '../../drive/study.js';
import type { Swing } from '../../drive/swings.js';
import { SpanSet, secondsOf } from '../../signals/spans.js';
import { greatestOf, meanOf, medianOf } from '../../statistics.js';
import { capitalised, figure, listOf, seconds } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { type Outcome, passed, raised, skipped, type When } from '../finding.js';
import { bodyPartsOf, momentsOf, NEEDS_DRIVING, retuning } from '../measures/driven.js';

/** A loop on the heading swings where the turn is a quarter cycle behind its command. A slalom is mostly far slower. */
const MIN_LOOP_BEHIND_DEG = 55;
/** A floor, and a gyro's noise, make smaller swings of the turn. */
const MIN_SWING_DPS = 8;
const MIN_STOPS = 3;
const MIN_DRIVEN_SAMPLES = 48;

const usualOf = (swings: readonly Swing[], measure: (swing: Swing) => number | undefined): number =>
  medianOf(swings.flatMap((swing) => measure(swing) ?? []));

function found(
  exam: Examination,
  swings: readonly Swing[],
  evidence: (extent: string) => string,
  cure: string,
  shows?: When['shows'],
): Outcome {
  const { spans } = new SpanSet(swings);
  const extent = `${swings[0]!.isEven ? 'swung at' : 'lurched at about'} ${figure(
    usualOf(swings, ({ hz }) => hz),
    2,
  )} Hz for ${seconds(secondsOf(spans))}`;
  return raised(evidence(extent), cure, { ...momentsOf(exam, spans), spans, shows });
}

const ownSwingsOf = (exam: Examination, { swings }: Studied): readonly Swing[] =>
  exam.sound(
    swings.filter(({ behindDeg }) => behindDeg === undefined),
    'drive',
  );

function coarseAdvice(motor: Motor | undefined, swings: readonly Swing[]): string {
  const isWithin = (timeS: number): boolean => timeS > swings[0]!.startS && timeS < swings[0]!.endS;
  const speeds = motor?.speeds.filter((_, at) => isWithin(motor.timesS[at]!)).map(Math.abs) ?? [];
  return motor && motor.quantum > meanOf(speeds) / 4
    ? ' The speed has only a few steps: measure it over a longer time, or from the time between counts.'
    : '';
}

function ofWheels(exam: Examination, motors: readonly Motor[]): Outcome | undefined {
  const swinging = motors.filter((motor) => ownSwingsOf(exam, motor).length > 0);
  const worst = greatestOf(swinging, (motor) => ownSwingsOf(exam, motor).length);
  if (!worst) return undefined;
  const swings = ownSwingsOf(exam, worst);
  const powerSize = usualOf(swings, (swing) => swing.powerSize);
  const sizes = `±${figure(
    usualOf(swings, ({ size }) => size),
    2,
  )} in speed${powerSize ? ` and ±${figure(powerSize, 2)} in power` : ''}`;
  const coarse = coarseAdvice(worst, swings);
  return found(
    exam,
    swings,
    (extent) =>
      `${capitalised(listOf(swinging.map(({ name }) => name)))} ${extent}, by ${sizes}, while the ${worst.setpoints ? 'setpoint' : 'commands'} held.`,
    `The speed loop is too eager. ${retuning(worst, 'Halve its kP and its kI.')}${coarse}`,
  );
}

/** A rough floor jolts the heading too, but stops no wheel. */
function isOfWheels({ drive: { motors } }: Examination, { startS, endS }: Swing): boolean {
  return motors.some(({ speeds, timesS }) => {
    const own = speeds.filter((_, at) => timesS[at]! > startS && timesS[at]! < endS);
    return own.filter((speed, at) => speed === 0 && own[at - 1]).length >= MIN_STOPS;
  });
}

function ofHeading(exam: Examination): Outcome | undefined {
  const { turn } = exam.drive;
  if (!turn) return undefined;
  const swings = exam.sound(turn.swings, 'drive', 'gyro').filter((swing) => swing.isEven || isOfWheels(exam, swing));
  const dps = usualOf(swings, ({ size }) => size) / turn.scale;
  if (!(dps >= MIN_SWING_DPS)) return undefined;
  const sizes = `±${figure(dps / (2 * Math.PI * usualOf(swings, ({ hz }) => hz)), 2)}° (±${figure(dps, 2)}°/s)`;
  const behindDeg = usualOf(swings, (swing) => swing.behindDeg);
  if (behindDeg < MIN_LOOP_BEHIND_DEG)
    return skipped('The heading swung just as it was told to. If that was no slalom, lower the gain that steers it.');
  const { deadTimeS, timeConstantS } = turn.response;
  const base =
    deadTimeS && timeConstantS
      ? ` The base answers after ${seconds(deadTimeS.value)}, with a lag of ${seconds(timeConstantS.value)}.`
      : '';
  const isTold = behindDeg >= MIN_LOOP_BEHIND_DEG;
  const isDriven = turn.blocks.some(
    (block) => (block.wish || block.otherWish) && block.startS >= swings[0]!.startS && block.endS <= swings[0]!.endS,
  );
  if (!isDriven) return undefined;
  return found(
    exam,
    swings,
    (extent) =>
      `The heading ${extent}, by ${sizes}${isTold ? `. Its commands swing too, so it is the loop that steers.${base}` : ', while the commands held.'}`,
    isTold
      ? "Lower that loop's gain to a third, or give it a term on the turn rate. If a person was steering, this is no fault."
      : `The wheels' speed loops swing against each other: halve their kP and their kI.${coarseAdvice(exam.drive.motors[0], swings) || ' If that does not help, look for a caster that shimmies.'}`,
    ['turn', 'drive'],
  );
}

function ofSpeed(exam: Examination): Outcome | undefined {
  const { speed, motors } = exam.drive;
  const swings =
    speed && motors.length === 0
      ? ownSwingsOf(exam, speed).filter(({ size, meanSpeed }) => size < 2 * Math.abs(meanSpeed))
      : [];
  if (!swings.some(({ isEven }) => isEven)) return undefined;
  const size = figure(
    usualOf(swings, (swing) => swing.size),
    2,
  );
  return found(
    exam,
    swings,
    (extent) => `The robot's speed ${extent}, by ±${size}, while the commands held.`,
    'Its speed loop is too eager: halve its kP and its kI.',
  );
}

/** A speed or the heading swings for several cycles. */
export const oscillation: RobotCheck = {
  code: 'oscillation',
  about: 'oscillation',
  shows: ['drive'],
  shownS: 5,
  needs: ['drive', 'wishes'],
  judge(exam) {
    const { motors } = exam.drive;
    const outcome = ofWheels(exam, motors) ?? ofHeading(exam) ?? ofSpeed(exam);
    if (outcome) return outcome;
    const told = [...motors, ...bodyPartsOf(exam.drive)].filter(({ wishes }) => wishes.length > 0);
    const hasDriven = told.some(
      ({ speeds, wishes }) => speeds.filter((speed, at) => speed && wishes[0]![at]).length >= MIN_DRIVEN_SAMPLES,
    );
    return hasDriven ? passed('No even swing, as far as the samples show one.') : skipped(NEEDS_DRIVING);
  },
};
