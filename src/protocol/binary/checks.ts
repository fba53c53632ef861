import { Crc } from './crc.js';
import type { NumberType } from './numbers.js';

export interface Check {
  readonly name: string;
  readonly size: number;
  compute(bytes: Uint8Array, start: number, end: number): number;
  /** Undefined for a check that has to start at its first byte. */
  readonly running?: Running;
  /** It is written as digits, which are read from left to right whatever the byte order. */
  readonly isText?: boolean;
}

/** A way to get the check of any stretch of a stream from two states. */
export interface Running {
  /** The state, from 0, after one more byte of the stream. */
  step(state: number, byte: number): number;
  /** The check of `count` bytes, from the states before and after them. */
  between(before: number, after: number, count: number): number;
}

export interface SumParameters {
  readonly size: number;
  /** The check is the sum times `sign`, plus `offset`. */
  readonly sign: number;
  readonly offset: number;
}

/** Not a closure of each check, since V8 inlines none once detection has tried several. */
function finished(total: number, sign: number, offset: number, mask: number): number {
  return ((Math.imul(total, sign) + offset) & mask) >>> 0;
}

export function sumCheck(name: string, { size, sign, offset }: SumParameters, word?: NumberType): Check {
  const mask = (2 ** (8 * size) - 1) | 0;
  if (word)
    return {
      name,
      size,
      compute: (bytes, start, end) => finished(foldWords(word, bytes, start, end, 'sum'), sign, offset, mask),
    };
  return {
    name,
    size,
    compute(bytes, start, end) {
      let total = 0;
      for (let i = start; i < end; i++) total = (total + bytes[i]!) | 0;
      return finished(total, sign, offset, mask);
    },
    running: {
      step: (state, byte) => (state + byte) & mask,
      between: (before, after) => finished(after - before, sign, offset, mask),
    },
  };
}

/** `word` is needed for a check of over one byte. */
export function xorCheck(name: string, init: number, word?: NumberType): Check {
  if (word)
    return {
      name,
      size: word.size,
      compute: (bytes, start, end) => (foldWords(word, bytes, start, end, 'xor') ^ init) >>> 0,
    };
  return {
    name,
    size: 1,
    compute: (bytes, start, end) => xor(bytes, start, end) ^ init,
    running: { step: (state, byte) => state ^ byte, between: (before, after) => before ^ after ^ init },
  };
}

/** A last word that is not whole is filled up with zeros. */
function foldWords(
  { size, bigEndian }: NumberType,
  bytes: Uint8Array,
  start: number,
  end: number,
  fold: 'sum' | 'xor',
): number {
  let total = 0;
  // Each place in a word is summed alone. The sum wraps at 32 bits, so it can be shifted as a whole.
  for (let place = 0; place < size; place++) {
    let sum = 0;
    let xored = 0;
    for (let at = start + place; at < end; at += size) {
      sum = (sum + bytes[at]!) | 0;
      xored ^= bytes[at]!;
    }
    const shift = 8 * (bigEndian ? size - 1 - place : place);
    total = fold === 'sum' ? (total + (sum << shift)) | 0 : total ^ (xored << shift);
  }
  return total;
}

/** A CRC that is fed whole words, each with its highest byte first, as an STM32's is. */
export function wordwise(name: string, crc: Check, word: NumberType): Check {
  const { size, bigEndian } = word;
  const compute: Check['compute'] = (bytes, start, end) => {
    const fed = new Uint8Array(Math.ceil((end - start) / size) * size);
    for (let at = 0; at < end - start; at++) fed[bigEndian ? at : at + size - 1 - 2 * (at % size)] = bytes[start + at]!;
    return crc.compute(fed, 0, fed.length);
  };
  return { name, size: crc.size, compute };
}

