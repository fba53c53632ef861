import { GyroDoctor } from '../diagnosis/gyro-doctor.js';
import { Failure } from '../errors.js';
import type { Wheels } from '../gyro/sensor.js';
import { DEFAULT_WHEELS } from '../gyro/sensor.js';
import type { GyroAdjustment } from '../link/stream.js';
import type { RowBatch } from '../protocol/batch.js';
import { Catalog } from '../protocol/catalog.js';
import { isCatchAll } from '../protocol/detection/profile-fit.js';
import type { Profile } from '../protocol/profile.js';
import type { PacketType } from '../protocol/rows.js';
import type { PacketCounter } from '../roles/binding.js';
import { chooseRoles } from '../roles/choose.js';
import type { Assumption } from '../roles/guessing/assumptions.js';
import { NO_GUESS } from '../roles/guessing/guess.js';
import { GuessKeeper } from '../roles/guessing/guess-keeper.js';
import { PresentRoles, withUsableDeltas } from '../roles/present-roles.js';
import { RoleBinder } from '../roles/role-binder.js';
import type { RoleSettings } from '../roles/role-settings.js';
import { parseRoleSettings } from '../roles/role-settings.js';
import type { MonitorOptions, RoleOverrides } from './options.js';
import { PacketUpdate } from './packet-update.js';
import { RowClock } from './row-clock.js';
import { GyroTracker } from './trackers/gyro-tracker.js';
import { WheelTracker } from './trackers/wheel-tracker.js';

