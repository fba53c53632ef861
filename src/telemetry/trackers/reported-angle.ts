import { wrappedStep } from '../../gyro/units.js';
import type { Binding } from '../../roles/binding.js';

/** One step of an angle that is sent in milliradians. */
const ANGLE_STEP_DEG = 0.06;

/** An angle that the device works out itself, with its wrap undone. */
export class ReportedAngle {
  deg = 0;
  /** In the field's unit. */
  #last = Number.NaN;
  #packetNumber = -1;

  take({ value, scale, wrap, delta, reading }: Binding): void {
    const isNew = reading.packetNumber !== this.#packetNumber;
    this.#packetNumber = reading.packetNumber;
    if (delta === true) {
      if (isNew) this.deg += value * scale;
      return;
    }
    const isAsItIs = wrap === undefined || Number.isNaN(this.#last);
    this.#last = isAsItIs ? value : value + wrap * Math.round((this.#last - value) / wrap);
    this.deg = this.#last * scale;
  }

  /** The angle starts over. */
  interrupt(): void {
    this.#last = Number.NaN;
  }

  /** The turn in a step of the angle, which also moves when it is reset or wraps. `expectedDeg` is NaN without a rate. */
  turnIn(stepDeg: number, expectedDeg: number): number {
    const sizeDeg = Math.abs(expectedDeg || 0) + ANGLE_STEP_DEG;
    const isReset = !Number.isNaN(expectedDeg) && Math.abs(this.deg) <= sizeDeg && Math.abs(stepDeg) > 2 * sizeDeg;
    if (isReset) return expectedDeg;
    return Math.abs(stepDeg) > 180 + sizeDeg ? wrappedStep(stepDeg, 360) : stepDeg;
  }
}
