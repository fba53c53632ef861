import type { Gravity, Window } from '../fits/window.js';
import { Spread } from '../statistics.js';
import type { GyroSample } from './sample.js';

const WINDOW_S = 0.5;
const MIN_WINDOW_SAMPLES = 10;
/** One g is at least this in any usual unit. */
const MIN_GRAVITY = 0.8;

function gravityOf(axes: readonly [Spread, Spread, Spread]): Gravity | undefined {
  const [x, y, z] = axes;
  const size = Math.sqrt(x.mean ** 2 + y.mean ** 2 + z.mean ** 2);
  if (!(size >= MIN_GRAVITY)) return undefined;
  const shake = Math.sqrt(x.deviation ** 2 + y.deviation ** 2 + z.deviation ** 2);
  return { direction: [x.mean / size, y.mean / size, z.mean / size], shakeShare: shake / size };
}

/** How many times larger each of a gyro's signals has turned out to be than it was taken for. */
export interface Rescaling {
  readonly rate: number;
  readonly axes: number;
  /** The device's own angle, and the angle that is shown. */
  readonly angle: number;
  readonly shown: number;
}

export function rescaled(window: Window, { rate, axes, angle, shown }: Rescaling): Window {
  const { otherAxes } = window;
  return {
    ...window,
    meanDps: rate * window.meanDps,
    biasDps: rate * window.biasDps,
    deviationDps: Math.abs(rate) * window.deviationDps,
    jitterDps: Math.abs(rate) * window.jitterDps,
    turnDeg: shown * window.turnDeg,
    ownTurnDeg: angle * window.ownTurnDeg,
    otherAxes: otherAxes && {
      xDps: axes * otherAxes.xDps,
      yDps: axes * otherAxes.yDps,
      deviationDps: Math.abs(axes) * otherAxes.deviationDps,
    },
  };
}

export class WindowMaker {
  private sampleCount = 0;
  private startS = 0;
  private endS = 0;
  private readonly rate = new Spread();
  private readonly x = new Spread();
  private readonly y = new Spread();
  private readonly acceleration = [new Spread(), new Spread(), new Spread()] as const;
  private stepSquares = 0;
  private lastDps = 0;
  private levelDps = 0;
  private crossingCount = 0;
  private turnDeg = 0;
  private ownTurnDeg = 0;
  private frozen = false;
  private saturated = false;
  private last: GyroSample | undefined;

  /** Returns a window when this sample completes one. */
  add(sample: GyroSample, timeS = sample.timeS): Window | undefined {
    const dps = sample.sensedDps;
    // Other packets carry the clock on while the gyro is silent, and no window may span that time.
    const isAfterSilence = sample.isAfterBreak === true && timeS - this.endS > WINDOW_S + sample.intervalS;
    if (this.sampleCount === 0 || isAfterSilence) {
      this.clear();
      this.startS = timeS;
      this.levelDps = dps;
    }
    if (this.rate.count > 0) {
      this.stepSquares += (dps - this.lastDps) ** 2;
      if (dps > this.levelDps !== this.lastDps > this.levelDps) this.crossingCount++;
    }
    this.rate.add(dps);
    if (sample.hasOtherAxes === true || sample.hasAcceleration === true) this.addOtherSensors(sample);
    this.lastDps = dps;
    this.turnDeg += sample.turnDeg;
    this.ownTurnDeg += sample.ownTurnDeg;
    if (sample.frozen === true) this.frozen = true;
    if (sample.saturated === true) this.saturated = true;
    this.endS = timeS;
    this.last = sample;
    this.sampleCount++;
    return this.rate.count >= MIN_WINDOW_SAMPLES && this.endS - this.startS >= WINDOW_S ? this.close() : undefined;
  }

  /** The one that is still being filled, unless that is empty. */
  get open(): Window | undefined {
    const { count } = this.rate;
    const last = this.last;
    if (count === 0 || last === undefined) return undefined;
    const x = this.x;
    const y = this.y;
    return {
      firstSample: this.sampleCount - count,
      count,
      startS: this.startS,
      endS: this.endS,
      meanDps: this.rate.mean,
      deviationDps: this.rate.deviation,
      jitterDps: Math.sqrt(this.stepSquares / 2 / Math.max(1, count - 1)),
      crossingCount: this.crossingCount,
      turnDeg: this.turnDeg,
      ownTurnDeg: this.ownTurnDeg,
      frozen: this.frozen,
      saturated: this.saturated,
      biasDps: last.biasDps,
      otherAxes:
        x.count === 0 ? undefined : { xDps: x.mean, yDps: y.mean, deviationDps: Math.max(x.deviation, y.deviation) },
      gravity: this.acceleration[0].count === 0 ? undefined : gravityOf(this.acceleration),
      temperature: last.temperature,
    };
  }

  rescale({ rate, axes, angle, shown }: Rescaling): void {
    this.rate.rescale(rate);
    this.x.rescale(axes);
    this.y.rescale(axes);
    this.stepSquares *= rate ** 2;
    this.lastDps *= rate;
    this.levelDps *= rate;
    this.turnDeg *= shown;
    this.ownTurnDeg *= angle;
  }

  private close(): Window {
    const window = this.open!;
    this.levelDps = window.meanDps;
    this.startS = this.endS;
    this.clear();
    return window;
  }

  private clear(): void {
    this.rate.clear();
    this.x.clear();
    this.y.clear();
    for (const axis of this.acceleration) axis.clear();
    this.stepSquares = this.crossingCount = 0;
    this.turnDeg = this.ownTurnDeg = 0;
    this.frozen = this.saturated = false;
  }

  private addOtherSensors(sample: GyroSample): void {
    if (sample.hasOtherAxes === true) {
      this.x.add(sample.xDps);
      this.y.add(sample.yDps);
    }
    if (sample.hasAcceleration === false) return;
    this.acceleration[0].add(sample.accelerationX);
    this.acceleration[1].add(sample.accelerationY);
    this.acceleration[2].add(sample.accelerationZ);
  }
}
