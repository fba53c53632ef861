import { isDeepStrictEqual } from 'node:util';
import { UNKNOWN_SPEED, WHEEL_COUNTS, type WheelUnit, wheelUnitOf } from '../gyro/wheels.js';
import { labelOf } from '../protocol/catalog.js';
import type { WheelSizes } from '../protocol/profile.js';
import type { Role, RoleName } from '../protocol/role.js';
import { kindOf, ROLE_NAMES } from '../protocol/role.js';
import type { Channel, Reading } from '../protocol/values.js';
import type { ClockSpec } from '../signals/stamp-clock.js';
import { degreesPer, isRateUnit, secondsPer } from '../units.js';
import { figure, flagText } from '../wording.js';
import { unitInName } from './guessing/meaning.js';
import type { QuaternionHeading } from './quaternion-heading.js';

/** Counts packets, so that a binding can tell whether its value came in the latest. */
export interface PacketCounter {
  count: number;
}

function unitScale(name: RoleName, unit: string): number | undefined {
  const { measures } = kindOf(name);
  if (measures === 'time') return secondsPer(unit);
  return measures === 'angle' ? degreesPer(unit) : 1;
}

function overflowSpan({ spec }: Channel): number | undefined {
  return spec && !spec.type.float ? Math.abs((2 ** spec.type.bits * spec.multiplier) / spec.divisor) : undefined;
}

function wheelUnitFor(unit: string, { isSpeed, delta, unit: given }: Role): WheelUnit {
  const isUnitGiven = given !== undefined;
  const stated = wheelUnitOf(unit);
  if (isSpeed) return stated?.isSpeed || (stated && isUnitGiven) ? { ...stated, isSpeed } : UNKNOWN_SPEED;
  return stated && !(stated.isSpeed && (delta || isSpeed === false)) ? stated : WHEEL_COUNTS;
}

/** A role tied to a field of the stream, and the field's latest value. */
export class Binding {
  readonly role: Role;
  readonly channel: Channel;
  /** From the field's value to degrees, seconds or counts. */
  readonly scale: number = 1;
  readonly unit: string;
  /** An angle or a rate in counts, or in a unit that is not known. Its values are not degrees. */
  readonly isUnscaled: boolean;
  /** In the field's unit. */
  readonly wrap: number | undefined;
  readonly delta: boolean;
  readonly wheelUnit: WheelUnit;
  readonly topSpeed: number | undefined;
  readonly isInterchangeable: boolean;
  /** Its log stores it only when it changes. */
  readonly isHeld: boolean;
  /** For a wheel: the others on its side. */
  partners: readonly Binding[] = [];
  /** Its own stream's, where that is in use. */
  clock: Binding | undefined;
  /** Of `channel` or, where several packets have the field, of the one that came last. */
  reading: Reading;
  readonly #packets: PacketCounter;
  /** The bit of a flag; -1 where any value but 0 counts. */
  readonly #bitMask: number;
  readonly #isWheel: boolean;

  constructor(name: RoleName, role: Role, channel: Channel, packets: PacketCounter) {
    this.role = role;
    this.channel = channel;
    this.reading = channel.reading;
    this.unit =
      role.unit ??
      (channel.unit || (channel.spec && kindOf(name).measures !== 'time' ? '' : unitInName(channel.title)));
    const perUnit = unitScale(name, this.unit);
    this.scale = (perUnit ?? 1) * (role.scale ?? 1);
    const isUnknown = perUnit === undefined && (role.unit ?? channel.unit) !== '';
    this.isUnscaled = kindOf(name).measures === 'angle' && isUnknown && role.scale === undefined;
    this.wrap = role.wrap ?? (kindOf(name).isCounter ? overflowSpan(channel) : undefined);
    this.delta = role.delta ?? false;
    this.wheelUnit = wheelUnitFor(this.unit, role);
    this.topSpeed = role.topSpeed;
    this.isInterchangeable = role.isInterchangeable ?? false;
    this.#bitMask = role.bit === undefined ? -1 : 1 << (channel.spec?.bits.indexOf(role.bit) ?? 0);
    this.#packets = packets;
    this.isHeld = channel.topic?.holdS !== undefined;
    this.#isWheel = kindOf(name).measures === 'encoder';
  }

  /** In the field's unit; 0 until one has come. */
  get value(): number {
    return this.reading.value;
  }

  /** The value came in the packet being read. */
  get isFresh(): boolean {
    return this.reading.packetNumber === this.#packets.count;
  }

  /** The same for a speed, which is summed: in a log that stores only changes, it holds through every packet. */
  get isDue(): boolean {
    return this.isHeld === true ? this.hasCome : this.isFresh;
  }

  get hasCome(): boolean {
    return this.reading.packetNumber >= 0;
  }

  /** For a wheel: it is a running total, and no change or speed. */
  get isTotal(): boolean {
    return this.delta === false && this.wheelUnit.isSpeed === false;
  }

  /** In degrees, seconds or counts. */
  get scaled(): number {
    return this.value * this.scale;
  }

  get scaledWrap(): number | undefined {
    return this.wrap && Math.abs(this.wrap * this.scale);
  }

  /** For a clock. */
  get clockSpec(): ClockSpec {
    return { wrapS: this.scaledWrap, tickS: this.scale };
  }