/** A check of up to 16 bits, written as hex digits. */
export function inHexDigits(check: Check, letters: 'upper' | 'lower'): Check {
  const digits = Buffer.from(letters === 'upper' ? '0123456789ABCDEF' : '0123456789abcdef');
  const size = 2 * check.size;
  const compute: Check['compute'] = (bytes, start, end) => {
    const value = check.compute(bytes, start, end);
    let text = 0;
    for (let place = size - 1; place >= 0; place--) text = 256 * text + digits[(value >> (4 * place)) & 0xf]!;
    return text;
  };
  return { name: `${check.name} hex=${letters}`, size, compute, isText: true };
}

const sum = (name: string, size: number, sign: number, offset: number): Check => sumCheck(name, { size, sign, offset });

export function xor(bytes: Uint8Array, start: number, end: number): number {
  let total = 0;
  for (let i = start; i < end; i++) total ^= bytes[i]!;
  return total;
}

function fletcher(name: string, modulus: number): Check {
  const step = (state: number, byte: number): number => {
    const low = ((state & 0xff) + byte) % modulus;
    return ((((state >> 8) + low) % modulus) << 8) | low;
  };
  const reduced = (value: number): number => ((value % modulus) + modulus) % modulus;
  return {
    name,
    size: 2,
    compute(bytes, start, end) {
      // No frame is long enough for these sums to outgrow a double, so they are reduced once.
      let low = 0;
      let high = 0;
      for (let i = start; i < end; i++) {
        low += bytes[i]!;
        high += low;
      }
      return ((high % modulus) << 8) | (low % modulus);
    },
    running: {
      step,
      between: (before, after, count) =>
        (reduced((after >> 8) - (before >> 8) - count * (before & 0xff)) << 8) |
        reduced((after & 0xff) - (before & 0xff)),
    },
  };
}

function crc(name: string, width: number, poly: number, init: number, isReflected: boolean, xorOut: number): Check {
  return new Crc(name, { width, poly, init, isReflected, isOutReflected: isReflected, xorOut });
}

export const NO_CHECK: Check = { name: 'none', size: 0, compute: () => 0 };

export const CHECKS: readonly Check[] = [
  NO_CHECK,
  sum('sum8', 1, 1, 0),
  sum('negsum8', 1, -1, 0),
  sum('notsum8', 1, -1, -1),
  xorCheck('xor8', 0),
  sum('sum16', 2, 1, 0),
  sum('negsum16', 2, -1, 0),
  sum('notsum16', 2, -1, -1),
  sum('sum32', 4, 1, 0),
  fletcher('fletcher16', 255),
  fletcher('fletcher-ubx', 256),
  crc('crc8', 8, 0x07, 0, false, 0),
  crc('crc8-maxim', 8, 0x31, 0, true, 0),
  crc('crc8-dvb-s2', 8, 0xd5, 0, false, 0),
  crc('crc8-j1850', 8, 0x1d, 0xff, false, 0xff),
  crc('crc16-arc', 16, 0x8005, 0, true, 0),
  crc('crc16-modbus', 16, 0x8005, 0xffff, true, 0),
  crc('crc16-umts', 16, 0x8005, 0, false, 0),
  crc('crc16-ccitt-false', 16, 0x1021, 0xffff, false, 0),
  crc('crc16-xmodem', 16, 0x1021, 0, false, 0),
  crc('crc16-kermit', 16, 0x1021, 0, true, 0),
  crc('crc16-x25', 16, 0x1021, 0xffff, true, 0xffff),
  crc('crc16-mcrf4xx', 16, 0x1021, 0xffff, true, 0),
  crc('crc24q', 24, 0x864cfb, 0, false, 0),
  crc('crc24-openpgp', 24, 0x864cfb, 0xb704ce, false, 0),
  crc('crc32', 32, 0x04c11db7, 0xffffffff, true, 0xffffffff),
  crc('crc32c', 32, 0x1edc6f41, 0xffffffff, true, 0xffffffff),
  crc('crc32-mpeg2', 32, 0x04c11db7, 0xffffffff, false, 0),
];

export function checkNamed(name: string): Check | undefined {
  return CHECKS.find((check) => check.name === name.toLowerCase());
}
