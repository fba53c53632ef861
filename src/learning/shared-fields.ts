import { groupsOf } from '../statistics.js';
import { columnOf } from './column.js';
import { cutterOf } from './field-cuts.js';
import { describeField, type LearnedField } from './field-kinds.js';

const REACH_BYTES = 12;
const MIN_KIND_FRAMES = 4;
const MIN_FOLLOWING_SHARE = 0.7;
const MAX_CLOCK_STEPS = 3;

export interface SharedRange {
  readonly from: number;
  readonly end: number;
  readonly idOf: (frame: Uint8Array) => number;
  readonly damageShare: number;
}

/** A busy packet's own counter passes for a shared one, until the other packets are looked at alone. */
function runsThroughAll(
  { at, type, step = 1 }: LearnedField,
  frames: readonly Uint8Array[],
  idOf: SharedRange['idOf'],
): boolean {
  const values = columnOf(frames, at, type);
  const span = 2 ** type.bits;
  const follows = (index: number): boolean => {
    const change = (values[index]! - values[index - 1]! + span) % span;
    return change > 0 && change <= MAX_CLOCK_STEPS * step;
  };
  return [...groupsOf([...frames.keys()], (index) => idOf(frames[index]!)).values()].every(
    (kind) => kind.length < MIN_KIND_FRAMES || kind.filter(follows).length >= MIN_FOLLOWING_SHARE * kind.length,
  );
}

/** Where the counters and clocks end that start at `from` and run on through all kinds of packet. They are header. */
export function endOfSharedFields(
  frames: readonly Uint8Array[],
  { from, end, idOf, damageShare }: SharedRange,
): number {
  const cutter = cutterOf(frames, from, Math.min(end, from + REACH_BYTES), damageShare);
  const ends = [false, true].map((bigEndian) => {
    let sharedEnd = from;
    for (const cut of cutter(bigEndian).cuts) {
      const field = describeField(frames, cut, (kind) => kind);
      if (field.kind === 'constant') continue;
      if ((field.kind !== 'counter' && field.kind !== 'clock') || !runsThroughAll(field, frames, idOf)) break;
      sharedEnd = field.at + field.type.size;
    }
    return sharedEnd;
  });
  return Math.max(...ends);
}
