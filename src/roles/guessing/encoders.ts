import { followSeries, GOOD_MATCH } from '../../fits/following.js';
import { wheelUnitOf } from '../../gyro/wheels.js';
import type { Channel } from '../../protocol/values.js';
import {
  greatestOf,
  groupsOf,
  medianOf,
  peakOf,
  productOf,
  shareOf,
  stepsOf,
  sumOf,
  valueAtRank,
  varies,
} from '../../statistics.js';
import { isWithinFactor, SHORT_COUNTER_SPAN } from '../../units.js';
import { isHeld } from './company.js';
import type { Meaning } from './meaning.js';
import type { Motion } from './motion.js';
import { type WheelName, wheelNameOf } from './wheel-names.js';

/** A sign of -1 counts down as the robot drives forward. */
export type SideGuess = readonly { readonly channel: Channel; readonly sign: number }[];
/** The side of each motor's number. */
export type Sides = ReadonlyMap<string | undefined, number>;

export interface EncoderGuess {
  readonly left: SideGuess;
  readonly right: SideGuess;
  /** Empty for counts, and for speeds of unknown unit. */
  readonly unit: string;
  readonly isSpeed: boolean;
  readonly wrap: number | undefined;
  readonly topSpeed: number | undefined;
  /** `counting` is for two totals that count as wheels do, whatever the gyro says. */
  readonly by: 'name' | 'number' | 'motion' | 'counting';
  readonly sides?: Sides;
  /** Nothing states their unit; nothing but their looks says that they are wheels. */
  readonly isUnitOpen?: boolean;
  readonly isUnproven?: boolean;
}

type Tells = NonNullable<WheelName['tells']>;
type Pair = readonly [left: WheelName, right: WheelName];

/** More than a motor's power, which is what a bare `left` may also be. */
const MIN_BARE_COUNTS = 1100;
const MAX_POWER = 255;
/** How closely the gyro has to follow the difference of two fields whose names say nothing, or only their sides. */
const NAMELESS_MATCH = GOOD_MATCH;
const SIDED_MATCH = 0.6;
const MIN_WATCHED_S = 4;
/** On a tight circle, the outer wheel goes this much further. */
const MAX_WAY_FACTOR = 8;
const MIN_TOTAL_STEPS = 20;
const MAX_TURNING_BACK_SHARE = 0.1;
const ALIKE_FACTOR = 1.1;
const WEAK_FACTOR = 1.45;
const MIN_ALIKE_SHARE = 0.4;
/** In no unit is a robot that drives slower than this. */
const MIN_TOP_SPEED = 0.1;
/** A total that grows faster than this is in no metres; one that is an angle, in no radians. */
const MAX_M_PER_S = 6;
const MAX_RAD_PER_S = 100;
/** A gyro under this share of its fastest turn goes straight. */
const STRAIGHT_SHARE = 0.15;
/** Four motors are numbered axle by axle, side by side, or round the robot. These are the left ones. */
const NUMBERINGS = [
  [0, 2],
  [0, 1],
  [0, 3],
];

/** A total gets far, in steps that are small against that. */
function hasCountedFar(values: readonly number[]): boolean {
  const usualStep = medianOf(stepsOf(values).map(Math.abs).filter(Boolean)) || 0;
  return peakOf(values.map((value) => value - values[0]!)) > Math.max(MIN_BARE_COUNTS, 10 * usualStep);
}

/** It moves in many steps, and not in the few leaps of a command. */
function stepsOften(values: readonly number[]): boolean {
  return stepsOf(values).filter(Boolean).length >= MIN_TOTAL_STEPS;
}

function seldomTurnsBack(values: readonly number[]): boolean {
  return shareOf(stepsOf(stepsOf(values).filter(Boolean).map(Math.sign)), Boolean) < MAX_TURNING_BACK_SHARE;
}

function isRunningTotal(values: readonly number[]): boolean {
  return hasCountedFar(values) && seldomTurnsBack(values);
}

export function mayBePower(values: readonly number[]): boolean {
  return values.every(Number.isInteger) && peakOf(values) <= MAX_POWER && isHeld(values);
}

/** To a power of ten, so that it does not change with every value. */
function topSpeedOf(values: readonly number[]): number {
  const speeds = values.filter(Boolean).map(Math.abs);
  return 10 ** Math.round(Math.log10(Math.max(MIN_TOP_SPEED, valueAtRank(speeds, 0.9 * speeds.length) || 0)));
}

