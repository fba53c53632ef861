import type { Following } from '../../fits/following.js';
import { GOOD_MATCH } from '../../fits/following.js';
import { unitOfFactor, usualCountScale } from '../../fits/unit-factors.js';
import type { Bins } from '../../signals/bins.js';
import type { Survey } from '../../signals/survey.js';
import { medianOf, peakOf, runsOf, type Spread, spreadOf, stepsOf } from '../../statistics.js';
import { degreesPer } from '../../units.js';
import type { FoundRoles } from './found-roles.js';
import { headingsDeg, turnFit } from './motion.js';
import type { Vector } from './vectors.js';

export const COUNTS = 'counts';

export interface UnitGuess {
  /** An angle's; a rate's is this a second. */
  readonly unit: string;
  readonly countsPerDps?: number;
  /** The evidence, to follow "since". Undefined for a unit that is stated. */
  readonly reason?: string;
  /** The evidence is slight, so the other of degrees and radians is likely too. */
  readonly isOpen?: boolean;
}

/** 2000°/s, the widest usual range, in rad/s; and what a robot or a hand stays below. */
const MAX_RAD_PER_S = 35;
export const MAX_USUAL_RAD_PER_S = 15;
/** At rest, a MEMS gyro's noise and bias are below these in rad/s, and at least one is above in °/s. */
const QUIET_NOISE_RAD_PER_S = 0.01;
const QUIET_BIAS_RAD_PER_S = 0.1;
const MIN_NOISE_SAMPLES = 4;
const QUIET_STRETCH_SAMPLES = 16;
const QUIET_SHARE = 0.02;
const MIN_MOTION_SAMPLES = 100;
/** No acceleration in g or m/s² is this large. */
const MIN_GRAVITY_COUNTS = 200;
export const FULL_TURN_RAD = 2 * Math.PI + 0.01;
/** An angle has to move this far for a ratio to be trusted. */
const MIN_TRAVEL_DEG = 5;
const MIN_COUNTS_PER_DPS = 2;

const UNSTATED: UnitGuess = { unit: 'deg', reason: 'none is stated', isOpen: true };
/** Radians are printed with more decimals than this. */
const DEGREE_DECIMALS = 2;

const partsOf = ({ parts }: Vector, survey: Survey): (readonly number[])[] =>
  Object.values(parts).flatMap((part) => (part ? [survey.valuesOf(part.channel)] : []));

function looksLikeCounts(rate: Vector, acceleration: Vector | undefined, survey: Survey): boolean {
  const { words, channel } = rate.parts.z!;
  const values = partsOf(rate, survey).flat();
  if (!values.every(Number.isInteger)) return false;
  if (words.some((word) => /^(raw|counts?|lsb|adc)$/.test(word))) return true;
  const gravity = acceleration?.parts.z?.unit === '' ? partsOf(acceleration, survey).flat() : [];
  const hasRawGravity = gravity.every(Number.isInteger) && peakOf(gravity) > MIN_GRAVITY_COUNTS;
  return hasRawGravity || (channel.reading.decimals === 0 && (values.length === 0 || peakOf(values) > 0));
}

/** In a hand or in flight there is no rest to go by, but the axes swing smoothly. */
function swingsSmoothly(parts: readonly (readonly number[])[]): boolean {
  const swings = (values: readonly number[]): boolean =>
    values.length >= MIN_MOTION_SAMPLES &&
    spreadOf(values).deviation > Math.max(0.1, spreadOf(stepsOf(values)).deviation / 0.7);
  // One axis alone may be a slight wobble in deg/s, but then its noise would show at rest.
  const isQuiet = (value: number): boolean => Math.abs(value) < QUIET_NOISE_RAD_PER_S;
  const restsAtZero = (values: readonly number[]): boolean =>
    runsOf(values, (value, before) => isQuiet(value) && isQuiet(before)).some(
      ({ length }) => length >= QUIET_STRETCH_SAMPLES,
    );
  return parts.length === 1 ? swings(parts[0]!) && restsAtZero(parts[0]!) : parts.filter(swings).length >= 2;
}

/** A stretch that is among the quietest, but in which the value does move. With no unit yet, it stands in for rest. */
function quietStretch(values: readonly number[]): Spread | undefined {
  const size = Math.min(QUIET_STRETCH_SAMPLES, values.length);
  const stretches: Spread[] = [];
  for (let end = size; size >= MIN_NOISE_SAMPLES && end <= values.length; end += size)
    stretches.push(spreadOf(values.slice(end - size, end)));
  const moving = stretches.filter(({ deviation }) => deviation !== 0).sort((a, b) => a.deviation - b.deviation);
  return moving[Math.floor(QUIET_SHARE * moving.length)];
}

/** From a rate's own name and values. */
export function rateUnitOf(rate: Vector, acceleration: Vector | undefined, survey: Survey): UnitGuess {
  const { unit, words, channel } = rate.parts.z!;
  if (channel.unit !== '' || degreesPer(unit)) return { unit: /^(lsb|raw)$/i.test(unit) ? COUNTS : unit };
  if (looksLikeCounts(rate, acceleration, survey)) return { unit: COUNTS, reason: 'its values are whole numbers' };
  const parts = partsOf(rate, survey);
  // One wild sample is no measure of the range.
  const peak = peakOf(
    parts.flatMap((values) =>
      values.map((value, at) => Math.min(Math.abs(value), Math.abs(values[at - 1] ?? values[1] ?? value))),
    ),
  );
  const isRadianName =
    words.some((word) => /^(angular|omega|speed)$/.test(word)) || channel.packet.includes('sensor_gyro');
  if (peak > (isRadianName ? MAX_RAD_PER_S : MAX_USUAL_RAD_PER_S))
    return { unit: 'deg', reason: 'it is too large for rad/s' };
  if (isRadianName) return { unit: 'rad', reason: 'that is usual for this name', isOpen: true };
  const quiet = parts.flatMap((values) => quietStretch(values) ?? []);
  const noise = medianOf(quiet.map(({ deviation }) => deviation));
  if (noise < QUIET_NOISE_RAD_PER_S && medianOf(quiet.map(({ mean }) => Math.abs(mean))) < QUIET_BIAS_RAD_PER_S)
    return { unit: 'rad', reason: 'its noise is too small for deg/s' };
  if (swingsSmoothly(parts)) return { unit: 'rad', reason: 'its swings are too small for deg/s', isOpen: true };
  return UNSTATED;
}

