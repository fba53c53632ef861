import { type NumberType, readNumber } from '../protocol/binary/numbers.js';

const scratch = new Uint8Array(8);
const view = new DataView(scratch.buffer);

/** The number at one place in each frame. */
export function columnOf(frames: readonly Uint8Array[], at: number, type: NumberType): Float64Array {
  const values = new Float64Array(frames.length);
  for (let index = 0; index < frames.length; index++) {
    for (let byte = 0; byte < type.size; byte++) scratch[byte] = frames[index]![at + byte]!;
    values[index] = readNumber(type, view, 0);
  }
  return values;
}
