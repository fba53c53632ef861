import { asBuffer } from '../bytes.js';

/** How a table writes its numbers. */
export interface NumberStyle {
  /** What parts its cells; empty until a header or its decimal mark shows that. */
  readonly separator: string;
  /** What parts thousands: the mark that is not its decimal mark. Empty until that is known. */
  readonly groupMark: '' | ',' | '.';
}

export const PLAIN_STYLE: NumberStyle = { separator: '', groupMark: '' };

const LONGEST_NUMBER_BYTES = 40;
const GROUPED = /^([-+]?[1-9]\d{0,2}(?:([,.']| {1,3})\d{3})(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?(?= *(?:[;\t"]|$))/;
const GROUPED_AMID_COMMAS = /^([-+]?[1-9]\d{0,2}(?:('| {1,3})\d{3})(?:\2\d{3})*)(?:\.(\d+))?(?= *(?:[,"]|$))/;
/** Either a thousand or one with three decimals. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

export interface GroupedNumber {
  readonly value: number;
  readonly size: number;
  readonly decimals: number;
}

/** The number of a cell that starts at `start` and parts its thousands, if it is one. */
export function readGrouped(
  bytes: Uint8Array,
  cell: { start: number; end: number; isQuoted: boolean },
  { separator, groupMark }: NumberStyle,
): GroupedNumber | undefined {
  const text = asBuffer(bytes, cell.start, Math.min(cell.end, cell.start + LONGEST_NUMBER_BYTES)).toString('latin1');
  const isParted = cell.isQuoted || separator === ';' || separator === '\t';
  const match = (isParted || separator === '' ? GROUPED : GROUPED_AMID_COMMAS).exec(text);
  if (!match) return undefined;
  const [whole, integer = '', mark = '', fraction = ''] = match;
  if (mark[0] === ' ' ? separator === '' : mark !== "'" && mark !== groupMark) return undefined;
  if (mark === ',' && !isParted) return undefined;
  const value = Number(`${integer.replace(/[^-\d]/g, '')}.${fraction}0`);
  return { value, size: whole.length, decimals: fraction.length };
}

/** What the cells of a row show of its decimal mark. */
export interface MarkEvidence {
  readonly hasDecimalPoint: boolean;
  readonly hasDecimalComma: boolean;
  /** Cells such as `1,000`, which fit both. */
  readonly ambiguous: readonly string[];
}

export function markEvidence(cells: readonly string[]): MarkEvidence {
  const numbers = cells.map((cell) => cell.replaceAll('"', '').trim());
  const clear = numbers.filter((cell) => !AMBIGUOUS.test(cell));
  return {
    hasDecimalPoint: clear.some((cell) => /^[-+]?[\d,' ]*\.\d+(e[-+]?\d+)?$|^[-+]?\d{1,3}(,\d{3}){2,}$/i.test(cell)),
    hasDecimalComma: clear.some((cell) => /^[-+]?[\d.' ]+,\d+(e[-+]?\d+)?$|^[-+]?\d{1,3}(\.\d{3}){2,}$/i.test(cell)),
    ambiguous: numbers.filter((cell) => AMBIGUOUS.test(cell)),
  };
}
