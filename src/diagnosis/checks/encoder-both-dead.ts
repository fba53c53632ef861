import { follows, type Measure, Reference, TURNING_DPS } from '../../fits/following.js';
import { degrees, uncapitalised } from '../../wording.js';
import type { Examination } from '../examination.js';
import { type Outcome, raised, skipped } from '../finding.js';
import { toldSides } from '../measures/told.js';
import { degreesIn, isDriving, turningOf, type WheelFit } from '../measures/wheel-fit.js';
import type { Told } from '../robot.js';

const MIN_UNCOUNTED_DEG = 90;
const CURE = "Check the encoders' power and wires, and that the program reads them.";

function toldTurn(told: Told, wheels: WheelFit): Measure | undefined {
  const sides = (told.setpoints ?? told.power) && toldSides(told, wheels);
  return sides
    ? (slice) => sides.left(slice) - sides.right(slice)
    : told.turn && ((slice) => told.turn!.rate(slice) || 0);
}

/** The gyro goes on turning after the last count. A robot that is turned by hand does that too, but not as it is told. */
export function bothDead(exam: Examination, wheels: WheelFit): Outcome | undefined {
  const startS = wheels.all.findLast(isDriving)?.endS ?? -Infinity;
  const since = wheels.sound.filter((slice) => slice.startS >= startS);
  const turning = turningOf(wheels);
  const turns = since.filter((slice) => Math.abs(turning(slice)) >= TURNING_DPS);
  const deg = degreesIn(turns, turning);
  if (deg < MIN_UNCOUNTED_DEG) return undefined;
  const hasCounted = startS > -Infinity;
  const silence = `Neither encoder counted${hasCounted ? ` after ${exam.at(startS)}` : ''}`;
  const wanted = toldTurn(exam.robot.told, wheels);
  if (!wanted) {
    const byHand = `${silence}, while the gyro saw ${degrees(deg)} of turning. That is no fault if the robot was turned by hand.`;
    return hasCounted ? skipped(`${byHand} Else: ${uncapitalised(CURE)}`) : undefined;
  }
  const reference = new Reference(since, wanted, { isActive: (slice) => wanted(slice) !== 0, maxBias: Infinity });
  if (!follows(reference.followDelayed(wheels.rate))) return undefined;
  return raised(
    `${silence}, while the gyro saw the robot turn ${degrees(deg)} as it was told.`,
    CURE,
    hasCounted ? { atS: [exam.rowS(turns[0]!.startS)], spans: [{ startS, endS: Infinity }] } : {},
  );
}
