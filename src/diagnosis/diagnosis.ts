import { type Drive, NO_STUDY } from '../drive/study.js';
import { followSeries, follows, POOR_MATCH, TURNING_DPS } from '../fits/following.js';
import { isNext, noiseOf } from '../fits/window.js';
import type { Slice } from '../signals/signal.js';
import { SLICE_S } from '../signals/signal.js';
import type { Span } from '../signals/spans.js';
import { lengthOf, SpanSet, spanOf, THROUGHOUT } from '../signals/spans.js';
import { greatestOf, groupsOf, runsOf } from '../statistics.js';
import { withCaveats } from './caveats.js';
import { gainIn, scale } from './checks/scale.js';
import { wheelSize } from './checks/wheel-size.js';
import type { RobotCheck, Source } from './examination.js';
import { Examination } from './examination.js';
import type { Check, Outcome, When } from './finding.js';
import { checkOf, lacking, NEEDS_SCALE, skipped } from './finding.js';
import { EXPLANATIONS, MISREADS, ROBOT_CHECKS } from './kinds.js';
import { measureDrift } from './measures/drift.js';
import { evenWheelsOf, type Geometry, geometryOf } from './measures/geometry.js';
import { degreesIn } from './measures/wheel-fit.js';
import type { Robot } from './robot.js';
import { areSized } from './robot.js';

export interface Diagnosis {
  /** Worst first. */
  readonly checks: readonly Check[];
  /** The readings are not the sensor's, so no figure of theirs means anything. */
  readonly isMisread: boolean;
  /** Over the latest rests. The drift lapses with the bias that it was measured under. */
  readonly noiseDps: number | undefined;
  readonly driftDegPerMin: number | undefined;
  readonly driftErrorDegPerMin: number | undefined;
  /** How far the gyro turns for each degree of another sensor, if one has shown that. */
  readonly scale: { readonly factor: number; readonly error: number; readonly against: string } | undefined;
  /** Where it is not stated, and the wheels show it: 1 where the angle that is shown counts clockwise, else -1. */
  readonly sense: number | undefined;
  readonly geometry: Geometry;
  readonly drive: Drive;
  /** By the gyro, whichever way. */
  readonly turnedDeg: number;
}

/** A fault's effects reach this far beyond it, as when a heading catches up after a stall. */
const AFTERMATH_S = 0.2;
const MIN_SENSE_DEG = 20;
const NOISE_WINDOWS = 60;

interface Cause {
  readonly cause: RobotCheck;
  readonly source: Source;
  readonly spans: readonly Span[];
}

/** Judges each check once, after those whose faults could explain it. */
class Judge {
  readonly exam: Examination;
  readonly #outcomes = new Map<RobotCheck, Outcome>();

  constructor(robot: Robot, drive: Drive) {
    const gainOf = (): number => (this.outcomeOf(scale).status === 'raised' ? gainIn(this.examFor(scale)) : 1);
    this.exam = new Examination(robot, drive, gainOf);
  }

  outcomeOf(check: RobotCheck): Outcome {
    const outcome = this.#outcomes.get(check) ?? this.#judge(check);
    this.#outcomes.set(check, outcome);
    return outcome;
  }

  /** As the user gets it: a fault that rests on a doubtful guess is only a question. */
  toldOf(check: RobotCheck): Outcome {
    return withCaveats(this.outcomeOf(check), check, this.exam);
  }

  examFor(check: RobotCheck): Examination {
    const bySource = [...groupsOf(this.#causesOf(check), ({ source }) => source)];
    return this.exam.without(
      Object.fromEntries(
        bySource.map(([source, causes]) => [
          source,
          new SpanSet(
            causes.flatMap(({ spans }) => spans),
            AFTERMATH_S,
          ),
        ]),
      ),
    );
  }

  #causesOf(check: RobotCheck): Cause[] {
    return EXPLANATIONS.flatMap(([cause, source, misleads]) => {
      const spans = misleads.includes(check) ? this.outcomeOf(cause).spans : undefined;
      if (!spans) return [];
      // Where the gyro was spoilt in most of the turning, what is left are only the turns' edges.
      const isAll = source === 'gyro' && check.showsIn === 'turns' && this.#isInTheWay({ cause, source, spans }, check);
      return { cause, source, spans: isAll ? [THROUGHOUT] : spans };
    });
  }

  #judge(check: RobotCheck): Outcome {
    const { robot, hasGyro, gyro } = this.exam;
    if (!hasGyro && check.needs.includes('gyro'))
      return skipped(robot.lacksGyro ? 'Needs a gyro.' : 'Needs gyro data.');
    if (this.exam.drive.need && check.needs.includes('drive')) return skipped(this.exam.drive.need);
    if (!this.exam.drive.hasWishes && check.needs.includes('wishes')) return lacking('Needs setpoints or commands.');
    const causes = this.#causesOf(check);
    const lasting = causes.find(
      ({ source, spans }) => spans.includes(THROUGHOUT) && check.needs.some((need) => need === source),
    );
    if (lasting) return this.#waitFor(lasting);
    if (gyro.unscaledUnit !== undefined && check.needs.includes('scale')) return skipped(NEEDS_SCALE);
    const outcome = check.judge(this.examFor(check));
    if (outcome.status === 'raised') {
      const plainest = outcome.atS.length > 0 ? outcome : this.#plainest(check);
      return { ...outcome, atS: plainest.atS, window: outcome.window ?? plainest.window };
    }
    const blamed = outcome.status === 'skipped' && causes.find((cause) => this.#isInTheWay(cause, check));
    return blamed ? this.#waitFor(blamed) : outcome;
  }

  #waitFor({ cause }: Cause): Outcome {
    const isFinding = this.toldOf(cause).status === 'raised';
    return skipped(isFinding ? `Cure ${cause.code} first.` : `The question on ${cause.code} comes first.`);
  }

