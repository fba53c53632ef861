import { follows } from '../../fits/following.js';
import { noiseOf } from '../../fits/window.js';
import type { HeldReadings } from '../../gyro/record.js';
import { lengthOf, secondsOf } from '../../signals/spans.js';
import { TICK_S } from '../../signals/track.js';
import { greatestOf, medianOf, sumOf } from '../../statistics.js';
import { isWithinFactor } from '../../units.js';
import { degrees, seconds, times } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { type Outcome, passed, raised, skipped } from '../finding.js';
import type { GyroHold } from '../measures/gyro-events.js';
import { holdsOf } from '../measures/gyro-events.js';
import { areSized } from '../robot.js';

/** A hold counts from this length, or from the second if the robot did not turn, or at twice this cost. */
const MIN_HOLD_S = 0.45;
const MIN_HARMLESS_HOLD_S = 1.9;
const MIN_COST_DEG = 5;
const HARMLESS_COST_DEG = 1;
const MIN_OPEN_HOLD_S = 0.9;
/** Less than this may be a turn that was lost in a deadband, and no robot turns faster than this so evenly. */
const DEADBAND_DPS = 5;
/** A reading with finer steps than this shows its noise even at rest. */
const FINE_STEP_DPS = 0.02;
/** With steps up to this size, one of three axes does. */
const FINE_SENSOR_STEP_DPS = 0.15;
const MIN_DROP_DPS = 15;
const MIN_STALL_S = 1;
const MIN_WATCHED_S = 3;
const MAX_NAMED_STALLS = 3;
const MIN_FLUENT_CHANGES = 5;
/** A sensor whose readings change in this share of its samples does not stand still by chance. */
const NOISY_SHARE = 0.5;

const CURE = "Check the sensor's wires and power, and look for a read that fails or blocks and leaves the old value.";

/** What the robot turned during a hold, in the gyro's degrees, by another sensor that has shown it can be trusted. */
function witnessDeg(
  { wheelDeg, ownDeg, dps, seconds: heldS, startS, endS }: GyroHold,
  exam: Examination,
): number | undefined {
  const { wheels, own } = exam;
  // A device that hangs holds its angle too.
  if (own && ownDeg !== 0 && follows(own.turns)) return own.turns.factor * ownDeg;
  if (!wheels) return undefined;
  const delayS = wheels.delay.ticks * TICK_S;
  if (follows(wheels.turns))
    return wheels.turns.factor * wheels.wheels.turn.over({ startS: startS - delayS, endS: endS - delayS });
  const sense = exam.robot.statedSense ?? (Math.sign(dps * wheelDeg) || 1);
  return areSized(wheels.wheels) && !wheels.idleSide && heldS >= MIN_HOLD_S ? sense * wheelDeg : undefined;
}

/** Whether the reading's own noise rules out that it stood so still. */
function isTooStill({ reading, dps, beforeDps, afterDps, startS, endS }: GyroHold, exam: Examination): boolean {
  if (!exam.record.resolution.isNoisy || exam.last.isRateOfAngle || Number.isNaN(beforeDps)) return false;
  // Many devices send exactly zero at rest, but a robot does not stop and start within one sample.
  if (reading === 0)
    return Math.min(Math.abs(beforeDps - dps), Math.abs(afterDps - dps)) >= MIN_DROP_DPS && exam.last.intervalS < 0.1;
  const isOfAllAxes = exam.record.stalls.holds.some(
    (stall) =>
      stall.extra.hasOthers && Math.min(endS, stall.endS) - Math.max(startS, stall.startS) > 0.9 * (endS - startS),
  );
  const isFine =
    exam.stepDps <= (isOfAllAxes ? FINE_SENSOR_STEP_DPS : FINE_STEP_DPS) || noiseOf(exam.rests.windows) >= exam.stepDps;
  return isFine || Math.abs(dps) >= Math.max(DEADBAND_DPS, 50 * exam.stepDps);
}

