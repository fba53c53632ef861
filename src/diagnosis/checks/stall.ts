import { peakIn, STANDING_SHARE } from '../../drive/actuator.js';
import type { Block } from '../../drive/blocks.js';
import type { Motor, Studied } from '../../drive/study.js';
import { follows } from '../../fits/following.js';
import { lengthOf, secondsOf } from '../../signals/spans.js';
import { greatestOf, sumOf } from '../../statistics.js';
import { capitalised, figure, listOf, seconds, times } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { passed, question, raised, skipped } from '../finding.js';
import { bodyPartsOf, momentsOf, NEEDS_DRIVING, spansOf, stretchesWhere } from '../measures/driven.js';

const MIN_STALL_S = 1;
/** A whole robot takes longer to start, and may be slow to turn by design. */
const MIN_BODY_STALL_S = 1.5;
/** Of the largest: less than this may rightly be too little to start a wheel. */
const MIN_POWER_SHARE = 0.35;
const MIN_WISH_SHARE = 0.2;
const WEAK_LOOP_S = 1.5;
const FRICTION_FACTOR = 2;
/** A gyro reads this much at rest, and a command under the second figure may be lost in a deadband. */
const STANDING_DPS = 2;
const MIN_TOLD_DPS = 15;
const MIN_PIVOT_COUNTS = 3;

interface Stall {
  readonly actuator: Studied;
  readonly stretches: readonly Block[][];
  readonly by: 'power' | 'setpoint';
}

function stallOf(
  exam: Examination,
  actuator: Studied,
  isPushed: (block: Block, at: number, stretch: readonly Block[]) => boolean,
  limits: { topSpeed: number; leastS: number },
): Stall {
  const by = actuator.power ? 'power' : 'setpoint';
  const isStanding = (block: Block): boolean => Math.abs(block.speed) <= limits.topSpeed && Boolean(block[by]);
  const stretches = stretchesWhere(exam, actuator, isStanding)
    .filter((blocks) => secondsOf(blocks.filter(isPushed)) >= limits.leastS)
    .map((blocks) => (by === 'power' ? blocks.slice(blocks.findIndex(isPushed)) : blocks));
  return { actuator, stretches, by };
}

function ofMotor(exam: Examination, motor: Motor): Stall {
  const { motors } = exam.drive;
  const { power, setpoints, model } = motor;
  const leastPower = Math.max(MIN_POWER_SHARE * (power?.peak ?? 0), FRICTION_FACTOR * (model.kS?.value ?? 0));
  const leastWish = setpoints ? MIN_WISH_SHARE * peakIn(setpoints) : Infinity;
  // A weak loop takes its time to get its power past the friction.
  const weakLoopS = power ? WEAK_LOOP_S : 0;
  const isPushed = (block: Block, _: number, [first]: readonly Block[]): boolean =>
    Math.abs(block.power) > leastPower ||
    (Math.abs(block.setpoint) > leastWish && block.startS - first!.startS >= weakLoopS);
  const topSpeed = STANDING_SHARE * Math.max(...motors.map((each) => each.topSpeed));
  return stallOf(exam, motor, isPushed, { topSpeed, leastS: MIN_STALL_S + (model.deadTimeS?.value ?? 0) });
}

/** With one wheel at a standstill, a robot turns. A sound gyro that has not seen that speaks against a stall. */
function isDenied(exam: Examination, blocks: readonly Block[]): boolean {
  const { hasGyro, gyro } = exam;
  const { wheels } = exam.robot;
  if (!hasGyro || wheels?.name !== 'the wheels' || gyro.unscaledUnit !== undefined) return false;
  const pivots = exam
    .sound(blocks, 'gyro')
    .filter((block) => Math.abs(wheels.turn.over(block)) > MIN_PIVOT_COUNTS * wheels.degPerCount);
  // A gyro that reads too little sees every turn faintly.
  const gain = follows(exam.wheels?.turns) ? Math.abs(exam.wheels!.turns.factor) : Infinity;
  const unseen = pivots.filter(
    (block) =>
      Math.abs(gyro.rate.over(block)) <
      Math.min(STANDING_DPS * lengthOf(block), (gain * Math.abs(wheels.turn.over(block))) / 2),
  );
  return unseen.length > blocks.length / 4;
}

