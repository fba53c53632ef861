import { RateIntegrator } from '../../gyro/integrator.js';
import { GyroSample } from '../../gyro/sample.js';
import { NEUTRAL_FACTOR } from '../../gyro/sensor.js';
import type { Rescaling } from '../../gyro/windows.js';
import type { GyroAdjustment } from '../../link/stream.js';
import { type Binding, type Bindings, type BoundRoles, readTheSame } from '../../roles/binding.js';
import type { GyroOptions } from '../../roles/options.js';
import { ARRIVAL_TOLERANCE_S, CLOCK_TOLERANCE_S } from '../../signals/stamp-clock.js';
import type { PacketUpdate } from '../packet-update.js';
import { keepsFields, rescalingBetween } from './gyro-change.js';
import { GyroReading } from './gyro-reading.js';
import { OtherSensors } from './other-sensors.js';
import { ReportedAngle } from './reported-angle.js';

const PEAK_HOLD_S = 5;

/** The gyro's state, as the device reports it or, where it does not, as worked out here. */
export class GyroTracker {
  readonly sample = new GyroSample();
  readonly options: GyroOptions;
  readonly integrator = new RateIntegrator(ARRIVAL_TOLERANCE_S);
  /** The field that the gyro is read from. */
  source: Binding | undefined;
  sampleCount = 0;
  /** When the last value came; NaN before any. */
  lastS = Number.NaN;
  peakDps = 0;
  lastSaturatedS = -Infinity;
  /** The console's own bias, in the reading's unit. */
  consoleBias: number | undefined;
  factor: number;
  readonly #hz: number | undefined;
  readonly #reported = new ReportedAngle();
  #bound: BoundRoles;
  #roles: Bindings;
  #analog: GyroReading | undefined;
  #rate: GyroReading | undefined;
  #others: OtherSensors | undefined;
  #admittedOthers: OtherSensors | undefined;
  #isAngleInDegrees = false;
  #restartCount = 0;
  #isInterrupted = false;
  #assumedBias: number | undefined;
  #zeroDeg = 0;
  #sampledDeg = Number.NaN;
  #peakS = 0;

  constructor(roles: BoundRoles, options: GyroOptions) {
    const { hz } = roles;
    this.#bound = roles;
    this.#roles = roles.bindings;
    this.options = options;
    this.#hz = hz;
    this.consoleBias = options.bias;
    this.factor = options.factor;
    this.#startClock();
    this.bind(roles);
    // At a stated rate the first sample has an interval before it too.
    if (hz) this.integrator.add(0, 0);
  }

  /** The unit of a gyro whose values are not degrees. Its rates and angles are then in that unit too. */
  get unscaledUnit(): string | undefined {
    return this.source?.isUnscaled ? this.source.unit : undefined;
  }

  get isAngleReported(): boolean {
    return this.#roles.angle !== undefined;
  }

  get isAnalog(): boolean {
    return this.#roles.rawGyro !== undefined;
  }

  /** False where the rate is only the angle's change. */
  get hasReading(): boolean {
    return this.isAnalog || this.#roles.rate !== undefined;
  }

  get hasOwnClock(): boolean {
    return this.#hz !== undefined || this.#roles.time !== undefined;
  }

  get angleDeg(): number {
    return this.#totalDeg() - this.#zeroDeg;
  }

  get isZeroedHere(): boolean {
    return this.#zeroDeg !== 0;
  }

