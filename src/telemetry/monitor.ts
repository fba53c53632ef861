import { parseProfile } from '../config/profile/profile-reader.js';
import { type Audience, type Check, type Finding, findingsOf } from '../diagnosis/finding.js';
import type { GyroDiagnosis } from '../diagnosis/gyro-doctor.js';
import { gyroSetupOf } from '../diagnosis/gyro-setup.js';
import { Failure } from '../errors.js';
import type { StreamEvent, StreamSink } from '../link/stream.js';
import { Listeners } from '../listeners.js';
import type { RowBatch } from '../protocol/batch.js';
import type { Catalog } from '../protocol/catalog.js';
import { Decoder } from '../protocol/decoder.js';
import { Detector } from '../protocol/detection/detector.js';
import { framesOf, type Profile } from '../protocol/profile.js';
import type { PacketType, RowKind, StreamEnd } from '../protocol/rows.js';
import { PACKET } from '../protocol/rows.js';
import { LinkHealth } from './link-health.js';
import type { Note } from './notes.js';
import { baudNote, detectionNote, GapNotes, RESTART_NOTE } from './notes.js';
import type { MonitorOptions } from './options.js';
import type { PacketUpdate } from './packet-update.js';
import { RobotState } from './robot-state.js';
import { TimedRows } from './timed-rows.js';

const WORKED_OUT_SENSE = 'By the wheels, counterclockwise is positive. To correct it: --rotation clockwise.';

export interface MonitorListener {
  /** Rows and notes come in the order in which they happened. */
  rows?(rows: TimedRows): void;
  note?(note: Note, timeS: number): void;
  /** The values of each packet, ahead of its row. */
  packet?(update: PacketUpdate): void;
  /** The next rows are decoded by another profile, whose fields and packet types are numbered anew. */
  profileChanged?(): void;
  /** The fields are now read in another way, so the samples so far no longer count. */
  gyroChanged?(change: { readonly isSameReading: boolean }): void;
  /** After such a change, a printed stream's earlier packets come again, read in the new way. */
  replayed?(update: PacketUpdate): void;
}

/**
 * The pipeline: bytes -> detector -> frames -> values -> trackers -> listeners.
 * The console, the replay and the headless commands all use it.
 */
export class Monitor implements StreamSink {
  readonly options: MonitorOptions;
  /** Replaced when the bytes so far turn out to have been garbled. */
  health: LinkHealth;
  readonly robot: RobotState;
  readonly detector: Detector;
  /** Undefined until one is named or found. */
  profile: Profile | undefined;
  /** Set once one has been put to use. */
  learnedProfile: Profile | undefined;
  /** When bytes last came; NaN before any. */
  lastByteS = Number.NaN;
  /** The baud rate that is being tried, while one is. Bytes then become rows, and count for nothing. */
  triedBaud: number | undefined;
  /** Whom the findings' advice is for. */
  audience: Audience = 'file';
  readonly #listeners = new Listeners<MonitorListener>();
  /** Kept apart, since they are called for every packet. */
  #packetListeners: readonly MonitorListener[] = [];
  #gaps = new GapNotes();
  #rows: TimedRows | undefined;
  #wasDown = false;

  constructor(options: MonitorOptions) {
    this.options = options;
    this.health = new LinkHealth(options.source.capacityBytesPerS);
    this.robot = new RobotState(options);
    const decoder = new Decoder({
      profile: (profile, catalog) => this.#useProfile(profile, catalog),
      batch: (batch) => this.#track(batch),
    });
    this.detector = new Detector(options.profiles, decoder);
  }

  get gyroDiagnosis(): GyroDiagnosis {
    return this.robot.doctor.diagnose(gyroSetupOf(this.robot, this.options.slipShare, this.audience));
  }

  /** Every check, the worst faults' first. */
  get checks(): Check[] {
    return [...this.gyroDiagnosis.checks, ...this.health.checks];
  }

  get findings(): Finding[] {
    return findingsOf(this.checks);
  }

