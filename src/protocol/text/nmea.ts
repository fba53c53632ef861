import { CHECKS, xor } from '../binary/checks.js';
import { asBuffer } from '../bytes.js';

const DOLLAR = 0x24;
const STAR = 0x2a;
const CRC = CHECKS.find(({ name }) => name === 'crc16-xmodem')!;

/** Where the `*` of a `$...*HH` or `$...*HHHH` line is; -1 for any other line. `*XX` stands for no check. */
export function checkStart(bytes: Uint8Array, start: number, end: number): number {
  if (bytes[start] !== DOLLAR) return -1;
  const at = bytes[end - 3] === STAR ? end - 3 : end - 5;
  return at > start && /^\*([0-9a-f]{2}|[0-9a-f]{4}|XX|XXXX)$/i.test(asBuffer(bytes, at, end).toString('latin1'))
    ? at
    : -1;
}

/** What is wrong with the check from `starAt` to `end`: two digits are an XOR, and four a CRC-16/XMODEM. */
export function checkProblem(bytes: Uint8Array, start: number, starAt: number, end: number): string | undefined {
  const written = asBuffer(bytes, starAt + 1, end)
    .toString('latin1')
    .toUpperCase();
  if (written[0] === 'X') return undefined;
  const sum = written.length === 2 ? nmeaSum(bytes, start, starAt) : CRC.compute(bytes, start + 1, starAt);
  const expected = nmeaDigits(sum).padStart(written.length, '0');
  return written === expected ? undefined : `check ${written}, expected ${expected}`;
}

/** The XOR of the bytes between the `$` at `start` and the `*` at `starAt`. */
export function nmeaSum(bytes: Uint8Array, start: number, starAt: number): number {
  return xor(bytes, start + 1, starAt);
}

export function nmeaDigits(value: number): string {
  return value.toString(16).toUpperCase().padStart(2, '0');
}
