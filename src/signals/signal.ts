import type { Span } from './spans.js';
import { TICK_S, type Track, tickAt } from './track.js';

export const SLICE_TICKS = 5;
export const SLICE_S = SLICE_TICKS * TICK_S;

/** A quarter of a second of the run. */
export interface Slice extends Span {
  readonly tick: number;
}

/** The slices that lie within a span. */
export function slicesIn({ startS, endS }: Span): Slice[] {
  const first = Math.ceil(startS / SLICE_S);
  const slices: Slice[] = [];
  for (let at = first; (at + 1) * SLICE_S <= endS; at++)
    slices.push({ tick: at * SLICE_TICKS, startS: at * SLICE_S, endS: (at + 1) * SLICE_S });
  return slices;
}

/** What is known of a signal apart from its values. */
export interface SignalFacts {
  /** Of its field, and that field's own unit. */
  readonly name: string;
  readonly unit: string;
  /** The flags that give its field another role, as it is read now or negated. */
  flagAs?(name: string, sign?: number): string;
  /** What it was worked out from, unless it is a sensor's own reading. A program sets a pose whenever it knows better. */
  readonly origin?: 'quaternion' | 'gyro' | 'pose';
  /** A standard that fixes its unit and its sense, so that to depart from them is a fault. */
  readonly convention?: 'ROS';
  /** Of a value that is set, such as a power: where it does nothing. */
  readonly restLevel?: number;
}

interface Term {
  readonly track: Track;
  readonly scale: number;
  /** It counts as 0 where it is not known. */
  readonly isOptional: boolean;
}

/** A rate over the run, as its role reads it: a sum of tracks, less a steady level. To read it in another way takes no new samples. */
export class Signal {
  private constructor(
    private readonly terms: readonly Term[],
    private readonly level: number,
    readonly facts: SignalFacts,
  ) {}

  static of(track: Track, facts: SignalFacts, { scale = 1, level = 0, isOptional = false } = {}): Signal {
    return new Signal([{ track, scale, isOptional }], level, facts);
  }

  /** This one times `scale`, plus another times its own. */
  mixed(scale: number, other?: Signal, otherScale = 1): Signal {
    const scaled = (terms: readonly Term[] = [], by = 1): Term[] =>
      terms.map((term) => ({ track: term.track, scale: by * term.scale, isOptional: term.isOptional }));
    const level = scale * this.level + otherScale * (other?.level ?? 0);
    return new Signal([...scaled(this.terms, scale), ...scaled(other?.terms, otherScale)], level, this.facts);
  }

  /** What it sums to from one tick up to another; NaN where that is not known. */
  between(fromTick: number, toTick: number): number {
    const { terms } = this;
    let sum = 0;
    for (let i = 0; i < terms.length; i++) {
      const { track, scale, isOptional } = terms[i]!;
      const step = track.between(fromTick, toTick);
      if (isOptional === false || !Number.isNaN(step)) sum += scale * step;
    }
    return sum - this.level * (toTick - fromTick) * TICK_S;
  }

  /** Its mean in a slice. */
  readonly rate = (slice: Slice): number => this.between(slice.tick, slice.tick + SLICE_TICKS) / SLICE_S;

  /** The same, taken this much later. The delay need not be whole. */
  rateLater(slice: Slice, delayTicks: number): number {
    const whole = Math.floor(delayTicks);
    const from = slice.tick + whole;
    const rest =
      whole === delayTicks ? 0 : (delayTicks - whole) * (this.stepAt(from + SLICE_TICKS) - this.stepAt(from));
    return (this.between(from, from + SLICE_TICKS) + rest) / SLICE_S;
  }

  /** What it sums to, to the nearest ticks. */
  over({ startS, endS }: Span): number {
    return this.between(tickAt(startS), tickAt(endS));
  }

  /** The furthest that its sum got from where it began. NaN if none of that time is known. */
  reachIn({ startS, endS }: Span): number {
    let sum = 0;
    let reach = Number.NaN;
    for (let tick = tickAt(startS); tick < tickAt(endS); tick++) {
      const step = this.stepAt(tick);
      sum += step || 0;
      if (!Number.isNaN(step) && !(reach > Math.abs(sum))) reach = Math.abs(sum);
    }
    return reach;
  }

  stepsFrom(tick: number, count: number): Float64Array {
    const sums = new Float64Array(count).fill(-this.level * TICK_S);
    const steps = new Float64Array(count);
    for (const { track, scale, isOptional } of this.terms) {
      track.readSteps(tick, steps);
      for (let at = 0; at < count; at++)
        if (isOptional === false || !Number.isNaN(steps[at])) sums[at]! += scale * steps[at]!;
    }
    return sums;
  }

  stepAt(tick: number): number {
    return this.between(tick, tick + 1);
  }
}
