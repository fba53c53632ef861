/** Finds what the robot is told, its motors' power and speeds, and its battery. */

import { defined } from '../../config/values.js';
import { type Catalog, fullNameOf, shownNameOf } from '../../protocol/catalog.js';
import { DRIVE_PARTS, DRIVE_ROLES, type DrivePart, type Roles } from '../../protocol/role.js';
import type { Channel } from '../../protocol/values.js';
import { greatestOf, groupsOf, peakOf, shareOf, stepsOf, varies } from '../../statistics.js';
import { type Assumption, taken } from './assumptions.js';
import { isHeld } from './company.js';
import { type Sides, sidesOf } from './encoders.js';
import type { Given, Guess } from './guessed.js';
import { type Meaning, meaningOf } from './meaning.js';
import { MECHANISM, subjectOf } from './subjects.js';
import { mayBePower } from './wheel-values.js';

/** For each of a part's roles, the fields that fill it together. */
type Fields = readonly (readonly Channel[])[];

const WHAT: Readonly<Record<DrivePart, readonly [what: string, form: string]>> = {
  commands: ['The commands are', 'SPEED,TURN'],
  setpoints: ["The wheels' setpoints are", 'LEFT,RIGHT'],
  power: ["The motors' power is", 'LEFT,RIGHT'],
  speeds: ["The motors' speeds are", 'LEFT,RIGHT'],
  battery: ["The battery's voltage is", 'FIELD'],
};
/** Even a coarse speed changes in this share of its values. */
const MIN_SPEED_CHANGE_SHARE = 0.1;
const MIN_TOTAL_STEPS = 15;
/** What a loop's measured value is called, beside its setpoint. */
const FEEDBACK = /^(actual|measured|meas|feedback|fb|pv|input)$/;
const TURN_COMMAND = /^(w|wz|omega|vth|vtheta|dtheta|vyaw|turn|rotation|angular|ang|z)$/;
const SPEED_COMMAND = /^(v|vx|dx|x|linear|lin|forward|speed|vel|velocity)$/;
const NO_BODY_MOTION = /^(y|vy|dy|vz|pos|position|pose|point|acc|accel|angle|heading|dist\w*)$/;

export interface DriveEvidence {
  /** Empty where they are not kept. */
  valuesOf(channel: Channel): readonly number[];
  /** Of the motors that have numbers, as the encoders have shown them. */
  readonly sides?: Sides;
  readonly hasWheels: boolean;
  /** It has wheels, a gyro or an odometry, and so is no motor on a bench. */
  readonly isVehicle: boolean;
}

/** Of these, the left and right ones that are alike in name; those that move, if any do. */
function pairAmong(meanings: readonly Meaning[], { valuesOf, sides }: DriveEvidence): Fields | undefined {
  const groups = [...groupsOf(meanings, ({ wheel, channel }) => `${wheel.stem} ${channel.keyed?.value}`).values()];
  const pairs = groups.flatMap((group) =>
    sidesOf(
      group.map(({ wheel }) => wheel),
      sides,
    ).slice(0, 1),
  );
  // A bare v may also stand for volts.
  const best = greatestOf(
    pairs,
    ([left]) => 2 * Number(varies(valuesOf(left![0]!.channel))) - Number(left![0]!.stem === 'v'),
  );
  return best?.map((side) => side.map(({ channel }) => channel));
}

