import { UsageError } from '../../errors.js';
import { escaped } from '../binary/escapes.js';
import type { FrameFormat } from '../binary/frame-format.js';
import { type NumberType, rangeOf, unsignedType, writeNumber } from '../binary/numbers.js';
import { type Shape, Shapes } from '../binary/shapes.js';
import { stuffingOf } from '../binary/stuffing.js';
import {
  type BlockHeader,
  blocksOf,
  type CommandSpec,
  comesIn,
  type FieldSpec,
  type FrameSpec,
  framesOf,
  type PacketSpec,
  type Profile,
  scaled,
  type TemplatePart,
  unscaled,
} from '../profile.js';
import { nmeaDigits, nmeaSum } from '../text/nmea.js';

export function usageOf(command: CommandSpec): string {
  return [
    command.name,
    ...command.arguments.map(({ name, fallback }) => (fallback === undefined ? name : `[${name}]`).toUpperCase()),
  ].join(' ');
}

/** The values that an argument may take, in its own unit. */
export function limitsOf(field: FieldSpec): { min: number; max: number } {
  const range = rangeOf(field.type);
  const ends = [scaled(field, range.min), scaled(field, range.max)];
  return { min: field.min ?? Math.min(...ends), max: field.max ?? Math.max(...ends) };
}

function parseArgument(command: CommandSpec, field: FieldSpec, word: string): number {
  const named = [...field.values].find(([, name]) => name.toLowerCase() === word.toLowerCase());
  const value = named ? scaled(field, named[0]) : /^[-+]?(\d|\.\d)/.test(word) ? Number(word) : Number.NaN;
  const { min, max } = limitsOf(field);
  const wholeOnly = !field.type.float && field.divisor === 1 && field.multiplier === 1;
  if (value >= min && value <= max && (!wholeOnly || Number.isInteger(value))) return value;
  const range =
    `a ${wholeOnly ? 'whole ' : ''}number from ${min} to ${Number(max.toPrecision(12))} ${field.unit}`.trim();
  const allowed = [range, ...field.values.values()].join(', or ');
  throw new UsageError(`${command.name}: ${field.name.toUpperCase()} must be ${allowed}; got "${word}".`);
}

/** In the order of a command's arguments. One that is undefined takes its default. */
export type ArgumentValues = readonly (number | undefined)[];

export function parseArguments(command: CommandSpec, words: readonly string[]): ArgumentValues {
  if (
    words.length > command.arguments.length ||
    command.arguments.slice(words.length).some(({ fallback }) => fallback === undefined)
  )
    throw new UsageError(`Wrong number of arguments. Use: ${usageOf(command)}`);
  return command.arguments.map((field, index) =>
    index < words.length ? parseArgument(command, field, words[index]!) : field.isSender ? undefined : field.fallback,
  );
}

function numberBytes(type: NumberType, value: number): number[] {
  const bytes = new Uint8Array(type.size);
  writeNumber(type, value, bytes, 0);
  return [...bytes];
}

/** The bytes of one part of a template, given those before it. */
export function partBytes(
  command: CommandSpec,
  part: TemplatePart,
  value: number,
  before: number[],
): readonly number[] {
  const asText = (text: string | number): number[] => [...Buffer.from(String(text))];
  switch (part.kind) {
    case 'literal':
      return part.bytes;
    case 'token':
      return command.form === 'text' ? asText(value) : [value];
    case 'argument': {
      const raw = unscaled(part.field, value);
      if (command.form !== 'text') return numberBytes(part.field.type, raw);
      return asText(part.field.type.float ? Number(raw.toPrecision(15)) : Math.round(raw));
    }
    case 'check': {
      const type = unsignedType(part.check.size, part.bigEndian);
      return numberBytes(type, part.check.compute(Uint8Array.from(before), 0, before.length));
    }
    case 'nmea':
      return asText(nmeaDigits(nmeaSum(Uint8Array.from(before), 0, before.length - 1)));
  }
}

/** Builds the wire bytes of a profile's commands and packets. */
export class Encoder {
  readonly #profile: Profile;

  constructor(profile: Profile) {
    this.#profile = profile;
  }

