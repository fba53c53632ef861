import type { FieldSpec } from '../../protocol/profile.js';
import { unscaled } from '../../protocol/profile.js';

const PINNED_SAMPLES = 3;

/**
 * Spots a 16-bit reading that is pinned at an end of its range.
 * An unsigned sensor rests near 32767 and passes through it all the time, so a value only counts as an end
 * while nothing beyond it has been seen.
 */
export class PinnedReading {
  #highest = -Infinity;
  #lowest = Infinity;
  #last = Number.NaN;
  #repeatCount = 0;
  readonly #spec: FieldSpec | undefined;

  /** An integer field's `spec` undoes its scale. */
  constructor(spec: FieldSpec | undefined) {
    this.#spec = spec?.type.float ? undefined : spec;
  }

  isPinned(value: number): boolean {
    if (value === this.#last) return ++this.#repeatCount >= PINNED_SAMPLES && this.#isEnd(value);
    if (value > this.#highest) this.#highest = value;
    if (value < this.#lowest) this.#lowest = value;
    this.#last = value;
    this.#repeatCount = 1;
    return false;
  }

  #isEnd(value: number): boolean {
    if (value !== this.#highest && value !== this.#lowest) return false;
    const spec = this.#spec;
    const rawOf = (scaled: number): number => (spec ? Math.round(unscaled(spec, scaled)) : scaled);
    const raw = rawOf(value);
    const highest = Math.max(rawOf(this.#lowest), rawOf(this.#highest));
    const lowest = Math.min(rawOf(this.#lowest), rawOf(this.#highest));
    if (raw === highest && (raw === 32_767 || raw === 65_535)) return true;
    return raw === lowest && (raw === -32_768 || raw === -32_767 || (raw === 0 && highest > 30_000));
  }
}

const RAIL_SHARE = 0.02;

export function isAtRail(counts: number, fullScaleCounts: number): boolean {
  const share = counts / fullScaleCounts;
  return share <= RAIL_SHARE || (share >= 1 - RAIL_SHARE && share <= 1);
}
