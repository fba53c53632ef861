import { NOT_A_FRAME } from '../binary/frame-format.js';
import { readNumber, viewOf } from '../binary/numbers.js';
import { stuffingOf, unstuffed } from '../binary/stuffing.js';
import { asBuffer } from '../bytes.js';
import { Catalog } from '../catalog.js';
import { type CommandSpec, type FrameSpec, type Profile, scaled, type TemplatePart } from '../profile.js';
import { type PacketType, plainType } from '../rows.js';
import { Encoder, limitsOf, partBytes } from './commands.js';

export interface MatchedCommand {
  readonly command: CommandSpec;
  readonly values: readonly number[];
  readonly token: number;
  /** How many wire bytes it took. */
  readonly size: number;
}

/** 'partial': the bytes so far could still become a command. */
export type Match = MatchedCommand | 'partial' | undefined;

const MAX_COMMAND_BYTES = 1024;
export const RAW_SENT_TYPE: PacketType = plainType('raw');

/** Recognises a profile's commands in bytes that go to the device. */
export class CommandMatcher {
  readonly profile: Profile;
  readonly #encoder: Encoder;
  readonly #catalog: Catalog;
  readonly #types = new Map<CommandSpec, PacketType>();

  /** The commands' arguments become fields of `catalog`. */
  constructor(profile: Profile, catalog: Catalog = new Catalog()) {
    this.#catalog = catalog;
    this.profile = profile;
    this.#encoder = new Encoder(profile);
  }

  /** The whole, valid command at the start of `bytes`. */
  match(bytes: Uint8Array): Match {
    let partial = false;
    for (const command of this.profile.commands) {
      if (command.form === 'steps') continue;
      const match = this.#matchOne(command, bytes.subarray(0, MAX_COMMAND_BYTES));
      if (typeof match === 'object') return match;
      partial ||= match === 'partial';
    }
    return partial && bytes.length < MAX_COMMAND_BYTES ? 'partial' : undefined;
  }

  /** The row type for bytes that were sent. */
  typeOf(bytes: Uint8Array): PacketType {
    const match = this.match(bytes);
    if (typeof match !== 'object' || match.size !== bytes.length) return RAW_SENT_TYPE;
    const { command } = match;
    const type = this.#types.get(command) ?? this.#createType(command);
    this.#types.set(command, type);
    return type;
  }

  #createType(command: CommandSpec): PacketType {
    const channels = command.arguments.map((spec) =>
      this.#catalog.channel(command.name, spec.name, spec.unit, { spec }),
    );
    const fields: PacketType['fields'] = (bytes) => {
      const { values } = this.#matchOne(command, bytes) as MatchedCommand;
      return channels.flatMap((channel, at) => (channel ? [{ channel, value: values[at]!, start: 0, end: 0 }] : []));
    };
    const index = this.#catalog.nextTypeIndex() ?? -1;
    return { ...plainType(command.name), index, fields, printed: command.form === 'text' };
  }

  /** Reads the arguments, then encodes them again: only bytes that we could have sent ourselves are a match. */
  #matchOne(command: CommandSpec, wire: Uint8Array): Match {
    const content = command.frame ? this.#frameContent(command.frame, wire) : wire;
    if (typeof content !== 'object') return content;
    const values: number[] = [];
    let token = 0;
    let at = 0;
    for (const part of command.parts) {
      const taken = this.#readPart(command, part, content.subarray(at));
      if (typeof taken !== 'object') return taken;
      if (part.kind === 'token') token = taken.value;
      if (part.kind === 'argument') {
        const value = scaled(part.field, taken.value);
        const { min, max } = limitsOf(part.field);
        if (!(value >= min && value <= max)) return undefined;
        values[command.arguments.indexOf(part.field)] = value;
      }
      at += taken.size;
    }
    const expected = this.#encoder.command(command, values, token);
    if (!asBuffer(wire, 0, Math.min(wire.length, expected.length)).equals(expected.subarray(0, wire.length))) {
      return undefined;
    }
    return wire.length < expected.length ? 'partial' : { command, values, token, size: expected.length };
  }

  #readPart(
    command: CommandSpec,
    part: TemplatePart,
    bytes: Uint8Array,
  ): { value: number; size: number } | 'partial' | undefined {
    if (command.form === 'text' && (part.kind === 'argument' || part.kind === 'token')) {
      const digits = /^-?\d*\.?\d*(e[-+]?\d+)?/.exec(asBuffer(bytes).toString('latin1'))?.[0] ?? '';
      if (digits.length === bytes.length && part !== command.parts.at(-1)) return 'partial';
      return /\d/.test(digits) ? { value: Number(digits), size: digits.length } : undefined;
    }
    const blank = partBytes(command, part, 0, []);
    if (part.kind === 'literal' && blank.some((byte, index) => index < bytes.length && byte !== bytes[index])) {
      return undefined;
    }
    if (bytes.length < blank.length) return 'partial';
    return {
      value: part.kind === 'argument' ? readNumber(part.field.type, viewOf(bytes), 0) : bytes[0]!,
      size: blank.length,
    };
  }

  /** The ID and payload of the frame at the start of `wire`, as far as they have arrived. */
  #frameContent(spec: FrameSpec, wire: Uint8Array): Uint8Array | 'partial' | undefined {
    const stuffing = stuffingOf(this.profile.framing);
    const delimiterAt = stuffing ? wire.indexOf(stuffing.delimiter) : 0;
    if (delimiterAt < 0) return 'partial';
    const { format, unescaper } = this.#encoder.shapeOf(spec);
    if (unescaper?.measure(wire, 0, wire.length) === NOT_A_FRAME) return undefined;
    const plain = unescaper ? unescaper.plain.bytes.slice(0, unescaper.plainSize) : wire;
    const frame = stuffing ? unstuffed(stuffing, wire.subarray(0, delimiterAt)) : plain;
    const { headerSize } = spec;
    if (!frame || format.testHeader(frame, 0, frame.length) === NOT_A_FRAME) return undefined;
    if (frame.length < Math.max(1, headerSize)) return stuffing ? undefined : 'partial';
    return Uint8Array.from([...format.openHeaderPlaces.map((at) => frame[at]!), ...frame.subarray(headerSize)]);
  }
}
