import type { Catalog } from '../catalog.js';
import { CommandMatcher } from '../commands/command-matcher.js';
import type { FramedProfile, PacketSpec } from '../profile.js';
import { comesIn } from '../profile.js';
import type { PacketType } from '../rows.js';
import { ANY_PACKET, BinaryType, type TypeName } from './binary-type.js';
import type { Unescaper } from './escapes.js';
import { Sentences } from './sentences.js';
import { type Shape, Shapes } from './shapes.js';

const MAX_UNKNOWN_IDS = 256;

/** The packet types of a binary profile, by frame. Each is made when it is first needed. */
export class BinaryTypes {
  readonly shapes: Shapes;
  /** Undefined for a profile that describes no lines. */
  readonly sentences: Sentences | undefined;
  readonly #profile: FramedProfile;
  readonly #catalog: Catalog;
  /** For each shape, by ID. IDs that several packets share are never in here. */
  readonly #byId: (BinaryType | undefined)[][];
  readonly #byName = new Map<string, BinaryType>();
  readonly #names = new Map<string, TypeName>();
  readonly #wireTypes = new Map<BinaryType, PacketType>();
  /** Set where packets share an ID. A listener on a shared line receives the requests too. */
  readonly #requests: CommandMatcher | undefined;
  #awaitedPacket: string | undefined;
  #unknownCount = 0;

  constructor(profile: FramedProfile, catalog: Catalog) {
    const shapes = Shapes.of(profile);
    this.shapes = shapes;
    this.#profile = profile;
    this.#catalog = catalog;
    this.#byId = shapes.all.map(() => []);
    this.sentences = profile.sentences.length > 0 ? new Sentences(profile.sentences, catalog) : undefined;
    const replies = profile.packets.filter(({ name }) => profile.commands.some(({ reply }) => reply?.packet === name));
    const hasSharedIds = replies.some((packet) =>
      replies.some((other) => other !== packet && other.ids.some((id) => packet.ids.includes(id))),
    );
    this.#requests = hasSharedIds ? new CommandMatcher(profile) : undefined;
  }

  /** Puts every field that the profile describes into the catalog, before any has come. */
  declare(): void {
    const { packets } = this.#profile;
    for (const packet of packets.filter(({ isListed }) => !isListed)) {
      for (const shape of this.shapes.all)
        if (comesIn(packet, shape.format.spec)) this.#typeFor(shape, packet.name, packet);
    }
    for (const { format } of this.shapes.all) {
      for (const spec of format.spec.id ? format.spec.headerFields : [])
        this.#catalog.channel(ANY_PACKET, spec.name, spec.unit, { spec });
    }
    this.sentences?.declare();
  }

  requested(command: string): void {
    this.#awaitedPacket = this.#profile.commands.find(({ name }) => name === command)?.reply?.packet;
  }

  /** The type of a frame as it is on the wire. */
  typeOf(shape: Shape, wire: Uint8Array, start: number, end: number, isValid: boolean): PacketType {
    const { unescaper } = shape;
    if (this.#requests !== undefined && isValid) this.#overhear(wire.subarray(start, end));
    return unescaper === undefined
      ? this.typeAt(shape, wire, start, end)
      : this.#escapedTypeOf(shape, unescaper, wire.subarray(start, end));
  }

  /** Apart from `typeOf`, since a function that holds a closure makes garbage on every call. */
  #escapedTypeOf(shape: Shape, unescaper: Unescaper, wire: Uint8Array): PacketType {
    const fill = (bytes: Uint8Array, from: number, to: number): number => {
      unescaper.measure(bytes, from, to);
      return unescaper.plainSize;
    };
    const inner = this.typeAt(shape, unescaper.plain.bytes, 0, fill(wire, 0, wire.length));
    const type = this.#wireTypes.get(inner) ?? unescaper.plain.onWire(inner, fill);
    this.#wireTypes.set(inner, type);
    return type;
  }

  /** The type of a plain frame. */
  typeAt(shape: Shape, bytes: Uint8Array, start: number, end: number): BinaryType {
    const id = shape.format.idOf(bytes, start);
    return this.#byId[shape.index]![id] ?? this.#find(shape, id, end - start);
  }

  #overhear(frame: Uint8Array): void {
    const match = this.#requests?.match(frame);
    if (typeof match === 'object' && match.size === frame.length) this.requested(match.command.name);
  }

  #find(shape: Shape, id: number, frameSize: number): BinaryType {
    const { spec } = shape.format;
    const only = shape.format.packetOf(id);
    const sharers =
      this.#requests && only
        ? this.#profile.packets.filter((each) => comesIn(each, spec) && each.ids.includes(id))
        : [];
    if (sharers.length > 1) {
      const packet = this.#replyAmong(sharers, frameSize - spec.headerSize - spec.trailerSize);
      return this.#typeFor(shape, packet?.name ?? idName(id), packet);
    }
    if (!only && (this.#unknownCount === MAX_UNKNOWN_IDS || !spec.id))
      return this.#typeFor(shape, spec.name || ANY_PACKET, undefined);
    if (!only) this.#unknownCount++;
    const type = this.#typeFor(shape, only?.name ?? idName(id), only);
    this.#byId[shape.index]![id] = type;
    return type;
  }

  /** The one that was asked for or, where no request was seen, the only one of that size. */
  #replyAmong(packets: readonly PacketSpec[], payloadSize: number): PacketSpec | undefined {
    const fitting = packets.filter(
      ({ size, blockHeader, fields }) => size === payloadSize || blockHeader || fields.at(-1)?.text,
    );
    const awaited = packets.find(({ name }) => name === this.#awaitedPacket);
    if (awaited && fitting.includes(awaited)) return awaited;
    return fitting.length === 1
      ? fitting[0]
      : awaited && awaited.size < payloadSize && fitting.length === 0
        ? awaited
        : undefined;
  }

  #typeFor(shape: Shape, name: string, packet: PacketSpec | undefined): BinaryType {
    const key = `${shape.index} ${name}`;
    const named = this.#names.get(name) ?? { name, index: this.#catalog.nextTypeIndex() ?? -1 };
    const type = this.#byName.get(key) ?? new BinaryType(named, packet, shape.format, this.#profile, this.#catalog);
    this.#names.set(name, named);
    this.#byName.set(key, type);
    return type;
  }
}

function idName(id: number): string {
  return `id-${id.toString(16).padStart(2, '0')}`;
}
