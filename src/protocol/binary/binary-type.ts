import type { Catalog } from '../catalog.js';
import { MAX_CHANNELS } from '../limits.js';
import type { BlockHeader, PacketSpec, Profile } from '../profile.js';
import { blocksOf } from '../profile.js';
import type { PacketType, Span } from '../rows.js';
import type { FieldValue, Reading } from '../values.js';
import { forEachBlock } from './blocks.js';
import { FieldGroup } from './field-group.js';
import type { FrameFormat } from './frame-format.js';
import { type Viewed, viewOf } from './numbers.js';

/** Packets with no fields of their own share the channels of their header, under this name. */
export const ANY_PACKET = 'frame';

interface BlockList {
  readonly header: BlockHeader;
  /** Where the first block starts in the payload. */
  readonly at: number;
  readonly groups: ReadonlyMap<number, FieldGroup>;
  sizeOf(id: number): number | undefined;
}

function blockListOf(packet: PacketSpec, profile: Profile, catalog: Catalog): BlockList | undefined {
  if (!packet.blockHeader) return undefined;
  const groups = new Map<number, FieldGroup>();
  const sizes = new Map<number, number>();
  for (const { ids, fields, size } of blocksOf(packet, profile.blocks)) {
    const group = new FieldGroup(packet.name, fields, catalog);
    for (const id of ids) {
      groups.set(id, group);
      sizes.set(id, size);
    }
  }
  return { header: packet.blockHeader, at: packet.size, groups, sizeOf: (id) => sizes.get(id) };
}

export interface TypeName {
  readonly name: string;
  /** Its place in the catalog. */
  readonly index: number;
}

/** One kind of packet of a binary profile, in one shape of frame. */
export class BinaryType implements PacketType {
  readonly index: number;
  readonly name: string;
  readonly isRestart: boolean;
  meanings: ((frame: Uint8Array) => BinaryType[]) | undefined;
  readonly #format: FrameFormat;
  readonly #payload: FieldGroup;
  /** Undefined for a packet that has none. */
  readonly #blocks: BlockList | undefined;
  /** Room for the header and the whole payload, where the sender cuts zeros off. */
  readonly #filled: Viewed | undefined;

  constructor(
    { name, index }: TypeName,
    packet: PacketSpec | undefined,
    format: FrameFormat,
    profile: Profile,
    catalog: Catalog,
  ) {
    const { headerFields, headerSize, isTrimmed } = format.spec;
    const beforePayload = headerFields.map((field) => ({ ...field, at: field.at - headerSize }));
    const isDescribed = packet !== undefined && !packet.isListed;
    const filled = new Uint8Array(isTrimmed ? headerSize + (packet?.size ?? 0) : 0);
    this.index = index;
    this.name = name;
    this.isRestart = name === profile.roles.restart;
    this.#format = format;
    this.#payload = new FieldGroup(
      isDescribed ? name : ANY_PACKET,
      [...beforePayload, ...(packet?.fields ?? [])],
      catalog,
    );
    this.#blocks = packet && blockListOf(packet, profile, catalog);
    this.#filled = isTrimmed ? { bytes: filled, view: viewOf(filled) } : undefined;
  }

  read(frames: Viewed, start: number, end: number, packetNumber: number): readonly Reading[] {
    const { headerSize, trailerSize } = this.#format;
    const payloadEnd = end - trailerSize;
    const filled = this.#filled && this.#fill(frames.bytes, start, payloadEnd);
    if (filled !== undefined) return this.#payload.read(filled.view, headerSize, filled.bytes.length, packetNumber);
    const readings = this.#payload.read(frames.view, start + headerSize, payloadEnd, packetNumber);
    return this.#blocks === undefined
      ? readings
      : this.#withBlocks(readings, frames, start + headerSize, payloadEnd, packetNumber);
  }

  fields(bytes: Uint8Array): FieldValue[] {
    const payloadAt = this.#format.headerSize;
    const payloadEnd = bytes.length - this.#format.trailerSize;
    const filled = this.#fill(bytes, 0, payloadEnd)?.bytes;
    if (filled) {
      const asSent = (field: FieldValue): FieldValue => ({
        ...field,
        start: Math.min(field.start, payloadEnd),
        end: Math.min(field.end, payloadEnd),
      });
      return this.#payload.describe(filled, payloadAt, filled.length).map(asSent);
    }
    const fields = this.#payload.describe(bytes, payloadAt, payloadEnd);
    this.#forEachBlock(bytes, payloadAt, payloadEnd, (group, at, end) =>
      fields.push(...group.describe(bytes, at, end)),
    );
    return fields.slice(0, MAX_CHANNELS);
  }

  structure(bytes: Uint8Array): Span[] {
    return this.#format.structure(bytes.length);
  }

  problem(bytes: Uint8Array): string {
    return this.#format.checkProblem(bytes);
  }

  /** The frame with its zeros put back, if any were cut. */
  #fill(bytes: Uint8Array, start: number, payloadEnd: number): Viewed | undefined {
    const filled = this.#filled;
    if (filled === undefined || payloadEnd - start >= filled.bytes.length) return undefined;
    filled.bytes.fill(0, payloadEnd - start).set(bytes.subarray(start, payloadEnd));
    return filled;
  }

  #withBlocks(
    own: readonly Reading[],
    { bytes, view }: Viewed,
    at: number,
    end: number,
    packetNumber: number,
  ): Reading[] {
    const readings = [...own];
    this.#forEachBlock(bytes, at, end, (group, dataAt, dataEnd) => {
      for (const reading of group.read(view, dataAt, dataEnd, packetNumber)) readings.push(reading);
    });
    return readings;
  }

  /** Visits the blocks that are known and whole. */
  #forEachBlock(
    bytes: Uint8Array,
    payloadAt: number,
    end: number,
    visit: (group: FieldGroup, at: number, end: number) => void,
  ): void {
    const blocks = this.#blocks;
    if (blocks === undefined) return;
    forEachBlock(blocks.header, bytes, payloadAt + blocks.at, end, blocks.sizeOf, (id, dataAt, dataEnd) => {
      const group = blocks.groups.get(id);
      if (group !== undefined) visit(group, dataAt, dataEnd);
    });
  }
}
