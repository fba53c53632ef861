/** Encoders that lose their direction: they never had one, or one turns round in mid-run. */

import { follows, type Measure, TURNING_DPS } from '../../fits/following.js';
import type { Slice } from '../../signals/signal.js';
import { SLICE_S, SLICE_TICKS } from '../../signals/signal.js';
import { greatestOf, medianOf, sumOf } from '../../statistics.js';
import { isWithinFactor } from '../../units.js';
import { degrees } from '../../wording.js';
import type { Examination } from '../examination.js';
import { type Outcome, raised } from '../finding.js';
import type { WheelSlice } from '../measures/wheel-fit.js';
import { degreesIn, isDriving, type WheelFit, wheelSlice } from '../measures/wheel-fit.js';
import type { Side } from '../robot.js';
import { areSized, SIDES } from '../robot.js';
import { PIVOT_FACTOR } from './scale-causes.js';

const MIN_SPIN_DEG = 45;
const MIN_STEADY_SHARE = 0.7;
/** A wheel that turns back passes through 0, so it is this much slower just before a spin. */
const SLOWED_SHARE = 0.7;
const MIN_PART_S = 1;
/** With one encoder turned round from some moment, this share is left of what the wheels did not explain. */
const MAX_UNEXPLAINED_SHARE = 0.3;
const MIN_MENDED_MATCH = 0.75;
const MIN_WRONG_DEG = 60;

/** The gyro's rate, less its level while the wheels stand. */
function turningOf({ sound, gyro }: WheelFit): Measure {
  const levelDps = medianOf(sound.filter((slice) => !isDriving(slice)).map(gyro)) || 0;
  return (slice) => gyro(slice) - levelDps;
}

function startsSlowly(spins: readonly WheelSlice[], all: readonly WheelSlice[]): boolean {
  const slowerOf = ({ left, right }: WheelSlice): number => Math.min(left, right);
  const usualDps = medianOf(spins.map(slowerOf));
  const isNear = ({ tick }: Slice): boolean => spins.some((spin) => Math.abs(spin.tick - tick) <= SLICE_TICKS);
  return all.some((slice) => slowerOf(slice) < SLOWED_SHARE * usualDps && isNear(slice));
}

/** Both counts rise in a spin, as they do on a straight. */
export function withoutDirection(wheels: WheelFit): Outcome | undefined {
  if (wheels.all.some(({ left, right }) => left < 0 || right < 0)) return undefined;
  const turning = turningOf(wheels);
  const inStep = wheels.sound.filter((slice) => isDriving(slice) && !wheels.isTurning(slice));
  const turns = inStep.filter((slice) => Math.abs(turning(slice)) >= TURNING_DPS);
  const ratioOf = (slice: WheelSlice): number => Math.abs(turning(slice)) / slice.driveDps;
  const ratio = medianOf(turns.map(ratioOf));
  const spins = turns.filter((slice) => isWithinFactor(ratioOf(slice), ratio, 1.3));
  const spunDeg = degreesIn(turns, turning);
  if (spunDeg < MIN_SPIN_DEG || spins.length < MIN_STEADY_SHARE * turns.length) return undefined;
  const fitsSizes = areSized(wheels.wheels) && isWithinFactor(ratio, 1, PIVOT_FACTOR);
  const isCurve =
    follows(wheels.curves('turnDps').follow(wheels.gyro)) || (wheels.wheels.scale.isTravelKnown && ratio < 0.15);
  if (!fitsSizes && (isCurve || !startsSlowly(spins, wheels.all))) return undefined;
  // Spins one way, and nothing else, look the same with one encoder reversed.
  const straightS = SLICE_S * inStep.filter((slice) => ratioOf(slice) < ratio / 4).length;
  if (straightS < MIN_PART_S && new Set(spins.map((slice) => Math.sign(turning(slice)))).size < 2) return undefined;
  return raised(
    `Neither wheel ever counted backwards: both went on alike while the gyro saw the robot spin ${degrees(spunDeg)}. The counts have no direction.`,
    "Read each encoder's second channel too, or give each count the sign of its motor's direction.",
  );
}

interface Reversal {
  readonly side: Side;
  readonly timeS: number;
  /** It counted the wrong way up to that time, and not from then on. */
  readonly isOver: boolean;
  /** Of the gyro's sum of squares. */
  readonly explained: number;
}