/** What the packets say about the robot. It outlasts a change of profile or roles: only what has changed starts over. */
export class RobotState {
  readonly #packets: PacketCounter = { count: 0 };
  readonly #update = new PacketUpdate();
  readonly roles = new RoleBinder(this.#packets);
  readonly clock: RowClock;
  /** These three are replaced when the fields are read in another way. */
  wheels = new WheelTracker();
  gyro: GyroTracker;
  doctor = new GyroDoctor();
  /** The fields of the stream. Empty until there is a profile. */
  catalog = new Catalog();
  /** What is only guessed of the roles. */
  assumed: readonly Assumption[] = [];
  /** The roles that the user has stated. */
  roleSettings: RoleSettings;
  #stated: RoleOverrides;
  readonly #options: MonitorOptions;
  #profile: Profile | undefined;
  #keeper: GuessKeeper | undefined;
  #present: PresentRoles | undefined;
  #boundChannelCount = 0;
  #boundChoice = '';
  /** Of the packets under this profile. */
  #readCount = 0;
  /** Those made while the survey held every packet, each with the number of packets before it. */
  #adjustments: { readonly readCount: number; readonly adjustment: GyroAdjustment }[] = [];
  #needsReplay = false;

  constructor(options: MonitorOptions) {
    this.#options = options;
    this.roleSettings = options.roles;
    this.#stated = parseRoleSettings(options.roles);
    this.clock = new RowClock(options);
    this.gyro = new GyroTracker(this.roles, options.gyro);
  }

  useProfile(profile: Profile, catalog: Catalog): void {
    this.#profile = profile;
    this.catalog = catalog;
    this.#keeper =
      profile.framing === 'text' && isCatchAll(profile) ? new GuessKeeper(catalog, this.#options.source) : undefined;
    this.#present = PresentRoles.of(profile.roles, catalog);
    this.#readCount = 0;
    this.#boundChoice = '';
    this.#adjustments = [];
    this.rebind();
  }

  /** Text streams show their fields, and what those hold, as they go. So this comes before each batch. */
  foresee(batch: RowBatch): void {
    const isDue = this.#keeper?.add(batch) === true;
    if (isDue || this.catalog.channels.length !== this.#boundChannelCount) this.rebind();
  }

  /** Takes other roles, unless they are not valid, as in a damaged recording. */
  assign(settings: RoleSettings): void {
    try {
      this.#stated = parseRoleSettings(settings);
    } catch (error) {
      if (error instanceof Failure) return;
      throw error;
    }
    this.roleSettings = settings;
    this.rebind();
  }

  /** The stream has ended, so the guess is to rest on all of it. */
  settle(): void {
    if (this.#keeper?.hasNews) this.rebind();
  }

  /** After the trackers have been replaced: takes them over the packets so far, where those are still at hand. */
  *replay(): Generator<PacketUpdate> {
    const survey = this.#keeper?.survey;
    if (!this.#needsReplay || !survey) return;
    this.#needsReplay = false;
    this.clock.rewind();
    const adjustments = [...this.#adjustments];
    const adjustUpTo = (count: number): void => {
      while (adjustments[0] && adjustments[0].readCount <= count) this.#adjust(adjustments.shift()!.adjustment);
    };
    for (const { type, index } of survey.replay(this.#readCount, () => ++this.#packets.count)) {
      adjustUpTo(index);
      this.clock.setArrival(survey.arrivalsS[index]!);
      this.#update.readings = type.printedReadings ?? [];
      yield this.track();
    }
    adjustUpTo(Infinity);
  }

  /** Decodes one packet of a batch. Returns whether it holds a better field for a role, so that `rebind` is due. */
  decode(type: PacketType, batch: RowBatch, start: number, end: number): boolean {
    this.#readCount++;
    this.#update.readings = type.read(batch, start, end, ++this.#packets.count);
    return this.#present?.hasNews === true;
  }

  adjust(adjustment: GyroAdjustment): void {
    if (this.#canReplay) this.#adjustments.push({ readCount: this.#readCount, adjustment });
    this.#adjust(adjustment);
  }

  /** The device has restarted. */
  interrupt(): void {
    this.gyro.interrupt();
    this.wheels.interrupt();
    this.clock.interrupt();
  }

  /** By the settings, or else the profile. */
  get statedWheels(): Partial<Wheels> {
    const stated = (name: keyof Wheels): number | undefined =>
      this.#options.wheels[name] ?? this.#profile?.wheels[name];
    return {
      diameterMm: stated('diameterMm'),
      countsPerTurn: stated('countsPerTurn'),
      trackWidthMm: stated('trackWidthMm'),
    };
  }

  /** Roles that nobody states are guessed from the stream. */
  get isGuessing(): boolean {
    return this.#keeper !== undefined;
  }

  get #canReplay(): boolean {
    return this.#keeper !== undefined && this.#readCount <= this.#keeper.survey.packetCount;
  }

  /** Passes the values of the packet that was decoded through the trackers. */
  track(): PacketUpdate {
    const { gyro, wheels, clock } = this;
    const update = this.#update;
    this.roles.follow(update.readings);
    clock.advance(gyro.sampleCount);
    update.timeS = clock.nowS;
    wheels.read(update);
    const sample = gyro.read(update);
    update.sample = sample;
    if (sample !== undefined) {
      wheels.addMotionTo(sample);
      wheels.steerBy(sample, update);
      if (sample.hasRate === true) this.doctor.evidence.add(sample);
    }
    return update;
  }

  #adjust(adjustment: GyroAdjustment): void {
    this.gyro.adjust(adjustment);
    if (!adjustment.reset && !adjustment.robotReset) return;
    this.doctor.evidence.angleReset();
    this.wheels.angleReset();
  }

  rebind(): void {
    const { catalog, roles } = this;
    const profile = this.#profile;
    if (!profile) return;
    const stated = this.#stated;
    const guess = this.#keeper?.guess(profile.roles, stated, this.statedWheels) ?? NO_GUESS;
    const { signature } = roles;
    const source = this.gyro.source?.channel;
    const chosen = chooseRoles(guess, withUsableDeltas(this.#present?.roles() ?? profile.roles), stated, catalog);
    const choice = JSON.stringify([chosen, catalog.channels.length]);
    this.assumed = guess.assumed;
    if (choice === this.#boundChoice) return;
    this.#boundChoice = choice;
    this.#boundChannelCount = catalog.channels.length;
    roles.bind(chosen, stated, catalog);
    this.#needsReplay = this.#readCount > 0 && this.#canReplay && roles.signature !== signature;
    if (this.#needsReplay) this.wheels = new WheelTracker();
    const { diameterMm, countsPerTurn, trackWidthMm } = this.statedWheels;
    this.clock.bind(roles);
    const hasNewEncoders = this.wheels.bind(roles, {
      diameterMm: diameterMm ?? DEFAULT_WHEELS.diameterMm,
      countsPerTurn: countsPerTurn ?? DEFAULT_WHEELS.countsPerTurn,
      trackWidthMm: trackWidthMm ?? DEFAULT_WHEELS.trackWidthMm,
    });
    if (hasNewEncoders) this.doctor.evidence.forgetTurns();
    if (this.gyro.fits(roles) && !this.#needsReplay) {
      this.gyro.bind(roles);
      return;
    }
    this.gyro = new GyroTracker(roles, this.#options.gyro);
    this.doctor = new GyroDoctor();
    this.wheels.forgetGyro();
    // A bias is of no use to another field.
    if (this.gyro.source?.channel !== source) this.#adjustments = [];
  }
}
