import { usualCountScale } from '../../gyro/count-scales.js';
import { DEGREES_PER_RADIAN, isWithinFactor } from '../../gyro/units.js';
import { medianOf } from '../../statistics.js';
import { SLICE_S } from '../evidence/slice.js';
import type { Examination, GyroCheck } from '../examination.js';
import { type Outcome, passed, raised, settled, skipped } from '../finding.js';
import { type Following, follows } from '../fits/following.js';
import type { OwnFit } from '../fits/own-fit.js';
import { SIDES } from '../fits/wheel-fit.js';
import { cureFirst, degrees, figure, NEEDS_SCALE, NEEDS_TURN, withError } from '../wording.js';
import { encoder } from './encoder.js';
import { gyroCause, PIVOT_FACTOR, trimAdvice } from './scale-causes.js';
import { spoiltTurns } from './spoilt-turns.js';
import { stuck } from './stuck.js';
import { wrongAxis } from './wrong-axis.js';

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

function isOff({ factor, factorError, match }: Following, slackShare: number): boolean {
  const size = Math.abs(factor);
  // What the reference does not explain may have flattened the fit.
  const slack = slackShare + (SIGMAS * factorError) / size + (1 - match) ** 2;
  return !isWithinFactor(size, 1, 1 + slack);
}

function measured({ factor, factorError, referenceDeg }: Following, reference: string): string {
  return `${withError(factor, factorError)} times ${reference}, over ${degrees(referenceDeg)}`;
}

/** With a sensor upside down, the fit with its tilt taken out has the other sign than the gauges show. */
function ownTurns({ axialTurns, turns }: OwnFit): Following {
  return {
    ...axialTurns,
    factor: Math.abs(axialTurns.factor) * Math.sign((follows(turns) ? turns : axialTurns).factor),
  };
}

function byOwnAngle({ fits: { own }, setup, slides }: Examination): Outcome | undefined {
  if (slides.length > 0) return skipped(cureFirst('jump'));
  if (!own || !follows(own.axialTurns)) return undefined;
  const turns = ownTurns(own);
  const sense = turns.factor < 0 ? ': they count opposite ways' : '';
  if (!isOff(turns, OWN_SLACK_SHARE)) return passed(`The rate sums to ${measured(turns, 'the angle')}${sense}.`);
  const quirk = setup.openQuirks.find(({ factor }) => isWithinFactor(turns.factor, factor, 1 + OWN_SLACK_SHARE));
  if (quirk) return skipped(`The rate sums to ${measured(turns, 'the angle')}, which is no fault. ${quirk.note}`);
  const factor = Math.abs(turns.factor);
  const tilt = factor > 0.5 && factor < 1 ? ' A sensor that is mounted askew reads low too.' : '';
  return raised(
    `The rate sums to ${measured(turns, "the device's own angle")}.`,
    gyroCause(factor) ?? `Check the units of both, and the clock's. ${trimAdvice(factor)}${tilt}`,
  );
}

function wheelCure(exam: Examination, factor: number): string {
  if (exam.setup.witness === 'the odometry')
    return `${gyroCause(factor) ?? trimAdvice(factor)} If the odometry is off, check its wheels' sizes, its track and its unit.`;
  const { trackWidthMm, isTrackOfOdometry } = exam.setup;
  if (isTrackOfOdometry)
    return `The odometry takes the wheels to be ${figure(trackWidthMm)} mm apart, and by the gyro they act as ${figure(trackWidthMm / factor)}. Correct its wheel separation, unless a full turn shows the gyro to be off. ${gyroCause(factor) ?? ''}`.trim();
  const track = `Wheels that skid act as if further apart, often twice: these act as --track-width ${figure(exam.setup.trackWidthMm / factor)}.`;
  const trim = exam.setup.audience === 'console' ? 'To tell which is off, press f.' : trimAdvice(factor);
  const cause = gyroCause(factor);
  if (factor > 0.35 && factor < 0.8) return `${track} ${cause?.replace('That is', 'Or it is') ?? trim}`;
  if (cause) return factor > 1 && factor < 5 ? `${cause} Or the encoders give fewer counts a turn than is set.` : cause;
  return `Measure the wheels again: they act as --track-width ${figure(exam.setup.trackWidthMm / factor)}. ${trim}`;
}

/** With wheel settings missing, only a factor that no robot's wheels explain counts. */
function isBeyondAnyWheels({ setup }: Examination, { factor, signalDeg, seconds }: Following): boolean {
  const trackMm = setup.trackWidthMm / Math.abs(factor);
  if (setup.isTravelKnown) return trackMm < TRACK_LIMITS_MM[0] || trackMm > TRACK_LIMITS_MM[1];
  const dps = signalDeg / seconds;
  return Math.abs(factor) < 1 ? dps < TURN_LIMITS_DPS[0] && Math.abs(factor) < 1 / 25 : dps > TURN_LIMITS_DPS[1];
}

