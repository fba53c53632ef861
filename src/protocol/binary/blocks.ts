import type { BlockHeader } from '../profile.js';
import { readUnsigned } from './numbers.js';

/**
 * Visits each whole block from `start` on, and returns where it had to stop: at `end` if they add up.
 * `sizeOf` gives the size of a block whose header has no length.
 */
export function forEachBlock(
  { id: idSlot, length, lengthAdjust, size: headerSize }: BlockHeader,
  bytes: Uint8Array,
  start: number,
  end: number,
  sizeOf: (id: number) => number | undefined,
  visit: (id: number, dataAt: number, dataEnd: number) => void,
): number {
  let at = start;
  while (at + headerSize <= end) {
    const id = readUnsigned(idSlot.type, bytes, at + idSlot.at);
    const size = length === undefined ? sizeOf(id) : readUnsigned(length.type, bytes, at + length.at) + lengthAdjust;
    if (size === undefined || size < 0 || at + headerSize + size > end) break;
    visit(id, at + headerSize, at + headerSize + size);
    at += headerSize + size;
  }
  return at;
}
