import { quantityOf } from '../../protocol/text/vocabulary.js';
import type { Survey } from '../../signals/survey.js';
import {
  greatestOf,
  groupsOf,
  medianOf,
  normsOf,
  peakOf,
  shareOf,
  spreadOf,
  stepsOf,
  varies,
} from '../../statistics.js';
import type { Meaning, Measure } from './meaning.js';

/** The fields that are the parts of one quantity. One with no axis, such as `gyro`, counts as z. */
export interface Vector {
  readonly measure: Measure;
  readonly parts: Partial<Record<'w' | 'x' | 'y' | 'z', Meaning>>;
  /** What shows which part is which. */
  readonly by: 'name' | 'unit' | 'place' | 'values';
  /** Fields that would have done nearly as well. */
  readonly rivals?: readonly string[];
}

const MIN_SAMPLES = 5;
/** One g, as it is printed: in g, m/s² and mg, and in the counts of the usual ranges. */
const GRAVITIES = [1, 9.81, 1000, 2048, 4096, 8192, 16_384];
const GRAVITY_TOLERANCE = 0.12;
/** Noise turns a sensor's value round far sooner than in this many steps. */
const MAX_NOISY_RUN = 30;
/** One sensor's axes are about equally noisy. */
const MAX_NOISE_FACTOR = 30;
/** A robot on the ground tilts less than this. */
const LEVEL_DEG = 15;

const triple = ([x, y, z]: readonly Meaning[]): Vector['parts'] => ({ x, y, z });

/** The same for all parts of one vector. */
const vectorKeyOf = ({ axis, index, stem, channel, measure }: Meaning): string =>
  axis || index !== undefined ? `${stem} ${measure === 'angle'}` : `${channel.index}`;

/** Of three angles that are not named as yaw, pitch and roll. Libraries differ, so the values are asked first. */
function headingAmong(angles: readonly Meaning[], usual: Meaning, survey: Survey): Meaning {
  const all = angles.map(({ channel }) => survey.valuesOf(channel));
  // Only a heading goes round and round.
  if (peakOf(survey.valuesOf(usual.channel)) > 360) return usual;
  const isCompass = all.map((values) => peakOf(values) > 180 && values.every((value) => value >= 0));
  const isTilt = all.map((values) => peakOf(values) < LEVEL_DEG);
  const onlyFirst = (flags: boolean[]): boolean => flags.lastIndexOf(true) === 0;
  // A roll near 180° is a sensor that is upside down.
  const isFlipped = shareOf(all[0]!, (value) => Math.abs(Math.abs(value) - 180) < LEVEL_DEG) > 0.9;
  const isFirstAlone = onlyFirst(isTilt.map((each) => !each)) && all[0]!.every((value) => value >= 0) && !isFlipped;
  if (onlyFirst(isCompass) || (isFirstAlone && !/^(angle|ang)$/.test(usual.words.at(-2) ?? ''))) return angles[0]!;
  return isTilt[0] && isTilt[1] && !isTilt[2] ? angles[2]! : usual;
}

function listedVectors(list: readonly Meaning[], survey: Survey): Vector[] {
  const { measure, words } = list[0]!;
  const by = 'place';
  if (
    list.length === 4 &&
    (measure === 'quaternion' || (isUnitLength(list, survey) && words.some((word) => /^(orient|rot)/.test(word))))
  ) {
    const [first, second, third, last] = list;
    const parts =
      measure === 'quaternion'
        ? { w: first, x: second, y: third, z: last }
        : { x: first, y: second, z: third, w: last };
    return [{ measure: 'quaternion', parts, by }];
  }
  if (list.length === 3 && measure === 'angle') {
    const order = words.find((word) => /^(ypr|rpy)$/.test(word));
    const usual = order === 'ypr' || (!order && words.includes('euler')) ? list[0]! : list[2]!;
    const z = order ? usual : headingAmong(list, usual, survey);
    const [x, y] = list.filter((each) => each !== z);
    return [{ measure, parts: { x, y, z }, by }];
  }
  // `a/g` names two vectors in a row.
  const named = words.filter((word) => /^[agm]$/.test(word) || (quantityOf(word) ?? 'other') !== 'other');
  if (named.length > 1 && list.length === 3 * named.length) {
    return named.flatMap((word, at): Vector[] => {
      const each = word === 'g' ? 'rate' : word === 'a' ? 'acceleration' : quantityOf(word);
      return each === 'rate' || each === 'acceleration'
        ? [{ measure: each, parts: triple(list.slice(3 * at)), by }]
        : [];
    });
  }
  if (!measure || measure === 'quaternion') return [];
  if (list.length === 1) return [{ measure, parts: { z: list[0] }, by: 'name' }];
  return list.length === 3 ? [{ measure, parts: triple(list), by }] : [];
}

