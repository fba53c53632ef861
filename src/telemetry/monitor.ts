import type { Diagnosis } from '../diagnosis/diagnosis.js';
import type { Audience, Check, Finding } from '../diagnosis/finding.js';
import { findingsOf, worstOfEach } from '../diagnosis/finding.js';
import type { Robot } from '../diagnosis/robot.js';
import type { Logged } from '../drive/sources.js';
import type { Break } from '../events/restarts.js';
import type { RunSink, StreamEvent } from '../link/stream.js';
import { Listeners } from '../listeners.js';
import type { Catalog } from '../protocol/catalog.js';
import type { StreamEnd } from '../protocol/rows.js';
import type { Channel } from '../protocol/values.js';
import type { PacketCounter } from '../roles/binding.js';
import type { Assumption } from '../roles/guessing/assumptions.js';
import type { StreamOptions } from '../roles/options.js';
import type { RoleSettings } from '../roles/role-settings.js';
import type { RunRoles } from '../roles/run-roles.js';
import { sumOf } from '../statistics.js';
import { assumedSentences, assumptionsOf } from './assumed.js';
import { Doctor } from './doctor.js';
import { driveSourcesOf, setpointsIn } from './drive-sources.js';
import type { LinkCount } from './link-health.js';
import type { MonitorListener } from './monitor-listener.js';
import { restartNote } from './notes.js';
import { QuietClock } from './quiet-clock.js';
import { RobotModel } from './robot-model.js';
import { robotOf } from './robot-signals.js';
import { RowReader } from './row-reader.js';
import type { RunClock } from './run-clock.js';
import type { SignalMaker } from './signal-maker.js';
import type { StreamHost } from './stream.js';
import { Stream } from './stream.js';
import type { GyroTracker } from './trackers/gyro-tracker.js';
import type { StandIn } from './trackers/stand-in.js';
import type { WheelTracker } from './trackers/wheel-tracker.js';

/**
 * A run's pipeline: each stream's bytes -> rows -> values -> the robot's model -> listeners.
 * The console, the replay and the headless commands all use it.
 */
