import type { Binding, Bindings } from '../../roles/binding.js';
import type { WheelSide } from './encoder.js';
import type { Moment } from './moment.js';

const PULL = 0.03;
const MEAN_SAMPLES = 100;
const MAX_APART_S = 0.2;
const MIN_GAP_S = 0.5;
const GAP_INTERVALS = 4;
/** Counts were taken evenly if their steps are this much steadier than their speeds. */
const STEADIER_SHARE = 0.85;

/**
 * The times of the drive's values. A loop runs evenly, but its packets arrive in bunches, and a speed from counts is
 * only as good as its interval. So this follows the signals' clock from afar, unless the counts show that to be exact.
 */
export class DriveClock {
  timeS = 0;
  #speed: Binding | undefined;
  #isCounted = false;
  #beatS = 0;
  #signalS = Number.NaN;
  #intervalS = 0;
  #count = 0;
  #way = 0;
  #stampedWay = 0;
  #wayRoughness = 0;
  #stampedRoughness = 0;

  bind({ leftSpeed, leftEncoder }: Bindings): void {
    const speed = leftSpeed ?? leftEncoder;
    this.#speed = speed?.isHeld ? undefined : speed;
    this.#isCounted = leftSpeed === undefined && leftEncoder?.wheelUnit.isSpeed === false;
  }

  /** Moves on to the packet being read. */
  follow(moment: Moment, left: WheelSide): void {
    const { signalS } = moment;
    const stepS = signalS - this.#signalS;
    const isBeat = this.#speed?.isFresh === true;
    if (!(stepS <= Math.max(MIN_GAP_S, GAP_INTERVALS * this.#intervalS))) this.timeS = Math.max(this.timeS, signalS);
    else if (isBeat) this.#beat(moment, left);
    else this.timeS = Math.max(this.timeS, this.#beatS + Math.min(stepS, 0.9 * this.#intervalS));
    if (!isBeat) return;
    this.#beatS = this.timeS;
    this.#signalS = signalS;
  }

  #beat({ signalS }: Moment, { step: way }: WheelSide): void {
    const stepS = signalS - this.#signalS;
    this.#intervalS += (stepS - this.#intervalS) / Math.min(++this.#count, MEAN_SAMPLES);
    const intervalS = this.#intervalS;
    if (this.#isCounted === true && Math.abs(way) > 0) this.#weigh(way, stepS);
    const isEven = this.#isCounted === false || this.#wayRoughness <= STEADIER_SHARE * this.#stampedRoughness;
    const dueS = this.#beatS + intervalS;
    const evenS = Math.max(signalS - MAX_APART_S, Math.min(signalS + MAX_APART_S, dueS + PULL * (signalS - dueS)));
    this.timeS = Math.max(this.timeS, isEven ? evenS : signalS);
  }

  #weigh(way: number, stepS: number): void {
    const stampedWay = (way * this.#intervalS) / Math.max(stepS, this.#intervalS / 3) || 0;
    this.#wayRoughness += (Math.abs(way - this.#way) - this.#wayRoughness) / MEAN_SAMPLES;
    this.#stampedRoughness += (Math.abs(stampedWay - this.#stampedWay) - this.#stampedRoughness) / MEAN_SAMPLES;
    this.#way = way;
    this.#stampedWay = stampedWay;
  }
}
