/** What two encoders show of each other, on a robot with no gyro to hold them against. */

import { SLICE_S } from '../../signals/signal.js';
import { secondsOf } from '../../signals/spans.js';
import { greatestOf, sumOf } from '../../statistics.js';
import { seconds } from '../../wording.js';
import type { Examination } from '../examination.js';
import { type Outcome, passed, raised, skipped } from '../finding.js';
import { sideAgainstTold } from '../measures/told.js';
import type { WheelSlice } from '../measures/wheel-fit.js';
import { degreesIn, isDriving, type WheelFit } from '../measures/wheel-fit.js';
import type { Side } from '../robot.js';
import { areSized, SIDES } from '../robot.js';

/** Longer than a robot usually spins or pivots without ever driving. */
const MIN_ODD_S = 4;
const MIN_ODD_DEG = 540;
const MIN_OPPOSED_SHARE = 0.95;
const MIN_STRAIGHT_S = 1;
const MIN_WAY_SHARE = 0.25;

export const DEAD_CURE = "Check that encoder's wires and pins, and that it turns with its wheel.";

/** Robots mostly drive forward, so the count that mostly goes down is the reversed one. */
export function sideGoingBack({ all }: WheelFit): Side {
  return greatestOf(SIDES, (side) => -sumOf(all, (slice) => slice[side]))!;
}

/** `isSure` is for a side that a third signal has named. */
export function reversedCure({ wheels }: WheelFit, side: Side, isSure = false): string {
  const cure = isSure ? 'Negate it' : 'Push the robot forward: if one count falls, negate that one';
  return `${cure}, or swap its A and B wires. To read it so here: ${wheels.flagNegating(side)}.`;
}

const areOpposed = ({ left, right }: WheelSlice): boolean => left * right < 0;

function isOdd(slices: readonly WheelSlice[], { wheels }: WheelFit): boolean {
  return (
    secondsOf(slices) >= MIN_ODD_S && (!areSized(wheels) || degreesIn(slices, ({ turnDps }) => turnDps) >= MIN_ODD_DEG)
  );
}

export function deadAlone(exam: Examination, wheels: WheelFit): Outcome | undefined {
  const driving = wheels.all.filter(isDriving);
  for (const side of SIDES) {
    const lastAt = driving.findLastIndex((slice) => slice[side] !== 0);
    const silent = wheels.idleSide === side ? driving : driving.slice(lastAt + 1);
    // Where it is known what the wheel was told, it has either pivoted or stalled.
    if (!isOdd(silent, wheels) || exam.robot.told.setpoints || exam.robot.told.power) continue;
    const when =
      silent === driving && !exam.hasGyro ? 'never counted' : `has not counted since ${exam.at(silent[0]!.startS)}`;
    return raised(
      `The ${side} encoder ${when}, while the other did for ${seconds(silent.length * SLICE_S)}: it is dead, unless the robot only pivoted.`,
      `Turn that wheel by hand to tell. ${DEAD_CURE}`,
      {
        atS: [exam.rowS(silent[0]!.startS)],
        spans: [{ startS: silent[0]!.startS, endS: Infinity }],
      },
    );
  }
  return undefined;
}

function reversedAlone(wheels: WheelFit, against: Side | undefined): Outcome {
  const side = against ?? sideGoingBack(wheels);
  const opposed = wheels.all.filter(areOpposed);
  const all = opposed.length >= MIN_OPPOSED_SHARE * wheels.all.filter(isDriving).length ? 'all ' : '';
  const cause = against
    ? `the ${side} encoder is reversed, since it counts against what it is told`
    : `one encoder is reversed, most likely the ${side}, unless the robot only spun`;
  return raised(
    `The counts ran opposite ways for ${all}${seconds(secondsOf(opposed))}: ${cause}.`,
    reversedCure(wheels, side, against !== undefined),
  );
}

/** For a gyro that has shown nothing. Its owner may well have spun the robot to test it, so only the commands count. */
export function reversedByTold({ robot }: Examination, wheels: WheelFit): Outcome | undefined {
  const against = sideAgainstTold(robot.told, wheels);
  const isOpposed = wheels.all.filter(areOpposed).length > wheels.all.filter(isDriving).length / 2;
  return isOpposed && (against === 'left' || against === 'right') ? reversedAlone(wheels, against) : undefined;
}

export function judgeAlone(exam: Examination, wheels: WheelFit): Outcome {
  const dead = deadAlone(exam, wheels);
  if (dead) return dead;
  const driving = wheels.all.filter(isDriving);
  const opposed = driving.filter(areOpposed);
  const against = sideAgainstTold(exam.robot.told, wheels);
  // A maker's own robot is wired as its protocol says.
  const isOpposed = opposed.length >= MIN_OPPOSED_SHARE * driving.length && wheels.wheels.trackBy !== 'maker';
  if (against === 'neither') return passed('Both count, in step with what they are told.');
  if (against === 'uneven') return skipped('One counts far less than it is told to. Turn each once round by hand.');
  if (against || (isOpposed && isOdd(opposed, wheels))) return reversedAlone(wheels, against);
  const inStepS = SLICE_S * driving.filter(({ left, right }) => left * right > 0).length;
  const isStraight = inStepS >= Math.max(MIN_STRAIGHT_S, secondsOf(opposed)) && !wheels.slowerSide(MIN_WAY_SHARE);
  return isStraight ? passed('Both count, and the same way.') : skipped('Drive straight.');
}
