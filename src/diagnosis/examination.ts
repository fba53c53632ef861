import { Rests } from '../gyro/rest/rests.js';
import type { GyroSample } from '../gyro/sample.js';
import type { Window } from '../gyro/windows.js';
import type { OpenQuirk } from '../roles/guessing/corrections.js';
import { greatestOf } from '../statistics.js';
import type { Evidence } from './evidence/evidence.js';
import { SLICE_S, type Slice } from './evidence/slice.js';
import { MAX_RATE_INTERVAL_S } from './evidence/slice-maker.js';
import type { Slide } from './evidence/slides.js';
import { type Audience, type Outcome, skipped, worstFirst } from './finding.js';
import { OdometryFit } from './fits/odometry-fit.js';
import { OwnFit } from './fits/own-fit.js';
import { WheelFit } from './fits/wheel-fit.js';
import { cureFirst, NEEDS_ENCODERS, NEEDS_SCALE } from './wording.js';

/** What is known of the robot apart from its samples. */
export interface GyroSetup {
  readonly audience: Audience;
  /** False where the wheels stand in for it. */
  readonly hasGyro: boolean;
  /** The fields, as a flag takes them. */
  readonly rateName: string;
  readonly otherAxisNames: readonly string[];
  readonly encoderNames: readonly (readonly string[])[];
  readonly encoderSuffix: string;
  /** Set for a gyro whose values are not degrees. */
  readonly unscaledUnit: string | undefined;
  readonly dpsPerUnit: number;
  readonly isAnalog: boolean;
  /** 1 where the user or the profile says that clockwise is positive, -1 for counterclockwise. */
  readonly statedSense: number | undefined;
  /** What the gyro's turns are held against. */
  readonly witness: 'the wheels' | 'the odometry';
  /** That is an odometry whose turn is the gyro's own. */
  readonly isWitnessCopied: boolean;
  /** The odometry is a WPILib pose, which its program sets whenever it knows better. */
  readonly isPoseSet: boolean;
  /** The gyro is a ROS Imu, which must be in rad/s and count counterclockwise. */
  readonly isOfRos: boolean;
  /** That gives speeds, which are worked out over some time and so come late. */
  readonly hasSpeeds: boolean;
  /** Whether the settings say how far a count goes, and how far apart the wheels are. */
  readonly isTravelKnown: boolean;
  readonly isTrackKnown: boolean;
  readonly isTrackOfOdometry: boolean;
  /** The flags that would say so. */
  readonly wheelLacks: readonly string[];
  /** The streams are files that were put on one clock. */
  readonly areMerged: boolean;
  readonly isFactoryMade: boolean;
  readonly trackWidthMm: number;
  /** The share by which the wheels' turn may be off. */
  readonly slipShare: number;
  readonly openQuirks: readonly OpenQuirk[];
}

export interface GyroCheck {
  readonly code: string;
  /** It can be judged on a gyro whose scale is not known. */
  readonly isUnitFree?: boolean;
  readonly needsNoGyro?: boolean;
  /** While one of these is raised, this check would only report its effects. */
  readonly explainedBy?: readonly GyroCheck[];
  /** A fault that lasts has no moment of its own. It shows in the fastest turn, unless it shows at rest. */
  readonly showsAtRest?: boolean;
  judge(exam: Examination): Outcome;
}

/** The latest turns, by which a cured fault is told from one that lasts. */
const LATEST_TURN_DEG = 120;
/** An odometry that leaps more often than this loses too much of its turns. */
const MAX_WITNESS_LEAPS = 5;
const MIN_ROS_SLIDE_SHARE = 0.25;

/** Of the longest stretch in which these follow on from each other. */
function middleOfLongest(windows: readonly Window[]): number | undefined {
  const stretches: { startS: number; endS: number }[] = [];
  for (const { startS, endS } of windows) {
    const last = stretches.at(-1);
    if (last && startS - last.endS < endS - startS) last.endS = endS;
    else stretches.push({ startS, endS });
  }
  const longest = greatestOf(stretches, ({ startS, endS }) => endS - startS);
  return longest && (longest.startS + longest.endS) / 2;
}

/** The fits, which take milliseconds, and so are kept until there are new slices. */
export class Fits {
  readonly wheels: WheelFit | undefined;
  /** Undefined also where the rate is too sparse to be summed. */
  readonly own: OwnFit | undefined;
  readonly odometry: OdometryFit | undefined;
  /** How it differs from a gyro that is the one to believe: far too small, or by no steady ratio. */
  readonly odometryFault: 'faint' | 'unrelated' | undefined;
  private cachedLatest: WheelFit | undefined;
  private readonly last: GyroSample;

  constructor({ slices: { slices }, last, hasHadWheels, hasHadOwnAngle, odometry }: Evidence, setup: GyroSetup) {
    this.last = last;
    this.odometry = last.hasOdometry ? new OdometryFit(slices) : undefined;
    const hasBoth = hasHadOwnAngle && !last.isRateOfAngle && last.intervalS <= MAX_RATE_INTERVAL_S;
    this.own = hasBoth ? new OwnFit(slices) : undefined;
    // Elsewhere the gyro's unit and axis are guesses, and so the likelier fault.
    this.odometryFault = setup.isOfRos ? this.odometry?.faultAgainst(this.own?.axialTurns) : undefined;
    // An odometry that is at odds with itself is no witness.
    const isFaulty = this.odometry?.isOff || this.odometryFault || odometry.counts.leap > MAX_WITNESS_LEAPS;
    const isTrusted = setup.witness === 'the wheels' || !(isFaulty || setup.isWitnessCopied);
    this.wheels = hasHadWheels && isTrusted ? new WheelFit(slices, last.degPerCount, last.biasDps) : undefined;
  }