  /** Arguments that are not given take their defaults. */
  command(command: CommandSpec, values: ArgumentValues, token: number): Uint8Array {
    const bytes: number[] = [];
    for (const part of command.parts) {
      const value =
        part.kind === 'argument' ? (values[command.arguments.indexOf(part.field)] ?? part.field.fallback!) : token;
      bytes.push(...partBytes(command, part, value, bytes));
    }
    return command.frame
      ? this.#wire(this.shapeOf(command.frame).format, Uint8Array.from(bytes))
      : Uint8Array.from(bytes);
  }

  /** A packet as the device would send it. Fields that are not given are 0; blocks with no given field are left out. */
  packet(name: string, values: Values, shapeName?: string): Uint8Array {
    const profile = this.#profile;
    const packet = profile.packets.find((candidate) => candidate.name === name);
    const frame = packet && this.frameFor(packet, shapeName);
    if (!packet || !frame) throw new UsageError(`Profile ${profile.name} has no packet "${name}".`);
    const { format } = this.shapeOf(frame);
    const header = new Uint8Array(packed(frame.headerFields, frame.headerSize, values));
    if (frame.id) writeNumber(frame.id.type, packet.ids[0]!, header, frame.id.at);
    const payload = packed(packet.fields, frame.payloadSize ?? packet.size, values);
    const blocks = blocksOf(packet, profile.blocks);
    const unsent = new Set(blocks.length > 0 ? Object.keys(values) : []);
    for (const { ids, size, fields } of blocks) {
      // Several blocks may hold one field, in different forms.
      if (fields.filter((field) => unsent.delete(field.name)).length > 0)
        payload.push(...blockBytes(packet.blockHeader!, ids[0]!, packed(fields, size, values)));
    }
    return this.#wire(format, new Uint8Array(format.openHeaderPlaces.map((at) => header[at]!).concat(payload)));
  }

  /** The first shape that has room for the packet's ID and fields. */
  frameFor(packet: PacketSpec, shapeName?: string): FrameSpec | undefined {
    const blockSize = blocksOf(packet, this.#profile.blocks).reduce((sum, { size }) => sum + size, 0);
    const frames = framesOf(this.#profile).filter(
      (frame) =>
        comesIn(packet, frame) &&
        frame.name === (shapeName ?? frame.name) &&
        (!frame.id || packet.ids[0]! <= rangeOf(frame.id.type).max),
    );
    return frames.find(({ maxPayloadSize }) => packet.size + blockSize <= maxPayloadSize) ?? frames[0];
  }

  shapeOf(frame: FrameSpec): Shape {
    const { all } = Shapes.of(this.#profile);
    return all.find(({ format }) => format.spec.name === frame.name) ?? all[0]!;
  }

  /** Wraps an ID and payload in a layout. */
  #wire(format: FrameFormat, content: Uint8Array): Uint8Array {
    const frame = format.wrap(content);
    return stuffingOf(this.#profile.framing)?.stuff(frame) ?? escaped(format.spec, frame);
  }
}

type Values = Readonly<Record<string, number | string>>;

function packed(fields: readonly FieldSpec[], minSize: number, values: Values): number[] {
  const texts = fields.map(({ name, text }) => (text ? Buffer.from(String(values[name] ?? '')) : undefined));
  const textAt = ({ at, type, text }: FieldSpec): number => at + (text === 'fixed' ? 0 : type.size);
  const ends = fields.map((field, index) =>
    Math.max(field.at + field.type.size, field.text === 'fixed' ? 0 : textAt(field) + (texts[index]?.length ?? 0)),
  );
  const bytes = new Uint8Array(Math.max(minSize, ...ends));
  fields.forEach((field, index) => {
    const text = texts[index];
    if (field.text !== 'fixed')
      writeNumber(
        field.type,
        text?.length ?? unscaled(field, Number(values[field.name] ?? field.offset)),
        bytes,
        field.at,
      );
    if (text) bytes.set(text.subarray(0, ends[index]! - textAt(field)), textAt(field));
  });
  return [...bytes];
}

function blockBytes(
  { id, length, lengthAdjust, size }: BlockHeader,
  blockId: number,
  data: readonly number[],
): number[] {
  const header = new Uint8Array(size);
  writeNumber(id.type, blockId, header, id.at);
  if (length) writeNumber(length.type, data.length - lengthAdjust, header, length.at);
  return [...header, ...data];
}
