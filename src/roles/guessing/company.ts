/** What a field is by the company that it keeps, where its own name leaves that open. */

import { LOG_CLOCK } from '../../protocol/text/prefix.js';
import { TYPE_KEY } from '../../protocol/text/vocabulary.js';
import type { Channel } from '../../protocol/values.js';
import type { Survey } from '../../signals/survey.js';
import { groupsOf, medianOf, shareOf, stepsOf, varies } from '../../statistics.js';
import { type Meaning, meaningOf } from './meaning.js';
import { isVoltage, SENSOR, type Subject, TURN_WORD } from './subjects.js';

/** A measured speed changes in at least this share of its values. A command holds. */
const MIN_CHANGING_SHARE = 0.2;
const MAX_LINE_TYPES = 16;
/** A battery gives at least this many volts, and seldom sags below this share of its usual ones. */
const MIN_BATTERY_V = 2.5;
const MIN_SAGGED_SHARE = 0.7;

export function isHeld(values: readonly number[]): boolean {
  return shareOf(stepsOf(values.filter(Boolean)), Boolean) < MIN_CHANGING_SHARE;
}

/** A sensor has noise, even a coarse one. */
function isStepped(values: readonly number[]): boolean {
  return new Set(values).size > 2 && shareOf(stepsOf(values), Boolean) < MIN_CHANGING_SHARE / 4;
}

const nameOf = ({ words }: Meaning): string => words.filter((word) => word !== 'field').join(' ');

const isStamp = ({ channel }: Meaning): boolean =>
  channel.name === LOG_CLOCK || /^(ts|[mu]s|millis|time\w*|stamp|seq)$/i.test(channel.name);

/** In JSON lines with a type key, as in `{"T":1,"L":0.2,"R":0.2}`, a type that holds nothing but such a pair is a command. */
export function byLineTypes(meanings: readonly Meaning[], survey: Survey): Meaning[] {
  const key = meanings.find(({ channel }) => TYPE_KEY.test(channel.name) && !channel.column)?.channel;
  const types = [...new Set(key ? survey.columnOf(key).values : [])];
  if (!key || types.length < 2 || types.length > MAX_LINE_TYPES) return [...meanings];
  const keys = survey.columnOf(key);
  const typeOf = new Map(keys.packets.map((packet, at) => [packet, keys.values[at]!]));
  const typesOf = (channel: Channel): number[] =>
    [...new Set(survey.columnOf(channel).packets.map((packet) => typeOf.get(packet)))].flatMap((type) => type ?? []);
  const others = meanings
    .filter(({ channel }) => channel !== key)
    .map((meaning) => ({ meaning, own: typesOf(meaning.channel) }));
  const commandTypes = types.filter((type) =>
    /^(l r|x z)$/.test(
      others.flatMap(({ meaning, own }) => (own.includes(type) && !isStamp(meaning) ? nameOf(meaning) : [])).join(' '),
    ),
  );
  return others.flatMap(({ meaning, own }) => {
    if (isStamp(meaning) || !own.some((type) => commandTypes.includes(type))) return meaning;
    return own.map((type) => {
      const each = own.length > 1 ? meaningOf(key.catalog.keyedFrom(meaning.channel, key, type)) : meaning;
      return commandTypes.includes(type) ? { ...each, subject: 'wish' as const } : each;
    });
  });
}

function isSteadyVoltage(values: readonly number[]): boolean {
  const usual = medianOf(values);
  return (
    usual >= MIN_BATTERY_V && shareOf(values, (value) => Math.abs(value / usual - 1) < 1 - MIN_SAGGED_SHARE) > 0.98
  );
}

