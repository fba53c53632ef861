import { headingDeg, pitchDeg, rollDeg } from '../gyro/quaternion.js';
import { type Channel, Reading } from '../protocol/values.js';
import type { Binding, Bindings } from './binding.js';

type Parts = readonly [w: Binding, x: Binding, y: Binding, z: Binding];

/** A quaternion's heading, as a field that the angle can be bound to. */
export class QuaternionHeading {
  readonly channel: Channel;
  #parts: Parts;

  /** Undefined unless all four parts are bound. An `earlier` one is kept, with its latest value. */
  static of(
    { quaternionW: w, quaternionX: x, quaternionY: y, quaternionZ: z }: Bindings,
    earlier: QuaternionHeading | undefined,
  ): QuaternionHeading | undefined {
    if (!w || !x || !y || !z) return undefined;
    if (!earlier || earlier.#parts[0].channel !== w.channel) return new QuaternionHeading([w, x, y, z]);
    earlier.#parts = [w, x, y, z];
    return earlier;
  }

  private constructor(parts: Parts) {
    const name = 'quaternion';
    this.#parts = parts;
    this.channel = {
      ...parts[0].channel,
      index: -1,
      name,
      title: name,
      unit: 'deg',
      column: undefined,
      spec: undefined,
      reading: new Reading(-1),
    };
  }

  get rollDeg(): number {
    const [w, x, y, z] = this.#parts;
    return rollDeg(w.value, x.value, y.value, z.value);
  }

  get pitchDeg(): number {
    const [w, x, y, z] = this.#parts;
    return pitchDeg(w.value, x.value, y.value, z.value);
  }

  /** The parts may come on lines of their own, so this waits until each has come anew. */
  follow(packetNumber: number): void {
    const [w, x, y, z] = this.#parts;
    const { reading } = this.channel;
    const oldest = Math.min(
      w.reading.packetNumber,
      x.reading.packetNumber,
      y.reading.packetNumber,
      z.reading.packetNumber,
    );
    if (oldest > reading.packetNumber) reading.take(headingDeg(w.value, x.value, y.value, z.value), packetNumber);
  }
}
