import { noiseOf } from '../../gyro/rest/rests.js';
import { MAX_RESTING_SHAKE_SHARE, VIBRATION_DPS, WHEEL_FLICKER_COUNTS } from '../../gyro/rest/rules.js';
import { type Peak, spectrumOf } from '../../gyro/spectrum.js';
import { isWithinFactor } from '../../gyro/units.js';
import { secondsOf, type Window } from '../../gyro/windows.js';
import { sumOf } from '../../statistics.js';
import { RunSample } from './bounded-lists.js';

const SHAKE_WINDOWS = 3;
/** Crossings of the mean in one window. */
const MIN_CROSSINGS = 2;
/** In white noise, the steps between samples tell the same deviation as the samples do. */
const WHITE_FACTOR = 1.15;
const RING_SAMPLES = 2048;
/** After this many windows of one shake, it is measured only now and then. */
const CLOSE_WINDOWS = 12;

/** A second and a half of even shaking about one level, with no wheel turning. */
export interface Shake {
  readonly endS: number;
  /** The time that it stands for, and how long the shaking had lasted by its end. */
  readonly seconds: number;
  readonly lastedS: number;
  /** Less the bias. */
  readonly levelDps: number;
  readonly rmsDps: number;
  readonly peak: Peak | undefined;
  readonly limitHz: number;
  readonly hasWheels: boolean;
  /** Each sample is unrelated to the last, and the accelerometer, if there is one, is at rest. */
  readonly isWhite: boolean;
}

function isShaking({ deviationDps, wheelCounts, crossingCount, frozen }: Window): boolean {
  return (
    deviationDps > VIBRATION_DPS && wheelCounts <= WHEEL_FLICKER_COUNTS && crossingCount >= MIN_CROSSINGS && !frozen
  );
}

/** A machine shakes evenly and about one level; a hand that carries the robot does neither for long. */
function goesOn({ deviationDps, meanDps }: Window, previous: Window): boolean {
  const isEven = isWithinFactor(deviationDps, previous.deviationDps, 1.6);
  return isEven && Math.abs(meanDps - previous.meanDps) < 0.8 * Math.min(deviationDps, previous.deviationDps);
}

/** Finds and measures shaking. Whether the robot stood meanwhile is judged later. */
export class ShakeFinder {
  private readonly sample = new RunSample<Shake>(60, 200);
  private readonly ring = new Float64Array(RING_SAMPLES);
  private sampleCount = 0;
  private windows: Window[] = [];
  private windowCount = 0;
  private lastedS = 0;
  private measuredS = 0;

  get shakes(): Shake[] {
    return this.sample.items;
  }

  addSample(dps: number): void {
    this.ring[this.sampleCount++ % RING_SAMPLES] = dps;
  }

  addWindow(window: Window): void {
    const previous = this.windows.at(-1);
    if (previous !== undefined && !(isShaking(window) && goesOn(window, previous))) {
      this.windows = [];
      this.windowCount = this.lastedS = this.measuredS = 0;
    }
    if (!isShaking(window)) return;
    this.windows = [...this.windows.slice(1 - SHAKE_WINDOWS), window];
    this.lastedS += window.endS - window.startS;
    const count = ++this.windowCount;
    if (count >= SHAKE_WINDOWS && (count <= CLOSE_WINDOWS || count % CLOSE_WINDOWS === 0)) this.measure(window);
  }

  private measure(last: Window): void {
    const windows = this.windows;
    const meanOver = (measure: (window: Window) => number): number => sumOf(windows, measure) / windows.length;
    const sampleCount = sumOf(windows, ({ count }) => count);
    const length = Math.min(RING_SAMPLES, sampleCount);
    const rates = Float64Array.from({ length }, (_, i) => this.ring[(this.sampleCount - length + i) % RING_SAMPLES]!);
    const { peaks, limitHz } = spectrumOf(rates, sampleCount / secondsOf(windows));
    const rmsDps = noiseOf(windows);
    const jitterDps = meanOver((window) => window.jitterDps);
    const shakeShare = meanOver(({ gravity }) => gravity?.shakeShare ?? 0);
    this.sample.add({
      endS: last.endS,
      seconds: this.lastedS - this.measuredS,
      lastedS: this.lastedS,
      levelDps: meanOver(({ meanDps, biasDps }) => meanDps - biasDps),
      rmsDps,
      peak: peaks[0],
      limitHz,
      hasWheels: last.hasWheels,
      isWhite: isWithinFactor(jitterDps, rmsDps, WHITE_FACTOR) && shakeShare <= MAX_RESTING_SHAKE_SHARE,
    });
    this.measuredS = this.lastedS;
  }
}