/** Only a turn on the spot counts: a robot that drives and will not turn has not stalled. */
function ofBody(exam: Examination): Stall[] {
  const { speed, turn } = exam.drive;
  return [speed, turn].flatMap((part) => {
    if (!part) return [];
    const isTurn = part === turn;
    const least = Math.max(MIN_WISH_SHARE * peakIn(part.setpoints!), isTurn ? MIN_TOLD_DPS * part.scale : 0);
    const isPushed = (block: Block): boolean => Math.abs(block.setpoint) > least && !(isTurn && block.otherWish !== 0);
    const topSpeed = isTurn ? STANDING_DPS * part.scale : STANDING_SHARE * part.topSpeed;
    const blocks = isTurn ? exam.sound(part.blocks, 'gyro') : part.blocks;
    return stallOf(exam, { ...part, blocks }, isPushed, { topSpeed, leastS: MIN_BODY_STALL_S });
  });
}

/** It is driven, and nothing moves. */
export const stall: RobotCheck = {
  code: 'stall',
  about: 'stalls',
  shows: ['drive'],
  shownS: 6,
  needs: ['drive'],
  judge(exam) {
    const motors = exam.drive.motors.filter(({ power, setpoints }) => power ?? setpoints);
    const all = motors.length > 0 ? motors.map((motor) => ofMotor(exam, motor)) : ofBody(exam);
    const stalls = all
      .map((each) => ({ ...each, stretches: each.stretches.filter((blocks) => !isDenied(exam, blocks)) }))
      .filter(({ stretches }) => stretches.length > 0);
    const worst = greatestOf(stalls, ({ stretches }) => sumOf(stretches, secondsOf));
    if (!worst) {
      const denied = all.find(({ stretches }) => stretches.length > 0);
      if (denied)
        return question(
          `From ${exam.at(denied.stretches[0]![0]!.startS)}, ${denied.actuator.fields.speed} showed no motion while it was driven, but the gyro saw no turn. Either that wheel was blocked and the other slipped, or its encoder dropped out.`,
          all.flatMap((each) => spansOf(each.stretches)),
        );
      const hasMoved = [...motors, ...bodyPartsOf(exam.drive)].some(
        ({ blocks }) => secondsOf(blocks.filter(({ speed, power, setpoint }) => speed && (power || setpoint))) > 0,
      );
      return hasMoved ? passed('It moved whenever it was driven.') : skipped(NEEDS_DRIVING);
    }
    const { actuator, stretches, by } = worst;
    const most = greatestOf(stretches.flat(), (block) => Math.abs(block[by]))!;
    const names = listOf(stalls.map((each) => each.actuator.name));
    const often = stretches.length > 1 ? `${times(stretches.length)}, ` : '';
    const push =
      by === 'power'
        ? `a power of up to ${figure(Math.abs(most.power))}`
        : `a ${motors.length > 0 ? 'setpoint' : 'command'} of up to ${figure(Math.abs(most.setpoint) / actuator.setpointScale)}`;
    const isWitnessed =
      exam.hasGyro &&
      exam.wheels !== undefined &&
      exam.sound(stretches.flat(), 'gyro').length > 0 &&
      stalls.length === 1 &&
      motors.length > 1;
    const other = isWitnessed ? '' : ` If it did move, ${actuator.fields.speed} is not being measured.`;
    const spans = stalls.flatMap((each) => spansOf(each.stretches));
    return raised(
      `${capitalised(names)} stood ${often}for ${seconds(sumOf(stretches, secondsOf))} from ${exam.at(stretches[0]![0]!.startS)}, under ${push}.`,
      `Look for something that blocks it, a loose motor wire, or a driver that is disabled or has tripped.${other}`,
      { ...momentsOf(exam, spans), spans },
    );
  },
};
