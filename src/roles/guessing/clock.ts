import { LOG_CLOCK } from '../../protocol/text/prefix.js';
import { DAY_S } from '../../protocol/text/stamps.js';
import type { Channel } from '../../protocol/values.js';
import type { Survey } from '../../signals/survey.js';
import { medianOf, peakOf, shareOf, stepsOf, sumOf } from '../../statistics.js';
import { CLOCK_UNITS, isWithinFactor, SHORT_COUNTER_SPAN, secondsPer, wrappedStep } from '../../units.js';
import { isRosStamp, type Meaning } from './meaning.js';

export interface ClockGuess {
  readonly channel: Channel;
  readonly unit: string;
  readonly wrap: number | undefined;
  /** Its name and unit leave nothing to guess. */
  readonly isStated: boolean;
  /** The rest of a clock of whole seconds. */
  readonly nanoseconds?: Channel;
}

const CLOCK_WORD =
  /^(t|ts|time|times|timestamp|stamp|datetime|millis|micros|ms|us|tow|uptime|elapsed|seconds|secs?|ticks?|clock|epoch|zeit|tiempo|temps|время|时间.*|時間.*)$/u;
const SPAN_WORD =
  /^(dt|delta|diff|loop|duration|interval|period|relative|offset|latency|delay|since|left|remaining|integral|week|nsecs|nanosec)$/;
/** Between 2001 and 2100, in seconds. */
const EPOCH_RANGE_S = [1e9, 4.1e9] as const;
const LONGEST_STEP_S = 120;
const MIN_STAMPS = 3;
/** A clock may be kept in 16 bits, or be only the part of a stamp after its seconds. */
const CLOCK_SPANS = [SHORT_COUNTER_SPAN, 1e6, 1e9];
const EVEN_FACTOR = 1.5;
/** Arrivals over less time than this say nothing of a clock's unit. */
const MIN_ARRIVAL_SPAN_S = 1;
/** Lines that come faster are a file being piped in. */
const MAX_LIVE_HZ = 2000;
/** A clock keeps pace with time if it is off by less than this factor. Bytes arrive late and in bursts. */
const PACE_FACTOR = 1.3;
/** Usual steps that are either a sketch's `delay()` of whole half seconds in ms, or a fast loop in µs. */
const AMBIGUOUS_STEPS = [900, 5100] as const;
const ROUND_DELAY_MS = 500;
/** Stamps that are this far apart, and each shared by this many samples, are taken only for the mean rate. */
const MIN_COARSE_STEP_S = 2;
const MIN_COARSE_REPEATS = 5;

/** The unit in which a field that rose by `rise` in `seconds` keeps pace with time, if there is one. */
export function unitKeepingPace(rise: number, seconds: number): string | undefined {
  return CLOCK_UNITS.find((unit) => isWithinFactor(rise * secondsPer(unit)!, seconds, PACE_FACTOR));
}

/** With no times to go by: the unit under which a usual step gives a robot's usual rates, about 1 to 1000 a second. */
export function likelyClockUnit(step: number, hasDecimals: boolean): string {
  if (step < 1 || (step <= 1.5 && hasDecimals)) return 's';
  return step <= 1050 ? 'ms' : step < 1.5e6 ? 'us' : 'ns';
}

/** A counter that has run for an hour in microseconds is as large, but takes far longer steps. */
function epochUnit(first: number, step: number): string | undefined {
  const unit = CLOCK_UNITS.find(
    (each) => first * secondsPer(each)! > EPOCH_RANGE_S[0] && first * secondsPer(each)! < EPOCH_RANGE_S[1],
  );
  return unit && step * secondsPer(unit)! > LONGEST_STEP_S ? undefined : unit;
}

/** `micros()` has counted far by the time that a sketch prints, so only `millis()` starts within a hundred steps of 0. */
function likelyPrintedUnit(first: number, step: number, decimals: number): string {
  if (step < AMBIGUOUS_STEPS[0] || step > AMBIGUOUS_STEPS[1]) return likelyClockUnit(step, decimals > 0);
  const isRoundDelay = Math.abs(wrappedStep(step, ROUND_DELAY_MS)) < 0.05 * ROUND_DELAY_MS;
  return isRoundDelay && first < 100 * step ? 'ms' : 'us';
}

