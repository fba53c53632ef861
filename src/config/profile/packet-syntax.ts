import { rangeOf } from '../../protocol/binary/numbers.js';
import { MAX_PAYLOAD_BYTES } from '../../protocol/limits.js';
import type { BlockHeader, BlockSpec, FrameSpec, Framing, PacketSpec, Slot } from '../../protocol/profile.js';
import { comesIn } from '../../protocol/profile.js';
import { fail, parseEntry, type Section } from '../ini-file.js';
import { hexRanges, integer, oneOf, type Parser, refuse, someText, splitWords } from '../values.js';
import { Options, parseSlot, readFields, sizeOf, splitKeys } from './field-syntax.js';

const PACKET_KEYS = ['Id', 'Size', 'Blocks'];
const LATER_PACKET_KEYS = ['Shape', 'Seed'];
const LATER_BLOCK_KEYS = ['Size', 'Packet'];
const MAX_IDS = 256;
const seedByte = integer(0, 255);

export interface PacketContext {
  readonly frames: readonly FrameSpec[];
  readonly framing: Framing;
  readonly bigEndian: boolean;
}

/** IDs are hex, as in the packet list, with or without 0x. */
function hexIds(max: number): Parser<number[]> {
  return (text) => {
    const ranges = hexRanges(text, max);
    const count = ranges?.reduce((sum, [first, last]) => sum + last - first + 1, 0) ?? Infinity;
    if (!ranges || count > MAX_IDS)
      return refuse(`a hex number up to ${max.toString(16)}, or several parted by |`, text);
    return ranges.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, index) => first + index));
  };
}

function someOf(names: readonly string[]): Parser<string[]> {
  return (text) => text.split('|').map((name) => oneOf(names)(name.trim()));
}

function largestId(frames: readonly FrameSpec[]): number {
  return Math.max(...frames.map(({ id }) => (id ? rangeOf(id.type).max : -1)));
}

function parseBlockHeader(text: string, bigEndian: boolean): BlockHeader {
  const words = splitWords(text);
  const options = new Options(
    words.filter((word) => word.includes('=')),
    ['adjust'],
  );
  const slots = new Map<string, Slot>();
  let bit = 0;
  for (const word of words.filter((each) => !each.includes('='))) {
    const slot = parseSlot(word, bit, bigEndian) ?? refuse('such as "id:u8 length:u8"', text);
    slots.set(slot.name, slot);
    bit += slot.type.bits;
  }
  const id = slots.get('id');
  if (!id || bit % 8 !== 0) return refuse('such as "id:u8 length:u8"', text);
  return { id, length: slots.get('length'), lengthAdjust: options.get('adjust', integer(-64, 64)) ?? 0, size: bit / 8 };
}

/** Whether a frame's own bytes tell its size, so that its packet need not. */
export function tellsSize({ length, payloadSize, escapes, terminatorSize }: FrameSpec): boolean {
  return length !== undefined || payloadSize !== undefined || (escapes.size > 0 && terminatorSize > 0);
}

function checkRoom(section: Section, packet: PacketSpec, frames: readonly FrameSpec[], framing: Framing): void {
  const roomOf = (frame: FrameSpec): number => frame.payloadSize ?? frame.maxPayloadSize;
  const roomiest = frames.reduce((best, frame) => (roomOf(frame) > roomOf(best) ? frame : best));
  if (packet.size > roomOf(roomiest))
    fail(
      section,
      `takes ${packet.size} bytes, but ${roomiest.payloadSize === undefined ? 'MaxPayload' : 'PayloadSize'} is ${roomOf(roomiest)}.`,
    );
  const isOpenEnded = packet.blockHeader !== undefined || packet.fields.at(-1)?.text === 'rest';
  if (isOpenEnded && framing === 'binary' && !frames.every(tellsSize))
    fail(section, 'has no fixed size, so the Layout needs a length.');
  if (frames.some((frame) => frame.headerSize + (frame.payloadSize ?? packet.size) + frame.trailerSize === 0))
    fail(section, 'is empty: give it a field.');
}

export function readBinaryPacket(section: Section, { frames, framing, bigEndian }: PacketContext): PacketSpec {
  const [keys, entries] = splitKeys(section, PACKET_KEYS, LATER_PACKET_KEYS);
  const fields = readFields(entries, 'payload', bigEndian, [...PACKET_KEYS, ...LATER_PACKET_KEYS]);
  const shapes = keys.get('Shape', someOf(frames.map(({ name }) => name)));
  const named = frames.filter(({ name }) => shapes?.includes(name) ?? true);
  const idEntry = keys.find('Id');
  if (idEntry && largestId(named) < 0) fail(idEntry, 'needs an id in the Layout, such as id:u8.');
  if (!idEntry && named.every(({ id }) => id)) fail(section, 'needs an Id.');
  const packet: PacketSpec = {
    name: section.name,
    ids: keys.get('Id', hexIds(largestId(named))) ?? [],
    shapes,
    seed: keys.get('Seed', seedByte),
    size: keys.get('Size', integer(sizeOf(fields), MAX_PAYLOAD_BYTES)) ?? sizeOf(fields),
    fields,
    blockHeader: keys.get('Blocks', (text) => parseBlockHeader(text, bigEndian)),
  };
  checkRoom(
    section,
    packet,
    frames.filter((frame) => comesIn(packet, frame)),
    framing,
  );
  return packet;
}

/** [Packets] names packets whose fields are not described: `NAME = ID seed=N size=N`. */
export function readListedPackets(section: Section, { frames }: PacketContext): PacketSpec[] {
  if (largestId(frames) < 0) fail(section, 'needs an id in the Layout, such as id:u8.');
  const ids = hexIds(largestId(frames));
  return section.entries.map((entry) =>
    parseEntry(entry, (text): PacketSpec => {
      const [id = '', ...words] = text.split(/\s+/);
      const options = new Options(words, ['seed', 'size']);
      const size = options.get('size', integer(0, MAX_PAYLOAD_BYTES)) ?? 0;
      return {
        name: entry.key.toLowerCase(),
        ids: ids(id),
        seed: options.get('seed', seedByte),
        size,
        fields: [],
        isListed: true,
      };
    }),
  );
}

/** A packet of a binary profile that has a Tag, and no field of that name, is a line. */
export function isSentence(section: Section): boolean {
  return splitKeys(section, PACKET_KEYS, ['Tag'])[0].find('Tag') !== undefined;
}

export function readLinePacket(section: Section, place: 'line' | 'sentence'): PacketSpec {
  const tag = section.get('Tag', someText)?.replace(/^\$/, '');
  return {
    name: section.name,
    ids: [],
    tag,
    size: 0,
    fields: readFields(section.others(['Tag']), place, false, ['Tag']),
  };
}

export function readBlock(section: Section, packets: readonly PacketSpec[], bigEndian: boolean): BlockSpec {
  const [keys, entries] = splitKeys(section, ['Id'], LATER_BLOCK_KEYS);
  const ids = keys.get('Id', hexIds(0xffffffff)) ?? fail(section, 'needs an Id.');
  const fields = readFields(entries, 'payload', bigEndian, ['Id', ...LATER_BLOCK_KEYS]);
  return {
    name: section.name,
    ids,
    packets: keys.get('Packet', someOf(packets.filter(({ blockHeader }) => blockHeader).map(({ name }) => name))),
    size: keys.get('Size', integer(sizeOf(fields), MAX_PAYLOAD_BYTES)) ?? sizeOf(fields),
    fields,
  };
}
