import { metresPer, wrappedStep } from '../../gyro/units.js';
import type { Binding } from '../../roles/binding.js';

/** The spans of counters of 8, 16 and 32 bits, and of absolute encoders of 12 and 14. */
const USUAL_SPANS = [2 ** 8, 2 ** 12, 2 ** 14, 2 ** 16, 2 ** 32];
/** A step is sudden if it is this many times the steps before it. */
const SUDDEN_FACTOR = 10;
const PACE_DECAY = 0.9;
/** No wheel is faster. Packets that come together are given at least the second time. */
const MAX_M_PER_S = 20;
const MIN_INTERVAL_S = 0.02;

/** One wheel's counts. It undoes wraps that nobody stated, and leaves out a total that is garbled or reset. */
export class Encoder {
  /** In the latest packet that had this encoder. */
  counts = 0;
  sinceGyroCounts = 0;
  lastTotal = Number.NaN;
  #binding: Binding | undefined;
  #countsPerValue = 1;
  #maxValuesPerS = Infinity;
  #lastS = 0;
  /** The size of recent steps, in the field's unit. */
  #pace = 0;
  /** A leap that is held back until the next step shows whether the wheel really is that fast. */
  #leap = 0;

  get isLength(): boolean {
    return metresPer(this.#binding?.unit ?? '') !== undefined;
  }

  /** An encoder may tell a length in place of counts. Returns whether it is now read in another way. */
  bind(binding: Binding | undefined, metresPerCount: number): boolean {
    this.#countsPerValue =
      (binding?.scale ?? 1) * ((metresPer(binding?.unit ?? '') ?? metresPerCount) / metresPerCount);
    this.#maxValuesPerS = MAX_M_PER_S / metresPerCount / Math.abs(this.#countsPerValue);
    const isSame = binding ? binding.readsAs(this.#binding) : this.#binding === undefined;
    if (!isSame) this.lastTotal = Number.NaN;
    this.#binding = binding;
    return !isSame;
  }

  /** Returns the counts in the packet being read, or NaN if it does not have this encoder. */
  read(timeS: number): number {
    const binding = this.#binding;
    if (binding?.isFresh !== true) return Number.NaN;
    const step = binding.delta === true ? binding.value : this.#stepTo(binding, timeS);
    this.lastTotal = binding.value;
    this.counts = step * this.#countsPerValue;
    this.sinceGyroCounts += this.counts;
    return this.counts;
  }

  #stepTo({ value, wrap }: Binding, timeS: number): number {
    const intervalS = Math.max(MIN_INTERVAL_S, timeS - this.#lastS);
    let step = wrappedStep(value - this.lastTotal, wrap) || 0;
    this.#lastS = timeS;
    if (step === 0) return 0;
    const leap = this.#leap;
    this.#leap = 0;
    if (Math.abs(step) > SUDDEN_FACTOR * this.#pace) {
      step = wrap === undefined ? this.#unwrapped(step, value) : step;
      const goesOn = step / leap > 1 / 3 && step / leap < 3;
      if (goesOn) {
        step += leap;
      } else if (Math.abs(step) > Math.max(SUDDEN_FACTOR * this.#pace, this.#maxValuesPerS * intervalS)) {
        this.#leap = step;
        return 0;
      }
    }
    this.#pace = Math.max(Math.abs(step), PACE_DECAY * this.#pace);
    return step;
  }

  /** A counter that wraps leaps by its whole span, give or take a usual step. */
  #unwrapped(step: number, value: number): number {
    const fits = (span: number): boolean =>
      Math.abs(value) <= span && Math.abs(Math.abs(step) - span) <= Math.min(span / 4, 3 * this.#pace + 2);
    return Number.isInteger(step) ? wrappedStep(step, USUAL_SPANS.find(fits)) : step;
  }
}
