import type { OdometryGlitch } from '../../gyro/sample.js';
import { DEGREES_PER_RADIAN, isWithinFactor } from '../../gyro/units.js';
import { greatestOf } from '../../statistics.js';
import type { Examination, GyroCheck } from '../examination.js';
import { type Outcome, passed, raised, skipped, worstFirst } from '../finding.js';
import { follows, type Measure } from '../fits/following.js';
import { ACCOUNTS, isApart, type OdometryFit } from '../fits/odometry-fit.js';
import { degrees, figure, NEEDS_TURN, times, withError } from '../wording.js';
import { jump } from './jump.js';
import { reversed } from './reversed.js';
import { scale } from './scale.js';

const MIN_WATCHED_S = 2;
const MIN_TURN_DEG = 30;
const MIN_MISSED_DEG = 180;
const MISSED_SHARE = 0.05;
/** One wild rate may be a wheel that slipped. */
const MIN_SPIKES = 3;
const WRONG_UNIT = 'Look for degrees against radians, or minutes against seconds.';

const gyro: Measure = (slice) => slice.gyroDps();
const largestOf = (glitches: readonly OdometryGlitch[]): OdometryGlitch =>
  greatestOf(glitches, ({ size }) => Math.abs(size))!;
const at = ({ rowS }: OdometryGlitch): string => `at ${rowS.toFixed(1)} s`;

const momentsOf = (glitches: readonly OdometryGlitch[]): { atS: number[] } => ({
  atS: worstFirst(glitches, ({ size, rowS }) => [size, rowS]),
});

function leaps(glitches: readonly OdometryGlitch[], count: number): Outcome {
  const worst = largestOf(glitches);
  const size = `${degrees(worst.size)} (${figure(Math.abs(worst.size) / DEGREES_PER_RADIAN, 2)} rad)`;
  const evidence = `The odometry's heading leapt ${times(count)}, by ${count > 1 ? 'up to ' : ''}${size} ${at(worst)}`;
  const spans = glitches.flatMap(({ countSpan }) => countSpan ?? []);
  if (spans.length < glitches.length / 2)
    return raised(
      `${evidence}.`,
      'Look for a count that overflows or is garbled, or a pose that is set from elsewhere.',
      momentsOf(glitches),
    );
  const bits = Math.log2(spans[0]!);
  return raised(
    `${evidence}, each time as a count of ${bits} bits wrapped.`,
    `Take each count's change as a signed number of ${bits} bits before you add it up, or widen the count.`,
    momentsOf(glitches),
  );
}

function spikes(glitches: readonly OdometryGlitch[], count: number): Outcome {
  const worst = largestOf(glitches);
  const evidence = `The odometry's turn rate spiked ${times(count)}, to ${figure(Math.abs(worst.size))}°/s ${at(worst)}`;
  return worst.kind === 'wrap'
    ? raised(
        `${evidence}, where its heading wraps.`,
        "Bring the heading's change within ±180° before you divide it by the time.",
        momentsOf(glitches),
      )
    : raised(`${evidence}.`, 'Look for a count that overflows, or a time step that is next to 0.', momentsOf(glitches));
}

function disagreement({ fits: { odometry }, setup }: Examination): Outcome | undefined {
  if (!odometry?.isOff) return undefined;
  const { factor, factorError, referenceDeg } = odometry.turns;
  const backed = ACCOUNTS.find((account) => {
    const fit = odometry.follow(account, gyro);
    return setup.hasGyro && follows(fit) && !isApart(fit);
  });
  const ratio = Math.max(Math.abs(factor), 1 / Math.abs(factor));
  const cause =
    factor < 0 && ratio < 2
      ? 'Negate one of them.'
      : isWithinFactor(ratio, DEGREES_PER_RADIAN, 1.15)
        ? WRONG_UNIT
        : 'Check the time step, and the sizes that each is worked out with.';
  return raised(
    `The odometry's turn rate sums to ${withError(factor, factorError)} times its own heading, over ${degrees(referenceDeg)}.${backed ? ` The gyro bears out its ${backed}.` : ''}`,
    cause,
  );
}

function againstGyro({ fits: { odometryFault } }: Examination, fit: OdometryFit): Outcome | undefined {
  if (!odometryFault) return undefined;
  const { factor, factorError, signalDeg, referenceDeg } = fit.gyroTurns;
  if (odometryFault === 'unrelated')
    return raised(
      `The odometry turned ${degrees(referenceDeg)} and the gyro ${degrees(signalDeg)}, by no steady ratio. The gyro is alive, and fits its own orientation.`,
      'The data does not show why they disagree. Look for wheels that skid or spin, and for an encoder that loses counts; then turn the robot once on a firm floor, and see which of them says 360°.',
    );
  const isTimeOrAngle = isWithinFactor(Math.abs(factor), DEGREES_PER_RADIAN, 1.2);
  return raised(
    `The odometry's turns are ${withError(Math.abs(factor), factorError)} times too small, over ${degrees(signalDeg)} by the gyro.`,
    isTimeOrAngle ? WRONG_UNIT : 'Check the sizes of the wheels, the gear ratio and the units in its code.',
  );
}