const hasStood = (left: readonly number[], right: readonly number[]): boolean =>
  left.some((speed, at) => speed === 0 && right[at] === 0);

/** In each bin. A log's first row often holds no counts yet. */
function speedsOf({ channel }: Pick<WheelName, 'channel'>, tells: Tells, { survey, bins }: Motion): number[] {
  const column = survey.columnOf(channel);
  return tells === 'speed' ? bins.means(column) : bins.paces(column).fill(Number.NaN, 0, 1);
}

/** From 0 to 1: how well the gyro follows the pair's difference, or for a sign of -1 their sum. */
function agreement(pair: Pair, tells: Tells, motion: Motion, signs = [1]): number {
  const { bins, turning } = motion;
  if (turning.length * bins.binS < MIN_WATCHED_S) return 0;
  const [left = [], right = []] = pair.map((wheel) => speedsOf(wheel, tells, motion));
  const [leftSize = 0, rightSize = 0] = [left, right].map((side) => sumOf(side, (speed) => Math.abs(speed) || 0));
  if (!isWithinFactor(leftSize, rightSize, MAX_WAY_FACTOR)) return 0;
  const fitted = (series: readonly number[]): readonly number[] => {
    // Any two fields that rise evenly would fit a steady gyro. Those never stand, so then only the changes count.
    const level = hasStood(left, right) ? 0 : medianOf(series.filter(Number.isFinite));
    return series.map((value) => value - level);
  };
  const differencesOf = (sign: number): number[] => left.map((speed, at) => speed - sign * right[at]!);
  return Math.max(
    ...signs.map((sign) => followSeries(fitted(differencesOf(sign)), fitted(turning), bins.binS)?.match ?? 0),
  );
}

/** Whether a pair are totals or speeds, if the gyro shows it. One of them may be reversed. */
function tellsByMotion(pair: Pair, motion: Motion): Tells | undefined {
  const [way = 0, speed = 0] = (['way', 'speed'] as const).map((tells) => agreement(pair, tells, motion, [1, -1]));
  return Math.max(way, speed) < SIDED_MATCH ? undefined : speed > way ? 'speed' : 'way';
}

/** A speed is 0 at rest and comes back to it, while a total stays where it got to. */
function returnsToRest(values: readonly number[]): boolean {
  const first = values.findIndex(Boolean);
  const isResting = (value: number, at: number): boolean => value === 0 && values[at - 1] === 0;
  const restCount = values.filter((value, at) => at > first && isResting(value, at)).length;
  return first >= 0 && restCount > 0.05 * values.length && !isHeld(values) && !hasCountedFar(values);
}

/** The counts of each pass stay small, and their rounding goes up and down. */
function wavers(values: readonly number[]): boolean {
  const turnBackShare = shareOf(stepsOf(stepsOf(values).filter(Boolean).map(Math.sign)), Boolean);
  const sizes = values.map(Math.abs);
  return (
    turnBackShare > 3 * MAX_TURNING_BACK_SHARE &&
    stepsOften(values) &&
    !hasCountedFar(values) &&
    sizes.includes(0) &&
    medianOf(sizes) > 2
  );
}

/** A total that is turned there and back also returns to 0, but it gets further, and smoothly. */
function isOfOnePass(values: readonly number[]): boolean {
  const isSmoothSwing = peakOf(values) > MAX_POWER && stepsOften(values) && seldomTurnsBack(values);
  return (returnsToRest(values) && !isSmoothSwing) || wavers(values);
}

/** Which way each wheel counts, by how it goes with the first while the robot drives straight. */
export function forwardSigns(speeds: readonly (readonly number[])[], isStraight: (at: number) => boolean): number[] {
  const straight = speeds[0]!.map((speed, at) => (isStraight(at) ? speed || 0 : 0));
  const signs = speeds.map((each) => Math.sign(productOf(each, straight)) || 1);
  // Of wheels that count opposite ways, those that mostly count down are the mirrored ones.
  return signs.includes(-1) && sumOf(straight, Number) < 0 ? signs.map((sign) => -sign) : signs;
}