function byUnknownWheels(exam: Examination, turns: Following): Outcome {
  const { isTravelKnown, trackWidthMm } = exam.setup;
  const factor = Math.abs(turns.factor);
  const track = figure(trackWidthMm / factor);
  if (!isBeyondAnyWheels(exam, turns))
    return skipped(
      isTravelKnown
        ? `Give --track-width; the turns fit ${track}.`
        : `Give the wheels: ${exam.setup.wheelLacks.join(', ')}.`,
    );
  const evidence = isTravelKnown
    ? `The gyro's turns would need wheels ${track} mm apart.`
    : `The gyro follows the wheels' turns, but puts them at ${figure(turns.signalDeg / turns.seconds, 2)}°/s.`;
  const cause =
    factor < 1
      ? 'It is likely in rad/s: give its unit.'
      : 'It is likely in counts, or taken for radians: give its unit, or --rate-scale.';
  return raised(evidence, `${cause} With the wheels' sizes set, the factor will be measured.`);
}

function slackOf(exam: Examination): number {
  const [left = 0, right = 0] = SIDES.map((side) => exam.fits.wheels?.travelDeg(side) ?? 0);
  return Math.min(left, right) < 0.05 * Math.max(left, right) ? PIVOT_FACTOR - 1 : exam.setup.slipShare;
}

function byWheels(exam: Examination): Outcome | undefined {
  const { wheels } = exam.fits;
  if (!wheels || !follows(wheels.turns)) return undefined;
  const { turns } = wheels;
  if (Math.max(turns.referenceDeg, turns.signalDeg) < MIN_WHEEL_TURN_DEG) return undefined;
  if (!exam.areWheelsKnown) return byUnknownWheels(exam, turns);
  const evidence = `The gyro turns ${measured({ ...turns, factor: Math.abs(turns.factor) }, `as far as ${exam.setup.witness}`)}.`;
  if (!isOff(turns, slackOf(exam))) return passed(evidence);
  const outcome = raised(evidence, wheelCure(exam, Math.abs(turns.factor)));
  const latest = exam.fits.latestWheels?.turns;
  const isCured = latest && follows(latest) && isWithinFactor(Math.abs(latest.factor), 1, 1 + slackOf(exam) / 2);
  return isCured ? settled(outcome) : outcome;
}

function forUnscaled(exam: Examination): Outcome {
  const turns = exam.fits.wheels?.turns;
  if (!exam.areWheelsKnown || !turns || !follows(turns)) return skipped(NEEDS_SCALE);
  const counts = usualCountScale(Math.abs(turns.factor), 0.08)?.countsPerDps ?? figure(Math.abs(turns.factor));
  return skipped(`By ${exam.setup.witness}, give --rate-scale 1/${counts}.`);
}

/** With nothing to hold it against, only a pace that no robot keeps up shows that a ROS rate is not in rad/s. */
function byPace({ setup, evidence }: Examination): Outcome | undefined {
  if (!setup.isOfRos) return undefined;
  const pacesDps = evidence.slices.slices
    .map((slice) => Math.abs(slice.gyroDps()))
    .filter((dps) => dps > DEGREES_PER_RADIAN);
  const usualDps = medianOf(pacesDps);
  if (pacesDps.length * SLICE_S < MIN_PACE_S || usualDps < MAX_USUAL_DPS) return undefined;
  return raised(
    `Read as rad/s, the robot's usual turn is ${figure(usualDps)}°/s.`,
    'The driver most likely sends deg/s. ROS wants rad/s: multiply the rates by π/180.',
  );
}

/** The gyro disagrees with the wheels, or with its own angle, by a steady factor. */
export const scale: GyroCheck = {
  code: 'scale',
  isUnitFree: true,
  explainedBy: [wrongAxis, stuck],
  judge(exam) {
    if (exam.setup.unscaledUnit !== undefined) return forUnscaled(exam);
    const isEncoderOff = exam.isRaised(encoder);
    const [own, wheels] = [
      byOwnAngle(exam),
      isEncoderOff ? skipped(cureFirst('encoder')) : (spoiltTurns(exam) ?? byWheels(exam)),
    ];
    if (own?.status === 'raised') return own;
    const alone = own || wheels ? undefined : byPace(exam);
    if (alone) return alone;
    if (exam.evidence.hasHadWheels && !exam.fits.wheels) return own ?? exam.needsWheels;
    // The device's angle may only be the same gyro's sum, so wheels that could tell are waited for.
    if (!wheels && exam.fits.wheels && exam.areWheelsKnown) return skipped(NEEDS_TURN);
    const need = (exam.fits.wheels ?? exam.fits.own) ? NEEDS_TURN : "Needs encoders, or the device's own angle.";
    return (
      (wheels?.status === 'skipped' && own?.status === 'passed' ? own : undefined) ?? wheels ?? own ?? skipped(need)
    );
  },
};

/** How many times too much the gyro reads, if it does. That magnifies its bias and its noise as well. */
export function gainOf(exam: Examination): number {
  if (!exam.isRaised(scale)) return 1;
  const turns = byOwnAngle(exam)?.status === 'raised' ? exam.fits.own?.axialTurns : exam.fits.wheels?.turns;
  return Math.max(1, Math.abs(turns?.factor ?? 1));
}