function isUnitLength(parts: readonly Meaning[], survey: Survey): boolean {
  return Math.abs(medianOf(normsOf(parts.map(({ channel }) => survey.valuesOf(channel)))) - 1) < 0.05;
}

function namedVectors(group: readonly Meaning[], survey: Survey): Vector[] {
  const parts: Vector['parts'] = {};
  for (const meaning of group)
    parts[(group.length > 1 || meaning.axis !== 'w' ? meaning.axis : undefined) ?? 'z'] ??= meaning;
  const { w, x, y, z } = parts;
  const by = 'name';
  if (w && x && y && z && (z.measure === 'quaternion' || isUnitLength([w, x, y, z], survey)))
    return [{ measure: 'quaternion', parts, by }];
  // Four parts are no angles, even where they are not filled in.
  if (!z?.measure || z.measure === 'quaternion' || (w && x && y && z.measure === 'angle')) return [];
  if (z.measure !== 'angle' || !x || !y || !z.words.includes('z')) return [{ measure: z.measure, parts, by }];
  const heading = headingAmong([x, y, z], z, survey);
  return [
    { measure: 'angle', parts: heading === z ? parts : { x: z, y, z: heading }, by: heading === z ? by : 'values' },
  ];
}

/** In columns without names: three that hold gravity, and beside them three that hover around zero or swing. */
function unnamedVectors(columns: readonly Meaning[], survey: Survey): Vector[] {
  const values = columns.map(({ channel }) => survey.valuesOf(channel));
  if (columns.length < 6 || values.some(({ length }) => length < MIN_SAMPLES)) return [];
  // A sensor that has stopped answering gives one value on all its axes.
  const isLive = (at: number, row: number): boolean =>
    values[at]![row] !== values[at + 1]![row] || values[at]![row] !== values[at + 2]![row];
  const normsAt = (at: number): number[] => normsOf(values.slice(at, at + 3)).filter((_, row) => isLive(at, row));
  const moves = (at: number): boolean =>
    at >= 0 && at + 3 <= columns.length && values.slice(at, at + 3).filter(varies).length >= 2;
  const holdsGravity = (at: number): boolean => {
    const norms = normsAt(at);
    const steps = values.slice(at, at + 3).map((each) => stepsOf(each));
    const noises = steps.map((each) => spreadOf(each).deviation);
    if (Math.max(...noises) > MAX_NOISE_FACTOR * Math.min(...noises)) return false;
    if (steps.some(areSmooth)) return false;
    const gravity = GRAVITIES.find((each) => Math.abs(medianOf(norms) / each - 1) < GRAVITY_TOLERANCE);
    return (
      gravity !== undefined && shareOf(norms, (norm) => Math.abs(norm / gravity - 1) < 2 * GRAVITY_TOLERANCE) > 0.6
    );
  };
  const swing = (at: number): number => spreadOf(normsAt(at)).deviation / medianOf(normsAt(at));
  const roughness = (at: number): number => spreadOf(stepsOf(normsAt(at))).deviation / spreadOf(normsAt(at)).deviation;
  const isRate = (at: number): boolean => {
    const hovers = values.slice(at, at + 3).some((each) => Math.abs(medianOf(each)) < 2 * spreadOf(each).deviation);
    return (hovers || roughness(at) > 0.5) && swing(at) > 0.2 && values.slice(at, at + 3).filter(isRamp).length < 2;
  };
  // Gravity is mostly on one axis, so triples that overlap the true one hold it too. The true ones follow any clock and flags.
  const isFlag = (each: readonly number[]): boolean => each.every((value) => value === 0 || value === 1);
  const first = values.findIndex((each) => varies(each) && !isRamp(each) && !isFlag(each));
  const starts = [first, first + 3, first + 6].filter(moves);
  const [gravityAt, ...others] = starts.filter(holdsGravity);
  const rateAts = starts.filter((at) => at !== gravityAt && isRate(at));
  if (gravityAt === undefined || others.length > 0 || rateAts.length === 0) return [];
  // A magnetometer's length changes less than a gyro's, and more smoothly.
  const [rateAt] = rateAts.sort((a, b) => swing(b) + roughness(b) - swing(a) - roughness(a));
  return [
    { measure: 'acceleration', parts: triple(columns.slice(gravityAt)), by: 'values' },
    { measure: 'rate', parts: triple(columns.slice(rateAt)), by: 'values' },
  ];
}