interface Freeze {
  readonly hold: GyroHold;
  readonly costDeg: number;
  readonly isWitnessed: boolean;
}

function asFreeze(hold: GyroHold, exam: Examination): Freeze | undefined {
  const restDps = medianOf(exam.rests.windows.map(({ meanDps, biasDps }) => meanDps - biasDps)) || 0;
  const turnDeg = witnessDeg(hold, exam);
  const isWitnessed = turnDeg !== undefined && !Number.isNaN(turnDeg);
  // Without a witness, the rate is taken to have gone evenly from its value before to its value after.
  const likelyDps = Number.isNaN(hold.afterDps) ? restDps : (hold.beforeDps + hold.afterDps) / 2;
  const costDeg =
    Math.abs((isWitnessed ? turnDeg + restDps * hold.seconds : likelyDps * hold.seconds) - hold.dps * hold.seconds) ||
    0;
  const isMissed =
    isWitnessed &&
    costDeg >= Math.max(MIN_COST_DEG, hold.seconds * Math.max(DEADBAND_DPS, 3 * exam.stepDps), 0.5 * Math.abs(turnDeg));
  // A gyro that reads too much magnifies what its holds cost.
  const gain =
    areSized(exam.robot.wheels) && follows(exam.wheels?.turns) ? Math.max(1, Math.abs(exam.wheels!.turns.factor)) : 1;
  const isHarmless = costDeg < gain * HARMLESS_COST_DEG;
  // A deadband gives zeros between two spikes, while the witness shows that no turn was lost.
  if (hold.reading === 0 && isWitnessed && isHarmless) return undefined;
  const leastS = Math.abs(hold.dps - restDps) >= gain * DEADBAND_DPS || !isHarmless ? MIN_HOLD_S : MIN_HARMLESS_HOLD_S;
  // A log may end with its last value repeated.
  const isLarge = Number.isNaN(hold.afterDps)
    ? hold.seconds >= Math.max(leastS, MIN_OPEN_HOLD_S)
    : hold.seconds >= leastS || costDeg >= 2 * gain * MIN_COST_DEG;
  return isLarge && (isMissed || isTooStill(hold, exam)) ? { hold, costDeg, isWitnessed } : undefined;
}

function byRate(exam: Examination): Outcome | undefined {
  const freezes = exam
    .sound(exam.holds, 'gyro')
    .filter(({ extra: hasKnownCause }) => !hasKnownCause)
    // A reading that has never changed is stuck.
    .filter(({ beforeDps, afterDps }) => !Number.isNaN(beforeDps) || !Number.isNaN(afterDps))
    .flatMap((hold) => asFreeze(hold, exam) ?? []);
  const longest = greatestOf(freezes, ({ hold }) => hold.seconds)?.hold;
  if (!longest) return undefined;
  const heldS = sumOf(freezes, ({ hold }) => hold.seconds);
  const isWitnessed = freezes.every((freeze) => freeze.isWitnessed);
  const cost = `That cost ${isWitnessed ? '' : 'about '}${degrees(sumOf(freezes, ({ costDeg }) => costDeg))}.`;
  const isCostKnown = isWitnessed || !Number.isNaN(longest.afterDps);
  const when =
    freezes.length === 1
      ? `for ${seconds(heldS)}, from`
      : `${times(freezes.length)}, for ${seconds(heldS)} in all, first from`;
  return raised(
    `The reading held exactly still ${when} ${exam.at(freezes[0]!.hold.startS)}, when it should have moved. ${isCostKnown ? cost : 'Any turn since then is lost.'}`,
    CURE,
    exam.when(freezes.map(({ hold }) => hold)),
  );
}