/** The unit in which a clock keeps pace with arrivals. Null if there is none; undefined if arrivals cannot tell. */
function unitByArrival(channel: Channel, steps: readonly number[], survey: Survey): string | null | undefined {
  const { packets } = survey.columnOf(channel);
  const spanS = survey.arrivalsS[packets.at(-1)!]! - survey.arrivalsS[packets[0]!]!;
  if (!(spanS >= MIN_ARRIVAL_SPAN_S) || packets.length / spanS > MAX_LIVE_HZ) return undefined;
  const rise = sumOf(steps, (step) => Math.max(0, step));
  return unitKeepingPace(rise, spanS) ?? null;
}

export interface ClockContext {
  readonly survey: Survey;
  readonly isTimed: boolean;
  /** The gyro's field, if there is one. */
  readonly gyro: Channel | undefined;
}

/** One fall may be a restart, unless it comes out as a usual step. */
function wrapsAt(span: number, steps: readonly number[]): boolean {
  const falls = steps.filter((each) => each < -0.9 * span);
  if (falls.length !== 1) return falls.length > 1;
  return isWithinFactor(falls[0]! + span, medianOf(steps.filter((each) => each > 0)), EVEN_FACTOR);
}

function asClock(
  { channel, words, unit, index }: Meaning,
  { survey, isTimed, gyro }: ClockContext,
): (ClockGuess & { merit: number }) | undefined {
  const isNamed = words.some((word) => CLOCK_WORD.test(word)) && !words.some((word) => SPAN_WORD.test(word));
  const isUnnamed = index !== undefined && channel.name === `c${index}` && index <= 2;
  const isFirst = channel.column === 1 && !isTimed;
  if (channel === gyro || !(isNamed || isUnnamed || isFirst) || (channel.unit !== '' && !secondsPer(channel.unit)))
    return undefined;
  const stamps = survey.valuesOf(channel);
  const nanoseconds = nanosecondsAfter(channel, stamps, survey);
  const rests = nanoseconds ? survey.valuesOf(nanoseconds) : [];
  const values = stamps.map((value, at) => value + (rests[at] ?? 0) / 1e9);
  const peak = peakOf(values);
  const span = CLOCK_SPANS.find((each) => peak < each && peak > 0.95 * each);
  const wrap = span && wrapsAt(span, stepsOf(values)) ? span : undefined;
  const steps = stepsOf(values).map((each) => wrappedStep(each, wrap));
  const step = medianOf(steps.filter((each) => each > 0));
  const risingShare = shareOf(steps, (each) => each > 0) || 0;
  const backCount = steps.filter((each) => each < 0).length;
  const statedUnit = secondsPer(unit) ? unit : undefined;
  const epoch = epochUnit(values[0] ?? 0, step);
  const isCounter =
    risingShare > 0 && steps.every((each) => Math.abs(each - (channel.name === LOG_CLOCK ? 0.001 : 1)) < 1e-9);
  const runsBack = backCount > Math.max(1, steps.length / 20) && backCount > (risingShare * steps.length) / 3;
  if (runsBack || (isCounter && (!statedUnit || channel.name === LOG_CLOCK) && !epoch)) return undefined;
  let found = statedUnit ?? epoch;
  if (!found) {
    const byArrival = isTimed ? unitByArrival(channel, steps, survey) : undefined;
    // Stamps that are printed with too few digits stand for many samples, and never go back.
    const isCoarse = isNamed && risingShare <= 0.3 && risingShare * steps.length >= MIN_STAMPS && backCount === 0;
    const isSteady =
      values.length >= MIN_STAMPS &&
      (isCoarse || risingShare > (isNamed ? 0.3 : 0.9)) &&
      backCount <= steps.length / 20;
    // A bare column could be any total, unless it keeps pace with time, stands before a gyro or steps evenly.
    const isEven = shareOf(steps, (each) => isWithinFactor(each, step, EVEN_FACTOR)) > 0.9;
    const isCredible =
      isNamed || (isTimed ? typeof byArrival === 'string' : (isUnnamed && gyro !== undefined) || isEven);
    if (!isSteady || !isCredible || byArrival === null) return undefined;
    found = byArrival ?? likelyPrintedUnit(values[0]!, isCoarse ? step * risingShare : step, channel.reading.decimals);
  }
  const isTimeOfDay = found === 's' && !nanoseconds && channel.reading.decimals === 0 && peak <= DAY_S;
  const packets = new Set(survey.columnOf(channel).packets.slice(0, 100));
  const gyroPackets = gyro ? survey.columnOf(gyro).packets.slice(0, 100) : [];
  const isBesideGyro = gyroPackets.some((packet) => packets.has(packet));
  const merit =
    3 * Number(isBesideGyro) +
    4 * risingShare +
    Number(statedUnit !== undefined) -
    3 * Number(!isNamed && !isUnnamed) +
    // It says when a message was made, and not when it came.
    2 * Number(isRosStamp(channel) && risingShare > 0.5) -
    2 * Number(channel.name === LOG_CLOCK) -
    Math.min(1, backCount) -
    words.length / 20;
  return {
    channel,
    unit: found,
    wrap: isTimeOfDay ? DAY_S : wrap,
    isStated: statedUnit !== undefined,
    nanoseconds,
    merit,
  };
}