function commandsAmong(wishes: readonly Meaning[], { valuesOf }: DriveEvidence): Fields | undefined {
  const has = ({ words }: Meaning, pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  const body = wishes.filter((each) => !each.wheel.side && !each.wheel.place && !has(each, NO_BODY_MOTION));
  const isTurn = (each: Meaning): boolean => has(each, TURN_COMMAND) || each.measure === 'rate';
  // An x that is wished for is a place, unless it is all that a command says.
  const isSpeed = (each: Meaning): boolean =>
    !isTurn(each) && each.words.some((word) => SPEED_COMMAND.test(word) && (word !== 'x' || each.words.length === 1));
  const best = (some: readonly Meaning[]): Channel[] => {
    const merit = (each: Meaning): number =>
      2 * Number(varies(valuesOf(each.channel))) + Number(has(each, /^(cmd|command)/));
    return some.length > 0 ? [greatestOf(some, merit)!.channel] : [];
  };
  const turns = body.filter((each) => isTurn(each) && each.axis !== 'x' && !has(each, /^(linear|lin)$/));
  const fields = [
    best(body.filter(isSpeed)),
    best(turns.filter((each) => each.words.join() !== 'z' || body.some(isSpeed))),
  ];
  return fields.flat().length > 0 ? fields : undefined;
}

/** The counts of a lone motor: totals, or else those of each pass, which are a speed. */
function countsAmong(meanings: readonly Meaning[], { valuesOf }: DriveEvidence, areTotals: boolean): Meaning[] {
  return meanings.filter(({ subject, wheel, channel, axis }) => {
    const isCount = (subject ?? 'wheel') === 'wheel' && wheel.tells === 'way' && !wheel.side && !axis;
    const values = isCount ? valuesOf(channel) : [];
    const isTotal = peakOf(values) > MIN_TOTAL_STEPS * peakOf(stepsOf(values));
    return varies(values) && isTotal === areTotals && new Set(stepsOf(values)).size > 2;
  });
}

function partsOf(meanings: readonly Meaning[], evidence: DriveEvidence): Partial<Record<DrivePart, Fields>> {
  const { valuesOf, hasWheels, isVehicle } = evidence;
  const about = (wanted: Meaning['subject']): Meaning[] => meanings.filter(({ subject }) => subject === wanted);
  const told = about('wish').filter(({ wheel }) => wheel.tells !== 'way');
  // Beside one wanted speed for both, a motor's bare "command" is what its loop puts out.
  const isOutput = ({ wheel, channel }: Meaning): boolean =>
    wheel.side !== undefined &&
    /^(cmd|command)$/.test(wheel.stem) &&
    !isHeld(valuesOf(channel)) &&
    told.some((each) => !each.wheel.side && each.wheel.tells);
  const outputs = about('power').length === 0 ? told.filter(isOutput) : [];
  const wishes = told.filter((each) => !outputs.includes(each));
  const wheels = [...about('wheel'), ...about(undefined)].filter(
    ({ wheel }) => wheel.tells === 'speed' || wheel.stem === 'motor',
  );
  const isPower = ({ channel, wheel }: Meaning): boolean => wheel.unit === '' && mayBePower(valuesOf(channel));
  const lone = (some: readonly Meaning[]): Channel[] | undefined =>
    some.flatMap(({ wheel, channel }) => (!wheel.side && valuesOf(channel).some(Boolean) ? [[channel]] : []))[0];
  const feedback = about(undefined).filter(({ wheel }) => wishes.length > 0 && FEEDBACK.test(wheel.stem));
  const speeds = [...wheels.filter((each) => each.wheel.tells && !isPower(each)), ...feedback];
  // Beside counts, a bare left and right that have fractions and noise are the speeds.
  const bare = about(undefined).filter(({ wheel, channel }) => {
    const values = valuesOf(channel);
    return (
      hasWheels &&
      wheel.side &&
      wheel.stem === '' &&
      !values.every(Number.isInteger) &&
      shareOf(stepsOf(values), Boolean) > MIN_SPEED_CHANGE_SHARE
    );
  });
  const power = lone(about('power'));
  // A motor on a bench has no side, and takes the left one's roles.
  const isBench = !isVehicle && (power ?? lone(wishes)) !== undefined;
  const bench = isBench
    ? (lone(speeds.filter(({ axis }) => !axis)) ?? lone(countsAmong(meanings, evidence, false)))
    : undefined;
  const isCounted = isBench && lone(countsAmong(meanings, evidence, true)) !== undefined;
  const battery = about('battery')[0]?.channel;
  return {
    commands: bench || isCounted ? undefined : commandsAmong(wishes, evidence),
    setpoints: pairAmong(wishes, evidence) ?? (bench || isCounted ? lone(wishes) && [lone(wishes)!] : undefined),
    power:
      pairAmong([...about('power'), ...outputs], evidence) ??
      pairAmong(wheels.filter(isPower), evidence) ??
      (power && (hasWheels ? [power, power] : [power])),
    speeds: pairAmong(speeds, evidence) ?? pairAmong(bare, evidence) ?? (bench && [bench]),
    battery: battery && [[battery]],
  };
}

/** Leaves out each part that is in `given`. */
function guessOf(parts: Partial<Record<DrivePart, Fields>>, given: Roles): Guess {
  const open = DRIVE_PARTS.filter((part) => parts[part] && !DRIVE_ROLES[part].some((name) => given[name]));
  const roles = open.flatMap((part) =>
    parts[part]!.map(([first, ...others], at) => [
      DRIVE_ROLES[part][at],
      first && { field: fullNameOf(first), partners: others.map((each) => ({ field: fullNameOf(each), sign: 1 })) },
    ]),
  );
  const assumed = open.map((part): Assumption => {
    const names = new Set(parts[part]!.map((side) => side.map(shownNameOf).join('+')).filter(Boolean));
    return {
      about: part,
      brief: [...names].join(', '),
      sentence: taken(WHAT[part][0], [...names].join(', '), `--${part} ${WHAT[part][1]}, or none`),
    };
  });
  return { roles: Object.fromEntries(roles), assumed };
}

/** A log of nothing but a shooter or an arm is that of a motor on a bench. */
function withLoneMechanism(all: readonly Meaning[], { isVehicle }: DriveEvidence): readonly Meaning[] {
  const isOfDrive = ({ subject }: Meaning): boolean => subject === 'power' || subject === 'wish';
  if (isVehicle || all.some(isOfDrive)) return all;
  return all.map((each) => {
    const words = each.wheel.words.filter((word) => !MECHANISM.test(word));
    return words.length < each.wheel.words.length ? { ...each, subject: subjectOf(words, each.channel.unit) } : each;
  });
}

export function guessDrive(all: readonly Meaning[], evidence: DriveEvidence, given: Roles): Guess {
  const meanings = withLoneMechanism(all, evidence);
  const parts = partsOf(meanings, evidence);
  const guess = guessOf(parts, given);
  const isOpen = !evidence.isVehicle && !parts.speeds && !given.leftSpeed && !given.leftEncoder;
  const isTold = parts.power ?? parts.setpoints ?? given.leftPower ?? given.leftSetpoint;
  const [total] = isOpen && isTold ? countsAmong(meanings, evidence, true) : [];
  if (!total) return guess;
  const sentence = taken(
    "The motor's count is",
    shownNameOf(total.channel),
    '--encoders FIELD,none, or --encoders none',
  );
  return {
    roles: { ...guess.roles, leftEncoder: { field: fullNameOf(total.channel), isSpeed: false } },
    assumed: [...guess.assumed, { about: 'encoders', brief: shownNameOf(total.channel), sentence }],
  };
}

/** Adds what is sent to the robot, where the robot does not tell it. All that is sent is a wish. */
export function withSentDrive(guess: Guess, { channels }: Catalog, given: Given): Guess {
  if (channels.length === 0) return guess;
  const wishes = channels
    .map(meaningOf)
    .map((each) => ({ ...each, subject: each.subject?.replace('wheel', 'wish') ?? 'wish' }) as Meaning);
  const { commands, setpoints, power } = partsOf(wishes, { valuesOf: () => [], hasWheels: true, isVehicle: true });
  // ros_arduino_bridge takes `m LEFT RIGHT` for speeds, and `o LEFT RIGHT` for PWM.
  const [m, o] = ['m', 'o'].map((word) => channels.filter(({ packet }) => packet === word).map((each) => [each]));
  const parts = { commands, setpoints: m?.length === 2 ? m : setpoints, power: o?.length === 2 ? o : power };
  const sent = guessOf(parts, { ...defined(guess.roles), ...defined(given.roles) });
  return { ...guess, roles: { ...guess.roles, ...defined(sent.roles) }, assumed: [...guess.assumed, ...sent.assumed] };
}
