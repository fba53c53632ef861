import { asBuffer, CR, LF } from '../bytes.js';
import type { Catalog } from '../catalog.js';
import { type PacketSpec, scaled } from '../profile.js';
import { BAD, PACKET, type PacketType, plainType, type RowKind } from '../rows.js';
import { checkProblem, checkStart } from '../text/nmea.js';
import type { FieldValue } from '../values.js';

function withoutEnding(line: Uint8Array): Uint8Array {
  let end = line.length;
  while (line[end - 1] === LF || line[end - 1] === CR) end--;
  return line.subarray(0, end);
}

function problemOf(row: Uint8Array): string | undefined {
  const line = withoutEnding(row);
  return checkProblem(line, 0, checkStart(line, 0, line.length), line.length);
}

function sentenceType({ name, fields: specs }: PacketSpec, catalog: Catalog): PacketType {
  const channels = specs.flatMap((spec) => catalog.channel(name, spec.name, spec.unit, { spec }) ?? []);
  const fields = (bytes: Uint8Array): FieldValue[] => {
    const cells = [
      ...asBuffer(bytes)
        .toString('latin1')
        .matchAll(/(?<=^|,)[^,*]*/g),
    ];
    return channels.flatMap((channel) => {
      const cell = cells[channel.spec!.at];
      if (!cell || !/^[-+]?(\d+\.?\d*|\.\d+)$/.test(cell[0])) return [];
      return {
        channel,
        value: scaled(channel.spec!, Number(cell[0])),
        start: cell.index,
        end: cell.index + cell[0].length,
      };
    });
  };
  return {
    ...plainType(name),
    index: catalog.nextTypeIndex() ?? -1,
    printed: true,
    fields,
    read: ({ bytes }, start, end, packetNumber) =>
      fields(bytes.subarray(start, end)).map(({ channel: { reading }, value }) => {
        reading.take(Number(value), packetNumber);
        return reading;
      }),
    problem: (bytes) => problemOf(bytes) ?? '',
  };
}

/** The NMEA sentences that a binary profile describes. */
export class Sentences {
  readonly #packets: readonly PacketSpec[];
  readonly #catalog: Catalog;
  readonly #types = new Map<PacketSpec, PacketType>();

  constructor(packets: readonly PacketSpec[], catalog: Catalog) {
    this.#packets = packets;
    this.#catalog = catalog;
  }

  declare(): void {
    for (const packet of this.#packets) this.#typeOf(packet);
  }

  /** Undefined for a line that is none of them. In a tag, `?` stands for any letter. */
  rowOf(row: Uint8Array): { kind: RowKind; type: PacketType } | undefined {
    const line = withoutEnding(row);
    if (checkStart(line, 0, line.length) < 0) return undefined;
    const [word = ''] = asBuffer(line, 1).toString('latin1').split(/[,*]/, 1);
    const fits = ({ tag = '' }: PacketSpec): boolean =>
      tag.length === word.length && [...tag].every((letter, at) => letter === '?' || letter === word[at]);
    const packet = this.#packets.find(fits);
    return packet && { kind: problemOf(line) ? BAD : PACKET, type: this.#typeOf(packet) };
  }

  #typeOf(packet: PacketSpec): PacketType {
    const type = this.#types.get(packet) ?? sentenceType(packet, this.#catalog);
    this.#types.set(packet, type);
    return type;
  }
}
