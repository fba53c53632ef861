import { STUFFINGS, unstuffed } from '../binary/stuffing.js';
import { asBuffer, toHex } from '../bytes.js';
import { hasZeros, looksOversampled } from './garbling.js';
import { MIN_FIT, MIN_FRAMES } from './trial.js';

const MAX_PERIOD_BYTES = 256;
const MIN_REPEATS = 4;

/** The first bytes of something that repeats at a steady distance. */
function findRhythm(bytes: Uint8Array): string | undefined {
  const totals = new Uint32Array(256);
  for (const byte of bytes) totals[byte]!++;
  for (let period = 3; period <= Math.min(MAX_PERIOD_BYTES, bytes.length / MIN_REPEATS); period++) {
    const wanted = MIN_FIT * (bytes.length / period - 1);
    const repeats = (at: number): boolean => bytes[at] === bytes[at + period];
    const hits = new Uint32Array(256);
    for (let at = 0; at + period < bytes.length; at++) hits[bytes[at]!]! += Number(repeats(at));
    const at = bytes.findIndex(
      (byte, i) => byte !== 0 && repeats(i) && hits[byte]! >= Math.max(wanted, totals[byte]! / 2),
    );
    if (at < 0) continue;
    const isPair = [0, period].every((step) => repeats(at + step + 1));
    return `${toHex(bytes, at, at + (isPair ? 2 : 1))} every ${period} bytes`;
  }
  return undefined;
}

/** A delimiter that parts pieces which all follow its rules, and which come in few sizes. */
function findStuffing(bytes: Uint8Array): string | undefined {
  return (['cobs', 'slip'] as const).find((framing) => {
    const stuffing = STUFFINGS[framing];
    const pieces = asBuffer(bytes)
      .toString('latin1')
      .split(String.fromCharCode(stuffing.delimiter))
      .slice(1, -1)
      .filter(Boolean);
    const sizes = pieces.map((piece) => unstuffed(stuffing, Buffer.from(piece, 'latin1'))?.length ?? 0);
    return (
      sizes.length >= 4 * MIN_FRAMES && sizes.every((size) => size >= 3) && new Set(sizes).size <= sizes.length / 4
    );
  });
}

/** What can be said of bytes that no profile fits: that they are garbled, or a protocol that we do not know. */
export function explainUnknownBytes(bytes: Uint8Array, { isFile }: { isFile: boolean }): string {
  if (looksOversampled(bytes)) {
    return isFile
      ? 'These bytes look garbled, as if captured faster than the device sent them.'
      : 'This looks like a wrong baud rate: the device seems slower. Try a lower --baud.';
  }
  const stuffing = findStuffing(bytes);
  const clues = [stuffing && `what looks like Framing=${stuffing}`, findRhythm(bytes)].filter(Boolean);
  if (clues.length > 0 || hasZeros(bytes)) {
    const clue = clues.length > 0 ? `, with ${clues.join(', or ')}` : '';
    return `This is an unknown protocol${clue}. "botscope learn" can write a profile for it (docs/own-protocol.md).`;
  }
  return isFile
    ? 'This file holds neither text nor known frames. Save a log as CSV, and unpack a compressed one.'
    : 'These bytes have no pattern, as at a wrong baud rate. Try another --baud, and check parity and wiring.';
}
