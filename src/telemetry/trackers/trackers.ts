import { GyroDoctor } from '../../diagnosis/gyro-doctor.js';
import type { Wheels } from '../../gyro/sensor.js';
import { DEFAULT_WHEELS } from '../../gyro/sensor.js';
import type { GyroAdjustment } from '../../link/stream.js';
import type { BoundRoles } from '../../roles/binding.js';
import { GapNotes } from '../notes.js';
import type { GyroOptions } from '../options.js';
import type { PacketUpdate } from '../packet-update.js';
import { GyroTracker } from './gyro-tracker.js';
import { WheelTracker } from './wheel-tracker.js';

/** What the packets say about the robot. It outlasts a change of roles: only what has changed starts over. */
export class Trackers {
  wheels = new WheelTracker();
  gyro: GyroTracker;
  doctor = new GyroDoctor();
  gaps = new GapNotes();

  constructor(roles: BoundRoles, options: GyroOptions) {
    this.gyro = new GyroTracker(roles, options);
  }

  /** Returns whether the gyro has started over. */
  bind(roles: BoundRoles, options: GyroOptions, { diameterMm, countsPerTurn, trackWidthMm }: Partial<Wheels>): boolean {
    const hasNewEncoders = this.wheels.bind(roles, {
      diameterMm: diameterMm ?? DEFAULT_WHEELS.diameterMm,
      countsPerTurn: countsPerTurn ?? DEFAULT_WHEELS.countsPerTurn,
      trackWidthMm: trackWidthMm ?? DEFAULT_WHEELS.trackWidthMm,
    });
    if (hasNewEncoders) this.doctor.evidence.forgetTurns();
    if (options === this.gyro.options && this.gyro.fits(roles)) {
      this.gyro.bind(roles);
      return false;
    }
    this.gyro = new GyroTracker(roles, options);
    this.doctor = new GyroDoctor();
    this.gaps = new GapNotes();
    this.wheels.forgetGyro();
    return true;
  }

  /** Takes the values of the packet that was decoded, and adds what they make to its update. */
  track(update: PacketUpdate): void {
    const { wheels } = this;
    wheels.read(update);
    const sample = this.gyro.read(update);
    update.sample = sample;
    if (sample === undefined) return;
    wheels.addMotionTo(sample);
    wheels.steerBy(sample, update);
    if (sample.hasRate === true) this.doctor.evidence.add(sample);
  }

  adjust(adjustment: GyroAdjustment): void {
    this.gyro.adjust(adjustment);
    if (!adjustment.reset && !adjustment.robotReset) return;
    this.doctor.evidence.angleReset();
    this.wheels.angleReset();
  }
}
