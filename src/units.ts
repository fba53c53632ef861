export const DEGREES_PER_RADIAN = 180 / Math.PI;

export const ANGLE_UNITS = ['deg', 'mrad', 'tenths', 'rad'] as const;
export type AngleUnit = (typeof ANGLE_UNITS)[number];

export const DEGREES_PER: Readonly<Record<AngleUnit, number>> = {
  deg: 1,
  mrad: DEGREES_PER_RADIAN / 1000,
  tenths: 0.1,
  rad: DEGREES_PER_RADIAN,
};

const ANGLE_SPELLINGS: readonly (readonly [RegExp, number])[] = [
  [/^(deg(rees?|s)?|[°º˚]|度)$/, DEGREES_PER.deg],
  [/^(m|milli)(deg(rees?)?|[°º])$/, 0.001],
  [/^(c|centi)deg(rees?)?$/, 0.01],
  [/^(tenths|(d|deci)deg(rees?)?)$/, DEGREES_PER.tenths],
  [/^rad(ians?|s)?$/, DEGREES_PER.rad],
  [/^(m|milli)rad(ians?)?$/, DEGREES_PER.mrad],
];
/** These stand for degrees only before a slash, as in `d/s`. */
const RATE_ONLY_DEGREES = /^[do*]$/;
const RATE_ABBREVIATIONS: Readonly<Record<string, string>> = {
  dps: 'deg/s',
  mdps: 'mdeg/s',
  cdps: 'cdeg/s',
  dph: 'deg/h',
  degps: 'deg/s',
  radps: 'rad/s',
};
const TIME_SPELLINGS: readonly (readonly [RegExp, number])[] = [
  [/^(s|secs?|seconds?|秒)$/, 1],
  [/^(ms|msecs?|millis|milliseconds?)$/, 1e-3],
  [/^([uµμ]s|[uµμ]secs?|micros|microseconds?)$/, 1e-6],
  [/^(ns|nsecs?|nanos|nanoseconds?)$/, 1e-9],
  [/^(min|minutes?)$/, 60],
  [/^(h|hr|hours?)$/, 3600],
];
/** The units that a robot's clock is tried in. */
export const CLOCK_UNITS = ['s', 'ms', 'us', 'ns'];
const METRES_PER: Readonly<Record<string, number>> = { m: 1, cm: 0.01, mm: 0.001, ft: 0.3048, in: 0.0254 };

function lookUp(spellings: readonly (readonly [RegExp, number])[], word: string): number | undefined {
  return spellings.find(([spelling]) => spelling.test(word))?.[1];
}

/** Parts a unit at its "per", however that is written. */
function angleAndTime(unit: string): string[] {
  const word = unit.toLowerCase().trim();
  return (Object.hasOwn(RATE_ABBREVIATIONS, word) ? RATE_ABBREVIATIONS[word]! : word)
    .replace(/[ .·⋅*]?(s|sec)(\^?-1|⁻¹)$/, '/s')
    .split(/ ?\/ ?|[ _]per[ _]|_/);
}

/** Degrees in one of `unit`, or degrees a second where it is a rate's. */
export function degreesPer(unit: string): number | undefined {
  if (unit.toLowerCase() === 'rpm') return 360 / 60;
  const [angle = '', time, ...more] = angleAndTime(unit);
  if (time === undefined) return lookUp(ANGLE_SPELLINGS, angle);
  const degrees = RATE_ONLY_DEGREES.test(angle) ? 1 : lookUp(ANGLE_SPELLINGS, angle);
  const seconds = secondsPer(time);
  return degrees && seconds && more.length === 0 ? degrees / seconds : undefined;
}

/** An angle over a time. `rpm` is left out, since it is nearly always a wheel's. */
export function isRateUnit(unit: string): boolean {
  return degreesPer(unit) !== undefined && angleAndTime(unit).length === 2;
}

/** What follows a rate's figure. */
export function rateSuffix(unscaledUnit: string | undefined): string {
  return unscaledUnit === undefined ? '°/s' : ` ${unscaledUnit}`;
}

export function secondsPer(unit: string): number | undefined {
  return lookUp(TIME_SPELLINGS, unit.toLowerCase());
}

export function metresPer(unit: string): number | undefined {
  return Object.hasOwn(METRES_PER, unit) ? METRES_PER[unit] : undefined;
}

/** False for values of opposite signs. */
export function isWithinFactor(value: number, of: number, factor: number): boolean {
  return Math.abs(Math.log(value / of)) < Math.log(factor);
}

/** Counters of 16 bits wrap within a few metres or a minute. */
export const SHORT_COUNTER_SPAN = 65_536;

/** The step from one reading to the next on a scale that starts over after `span`, by the shorter way. */
export function wrappedStep(step: number, span: number | undefined): number {
  return span === undefined || Math.abs(step) < span / 2 ? step : step - span * Math.round(step / span);
}