export const wrapsInRadians = (values: readonly number[]): boolean =>
  stepsOf(values).some((step) => Math.abs(Math.abs(step) - 2 * Math.PI) < 0.3);

/** From an angle's own name and values. Undefined if it may be either degrees or radians. */
export function angleUnitOf(angle: Vector, survey: Survey): UnitGuess | undefined {
  const { unit, channel } = angle.parts.z!;
  if (degreesPer(unit)) return { unit };
  const values = survey.valuesOf(channel);
  const peak = peakOf(partsOf(angle, survey).flat());
  if (peak > FULL_TURN_RAD) {
    // Radians that are not wrapped grow past a turn too, but only little by little.
    const startsSmall = Math.abs(values[0] ?? 0) <= FULL_TURN_RAD && Object.values(angle.parts).length === 1;
    return startsSmall && peak < 10 * FULL_TURN_RAD
      ? undefined
      : { unit: 'deg', reason: 'it is too large for radians' };
  }
  return wrapsInRadians(values) ? { unit: 'rad', reason: 'it wraps after 2π' } : undefined;
}

/** Where an angle follows a rate, their ratio settles what is open of their units. The angle is the fit's reference. */
function unitsByRatio(
  fit: Following | undefined,
  rate: UnitGuess,
  angle: UnitGuess | undefined,
): { rate: UnitGuess; angle: UnitGuess } | undefined {
  if (!fit) return undefined;
  const ratio = 1 / Math.abs(fit.factor);
  const isRateOpen = rate.reason !== undefined || rate.unit === COUNTS;
  const rateUnits = isRateOpen ? [rate.unit, 'deg', 'rad', 'mdeg'] : [rate.unit];
  const angles = angle
    ? [angle]
    : ['deg', ...(rate.unit === COUNTS ? [] : ['rad'])].map((unit) => ({ unit, reason: 'that fits the rate' }));
  for (const unit of rateUnits) {
    for (const each of angles) {
      const angleDeg = degreesPer(each.unit)!;
      const tolerance = unit === 'mdeg' || rate.unit === COUNTS ? 1.15 : 2;
      if (fit.referenceDeg * angleDeg < MIN_TRAVEL_DEG || !unitOfFactor(ratio * angleDeg, [unit], tolerance)) continue;
      return { rate: isRateOpen ? { unit, reason: 'that fits the angle' } : rate, angle: each };
    }
  }
  const angleDeg = angle ? degreesPer(angle.unit)! : 1;
  if (rate.unit !== COUNTS || fit.match < GOOD_MATCH || fit.referenceDeg * angleDeg < MIN_TRAVEL_DEG) return undefined;
  const measured = 1 / (ratio * angleDeg);
  if (measured < MIN_COUNTS_PER_DPS) return undefined;
  // Two digits, so that the scale does not change with every sample.
  const countsPerDps = usualCountScale(measured, 0.06)?.countsPerDps ?? Number(measured.toPrecision(2));
  return { rate: { unit: 'deg', countsPerDps, reason: 'that fits the angle' }, angle: angle ?? angles[0]! };
}

/** Gives the rate and the angle that were found their units, where they have none yet. */
export function findUnits(found: FoundRoles, survey: Survey, bins: Bins, hasRateScale: boolean): void {
  const { rate, angle } = found;
  const isScaled = hasRateScale && !degreesPer(rate?.parts.z?.unit ?? '');
  found.rateUnit ??= rate && (isScaled ? { unit: 'deg' } : rateUnitOf(rate, found.acceleration, survey));
  if (!angle) return;
  const columns = Object.values(angle.parts).length === 4 ? [...'wxyz'] : ['z'];
  const parts = columns.map((axis) => survey.columnOf(angle.parts[axis as 'z']!.channel));
  found.angleUnit ??= angle.measure === 'quaternion' ? { unit: 'deg' } : angleUnitOf(angle, survey);
  if (rate && found.rateUnit && !hasRateScale) {
    const angles = angle.measure === 'quaternion' ? headingsDeg(parts) : parts.at(-1)!;
    const paces = bins.paces(angles, 360 / degreesPer(found.angleUnit?.unit ?? 'deg')!);
    const fit = turnFit(paces, bins.means(survey.columnOf(rate.parts.z!.channel)), bins);
    const settled = unitsByRatio(fit, found.rateUnit, found.angleUnit);
    if (settled) [found.rateUnit, found.angleUnit] = [settled.rate, settled.angle];
  }
  const mayBeRadians =
    angle.parts.z!.channel.reading.decimals > DEGREE_DECIMALS && peakOf(partsOf(angle, survey).flat()) <= FULL_TURN_RAD;
  found.angleUnit ??=
    mayBeRadians && found.rateUnit?.unit.startsWith('rad')
      ? { unit: 'rad', reason: 'the rate is in rad/s', isOpen: true }
      : UNSTATED;
  // The angle's change is a better rate than counts of unknown scale.
  if (found.rateUnit && degreesPer(found.rateUnit.unit) === undefined && !hasRateScale)
    found.rate = found.rateUnit = undefined;
}
