import type { Glitch } from '../../events/glitches.js';
import type { Following } from '../../fits/following.js';
import { follows, MOVING_DPS, Reference, TURNING_DPS } from '../../fits/following.js';
import { type Signal, SLICE_S, type Slice } from '../../signals/signal.js';
import type { Span } from '../../signals/spans.js';
import { SpanSet, secondsOf, THROUGHOUT } from '../../signals/spans.js';
import { greatestOf, largestFirst, peakOf } from '../../statistics.js';
import { DEGREES_PER_RADIAN, isWithinFactor } from '../../units.js';
import { bothWays, degrees, figure, seconds, times, withError } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import type { When } from '../finding.js';
import { FULL_TURN_TEST, gravestOf, NEEDS_TURN, type Outcome, passed, raised, skipped } from '../finding.js';
import { degreesIn } from '../measures/wheel-fit.js';
import type { OdometrySignals } from '../robot.js';
import { jumpsOf } from './jump.js';
import { type Account, byOthers, isApart, MIN_MISSED_DEG, WRONG_UNIT } from './odometry-others.js';

const MIN_TURN_DEG = 30;
/** One wild rate may be a wheel that slipped. */
const MIN_SPIKES = 3;

/** An odometry that leaps more often than this loses too much of its turns to be held against anything. */
const MAX_HARMLESS_LEAPS = 5;
/** A leap this near one of the device's own angle is taken from that. */
const SAME_MOMENT_S = 1;
/** Its two accounts of one run are at odds where one gets this far, and this many times further than the other. */
const MIN_REACH_DEG = 45;
const ODDS_FACTOR = 3;
/** Shown before and after that move. */
const AROUND_S = 1;
/** No robot on wheels keeps this up for a second. */
const RUNAWAY_DPS = 3000;
const RUNAWAY_M_PER_S = 100;
const MIN_RUNAWAY_S = 1;

function followed(signal: Signal, reference: Signal, all: readonly Slice[]): Following {
  const slices = all.filter((slice) => !Number.isNaN(reference.rate(slice) + signal.rate(slice)));
  const isActive = (slice: Slice): boolean => peakOf([reference.rate(slice), signal.rate(slice)]) >= 2 * MOVING_DPS;
  return new Reference(slices, reference.rate, { isActive }).follow(signal.rate);
}

const largestOf = (glitches: readonly Glitch[]): Glitch => greatestOf(glitches, ({ size }) => Math.abs(size))!;
const at = ({ rowS }: Glitch): string => `at ${rowS.toFixed(1)} s`;

/** Its glitches are taken out, so the rest of it can still be used. */
const momentsOf = (glitches: readonly Glitch[], spans: readonly Span[] = []): Partial<When> => ({
  atS: largestFirst(glitches, ({ size }) => size).map(({ rowS }) => rowS),
  spans,
});

function leaps(glitches: readonly Glitch[], count: number): Outcome {
  const worst = largestOf(glitches);
  const size = `${degrees(worst.size)} (${figure(Math.abs(worst.size) / DEGREES_PER_RADIAN, 2)} rad)`;
  const evidence = `The odometry's heading leapt ${times(count)}, by ${count > 1 ? 'up to ' : ''}${size} ${at(worst)}`;
  const when = momentsOf(glitches, count > MAX_HARMLESS_LEAPS ? [THROUGHOUT] : []);
  const spans = glitches.flatMap(({ countSpan }) => countSpan ?? []);
  if (spans.length < glitches.length / 2)
    return raised(
      `${evidence}.`,
      'Look for a count that overflows or is garbled, a pose that is set from elsewhere, or a second sender.',
      when,
    );
  const bits = Math.log2(spans[0]!);
  return raised(
    `${evidence}, each time as a count of ${bits} bits wrapped.`,
    `Take each count's change as a signed number of ${bits} bits before you add it up, or widen the count.`,
    when,
  );
}

