import { isWithinFactor, SHORT_COUNTER_SPAN } from '../../gyro/units.js';
import { wheelUnitOf } from '../../gyro/wheels.js';
import type { Channel } from '../../protocol/values.js';
import {
  greatestOf,
  groupsOf,
  medianOf,
  peakOf,
  shareOf,
  stepsOf,
  sumOf,
  valueAtRank,
  varies,
} from '../../statistics.js';
import { fitSeries, type Motion } from './motion.js';
import type { Survey } from './survey.js';
import { type WheelName, wheelNameOf } from './wheel-names.js';

export interface EncoderGuess {
  readonly left: readonly Channel[];
  readonly right: readonly Channel[];
  /** Empty for counts, and for speeds of unknown unit. */
  readonly unit: string;
  readonly isSpeed: boolean;
  readonly wrap: number | undefined;
  readonly topSpeed: number | undefined;
  readonly by: 'name' | 'motion';
}

type Tells = NonNullable<WheelName['tells']>;
type Pair = readonly [left: WheelName, right: WheelName];

/** More than a motor's power, which is what a bare `left` may also be. */
const MIN_BARE_COUNTS = 1100;
const MAX_POWER = 255;
/** A measured speed changes in at least this share of its values. A command holds. */
const MIN_CHANGING_SHARE = 0.2;
/** How closely the gyro has to follow the difference of two fields whose names say nothing, or only their sides. */
const NAMELESS_CORRELATION = 0.9;
const SIDED_CORRELATION = 0.7;
/** In no unit is a robot that drives slower than this. */
const MIN_TOP_SPEED = 0.1;

/** A total gets far, in steps that are small against that. */
function hasCountedFar(values: readonly number[]): boolean {
  const usualStep = medianOf(stepsOf(values).map(Math.abs).filter(Boolean)) || 0;
  return peakOf(values.map((value) => value - values[0]!)) > Math.max(MIN_BARE_COUNTS, 10 * usualStep);
}

function isHeld(values: readonly number[]): boolean {
  return shareOf(stepsOf(values.filter(Boolean)), Boolean) < MIN_CHANGING_SHARE;
}

function mayBePower(values: readonly number[]): boolean {
  return values.every(Number.isInteger) && peakOf(values) <= MAX_POWER && isHeld(values);
}

/** To a power of ten, so that it does not change with every value. */
function topSpeedOf(values: readonly number[]): number {
  const speeds = values.filter(Boolean).map(Math.abs);
  return 10 ** Math.round(Math.log10(Math.max(MIN_TOP_SPEED, valueAtRank(speeds, 0.9 * speeds.length) || 0)));
}

/** From 0 to 1: how well the gyro follows the pair's difference. `sign` is -1 for their sum. */
function agreement(pair: Pair, tells: Tells, { survey, bins, turning }: Motion, sign = 1): number {
  if (turning.length === 0) return 0;
  const [left = [], right = []] = pair.map(({ channel }) =>
    tells === 'speed' ? bins.means(survey.columnOf(channel)) : bins.paces(survey.columnOf(channel)),
  );
  const [leftSize = 0, rightSize = 0] = [left, right].map((side) => sumOf(side, (speed) => Math.abs(speed) || 0));
  const differences = left.map((speed, at) => speed - sign * right[at]!);
  return isWithinFactor(leftSize, rightSize, 4) ? Math.abs(fitSeries(differences, turning)?.correlation ?? 0) : 0;
}

/** Whether a pair are totals or speeds, if the gyro shows it. One of them may be reversed. */
function tellsByMotion(pair: Pair, motion: Motion): Tells | undefined {
  const [way = 0, speed = 0] = (['way', 'speed'] as const).map((tells) =>
    Math.max(agreement(pair, tells, motion), agreement(pair, tells, motion, -1)),
  );
  return Math.max(way, speed) < SIDED_CORRELATION ? undefined : speed > way ? 'speed' : 'way';
}

/** A speed is 0 at rest and comes back to it, while a total stays where it got to. */
function returnsToRest(values: readonly number[]): boolean {
  const first = values.findIndex(Boolean);
  const isResting = (value: number, at: number): boolean => value === 0 && values[at - 1] === 0;
  const restCount = values.filter((value, at) => at > first && isResting(value, at)).length;
  return first >= 0 && restCount > 0.05 * values.length && !isHeld(values) && !hasCountedFar(values);
}

function guessOf(
  [left, right]: readonly (readonly WheelName[])[],
  tells: Tells,
  by: EncoderGuess['by'],
  survey: Survey,
): EncoderGuess {
  const both = [left![0]!, right![0]!].map(({ channel }) => survey.valuesOf(channel));
  const isSpeed = tells === 'speed';
  const named = wheelUnitOf(left![0]!.unit);
  // In a WPILib log, a position is as likely in a motor's turns.
  const { topic, title } = left![0]!.channel;
  const mayBeMetres = topic?.holdS === undefined || /dist/i.test(title);
  const isMetres = !isSpeed && !named && mayBeMetres && by === 'name' && !both.flat().every(Number.isInteger);
  const unit = isMetres ? 'm' : named?.isSpeed === isSpeed && (isSpeed || named.of !== 'counts') ? left![0]!.unit : '';
  const wraps = both.some((values) =>
    stepsOf(values).some((step) => Math.abs(Math.abs(step) / SHORT_COUNTER_SPAN - 1) < 0.1),
  );
  return {
    left: left!.map(({ channel }) => channel),
    right: right!.map(({ channel }) => channel),
    ...{ unit, isSpeed, by },
    wrap: wraps && !isSpeed ? SHORT_COUNTER_SPAN : undefined,
    topSpeed: isSpeed && (wheelUnitOf(unit)?.of ?? 'unknown') === 'unknown' ? topSpeedOf(both.flat()) : undefined,
  };
}

