import { metresPer, SHORT_COUNTER_SPAN } from '../../gyro/units.js';
import type { Channel } from '../../protocol/values.js';
import { medianOf, peakOf, stepsOf } from '../../statistics.js';
import type { Meaning } from './meaning.js';
import type { Survey } from './survey.js';

export interface EncoderGuess {
  readonly left: Meaning;
  readonly right: Meaning;
  /** A length's unit, or empty for counts. */
  readonly unit: string;
  readonly wrap: number | undefined;
}

const COUNT_WORD = 'enc(?:oder)?s?|ticks?|counts?|cnt|pulses?|odo(?:m|meter|metry)?|od';
const DISTANCE_WORD = 'pos(?:ition)?|dist(?:ance)?';
const OTHER_WORD = /speed|vel|rate|rpm|pwm|power|volt|current|cmd|target|set|err|delta|sonar|range|foot|hand|arm/;
/** More than a motor's power, which is what a bare `left` may also be. */
const MIN_BARE_COUNTS = 1100;

/** The name with a `*` for its side, if it has that side: `enc*` for `encL`, `*pos` for `lpos`. */
function sideless({ words }: Meaning, side: 'left' | 'right'): string | undefined {
  const letter = side[0]!;
  const kind = `(?:${COUNT_WORD}|${DISTANCE_WORD})`;
  const pattern = new RegExp(`^${letter}$|${side}|^${letter}(?=${kind}$)|(?<=^${kind})${letter}$`);
  const name = words.map((word) => word.replace(pattern, '*')).join(' ');
  return name.includes('*') ? name : undefined;
}

/** A total gets far, in steps that are small against that. */
function hasCountedFar(values: readonly number[]): boolean {
  const usualStep = medianOf(stepsOf(values).map(Math.abs).filter(Boolean)) || 0;
  return peakOf(values.map((value) => value - values[0]!)) > Math.max(MIN_BARE_COUNTS, 10 * usualStep);
}

function asEncoders(left: Meaning, right: Meaning, name: string, survey: Survey): EncoderGuess | undefined {
  const both = [left, right].map(({ channel }) => survey.valuesOf(channel));
  const isWhole = both.flat().every(Number.isInteger);
  const isCount = new RegExp(`(^|[ *])(${COUNT_WORD})($|[ *])`).test(name);
  const isPosition = /(^|[ *])pos(ition)?($|[ *])/.test(name) || (/dist/.test(name) && /wheel|drive/.test(name));
  const isBare = /^(wheel )?\*( wheel)?$/.test(name) && isWhole && both.every(hasCountedFar);
  const isLength = metresPer(left.channel.unit) !== undefined;
  if (OTHER_WORD.test(name) || left.axis || !(isCount || isPosition || isBare)) return undefined;
  if (left.channel.unit !== '' && !isLength && !new RegExp(`^(${COUNT_WORD})$`).test(left.channel.unit))
    return undefined;
  const wraps = both.some((values) =>
    stepsOf(values).some((step) => Math.abs(Math.abs(step) / SHORT_COUNTER_SPAN - 1) < 0.1),
  );
  const unit = isLength ? left.channel.unit : isWhole ? '' : 'm';
  return { left, right, unit, wrap: wraps ? SHORT_COUNTER_SPAN : undefined };
}

/** Two fields whose names differ only in their side, and that count or measure a way. */
export function guessEncoders(meanings: readonly Meaning[], survey: Survey): EncoderGuess | undefined {
  const rights = new Map(meanings.map((meaning) => [sideless(meaning, 'right'), meaning]));
  for (const left of meanings) {
    const name = sideless(left, 'left');
    const right = name === undefined ? undefined : rights.get(name);
    const found = name !== undefined && right && asEncoders(left, right, name, survey);
    if (found) return found;
  }
  return undefined;
}

/** Counts are whole, or the mean of a few wheels'. Finer values with no unit are taken for metres. */
export function seemMetres(channels: readonly Channel[], survey: Survey): boolean {
  const isFine = (channel: Channel): boolean => survey.valuesOf(channel).some((value) => !Number.isInteger(4 * value));
  return channels.every(({ unit, title }) => unit === '' && !/tick|count|pulse/i.test(title)) && channels.some(isFine);
}