/** A heading that goes with an x and a y, and with no z, roll or pitch, is a pose's. */
function isOfPose(meaning: Meaning, all: readonly Meaning[]): boolean {
  const without = ({ words }: Meaning, pattern: RegExp): string => words.filter((word) => !pattern.test(word)).join();
  const isHeadingWord = (word: string): boolean => TURN_WORD.test(word) || /^(h|ang|angle)$/.test(word);
  const rest = meaning.words.filter((word) => !isHeadingWord(word) && !/^(deg|rad)$/.test(word)).join();
  const has = (axis: string): boolean =>
    all.some(
      (each) => each.words.includes(axis) && without(each, /^([xyz]|roll|pitch|pos|position|[cm]?m|in)$/) === rest,
    );
  if (meaning.measure === 'rate' || !meaning.words.some(isHeadingWord) || !has('x') || !has('y')) return false;
  // Beside a gyro's rate, a yaw is more likely that sensor's own.
  const isSensors = meaning.axis === 'z' && all.some(({ measure, subject }) => measure === 'rate' && !subject);
  return !isSensors && !['z', 'roll', 'pitch'].some(has);
}

/** A robot turns as a whole. An angle or a rate that each side has is a wheel's, unless it names an axis or a sensor. */
function isOfEachWheel({ measure, axis, wheel, words }: Meaning, all: readonly Meaning[]): boolean {
  const isTurn = (measure === 'angle' || measure === 'rate') && !axis && !words.some((word) => SENSOR.test(word));
  const otherSide = wheel.side === 'left' ? 'right' : 'left';
  return (
    isTurn &&
    wheel.side !== undefined &&
    all.some((each) => each.wheel.side === otherSide && each.wheel.stem === wheel.stem)
  );
}

function subjectAmong(meaning: Meaning, all: readonly Meaning[], survey: Survey): Subject | undefined {
  const { subject, channel, words, wheel, measure, axis } = meaning;
  const name = nameOf(meaning);
  if ((isVoltage(words, channel.unit) && subject === 'power') || name === 'v')
    return isSteadyVoltage(survey.valuesOf(channel)) ? 'battery' : subject;
  if (wheel.side && wheel.stem === 'v' && isSteadyVoltage(survey.valuesOf(channel))) return 'aside';
  if (subject === 'pose' && all.some((each) => nameOf(each).includes('twist twist'))) return 'odometry';
  if (subject) return subject;
  // A twist has no sideways part, and an IMU's acceleration has. One with no header is a cmd_vel.
  const partOf = (wanted: string): readonly number[] | undefined =>
    all.flatMap((each) => (nameOf(each) === wanted ? [survey.valuesOf(each.channel)] : []))[0];
  if (/^(linear|angular) [xyz]$/.test(name) && partOf('linear x') && !partOf('linear z')?.some(Boolean)) {
    const isTold =
      !all.some((each) => each.subject === 'wish') && (words[0] === 'field' || isHeld(partOf('linear x')!));
    return isTold ? 'wish' : 'odometry';
  }
  if (isOfEachWheel(meaning, all)) return 'wheel';
  if (isOfPose(meaning, all)) return 'pose';
  const isBareRate = /^(omega|w|w [dr])$/.test(name) && (measure === 'rate' || name !== 'w');
  if (isBareRate && isStepped(survey.valuesOf(channel))) return 'wish';
  if (isBareRate && all.some((each) => isOfPose(each, all))) return 'odometry';
  // A speed in rad/s with no axis is a shaft's; so is an omega, beside one motor's power.
  const isShaft = measure === 'rate' && !axis && wheel.tells === 'speed' && !/gy|ang|yaw|turn|rot|imu|rate/.test(name);
  const isOnBench = (): boolean =>
    all.some((each) => each.subject === 'power' && varies(survey.valuesOf(each.channel))) &&
    !all.some((each) => each.wheel.side);
  return isShaft && (!words.includes('omega') || isOnBench()) ? 'wheel' : undefined;
}

/** The same fields, each with the subject that the others show it to have. */
export function inCompany(meanings: readonly Meaning[], survey: Survey): Meaning[] {
  const byPacket = groupsOf(meanings, ({ channel }) => channel.packet);
  return meanings.map((each) => ({ ...each, subject: subjectAmong(each, byPacket.get(each.channel.packet)!, survey) }));
}
