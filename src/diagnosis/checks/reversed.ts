import { type Following, follows, TURNING_DPS } from '../../fits/following.js';
import { SpanSet, secondsOf } from '../../signals/spans.js';
import { medianOf } from '../../statistics.js';
import { bothWays, degrees } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import type { Outcome } from '../finding.js';
import { NEEDS_TURN, passed, raised, skipped } from '../finding.js';
import { clippedSpansOf } from '../measures/gyro-events.js';
import { isDriving, type WheelFit } from '../measures/wheel-fit.js';

const MIN_UPRIGHT = 0.7;
const MIN_STRAIGHT_S = 1;

const senseName = (sense: number): string => (sense > 0 ? 'clockwise' : 'counterclockwise');

/** The heading that is shown may be the device's own, which need not count the way that its rate does. */
function senseIn(turns: Following | undefined, { last, own }: Examination): number | undefined {
  if (!turns || !follows(turns)) return undefined;
  const isOpposed = last.isAngleReported && own !== undefined && follows(own.turns) && own.turns.factor < 0;
  return Math.sign(turns.factor) * (isOpposed ? -1 : 1);
}

/**
 * A reading that is clipped still has its sign, so those turns count where the others are too few. No encoder is judged
 * in them, so the two have to have counted alike on a straight.
 */
function withClippedTurns(wheels: WheelFit | undefined, { gyro }: Examination): Following | undefined {
  if (!wheels || follows(wheels.turns)) return wheels?.turns;
  const straight = wheels.sound.filter(
    (slice) =>
      slice.left * slice.right > 0 &&
      !wheels.isTurning(slice) &&
      Math.abs(wheels.gyro(slice) - wheels.turns.offset) < TURNING_DPS,
  );
  if (secondsOf(straight) < MIN_STRAIGHT_S) return wheels.turns;
  const clipped = new SpanSet(clippedSpansOf(gyro));
  const signed = [
    ...wheels.sound,
    ...wheels.all.filter((slice) => !slice.isSound && isDriving(slice) && clipped.touches(slice)),
  ];
  return wheels.clear('turnDps', signed).follow(wheels.gyro);
}

/** The gravity that it feels is along its z axis, the wrong way. */
function hangsUpsideDown({ windows }: Examination): boolean {
  return medianOf(windows.flatMap(({ gravity }) => gravity?.direction[2] ?? [])) < -MIN_UPRIGHT;
}

function cureFor(exam: Examination, isByOdometry: boolean): string {
  const { gyro, robot } = exam;
  const isRos = gyro.rate.facts.convention !== undefined;
  if (hangsUpsideDown(exam))
    return `Gravity is negative on its z axis, so it hangs upside down. ${isRos ? 'Say so in its transform.' : 'Turn it over, or negate its rate.'}`;
  const [way, other] = [robot.statedSense! < 0 ? 'left' : 'right', senseName(-robot.statedSense!)];
  const swapped = `left and right are swapped in the ${isByOdometry ? 'odometry' : 'wheels'}`;
  if (isRos)
    return `ROS counts counterclockwise. Turn the robot left: if the gyro falls, negate the rate in its driver; if it rises, ${swapped}.`;
  if (isByOdometry)
    return 'They must count the same way before they are combined. Turn the robot left, and negate the one that falls.';
  return `Turn the robot ${way}: if the gyro falls, negate it, or give --rotation ${other} if it is meant to; if it rises, ${swapped}.`;
}

/** Under a convention, a rate and its orientation must agree. A sensor that is upside down in both does. */
function byOwnAngle({ gyro, own }: Examination): Outcome | undefined {
  if (!gyro.rate.facts.convention || !own || !follows(own.turns)) return undefined;
  if (own.turns.factor > 0 || own.isUpsideDown) return passed('It counts as its orientation does.');
  const { factor, referenceDeg } = own.turns;
  const evidence = `The orientation turned ${bothWays(referenceDeg)} and the rate sums to ${degrees(factor * referenceDeg)} the other way.`;
  return raised(evidence, 'In ROS both count counterclockwise. Turn the robot left: negate the one that falls.');
}

/** The gyro turns against the wheels, by the sense of rotation that was stated. */
export const reversed: RobotCheck = {
  code: 'reversed',
  about: 'direction',
  shows: ['angles', 'rate'],
  shownS: 20,
  needs: ['gyro', 'scale'],
  showsIn: 'turns',
  judge(exam) {
    const { wheels } = exam;
    const { statedSense } = exam.robot;
    const [whole, latest] = [wheels, wheels?.latest()].map((each) => withClippedTurns(each, exam));
    const sense = senseIn(latest, exam) ?? senseIn(whole, exam);
    const own = byOwnAngle(exam);
    if (own?.status === 'raised' && sense !== -statedSense!) return own;
    if (!wheels || sense === undefined) return own ?? (wheels ? skipped(NEEDS_TURN) : exam.needsWheels);
    if (statedSense === undefined)
      return skipped(`By the wheels, ${senseName(sense)} is positive. To check that, give --rotation.`);
    const turns = [whole, latest].find((each) => senseIn(each, exam) === -statedSense);
    const isByOdometry = wheels.wheels.name === 'the odometry';
    if (!turns)
      return passed(isByOdometry ? 'It counts as the odometry does.' : `As stated, ${senseName(sense)} is positive.`);
    const evidence = `${wheels.turnedText(turns)} and the gyro saw ${degrees(turns.factor * turns.referenceDeg)} the other way.`;
    // A pose may well be worked out from the gyro, in a sense of its own.
    if (wheels.wheels.turn.facts.origin === 'pose') return skipped(`${evidence} A pose may count either way.`);
    return raised(evidence, cureFor(exam, isByOdometry), { current: sense !== statedSense, unless: ['wheel sides'] });
  },
};
