import type { FrameSpec } from '../profile.js';
import type { PacketType } from '../rows.js';
import type { BinaryType } from './binary-type.js';
import { type Viewed, viewOf } from './numbers.js';

type Fill = (wire: Uint8Array, start: number, end: number) => number;

/** Room for one frame with its stuffing or escapes undone, and where each of its bytes lay on the wire. */
export class PlainFrame implements Viewed {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly origins: Int32Array;
  readonly #wireTypes = new Map<BinaryType, PacketType>();

  constructor(frames: readonly FrameSpec[]) {
    const largest = Math.max(
      ...frames.map(({ headerSize, maxPayloadSize, trailerSize }) => headerSize + maxPayloadSize + trailerSize),
    );
    this.bytes = new Uint8Array(2 * largest + 4);
    this.view = viewOf(this.bytes);
    this.origins = new Int32Array(this.bytes.length + 1);
  }

  /** The type wrapped so that it takes a row's bytes as they were on the wire. `fill` undoes them into here, and returns the size. */
  onWire(inner: BinaryType, fill: Fill): PacketType {
    return this.#wireTypes.get(inner) ?? this.#wrap(inner, fill);
  }

  #wrap(inner: BinaryType, fill: Fill): PacketType {
    const frameOf = (wire: Uint8Array): Uint8Array => this.bytes.subarray(0, fill(wire, 0, wire.length));
    const moved = <Part extends { start: number; end: number }>(part: Part): Part => ({
      ...part,
      start: this.origins[part.start]!,
      end: this.origins[part.end]!,
    });
    const type: PacketType = {
      index: inner.index,
      name: inner.name,
      isRestart: inner.isRestart,
      read: ({ bytes }, start, end, packetNumber) => inner.read(this, 0, fill(bytes, start, end), packetNumber),
      fields: (wire) => inner.fields(frameOf(wire)).map(moved),
      structure: (wire) => inner.structure(frameOf(wire)).map(moved),
      problem: (wire) => inner.problem(frameOf(wire)),
      meanings: (wire) => inner.meanings?.(frameOf(wire)).map((each) => this.onWire(each, fill)) ?? [],
    };
    this.#wireTypes.set(inner, type);
    return type;
  }
}