/** As a position's are, whose size may well be near that of one g. */
function areSmooth(steps: readonly number[]): boolean {
  const moves = steps.filter(Boolean);
  return moves.filter((step, at) => step * moves[at - 1]! < 0).length < Math.floor(moves.length / MAX_NOISY_RUN);
}

function isRamp(values: readonly number[]): boolean {
  return (
    values.at(-1)! > values[0]! &&
    values.filter((value, index) => value < (values[index - 1] ?? value)).length <= values.length / 100
  );
}

/** `R:1 P:2 Y:3` */
function initialledAngles(meanings: readonly Meaning[]): Vector[] {
  const [x, y, z] = ['r', 'p', 'y'].map((letter) =>
    meanings.find(({ channel }) => channel.name.toLowerCase() === letter),
  );
  return x && y && z ? [{ measure: 'angle', parts: { x, y, z: { ...z, words: ['yaw'] } }, by: 'name' }] : [];
}

/** Every rate, angle, acceleration and quaternion that the fields make up. */
export function findVectors(meanings: readonly Meaning[], survey: Survey): Vector[] {
  const found = [...groupsOf(meanings, vectorKeyOf).values()].flatMap((group) => {
    if (group[0]!.index === undefined) return namedVectors(group, survey);
    const listed = listedVectors(group, survey);
    const columns = group.filter(({ channel }) => channel.column);
    return listed.length > 0 ? listed : unnamedVectors(columns, survey);
  });
  return [...found, ...initialledAngles(meanings)];
}

/** How well a vector will serve as the robot's own. Among equals, the first is taken. */
function meritOf({ parts, by }: Vector, survey: Survey): number {
  const { channel, unit, words, axis } = parts.z!;
  const { values } = survey.columnOf(channel);
  const has = (pattern: RegExp): number => Number(words.some((word) => pattern.test(word)));
  return (
    4 * Number(values.length > 1) +
    4 * Number(values.some((value) => value !== 0)) +
    2 * Number(unit !== '') +
    2 * Number(axis !== undefined || by === 'place') +
    2 * has(/^(yaw|heading|ypr|rpy)$/) +
    has(/^(imu|gyr.*|robot)$/) -
    3 * has(/^(raw|counts?|lsb|adc|uncal\w*|location|linear|gravity)$/) -
    2 * has(/^(mag|magnetic|compass)$/) -
    words.length / 4
  );
}

export function bestOf(vectors: readonly Vector[], measure: Measure, survey: Survey): Vector | undefined {
  const own = vectors.filter((vector) => vector.measure === measure);
  return greatestOf(own, (vector) => meritOf(vector, survey));
}
