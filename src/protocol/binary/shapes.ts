import type { Profile } from '../profile.js';
import { framesOf } from '../profile.js';
import { Unescaper } from './escapes.js';
import type { CheckMaker } from './frame-check.js';
import { FrameFormat, NEED_MORE, NOT_A_FRAME } from './frame-format.js';

/** Up to this size, a frame is quickest checked byte by byte. */
const SHORT_FRAME_BYTES = 64;
const NO_ONLY_SHAPE = 255;

export interface Shape {
  readonly index: number;
  readonly format: FrameFormat;
  /** Undefined for a shape with no escapes. */
  readonly unescaper: Unescaper | undefined;
}

/** Finds the frames of a profile, in all its shapes. */
export class Shapes {
  static readonly #ofProfile = new WeakMap<Profile, Shapes>();
  readonly all: readonly Shape[];
  /** 1 for each byte that a frame can start with. */
  readonly canStart = new Uint8Array(256);
  /** Of the last `find`: the shape that passed or, failing that, the first that was whole but for its check. */
  shape: Shape;
  /** The size of the latter; 0 if there was none. */
  failedSize = 0;
  /** By a frame's first two bytes: one more than the index of the only shape that they allow, or NO_ONLY_SHAPE; 0 until known. */
  readonly #onlyShapes = new Uint8Array(1 << 16);
  /** Likewise: the size of a short frame, where they settle that too; else 0. */
  readonly #sizes = new Uint8Array(1 << 16);

  /** They take time to make, and detection tries every profile again and again. */
  static of(profile: Profile): Shapes {
    const shapes = Shapes.#ofProfile.get(profile) ?? new Shapes(profile);
    Shapes.#ofProfile.set(profile, shapes);
    return shapes;
  }

  private constructor(profile: Profile) {
    this.all = framesOf(profile).map((spec, index) => {
      const format = new FrameFormat(spec, profile.packets);
      return { index, format, unescaper: spec.escapes.size > 0 ? new Unescaper(format) : undefined };
    });
    this.shape = this.all[0]!;
    for (let byte = 0; byte < 256; byte++)
      this.canStart[byte] = Number(this.all.some((shape) => mayStart(shape, byte)));
  }

  /**
   * The size of the valid frame at `at`; NEED_MORE if one may yet turn out to be; or NOT_A_FRAME. The shortest wins, so
   * that it does not matter how the bytes arrive. `isInStep` says that a valid frame has just ended here. `running`
   * has a quicker way to check long frames, for each shape.
   */
  find(
    bytes: Uint8Array,
    at: number,
    end: number,
    isInStep: boolean,
    running?: readonly (CheckMaker | undefined)[],
  ): number {
    this.failedSize = 0;
    if (at + 2 > end) return this.#findAmongAll(bytes, at, end, isInStep, running);
    const opening = (bytes[at]! << 8) | bytes[at + 1]!;
    const only = this.#onlyShapes[opening] || this.#noteOpening(opening, bytes, at);
    if (only === NO_ONLY_SHAPE) return this.#findAmongAll(bytes, at, end, isInStep, running);
    const shape = this.all[only - 1]!;
    const { format } = shape;
    const size = this.#sizes[opening] || format.measure(bytes, at, end);
    if (size <= 0) return size;
    if (at + size > end) return NEED_MORE;
    if (!format.trailerMatches(bytes, at + size)) return NOT_A_FRAME;
    const check = size > SHORT_FRAME_BYTES ? running?.[shape.index] : undefined;
    if (this.shape !== shape) this.shape = shape;
    if (format.check.passes(bytes, at, at + size, undefined, check)) return size;
    this.failedSize = size;
    return NOT_A_FRAME;
  }

  /** Most frames can only have one shape, with no escapes or seeds, and are found more quickly for that. */
  #noteOpening(opening: number, bytes: Uint8Array, at: number): number {
    const [first = this.all[0]!, second] = this.all.filter(
      ({ format, unescaper }) => unescaper !== undefined || format.testHeader(bytes, at, at + 2) !== NOT_A_FRAME,
    );
    const isOnly = !second && !first.unescaper && !first.format.hasSeeds && first.index + 1 < NO_ONLY_SHAPE;
    const only = isOnly ? first.index + 1 : NO_ONLY_SHAPE;
    const size = first.format.measure(bytes, at, at + 2);
    this.#onlyShapes[opening] = only;
    if (size > 0 && size <= SHORT_FRAME_BYTES) this.#sizes[opening] = size;
    return only;
  }

  #findAmongAll(
    bytes: Uint8Array,
    at: number,
    end: number,
    isInStep: boolean,
    running: readonly (CheckMaker | undefined)[] | undefined,
  ): number {
    const { all } = this;
    let found = NOT_A_FRAME;
    for (let i = 0; i < all.length; i++) {
      const shape = all[i]!;
      const { format, unescaper } = shape;
      const size = unescaper === undefined ? format.measure(bytes, at, end) : unescaper.measure(bytes, at, end);
      if (size === NOT_A_FRAME || (found > 0 && (size === NEED_MORE || size >= found))) continue;
      if (size === NEED_MORE || at + size > end) {
        // Out of step, a frame that could not be checked is not worth waiting for.
        if (size === NEED_MORE || isInStep || unescaper !== undefined || !format.lacksSeed(bytes, at))
          found = NEED_MORE;
        continue;
      }
      const verdict =
        unescaper === undefined
          ? verdictOn(format, bytes, at, at + size, isInStep, size > SHORT_FRAME_BYTES ? running?.[i] : undefined)
          : verdictOn(format, unescaper.plain.bytes, 0, unescaper.plainSize, isInStep, undefined);
      if (verdict === VALID) found = size;
      if (verdict === VALID || (verdict === FAILED && found <= 0 && this.failedSize === 0)) this.shape = shape;
      if (verdict === FAILED && this.failedSize === 0) this.failedSize = size;
    }
    return found;
  }
}

/** With no sync, the first byte may be an escape. */
function mayStart({ format, unescaper }: Shape, byte: number): boolean {
  return format.canStart[byte] === 1 || (unescaper !== undefined && format.spec.syncSize === 0);
}

const VALID = 1;
const FAILED = 2;
const NO_FRAME = 0;

function verdictOn(
  format: FrameFormat,
  bytes: Uint8Array,
  start: number,
  end: number,
  isInStep: boolean,
  check: CheckMaker | undefined,
): number {
  if (!format.trailerMatches(bytes, end)) return NO_FRAME;
  if (!format.lacksSeed(bytes, start)) return format.checkPasses(bytes, start, end, check) ? VALID : FAILED;
  if (!isInStep) return NO_FRAME;
  return format.passesWithSomeSeed(bytes, start, end) ? VALID : FAILED;
}