  /** The fault has taken most of the time that the check could have used. */
  #isInTheWay({ source, spans }: Cause, { showsIn }: RobotCheck): boolean {
    const { exam } = this;
    const showsAtRest = showsIn === 'rests';
    if (source === 'drive') return spans.length > 0;
    if (source === 'odometry' && exam.robot.wheels?.name !== 'the odometry') return false;
    const isOfGyro = source === 'gyro' || source === 'quiet' || (source === 'angle' && exam.last.isAngleReported);
    if (showsAtRest && !isOfGyro) return false;
    const useful: readonly Span[] = showsAtRest
      ? exam.standing
      : exam.slices.filter((slice) => this.#paceOf(slice) >= TURNING_DPS);
    return spans.includes(THROUGHOUT) || new SpanSet(spans).outside(useful).length < useful.length / 2;
  }

  #paceOf(slice: Slice): number {
    const { gyro, wheels } = this.exam.robot;
    return (Math.abs(gyro.rate.rate(slice)) || 0) + Math.abs(wheels?.turn.rate(slice) || 0);
  }

  /** For a fault that lasts: the longest rest, or else the fastest turn. */
  #plainest({ showsIn, shownS }: RobotCheck): Pick<When, 'atS' | 'window'> {
    const { exam } = this;
    const rest = showsIn === 'rests' && greatestOf(runsOf(exam.rests.windows, isNext).map(spanOf), lengthOf);
    if (!rest) return { atS: [exam.rowS(greatestOf(exam.slices, (slice) => this.#paceOf(slice))?.startS ?? 0)] };
    const [middleS, halfS] = [(rest.startS + rest.endS) / 2, Math.min(shownS, lengthOf(rest)) / 2];
    return {
      atS: [exam.rowS(middleS)],
      window: { startS: exam.rowS(middleS - halfS), endS: exam.rowS(middleS + halfS) },
    };
  }
}

function scaleOf(exam: Examination): Diagnosis['scale'] {
  const { own } = exam;
  const wheels = exam.wheels && evenWheelsOf(exam, exam.wheels).even;
  const isByWheels = wheels && areSized(wheels.wheels) && follows(wheels.turns);
  const turns = isByWheels ? wheels.turns : own?.axialTurns;
  const against = isByWheels ? wheels.wheels.name : 'its own angle';
  return turns && follows(turns) ? { factor: Math.abs(turns.factor), error: turns.factorError, against } : undefined;
}

function senseOf({ wheels, gyro, hasGyro, robot }: Examination): number | undefined {
  if (!wheels || !hasGyro || robot.statedSense !== undefined) return undefined;
  const [turns, shown] = [
    wheels.all.map(({ turnDps }) => turnDps),
    wheels.all.map((slice) => gyro.shown.rateLater(slice, wheels.delay.ticks)),
  ];
  const fit = followSeries(turns, shown, SLICE_S);
  return fit && fit.match >= POOR_MATCH && fit.referenceDeg >= MIN_SENSE_DEG ? Math.sign(fit.factor) : undefined;
}

/** The diagnosis's `sense`, for a fraction of its work. */
export function senseShownBy(robot: Robot): number | undefined {
  return senseOf(new Examination(robot, NO_STUDY, () => 1));
}

export function diagnose(robot: Robot, drive: Drive): Diagnosis {
  const judge = new Judge(robot, drive);
  const { exam } = judge;
  const isMisread = MISREADS.map((check) => judge.outcomeOf(check)).some(
    (each) => each.status === 'raised' && each.current,
  );
  const hasFigures = robot.gyro.unscaledUnit === undefined && exam.hasGyro && !isMisread;
  const rests = hasFigures ? exam.rests.atOneLevel(exam.rests.windows).slice(-NOISE_WINDOWS) : [];
  const drift = hasFigures ? measureDrift(exam)?.latest : undefined;
  const run = { startS: Math.max(0, exam.rowS(0)), endS: exam.rowS(robot.clock.timeS) };
  return {
    checks: ROBOT_CHECKS.map((check) => checkOf(judge.toldOf(check), check, run, (timeS) => exam.rowS(timeS))),
    isMisread,
    drive,
    noiseDps: rests.length > 0 ? noiseOf(rests) : undefined,
    driftDegPerMin: drift && 60 * drift.dps,
    driftErrorDegPerMin: drift && 60 * drift.errorDps,
    sense: senseOf(exam),
    scale: hasFigures ? scaleOf(exam) : undefined,
    geometry: geometryOf(hasFigures ? judge.examFor(wheelSize) : undefined),
    turnedDeg: degreesIn(exam.allSlices, (slice) => robot.gyro.rate.rate(slice) || 0),
  };
}
