import { Pose } from '../../gyro/pose.js';
import type { GyroSample } from '../../gyro/sample.js';
import { WHEEL_COUNTS, WheelScale, type WheelSizes } from '../../gyro/wheels.js';
import type { Channel } from '../../protocol/values.js';
import type { BoundRoles } from '../../roles/binding.js';
import { GYRO_ROLES, ODOMETRY_ROLES, WHEEL_ROLES } from '../../roles/role.js';
import type { PacketUpdate } from '../packet-update.js';
import { WheelSide } from './encoder.js';
import { Odometry } from './odometry.js';
import { RotationFinder } from './rotation.js';

/** A gyro that has been silent for this long no longer steers the map. */
const GYRO_PATIENCE_S = 3;
/** A longer "count" is a wheel's turn or radian. Samples then count finer steps, so that one step is next to no motion. */
const MAX_COUNT_M = 0.02;
const FINE_STEP_M = 0.001;
/** Wheels on another stream than the gyro's count only while their last packet is this near, or three intervals. */
const MAX_APART_S = 0.3;
const MAX_PACE = 20;
const MAX_INTERVAL_S = 1;
const INTERVAL_DECAY = 0.9;
/** An odometry is given to samples as two wheels with these counts. Its way only has to show that the robot drives. */
const ODOMETRY_DEG_PER_COUNT = 0.1;
const ODOMETRY_COUNTS_PER_M = 250;
/** A satellite receiver's speed wanders by less than this at rest. */
const MIN_MOVING_M_PER_S = 0.15;

/** What can fall silent by itself: a stream, or a topic, unless silence only means that it has not changed. */
function senderOf({ catalog, topic }: Channel): object {
  return topic && topic.encoding !== 'wpilog' ? topic : catalog.origin;
}

/** What the wheels say of the robot's motion, by their encoders or else by its odometry, and the path that makes. */
export class WheelTracker {
  readonly left = new WheelSide();
  readonly right = new WheelSide();
  readonly pose = new Pose();
  /** Undefined for a robot that sends neither an odometry nor its speed. */
  odometry: Odometry | undefined;
  sizes: WheelSizes = {};
  scale = new WheelScale(WHEEL_COUNTS, {});
  /** When the last of their values came; NaN before any. */
  lastS = Number.NaN;
  /** Clockwise, in the packet being read; NaN where it had no wheel's value. */
  turnDeg = Number.NaN;
  #statedSense: number | undefined;
  #rotationFinder = new RotationFinder();
  /** Since the angle was last reset. The wheels' is clockwise. */
  #gyroTurnDeg = 0;
  #wheelTurnDeg = 0;
  #gyroSteersUntilS = -Infinity;
  #steeredSign = 1;
  #degPerCount = 0;
  #stepsPerCount = 1;
  /** They are on another stream than the gyro, so either can fall silent alone. */
  #isApart = false;
  #isOnOtherStream = false;
  #wasNear = false;
  #intervalS = 0;

  get hasEncoders(): boolean {
    return this.left.hasCome || this.right.hasCome;
  }

  get isByOdometry(): boolean {
    const { odometry } = this;
    return odometry?.hasTurn === true && !this.hasEncoders;
  }

  /** Whether their turn can be given in degrees, and their way in metres. */
  get isTurnKnown(): boolean {
    return this.isByOdometry || this.scale.lacks.length === 0;
  }

  get isTravelKnown(): boolean {
    return this.isByOdometry ? this.odometry!.hasSpeed : this.scale.isTravelKnown;
  }

  get isSteeredByGyro(): boolean {
    return this.#gyroSteersUntilS > (this.lastS || 0);
  }

  /** 1 where the gyro is meant to count clockwise, else -1. It is meant to count as an odometry does. */
  get statedSense(): number | undefined {
    return this.#statedSense ?? (this.isByOdometry ? -1 : undefined);
  }

