import { readUnsigned, unsignedType } from '../protocol/binary/numbers.js';
import type { Slot } from '../protocol/profile.js';
import { greatestOf, medianOf, shareOf, stepsOf, sumOf, tallyOf } from '../statistics.js';

const SAMPLE_FRAMES = 1500;
const COLUMNS_COMPARED = 48;
const MAX_IDS = 80;
const MAX_IDS_OF_ONE_SIZE = 16;
/** An ID tells much of what the size does. */
const MIN_SHARE_OF_SIZE_SAVING = 0.5;
const MAX_PAIRS_PER_SIZE = 1.3;
const MAX_IDS_PER_SIZE = 2;
const MIN_FRAMES_PER_ID = 3;
const MIN_FRAMES_PER_SIZE = 3;
const MAX_VALUES_NEAR_ZERO = 3;
const OTHER_SIZE_BITS = 24;
/** An ID must save this share of the bits. A later or wider one must save this much more than the first. */
const MIN_SAVING = 0.08;
const MIN_FURTHER_SAVING = 0.03;
/** A rare packet saves little in all, but this much for each of its frames. */
const MIN_BITS_PER_RARE_FRAME = 24;
const MAX_IDS_WITH_RARE = 4;
/** A class byte adds hardly any kinds to those of the byte after it. */
const MAX_KINDS_WITH_CLASS = 1.25;
const USUAL_SIZE_SHARE = 0.8;
const MIN_RAMP_SHARE = 0.65;
const CHANGE_BITS = Array.from({ length: 256 }, (_, change) =>
  Math.min(8, 1.5 * Math.log2(1 + 2 * Math.min(change, 256 - change))),
);

/** The bits to write each frame down as its change from the last one with its ID. */
function bitsWith(frames: readonly Uint8Array[], idOf: (frame: Uint8Array) => number, skippedAt: number): number {
  const latest = new Map<number, Uint8Array>();
  let bits = 0;
  frames.forEach((frame, index) => {
    const last = latest.get(idOf(frame));
    const model = last ?? frames[index - 1] ?? frame;
    bits += OTHER_SIZE_BITS * Number(!last || model.length !== frame.length);
    for (let at = 0; at < Math.min(frame.length, COLUMNS_COMPARED); at++)
      if (at !== skippedAt) bits += at < model.length ? CHANGE_BITS[(frame[at]! - model[at]!) & 0xff]! : 8;
    latest.set(idOf(frame), frame);
  });
  return bits;
}

/** The top byte of a word that rises in steady steps, such as a scanner's angle. */
function isTopOfRamp(frames: readonly Uint8Array[], at: number): boolean {
  return [false, true].some((bigEndian) => {
    const [first, low] = bigEndian ? [at, at + 1] : [at - 1, at - 1];
    if (first < 0 || frames.some(({ length }) => length < first + 2)) return false;
    const steps = stepsOf(frames.map((frame) => readUnsigned(unsignedType(2, bigEndian), frame, first)));
    const step = medianOf(steps);
    const kindCount = (place: number): number => new Set(frames.map((frame) => frame[place])).size;
    const isSteady = shareOf(steps, (each) => Math.abs(each - step) <= 0.1 * Math.abs(step)) >= MIN_RAMP_SHARE;
    // IDs that take turns, with a counter beside them, rise steadily too.
    return step > 2 * 256 && step % 256 !== 1 && isSteady && kindCount(low) > kindCount(at);
  });
}

/** Frames, and what a field in their header would tell of them as their ID. */
class IdTrial {
  readonly #frames: readonly Uint8Array[];
  readonly #sizeCount: number;
  /** The share of the bits that the sizes alone save. */
  readonly #sizeSaving: number;

  constructor(frames: readonly Uint8Array[]) {
    this.#frames = frames;
    this.#sizeCount = new Set(frames.map(({ length }) => length)).size;
    this.#sizeSaving = 1 - bitsWith(frames, ({ length }) => length, -1) / bitsWith(frames, () => 0, -1);
  }