  /** For a flag. */
  get isSet(): boolean {
    return (this.value & this.#bitMask) !== 0;
  }

  /** Whether it, or one of its partners, takes its values from this field. */
  reads(channel: Channel): boolean {
    return [this, ...this.partners].some((each) => (each.channel.keyed?.source ?? each.channel) === channel);
  }

  /** The flags that give its field this role, in the unit and at the scale that it has now. */
  flag(name: string, sign = 1): string {
    const { channel, unit, role } = this;
    const perTime = name.endsWith('rate') && !isRateUnit(unit) && unit !== 'rpm' ? '/s' : '';
    const suffix = degreesPer(unit) === undefined || unit === channel.unit ? '' : `:${unit}${perTime}`;
    const scale = sign * (role.scale ?? 1);
    const scaleFlag =
      name === 'rate' && scale !== 1 && !channel.spec ? ` ${flagText('rate-scale', figure(scale, 5))}` : '';
    return flagText(name, labelOf(channel) + suffix) + scaleFlag;
  }

  /** The same quantity, even if under another profile or by another scale. */
  isOfFieldOf(other: Binding | undefined): boolean {
    const { name, catalog } = this.channel;
    return (
      other?.channel.name === name && other.channel.catalog.origin === catalog.origin && other.delta === this.delta
    );
  }

  /** The same quantity, read in the same way. */
  readsAs(other: Binding | undefined): boolean {
    return (
      other !== undefined &&
      this.isOfFieldOf(other) &&
      other.scale === this.scale &&
      other.isUnscaled === this.isUnscaled &&
      other.wrap === this.wrap &&
      (!this.#isWheel || (other.topSpeed === this.topSpeed && isDeepStrictEqual(other.wheelUnit, this.wheelUnit))) &&
      other.partners.length === this.partners.length &&
      other.partners.every((partner, at) => partner.readsAs(this.partners[at]))
    );
  }
}

/** Both read one quantity in one way, or neither is there. */
export const readTheSame = (one: Binding | undefined, other: Binding | undefined): boolean =>
  one?.readsAs(other) ?? other === undefined;

/** The flag that reads these two wheels as they are read now, but for a sign on each. */
export function encodersFlag(sides: readonly Binding[], signs: readonly number[] = [1, 1]): string {
  const names = sides.map((side, at) =>
    [side, ...side.partners]
      .map(({ scale, channel }) => (signs[at]! * scale < 0 ? '-' : '') + labelOf(channel))
      .join('+'),
  );
  const { wheelUnit, unit, delta, channel } = sides[0]!;
  const isOwnUnit = wheelUnit === WHEEL_COUNTS || (unit === channel.unit && !wheelUnit.isSpeed);
  const reading = [isOwnUnit ? '' : wheelUnit.of === 'unknown' ? 'speed' : unit, delta && !channel.spec ? 'delta' : ''];
  return flagText('encoders', [names.join(), ...reading].filter(Boolean).join(':'));
}

/** Undefined for a role that no field has. */
export type Bindings = Readonly<Record<RoleName, Binding | undefined>>;

/** Roles as they are tied to fields at one moment. */
export interface BoundRoles {
  readonly bindings: Bindings;
  /** The device's own angle, where that is not the one shown. */
  readonly sideAngle?: Binding;
  /** Where the angle, or the side angle, is a quaternion's. */
  readonly heading?: QuaternionHeading;
  /** 1 where clockwise is stated to be positive, -1 for counterclockwise. */
  readonly statedSense?: number;
  readonly isOwnGyro: boolean;
  readonly hz?: number;
  /** Fields that were asked for but have not been seen. */
  readonly missing: readonly string[];
  /** A field that was asked for, and those that it could mean. */
  readonly ambiguity?: { readonly field: string; readonly choices: readonly string[] };
  /** Of the wheels, as far as the settings or the profile state them. */
  readonly sizes: WheelSizes;
  /** The address of the device that the roles keep to. */
  readonly sender?: string;
  /** The fields that tell whose sequence number a packet has. */
  readonly senders: readonly Binding[];
}

export function bindingsBy(bind: (name: RoleName) => Binding | undefined): Bindings {
  return Object.fromEntries(ROLE_NAMES.map((name) => [name, bind(name)])) as Bindings;
}

export const NO_ROLES: BoundRoles = {
  bindings: bindingsBy(() => undefined),
  isOwnGyro: false,
  missing: [],
  sizes: {},
  senders: [],
};

/** Their signals keep the values as they came, so another unit for them takes no second reading. */
const RESCALABLE_ROLES: readonly RoleName[] = ['rate', 'rateX', 'rateY'];

/** Whether the same packets would give the same signals under both. Units of rates, sizes and senses only interpret those. */
export function giveSameSignals(one: BoundRoles, other: BoundRoles): boolean {
  const areAlike = (a: Binding | undefined, b: Binding | undefined, isRescalable = false): boolean =>
    a?.channel === b?.channel && (!a || (isRescalable ? a.isOfFieldOf(b) : a.readsAs(b)));
  return (
    ROLE_NAMES.every((name) => areAlike(one.bindings[name], other.bindings[name], RESCALABLE_ROLES.includes(name))) &&
    areAlike(one.sideAngle, other.sideAngle) &&
    one.sender === other.sender &&
    one.hz === other.hz
  );
}