  get dpsPerUnit(): number {
    return (this.#analog ?? this.#rate)?.dpsPerUnit ?? 1;
  }

  /** The bias as the device last told it. */
  get deviceBias(): number | undefined {
    const { bias } = this.#roles;
    return bias?.hasCome ? bias.value : undefined;
  }

  /** In the reading's unit, as the device last told it. */
  get deviceDeadband(): number | undefined {
    const { deadband } = this.#roles;
    return deadband?.hasCome ? deadband.scaled : undefined;
  }

  get isCalibrating(): boolean {
    return this.#roles.calibrating?.isSet === true;
  }

  get isDisabled(): boolean {
    return this.#roles.disabled?.isSet === true;
  }

  get rateHz(): number {
    return this.#hz ?? (this.sampleCount - 1) / this.integrator.activeS;
  }

  /** The time by the count of samples, where their rate is stated. */
  get countedS(): number | undefined {
    return this.#hz === undefined ? undefined : this.sampleCount / this.#hz;
  }

  /** Whether its samples so far are of the gyro that these roles describe, if by another scale. */
  goesOnUnder(roles: BoundRoles): boolean {
    const isSameSender = roles.sender === this.#bound.sender || this.sampleCount === 0;
    return roles.hz === this.#hz && isSameSender && keepsFields(this.#bound, roles);
  }

  /** Returns how its samples so far are to be scaled, if a field has turned out to be in another unit. */
  bind(roles: BoundRoles): Rescaling | undefined {
    const { bindings } = roles;
    const rescaling = this.sampleCount > 0 ? rescalingBetween(this.#bound, roles) : undefined;
    if (rescaling) this.#rescale(rescaling);
    const hasNewClock = !this.#hz && !readTheSame(bindings.time, this.#roles.time);
    // The first value of another kind of angle is no turn.
    if (!bindings.angle !== !this.#roles.angle) this.#sampledDeg = Number.NaN;
    if (!bindings.angle?.readsAs(this.#roles.angle)) this.#reported.lose();
    this.#isAngleInDegrees =
      bindings.angle?.scale === 1 && !bindings.angle.delta && (bindings.angle.wrap ?? 360) >= 360;
    this.#bound = roles;
    this.#roles = bindings;
    this.source = bindings.rawGyro ?? bindings.rate ?? bindings.angle;
    this.#analog = bindings.rawGyro && new GyroReading(bindings.rawGyro, 'analog', this.options);
    this.#rate = bindings.rate && new GyroReading(bindings.rate, 'rate', this.options);
    this.sample.dpsPerUnit = this.dpsPerUnit;
    this.sample.isUnscaled = this.unscaledUnit !== undefined;
    this.#others = new OtherSensors(roles);
    this.sample.isAngleReported = this.isAngleReported;
    this.sample.hasOtherAxes = this.sample.hasAcceleration = false;
    this.sample.ownTurnDeg = this.sample.ownAboutZDeg = this.sample.temperature = Number.NaN;
    this.sample.ownReadingDeg = this.sample.othersDigest = Number.NaN;
    if (hasNewClock) this.#startClock();
    this.admit();
    return rescaling;
  }

  admit(): void {
    this.#admittedOthers = this.#others?.hasCome ? this.#others : undefined;
  }

  /** Takes the roles of a packet. Returns the sample that they make, if they do. */
  read({ timeS }: PacketUpdate): GyroSample | undefined {
    const { angle, rate, rawGyro, scaleFactor } = this.#roles;
    if (scaleFactor?.isFresh === true && scaleFactor.value > 0 && angle !== undefined) this.factor = scaleFactor.scaled;
    if (angle?.isFresh === true) this.#reported.take(angle);
    else if (angle?.reading.isInvalid === true) this.#reported.lose();
    if (angle?.isFresh !== true && rate?.isFresh !== true && rawGyro?.isFresh !== true) return undefined;
    this.lastS = timeS;
    // Samples come at the pace of the rawest reading that the device sends.
    const reading = rawGyro?.hasCome === true ? this.#analog : rate?.hasCome === true ? this.#rate : undefined;
    // A printed field is only bound once it has been seen, so its first value is sure to follow.
    const isReadingDue = reading === undefined && rate !== undefined && rate.channel.spec === undefined;
    if (isReadingDue || reading?.binding.isFresh === false) return undefined;
    this.#takeSample(reading);
    return this.sample;
  }

  adjust({ bias, factor, reset, assumedBias }: GyroAdjustment): void {
    this.#assumedBias = assumedBias ?? this.#assumedBias;
    this.consoleBias = bias ?? this.consoleBias;
    this.factor = factor ?? this.factor;
    if (!reset) return;
    this.#zeroDeg = this.#totalDeg();
    this.peakDps = 0;
  }

  /** Samples are missing before the next, even if for too short a time to be a gap. */
  noteLoss(): void {
    this.#isInterrupted = true;
  }

  /** The device has restarted: its clock and angle start over, and it has forgotten any factor that it was sent. */
  interrupt(): void {
    if (this.isAngleReported) this.factor = this.options.factor;
    this.integrator.forgetClock();
    this.#reported.interrupt();
    this.#isInterrupted = true;
    this.#sampledDeg = Number.NaN;
  }

  #rescale({ rate, angle, shown }: Rescaling): void {
    this.integrator.rescale(rate);
    this.#reported.deg *= angle;
    this.#zeroDeg *= shown;
    this.#sampledDeg *= shown;
    this.peakDps *= rate;
    for (const key of ['sensedDps', 'rateDps', 'biasDps'] as const) this.sample[key] *= rate;
  }

  #totalDeg(): number {
    return this.isAngleReported ? this.#reported.deg : this.integrator.angleDeg;
  }

  #startClock(): void {
    const clock = this.#hz ? undefined : this.#roles.time?.clockSpec;
    this.integrator.useClock(this.hasOwnClock ? CLOCK_TOLERANCE_S : ARRIVAL_TOLERANCE_S, clock);
  }

  /** Without a `reading`, the rate is the angle's change. */
  #takeSample(reading: GyroReading | undefined): void {
    const { sample, integrator, lastS: arrivalS } = this;
    const { time, angle } = this.#roles;
    this.sampleCount++;
    sample.rowS = arrivalS;
    if (reading !== undefined) this.#takeReading(reading);
    const stampS = time === undefined ? arrivalS : time.hasCome === true ? time.scaled : Number.NaN;
    integrator.add(this.countedS ?? stampS, reading === undefined ? 0 : sample.rateDps);
    const intervalS = integrator.meanIntervalS;
    const expectedDeg = reading === undefined ? Number.NaN : sample.rateDps * intervalS;
    const isAngleLost = angle !== undefined && this.#reported.bridge(expectedDeg);
    const totalDeg = this.#totalDeg();
    const stepDeg = totalDeg - this.#sampledDeg || 0;
    sample.hasRate = reading !== undefined || (!Number.isNaN(this.#sampledDeg) && intervalS > 0);
    this.#sampledDeg = angle?.hasCome === false ? Number.NaN : totalDeg;
    sample.angleDeg = totalDeg - this.#zeroDeg;
    sample.turnDeg =
      angle === undefined ? stepDeg : isAngleLost ? expectedDeg || 0 : this.#reported.turnIn(stepDeg, expectedDeg);
    // A turn across a gap is no rate.
    if (reading === undefined && !integrator.isAfterGap && !isAngleLost)
      sample.reading = sample.sensedDps = sample.rateDps = intervalS > 0 ? sample.turnDeg / intervalS : 0;
    if (angle?.hasCome === true) sample.ownTurnDeg = isAngleLost && reading !== undefined ? Number.NaN : sample.turnDeg;
    if (this.#isAngleInDegrees === true && angle!.hasCome === true) sample.ownReadingDeg = angle!.value;
    sample.isRateOfAngle = reading === undefined;
    sample.intervalS = intervalS;
    sample.isAfterBreak =
      this.#isInterrupted || integrator.isAfterGap || integrator.restartCount !== this.#restartCount;
    this.#isInterrupted = false;
    this.#restartCount = integrator.restartCount;
    this.#admittedOthers?.addTo(sample);
    const { activeS } = integrator;
    sample.stepS = activeS > sample.timeS ? activeS - sample.timeS : 0;
    if (activeS > sample.timeS) sample.timeS = activeS;
    this.#takeStatus();
  }

  #takeReading(reading: GyroReading): void {
    const { rate, bias, saturated, angle } = this.#roles;
    const { sample, consoleBias } = this;
    const isDeviceBiased = reading === this.#analog && consoleBias === undefined;
    sample.bias = consoleBias ?? (isDeviceBiased && bias?.hasCome === true ? bias.value : reading.restLevel);
    sample.biasDps = sample.bias * reading.dpsPerUnit;
    sample.factor = this.factor;
    reading.read(sample, saturated);
    if (isDeviceBiased && rate?.hasCome === true) sample.rateDps = rate.scaled;
    if (angle === undefined) sample.rateDps *= this.factor / NEUTRAL_FACTOR;
  }

  #takeStatus(): void {
    const { sample, lastS } = this;
    const isAssumed = this.#assumedBias !== undefined && this.#assumedBias === this.deviceBias;
    sample.frozen = this.isCalibrating || this.isDisabled;
    sample.calibrated = this.consoleBias !== undefined || (!isAssumed && this.#roles.calibrated?.isSet);
    sample.lacksConsoleBias = sample.calibrated === undefined && !this.isAngleReported;
    if (sample.saturated === true) this.lastSaturatedS = lastS;
    if (Math.abs(sample.rateDps) >= Math.abs(this.peakDps) || lastS - this.#peakS > PEAK_HOLD_S) {
      this.peakDps = sample.rateDps;
      this.#peakS = lastS;
    }
  }
}
