import { spreadOf } from '../statistics.js';
import { type AllanPoint, allanDeviation, angleRandomWalk, biasInstability } from './allan.js';
import { longestRest, type Stretch } from './rest/longest-rest.js';
import type { GyroSample } from './sample.js';
import { type Window, WindowMaker } from './windows.js';

export interface NoiseFigures {
  readonly still: Stretch;
  readonly meanDps: number;
  readonly noiseDps: number;
  readonly allan: readonly AllanPoint[];
  readonly randomWalkDegPerRootHour: number | undefined;
  readonly instabilityDegPerHour: number | undefined;
}

const PAGE_SAMPLES = 65_536;

/** Keeps every sample of a run, at 8 bytes each, for the figures that need them all. */
export class NoiseRecord {
  count = 0;
  private readonly pages: Float64Array[] = [];
  private readonly windows: Window[] = [];
  private readonly maker = new WindowMaker();
  private isUnscaled = false;

  add(sample: GyroSample): void {
    if (!sample.hasRate) return;
    this.isUnscaled = sample.isUnscaled;
    if (this.count % PAGE_SAMPLES === 0) this.pages.push(new Float64Array(PAGE_SAMPLES));
    this.pages[this.pages.length - 1]![this.count++ % PAGE_SAMPLES] = sample.sensedDps;
    const window = this.maker.add(sample);
    if (window) this.windows.push(window);
  }

  /** Figures from the longest still stretch, if there is one. `stepDps` is the reading's resolution. */
  figures(rateHz: number, biasDps = 0, stepDps = 0): NoiseFigures | undefined {
    const rest = this.maker.flush();
    if (rest) this.windows.push(rest);
    const still = longestRest(this.windows, biasDps, { isUnscaled: this.isUnscaled, stepDps });
    if (!still) return undefined;
    const rates = new Float64Array(still.count);
    for (let i = 0, at = still.firstSample; i < still.count; i++, at++) {
      rates[i] = this.pages[Math.floor(at / PAGE_SAMPLES)]![at % PAGE_SAMPLES]!;
    }
    const allan = allanDeviation(rates, rateHz);
    const { mean, deviation } = spreadOf(rates);
    return {
      still,
      meanDps: mean,
      noiseDps: deviation,
      allan,
      randomWalkDegPerRootHour: angleRandomWalk(allan, still.count),
      instabilityDegPerHour: biasInstability(allan, still.count),
    };
  }
}
