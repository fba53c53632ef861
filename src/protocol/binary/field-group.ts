import { decodeText } from '../bytes.js';
import type { Catalog } from '../catalog.js';
import type { FieldSpec, Validity } from '../profile.js';
import type { Channel, FieldValue, Reading } from '../values.js';
import type { NumberType } from './numbers.js';
import { readNumber, viewOf } from './numbers.js';

/** A field of a packet, in one fixed shape, so that the engine can inline its reading. */
class Field {
  readonly channel: Channel;
  readonly spec: FieldSpec;
  readonly reading: Reading;
  readonly at: number = 0;
  readonly end: number = 0;
  /** Undefined for a field that is always valid. */
  readonly validity: Validity | undefined;
  readonly #type: NumberType;
  readonly #isScaled: boolean;
  readonly #multiplier: number = Number.NaN;
  readonly #divisor: number = Number.NaN;
  readonly #offset: number = Number.NaN;

  constructor(spec: FieldSpec, channel: Channel) {
    this.channel = channel;
    this.spec = spec;
    this.reading = channel.reading;
    this.at = spec.at;
    this.end = spec.at + spec.type.size;
    this.validity = spec.validity;
    this.#type = spec.type;
    this.#isScaled = spec.multiplier !== 1 || spec.divisor !== 1 || spec.offset !== 0 || spec.type.float;
    this.#multiplier = spec.multiplier;
    this.#divisor = spec.divisor;
    this.#offset = spec.offset;
  }

  /** A flag that a short packet has left out does not count against it. */
  isValid(view: DataView, groupAt: number, end: number): boolean {
    const { invalid, flag } = this.validity!;
    if (invalid.includes(readNumber(this.#type, view, groupAt + this.at))) return false;
    if (flag === undefined || groupAt + flag.at + flag.type.size > end) return true;
    const value = readNumber(flag.type, view, groupAt + flag.at);
    return flag.bit === undefined ? value !== 0 : Math.floor(value / 2 ** flag.bit) % 2 === 1;
  }

  /** `groupAt` is where the field's payload or block starts. */
  number(view: DataView, groupAt: number): number {
    const raw = readNumber(this.#type, view, groupAt + this.at);
    return this.#isScaled === true ? (raw * this.#multiplier) / this.#divisor + this.#offset : raw;
  }
}

const readingOf = (field: Field): Reading => field.reading;

/** The fields of a payload or a block. Only those that fit before its end are read: a short packet gives its first. */
export class FieldGroup {
  readonly #fields: readonly Field[];
  readonly #numbers: readonly Field[];
  readonly #readings: readonly Reading[];
  readonly #size: number = 0;

  constructor(packet: string, specs: readonly FieldSpec[], catalog: Catalog) {
    this.#fields = specs.flatMap((spec) => {
      const channel = catalog.channel(packet, spec.name, spec.unit, { spec });
      return channel ? [new Field(spec, channel)] : [];
    });
    this.#numbers = this.#fields.filter(({ spec }) => spec.text === undefined);
    this.#readings = this.#numbers.map(readingOf);
    this.#size = Math.max(0, ...this.#numbers.map(({ end }) => end));
  }

  /** Returns the readings that it has updated. */
  read(view: DataView, at: number, end: number, packetNumber: number): readonly Reading[] {
    const isWhole = at + this.#size <= end;
    const fields = isWhole ? this.#numbers : this.#numbersWithin(end - at);
    for (let i = 0; i < fields.length; i++) {
      const field = fields[i]!;
      const isValid = field.validity === undefined || field.isValid(view, at, end);
      field.reading.take(isValid ? field.number(view, at) : Number.NaN, packetNumber);
    }
    return isWhole ? this.#readings : fields.map(readingOf);
  }

  describe(bytes: Uint8Array, at: number, end: number): FieldValue[] {
    const view = viewOf(bytes);
    return this.#fields
      .filter((field) => at + field.end <= end)
      .map((field): FieldValue => {
        const { channel, spec } = field;
        const [start, stop] = [at + field.at, at + field.end];
        if (spec.text === undefined) return { channel, value: field.number(view, at), start, end: stop };
        if (spec.text === 'fixed')
          return { channel, value: decodeText(bytes, start, stop).replace(/\0.*/s, ''), start, end: stop };
        const textEnd = spec.text === 'rest' ? end : Math.min(end, stop + readNumber(spec.type, view, start));
        return { channel, value: decodeText(bytes, stop, textEnd).replace(/\0+$/, ''), start, end: textEnd };
      });
  }

  #numbersWithin(size: number): Field[] {
    return this.#numbers.filter((field) => field.end <= size);
  }
}