/** The fields that tell when each gyro value was taken, the best first. */
export function guessClocks(meanings: readonly Meaning[], context: ClockContext): ClockGuess[] {
  return meanings.flatMap((meaning) => asClock(meaning, context) ?? []).sort((a, b) => b.merit - a.merit);
}

/** The second half of a ROS stamp, where this field is the first: by their names, or else by their values. */
function nanosecondsAfter(channel: Channel, stamps: readonly number[], survey: Survey): Channel | undefined {
  const next = channel.catalog.channels[channel.index + 1];
  if (!next) return undefined;
  const isNamed = /(^|[^a-z])secs?$/.test(channel.name) && /(^|[^a-z])n(ano)?secs?$/.test(next.name);
  return isNamed || carriesInto(survey.valuesOf(next), stamps) ? next : undefined;
}

/** Nanoseconds fill most of their range, and fall just when the whole seconds go on. */
function carriesInto(nanoseconds: readonly number[], seconds: readonly number[]): boolean {
  const peak = peakOf(nanoseconds);
  if (!(peak > 0.5e9 && peak < 1e9) || !seconds.every(Number.isInteger)) return false;
  const [ticks, steps] = [stepsOf(seconds), stepsOf(nanoseconds)];
  // Across a gap they may do either, and a short log is allowed one of about a second.
  const turns = ticks.flatMap((tick, at) => (tick === 1 || (tick === 0 && steps[at]! < 0) ? at : []));
  const carryCount = turns.filter((at) => ticks[at] === 1 && steps[at]! < 0).length;
  return carryCount > 0 && turns.length - carryCount <= Math.max(1, turns.length / 10);
}

/** A banner's rate holds unless lines are seen to come at another, as they do when the link is too slow for them. */
export function bannerRateHolds(hz: number, { survey, isTimed, gyro }: ClockContext): boolean {
  const packets = gyro ? survey.columnOf(gyro).packets : [];
  const spanS = survey.arrivalsS[packets.at(-1)!]! - survey.arrivalsS[packets[0]!]!;
  return !isTimed || !(spanS >= MIN_ARRIVAL_SPAN_S) || Math.abs((packets.length - 1) / spanS / hz - 1) < 0.1;
}

/** The sample rate, where a clock stands for so long between its steps that it can only be read over several of them. */
export function coarseClockHz(clock: Channel, unit: string, survey: Survey): number | undefined {
  const values = survey.valuesOf(clock);
  const changes = values.map((_, at) => at).filter((at) => at > 0 && values[at] !== values[at - 1]);
  const [first = 0, last = 0] = [changes[0], changes.at(-1)];
  const stepsS = changes.map((at) => (values[at]! - values[at - 1]!) * (secondsPer(unit) ?? 1));
  const isCoarse =
    changes.length >= 2 &&
    Math.min(...stepsS.slice(0, 100)) >= MIN_COARSE_STEP_S &&
    last - first >= MIN_COARSE_REPEATS * (changes.length - 1);
  return isCoarse ? Number(((last - first) / sumOf(stepsS.slice(1), Math.abs)).toPrecision(3)) : undefined;
}