function byAngle(exam: Examination): Outcome | undefined {
  const { own, heading, last } = exam;
  const stalls = exam
    .sound(heading?.stalls ?? [], 'gyro')
    .filter((stall) => lengthOf(stall) >= MIN_STALL_S + last.intervalS);
  const longest = greatestOf(stalls, lengthOf);
  // An angle that has never moved is only a field that the device does not fill in.
  if (!longest || !own || own.turns.seconds === 0) return undefined;
  return raised(
    `The device's angle held still for ${seconds(secondsOf(stalls))}, from ${exam.at(longest.startS)}, while its rate turned. That cost ${degrees(sumOf(stalls, (stall) => stall.rateDeg))}.`,
    CURE,
    // It may hold on after the turn, and catch up only then.
    { ...exam.when(stalls), spans: stalls.map(({ startS, endS }) => ({ startS, endS: heading!.movedAfterS(endS) })) },
  );
}

/** A device that gives only its angle holds that at rest too. Its stall shows by how it begins and ends. */
function isStall(repeat: GyroHold<HeldReadings>, { record, last }: Examination): boolean {
  const { seconds: heldS, count, beforeDps, afterDps, fluentCount, extra } = repeat;
  if (heldS < MIN_HOLD_S || fluentCount < MIN_FLUENT_CHANGES || repeat.reading !== 0) return false;
  const isNoisy = extra.hasOthers && record.stalls.changeCount > NOISY_SHARE * (record.sensedDps.count - count);
  const wasTurning = Math.abs(beforeDps) >= DEADBAND_DPS;
  if (Number.isNaN(afterDps)) return isNoisy && wasTurning && heldS >= MIN_OPEN_HOLD_S;
  const leapDeg = Math.abs(afterDps) * last.intervalS;
  const catchesUp =
    leapDeg >= MIN_COST_DEG &&
    (isNoisy || (wasTurning && isWithinFactor(afterDps * last.intervalS, beforeDps * heldS, 4)));
  return catchesUp || (isNoisy && wasTurning);
}

function byWholeSensor(exam: Examination): Outcome | undefined {
  const held = exam.last.isRateOfAngle ? holdsOf(exam.record.stalls, exam.robot) : [];
  const stalls = exam.sound(held, 'gyro').filter((each) => isStall(each, exam));
  const longest = greatestOf(stalls, (stall) => stall.seconds);
  if (!longest) return undefined;
  const what = longest.extra.hasOthers ? 'Every reading of the sensor' : 'The heading';
  const moments = stalls
    .filter((stall) => stall !== longest)
    .slice(0, MAX_NAMED_STALLS)
    .map(({ startS }) => exam.at(startS));
  const others =
    stalls.length > 1 ? ` It stalled ${times(stalls.length)} in all, also from ${moments.join(', ')}.` : '';
  const leapDeg = longest.afterDps * exam.last.intervalS;
  const end = Math.abs(leapDeg) >= MIN_COST_DEG ? `, and then caught up ${degrees(leapDeg)} at once` : ', in a turn';
  return raised(
    `${what} held exactly still for ${seconds(longest.seconds)}, from ${exam.at(longest.startS)}${end}.${others}`,
    CURE,
    exam.when(stalls),
  );
}

/** The reading holds while it should move. */
export const frozen: RobotCheck = {
  code: 'frozen',
  about: 'freezes',
  shows: ['rate', 'angles'],
  shownS: 6,
  needs: ['gyro', 'scale'],
  judge(exam) {
    const outcome = byWholeSensor(exam) ?? byRate(exam) ?? byAngle(exam);
    if (outcome) return outcome;
    const hasWitness = follows(exam.wheels?.turns) || follows(exam.own?.turns);
    const isTold = hasWitness || (exam.record.resolution.isNoisy && !exam.last.isRateOfAngle);
    return isTold && exam.last.timeS >= MIN_WATCHED_S
      ? passed('The reading never held when it should move.')
      : skipped(
          isTold || exam.wheels || exam.own ? 'Turn the robot.' : 'Needs wheels, or a rate that shows its noise.',
        );
  },
};
