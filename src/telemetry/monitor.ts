import type { Diagnosis } from '../diagnosis/diagnosis.js';
import type { Audience, Check, Finding } from '../diagnosis/finding.js';
import { findingsOf, worstOfEach } from '../diagnosis/finding.js';
import type { Robot } from '../diagnosis/robot.js';
import type { Logged } from '../drive/sources.js';
import type { Break } from '../events/restarts.js';
import type { RunSink, StreamEvent } from '../link/stream.js';
import { Listeners } from '../listeners.js';
import type { RowBatch } from '../protocol/batch.js';
import type { Catalog } from '../protocol/catalog.js';
import { OPEN_NUMBERS_QUIET_S } from '../protocol/limits.js';
import type { RowKind, StreamEnd } from '../protocol/rows.js';
import { PACKET } from '../protocol/rows.js';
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
import type { Note } from './notes.js';
import { restartNote } from './notes.js';
import { RobotModel } from './robot-model.js';
import { robotOf } from './robot-signals.js';
import type { RunClock } from './run-clock.js';
import type { StreamHost } from './stream.js';
import { Stream } from './stream.js';
import { TimedRows } from './timed-rows.js';
import type { GyroTracker } from './trackers/gyro-tracker.js';
import type { StandIn } from './trackers/stand-in.js';
import type { WheelTracker } from './trackers/wheel-tracker.js';