  /** The fit of the latest turns alone, if there were more before them. */
  get latestWheels(): WheelFit | undefined {
    const { wheels } = this;
    if (!wheels || this.cachedLatest) return this.cachedLatest;
    let deg = 0;
    const from = wheels.all.findLastIndex((slice) => {
      if (wheels.isTurning(slice)) deg += Math.abs(slice.turnDps) * SLICE_S;
      return deg >= LATEST_TURN_DEG;
    });
    if (!wheels.all.slice(0, Math.max(0, from)).some((slice) => wheels.isTurning(slice))) return undefined;
    this.cachedLatest = new WheelFit(
      wheels.all.filter(({ wheelDps }, at) => at >= from || wheelDps === 0),
      this.last.degPerCount,
      this.last.biasDps,
    );
    return this.cachedLatest;
  }
}

/** One judging of a run's evidence. Checks ask it for each other's outcomes, so that one cause gives one finding. */
export class Examination {
  private readonly outcomes = new Map<GyroCheck, Outcome>();
  private cachedRests: Rests | undefined;

  constructor(
    readonly evidence: Evidence,
    readonly fits: Fits,
    readonly setup: GyroSetup,
    /** While one of these lasts, the readings mean nothing. */
    private readonly rootChecks: readonly GyroCheck[],
  ) {}

  get last(): GyroSample {
    return this.evidence.last;
  }

  /** The reading's resolution; 0 until it has changed. */
  get stepDps(): number {
    const { step } = this.evidence.resolution;
    return Number.isFinite(step) ? step * Math.abs(this.setup.dpsPerUnit) : 0;
  }

  /** The furthest that the rate has got from its bias, spikes aside. */
  get peakDps(): number {
    return Math.max(...this.evidence.tops.map(({ height }) => height)) * Math.abs(this.setup.dpsPerUnit);
  }

  get areWheelsKnown(): boolean {
    return this.setup.isTravelKnown && this.setup.isTrackKnown;
  }

  /** In ROS an orientation may follow a compass by design, so only a slide that undoes much of a turn counts. */
  get slides(): readonly Slide[] {
    const leastShare = this.setup.isOfRos ? MIN_ROS_SLIDE_SHARE : 0;
    return this.evidence.slides.slides.filter(({ backDeg, turnDeg }) => backDeg >= leastShare * turnDeg);
  }

  get rests(): Rests {
    this.cachedRests ??= new Rests(this.evidence.rests.windows, this.last, this.stepDps, this.setup);
    return this.cachedRests;
  }

  outcomeOf(check: GyroCheck): Outcome {
    const outcome = this.outcomes.get(check) ?? this.judge(check);
    this.outcomes.set(check, outcome);
    return outcome;
  }

  isRaised(check: GyroCheck): boolean {
    return this.outcomeOf(check).status === 'raised';
  }

  isCurrent(check: GyroCheck): boolean {
    const outcome = this.outcomeOf(check);
    return outcome.status === 'raised' && outcome.current;
  }

  /** For a check that has no wheels to go by. */
  get needsWheels(): Outcome {
    if (this.setup.isWitnessCopied) return skipped('Needs encoders: the odometry only copies the gyro.');
    const isUntrusted = this.evidence.hasHadWheels && !this.fits.wheels;
    return skipped(isUntrusted ? cureFirst('odometry') : NEEDS_ENCODERS);
  }

  /** Whether something at this time has cost the angle that is shown now. */
  isSinceReset(timeS: number): { current: boolean } {
    return { current: timeS > this.evidence.resetS };
  }

  /** The rows' times of these, the largest first. */
  moments<Item>(items: readonly Item[], sizeAndTime: (item: Item) => [size: number, timeS: number]): number[] {
    return worstFirst(items, sizeAndTime).map((timeS) => this.evidence.rowTimes.at(timeS));
  }

  private judge(check: GyroCheck): Outcome {
    if (this.evidence.sampleCount === 0) return skipped('Needs gyro data.');
    if (!this.setup.hasGyro && !check.needsNoGyro) return skipped('Needs a gyro.');
    const place = this.rootChecks.indexOf(check);
    const root = this.rootChecks.slice(0, place < 0 ? undefined : place).find((each) => this.isCurrent(each));
    if (root) return skipped(cureFirst(root.code));
    if (this.setup.unscaledUnit !== undefined && !check.isUnitFree) return skipped(NEEDS_SCALE);
    const cause = check.explainedBy?.find((other) => this.isRaised(other));
    if (cause) return skipped(cureFirst(cause.code));
    const outcome = check.judge(this);
    const lacksMoment = outcome.status === 'raised' && outcome.atS.length === 0;
    return lacksMoment ? { ...outcome, atS: [this.evidence.rowTimes.at(this.plainestS(check))] } : outcome;
  }

  private plainestS({ showsAtRest }: GyroCheck): number {
    const rest = showsAtRest ? middleOfLongest(this.rests.wandering) : undefined;
    const paceOf = (slice: Slice): number => Math.abs(slice.gyroDps()) + (Math.abs(slice.turnDps) || 0);
    return rest ?? greatestOf(this.evidence.slices.slices, paceOf)?.timeS ?? 0;
  }
}
