import { Failure } from '../errors.js';
import type { Listeners } from '../listeners.js';
import type { RowBatch } from '../protocol/batch.js';
import type { Catalog } from '../protocol/catalog.js';
import { fullNameOf } from '../protocol/catalog.js';
import type { PacketType } from '../protocol/rows.js';
import type { FieldValue } from '../protocol/values.js';
import type { PacketCounter } from '../roles/binding.js';
import { ComputedFields } from '../roles/computed-fields.js';
import type { RoleOverrides } from '../roles/options.js';
import type { RoleSettings } from '../roles/role-settings.js';
import { parseRoleSettings } from '../roles/role-settings.js';
import type { RunRoles } from '../roles/run-roles.js';
import { runRolesOf } from '../roles/run-roles.js';
import type { Doctor } from './doctor.js';
import type { MonitorListener } from './monitor-listener.js';
import type { PacketUpdate } from './packet-update.js';
import { SignalMaker } from './signal-maker.js';
import type { Stream } from './stream.js';

/** The robot as all of a run's streams show it: which fields have which roles, as their packets come. */
export class RobotModel {
  readonly signals: SignalMaker;
  readonly computed = new ComputedFields();
  /** The run's roles as the user has stated them. */
  roleSettings: RoleSettings;
  readonly #streams: readonly Stream[];
  readonly #packets: PacketCounter;
  #stated: RoleOverrides;

  constructor(
    streams: readonly Stream[],
    packets: PacketCounter,
    roles: RoleSettings,
    listeners: Listeners<MonitorListener>,
    doctor: Doctor,
  ) {
    this.#streams = streams;
    this.#packets = packets;
    this.roleSettings = roles;
    this.#stated = parseRoleSettings(roles);
    this.signals = new SignalMaker(this.#runRoles(), { streams, packets, computed: this.computed, listeners, doctor });
    this.bindFormulas();
  }

  get catalogs(): Catalog[] {
    return this.#streams.flatMap(({ catalog, sentCatalog }) => [catalog, sentCatalog]);
  }

  /** Returns a sentence if the gyro has had to start over. */
  useProfile(stream: Stream): string | undefined {
    const { signals } = this;
    const { gyro } = signals.trackers;
    const isLost = stream.index === signals.roles.gyroAt && gyro.sampleCount > 0;
    this.rebind([stream]);
    if (!isLost || gyro === signals.trackers.gyro) return undefined;
    signals.startedOver = `The profile changed at ${signals.clock.nowS.toFixed(1)} s, so the angle and the checks start over from there.`;
    return signals.startedOver;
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
    this.rebind(this.#streams);
  }

  bindFormulas(): void {
    const formulas = [...this.#streams.map(({ roles }) => roles.own), this.#stated].flatMap(
      (each) => each.formulas ?? [],
    );
    this.computed.bind(formulas, this.catalogs);
  }

  /** Chooses these streams' roles anew. Only between packets, since a field's earlier values may have to be read. */
  rebind(streams: readonly Stream[]): void {
    this.bindFormulas();
    // A computed field may have waited for a field of another stream.
    for (const { roles } of this.computed.hasFormulas ? this.#streams : streams) roles.rebind(this.#stated);
    this.computed.catchUp();
    this.signals.change(this.#runRoles());
  }

  /** Decodes one packet of a batch, and tracks it. */
  read(stream: Stream, type: PacketType, batch: RowBatch, start: number, end: number): PacketUpdate {
    const { roles } = stream;
    const { signals } = this;
    const readings = type.read(batch, start, end, ++this.#packets.count);
    if (roles.survey?.isClosed === false && stream.profile?.framing !== 'text')
      roles.survey.addDecoded(type, readings, batch.arrivalS);
    roles.senders?.follow(readings);
    if (roles.hasBetterField === true && roles.rebind(this.#stated, { isWithinPacket: true }))
      signals.use(this.#runRoles());
    signals.follow(stream, readings);
    const { awaited } = signals.roles;
    if (awaited.length > 0 && awaited.some(({ hasCome }) => hasCome)) signals.use(this.#runRoles());
    return signals.track(stream, readings);
  }

  /** Nothing else keeps the values of a packet that was sent. */
  readSent(stream: Stream, type: PacketType, fields: readonly FieldValue[], arrivalS: number): void {
    const { roles, sentCatalog } = stream;
    if (roles.sentCatalog !== sentCatalog) roles.useSent(sentCatalog);
    if (roles.hasNewFields && !stream.options.source.hasTopics) this.rebind([stream]);
    const packetNumber = ++this.#packets.count;
    const readings = fields.flatMap(({ channel: { reading }, value }) => {
      if (typeof value === 'number') reading.take(value, packetNumber);
      return typeof value === 'number' ? reading : [];
    });
    roles.sentSurvey!.addDecoded(type, readings, arrivalS);
    roles.sentSurvey!.place(packetNumber, arrivalS, this.signals.trackers.clock.timeS);
    roles.binder.followSent();
    this.computed.catchUp();
    this.computed.follow(sentCatalog, packetNumber);
  }

  #runRoles(): RunRoles {
    const roles = runRolesOf(
      this.#streams.map((stream) => stream.roles),
      this.#stated,
    );
    const { ambiguity } = this.computed;
    const named = ambiguity && { ...ambiguity, choices: ambiguity.choices.map(fullNameOf) };
    return { ...roles, ambiguity: named ?? roles.ambiguity };
  }
}