/** Several streams are told of silence at these fixed steps, so that a replay has their rows in the same order. */
export const SILENCE_TICK_S = 0.025;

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
    () => driveSourcesOf(this.robot, this.#model.trackers, this.roles.bindings),
  );
  readonly #model: RobotModel;
  readonly #listeners = new Listeners<MonitorListener>();
  /** Kept apart, since they are called for every packet. */
  #packetListeners: readonly MonitorListener[] = [];
  /** By origin. */
  readonly #rows: TimedRows[] = [];
  #tickCount = 0;
  #busyUntilS = 0;
  #presentS = 0;
  /** It is to follow the row being read. */
  #dueNote: Note | undefined;

  constructor(streams: readonly StreamOptions[], roles: RoleSettings) {
    const packets: PacketCounter = { count: 0 };
    const host: StreamHost = {
      catalogChanged: (stream, origin) => {
        const loss = origin.isSent ? undefined : this.#model.useProfile(stream);
        this.#listeners.tell((listener) => listener.profileChanged?.(origin));
        if (origin.isSent) this.#model.bindFormulas();
        if (loss) this.#note({ kind: 'gap', text: loss }, stream.lastByteS);
      },
      batch: (stream, batch) => this.#track(stream, batch),
      note: (note, timeS) => this.#note(note, timeS),
      ended: (stream) => {
        if (stream.roles.isBehind) this.#model.rebind([stream]);
        this.#model.dropHeld();
        this.doctor.catchUp();
      },
      restarted: (stream, each) => this.#restart(stream, each),
      isBatterySagging: () => this.#model.trackers.levels.byRole.battery?.sags?.isSagging === true,
    };
    this.streams = streams.map((options, index) => new Stream(index, options, packets, host));
    this.#model = new RobotModel(this.streams, packets, roles, this.#listeners, this.doctor);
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
    return this.#model.clock;
  }

  /** The clock that the signals are on. */
  get signalClock(): Robot['clock'] {
    return this.#model.trackers.clock;
  }

  get roles(): RunRoles {
    return this.#model.roles;
  }

  get roleSettings(): RoleSettings {
    return this.#model.roleSettings;
  }

  /** These two are replaced when other fields take their roles. */
  get gyro(): GyroTracker {
    return this.#model.trackers.gyro;
  }

  get wheels(): WheelTracker {
    return this.#model.trackers.wheels;
  }

  /** The left wheel's and the right's, as far as they have come. */
  get setpoints(): Logged[] {
    return setpointsIn(this.#model.trackers);
  }

  /** What stands in for the gyro, on a robot that has none. */
  get standIn(): StandIn['by'] | undefined {
    return this.#model.trackers.standIn?.by;
  }

  /** The robot's signals, as the roles now read them. */
  get robot(): Robot {
    const { trackers, roles } = this.#model;
    return {
      ...robotOf(trackers, roles, this.streams),
      boards: this.streams.map(({ name, board }) => ({
        name,
        breaks: board.breaks.all,
        showsRestarts: board.canTell,
        silences: board.silences.upTo(this.#presentS),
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
    return this.#model.startedOver;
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
    this.#model.keepAllSamples();
  }

  /** Returns the way to stop listening. */
  listen(listener: MonitorListener): () => void {
    const stop = this.#listeners.add(listener);
    const sort = (): void => {
      this.#packetListeners = this.#listeners.all.filter((each) => each.packet);
    };
    sort();
    return () => {
      stop();
      sort();
    };
  }

  received(bytes: Uint8Array, timeS: number, streamIndex = 0): void {
    this.#busyAt(timeS);
    this.streams[streamIndex]!.received(bytes, timeS);
  }

  sent(bytes: Uint8Array, timeS: number, streamIndex = 0): void {
    this.#busyAt(timeS);
    this.streams[streamIndex]!.sent(bytes, timeS);
  }

  event(event: StreamEvent, timeS: number, streamIndex = 0): void {
    this.tick(timeS);
    if (event.type === 'end') this.#close(timeS);
    else if (event.type === 'marker') this.#note({ kind: 'marker', text: event.label }, timeS);
    else if (event.type === 'gyro') this.#model.adjust(event);
    else if (event.type === 'roles') this.#model.assign(event.settings);
    else this.streams[streamIndex]!.event(event, timeS);
    this.#noteDue(this.streams[streamIndex]!, timeS);
  }

  /** Says how long a silence has lasted. Unlike `tick`, it changes no row. */
  seeUpTo(timeS: number): void {
    if (timeS > this.#presentS) this.#presentS = timeS;
  }

  /** Lets time pass, so that what was waiting on a silent line is shown. */
  tick(timeS: number): void {
    this.seeUpTo(timeS);
    const { streams } = this;
    const dueCount = Math.floor(timeS / SILENCE_TICK_S);
    if (streams.length === 1) streams[0]!.tick(timeS);
    else
      while (this.#tickCount < dueCount && this.#tickCount * SILENCE_TICK_S <= this.#busyUntilS) {
        this.#tickCount++;
        for (const stream of streams) stream.tick(this.#tickCount * SILENCE_TICK_S);
      }
    this.#tickCount = Math.max(this.#tickCount, dueCount);
  }

  /** Whether more silence after this time would make rows. */
  needsTick(timeS: number): boolean {
    return timeS <= this.#busyUntilS + SILENCE_TICK_S && this.streams.some(({ isHolding }) => isHolding);
  }

  /** Makes rows of all that is waiting. */
  end(ending: StreamEnd): void {
    for (const stream of this.streams) stream.end(ending);
  }

  #close(timeS: number): void {
    this.end({ isComplete: false });
    for (const { board } of this.streams) board.closed(timeS);
  }

  #busyAt(timeS: number): void {
    if (this.streams.length > 1) this.tick(timeS);
    else this.seeUpTo(timeS);
    this.#busyUntilS = Math.max(this.#busyUntilS, timeS + OPEN_NUMBERS_QUIET_S);
  }

  #track(stream: Stream, batch: RowBatch): void {
    const { kinds, types, offsets, origin } = batch;
    if (!origin.isSent && stream.roles.lookAhead(batch)) this.#model.rebind([stream]);
    this.#rows[origin.index] ??= new TimedRows(batch);
    const rows = this.#rows[origin.index]!;
    rows.batch = batch;
    rows.from = rows.to = 0;
    if (rows.computed.size > 0) rows.computed.clear();
    const { clock, computed } = this.#model;
    const { health, board } = stream;
    const isReceived = !origin.isSent && stream.triedBaud === undefined;
    clock.setArrival(batch.arrivalS);
    for (let index = 0, start = offsets[0]!; index < batch.count && !clock.isPastLimit; index++) {
      const kind = kinds[index] as RowKind;
      const end = offsets[index + 1]!;
      if (isReceived && kind === PACKET) this.#trackPacket(stream, batch, index);
      else if (isReceived) board.other(batch, index, clock.nowS);
      else if (origin.isSent) board.sent(batch, index);
      if (origin.isSent === true && kind === PACKET)
        this.#model.readSent(
          stream,
          types[index]!,
          types[index]!.fields(batch.bytes.subarray(start, end)),
          batch.arrivalS,
        );
      if (computed.isEmpty === false && (isReceived || origin.isSent) && kind === PACKET)
        rows.computed.set(index, computed.fresh);
      if (isReceived) health.count(kind, end - start, clock.nowS);
      rows.timesS[index] = clock.nowS;
      rows.to = index + 1;
      start = end;
      if (this.#dueNote === undefined) continue;
      this.#deliver(rows);
      this.#noteDue(stream, clock.nowS);
    }
    if (isReceived) board.noteLast(batch);
    this.#deliver(rows);
  }

  #trackPacket(stream: Stream, batch: RowBatch, index: number): void {
    const model = this.#model;
    const type = batch.types[index]!;
    const update = model.read(stream, type, batch, batch.offsets[index]!, batch.offsets[index + 1]!);
    const { health } = stream;
    const { bindings, senders } = stream.roles.bound;
    if (bindings.sequence?.isFresh === true) health.sequence(bindings.sequence, senders);
    const listeners = this.#packetListeners;
    for (let i = 0; i < listeners.length; i++) listeners[i]!.packet?.(update);
    const { gaps, gyro } = model.trackers;
    if (update.sample !== undefined) this.#dueNote = gaps.next(gyro);
    stream.board.packet(batch, index, bindings, update);
  }

  #restart(stream: Stream, each: Break): void {
    stream.health.restartCount++;
    stream.health.interrupt();
    this.#model.interrupt(stream);
    this.doctor.catchUp();
    this.#dueNote = restartNote(each);
  }

  #noteDue(stream: Stream, timeS: number): void {
    const note = this.#dueNote;
    this.#dueNote = undefined;
    if (note) this.#note({ kind: note.kind, text: stream.about(note.text), streamIndex: stream.index }, timeS);
  }

  #deliver(rows: TimedRows): void {
    if (rows.to > rows.from) this.#listeners.tell((listener) => listener.rows?.(rows));
    rows.from = rows.to;
  }

  #note(note: Note, arrivalS: number): void {
    const timeS = this.clock.isTimed ? arrivalS : this.clock.nowS;
    this.#listeners.tell((listener) => listener.note?.(note, timeS));
  }
}
