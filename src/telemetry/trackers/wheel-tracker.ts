import { Pose } from '../../gyro/pose.js';
import type { GyroSample } from '../../gyro/sample.js';
import type { Wheels } from '../../gyro/sensor.js';
import { DEFAULT_WHEELS, metresPerCount, wheelTurnDeg } from '../../gyro/sensor.js';
import type { BoundRoles } from '../../roles/binding.js';
import { GYRO_ROLES, WHEEL_ROLES } from '../../roles/role.js';
import type { PacketUpdate } from '../packet-update.js';
import { Encoder } from './encoder.js';
import { RotationFinder } from './rotation.js';

/** A gyro that has been silent for this long no longer steers the map. */
const GYRO_PATIENCE_S = 3;
/** A longer "count" is a wheel's turn or radian. Samples then count finer steps, so that one step is next to no motion. */
const MAX_COUNT_M = 0.02;
const FINE_STEP_M = 0.001;
/** Wheels on another stream than the gyro's count only while their last packet is this near, or three intervals. */
const MAX_APART_S = 0.3;
const MAX_INTERVAL_S = 1;
const INTERVAL_DECAY = 0.9;

/** Encoder counts, and the path that they make with the gyro. */
export class WheelTracker {
  readonly left = new Encoder();
  readonly right = new Encoder();
  readonly pose = new Pose();
  geometry: Wheels = DEFAULT_WHEELS;
  /** When the last counts came; NaN before any. */
  lastS = Number.NaN;
  #statedSense: number | undefined;
  #rotationFinder = new RotationFinder();
  /** Since the angle was last reset. The wheels' is clockwise. */
  #gyroTurnDeg = 0;
  #wheelTurnDeg = 0;
  #gyroSteersUntilS = -Infinity;
  #metresPerCount = 0;
  #degPerCount = 0;
  #stepsPerCount = 1;
  /** An encoder is on another stream than the gyro, so either can fall silent alone. */
  #isApart = false;
  #wasNear = false;
  #intervalS = 0;

  get isSteeredByGyro(): boolean {
    return this.#gyroSteersUntilS > (this.lastS || 0);
  }

  /** Whether the gyro counts counterclockwise: as stated, or else as the wheels show. */
  get isCounterclockwise(): boolean {
    return (this.#statedSense ?? this.#rotationFinder.sense) === -1;
  }

  /** Returns whether an encoder is now read in another way. */
  bind({ bindings, statedSense }: BoundRoles, geometry: Wheels): boolean {
    this.geometry = geometry;
    this.#metresPerCount = metresPerCount(geometry);
    this.#degPerCount = wheelTurnDeg(geometry, 1, 0);
    this.#stepsPerCount = this.#metresPerCount > MAX_COUNT_M ? this.#metresPerCount / FINE_STEP_M : 1;
    this.#statedSense = statedSense;
    const origins = [...GYRO_ROLES, ...WHEEL_ROLES].flatMap((name) => bindings[name]?.channel.catalog.origin ?? []);
    this.#isApart = new Set(origins).size > 1;
    const isLeftNew = this.left.bind(bindings.leftEncoder, this.#metresPerCount);
    const isNew = this.right.bind(bindings.rightEncoder, this.#metresPerCount) || isLeftNew;
    if (isNew) this.forgetGyro();
    return isNew;
  }

  /** What the wheels have shown of the gyro no longer holds. */
  forgetGyro(): void {
    this.#rotationFinder = new RotationFinder();
    this.angleReset();
  }

  angleReset(): void {
    this.#gyroTurnDeg = this.#wheelTurnDeg = 0;
  }

  /** Takes the roles of a packet. */
  read(update: PacketUpdate): void {
    update.leftCounts = this.left.read(update.timeS);
    update.rightCounts = this.right.read(update.timeS);
    if (!Number.isNaN(update.leftCounts) || !Number.isNaN(update.rightCounts)) this.#move(update);
  }

  #move(update: PacketUpdate): void {
    const { timeS } = update;
    const leftCounts = update.leftCounts || 0;
    const rightCounts = update.rightCounts || 0;
    if (this.#isApart === true) this.#noteInterval(timeS - this.lastS || 0);
    this.lastS = timeS;
    const turnDeg = timeS < this.#gyroSteersUntilS ? 0 : (leftCounts - rightCounts) * this.#degPerCount;
    this.pose.move(((leftCounts + rightCounts) / 2) * this.#metresPerCount, turnDeg);
  }

  /** Gives a gyro sample what the wheels did since the last one. */
  addMotionTo(sample: GyroSample): void {
    const { left, right } = this;
    sample.hasWheels = !Number.isNaN(left.lastTotal + right.lastTotal);
    if (this.#isApart === true) sample.hasWheels = this.#keepsUpWith(sample) && sample.hasWheels;
    sample.leftCounts = left.sinceGyroCounts * this.#stepsPerCount;
    sample.rightCounts = right.sinceGyroCounts * this.#stepsPerCount;
    sample.degPerCount = this.#degPerCount / this.#stepsPerCount;
    if (sample.hasWheels === true && sample.isAfterBreak === false) {
      const wheelDeg = (left.sinceGyroCounts - right.sinceGyroCounts) * this.#degPerCount;
      this.#gyroTurnDeg += sample.turnDeg;
      this.#wheelTurnDeg += wheelDeg;
      if (this.#statedSense === undefined) this.#rotationFinder.add(sample.turnDeg, wheelDeg, sample.intervalS);
    }
    sample.clockwiseSign = this.#statedSense ?? this.#rotationFinder.sense ?? 1;
    sample.wheelAngleDeg = sample.angleDeg - this.#gyroTurnDeg + sample.clockwiseSign * this.#wheelTurnDeg;
    left.sinceGyroCounts = right.sinceGyroCounts = 0;
  }

  #noteInterval(intervalS: number): void {
    this.#intervalS = Math.max(Math.min(intervalS, MAX_INTERVAL_S), INTERVAL_DECAY * this.#intervalS);
  }

  /** Counts that built up while either was silent belong to no sample, and are dropped. */
  #keepsUpWith({ rowS, isAfterBreak }: GyroSample): boolean {
    const wasNear = this.#wasNear;
    this.#wasNear = Math.abs(rowS - this.lastS) <= Math.max(MAX_APART_S, 3 * this.#intervalS);
    if (wasNear && this.#wasNear && !isAfterBreak) return true;
    this.left.sinceGyroCounts = this.right.sinceGyroCounts = 0;
    return false;
  }

  /** Turns the map's heading by the gyro, unless that is frozen or not calibrated and so a worse guide than the wheels. */
  steerBy(sample: GyroSample, { timeS }: PacketUpdate): void {
    const isFit = sample.isUnscaled === false && sample.frozen === false && sample.calibrated !== false;
    if (isFit && timeS < this.#gyroSteersUntilS) this.pose.move(0, sample.turnDeg * sample.clockwiseSign);
    this.#gyroSteersUntilS = isFit ? timeS + GYRO_PATIENCE_S : -Infinity;
  }

  /** Totals may start over. */
  interrupt(): void {
    this.left.lastTotal = this.right.lastTotal = Number.NaN;
  }
}
