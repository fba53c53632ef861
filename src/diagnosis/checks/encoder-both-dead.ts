import { follows, type Measure, Reference, TURNING_DPS } from '../../fits/following.js';
import type { Signal, Slice } from '../../signals/signal.js';
import { secondsOf } from '../../signals/spans.js';
import { medianOf, peakOf } from '../../statistics.js';
import { degrees } from '../../wording.js';
import type { Examination } from '../examination.js';
import { type Outcome, raised, skipped } from '../finding.js';
import { degreesIn, isDriving, type WheelFit } from '../measures/wheel-fit.js';

const MIN_UNCOUNTED_DEG = 90;
/** Of the most that it is told, less than this share moves no wheel. */
const MIN_ON_SHARE = 0.1;
/** With its motors off for this long, it has to turn less than this share as often as with them on. */
const MIN_OFF_S = 1;
const MAX_OFF_SHARE = 0.25;
const CURE = "Unless it was turned by hand, check the encoders' power and wires, and that the program reads them.";

/** Less its level at rest, and 0 where that is too little to drive by. */
function wishOf(signal: Signal, slices: readonly Slice[]): Measure {
  const level = signal.facts.restLevel ?? 0;
  const centred: Measure = (slice) => signal.rate(slice) - level || 0;
  const least = MIN_ON_SHARE * peakOf(slices.map(centred));
  return (slice) => (Math.abs(centred(slice)) > least ? centred(slice) : 0);
}

/** The gyro goes on turning after the last count. A robot that is turned by hand does that too, but not as it is driven. */
export function bothDead(exam: Examination, wheels: WheelFit): Outcome | undefined {
  const { told } = exam.robot;
  const pair = told.setpoints ?? told.power;
  const [left, right, turn, speed] = [pair?.left, pair?.right, told.turn, told.speed].map(
    (each) => each && wishOf(each, wheels.all),
  );
  const wishes = (pair ? [left, right] : [turn, speed]).filter((wish) => wish !== undefined);
  const isOn = (slice: Slice): boolean => wishes.some((wish) => wish(slice) !== 0);
  const levelDps = medianOf(wheels.sound.filter((slice) => !isDriving(slice) && !isOn(slice)).map(wheels.gyro)) || 0;
  const turnDps: Measure = (slice) => wheels.gyro(slice) - levelDps;
  const turnsIn = (slices: readonly Slice[]): Slice[] =>
    slices.filter((slice) => Math.abs(turnDps(slice)) >= TURNING_DPS);
  const startS = wheels.all.findLast(isDriving)?.endS ?? -Infinity;
  // `sound` would leave these turns out, as turns by hand.
  const since = wheels.all.filter((slice) => slice.isSound && slice.startS >= startS);
  const turns = turnsIn(since);
  const deg = degreesIn(turns, turnDps);
  if (deg < MIN_UNCOUNTED_DEG) return undefined;
  const hasCounted = startS > -Infinity;
  const silence = `Neither encoder counted${hasCounted ? ` after ${exam.at(startS)}` : ''}`;
  if (wishes.length === 0)
    return hasCounted ? skipped(`${silence}, while the gyro saw the robot turn ${degrees(deg)}. ${CURE}`) : undefined;
  const toldTurn: Measure = (slice) => (left && right ? left(slice) - right(slice) : (turn?.(slice) ?? 0));
  const reference = new Reference(since, toldTurn, { isActive: (slice) => toldTurn(slice) !== 0, maxBias: Infinity });
  // A wish may be unsigned or mirrored, or the robot may only veer. It then still stops turning when the motors do.
  const [on, off] = [since.filter(isOn), since.filter((slice) => !isOn(slice))];
  const stopsWithMotors =
    secondsOf(off) >= MIN_OFF_S && turnsIn(off).length / off.length < (MAX_OFF_SHARE * turnsIn(on).length) / on.length;
  if (!stopsWithMotors && !follows(reference.followDelayed(wheels.rate))) return undefined;
  return raised(
    `${silence}, while the robot was driven and the gyro saw it turn ${degrees(deg)}.`,
    CURE,
    hasCounted ? { atS: [exam.rowS(turns[0]!.startS)], spans: [{ startS, endS: Infinity }] } : {},
  );
}
