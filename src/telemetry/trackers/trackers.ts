import { GyroRecord } from '../../gyro/record.js';
import type { Rescaling } from '../../gyro/windows.js';
import type { GyroAdjustment } from '../../link/stream.js';
import type { Binding, BoundRoles } from '../../roles/binding.js';
import type { GyroOptions } from '../../roles/options.js';
import { keptAfter } from '../../signals/kept.js';
import { type Beat, SignalClock } from '../../signals/signal-clock.js';
import { CLOCK_TOLERANCE_S } from '../../signals/stamp-clock.js';
import { MAX_HOLD_S } from '../../signals/track.js';
import { wrappedStep } from '../../units.js';
import { GapNotes } from '../notes.js';
import type { PacketUpdate } from '../packet-update.js';
import { DriveClock } from './drive-clock.js';
import { GyroTracker } from './gyro-tracker.js';
import { Levels } from './levels.js';
import { Moment } from './moment.js';
import { StandIn } from './stand-in.js';
import { WheelTracker } from './wheel-tracker.js';

const MAX_SEAMS = 2000;

/** What a change of roles has done to the gyro. */
export interface GyroChange {
  readonly startsOver: boolean;
  /** Set where the gyro goes on, and is now read by another scale. */
  readonly rescaling?: Rescaling;
}

/** Turns packets into the robot's signals. They outlast a change of roles: only what is read from another field starts over. */
export class Trackers {
  readonly clock: SignalClock;
  readonly wheels = new WheelTracker();
  readonly levels = new Levels();
  gyro: GyroTracker;
  record = new GyroRecord();
  /** Set for a robot with no gyro. `gyro` then tracks the turn of its wheels, and `record` stays empty. */
  standIn: StandIn | undefined;
  gaps = new GapNotes();
  /** The latest times at which the signals do not follow on from before. */
  readonly seamsS: number[] = [];
  readonly #driveClock = new DriveClock();
  readonly #moment = new Moment();
  #time: Binding | undefined;
  #stampS = Number.NaN;
  #benchS = 0;

  constructor(roles: BoundRoles, options: GyroOptions, clock = new SignalClock()) {
    this.clock = clock;
    this.gyro = new GyroTracker(roles, options);
  }

  /** The field that the angle chiefly goes by. */
  get turnSource(): Binding | undefined {
    return this.standIn?.source ?? this.gyro.source;
  }

  bind(bound: BoundRoles, options: GyroOptions): GyroChange {
    const areWheelsNew = this.wheels.bind(bound);
    this.levels.bind(bound.bindings);
    this.#driveClock.bind(bound.bindings);
    this.#time = bound.bindings.time;
    const before = this.standIn;
    this.standIn = StandIn.of(bound, this.wheels, before);
    const roles = this.standIn?.roles ?? bound;
    const isSameSource = before?.by === this.standIn?.by && before?.degPerValue === this.standIn?.degPerValue;
    const goesOn = (isSameSource && !(this.standIn && areWheelsNew)) || this.gyro.sampleCount === 0;
    if (options === this.gyro.options && this.gyro.goesOnUnder(roles) && goesOn) {
      const rescaling = this.gyro.bind(roles);
      if (rescaling) this.record.rescale(rescaling);
      return { startsOver: false, rescaling };
    }
    this.gyro = new GyroTracker(roles, options);
    this.record = new GyroRecord();
    this.gaps = new GapNotes();
    this.clock.restart();
    return { startsOver: true };
  }

  /** Takes over the signals that are new here from trackers that have read their past on this clock's times. */
  adopt(other: Trackers, { isGyroNew }: { isGyroNew: boolean }): void {
    this.wheels.adopt(other.wheels);
    this.levels.adopt(other.levels);
    if (isGyroNew) {
      ({ gyro: this.gyro, record: this.record, standIn: this.standIn, gaps: this.gaps } = other);
      this.clock.restart();
    }
    this.admit();
  }

  /** A profile declares much that a robot never sends. Only the fields that have come are looked at with each packet. */
  admit(): void {
    for (const each of [this.wheels, this.levels, this.gyro]) each.admit();
  }

  /** Takes the values of the packet that was decoded, and adds what they make to its update. */
  track(update: PacketUpdate): void {
    const { wheels, standIn, clock } = this;
    const moment = this.#moment;
    const rowS = update.timeS;
    moment.rowS = rowS;
    wheels.read(moment, this.gyro.countedS);
    const { hasNews, left, right } = wheels;
    update.leftMotion = hasNews === false || Number.isNaN(left.step) ? Number.NaN : left.motion;
    update.rightMotion = hasNews === false || Number.isNaN(right.step) ? Number.NaN : right.motion;
    standIn?.follow(wheels);
    const sample = this.gyro.read(update);
    update.sample = sample;
    const stepS = this.#deviceStepS();
    const beat = this.gyro.source === undefined ? this.#beatWithoutGyro(stepS, rowS) : sample;
    if (beat === undefined) clock.pass(rowS);
    else clock.beat(beat);
    if (clock.hasTimedRows === false && sample === undefined && !Number.isNaN(update.leftMotion))
      clock.passMotion(rowS);
    if (sample !== undefined && standIn === undefined && sample.hasRate === true) this.record.add(sample, clock);
    const driveClock = this.#driveClock;
    moment.signalS = clock.timeS;
    driveClock.follow(moment, left);
    moment.driveS = driveClock.timeS;
    if (stepS < -CLOCK_TOLERANCE_S || beat?.isAfterBreak === true) this.#cut();
    if (hasNews === true) wheels.lay(moment);
    this.levels.read(moment);
  }

  /** By the device's own clock; NaN where the packet being read has no stamp. */
  #deviceStepS(): number {
    const time = this.#time;
    if (time === undefined || time.isFresh === false) return Number.NaN;
    const stepS = time.scaled - this.#stampS;
    this.#stampS = time.scaled;
    return stepS < 0 ? wrappedStep(stepS, time.scaledWrap) : stepS;
  }

  /** A motor on a bench has nothing that turns. Live, its own stamps are still better than its packets' arrival. */
  #beatWithoutGyro(stepS: number, rowS: number): Beat | undefined {
    if (this.clock.hasTimedRows === false || Number.isNaN(stepS)) return undefined;
    const isAfterBreak = stepS < 0 || stepS > MAX_HOLD_S;
    const intervalS = isAfterBreak ? 0 : stepS;
    this.#benchS += intervalS;
    return { timeS: this.#benchS, rowS, intervalS, isAfterBreak };
  }

  #cut(): void {
    if (this.seamsS.push(this.#driveClock.timeS) > MAX_SEAMS) this.seamsS.splice(0, MAX_SEAMS / 2);
  }

  /** Drops some of a long run's past, so that its signals take bounded memory. */
  thin(): void {
    const { clock, record, wheels, levels } = this;
    clock.thinnedS = clock.timeS;
    for (const each of [record, ...wheels.tracks, ...levels.all.map(({ track }) => track)])
      each.thin(keptAfter(clock.thinnedS));
  }

  adjust(adjustment: GyroAdjustment): void {
    this.gyro.adjust(adjustment);
    if (adjustment.reset || adjustment.robotReset) this.record.resetS = this.clock.stampS;
  }
}
