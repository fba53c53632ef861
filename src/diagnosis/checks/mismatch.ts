import { peakIn } from '../../drive/actuator.js';
import type { Block } from '../../drive/blocks.js';
import type { Motor } from '../../drive/study.js';
import { lengthOf, secondsOf } from '../../signals/spans.js';
import { greatestOf, groupsOf, medianOf, spreadOf, sumOf } from '../../statistics.js';
import { isWithinFactor } from '../../units.js';
import { capitalised, figure } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { lacking, type Outcome, passed, raised, skipped } from '../finding.js';
import { momentsOf, percent } from '../measures/driven.js';

const MAX_SLOWER_SHARE = 0.1;
const MAX_POWER_FACTOR = 1.25;
const MIN_ALIKE_S = 1.5;
const MIN_ALIKE_SHARE = 0.15;
const MIN_PAIRS = 5;
const MIN_DRIVEN_SHARE = 0.1;
const STEADY_FACTOR = 1.12;
const SIGMAS = 2;
const LEVELS = 10;

type Pair = readonly [left: Block, right: Block];
type Key = 'speed' | 'power' | 'wish';

/** How the left one compares with the right in one thing, while they are equal in another. */
interface Ratio {
  readonly ratio: number;
  readonly level: number;
  readonly pairs: readonly Pair[];
}

const sizeIn = (pairs: readonly Pair[], side: number, key: Key): number =>
  sumOf(pairs, (pair) => Math.abs(pair[side]![key]) * lengthOf(pair[side]!)) / secondsOf(pairs.map(([left]) => left));

/** One for each level, the most usual first: that which half of the time is spent above. */
function ratiosAt(
  all: readonly Pair[],
  equal: Key,
  compared: Key,
  { alike, settled }: { alike: number; settled: Key },
): Ratio[] {
  const peak = all.reduce((most, [left]) => Math.max(most, Math.abs(left[equal]) || 0), 0);
  const isSteady = (pair: Pair, before: Pair | undefined): boolean =>
    pair.every((block, side) => before && isWithinFactor(block[settled], before[side]![settled], STEADY_FACTOR));
  const pairs = all.filter(
    ([left, right], at) =>
      Math.abs(left[equal]) > MIN_DRIVEN_SHARE * peak &&
      isWithinFactor(Math.abs(left[equal]), Math.abs(right[equal]), alike) &&
      // A curve that a command asks for is no veer.
      !left.otherWish &&
      left[compared] * right[compared] !== 0 &&
      [1, settled === 'speed' ? 1 : 2].every((back) => isSteady(all[at]!, all[at - back])),
  );
  if (
    secondsOf(pairs.map(([left]) => left)) <
    Math.min(MIN_ALIKE_S, MIN_ALIKE_SHARE * secondsOf(all.map(([left]) => left)))
  )
    return [];
  if (pairs.length < MIN_PAIRS) return [];
  const levels = [...groupsOf(pairs, ([left]) => Math.round((LEVELS * Math.abs(left[equal])) / peak)).values()].map(
    (group) => ({
      ratio: sizeIn(group, 0, compared) / sizeIn(group, 1, compared),
      level: sizeIn(group, 0, equal),
      pairs: group,
    }),
  );
  const usual = medianOf(levels.flatMap(({ ratio, pairs: own }) => own.map(() => Math.abs(Math.log(ratio)))));
  return levels.sort(
    (a, b) => Math.abs(Math.abs(Math.log(a.ratio)) - usual) - Math.abs(Math.abs(Math.log(b.ratio)) - usual),
  );
}

/** `power` is what the stronger one takes, and `factor` times that is what the weaker one would need to keep up. */
function trimOf(weak: Motor, strong: Motor, factor: number, power: number): string {
  const lack = (factor - 1) * power;
  const [more, less] = [weak.friction, strong.friction];
  const extra = more && less ? more.value - less.value : Number.NaN;
  const isFixed = weak.model.kS && strong.model.kS;
  const error = isFixed || !more || !less ? 0 : SIGMAS * Math.hypot(more.error, less.error);
  if (extra - error > lack / 2) {
    const figures = isFixed
      ? `: it needs ${figure(more!.value, 2)} to move, and the other ${figure(less!.value, 2)}`
      : '';
    return `It is mostly friction${figures}. Look for rubbing or a tight gearbox, or add ${figure(isFixed ? extra : lack, 2)} to its power.`;
  }
  if (extra + error < lack / 2)
    return `It is mostly gain: check its motor, gearing and wiring, or multiply its power by ${figure(factor)}.`;
  const unknown = weak.power ? ' To tell friction from a weak motor, hold a slow and a fast speed.' : '';
  return `Look for rubbing, or a weak motor.${unknown} As a trim, multiply its ${weak.power ? 'power' : 'setpoint'} by ${figure(factor)}.`;
}

