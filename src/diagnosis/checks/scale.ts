import { type Following, follows } from '../../fits/following.js';
import { usualCountScale } from '../../fits/unit-factors.js';
import { SLICE_S } from '../../signals/signal.js';
import { medianOf } from '../../statistics.js';
import { DEGREES_PER_RADIAN, isWithinFactor } from '../../units.js';
import { bothWays, figure, withError } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import type { Audience } from '../finding.js';
import { FULL_TURN_TEST, NEEDS_SCALE, NEEDS_TURN, type Outcome, passed, raised, skipped } from '../finding.js';
import { evenWheelsOf } from '../measures/geometry.js';
import type { OwnFit } from '../measures/own-fit.js';
import type { Doubt, Gyro, Wheels } from '../robot.js';
import { areSized, isInRadians } from '../robot.js';
import { gyroCause, gyroCure, PIVOT_FACTOR } from './scale-causes.js';

/** A device's angle and rate may differ by this share through tilt and filtering. */
const OWN_SLACK_SHARE = 0.1;
const SIGMAS = 3;
/** Wheels slip most as a turn starts and stops. */
const MIN_WHEEL_TURN_DEG = 60;
/** The narrowest and the widest that a robot's track can act. */
const TRACK_LIMITS_MM = [70, 2500] as const;
/** No robot turns as slowly or as fast as this, on average. */
const TURN_LIMITS_DPS = [1.5, 1500] as const;
const MAX_USUAL_DPS = 600;
const MIN_PACE_S = 2;
/** A robot pivots on a wheel that goes less than this share of the other's way. */
const PIVOT_SHARE = 0.05;
/** No slip and no wrong size of a wheel comes to this factor. */
const MAX_WHEEL_FACTOR = 10;
const WAITING = skipped(NEEDS_TURN);

export function isOff({ factor, factorError, match }: Following, slackShare: number): boolean {
  const size = Math.abs(factor);
  // What the reference does not explain may have flattened the fit.
  const slack = slackShare + (SIGMAS * factorError) / size + (1 - match) ** 2;
  return !isWithinFactor(size, 1, 1 + slack);
}

/** The guesses that would make a gyro seem to read this many times too much. */
function doubtsOn(factor: number, gyro: Gyro): Doubt[] {
  const isOtherUnit = isWithinFactor(isInRadians(gyro) ? factor : 1 / factor, DEGREES_PER_RADIAN, 2);
  return [
    ...(isOtherUnit ? (['gyro unit'] as const) : []),
    ...(isWithinFactor(factor, 1, 2.5) ? [] : (['wheel unit'] as const)),
  ];
}

function measured({ factor, factorError, referenceDeg }: Following, reference: string): string {
  return `${withError(factor, factorError)} times ${reference}, over ${bothWays(referenceDeg)}`;
}

/** With a sensor upside down, the fit with its tilt taken out has the other sign than the gauges show. */
function ownTurns({ axialTurns, turns }: OwnFit): Following {
  return {
    ...axialTurns,
    factor: Math.abs(axialTurns.factor) * Math.sign((follows(turns) ? turns : axialTurns).factor),
  };
}