  /** Whether the gyro counts counterclockwise: as stated, or else as the wheels show. */
  get isCounterclockwise(): boolean {
    return (this.statedSense ?? this.#rotationFinder.sense) === -1;
  }

  /** Returns whether their turn is now read in another way. */
  bind({ bindings, statedSense, sizes }: BoundRoles): boolean {
    const encoder = bindings.leftEncoder ?? bindings.rightEncoder;
    const scale = new WheelScale(encoder?.wheelUnit ?? WHEEL_COUNTS, sizes, encoder?.topSpeed);
    const isResized = scale.degPerCount * scale.metresPerValue !== this.#degPerCount * this.scale.metresPerValue;
    this.sizes = sizes;
    this.scale = scale;
    this.#degPerCount = scale.degPerCount;
    this.#stepsPerCount = scale.metresPerCount > MAX_COUNT_M ? scale.metresPerCount / FINE_STEP_M : 1;
    this.#statedSense = statedSense;
    const names = [...GYRO_ROLES, ...(encoder ? WHEEL_ROLES : ODOMETRY_ROLES)];
    const channels = names.flatMap((name) => bindings[name]?.channel ?? []);
    this.#isApart = new Set(channels.map(senderOf)).size > 1;
    this.#isOnOtherStream = new Set(channels.map(({ catalog }) => catalog)).size > 1;
    const hasOdometry = bindings.forwardSpeed || ODOMETRY_ROLES.some((name) => bindings[name]);
    const odometry = this.odometry ?? new Odometry();
    const news = [
      isResized && encoder,
      odometry.bind(bindings) && !this.hasEncoders,
      this.left.bind(bindings.leftEncoder, scale),
      this.right.bind(bindings.rightEncoder, scale),
    ];
    this.odometry = hasOdometry ? odometry : undefined;
    if (news.some(Boolean)) this.forgetGyro();
    return news.some(Boolean);
  }

  /** What the wheels have shown of the gyro no longer holds. */
  forgetGyro(): void {
    this.#rotationFinder = new RotationFinder();
    this.angleReset();
  }

  angleReset(): void {
    this.#gyroTurnDeg = this.#wheelTurnDeg = 0;
  }

  /** Takes the roles of a packet. `countedS` is the time by the gyro's samples, where their rate is stated. */
  read(update: PacketUpdate, countedS: number | undefined): void {
    const { left, right } = this;
    const { timeS } = update;
    const stampS = countedS === undefined || this.#isApart === true ? timeS : countedS;
    const leftCounts = left.read(timeS, stampS);
    const rightCounts = right.read(timeS, stampS);
    update.leftMotion = Number.isNaN(leftCounts) ? Number.NaN : left.motion;
    update.rightMotion = Number.isNaN(rightCounts) ? Number.NaN : right.motion;
    this.turnDeg = Number.NaN;
    if (!Number.isNaN(leftCounts) || !Number.isNaN(rightCounts)) this.#move(leftCounts || 0, rightCounts || 0, timeS);
    if (this.odometry !== undefined) this.#readOdometry(this.odometry, timeS, stampS);
  }

  #move(leftCounts: number, rightCounts: number, timeS: number): void {
    const forwardM = ((leftCounts + rightCounts) / 2) * this.scale.metresPerCount;
    this.#go(forwardM, (leftCounts - rightCounts) * this.#degPerCount, timeS);
  }