/** Totals with fractions are no counts. Empty where they may as well be turns of a wheel or of its motor. */
function wayUnitOf(wheel: WheelName, motion: Motion): string {
  const pace = valueAtRank(
    speedsOf(wheel, 'way', motion).map((speed) => -Math.abs(speed) || 0),
    2,
  );
  if (/joint|angle/.test(wheel.stem)) return -pace > MAX_RAD_PER_S ? 'deg' : 'rad';
  // A wheel's position that moves too fast for metres is its angle, as in ROS.
  const isText = wheel.channel.topic === undefined;
  if (isText && /wheel/.test(wheel.stem) && -pace > MAX_M_PER_S / 2 && -pace < MAX_RAD_PER_S) return 'rad';
  // In a WPILib log, a position is as likely in a motor's turns.
  const mayBeMetres =
    /dist/.test(wheel.stem) || (wheel.channel.topic?.holdS === undefined && !/wheel|motor/.test(wheel.stem));
  return mayBeMetres && !(-pace > MAX_M_PER_S) ? 'm' : '';
}

function guessOf(
  [left, right]: readonly (readonly WheelName[])[],
  tells: Tells,
  by: EncoderGuess['by'],
  motion: Motion,
): EncoderGuess {
  const first = left![0]!;
  const both = [first, right![0]!].map(({ channel }) => motion.survey.valuesOf(channel));
  const isSpeed = tells === 'speed';
  const named = wheelUnitOf(first.unit);
  const isUnitOpen = !isSpeed && !named && by === 'name' && !both.flat().every(Number.isInteger);
  const isNamed = named?.isSpeed === isSpeed && (isSpeed || named.of !== 'counts');
  const unit = isUnitOpen ? wayUnitOf(first, motion) : isNamed ? first.unit : '';
  const wraps = both.some((values) =>
    stepsOf(values).some((step) => Math.abs(Math.abs(step) / SHORT_COUNTER_SPAN - 1) < 0.1),
  );
  return {
    left: left!.map(({ channel }) => ({ channel, sign: 1 })),
    right: right!.map(({ channel }) => ({ channel, sign: 1 })),
    ...{ unit, isSpeed, by, isUnitOpen },
    wrap: wraps && !isSpeed ? SHORT_COUNTER_SPAN : undefined,
    topSpeed: isSpeed && (wheelUnitOf(unit)?.of ?? 'unknown') === 'unknown' ? topSpeedOf(both.flat()) : undefined,
  };
}

/** The ways to part fields that are alike in name into left and right: by their sides, or else by their numbers. */
export function sidesOf(group: readonly WheelName[], known?: Sides): WheelName[][][] {
  const sided = (['left', 'right'] as const).map((side) => group.filter((name) => name.side === side));
  if (sided[0]!.length > 0) return sided[0]!.length === sided[1]!.length ? [sided] : [];
  const numbered = group.filter(({ place }) => place).sort((one, other) => one.place!.localeCompare(other.place!));
  const parted = (isLeft: (name: WheelName, at: number) => boolean): WheelName[][] =>
    [true, false].map((wanted) => numbered.filter((name, at) => isLeft(name, at) === wanted));
  if (![2, 4].includes(numbered.length)) return [];
  if (numbered.length === known?.size) return [parted(({ place }) => known.get(place) === 0)];
  return (numbered.length === 2 ? [[0]] : NUMBERINGS).map((lefts) => parted((_, at) => lefts.includes(at)));
}

/** Motors that only have numbers are read as they are wired, so each one's side and direction have to be seen. */
function byNumbers(group: readonly WheelName[], tells: Tells, motion: Motion): EncoderGuess | undefined {
  const speeds = new Map(group.map((wheel) => [wheel, speedsOf(wheel, tells, motion)]));
  const straightLimit = STRAIGHT_SHARE * peakOf(motion.turning.filter(Boolean));
  const signs = forwardSigns([...speeds.values()], (at) => !(Math.abs(motion.turning[at]!) > straightLimit));
  const signOf = (wheel: WheelName): number => signs[group.indexOf(wheel)]!;
  const turnMatch = (one: WheelName, other: WheelName): number =>
    agreement([one, other], tells, motion, [signOf(one) * signOf(other)]);
  const across = ([left, right]: WheelName[][]): number[] =>
    left!.flatMap((one) => right!.map((other) => turnMatch(one, other)));
  const best = greatestOf(sidesOf(group), (sides) => sumOf(across(sides), Number))!;
  const isProven = Math.max(...across(best)) >= SIDED_MATCH;
  const haveMoved = group.every(({ channel }) => stepsOften(motion.survey.valuesOf(channel)));
  if (!isProven && !haveMoved) return undefined;
  const [left = [], right = []] = best.map((side) =>
    side.map((wheel) => ({ channel: wheel.channel, sign: signOf(wheel) })),
  );
  const sides = new Map(best.flatMap((side, at) => side.map(({ place }) => [place, at] as const)));
  return { ...guessOf(best, tells, 'number', motion), left, right, sides, isUnproven: !isProven };
}

