import { asBuffer, lineText } from '../bytes.js';
import type { Catalog } from '../catalog.js';
import type { PacketType } from '../rows.js';
import { plainType } from '../rows.js';
import type { FieldValue } from '../values.js';
import { UNTAGGED_PACKET } from './line-fields.js';

/** A G-code's word, else the signs and letters before the first number or space. */
const REQUEST_NAME = /^\s*([A-Z]\d+(?=\s[A-Z]|\s*$)|[^\s\d,:;=+.-]*)/;
/** A number with at most one letter before it, as in `X10`, and so none within a longer word. */
const ARGUMENT = /(?<![\w.])([A-Za-z]?)([-+]?\d*\.?\d+)/g;
const MAX_NAME_CHARACTERS = 24;

/** Packet types for requests and replies that are no data by the grammar of printed lines, such as `e`, `G1 X10` or `OK`. */
export class WordLines {
  readonly #catalog: Catalog;
  readonly #types = new Map<string, PacketType>();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** Named by its first word, with its numbers as fields. Undefined if there is no room for another. */
  requestType(line: Uint8Array): PacketType | undefined {
    const text = lineText(line);
    const name =
      REQUEST_NAME.exec(text)![1]!.slice(0, MAX_NAME_CHARACTERS) || (text.trim() === '' ? 'empty' : UNTAGGED_PACKET);
    const type = this.#typeFor(name, (bytes) => this.#argumentsOf(name, bytes));
    // This makes its fields known.
    type?.fields(line);
    return type;
  }

  replyType(request: string): PacketType | undefined {
    const channel = this.#catalog.channel(request, 'text', '', {});
    return channel && this.#typeFor(request, (bytes) => [{ channel, value: lineText(bytes), start: 0, end: 0 }]);
  }

  #argumentsOf(packet: string, bytes: Uint8Array): FieldValue[] {
    const text = asBuffer(bytes).toString('latin1');
    const from = REQUEST_NAME.exec(text)![0].length;
    return [...text.slice(from).matchAll(ARGUMENT)].flatMap(({ 0: all, 1: letter, 2: digits = '', index }, at) => {
      const channel = this.#catalog.channel(packet, letter || `c${at + 1}`, '', { column: at + 1 });
      const end = from + index + all.length;
      return channel ? [{ channel, value: Number(digits), start: end - digits.length, end }] : [];
    });
  }

  #typeFor(name: string, fields: PacketType['fields']): PacketType | undefined {
    const index = this.#types.has(name) ? undefined : this.#catalog.nextTypeIndex();
    if (index !== undefined)
      this.#types.set(name, { ...plainType(name), index, fields, printed: true, printedReadings: [] });
    return this.#types.get(name);
  }
}
