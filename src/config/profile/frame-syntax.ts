import { type Check, NO_CHECK } from '../../protocol/binary/checks.js';
import { fromHex } from '../../protocol/bytes.js';
import { DEFAULT_MAX_PAYLOAD_BYTES, MAX_PAYLOAD_BYTES } from '../../protocol/limits.js';
import type { FrameSpec, HeaderCheck } from '../../protocol/profile.js';
import { type Entry, fail, parseEntry, type Section } from '../ini-file.js';
import { integer, isBigEndian, onOff, type Parser, refuse, splitWords } from '../values.js';
import { parseCheck } from './check-syntax.js';
import { ID_NAMES, LENGTH_NAMES } from './field-syntax.js';
import { type LayoutPart, MAX_HEADER_BYTES, parseLayoutPart, splitLayout } from './layout-syntax.js';

const FRAME_KEYS = [
  'Layout',
  'ByteOrder',
  'PayloadSize',
  'LengthAdjust',
  'LengthUnit',
  'MaxPayload',
  'TrimmedZeros',
  'Escapes',
  'Check',
  'CheckFrom',
  'CheckTo',
  'CheckOrder',
  'HeaderCheck',
  'HeaderCheckFrom',
];

/** `7e=7d5e 7d=7d5d` */
function parseEscapes(text: string): Map<number, number[]> {
  const pairs = splitWords(text.replaceAll(',', ' ')).map((word): [number, number[]] => {
    const [byte, wire] = word.split('=').map((hex) => fromHex(hex));
    return byte?.length === 1 && wire?.length === 2
      ? [byte[0]!, [...wire]]
      : refuse('bytes and the pairs sent for them, as in "7e=7d5e 7d=7d5d"', text);
  });
  return new Map(pairs);
}

/** How many bytes in a row, from one on, are constants or choices. */
function fixedRun({ constants, choices }: LayoutPart, from: number, step: 1 | -1): number {
  const places = [...constants, ...choices.filter(({ isField }) => !isField)].map(({ at }) => at);
  let count = 0;
  while (places.includes(from + step * count)) count++;
  return count;
}

/** Reads a byte's number or a name in the layout. `edge` says whether a name stands for its first byte or its last. */
function placeIn(
  { slots }: LayoutPart,
  words: Readonly<Record<string, number>>,
  edge: 'first' | 'last',
): Parser<number> {
  return (text) => {
    const slot = slots.find(({ name }) => name === text.toLowerCase());
    if (Object.hasOwn(words, text.toLowerCase())) return words[text.toLowerCase()]!;
    if (slot) return slot.at + (edge === 'last' ? slot.type.size : 0);
    const names = [...Object.keys(words), ...slots.map(({ name }) => name)].join(', ');
    return /^\d{1,5}$/.test(text)
      ? Number(text) + Number(edge === 'last')
      : refuse(`a byte number from 0, or ${names}`, text);
  };
}

function readHeaderCheck(section: Section, head: LayoutPart, check: Check, syncSize: number): HeaderCheck | undefined {
  const at = head.checksAt.headercheck;
  if (at === undefined) return undefined;
  if (check.size === 0) fail(section.find('Layout')!, 'has a headercheck, so add a line such as "HeaderCheck = sum8".');
  const from = section.get('HeaderCheckFrom', placeIn(head, { sync: 0 }, 'first')) ?? syncSize;
  return from < at
    ? { check, at, from, end: at }
    : { check, at, from: Math.max(from, at + check.size), end: head.size };
}