function judgePair(exam: Examination, motors: readonly [Motor, Motor]): Outcome {
  const rights = new Map(motors[1].blocks.map((block) => [block.index, block]));
  const all = exam
    .sound(motors[0].blocks, 'drive')
    .flatMap((left): Pair[] => (rights.has(left.index) ? [[left, rights.get(left.index)!]] : []));
  const hasPower = motors.every(({ power }) => power);
  const told = hasPower ? 'power' : 'wish';
  const speeds = ratiosAt(all, told, 'speed', { alike: 1.03, settled: told });
  const [powers] = hasPower ? ratiosAt(all, 'speed', 'power', { alike: 1.1, settled: 'speed' }) : [];
  const unwitnessed = exam.hasGyro ? '' : ' If the robot does go straight, it is the encoders that differ.';
  const found = ({ pairs }: Ratio, weakAt: number, evidence: string, factor: number, more = ''): Outcome =>
    raised(evidence, trimOf(motors[weakAt]!, motors[1 - weakAt]!, factor, sizeIn(pairs, 1 - weakAt, 'power')) + more, {
      ...momentsOf(exam, [pairs[0]![0], pairs.at(-1)![0]]),
      spans: pairs.map(([left]) => left),
    });
  const slowerOf = ({ ratio }: Ratio): number => 1 - Math.min(ratio, 1 / ratio);
  const usual = speeds[0];
  const scatter =
    usual && spreadOf(usual.pairs.map(([left, right]) => Math.log(Math.abs(left.speed / right.speed)))).deviation;
  if (usual && slowerOf(usual) - scatter! / Math.sqrt(usual.pairs.length) >= MAX_SLOWER_SHARE) {
    const weakAt = Number(usual.ratio > 1);
    const top = greatestOf(speeds, ({ level }) => level)!;
    const at = ({ level }: Ratio): string => figure(level, 2);
    const also =
      top !== usual && top.ratio > 1 === usual.ratio > 1 ? `, and ${percent(slowerOf(top))} at ${at(top)}` : '';
    const evidence = `With both at a ${hasPower ? 'power' : 'setpoint'} of ${at(usual)}, ${motors[weakAt]!.name} runs ${percent(slowerOf(usual))} slower than the other${also}.`;
    // Only the power beyond its friction makes it faster.
    const frictionShare = (motors[weakAt]!.model.kS?.value ?? 0) / usual.level;
    return found(usual, weakAt, evidence, frictionShare + (1 - frictionShare) / (1 - slowerOf(usual)), unwitnessed);
  }
  if (powers && !isWithinFactor(powers.ratio, 1, MAX_POWER_FACTOR)) {
    const weakAt = Number(powers.ratio < 1);
    const [more = 0, less = 0] = [weakAt, 1 - weakAt].map((side) => sizeIn(powers.pairs, side, 'power'));
    const limitShare = motors[weakAt]!.loop.limitShare?.value ?? 0;
    const limit = limitShare > MIN_DRIVEN_SHARE ? `, and is at its limit for ${percent(limitShare)} of the time` : '';
    const evidence = `${capitalised(motors[weakAt]!.name)} needs a power of ${figure(more, 2)} where the other needs ${figure(less, 2)} for the same speed${limit}.`;
    if (more - less > 0.04 * peakIn(motors[weakAt]!.power!.values)) return found(powers, weakAt, evidence, more / less);
  }
  if (usual) return passed(`Driven alike, their speeds differ by ${percent(slowerOf(usual))}.`);
  return powers ? passed('They need about the same power.') : skipped('Drive straight at a steady speed.');
}

/** One side is weaker than the other. */
export const mismatch: RobotCheck = {
  code: 'mismatch',
  about: 'left-right balance',
  shows: ['drive'],
  shownS: 10,
  needs: ['drive'],
  judge(exam) {
    const { motors } = exam.drive;
    const half = motors.length / 2;
    if (!Number.isInteger(half) || half === 0) return lacking("Needs both sides' speeds.");
    const outcomes = motors.slice(0, half).map((left, at) => judgePair(exam, [left, motors[half + at]!]));
    return greatestOf(outcomes, ({ status }) => ['passed', 'skipped', 'raised'].indexOf(status))!;
  },
};