/** Of wheels whose names differ only in their side, their axle or their number. */
function byNames(group: readonly WheelName[], motion: Motion): EncoderGuess | undefined {
  const [sides] = sidesOf(group);
  const [left, right] = sides?.map(([first]) => first) ?? [];
  if (!sides || !left || !right) return undefined;
  const both = [left, right].map(({ channel }) => motion.survey.valuesOf(channel));
  const isBare = left.side !== undefined && /^(wheels?)?$/.test(left.stem);
  // One that has never moved may be dead.
  const isTotal = (values: readonly number[]): boolean =>
    values.every(Number.isInteger) && (hasCountedFar(values) || !varies(values));
  // A distance to a wall has noise, and does not start at 0.
  const isWay = (values: readonly number[]): boolean =>
    stepsOften(values) && seldomTurnsBack(values) && Math.abs(values[0]!) < 0.05 * peakOf(values);
  const isLength = /^(dist\w* )?([cm]?m|dist\w*)$/.test(left.stem) && left.side !== undefined && both.every(isWay);
  const hasCounted = isLength || (isBare && both.every(isTotal) && both.some(varies));
  // Counts may be totals, or those since the last packet.
  const mayBeEither = left.unit === '' || (wheelUnitOf(left.unit)?.of === 'counts' && left.tells === 'way');
  const moves = mayBeEither && (left.tells === 'way' || isBare) ? tellsByMotion([left, right], motion) : undefined;
  const isPerPass = mayBeEither && left.tells === 'way' && both.every(isOfOnePass);
  const tells = moves ?? (isPerPass ? 'speed' : left.tells) ?? (hasCounted ? 'way' : undefined);
  if (!tells || (tells === 'speed' && left.unit === '' && left.tells !== 'way' && both.some(mayBePower)))
    return undefined;
  if (!left.side)
    return byNumbers(
      sides.flat().sort((one, other) => one.place!.localeCompare(other.place!)),
      tells,
      motion,
    );
  return guessOf(sides, tells, left.tells || hasCounted ? 'name' : 'motion', motion);
}

const isCount = ({ channel }: WheelName, { survey }: Motion): boolean =>
  survey.columnOf(channel).values.every(Number.isInteger);

/** Wheels stand at times, and on a straight or in a spin they count equally fast. Few other totals do both. */
function countAlike(pair: Pair, motion: Motion): boolean {
  const { survey, bins } = motion;
  if (!pair.every((wheel) => isCount(wheel, motion) && isRunningTotal(survey.valuesOf(wheel.channel)))) return false;
  const [left = [], right = []] = pair.map(({ channel }) => bins.paces(survey.columnOf(channel)).map(Math.abs));
  const moving = [...left.keys()].filter((at) => left[at]! > 0 && right[at]! > 0);
  // One motor may be weak.
  const usual = medianOf(moving.map((at) => left[at]! / right[at]!));
  const ratio = isWithinFactor(usual, 1, WEAK_FACTOR) ? usual : 1;
  const isAlike = (at: number): boolean => isWithinFactor(left[at]! / right[at]!, ratio, ALIKE_FACTOR);
  return (
    hasStood(left, right) && moving.length * bins.binS >= MIN_WATCHED_S && shareOf(moving, isAlike) >= MIN_ALIKE_SHARE
  );
}

/** Above 0 for a running total beside a count that has hardly changed, and most for two totals. */
function likenessToWheels(pair: Pair, motion: Motion): number {
  const [left = 0, right = 0] = pair.map((wheel) => {
    const values = motion.survey.valuesOf(wheel.channel);
    if (!isCount(wheel, motion)) return -Infinity;
    return isRunningTotal(values) && speedsOf(wheel, 'way', motion).includes(0)
      ? 1
      : -2 * shareOf(stepsOf(values), Boolean);
  });
  return left + right;
}