function readFrame(section: Section, checkOverride: Entry | undefined): FrameSpec {
  const bigEndian = section.get('ByteOrder', isBigEndian) ?? false;
  const layoutEntry = section.find('Layout') ?? fail(section, 'needs a Layout, such as "aa 55 id:u8 payload check".');
  const [headWords, tailWords] = parseEntry(layoutEntry, splitLayout);
  const hasCheck = [...headWords, ...tailWords].includes('check');
  // The settings' check is for the frames that have one.
  const checkEntry = (hasCheck || !section.name ? checkOverride : undefined) ?? section.find('Check');
  const stated = checkEntry ? parseEntry(checkEntry, (text) => parseCheck(text, bigEndian)) : NO_CHECK;
  const check = hasCheck ? stated : NO_CHECK;
  const headerCheck = section.get('HeaderCheck', (text) => parseCheck(text, bigEndian)) ?? NO_CHECK;
  const context = { bigEndian, checkSizes: { check: check.size, headercheck: headerCheck.size } };
  const head = parseEntry(layoutEntry, () => parseLayoutPart(headWords, { ...context, isHead: true }));
  const tail = parseEntry(layoutEntry, () => parseLayoutPart(tailWords, { ...context, isHead: false }));
  if (!checkEntry && hasCheck) fail(layoutEntry, 'has a check, so add a line such as "Check = sum8".');
  if (checkEntry && stated.size > 0 && !hasCheck && !section.name)
    fail(checkEntry, 'needs "check" in the Layout, to say where it is.');
  if (head.checksAt.check !== undefined && tail.checksAt.check !== undefined)
    fail(layoutEntry, 'has check twice. Call one headercheck.');
  if (headerCheck.size > 0 && head.checksAt.headercheck === undefined && !section.name)
    fail(section.find('HeaderCheck')!, 'needs "headercheck" in the Layout, to say where it is.');

  const inHeaderAt = check.size > 0 ? head.checksAt.check : undefined;
  const checkAt = inHeaderAt ?? (check.size > 0 ? tail.checksAt.check! : 0) - tail.size;
  const syncSize = fixedRun(head, 0, 1);
  const fromEnd = <Placed extends { at: number }>(placed: Placed): Placed => ({ ...placed, at: placed.at - tail.size });
  const frame: FrameSpec = {
    name: section.name,
    constants: [...head.constants, ...tail.constants.map(fromEnd)],
    choices: [...head.choices, ...tail.choices.map(fromEnd)],
    syncSize,
    terminatorSize: fixedRun(tail, tail.size - 1, -1),
    headerSize: head.size,
    trailerSize: tail.size,
    id: head.slots.find(({ name }) => ID_NAMES.includes(name)),
    length: head.slots.find(({ name }) => LENGTH_NAMES.includes(name)),
    lengthUnit: section.get('LengthUnit', integer(1, 256)) ?? 1,
    lengthAdjust: section.get('LengthAdjust', integer(-MAX_HEADER_BYTES, MAX_HEADER_BYTES)) ?? 0,
    headerFields: head.slots.filter(({ name }) => !ID_NAMES.includes(name) && !LENGTH_NAMES.includes(name)),
    payloadSize: section.get('PayloadSize', integer(0, MAX_PAYLOAD_BYTES)),
    maxPayloadSize: section.get('MaxPayload', integer(1, MAX_PAYLOAD_BYTES)) ?? DEFAULT_MAX_PAYLOAD_BYTES,
    check,
    checkBigEndian: section.get('CheckOrder', isBigEndian) ?? bigEndian,
    checkAt,
    isCheckInHeader: inHeaderAt !== undefined,
    checkFrom:
      section.get('CheckFrom', placeIn(head, { sync: 0, payload: head.size }, 'first')) ??
      (inHeaderAt === undefined ? syncSize : inHeaderAt + check.size),
    checkEnd:
      section.get('CheckTo', placeIn(head, { payload: -tail.size }, 'last')) ??
      (inHeaderAt === undefined ? checkAt : -tail.size),
    headerCheck: readHeaderCheck(section, head, headerCheck, syncSize),
    isTrimmed: section.get('TrimmedZeros', onOff) ?? false,
    escapes: section.get('Escapes', parseEscapes) ?? new Map(),
  };
  if (frame.length && frame.payloadSize !== undefined)
    fail(section.find('PayloadSize') ?? section, 'cannot go with a length in the Layout.');
  if (frame.checkEnd > 0 && frame.checkEnd <= frame.checkFrom)
    fail(section.find('CheckTo') ?? section, 'comes before CheckFrom.');
  return frame;
}

/** Every shape of frame. A [Frame NAME] takes the keys that it lacks from [Frame]. `checkOverride` is the settings' Check line. */
export function readFrames(
  sections: readonly Section[],
  checkOverride?: Entry,
): { frames: FrameSpec[]; bigEndian: boolean } {
  for (const section of sections) section.allowOnly(FRAME_KEYS);
  const common = sections.find(({ name }) => name === '');
  const shapes = sections
    .filter((section) => section !== common || section.find('Layout') || sections.length === 1)
    .map((section) => section.with([...section.entries, ...(common?.others(['Layout']) ?? [])]));
  return {
    frames: shapes.map((section) => readFrame(section, checkOverride)),
    bigEndian: shapes[0]?.get('ByteOrder', isBigEndian) ?? false,
  };
}
