import { TURNING_DPS } from '../../fits/following.js';
import type { Slice } from '../../signals/signal.js';
import { secondsOf } from '../../signals/spans.js';
import { medianOf } from '../../statistics.js';
import { degrees } from '../../wording.js';
import type { Examination } from '../examination.js';
import { type Outcome, raised, skipped } from '../finding.js';
import { degreesIn, isDriving, type WheelFit } from '../measures/wheel-fit.js';

const MIN_UNCOUNTED_DEG = 90;
/** With its motors off for this long, it has to turn less than this share as often as with them on. */
const MIN_OFF_S = 1;
const MAX_OFF_SHARE = 0.25;
const CURE = "Unless it was turned by hand, check the encoders' power and wires, and that the program reads them.";

/** The gyro goes on turning after the last count. A robot that is turned by hand does that too, but also with its motors off. */
export function bothDead(exam: Examination, wheels: WheelFit): Outcome | undefined {
  const { told } = exam.robot;
  const pair = told.setpoints ?? told.power;
  const wishes = pair ? [pair.left, pair.right] : [told.speed, told.turn].flatMap((each) => each ?? []);
  const isOn = (slice: Slice): boolean => wishes.some((wish) => wish.rate(slice));
  const levelDps = medianOf(wheels.sound.filter((slice) => !isDriving(slice) && !isOn(slice)).map(wheels.gyro));
  const turnDps = (slice: Slice): number => wheels.gyro(slice) - levelDps;
  const turnsIn = (slices: readonly Slice[]): Slice[] =>
    slices.filter((slice) => Math.abs(turnDps(slice)) >= TURNING_DPS);
  const startS = wheels.all.findLast(isDriving)?.endS ?? -Infinity;
  const since = wheels.sound.filter((slice) => slice.startS >= startS);
  const deg = degreesIn(turnsIn(since), turnDps);
  if (deg < MIN_UNCOUNTED_DEG) return undefined;
  const hasCounted = startS > -Infinity;
  const silence = `Neither encoder counted${hasCounted ? ` after ${exam.at(startS)}` : ''}`;
  if (wishes.length === 0)
    return hasCounted ? skipped(`${silence}, while the gyro saw the robot turn ${degrees(deg)}. ${CURE}`) : undefined;
  const [on, off] = [since.filter(isOn), since.filter((slice) => !isOn(slice))];
  const stopsWithMotors = turnsIn(off).length / off.length < (MAX_OFF_SHARE * turnsIn(on).length) / on.length;
  if (secondsOf(off) < MIN_OFF_S || !stopsWithMotors) return undefined;
  return raised(
    `${silence}, while the robot was driven and the gyro saw it turn ${degrees(deg)}.`,
    CURE,
    hasCounted ? { atS: [exam.rowS(turnsIn(on)[0]!.startS)], spans: [{ startS, endS: Infinity }] } : {},
  );
}
