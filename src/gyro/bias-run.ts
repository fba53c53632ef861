import { medianOf, Spread, valueAtRank } from '../statistics.js';
import { isSameLevel, VIBRATION_DPS, WHEEL_FLICKER_COUNTS } from './rest/rules.js';
import type { GyroSample } from './sample.js';
import { type OtherAxes, type Window, WindowMaker } from './windows.js';

export interface BiasMeasurement {
  readonly sampleCount: number;
  /** In the reading's unit. */
  readonly mean: number;
  readonly meanDps: number;
  readonly noiseDps: number;
  /** The means of the sensor's other two axes, if they came. */
  readonly otherMeansDps: readonly [x: number, y: number] | undefined;
  /** What an average of this length leaves, as one standard error. */
  readonly driftDegPerMin: number;
  /** Why the mean is no bias, if it is not. */
  readonly objection: string | undefined;
}

export const MIN_BIAS_SAMPLES = 3;

/** The readings between the start and the stop of a calibration. */
export class BiasRun {
  private readonly rate = new Spread();
  private readingSum = 0;
  private isUnscaled = false;
  private leftCounts = 0;
  private rightCounts = 0;
  private wheelCounts = 0;
  private readonly x = new Spread();
  private readonly y = new Spread();
  private readonly maker = new WindowMaker();
  private readonly windows: Window[] = [];

  add(sample: GyroSample): void {
    if (!sample.hasRate) return;
    // The first sample's wheel counts are from before the start.
    if (this.rate.count > 0) {
      this.leftCounts += sample.leftCounts;
      this.rightCounts += sample.rightCounts;
      this.wheelCounts = Math.max(this.wheelCounts, Math.abs(this.leftCounts), Math.abs(this.rightCounts));
    }
    this.isUnscaled = sample.isUnscaled;
    this.rate.add(sample.sensedDps);
    this.readingSum += sample.reading;
    if (sample.hasOtherAxes) {
      this.x.add(sample.xDps);
      this.y.add(sample.yDps);
    }
    const window = this.maker.add(sample);
    if (window) this.windows.push(window);
  }

  finish(): BiasMeasurement {
    const rest = this.maker.flush();
    const windows = rest ? [...this.windows, rest] : this.windows;
    const { count, mean: meanDps, deviation: noiseDps } = this.rate;
    return {
      sampleCount: count,
      mean: this.readingSum / count,
      meanDps,
      noiseDps,
      otherMeansDps: this.x.count > 0 ? [this.x.mean, this.y.mean] : undefined,
      driftDegPerMin: (noiseDps / Math.sqrt(count)) * 60,
      objection: this.objection(windows, meanDps, noiseDps),
    };
  }

  private objection(windows: readonly Window[], meanDps: number, noiseDps: number): string | undefined {
    if (this.rate.count < MIN_BIAS_SAMPLES) return `only ${this.rate.count} gyro readings arrived`;
    if (this.wheelCounts > 2 * WHEEL_FLICKER_COUNTS)
      return `the robot moved: a wheel turned ${Math.round(this.wheelCounts)} counts`;
    if (windows.some((window) => window.saturated)) return 'the gyro was at the end of its range';
    // The lower median, so that a knock does not raise the bar that it is judged by.
    const jitters = windows.filter(({ count }) => count > 1).map((window) => window.jitterDps);
    const jitterDps = valueAtRank(jitters, (windows.length - 1) / 2) || 0;
    for (const window of windows) {
      const strayDps = Math.abs(window.meanDps - meanDps);
      const swung = window.deviationDps > Math.max(0.5, 4 * jitterDps);
      if (swung || !isSameLevel(strayDps, jitterDps, window.count)) {
        const swing = Math.max(strayDps, window.deviationDps).toFixed(1);
        return `the robot moved: the rate swung by ${swing}${this.isUnscaled ? '' : '°/s'}`;
      }
    }
    const tiltDps = this.tiltDps(windows);
    if (tiltDps) return `the robot moved: another axis swung by ${tiltDps.toFixed(1)}${this.isUnscaled ? '' : '°/s'}`;
    const isShaken = !this.isUnscaled && noiseDps > VIBRATION_DPS;
    return isShaken ? `the robot moved or shook: noise of ${noiseDps.toFixed(1)}°/s` : undefined;
  }

  /** How far the other axes strayed, if that is more than twice what their noise explains. */
  private tiltDps(windows: readonly Window[]): number | undefined {
    const all = windows.flatMap(({ otherAxes, count }) => (otherAxes ? [{ ...otherAxes, count }] : []));
    const noiseDps = medianOf(all.map(({ deviationDps }) => deviationDps));
    const strayOf = ({ xDps, yDps }: OtherAxes): number =>
      Math.max(Math.abs(xDps - this.x.mean), Math.abs(yDps - this.y.mean));
    const moved = all.filter((axes) => !isSameLevel(strayOf(axes) / 2, noiseDps, axes.count));
    return moved.length > 0 ? Math.max(...moved.map(strayOf)) : undefined;
  }
}