/** A robot that is turned by hand leaves its odometry exactly still, and that is not this. */
function unturned(fit: OdometryFit): Outcome | undefined {
  for (const account of ACCOUNTS) {
    const { gyroDeg, ownDeg } = fit.inGyroTurns(account);
    if (gyroDeg < MIN_MISSED_DEG || ownDeg > MISSED_SHARE * gyroDeg || follows(fit.follow(account, gyro))) continue;
    return raised(
      `The gyro turned ${degrees(gyroDeg)}, while the odometry's ${account} only wavered by ${degrees(ownDeg)}.`,
      account === 'heading'
        ? "Check how it is worked out: the order of a quaternion's parts, or which of its angles is taken."
        : 'Check the time step that it is divided by.',
    );
  }
  return undefined;
}

/** Where the encoders bear the gyro out, an odometry that differs from both is the one that is wrong. */
function againstBoth(exam: Examination, fit: OdometryFit): Outcome | undefined {
  const { setup, fits } = exam;
  const followsWheels = setup.witness === 'the wheels' && fits.wheels && follows(fits.wheels.turns);
  const isVouched = followsWheels && exam.areWheelsKnown;
  const { gyroTurns } = fit;
  const hasWheelsWithGyro = followsWheels && exam.outcomeOf(reversed).status === 'passed';
  if (setup.isOfRos && hasWheelsWithGyro && follows(gyroTurns) && gyroTurns.factor < 0)
    return raised(
      `The odometry turned ${degrees(gyroTurns.referenceDeg)} against both the gyro and the wheels.`,
      'In ROS a left turn is positive. Look for left and right swapped in its code.',
    );
  if (!isVouched || (setup.hasGyro && exam.outcomeOf(scale).status !== 'passed')) return undefined;
  const account = ACCOUNTS.find((each) => {
    const turns = fit.follow(each, gyro);
    return isApart({ ...turns, factor: Math.abs(turns.factor) });
  });
  if (!account) return undefined;
  const share = figure(1 / Math.abs(fit.follow(account, gyro).factor), 2);
  const evidence = `The odometry's ${account} turns ${share} times as far as the ${setup.hasGyro ? 'gyro and the ' : ''}wheels`;
  if (setup.isFactoryMade) return skipped(`${evidence}, as some firmware's does. It is not used.`);
  return raised(`${evidence}.`, 'Check the sizes of the wheels and the track in its code, and its unit.');
}

/** What the robot's program works out from its wheels is wrong in itself. */
export const odometry: GyroCheck = {
  code: 'odometry',
  isUnitFree: true,
  needsNoGyro: true,
  judge(exam) {
    const { glitches, counts, turnedDeg } = exam.evidence.odometry;
    if (Number.isNaN(turnedDeg)) return skipped("Needs an odometry's heading or turn rate.");
    const ofKind = (wanted: OdometryGlitch['kind']): OdometryGlitch[] => glitches.filter(({ kind }) => kind === wanted);
    if (counts.leap > 0 && exam.setup.isPoseSet) return skipped('The pose was set by its program, which is no fault.');
    // A heading that is taken from the gyro's leaps along with that.
    if (counts.leap > 0 && !exam.isRaised(jump)) return leaps(ofKind('leap'), counts.leap);
    if (counts.wrap > 0) return spikes(ofKind('wrap'), counts.wrap);
    if (counts.spike >= MIN_SPIKES) return spikes(ofKind('spike'), counts.spike);
    const isTold = exam.last.timeS >= MIN_WATCHED_S && turnedDeg >= MIN_TURN_DEG && counts.leap === 0;
    const fit = exam.fits.odometry;
    if (!fit) return skipped(NEEDS_TURN);
    const isScaled = exam.setup.hasGyro && exam.setup.unscaledUnit === undefined;
    const fault =
      disagreement(exam) ?? againstGyro(exam, fit) ?? (isScaled ? unturned(fit) : undefined) ?? againstBoth(exam, fit);
    const soundText = follows(fit.turns) ? 'It never leapt, and its rate fits its heading.' : 'It never leapt.';
    const spikeText = counts.spike > 0 && `Its rate spiked ${times(counts.spike)}, as when a wheel slips.`;
    return fault ?? (isTold ? passed(spikeText || soundText) : skipped(NEEDS_TURN));
  },
};