  #readOdometry(odometry: Odometry, timeS: number, stampS: number): void {
    odometry.read(timeS, stampS);
    if (!this.isByOdometry || (Number.isNaN(odometry.turnDeg) && Number.isNaN(odometry.forwardM))) return;
    const turnDeg = this.statedSense! * (odometry.turnDeg || 0);
    const forwardM = odometry.forwardM || 0;
    this.left.sinceGyroCounts += forwardM * ODOMETRY_COUNTS_PER_M + turnDeg / ODOMETRY_DEG_PER_COUNT / 2;
    this.right.sinceGyroCounts += forwardM * ODOMETRY_COUNTS_PER_M - turnDeg / ODOMETRY_DEG_PER_COUNT / 2;
    this.#go(forwardM, turnDeg, timeS);
  }

  #go(forwardM: number, turnDeg: number, timeS: number): void {
    if (this.#isApart === true) this.#noteInterval(timeS - this.lastS || 0);
    this.lastS = timeS;
    this.turnDeg = turnDeg;
    // Before the gyro's first sample, a turn of unknown size would set the whole path askew.
    const isSteering = timeS >= this.#gyroSteersUntilS && this.isTurnKnown;
    this.pose.move(forwardM, isSteering ? turnDeg : 0);
  }

  /** Gives a gyro sample what the wheels did since the last one. */
  addMotionTo(sample: GyroSample): void {
    const { left, right, odometry } = this;
    const isByOdometry = odometry !== undefined && this.isByOdometry;
    const stepsPerCount = isByOdometry ? 1 : this.#stepsPerCount;
    const degPerCount = isByOdometry ? ODOMETRY_DEG_PER_COUNT : this.#degPerCount;
    const statedSense = this.statedSense;
    sample.hasWheels = isByOdometry || (left.hasCome && right.hasCome);
    if (this.#isApart === true) sample.hasWheels = this.#keepsUpWith(sample) && sample.hasWheels;
    sample.showsTravel = sample.hasWheels && (!isByOdometry || odometry.hasSpeed);
    sample.leftCounts = left.sinceGyroCounts * stepsPerCount;
    sample.rightCounts = right.sinceGyroCounts * stepsPerCount;
    sample.degPerCount = degPerCount / stepsPerCount;
    if (sample.hasWheels === true && sample.isAfterBreak === false) {
      const wheelDeg = (left.sinceGyroCounts - right.sinceGyroCounts) * degPerCount;
      this.#gyroTurnDeg += sample.turnDeg;
      this.#wheelTurnDeg += wheelDeg;
      if (statedSense === undefined) this.#rotationFinder.add(sample.turnDeg, wheelDeg, sample.intervalS);
    }
    sample.clockwiseSign = statedSense ?? this.#rotationFinder.sense ?? 1;
    sample.wheelAngleDeg = sample.angleDeg - this.#gyroTurnDeg + sample.clockwiseSign * this.#wheelTurnDeg;
    left.sinceGyroCounts = right.sinceGyroCounts = 0;
    sample.isMoving = odometry !== undefined && Math.abs(odometry.speedMPerS) > MIN_MOVING_M_PER_S;
    if (odometry?.hasTurn === true || sample.hasOdometry === true)
      this.#addOdometryTo(sample, odometry ?? new Odometry());
  }

  #addOdometryTo(sample: GyroSample, odometry: Odometry): void {
    const { heading, rate } = odometry;
    sample.hasOdometry = odometry.hasTurn;
    sample.odometryHeadingDeg = odometry.hasHeading ? heading.sinceGyroDeg : Number.NaN;
    sample.odometryRateDeg = odometry.hasRate ? rate.sinceGyroDeg : Number.NaN;
    heading.sinceGyroDeg = rate.sinceGyroDeg = 0;
    const glitch = odometry.takeGlitch();
    const wrapped = glitch && [...this.left.encoders, ...this.right.encoders].find((e) => e.wrappedS === glitch.rowS);
    sample.odometryGlitch = wrapped ? { ...glitch, countSpan: wrapped.wrappedSpan } : glitch;
  }

  #noteInterval(intervalS: number): void {
    this.#intervalS = Math.max(Math.min(intervalS, MAX_INTERVAL_S), INTERVAL_DECAY * this.#intervalS);
  }

  /** Counts that built up while either was silent belong to no sample, and are dropped. */
  #keepsUpWith({ rowS, timeS, isAfterBreak }: GyroSample): boolean {
    const wasNear = this.#wasNear;
    // Two files that are piped in at once come too fast for their arrival to pair them.
    const isRushed = this.#isOnOtherStream && timeS > MAX_PACE * rowS + 1;
    this.#wasNear = !isRushed && Math.abs(rowS - this.lastS) <= Math.max(MAX_APART_S, 3 * this.#intervalS);
    if (wasNear && this.#wasNear && !isAfterBreak) return true;
    this.left.sinceGyroCounts = this.right.sinceGyroCounts = 0;
    return false;
  }

  /** Turns the map's heading by the gyro, unless that is frozen or not calibrated and so a worse guide than the wheels. */
  steerBy(sample: GyroSample, { timeS }: PacketUpdate): void {
    const isBetter = (sample.frozen === false && sample.calibrated !== false) || !this.isTurnKnown;
    const isFit = sample.isUnscaled === false && isBetter;
    const isSteering = isFit && timeS < this.#gyroSteersUntilS;
    // The path so far was drawn with a sense that the wheels have now shown to be wrong.
    if (isSteering && sample.clockwiseSign !== this.#steeredSign && this.statedSense === undefined) this.pose.mirror();
    if (isSteering) this.pose.move(0, sample.turnDeg * sample.clockwiseSign);
    this.#steeredSign = sample.clockwiseSign;
    this.#gyroSteersUntilS = isFit ? timeS + GYRO_PATIENCE_S : -Infinity;
  }

  /** Totals may start over. */
  interrupt(): void {
    for (const encoder of [...this.left.encoders, ...this.right.encoders]) encoder.interrupt();
    this.odometry?.interrupt();
  }
}