function spikes(glitches: readonly Glitch[], count: number): Outcome {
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

/** `turns` is its rate against its heading. */
function disagreement(turns: Following | undefined, accounts: readonly Account[]): Outcome | undefined {
  if (!turns || !isApart(turns)) return undefined;
  const { factor, factorError, referenceDeg } = turns;
  const backed = accounts.find(({ fit }) => follows(fit) && !isApart(fit))?.name;
  const ratio = Math.max(Math.abs(factor), 1 / Math.abs(factor));
  const cause =
    factor < 0 && ratio < 2
      ? 'Negate one of them.'
      : isWithinFactor(ratio, DEGREES_PER_RADIAN, 1.15)
        ? WRONG_UNIT
        : 'Check the time step, and the sizes that each is worked out with.';
  return raised(
    `The odometry's turn rate sums to ${withError(factor, factorError)} times its own heading, over ${bothWays(referenceDeg)}.${backed ? ` The gyro bears out its ${backed}.` : ''}`,
    cause,
  );
}

/** How far apart the ends of a rate's sum have been, and the time from one to the other. */
function reachOf(signal: Signal, slices: readonly Slice[]): Span & { deg: number } {
  let deg = 0;
  let low = { deg, timeS: slices[0]?.startS ?? 0 };
  let high = low;
  for (const slice of slices) {
    deg += signal.rate(slice) * SLICE_S;
    if (deg < low.deg) low = { deg, timeS: slice.endS };
    if (deg > high.deg) high = { deg, timeS: slice.endS };
  }
  return { deg: high.deg - low.deg, startS: Math.min(low.timeS, high.timeS), endS: Math.max(low.timeS, high.timeS) };
}

/** For two accounts that have no steady ratio. */
function atOdds(exam: Examination, { heading, rate }: OdometrySignals): Outcome | undefined {
  const { allSlices, robot } = exam;
  const slices = allSlices.filter((slice) => Number.isFinite(heading!.rate(slice) + rate!.rate(slice)));
  const reaches = [heading!, rate!].map((signal) => reachOf(signal, slices));
  const [headingDeg = 0, rateDeg = 0] = reaches.map(({ deg }) => deg);
  const [less, more] = [Math.min(headingDeg, rateDeg), Math.max(headingDeg, rateDeg)];
  if (more < Math.max(MIN_REACH_DEG, ODDS_FACTOR * less)) return undefined;
  // Some programs fill in only the pose, or only the speeds. One that gives a speed is meant to give a turn rate too.
  const hasSpeed = slices.some((slice) => robot.speed?.rate(slice));
  if (headingDeg === 0 || (rateDeg === 0 && !hasSpeed)) return undefined;
  const { startS, endS } = greatestOf(reaches, ({ deg }) => deg)!;
  const when = {
    atS: [exam.rowS((startS + endS) / 2)],
    window: { startS: exam.rowS(startS) - AROUND_S, endS: exam.rowS(endS) + AROUND_S },
  };
  if (rateDeg === 0)
    return raised(
      `The odometry's heading moved by ${degrees(headingDeg)}, while its turn rate was always 0.`,
      'Fill it in as the speed is: a filter or a planner that reads it takes the robot never to turn.',
      { ...when, spans: [] },
    );
  return raised(
    `The odometry's heading moved by ${degrees(headingDeg)}, and its own turn rate sums to ${degrees(rateDeg)}.`,
    `One of them is wrong, or they come from different sensors. ${FULL_TURN_TEST}, and see which shows 360°. Check the time step, and that only one program sends it.`,
    when,
  );
}

/** It goes faster than a robot can, or goes on turning while the robot stands. */
function runsAway(exam: Examination, { heading, rate }: OdometrySignals): Outcome | undefined {
  const { allSlices, robot, hasGyro, gyro } = exam;
  const { speed, wheels, told } = robot;
  const dpsOf = (slice: Slice): number => peakOf([heading?.rate(slice) || 0, rate?.rate(slice) || 0]);
  const wild = allSlices.filter(
    (slice) => dpsOf(slice) > RUNAWAY_DPS || Math.abs(speed?.rate(slice) ?? 0) > RUNAWAY_M_PER_S,
  );
  const stillSigns = [
    ...(hasGyro && exam.record.resolution.isNoisy
      ? [(slice: Slice) => Math.abs(gyro.rate.rate(slice)) < MOVING_DPS]
      : []),
    ...(wheels?.name === 'the wheels'
      ? [(slice: Slice) => wheels.left.rate(slice) === 0 && wheels.right.rate(slice) === 0]
      : []),
    ...(told.speed && told.turn
      ? [(slice: Slice) => told.speed!.rate(slice) === 0 && told.turn!.rate(slice) === 0]
      : []),
  ];
  const isStanding = (slice: Slice): boolean => stillSigns.length >= 2 && stillSigns.every((isStill) => isStill(slice));
  const unbidden = allSlices.filter((slice) => dpsOf(slice) >= TURNING_DPS && isStanding(slice));
  const isWild = secondsOf(wild) >= MIN_RUNAWAY_S;
  const slices = isWild ? wild : unbidden;
  const deg = degreesIn(unbidden, dpsOf);
  if (!isWild && (deg < MIN_MISSED_DEG / 2 || secondsOf(unbidden) < 4 * MIN_RUNAWAY_S)) return undefined;
  const peakSpeed = peakOf(wild.map((slice) => speed?.rate(slice) || 0));
  const pace = peakSpeed > RUNAWAY_M_PER_S ? `${figure(peakSpeed)} m/s` : `${figure(peakOf(wild.map(dpsOf)))}°/s`;
  return raised(
    `From ${exam.at(slices[0]!.startS)} the odometry ran away for ${seconds(secondsOf(slices))}: ${isWild ? `it got to ${pace}` : `it turned ${degrees(deg)} while the robot stood`}.`,
    'Look for a count that overflows, an old speed that is summed on, or a filter that has lost its inputs.',
    { atS: [exam.rowS(slices[0]!.startS)], spans: slices },
  );
}

function byGlitches(
  exam: Examination,
  { heading, glitches: { counts, largest } }: OdometrySignals,
): Outcome | undefined {
  if (counts.leap > 0 && heading?.facts.origin === 'pose')
    return skipped('The pose was set by its program, which is no fault.');
  const own = new SpanSet(counts.leap > 0 ? (jumpsOf(exam) ?? []) : [], SAME_MOMENT_S);
  const unshared = largest.leap.filter(({ rowS }) => {
    const timeS = exam.robot.clock.timeSAt(rowS);
    return !own.touches({ startS: timeS, endS: timeS });
  });
  if (unshared.length > 0) return leaps(unshared, counts.leap - largest.leap.length + unshared.length);
  if (counts.wrap > 0) return spikes(largest.wrap, counts.wrap);
  return counts.spike >= MIN_SPIKES ? spikes(largest.spike, counts.spike) : undefined;
}

/** What the robot's program works out from its wheels is wrong in itself. */
export const odometry: RobotCheck = {
  code: 'odometry',
  about: 'odometry',
  shows: ['odometry', 'angles'],
  shownS: 10,
  needs: [],
  judge(exam) {
    const { odometry: signals, wheels } = exam.robot;
    if (!signals) return skipped("Needs an odometry's heading or turn rate.");
    const glitch = runsAway(exam, signals) ?? byGlitches(exam, signals);
    if (glitch && (glitch.status !== 'raised' || glitch.spans.length > 0)) return glitch;
    const { heading, rate, glitches } = signals;
    // With no gyro, encoders are the next best account of the turn.
    const other = exam.hasGyro ? exam.gyro.rate : wheels?.name === 'the wheels' ? wheels.turn : undefined;
    const sound = exam.sound(exam.slices, 'gyro');
    const accounts = (['heading', 'turn rate'] as const).flatMap((name) => {
      const signal = name === 'heading' ? heading : rate;
      return signal && other ? { name, signal, fit: followed(other, signal, sound) } : [];
    });
    const turns = heading && rate && followed(rate, heading, exam.slices);
    const fault = gravestOf([
      glitch,
      disagreement(turns, exam.hasGyro ? accounts : []) ?? (turns && atOdds(exam, signals)) ?? byOthers(exam, accounts),
    ]);
    const turnedDeg = degreesIn(exam.allSlices, (slice) => heading?.rate(slice) || rate?.rate(slice) || 0);
    if (fault || turnedDeg < MIN_TURN_DEG || glitches.counts.leap > 0) return fault ?? skipped(NEEDS_TURN);
    if (glitches.counts.spike > 0)
      return passed(`Its rate spiked ${times(glitches.counts.spike)}, as when a wheel slips.`);
    if (follows(turns)) return passed('It never leapt, and its rate fits its heading.');
    if (accounts.some(({ fit }) => follows(fit))) return passed('It never leapt.');
    const witness = turns?.signalDeg ? 'its own rate' : exam.hasGyro ? 'the gyro' : other && 'the wheels';
    return skipped(
      witness
        ? `It never leapt, but its turns fit ${witness} too loosely to tell. Drive slow, even turns.`
        : 'It never leapt. To check its turns, it needs a gyro, encoders, or both its heading and its rate.',
    );
  },
};