  valueCount({ at, type }: Slot): number {
    return new Set(this.#frames.map((frame) => readUnsigned(type, frame, at))).size;
  }

  /** How many pairs of a value and a frame's size there are. */
  pairCount({ at, type }: Slot): number {
    return new Set(this.#frames.map((frame) => `${readUnsigned(type, frame, at)} ${frame.length}`)).size;
  }

  tellsSize(slot: Slot): boolean {
    return this.pairCount(slot) === this.valueCount(slot);
  }

  /** The share of the bits that it saves as an ID. That is 0 if it is none, and at least `MIN_SAVING` otherwise. */
  savingOf(slot: Slot): number {
    const frames = this.#frames;
    const idOf = (frame: Uint8Array): number => readUnsigned(slot.type, frame, slot.at);
    const ids = tallyOf(frames.map(idOf)).filter(([, count]) => count > 1);
    if (!this.#mayBeIds(ids, slot)) return 0;
    const plainBits = bitsWith(frames, () => 0, slot.at);
    const savedBits = plainBits - bitsWith(frames, idOf, slot.at);
    if (savedBits / plainBits >= this.#leastSaving(ids.length)) return savedBits / plainBits;
    const hasRare =
      ids.length <= MAX_IDS_WITH_RARE && savedBits >= MIN_BITS_PER_RARE_FRAME * (frames.length - ids[0]![1]);
    return hasRare || this.#followsSize(slot) ? MIN_SAVING : 0;
  }

  #mayBeIds(ids: readonly [id: number, count: number][], { type }: Slot): boolean {
    const hasOneSize = this.#sizeCount === 1;
    // A reading that is near 0 is 0 and -1 by turns, and so is its top byte.
    const isNearZero =
      (hasOneSize || ids.length <= MAX_VALUES_NEAR_ZERO) &&
      [0, 2 ** type.bits - 1].every((value) => ids.some(([id]) => id === value));
    return (
      !isNearZero &&
      ids.length > 1 &&
      ids.length <= (hasOneSize ? MAX_IDS_OF_ONE_SIZE : MAX_IDS) &&
      sumOf(ids, ([, count]) => count) >= MIN_FRAMES_PER_ID * ids.length
    );
  }

  #leastSaving(idCount: number): number {
    // Where packets take turns, a clock's low byte tells the size too, but with far more values and to no more gain.
    const hasManyValues = this.#sizeCount > 1 && idCount > MAX_IDS_PER_SIZE * this.#sizeCount;
    const saving = this.#sizeSaving;
    return Math.max(MIN_SAVING, hasManyValues ? saving + MIN_FURTHER_SAVING : MIN_SHARE_OF_SIZE_SAVING * saving);
  }

  /** One ID may come in several sizes, if each size has only one ID. Any byte does so where sizes seldom repeat. */
  #followsSize(slot: Slot): boolean {
    const sizeCount = this.#sizeCount;
    const doSizesRepeat = sizeCount > 1 && this.#frames.length >= MIN_FRAMES_PER_SIZE * sizeCount;
    return doSizesRepeat && this.pairCount(slot) <= MAX_PAIRS_PER_SIZE * sizeCount;
  }
}

/** The ID that `byte` is, or is half of. `pairs` are the words that hold it. */
function wholeId(trial: IdTrial, byte: Slot, pairs: readonly Slot[], payloadAt?: number): Slot | undefined {
  const byteValueCount = trial.valueCount(byte);
  // A byte before it that changes only along with it is a class, and belongs to the ID.
  const isClass = (pair: Slot): boolean =>
    pair.at < byte.at &&
    trial.valueCount({ ...byte, at: pair.at }) > 1 &&
    trial.valueCount(pair) <= MAX_KINDS_WITH_CLASS * byteValueCount;
  // The other byte parts packets that share this one, or it is all that lies between this one and the payload.
  const isOtherHalf = (pair: Slot): boolean =>
    trial.tellsSize(pair) &&
    trial.valueCount(pair) <= 2 * byteValueCount &&
    (trial.tellsSize(byte)
      ? pair.at === byte.at && pair.at + 2 === payloadAt
      : trial.valueCount(pair) === trial.pairCount(byte));
  return (
    pairs.find(isClass) ??
    pairs.find(isOtherHalf) ??
    greatestOf([byte, ...pairs], (slot) => trial.savingOf(slot) - (slot === byte ? 0 : MIN_FURTHER_SAVING))
  );
}

/**
 * Of the header's free `places`, the field that best tells a frame's size and contents; undefined if none does.
 * `payloadAt` is where the payload starts if a length counts just that.
 */
export function findId(
  allFrames: readonly Uint8Array[],
  places: readonly number[],
  bigEndian: boolean,
  payloadAt?: number,
): Slot | undefined {
  const frames = allFrames.slice(0, SAMPLE_FRAMES);
  const trial = new IdTrial(frames);
  const hasUsualSize = tallyOf(frames.map(({ length }) => length)).some(
    ([, count]) => count >= USUAL_SIZE_SHARE * frames.length,
  );
  const slots = places
    .filter((at) => !(hasUsualSize && isTopOfRamp(frames, at)))
    .map((at) => ({ at, type: unsignedType(1, false) }));
  const savings = slots.map((slot) => trial.savingOf(slot));
  const enough = Math.max(MIN_SAVING, Math.max(...savings) - MIN_FURTHER_SAVING);
  const byte = slots.find((_, index) => savings[index]! >= enough);
  if (!byte) return undefined;
  const pairs = [byte.at - 1, byte.at]
    .filter((at) => places.includes(at) && places.includes(at + 1))
    .map((at) => ({ at, type: unsignedType(2, bigEndian) }));
  return wholeId(trial, byte, pairs, payloadAt);
}