export class Monitor implements RunSink {
  readonly streams: readonly Stream[];
  /** Whom the findings' advice is for. */
  audience: Audience = 'file';
  /** How its streams were put on one clock, where they come from several files. */
  alignment: string | undefined;
  readonly doctor = new Doctor(
    () => this.robot,
    () => driveSourcesOf(this.robot, this.#signals.trackers, this.roles.bindings),
  );
  readonly #model: RobotModel;
  readonly #signals: SignalMaker;
  readonly #rows: RowReader;
  readonly #quiet: QuietClock;

  constructor(streams: readonly StreamOptions[], roles: RoleSettings) {
    const packets: PacketCounter = { count: 0 };
    const listeners = new Listeners<MonitorListener>();
    const host: StreamHost = {
      catalogChanged: (stream, origin) => {
        const loss = origin.isSent ? undefined : this.#model.useProfile(stream);
        listeners.tell((listener) => listener.profileChanged?.(origin));
        if (origin.isSent) this.#model.bindFormulas();
        if (loss) this.#rows.note({ kind: 'gap', text: loss }, stream.lastByteS);
      },
      batch: (stream, batch) => this.#rows.read(stream, batch),
      note: (note, timeS) => this.#rows.note(note, timeS),
      ended: (stream) => {
        if (stream.roles.isBehind) this.#model.rebind([stream]);
        this.#signals.dropHeld();
        this.doctor.catchUp();
      },
      restarted: (stream, each) => this.#restart(stream, each),
      isBatterySagging: () => this.#signals.trackers.levels.byRole.battery?.sags?.isSagging === true,
    };
    this.streams = streams.map((options, index) => new Stream(index, options, packets, host));
    this.#model = new RobotModel(this.streams, packets, roles, listeners, this.doctor);
    this.#signals = this.#model.signals;
    this.#rows = new RowReader(this.#model, listeners);
    this.#quiet = new QuietClock(this.streams);
    for (const { detector } of this.streams) detector.start();
  }

  /** The stream that the gyro is read from, else the first. */
  get main(): Stream {
    return this.streams[this.roles.gyroAt]!;
  }

  get wheelStream(): Stream {
    return this.streams[this.roles.wheelsAt]!;
  }

  get clock(): RunClock {
    return this.#signals.clock;
  }

  /** The clock that the signals are on. */
  get signalClock(): Robot['clock'] {
    return this.#signals.trackers.clock;
  }

  get roles(): RunRoles {
    return this.#signals.roles;
  }

  get roleSettings(): RoleSettings {
    return this.#model.roleSettings;
  }

  /** These two are replaced when other fields take their roles. */
  get gyro(): GyroTracker {
    return this.#signals.trackers.gyro;
  }

  get wheels(): WheelTracker {
    return this.#signals.trackers.wheels;
  }

  /** The left wheel's and the right's, as far as they have come. */
  get setpoints(): Logged[] {
    return setpointsIn(this.#signals.trackers);
  }

  /** What stands in for the gyro, on a robot that has none. */
  get standIn(): StandIn['by'] | undefined {
    return this.#signals.trackers.standIn?.by;
  }

  /** The robot's signals, as the roles now read them. */
  get robot(): Robot {
    const { trackers, roles } = this.#signals;
    return {
      ...robotOf(trackers, roles, this.streams),
      boards: this.streams.map(({ name, board }) => ({
        name,
        breaks: board.breaks.all,
        showsRestarts: board.canTell,
        silences: board.silences.upTo(this.#quiet.presentS),
        hasBeenSteady: board.silences.hasBeenSteady,
      })),
      audience: this.audience,
      areMerged: this.alignment !== undefined,
      guesses: this.assumptions,
    };
  }

  /** What the wheels make of the angle; undefined where their turn is not known, or is only the gyro's. */
  get wheelAngleDeg(): number | undefined {
    const { robot, gyro } = this;
    const isKnown = robot.wheels && this.wheels.isTurnKnown && !gyro.unscaledUnit;
    const isOwn = this.standIn || robot.wheels?.turn.facts.origin !== 'gyro';
    return isKnown && isOwn ? gyro.angleDeg + this.doctor.reckoning.wheelsAheadDeg() : undefined;
  }

  /** Whether the gyro counts counterclockwise: as stated, or else as the wheels show. */
  get isCounterclockwise(): boolean {
    return (this.wheels.statedSense ?? this.doctor.sense) === -1;
  }

  /** Of what each stream receives, and of what it is sent. */
  get catalogs(): Catalog[] {
    return this.#model.catalogs;
  }

  /** The fields that the devices send, and those that the user has defined. */
  get channels(): Channel[] {
    return this.streams.flatMap(({ catalog }) => [...catalog.channels, ...catalog.defined]);
  }

  get computed(): RobotModel['computed'] {
    return this.#model.computed;
  }

  get startedOver(): string | undefined {
    return this.#signals.startedOver;
  }

  /** The `channels`, all other computed ones, and those that are sent to the devices. */
  get allChannels(): Channel[] {
    return this.streams.flatMap(({ catalog, sentCatalog }) => [
      ...catalog.channels,
      ...catalog.computed,
      ...sentCatalog.channels,
      ...sentCatalog.defined,
    ]);
  }

  /** When bytes last came on any stream; NaN before any. */
  get lastByteS(): number {
    const timesS = this.streams.map(({ lastByteS }) => lastByteS).filter((timeS) => !Number.isNaN(timeS));
    return timesS.length > 0 ? Math.max(...timesS) : Number.NaN;
  }

  get isFindingBaud(): boolean {
    return this.streams.some(({ triedBaud }) => triedBaud !== undefined);
  }

  /** Over all streams. */
  total(count: LinkCount): number {
    return sumOf(this.streams, ({ health }) => health[count]);
  }

  get diagnosis(): Diagnosis {
    return this.doctor.diagnosis;
  }

  /** Each of the links' checks, as it stands on the stream where it is worst. */
  get linkChecks(): Check[] {
    return worstOfEach(
      this.streams.map((stream) =>
        stream.health.checks.map((check) => ({ ...check, reason: stream.about(check.reason) })),
      ),
    );
  }

  /** Every check, the worst faults' first. */
  get checks(): Check[] {
    return [...this.diagnosis.checks, ...this.linkChecks];
  }

  get findings(): Finding[] {
    return findingsOf(this.checks);
  }

  get assumptions(): Assumption[] {
    return assumptionsOf(this);
  }

  /** All that is only guessed, and how to correct it. */
  get assumed(): string[] {
    return assumedSentences(this);
  }

  /** Keeps every sample of the gyro and all of each signal, for a report on the whole run. */
  keepAllSamples(): void {
    this.#signals.keepAllSamples();
  }

  /** Returns the way to stop listening. */
  listen(listener: MonitorListener): () => void {
    return this.#rows.listen(listener);
  }

  received(bytes: Uint8Array, timeS: number, streamIndex = 0): void {
    this.#quiet.busyAt(timeS);
    this.streams[streamIndex]!.received(bytes, timeS);
  }

  sent(bytes: Uint8Array, timeS: number, streamIndex = 0): void {
    this.#quiet.busyAt(timeS);
    this.streams[streamIndex]!.sent(bytes, timeS);
  }

  event(event: StreamEvent, timeS: number, streamIndex = 0): void {
    this.tick(timeS);
    if (event.type === 'end') this.#close(timeS);
    else if (event.type === 'marker') this.#rows.note({ kind: 'marker', text: event.label }, timeS);
    else if (event.type === 'gyro') this.#signals.adjust(event);
    else if (event.type === 'roles') this.#model.assign(event.settings);
    else this.streams[streamIndex]!.event(event, timeS);
    this.#rows.tellDueNote(this.streams[streamIndex]!, timeS);
  }

  /** Says how long a silence has lasted. Unlike `tick`, it changes no row. */
  seeUpTo(timeS: number): void {
    this.#quiet.seeUpTo(timeS);
  }

  /** Lets time pass, so that what was waiting on a silent line is shown. */
  tick(timeS: number): void {
    this.#quiet.tick(timeS);
  }

  /** Whether more silence after this time would make rows. */
  needsTick(timeS: number): boolean {
    return this.#quiet.needsTick(timeS);
  }

  /** Makes rows of all that is waiting. */
  end(ending: StreamEnd): void {
    for (const stream of this.streams) stream.end(ending);
  }

  #close(timeS: number): void {
    this.end({ isComplete: false });
    for (const { board } of this.streams) board.closed(timeS);
  }

  #restart(stream: Stream, each: Break): void {
    stream.health.restartCount++;
    stream.health.interrupt();
    this.#signals.interrupt(stream);
    this.doctor.catchUp();
    this.#rows.noteAfterRow(restartNote(each));
  }
}