function byOwnAngle({ own, gyro, wheels }: Examination): Outcome | undefined {
  if (!own || !follows(own.axialTurns)) return undefined;
  const turns = ownTurns(own);
  const sense = turns.factor < 0 ? ': they count opposite ways' : '';
  if (!isOff(turns, OWN_SLACK_SHARE)) return passed(`The rate sums to ${measured(turns, 'the angle')}${sense}.`);
  const quirk = gyro.openQuirks.find(({ factor }) => isWithinFactor(turns.factor, factor, 1 + OWN_SLACK_SHARE));
  if (quirk) return skipped(`The rate sums to ${measured(turns, 'the angle')}, which is no fault. ${quirk.note}`);
  const factor = Math.abs(turns.factor);
  const byWheels =
    wheels && areSized(wheels.wheels) && follows(wheels.turns) ? Math.abs(wheels.turns.factor) : Number.NaN;
  const bearOut = `By ${wheels?.wheels.name}, `;
  const tilt = factor > 0.5 && factor < 1 ? ' A sensor that is mounted askew reads low too.' : '';
  const cure = isWithinFactor(byWheels, factor, 1 + OWN_SLACK_SHARE)
    ? `${bearOut}the angle is right, so the rate is off: ${gyroCure(factor)}`
    : isWithinFactor(byWheels, 1, 1 + OWN_SLACK_SHARE)
      ? `${bearOut}the rate is right, so the angle is off: check its unit, and the time step that it is summed with.`
      : `The rate, the angle or the clock is off. ${FULL_TURN_TEST}: if the angle shows 360° and the clock is right, ${gyroCause(factor) ? gyroCure(factor) : 'check the unit and the scale of the rate.'}${tilt}`;
  const unless = doubtsOn(factor, gyro).filter((doubt) => doubt === 'gyro unit');
  return raised(`The rate sums to ${measured(turns, "the device's own angle")}.`, cure, { unless });
}

/** Nothing in the run says which of the two is off, unless no wheels could be so far off. */
function wheelCure({ name, scale: { trackWidthMm }, trackBy }: Wheels, audience: Audience, factor: number): string {
  if (gyroCause(factor) && !isWithinFactor(factor, 1, MAX_WHEEL_FACTOR)) return `That is ${gyroCause(factor)}`;
  const track = figure(trackWidthMm / factor);
  const skid = factor > 0.35 && factor < 0.8 ? 'wheels that skid act as if further apart, often twice: ' : '';
  const ofWheels =
    name === 'the odometry'
      ? "check the odometry's wheel sizes, its track and its unit"
      : trackBy === 'odometry'
        ? `correct the wheel separation: the odometry takes the wheels to be ${figure(trackWidthMm)} mm apart, and they act as ${track}`
        : `${skid || 'check the sizes of the wheels: '}these act as --track-width ${track}`;
  const test = audience === 'console' ? 'To tell, press f and turn the robot once round' : FULL_TURN_TEST;
  return `The gyro or ${name} may be off. ${test}. If the gyro shows 360°, ${ofWheels}. If not, ${gyroCure(factor)}`;
}

/** With wheel settings missing, only a factor that no robot's wheels explain counts. */
function byUnknownWheels(
  { isTravelKnown, trackWidthMm, lacks }: Wheels['scale'],
  turns: Following,
  gyro: Gyro,
): Outcome {
  const factor = Math.abs(turns.factor);
  const [trackMm, dps] = [trackWidthMm / factor, turns.signalDeg / turns.seconds];
  const isOddPace = factor < 1 ? dps < TURN_LIMITS_DPS[0] && factor < 1 / 25 : dps > TURN_LIMITS_DPS[1];
  if (!isTravelKnown && !isOddPace) return skipped(`Give the wheels: ${lacks.join(', ')}.`);
  if (isTravelKnown && trackMm >= TRACK_LIMITS_MM[0] && trackMm <= TRACK_LIMITS_MM[1])
    return skipped(`Give --track-width; the turns fit ${figure(trackMm)}.`);
  const evidence = isTravelKnown
    ? `The gyro's turns would need wheels ${figure(trackMm)} mm apart.`
    : `The gyro follows the wheels' turns, but puts them at ${figure(dps, 2)}°/s.`;
  const cause =
    factor < 1
      ? 'It is likely in rad/s: give its unit.'
      : 'It is likely in counts, or taken for radians: give its unit, or --rate-scale.';
  const unless: Doubt[] = ['wheel unit', ...(isInRadians(gyro) === factor > 1 ? (['gyro unit'] as const) : [])];
  return raised(evidence, `${cause} With the wheels' sizes set, the factor will be measured.`, { unless });
}

