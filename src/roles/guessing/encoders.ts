/** Chooses the fields that are the wheels. */

import { GOOD_MATCH } from '../../fits/following.js';
import { wheelUnitOf } from '../../gyro/wheels.js';
import type { Channel } from '../../protocol/values.js';
import { greatestOf, groupsOf, peakOf, stepsOf, sumOf, valueAtRank, varies } from '../../statistics.js';
import { SHORT_COUNTER_SPAN } from '../../units.js';
import { isHeld } from './company.js';
import type { Meaning } from './meaning.js';
import type { Motion } from './motion.js';
import {
  agreement,
  countAlike,
  forwardSigns,
  likenessToWheels,
  type Pair,
  SIDED_MATCH,
  speedsOf,
  type Tells,
  tellsByMotion,
} from './wheel-motion.js';
import { type WheelName, wheelNameOf } from './wheel-names.js';
import {
  hasCountedFar,
  isOfOnePass,
  mayBePower,
  returnsToRest,
  seldomTurnsBack,
  stepsOften,
  topSpeedOf,
} from './wheel-values.js';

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

/** Each as the only wheel of its side. */
const alone = (pair: Pair): WheelName[][] => pair.map((wheel) => [wheel]);
const byPlace = (one: WheelName, other: WheelName): number => one.place!.localeCompare(other.place!);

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
  const numbered = group.filter(({ place }) => place).sort(byPlace);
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
  if (!left.side) return byNumbers(sides.flat().sort(byPlace), tells, motion);
  return guessOf(sides, tells, left.tells || hasCounted ? 'name' : 'motion', motion);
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
      .filter(({ merit }) => merit >= GOOD_MATCH)
      .filter(({ tells }) => (tells === 'way' ? both().some(stepsOften) : !isHeld(both()[0]!)));
  });
  // A speed may be only the wish that the counts follow.
  const best = greatestOf(fits, ({ tells, merit }) => merit + Number(tells === 'way'));
  const guess = best && guessOf(alone(best.pair), best.tells, 'motion', motion);
  if (best?.tells === 'way') return guess;
  const totals = hasCountSize ? pairs.filter((pair) => likenessToWheels(pair, motion) > 0) : [];
  const counted =
    pairs.find((pair) => countAlike(pair, motion)) ?? greatestOf(totals, (pair) => likenessToWheels(pair, motion));
  return counted ? { ...guessOf(alone(counted), 'way', 'counting', motion), isUnproven: !hasCountSize } : guess;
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
  const guess = guessOf(alone(pair), tells, 'motion', motion);
  if (guess.isSpeed || guess.unit) return { ...guess, wrap: undefined };
  // Counts are whole, or the mean of a few wheels'.
  const isFine = both.flat().some((value) => !Number.isInteger(4 * value));
  const isOpen = !stated.hasCountSize && channel.unit === '' && !/tick|count|pulse/i.test(channel.title);
  const wayUnit = /joint|angle/.test(pair[0].stem) ? wayUnitOf(pair[0], motion) : 'm';
  return isFine && isOpen ? { ...guess, unit: wayUnit, wrap: undefined, isUnitOpen: true } : undefined;
}