  /** What is only guessed, and how to correct it. */
  get assumed(): string[] {
    const { assumed, catalog, roles, wheels } = this.robot;
    const sense = roles.statedSense === undefined && wheels.isCounterclockwise ? [WORKED_OUT_SENSE] : [];
    return [...assumed.map(({ sentence }) => sentence), ...sense, ...catalog.facts.assumed];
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

  received(bytes: Uint8Array, timeS: number): void {
    this.lastByteS = timeS;
    if (this.triedBaud === undefined) this.detector.received(bytes, timeS);
    else this.detector.garbled(bytes, timeS);
  }

  sent(bytes: Uint8Array, timeS: number): void {
    this.detector.sent(bytes, timeS);
  }

  /** Lets time pass, so that what was waiting on a silent line is shown. */
  tick(timeS: number): void {
    this.detector.tick(timeS);
  }

  /** Makes rows of all that is waiting. */
  end(ending: StreamEnd): void {
    this.detector.end(ending);
    this.#rebind(() => this.robot.settle());
    this.robot.doctor.catchUp();
  }

  event(event: StreamEvent, timeS: number): void {
    this.tick(timeS);
    if (event.type === 'end') {
      this.end({ isComplete: false });
    } else if (event.type === 'damage') {
      this.end({ isComplete: false, resumesMidway: true });
      this.health.interrupt();
      this.#note({ kind: 'damage', text: event.detail }, timeS);
    } else if (event.type === 'marker') {
      this.#note({ kind: 'marker', text: event.label }, timeS);
    } else if (event.type === 'link') {
      const isDown = event.state === 'down';
      if (isDown) {
        this.end({ isComplete: event.complete ?? false });
        this.health.interrupt();
      }
      // The link's first opening is no news.
      if (this.#wasDown || isDown) this.#note({ kind: 'link', text: event.detail }, timeS);
      this.#wasDown = isDown;
    } else if (event.type === 'gyro') {
      this.robot.adjust(event);
    } else if (event.type === 'baud') {
      this.#changeBaud(event, timeS);
    } else if (event.type === 'roles') {
      this.#rebind(() => this.robot.assign(event.settings));
    } else if (event.type === 'profile') {
      this.#adopt(event.source, timeS);
    } else if (event.type === 'detect' && !this.options.profiles.isOverruling) {
      this.learnedProfile = undefined;
      this.health = new LinkHealth(this.health.capacityBytesPerS);
      this.detector.detectAfresh(event.candidates.map(({ source, name }) => parseProfile(source, name)));
    }
  }

  #adopt(source: string, timeS: number): void {
    // A profile that is named for a replay overrules the one that was learned.
    if (this.detector.choice.named?.frame) return;
    try {
      this.learnedProfile = parseProfile(source, 'learned.ini');
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.#note({ kind: 'profile', text: `The learned profile cannot be used: ${error.message}` }, timeS);
      return;
    }
    this.health = new LinkHealth(this.health.capacityBytesPerS);
    this.detector.adopt(this.learnedProfile);
    this.#note({ kind: 'profile', text: 'The learned profile is in use.' }, timeS);
  }

  #changeBaud({ state, baud, capacityBytesPerS }: Extract<StreamEvent, { type: 'baud' }>, timeS: number): void {
    this.detector.startOver();
    if (this.health.packetCount === 0) this.health = new LinkHealth(capacityBytesPerS);
    this.health.capacityBytesPerS = capacityBytesPerS;
    this.health.interrupt();
    this.triedBaud = state === 'lost' || state === 'trying' ? baud : undefined;
    const note = baudNote(state, baud);
    if (note) this.#note(note, timeS);
  }

  #useProfile(profile: Profile, catalog: Catalog): void {
    this.profile = profile;
    this.#rebind(() => this.robot.useProfile(profile, catalog));
    // A raw capture does not say how fast its line was; the profile's usual rate is the best guess.
    if (!this.options.source.timed && profile.baud) this.health.capacityBytesPerS ??= profile.baud / 10;
    this.health.hasChecks = framesOf(profile).some(({ check }) => check.size > 0);
    this.#listeners.tell((listener) => listener.profileChanged?.());
    if (profile !== this.options.profiles.named && profile !== this.learnedProfile)
      this.#note(detectionNote(profile), this.lastByteS);
  }

  #rebind(bind: () => void): void {
    const { gyro } = this.robot;
    bind();
    if (gyro === this.robot.gyro) return;
    const [before, now] = [gyro.source, this.robot.gyro.source];
    const isSameReading = before?.channel === now?.channel && before?.scale === now?.scale;
    this.#gaps = new GapNotes();
    this.#listeners.tell((listener) => listener.gyroChanged?.({ isSameReading }));
    for (const update of this.robot.replay()) {
      this.#gaps.next(this.robot.gyro);
      this.#listeners.tell((listener) => listener.replayed?.(update));
    }
  }

  #track(batch: RowBatch): void {
    const { robot, health } = this;
    this.#rebind(() => robot.foresee(batch));
    this.#rows ??= new TimedRows(batch);
    const rows = this.#rows;
    rows.batch = batch;
    rows.from = rows.to = 0;
    const { kinds, types, offsets } = batch;
    const { clock } = robot;
    const isReceived = !batch.isSent && this.triedBaud === undefined;
    clock.setArrival(batch.arrivalS);
    for (let index = 0, start = offsets[0]!; index < batch.count && !clock.isPastLimit; index++) {
      const kind = kinds[index] as RowKind;
      const end = offsets[index + 1]!;
      const note = isReceived && kind === PACKET ? this.#trackPacket(types[index]!, batch, start, end) : undefined;
      if (isReceived) health.count(kind, end - start, clock.nowS);
      rows.timesS[index] = clock.nowS;
      rows.to = index + 1;
      start = end;
      if (note === undefined) continue;
      this.#deliver(rows);
      this.#note(note, clock.nowS);
    }
    this.#deliver(rows);
  }

  /** Returns the note that is to follow the packet, if there is one. */
  #trackPacket(type: PacketType, batch: RowBatch, start: number, end: number): Note | undefined {
    const { robot, health } = this;
    if (robot.decode(type, batch, start, end) === true) this.#rebind(() => robot.rebind());
    const update = robot.track();
    const { sequence } = robot.roles.bindings;
    if (sequence?.isFresh === true) health.sequence(sequence, robot.roles.senders);
    const listeners = this.#packetListeners;
    for (let i = 0; i < listeners.length; i++) listeners[i]!.packet?.(update);
    if (type.isRestart !== true) return update.sample === undefined ? undefined : this.#gaps.next(robot.gyro);
    health.restartCount++;
    health.interrupt();
    robot.interrupt();
    return RESTART_NOTE;
  }

  #deliver(rows: TimedRows): void {
    if (rows.to > rows.from) this.#listeners.tell((listener) => listener.rows?.(rows));
    rows.from = rows.to;
  }

  #note(note: Note, arrivalS: number): void {
    const timeS = this.options.source.timed ? arrivalS : this.robot.clock.nowS;
    this.#listeners.tell((listener) => listener.note?.(note, timeS));
  }
}
