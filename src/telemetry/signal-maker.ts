import type { GyroAdjustment } from '../link/stream.js';
import type { Listeners } from '../listeners.js';
import type { Reading } from '../protocol/values.js';
import type { PacketCounter } from '../roles/binding.js';
import { giveSameSignals } from '../roles/binding.js';
import type { ComputedFields } from '../roles/computed-fields.js';
import type { RunRoles } from '../roles/run-roles.js';
import { sharesBindings } from '../roles/run-roles.js';
import { WHOLLY_KEPT_S } from '../signals/kept.js';
import { RecalledClock } from '../signals/signal-clock.js';
import type { Doctor } from './doctor.js';
import { HeldSamples } from './held-samples.js';
import type { MonitorListener } from './monitor-listener.js';
import { PacketUpdate } from './packet-update.js';
import { type Between, Past } from './past-packets.js';
import { RunClock } from './run-clock.js';
import type { Stream } from './stream.js';
import type { GyroChange } from './trackers/trackers.js';
import { Trackers } from './trackers/trackers.js';

/** A long run's signals are thinned this often, on their own clock. */
const THINNING_S = 600;

interface Run {
  readonly streams: readonly Stream[];
  readonly packets: PacketCounter;
  readonly computed: ComputedFields;
  readonly listeners: Listeners<MonitorListener>;
  readonly doctor: Doctor;
}

/** Takes decoded packets through the trackers under the roles that it is given, and the past again when those change. */
export class SignalMaker {
  readonly clock: RunClock;
  roles: RunRoles;
  trackers: Trackers;
  /** Says why the run's earlier samples do not count, if they do not. */
  startedOver: string | undefined;
  readonly #streams: readonly Stream[];
  readonly #packets: PacketCounter;
  readonly #computed: ComputedFields;
  readonly #listeners: Listeners<MonitorListener>;
  readonly #doctor: Doctor;
  readonly #past: Past;
  readonly #update = new PacketUpdate();
  #keepsAllSamples = false;
  #held: HeldSamples | undefined;

  constructor(roles: RunRoles, { streams, packets, computed, listeners, doctor }: Run) {
    this.#streams = streams;
    this.#packets = packets;
    this.#computed = computed;
    this.#listeners = listeners;
    this.#doctor = doctor;
    this.#past = new Past(streams, packets);
    this.roles = roles;
    this.clock = new RunClock({ isTimed: streams.every(({ options }) => options.source.timed) });
    this.trackers = new Trackers(roles, streams[0]!.options.gyro);
  }

  keepAllSamples(): void {
    this.#keepsAllSamples = true;
    this.trackers.record.sensedDps.keepsAll = true;
  }

  adjust(adjustment: GyroAdjustment): void {
    this.#past.noteAdjustment(adjustment);
    this.trackers.adjust(adjustment);
  }

  /** Takes other roles between two packets, and reads the past by them as far as it can. */
  change(roles: RunRoles): void {
    const { isWhole, reachesPresent: hasPast } = this.#past;
    // A deadband has cut into the rates so far, by their old unit.
    const isCut =
      this.trackers.gyro.options.deadband.value > 0 && roles.bindings.rate?.scale !== this.roles.bindings.rate?.scale;
    const isAlike = giveSameSignals(roles, this.roles) && !isCut;
    if (!hasPast && !isAlike) this.#doctor.settlePath();
    const before = this.trackers.turnSource;
    const { startsOver } = this.use(roles);
    if (!hasPast || (isAlike && !startsOver)) return;
    const source = this.trackers.turnSource;
    const hasUnreadValues = source?.hasCome === true && !source.isOfFieldOf(before);
    if (isWhole) this.#readWholePast();
    else this.#readPastWithHoles({ isGyroNew: startsOver || hasUnreadValues });
  }

