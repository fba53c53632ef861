import { keepLargest } from '../signals/kept.js';
import type { Span } from '../signals/spans.js';
import type { Sample } from './sample.js';

/** A leap is this many times the largest step around it. */
const LEAP_FACTOR = 4;
const PEAK_DECAY = 0.9;
/** After a spike, the reading is back within this share of the leap. */
const RETURN_SHARE = 0.3;
const MAX_WILD_SAMPLES = 2;
/** A knock rings on. After a spike, this many samples are as calm as those before it. */
const CALM_SAMPLES = 5;
export const MAX_SPIKES = 1000;

/** In the reading's unit. It spans its wild samples. */
export interface Spike extends Span {
  readonly rowS: number;
  /** From the samples around it. */
  readonly leap: number;
  /** What it adds to the reading's sum over time. */
  readonly excess: number;
  /** Of the sample after it. */
  readonly angleDeg: number;
}

type GyroValue = Sample & Pick<Spike, 'angleDeg'>;

/** Finds one or two wild samples among calm ones. It needs no unit, so most that it finds are too small to matter. */
export class SpikeFinder {
  /** The largest. */
  readonly spikes: Spike[] = [];
  hasDropped = false;
  private count = 0;
  private calm = Number.NaN;
  private peakStep = 0;
  private wildCount = 0;
  private wildS = 0;
  private wildRowS = 0;
  private wildSum = 0;
  private leap = 0;
  private lastWild = 0;
  private unproven: Spike | undefined;
  private calmCount = 0;

  add(sample: GyroValue): void {
    if (this.wildCount > 0 && this.followLeap(sample) === true) return;
    const { reading } = sample;
    const step = Math.abs(reading - this.calm) || 0;
    if (step <= LEAP_FACTOR * this.peakStep || sample.isAfterBreak === true) this.takeCalm(reading, step);
    else this.suspect(sample);
  }

  private suspect({ reading, signalS, rowS }: Sample): void {
    this.wildCount = 1;
    this.wildS = signalS;
    this.wildRowS = rowS;
    this.wildSum = this.lastWild = reading;
    this.leap = reading - this.calm;
  }

  /** Returns whether the sample is dealt with. */
  private followLeap({ reading, signalS, intervalS, angleDeg }: GyroValue): boolean {
    const { calm, leap, wildCount } = this;
    const share = Math.abs((reading - calm) / leap);
    // A real blow builds up and dies away, while two wild samples are alike.
    if (wildCount < MAX_WILD_SAMPLES && Math.abs(share - 1) < 0.1) {
      this.wildCount++;
      this.wildSum += reading;
      this.lastWild = reading;
      return true;
    }
    this.wildCount = 0;
    if (share > RETURN_SHARE) {
      // A spike may come right after a step of the noise.
      const isNewLeap = share > LEAP_FACTOR ** 2;
      if (isNewLeap) this.takeCalm(this.lastWild, Math.abs(leap));
      else this.takeCalm(reading, Math.max(Math.abs(leap), Math.abs(reading - this.lastWild)));
      return !isNewLeap;
    }
    if (this.unproven) this.prove(this.unproven);
    const excess = (this.wildSum - (wildCount * (calm + reading)) / 2) * intervalS;
    this.unproven = { startS: this.wildS, endS: signalS, rowS: this.wildRowS, leap, excess, angleDeg };
    this.calmCount = 0;
    return false;
  }

  private takeCalm(reading: number, step: number): void {
    this.calm = reading;
    this.peakStep = Math.max(step, PEAK_DECAY * this.peakStep);
    const spike = this.unproven;
    if (spike === undefined) return;
    if (LEAP_FACTOR * step > Math.abs(spike.leap)) this.unproven = undefined;
    else if (++this.calmCount === CALM_SAMPLES) this.prove(spike);
  }

  private prove(spike: Spike): void {
    this.unproven = undefined;
    keepLargest(this.spikes, spike, MAX_SPIKES, ({ leap }) => Math.abs(leap));
    this.hasDropped = ++this.count > this.spikes.length;
  }
}
