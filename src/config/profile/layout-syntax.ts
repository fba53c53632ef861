import { rangeOf, unsignedType } from '../../protocol/binary/numbers.js';
import { fromHex } from '../../protocol/bytes.js';
import type { FieldSpec, FrameSpec } from '../../protocol/profile.js';
import { BadValue, hexRanges, refuse, splitWords } from '../values.js';
import { parseSlot } from './field-syntax.js';

export const MAX_HEADER_BYTES = 64;
export const CHECK_WORDS = ['check', 'headercheck'] as const;
export type CheckWord = (typeof CHECK_WORDS)[number];

/** What lies before the payload, or after it. Places count from its own start. */
export interface LayoutPart {
  readonly constants: FrameSpec['constants'][number][];
  readonly choices: FrameSpec['choices'][number][];
  readonly slots: FieldSpec[];
  readonly checksAt: Partial<Record<CheckWord, number>>;
  readonly size: number;
}

const BYTE = unsignedType(1, false);
const HEAD_WORDS = 'hex bytes, choices such as c8|ea, NAME:TYPE, ??, "check" or "headercheck" before "payload"';
const TAIL_WORDS = 'hex bytes or one "check" after "payload", or choices such as 00|04, or ??';

/** The words of a layout before and after `payload`. */
export function splitLayout(text: string): [head: string[], tail: string[]] {
  const words = splitWords(text.toLowerCase().replace(/\s*([:|])\s*/g, '$1'));
  const at = words.indexOf('payload');
  if (at < 0) refuse('the parts of a frame in order, such as "aa 55 id:u8 length:u8 payload check"', text);
  return [words.slice(0, at), words.slice(at + 1)];
}

export interface LayoutContext {
  readonly isHead: boolean;
  readonly bigEndian: boolean;
  readonly checkSizes: Readonly<Record<CheckWord, number>>;
}

export function parseLayoutPart(
  words: readonly string[],
  { isHead, bigEndian, checkSizes }: LayoutContext,
): LayoutPart {
  const part: Omit<LayoutPart, 'size'> = { constants: [], choices: [], slots: [], checksAt: {} };
  let bit = 0;
  const addSlot = (word: string): void => {
    const [declared = '', allowed] = word.split('=');
    const slot = parseSlot(declared, bit, bigEndian) ?? refuse(HEAD_WORDS, word);
    if (slot.name !== '??' && part.slots.some(({ name }) => name === slot.name))
      throw new BadValue(`has ${slot.name} twice.`);
    if (slot.name !== '??') part.slots.push(slot);
    if (allowed !== undefined) {
      const ranges = slot.type.signed ? undefined : hexRanges(allowed, rangeOf(slot.type).max);
      part.choices.push({
        ...slot,
        isField: true,
        ranges: ranges ?? refuse('an unsigned field and its values in hex, as in id:u8=03|04', word),
      });
    }
    bit += slot.type.bits;
  };
  /** Returns how many bytes the word takes. */
  const addBytes = (word: string, at: number): number => {
    const check = CHECK_WORDS.find(
      (each) => each === word && (isHead || each === 'check') && part.checksAt[each] === undefined,
    );
    if (check) part.checksAt[check] = at;
    if (check) return checkSizes[check];
    const skipped = /^\?\?(?:\[(\d{1,2})\])?$/.exec(word);
    if (skipped) return Number(skipped[1] ?? 1);
    const bytes = fromHex(word);
    const ranges = bytes || !/[|-]/.test(word) ? undefined : hexRanges(word, 0xff);
    if (ranges) part.choices.push({ at, type: BYTE, ranges, isField: false });
    if (ranges) return 1;
    if (!bytes) refuse(isHead ? HEAD_WORDS : TAIL_WORDS, word);
    part.constants.push(...Array.from(bytes, (value, index) => ({ at: at + index, value })));
    return bytes.length;
  };
  const demandWholeBytes = (): void => {
    if (bit % 8 !== 0)
      throw new BadValue(`has bit fields that end within a byte. Add ??:u${8 - (bit % 8)} after them.`);
  };
  for (const word of words) {
    if (isHead && word.includes(':')) {
      addSlot(word);
    } else {
      demandWholeBytes();
      bit += 8 * addBytes(word, bit / 8);
    }
  }
  demandWholeBytes();
  if (bit / 8 > MAX_HEADER_BYTES) throw new BadValue(`is over ${MAX_HEADER_BYTES} bytes.`);
  return { ...part, size: bit / 8 };
}