/** For each side, and each moment at which it may have turned round, how well the wheels would then explain the gyro. */
function reversalsOf(slices: readonly WheelSlice[], turning: Measure): Reversal[] {
  const sums = (reference: Measure<WheelSlice>): { product: number; square: number }[] => {
    const all = [{ product: 0, square: 0 }];
    for (const slice of slices) {
      const { product, square } = all.at(-1)!;
      all.push({ product: product + reference(slice) * turning(slice), square: square + reference(slice) ** 2 });
    }
    return all;
  };
  const [asRead, reversed] = [sums(({ turnDps }) => turnDps), sums(({ driveDps }) => driveDps)];
  return SIDES.flatMap((side) =>
    [false, true].flatMap((isOver) =>
      slices.map(({ startS: timeS }, at) => {
        const sign = side === 'left' ? -1 : 1;
        const [early, late] = isOver ? [reversed, asRead] : [asRead, reversed];
        const lateProduct = late.at(-1)!.product - late[at]!.product;
        const product = isOver ? sign * early[at]!.product + lateProduct : early[at]!.product + sign * lateProduct;
        const square = early[at]!.square + late.at(-1)!.square - late[at]!.square;
        return { side, timeS, isOver, explained: product ** 2 / square || 0 };
      }),
    ),
  );
}

/** One encoder counts the right way for a part of the run, and the wrong way for the rest. */
export function reversedInMidRun(exam: Examination, wheels: WheelFit): Outcome | undefined {
  const slices = wheels.sound.filter(isDriving);
  const leastCount = MIN_PART_S / SLICE_S;
  if (slices.length < 3 * leastCount || wheels.turns.match > 0.93) return undefined;
  const turning = turningOf(wheels);
  const total = sumOf(slices, (slice) => turning(slice) ** 2);
  const reversals = reversalsOf(slices, turning);
  const isWrong = ({ timeS, isOver }: Reversal, slice: WheelSlice): boolean =>
    isOver ? slice.startS < timeS : slice.startS >= timeS;
  const first = greatestOf(reversals, ({ explained }) => explained)!;
  const whole = Math.max(
    ...reversals.filter(({ timeS }) => timeS === slices[0]!.startS).map(({ explained }) => explained),
  );
  if (total - first.explained > MAX_UNEXPLAINED_SHARE * (total - whole)) return undefined;
  const wrong = slices.filter((slice) => isWrong(first, slice));
  const sound = slices.filter((slice) => !isWrong(first, slice));
  if (Math.min(wrong.length, sound.length) < leastCount) return undefined;
  // Where no turn came on the sound side of that moment, either wheel fits. Robots mostly drive forward.
  const asGood = reversals.filter(
    ({ timeS, isOver, explained }) =>
      timeS === first.timeS && isOver === first.isOver && explained > 0.98 * first.explained,
  );
  const { side, timeS, isOver } = greatestOf(asGood, (each) => -sumOf(wrong, (slice) => slice[each.side]))!;
  const sign = side === 'left' ? -1 : 1;
  const mended = (slice: WheelSlice): WheelSlice =>
    wheelSlice(slice, sign * slice.left, -sign * slice.right, slice.isSound);
  const { turns } = wheels.over(wheels.all.map((slice) => (isWrong(first, slice) ? mended(slice) : slice)));
  const wrongDeg = 2 * Math.abs(turns.factor) * degreesIn(wrong, (slice) => slice[side]);
  if (!follows(turns) || turns.match < MIN_MENDED_MATCH || wrongDeg < MIN_WRONG_DEG) return undefined;
  return raised(
    `${isOver ? 'Until' : 'From'} ${exam.at(timeS)}, the ${side} encoder counted the wrong way. Read so, the wheels fit the gyro's ${degrees(turns.signalDeg)} of turning.`,
    "Check the wire of that encoder's second channel, and any code that sets its direction.",
    {
      current: !isOver,
      atS: [exam.rowS(timeS)],
      spans: [isOver ? { startS: -Infinity, endS: sound[0]!.startS } : { startS: sound.at(-1)!.endS, endS: Infinity }],
    },
  );
}