  /** For a packet that has been followed. */
  track(stream: Stream, readings: readonly Reading[]): PacketUpdate {
    if (this.#held !== undefined) this.#trackHeld(this.#held, this.#tellPacket, this.clock.nowS);
    const update = this.#track(stream, readings);
    const { timeS, thinnedS } = this.trackers.clock;
    stream.roles.survey?.place(this.#packets.count, update.timeS, timeS);
    if (timeS > WHOLLY_KEPT_S && timeS > thinnedS + THINNING_S && this.#keepsAllSamples === false) this.#thin();
    return update;
  }

  /** Values may have been lost, so the last one need not have held. */
  dropHeld(): void {
    if (!this.#held) return;
    this.#held = HeldSamples.of(this.#held.source, this.#packets);
    this.trackers.gyro.noteLoss();
  }

  /** A stream's device has restarted. */
  interrupt(stream: Stream): void {
    this.#past.noteRestart(stream);
    this.#restart(stream, { isOfRunClock: true });
  }

  #restart({ index }: Stream, { isOfRunClock }: { isOfRunClock: boolean }): void {
    if (index === this.roles.wheelsAt || index === this.roles.odometryAt) this.trackers.wheels.interrupt();
    if (index !== this.roles.gyroAt) return;
    this.trackers.gyro.interrupt();
    if (isOfRunClock) this.clock.interrupt();
  }

  /** Works out the fields that rest on those of the packet just decoded. */
  follow({ roles, catalog }: Stream, readings: readonly Reading[]): void {
    if (this.#computed.isEmpty === false) this.#computed.follow(catalog, this.#packets.count);
    roles.binder.follow(readings);
    if (this.#computed.isEmpty === false) this.#computed.followRoles(catalog, this.#packets.count);
    if (catalog.hasFirstValue === false) return;
    catalog.hasFirstValue = false;
    this.trackers.admit();
  }

  #thin(): void {
    this.#doctor.settlePath();
    this.trackers.thin();
  }

  /** Takes other roles from here on. */
  use(roles: RunRoles): GyroChange {
    const before = this.trackers.gyro.source;
    const isSame = sharesBindings(roles, this.roles);
    this.roles = roles;
    if (isSame) return { startsOver: false };
    this.clock.bind(roles);
    const change = this.#bindTrackers();
    const now = this.trackers.gyro.source;
    const { rescaling } = change;
    if (rescaling) this.#listeners.tell((listener) => listener.gyroRescaled?.(rescaling));
    if (!change.startsOver) return change;
    // A bias is of no use to another field.
    if (now?.channel !== before?.channel) this.#past.forgetAdjustments();
    this.#listeners.tell((listener) => listener.gyroChanged?.({ isSameReading: now?.channel === before?.channel }));
    return change;
  }

  #bindTrackers(): GyroChange {
    const { trackers, roles } = this;
    const change = trackers.bind(roles, this.#streams[roles.gyroAt]!.options.gyro);
    const held = trackers.turnSource;
    if (held?.channel !== this.#held?.source.channel) this.#held = HeldSamples.of(held, this.#packets);
    trackers.clock.hasTimedRows = this.clock.isTimed;
    trackers.clock.isMadeUp = !this.clock.isTimed && !trackers.gyro.hasOwnClock && !roles.bindings.logTime;
    trackers.record.sensedDps.keepsAll = this.#keepsAllSamples;
    this.#doctor.startOver();
    return change;
  }

  /** Makes all signals anew, on a clock of their own. */
  #readWholePast(): void {
    this.clock.rewind();
    this.#doctor.startOver({ isAnew: true });
    this.#readPast({ isTold: true });
  }

  /** Makes only the new signals from a past with holes, since the others hold more of the run than that does. */
  #readPastWithHoles({ isGyroNew }: { isGyroNew: boolean }): void {
    const [trackers, held] = [this.trackers, this.#held];
    const restoreValues = this.#past.keepValues();
    if (isGyroNew) {
      this.#doctor.startOver({ isAnew: true });
      this.startedOver = `The ${trackers.standIn ? 'wheels were' : 'gyro was'} chosen at ${this.clock.nowS.toFixed(1)} s. Not all of the time before that was kept, and the rest counts as a gap.`;
    }
    this.#readPast({ isTold: isGyroNew, recalled: new RecalledClock() });
    restoreValues();
    trackers.adopt(this.trackers, { isGyroNew });
    this.trackers = trackers;
    if (isGyroNew) this.clock.countFrom(trackers.gyro.sampleCount);
    else this.#held = held;
  }

  /** Takes the past through new trackers. The listeners follow where it `isTold`. With `recalled`, packets keep their times. */
  #readPast({ isTold, recalled }: { isTold: boolean; recalled?: RecalledClock }): void {
    const { clock } = this;
    const trackers = new Trackers(this.roles, this.trackers.gyro.options, recalled);
    const tell = (update: PacketUpdate): void => {
      if (isTold) this.#listeners.tell((listener) => listener.replayed?.(update));
    };
    const between: Between = {
      adjust: (each) => trackers.adjust(each),
      restart: (stream) => this.#restart(stream, { isOfRunClock: !recalled }),
    };
    [this.trackers, this.#held] = [trackers, undefined];
    this.#bindTrackers();
    if (isTold) this.#listeners.tell((listener) => listener.gyroChanged?.({ isSameReading: true }));
    for (const { roles } of this.#streams) roles.senders?.rewind();
    for (const { stream, packet } of this.#past.packets(between)) {
      if (packet.isAfterHole) this.#skip();
      if (recalled) recalled.recall(packet.timeS, packet.rowS);
      else clock.setArrival(packet.arrivalS);
      stream.roles.senders?.follow(packet.readings);
      this.follow(stream, packet.readings);
      if (this.#held) this.#trackHeld(this.#held, tell, recalled ? packet.rowS : clock.nowS);
      const update = this.#track(stream, packet.readings, recalled && packet.rowS);
      stream.roles.survey!.retime(packet, update.timeS, trackers.clock.timeS);
      trackers.gaps.next(trackers.gyro);
      tell(update);
    }
  }

  /** The next packet does not follow on from the last. */
  #skip(): void {
    this.trackers.wheels.interrupt();
    this.trackers.gyro.noteLoss();
    this.#held &&= HeldSamples.of(this.#held.source, this.#packets);
  }

  readonly #tellPacket = (update: PacketUpdate): void => this.#listeners.tell((listener) => listener.packet?.(update));

  #trackHeld(held: HeldSamples, tell: (update: PacketUpdate) => void, nowS: number): void {
    held.fillUpTo(nowS, (timeS) => {
      const { origin } = held.source.channel.catalog;
      const update = Object.assign(this.#update, { timeS, origin, readings: [], computed: [] });
      this.trackers.track(update);
      tell(update);
    });
  }

  /** `rowS` is the packet's time, if it has one already. */
  #track(stream: Stream, readings: readonly Reading[], rowS?: number): PacketUpdate {
    const { clock, trackers } = this;
    const update = this.#update;
    if (rowS === undefined) clock.advance(trackers.gyro.sampleCount);
    update.timeS = rowS ?? clock.nowS;
    update.origin = stream.catalog.origin;
    update.readings = readings;
    update.computed = stream.roles.binder.computed;
    if (this.#computed.isEmpty === false)
      update.computed = [...update.computed, ...this.#computed.fresh.map(({ channel }) => channel.reading)];
    trackers.track(update);
    return update;
  }
}