/**
 * Two fields next to each other, whose difference the gyro follows, or else that count alike. The first is taken for the
 * left. To give the size of a count is to say that there are encoders, so then any total will do.
 */
function byMotion(names: readonly WheelName[], motion: Motion, hasCountSize: boolean): EncoderGuess | undefined {
  const pairs = names
    .slice(1)
    .map((right, at): Pair => [names[at]!, right])
    .filter(
      ([left, right]) => right.channel.index === left.channel.index + 1 && right.channel.packet === left.channel.packet,
    );
  const fits = pairs.flatMap((pair) => {
    const both = (): (readonly number[])[] => pair.map(({ channel }) => motion.survey.valuesOf(channel));
    return (['way', 'speed'] as const)
      .map((tells) => ({ pair, tells, merit: agreement(pair, tells, motion) }))
      .filter(({ merit }) => merit >= NAMELESS_MATCH)
      .filter(({ tells }) => (tells === 'way' ? both().some(stepsOften) : !isHeld(both()[0]!)));
  });
  // A speed may be only the wish that the counts follow.
  const best = greatestOf(fits, ({ tells, merit }) => merit + Number(tells === 'way'));
  const guess =
    best &&
    guessOf(
      best.pair.map((wheel) => [wheel]),
      best.tells,
      'motion',
      motion,
    );
  if (best?.tells === 'way') return guess;
  const totals = hasCountSize ? pairs.filter((pair) => likenessToWheels(pair, motion) > 0) : [];
  const counted =
    pairs.find((pair) => countAlike(pair, motion)) ?? greatestOf(totals, (pair) => likenessToWheels(pair, motion));
  return counted
    ? {
        ...guessOf(
          counted.map((wheel) => [wheel]),
          'way',
          'counting',
          motion,
        ),
        isUnproven: !hasCountSize,
      }
    : guess;
}

/** The wheels among these fields: by their names, or else, among those that are `free`, by how they move. */
export function guessEncoders(
  meanings: readonly Meaning[],
  { isFree, hasCountSize }: { isFree(channel: Channel): boolean; readonly hasCountSize: boolean },
  motion: Motion,
): EncoderGuess | undefined {
  const mayBeWheel = ({ subject, wheel, channel, measure, words }: Meaning): boolean =>
    [undefined, 'wheel', 'odometry'].includes(subject) &&
    measure !== 'acceleration' &&
    !words.some((word) => /^([xyz]|acc|accel)$/.test(word)) &&
    (channel.unit === '' || wheel.unit !== '' || wheel.tells === 'way');
  const names = meanings.filter(mayBeWheel).map(({ wheel }) => wheel);
  const groups = groupsOf(
    names.filter(({ side, place, channel }) => side ?? (place && isFree(channel))),
    ({ stem, side, channel }) => `${stem} ${!side} ${channel.keyed?.value}`,
  );
  const meritOf = ({ left: [first], isSpeed, unit, by }: EncoderGuess): number =>
    8 * Number(varies(motion.survey.valuesOf(first!.channel))) +
    4 * Number(by === 'name') +
    2 * Number(!isSpeed) +
    Number(isSpeed && unit !== '') +
    Number(isSpeed && /wheel|drive|enc/i.test(first!.channel.title)) / 2;
  const found = [...groups.values()].flatMap((group) => byNames(group, motion) ?? []);
  const free = names.filter(({ channel }) => isFree(channel));
  return greatestOf(found, meritOf) ?? byMotion(free, motion, hasCountSize);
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
  const guess = guessOf([[pair[0]], [pair[1]]], tells, 'motion', motion);
  if (guess.isSpeed || guess.unit) return { ...guess, wrap: undefined };
  // Counts are whole, or the mean of a few wheels'.
  const isFine = both.flat().some((value) => !Number.isInteger(4 * value));
  const isOpen = !stated.hasCountSize && channel.unit === '' && !/tick|count|pulse/i.test(channel.title);
  const wayUnit = /joint|angle/.test(pair[0].stem) ? wayUnitOf(pair[0], motion) : 'm';
  return isFine && isOpen ? { ...guess, unit: wayUnit, wrap: undefined, isUnitOpen: true } : undefined;
}