function byWheels(exam: Examination): Outcome | undefined {
  const { robot } = exam;
  if (!exam.wheels) return undefined;
  const { ratio, even: fit } = evenWheelsOf(exam, exam.wheels);
  const { turns, wheels } = fit;
  // The device's angle may only be the same gyro's sum, so wheels that could tell are waited for.
  if (!follows(turns) || Math.max(turns.referenceDeg, turns.signalDeg) < MIN_WHEEL_TURN_DEG)
    return areSized(wheels) ? WAITING : undefined;
  if (!areSized(wheels)) return byUnknownWheels(wheels.scale, turns, robot.gyro);
  const factor = Math.abs(turns.factor);
  // Of two wheels that differ, one may be right.
  const unevenShare = Math.abs(Math.log(ratio?.value ?? 1)) / 2;
  const slackShare = fit.slowerSide(PIVOT_SHARE) ? PIVOT_FACTOR - 1 : wheels.slipShare + unevenShare;
  const evidence = `The gyro turns ${measured({ ...turns, factor }, `as far as ${wheels.name}`)}.`;
  if (!isOff(turns, slackShare)) return passed(evidence);
  const latest = fit.latest()?.turns;
  const isCured = follows(latest) && isWithinFactor(Math.abs(latest!.factor), 1, 1 + slackShare / 2);
  return raised(evidence, wheelCure(wheels, robot.audience, factor), {
    current: !isCured,
    unless: doubtsOn(factor, robot.gyro),
  });
}

function forUnscaled({ wheels }: Examination): Outcome {
  if (!wheels || !areSized(wheels.wheels) || !follows(wheels.turns)) return skipped(NEEDS_SCALE);
  const factor = Math.abs(wheels.turns.factor);
  const counts = usualCountScale(factor, 0.08)?.countsPerDps ?? figure(factor);
  return skipped(`By ${wheels.wheels.name}, give --rate-scale 1/${counts}.`);
}

/** With nothing to hold it against, only a pace that no robot keeps up shows that a rate is not in rad/s. */
function byPace({ gyro, slices }: Examination): Outcome | undefined {
  const { rate, axes } = gyro;
  const pacesDps = slices.map((slice) => Math.abs(rate.rate(slice))).filter((dps) => dps > DEGREES_PER_RADIAN);
  const usualDps = medianOf(pacesDps);
  // A lone rate may be a motor's.
  if (!isInRadians(gyro) || axes.length === 0 || pacesDps.length * SLICE_S < MIN_PACE_S || usualDps < MAX_USUAL_DPS)
    return undefined;
  return raised(
    `Read as rad/s, the robot's usual turn is ${figure(usualDps)}°/s.`,
    `The driver most likely sends deg/s. ${rate.facts.convention ? 'ROS wants' : 'For'} rad/s: multiply the rates by π/180.`,
    { unless: ['gyro unit'] },
  );
}

/** The gyro disagrees with the wheels, or with its own angle, by a steady factor. */
export const scale: RobotCheck = {
  code: 'scale',
  about: 'scale',
  shows: ['angles', 'apart'],
  shownS: 20,
  needs: ['gyro'],
  showsIn: 'turns',
  judge(exam) {
    if (exam.gyro.unscaledUnit !== undefined) return forUnscaled(exam);
    const [own, wheels] = [byOwnAngle(exam), byWheels(exam)];
    const pace = own || (wheels && wheels !== WAITING) ? undefined : byPace(exam);
    const need = (exam.wheels ?? exam.own) ? NEEDS_TURN : "Needs encoders, or the device's own angle.";
    // A fault outweighs the wait for the wheels, and that outweighs a pass.
    const opinions = [own, wheels, pace];
    return (
      opinions.find((each) => each?.status === 'raised') ??
      [wheels, own].find((each) => each === WAITING || each?.status === 'passed') ??
      opinions.find(Boolean) ??
      (exam.robot.wheels && !exam.wheels ? exam.needsWheels : skipped(need))
    );
  },
};

/** How many times too much the gyro reads, where this check is raised. */
export function gainIn(exam: Examination): number {
  const turns = byOwnAngle(exam)?.status === 'raised' ? exam.own?.axialTurns : exam.wheels?.turns;
  return Math.max(1, Math.abs(turns?.factor ?? 1));
}
