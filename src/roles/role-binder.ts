import type { Catalog } from '../protocol/catalog.js';
import { MAX_CHANNELS } from '../protocol/limits.js';
import type { Channel, Reading } from '../protocol/values.js';
import type { RoleOverrides } from '../telemetry/options.js';
import type { Bindings, PacketCounter } from './binding.js';
import { Binding } from './binding.js';
import type { ChosenRoles } from './choose.js';
import { DeltaRate } from './delta-rate.js';
import { QuaternionHeading } from './quaternion-heading.js';
import type { Role, RoleName, Roles } from './role.js';
import { NO_FIELD, ROLE_NAMES } from './role.js';

/** Ties roles to the fields of a stream. */
export class RoleBinder {
  bindings = Object.fromEntries(ROLE_NAMES.map((name) => [name, undefined])) as Bindings;
  /** The device's own angle, where that is not the one shown. */
  sideAngle: Binding | undefined;
  /** Where the angle, or the side angle, is a quaternion's. */
  heading: QuaternionHeading | undefined;
  /** 1 where clockwise is stated to be positive, -1 for counterclockwise. */
  statedSense: number | undefined;
  isOwnGyro = false;
  hz: number | undefined;
  /** Fields that were asked for but have not been seen. */
  missing: string[] = [];
  /** A field that was asked for, and the printed ones that it could mean. */
  ambiguity: { field: string; choices: string[] } | undefined;
  /** The fields that tell whose sequence number a packet has. */
  senders: readonly Binding[] = [];
  readonly #packets: PacketCounter;
  #deltaRates: DeltaRate[] = [];
  /** By a reading's index: the roles that it fills along with readings of other packets. Empty where there are none. */
  #sharers: (Binding[] | undefined)[] = [];

  constructor(packets: PacketCounter) {
    this.#packets = packets;
  }

  bind({ roles, sideAngle, isOwnGyro, hz }: ChosenRoles, stated: RoleOverrides, catalog: Catalog): void {
    this.#sharers = [];
    const bindRole = (name: RoleName, role: Role): Binding | undefined => {
      const channels = this.#channelsOf(role, catalog);
      if (!channels[0]) return undefined;
      const binding = new Binding(name, role, channels[0], this.#packets);
      if (channels.length > 1) this.#share(binding, channels);
      return binding;
    };
    const bindAll = (all: Roles): Bindings =>
      Object.fromEntries(ROLE_NAMES.map((name) => [name, all[name] && bindRole(name, all[name])])) as Bindings;
    // Nobody asked for the side angle, so it must not leave an ambiguity behind.
    const side = bindAll(sideAngle);
    this.ambiguity = undefined;
    const shown = this.#withDeltaRates(bindAll(roles), roles);
    this.senders = (roles.sequence?.per ?? []).flatMap((field) => bindRole('sequence', { field }) ?? []);
    const heading =
      (shown.angle ?? side.angle) ? undefined : QuaternionHeading.of(side.quaternionW ? side : shown, this.heading);
    const headingBinding = heading && new Binding('angle', { field: '', wrap: 360 }, heading.channel, this.#packets);
    this.heading = heading;
    this.sideAngle = side.quaternionW ? (side.angle ?? headingBinding) : side.angle;
    this.bindings = side.quaternionW ? shown : { ...shown, angle: shown.angle ?? headingBinding };
    this.hz = hz;
    this.isOwnGyro = isOwnGyro;
    this.statedSense = roles.counterclockwise === undefined ? undefined : roles.counterclockwise ? -1 : 1;
    this.missing = Object.values(stated.fields).flatMap((role) =>
      role && role.field !== NO_FIELD && catalog.find(role.field).length === 0 ? [role.field] : [],
    );
  }

  /** The same for two bindings only if they read the stream alike. */
  get signature(): string {
    const parts = [...Object.values(this.bindings), this.sideAngle].map(
      (each) => each && [each.channel.index, each.scale, each.isUnscaled, each.wrap, each.delta],
    );
    return JSON.stringify([parts, this.hz, this.statedSense]);
  }

  /** To be called after each packet. */
  follow(readings: readonly Reading[]): void {
    if (this.#sharers.length > 0) this.#followShared(readings);
    for (let i = 0; i < this.#deltaRates.length; i++) this.#deltaRates[i]!.follow(this.#packets.count);
    this.heading?.follow(this.#packets.count);
  }

  #share(binding: Binding, channels: readonly Channel[]): void {
    if (this.#sharers.length === 0) this.#sharers = Array<Binding[] | undefined>(MAX_CHANNELS).fill(undefined);
    for (const { reading } of channels) {
      this.#sharers[reading.index] = [...(this.#sharers[reading.index] ?? []), binding];
      if (reading.packetNumber > binding.reading.packetNumber) binding.reading = reading;
    }
  }

  #followShared(readings: readonly Reading[]): void {
    for (let i = 0; i < readings.length; i++) {
      const reading = readings[i]!;
      const bindings = this.#sharers[reading.index];
      if (bindings === undefined) continue;
      for (let j = 0; j < bindings.length; j++) {
        const binding = bindings[j]!;
        if (reading.packetNumber > binding.reading.packetNumber) binding.reading = reading;
      }
    }
  }

  #withDeltaRates(bindings: Bindings, roles: Roles): Bindings {
    const { time } = bindings;
    this.#deltaRates = [];
    const rates = (['rate', 'rateX', 'rateY'] as const).map((name) => {
      const binding = bindings[name];
      if (!binding?.delta || !time) return [name, binding];
      const rate = new DeltaRate(binding, time);
      this.#deltaRates.push(rate);
      return [
        name,
        new Binding(name, { ...roles[name]!, unit: binding.unit, delta: false }, rate.channel, this.#packets),
      ];
    });
    return { ...bindings, ...Object.fromEntries(rates) };
  }

  #channelsOf({ field }: Role, catalog: Catalog): Channel[] {
    const found = catalog.find(field);
    // A profile may give one field to several packets. Printed fields that share a name are different things.
    if (found.length < 2 || found.every((channel) => channel.spec)) return found;
    this.ambiguity = { field, choices: found.map(({ packet, name }) => `${packet}.${name}`) };
    return [];
  }
}
