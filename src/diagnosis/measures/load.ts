// What the motors and the battery were doing at a moment.

import type { Signal } from '../../signals/signal.js';
import { TICK_S, tickAt } from '../../signals/track.js';
import { peakOf } from '../../statistics.js';
import type { Robot } from '../robot.js';

/** A change this long before a moment may have caused it. */
const BEFORE_S = 1;
/** Of the most that it did lately, less than this share is standing. */
const STANDING_SHARE = 0.15;

export interface Load {
  readonly doing: 'starting' | 'reversing' | 'driving' | 'standing';
  /** For a start or a reversal: how long before the moment it was. */
  readonly sinceS: number;
  /** The field that shows it, and its furthest value. It is left out where only the wheels show it. */
  readonly field?: { readonly name: string; readonly value: number };
}

export const isRunning = (load: Load | undefined): boolean => load !== undefined && load.doing !== 'standing';
export const isChanging = (load: Load | undefined): boolean =>
  load?.doing === 'starting' || load?.doing === 'reversing';

/** Its mean in each tick of the last second, as far as it is known. */
function valuesBefore(signal: Signal, timeS: number, spanS = BEFORE_S): number[] {
  const ticks = Array.from({ length: tickAt(spanS) + 1 }, (_, back) => Math.floor(timeS / TICK_S) - back).reverse();
  return ticks.map((tick) => signal.stepAt(tick) / TICK_S).filter(Number.isFinite);
}

function loadBy(signal: Signal, timeS: number): Load | undefined {
  const middle = signal.facts.restLevel ?? 0;
  // The value that came at that moment is laid out over the time after it.
  const values = valuesBefore(signal, timeS + TICK_S).map((value) => value - middle);
  if (values.length === 0) return undefined;
  const least = Math.max(1e-3, STANDING_SHARE * peakOf(values));
  const now = values.slice(-3).reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most));
  if (Math.abs(now) < least) return { doing: 'standing', sinceS: 0 };
  const field = { name: signal.facts.name, value: middle + now };
  const end = values.lastIndexOf(now);
  const before = values.slice(0, end).findLastIndex((value) => value * Math.sign(now) < least);
  if (before < 0) return { doing: 'driving', sinceS: 0, field };
  const wentOtherWay = values
    .slice(Math.max(0, before - 2), before + 1)
    .some((value) => value * Math.sign(now) < -least);
  return {
    doing: wentOtherWay ? 'reversing' : 'starting',
    sinceS: Math.max(1, values.length - 2 - before) * TICK_S,
    field,
  };
}

const ORDER: readonly Load['doing'][] = ['reversing', 'starting', 'driving', 'standing'];

/** By their power, else by what they are told, else by the wheels. Undefined if nothing shows it. */
export function loadAt({ told, wheels }: Robot, timeS: number): Load | undefined {
  const { power, setpoints, speed, turn } = told;
  const byWheels = wheels && [wheels.left, wheels.right];
  for (const signals of [
    power && Object.values(power),
    setpoints && Object.values(setpoints),
    [speed, turn],
    byWheels,
  ]) {
    const loads = (signals ?? []).flatMap((signal) => (signal && loadBy(signal, timeS)) ?? []);
    const [load] = loads.sort((one, other) => ORDER.indexOf(one.doing) - ORDER.indexOf(other.doing));
    if (load) return signals === byWheels ? { ...load, field: undefined } : load;
  }
  return undefined;
}

/** The battery's lowest voltage in the second before a moment, and whether that was a sag. */
export function batteryAt({ battery }: Robot, timeS: number): { low: number; hasSagged: boolean } | undefined {
  const sag = battery?.sags.all.findLast(({ startS, endS }) => startS <= timeS + TICK_S && endS >= timeS - BEFORE_S);
  if (sag) return { low: sag.low, hasSagged: true };
  const values = battery ? valuesBefore(battery.volts, timeS - TICK_S) : [];
  return values.length > 0 ? { low: Math.min(...values), hasSagged: false } : undefined;
}

/** A battery's field may be in millivolts, or in a converter's counts. */
export function voltsText({ facts: { unit } }: Signal, value: number): string {
  if (unit === 'mV') return `${(value / 1000).toFixed(1)} V`;
  return value < 100 ? `${value.toFixed(1)} V` : String(Math.round(value));
}