/** Of wheels whose names differ only in their side and their axle. */
function bySides(group: readonly WheelName[], motion: Motion): EncoderGuess | undefined {
  const sides = (['left', 'right'] as const).map((side) => group.filter((name) => name.side === side));
  const [left, right] = sides.map(([first]) => first);
  if (!left || !right || sides[0]!.length !== sides[1]!.length) return undefined;
  const both = [left, right].map(({ channel }) => motion.survey.valuesOf(channel));
  const isBare = /^(wheels?)?$/.test(left.stem);
  const hasCounted = isBare && both.every((values) => values.every(Number.isInteger) && hasCountedFar(values));
  // Counts may be totals, or those since the last packet.
  const mayBeEither = left.unit === '' || (wheelUnitOf(left.unit)?.of === 'counts' && left.tells === 'way');
  const moves = mayBeEither && (left.tells === 'way' || isBare) ? tellsByMotion([left, right], motion) : undefined;
  const tells = moves ?? left.tells ?? (hasCounted ? 'way' : undefined);
  if (!tells || (tells === 'speed' && left.unit === '' && left.tells !== 'way' && both.some(mayBePower)))
    return undefined;
  return guessOf(sides, tells, left.tells || hasCounted ? 'name' : 'motion', motion.survey);
}

/** Two fields next to each other, whose difference the gyro follows. The first is taken for the left. */
function byMotion(names: readonly WheelName[], motion: Motion): EncoderGuess | undefined {
  const fits = names.slice(1).flatMap((right, at) => {
    const left = names[at]!;
    if (right.channel.index !== left.channel.index + 1 || right.channel.packet !== left.channel.packet) return [];
    return (['way', 'speed'] as const)
      .map((tells) => ({ left, right, tells, merit: agreement([left, right], tells, motion) }))
      .filter(({ merit }) => merit >= NAMELESS_CORRELATION)
      .filter(({ tells }) => tells === 'way' || !isHeld(motion.survey.valuesOf(left.channel)));
  });
  // A speed may be only the wish that the counts follow.
  const best = greatestOf(fits, ({ tells, merit }) => merit + Number(tells === 'way'));
  return best && guessOf([[best.left], [best.right]], best.tells, 'motion', motion.survey);
}

/** The wheels among these fields: by their names, or else, among those that are `free`, by how they move. */
export function guessEncoders(
  all: readonly WheelName[],
  isFree: (channel: Channel) => boolean,
  motion: Motion,
): EncoderGuess | undefined {
  const names = all.filter(({ isOther }) => !isOther);
  const sided = groupsOf(
    names.filter(({ side }) => side),
    ({ stem }) => stem,
  );
  const meritOf = ({ left: [first], isSpeed, unit, by }: EncoderGuess): number =>
    8 * Number(varies(motion.survey.valuesOf(first!))) +
    4 * Number(by === 'name') +
    2 * Number(!isSpeed) +
    Number(isSpeed && unit !== '') +
    Number(isSpeed && /wheel|drive|enc/i.test(first!.title)) / 2;
  const found = [...sided.values()].flatMap((group) => bySides(group, motion) ?? []);
  const free = names.filter(({ channel }) => isFree(channel));
  return greatestOf(found, meritOf) ?? byMotion(free, motion);
}

/** How to read the encoders that the user has named, where neither the flag nor the fields say. */
export function guessNamedEncoders(
  channels: readonly [Channel, Channel],
  stated: { readonly isSpeed: boolean | undefined; readonly hasCountSize: boolean },
  motion: Motion,
): EncoderGuess | undefined {
  const { survey } = motion;
  const pair: Pair = [wheelNameOf(channels[0]), wheelNameOf(channels[1])];
  const both = channels.map((channel) => survey.valuesOf(channel));
  const [{ tells: named, unit, channel }] = pair;
  const byValues = (): Tells => tellsByMotion(pair, motion) ?? named ?? (both.every(returnsToRest) ? 'speed' : 'way');
  const tells = stated.isSpeed === undefined ? (unit && named ? named : byValues()) : stated.isSpeed ? 'speed' : 'way';
  const guess = guessOf([[pair[0]], [pair[1]]], tells, 'motion', survey);
  if (guess.isSpeed || guess.unit) return { ...guess, wrap: undefined };
  // Counts are whole, or the mean of a few wheels'.
  const isFine = both.flat().some((value) => !Number.isInteger(4 * value));
  const isOpen = !stated.hasCountSize && channel.unit === '' && !/tick|count|pulse/i.test(channel.title);
  return isFine && isOpen ? { ...guess, unit: 'm', wrap: undefined } : undefined;
}
