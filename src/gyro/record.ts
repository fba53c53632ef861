import { AxisRange, HeadingRange } from '../events/bytes.js';
import { FlatTop } from '../events/flat-top.js';
import { HoldFinder } from '../events/holds.js';
import { Resolution } from '../events/resolution.js';
import { SpikeFinder } from '../events/spikes.js';
import type { Window } from '../fits/window.js';
import type { PageTest } from '../signals/kept.js';
import { PAGE_S, Pages, Samples } from '../signals/kept.js';
import type { SignalClock } from '../signals/signal-clock.js';
import { Episodes } from '../signals/spans.js';
import { HeldTrack, Track } from '../signals/track.js';
import { GyroSample } from './sample.js';
import type { Rescaling } from './windows.js';
import { rescaled, WindowMaker } from './windows.js';

const MIN_HOLD_S = 0.15;
const MIN_HOLD_SAMPLES = 5;
/** A hold is this many times longer than a value usually lasts. */
const UNUSUAL_FACTOR = 5;
/** A sensor that is read faster than it updates repeats itself up to this often. */
const MAX_USUAL_REPEATS = 3;
/** Some drivers track their bias. Only a change above this share is a new calibration. */
const NEW_BIAS_SHARE = 1e-4;
/** A rate that is sampled more seldom misses whole turns, so the device's own angle stands in for its sum. */
export const MAX_RATE_INTERVAL_S = 0.3;

/** What else a sensor read while none of its readings changed. */
export interface HeldReadings {
  /** The rate, then the other axes if there are any; and the acceleration, if there is one. */
  readonly ratesDps: readonly number[];
  readonly acceleration: readonly number[];
  readonly hasOthers: boolean;
}

/** A gyro's signals and their events over a run, in bounded memory. It judges nothing, and holds to no unit. */
export class GyroRecord {
  /** Until one has come, a blank. */
  last = new GyroSample();
  /** The rate in use with its bias left in; the angle that is shown; the other axes; and the device's own angle. */
  readonly rate = new Track();
  readonly shown = new Track();
  readonly axes = [new Track(), new Track()] as const;
  readonly angle = new HeldTrack();
  /** What the rate should sum to by the device's heading, roll and pitch. */
  readonly angleAboutZ = new HeldTrack();
  readonly sensedDps = new Samples();
  readonly resolution = new Resolution();
  readonly tops = [new FlatTop(1), new FlatTop(-1)] as const;
  readonly spikes = new SpikeFinder();
  /** Each notes whether it has a known cause: the gyro was at an end of its range, or paused. */
  readonly holds = new HoldFinder(
    (count, seconds) =>
      seconds >= MIN_HOLD_S && count >= Math.max(MIN_HOLD_SAMPLES, UNUSUAL_FACTOR * this.resolution.usualRepeatCount),
    () => this.last.saturated || this.last.railed || this.last.frozen,
  );
  /** Of all the sensor's readings together. */
  readonly stalls: HoldFinder<HeldReadings> = new HoldFinder(
    (count) => count > MAX_USUAL_REPEATS || this.stalls.changeCount === 1,
    () => this.heldReadings(),
  );
  /** The rate's, then the other two. */
  readonly ranges = [new AxisRange(), new AxisRange(), new AxisRange()] as const;
  readonly headingRange = new HeadingRange();
  readonly saturated = new Episodes();
  readonly railed = new Episodes();
  /** It has no bias, or is paused. */
  readonly unready = new Episodes();
  saturatedDps = 0;
  railReading = 0;
  /** When the bias in use was set, the scale factor last changed, the angle was last reset, and the device last paused. */
  biasSinceS = -Infinity;
  factorSinceS = -Infinity;
  resetS = -Infinity;
  pausedS = -Infinity;
  private readonly windowPages = new Pages<Window[]>(() => []);
  private readonly windowMaker = new WindowMaker();
  private bias = Number.NaN;
  private factor = Number.NaN;
  private lastDps = 0;

  get windows(): Window[] {
    return this.windowPages.all.flat();
  }

  /** With the one that is still being filled. */
  get allWindows(): Window[] {
    return this.windows.concat(this.windowMaker.open ?? []);
  }

  thin(isKept: PageTest): void {
    for (const each of [this.rate, this.shown, ...this.axes, this.angle, this.angleAboutZ, this.windowPages])
      each.thin(isKept);
  }

  /** The clock has just taken this sample as its beat. */
  add(sample: GyroSample, clock: SignalClock): void {
    const timeS = clock.stampS;
    sample.signalS = timeS;
    this.last = sample;
    if (sample.bias !== this.bias || sample.factor !== this.factor) this.noteSettings(sample, timeS);
    if (sample.frozen === true) this.pausedS = timeS;
    this.lay(sample, clock);
    this.watch(sample);
    this.sensedDps.add(sample.sensedDps);
    const window = this.windowMaker.add(sample, timeS);
    if (window !== undefined) this.windowPages.open(Math.floor(window.startS / PAGE_S)).push(window);
  }

  rescale(rescaling: Rescaling): void {
    const { rate, axes, angle, shown } = rescaling;
    for (const each of [this.rate, this.sensedDps]) each.rescale(rate);
    for (const each of this.axes) each.rescale(axes);
    for (const each of [this.angle, this.angleAboutZ]) each.rescale(angle);
    this.shown.rescale(shown);
    this.lastDps *= rate;
    this.saturatedDps *= Math.abs(rate);
    this.windowMaker.rescale(rescaling);
    for (const page of this.windowPages.all) page.splice(0, Infinity, ...page.map((each) => rescaled(each, rescaling)));
  }

  private noteSettings({ bias, factor }: GyroSample, timeS: number): void {
    if (Number.isNaN(this.bias)) [this.bias, this.factor] = [bias, factor];
    if (Math.abs(bias - this.bias) > NEW_BIAS_SHARE * Math.abs(this.bias)) [this.bias, this.biasSinceS] = [bias, timeS];
    if (factor !== this.factor) [this.factor, this.factorSinceS] = [factor, timeS];
  }

  private lay(sample: GyroSample, { timeS, stepS }: SignalClock): void {
    const { rateDps, ownTurnDeg } = sample;
    const hasAngle = !Number.isNaN(ownTurnDeg);
    const isByAngle = sample.isRateOfAngle === true || (hasAngle && sample.intervalS > MAX_RATE_INTERVAL_S);
    const turnDeg = isByAngle ? ownTurnDeg || 0 : ((rateDps + this.lastDps) / 2) * stepS;
    const isKnown = sample.isAfterBreak === false && sample.frozen === false;
    this.lastDps = rateDps;
    this.rate.add(timeS, isKnown ? turnDeg + sample.biasDps * stepS : Number.NaN);
    this.shown.add(timeS, sample.isAfterBreak === false ? sample.turnDeg : Number.NaN);
    if (hasAngle || this.angle.hasBegun) this.angle.add(timeS, ownTurnDeg);
    if (!Number.isNaN(sample.ownAboutZDeg)) this.angleAboutZ.add(timeS, sample.ownAboutZDeg);
    if (sample.hasOtherAxes === false) return;
    const knownS = sample.isAfterBreak === false ? stepS : Number.NaN;
    this.axes[0].add(timeS, sample.xDps * knownS);
    this.axes[1].add(timeS, sample.yDps * knownS);
  }

  private watch(sample: GyroSample): void {
    const { reading, signalS: timeS, intervalS, stepS } = sample;
    const { resolution, ranges } = this;
    resolution.add(reading);
    if (sample.isAfterBreak === true) this.holds.interrupt(sample);
    this.holds.add(sample, reading);
    this.stalls.add(sample, Math.PI * reading + (sample.othersDigest || 0));
    this.tops[0].add(sample, resolution);
    this.tops[1].add(sample, resolution);
    this.spikes.add(sample);
    this.saturated.add(sample.saturated, timeS, stepS);
    this.railed.add(sample.railed, timeS, stepS);
    this.unready.add(sample.calibrated === false || sample.frozen, timeS, intervalS);
    if (sample.saturated === true) this.saturatedDps = Math.max(this.saturatedDps, Math.abs(sample.rateDps));
    if (sample.railed === true) this.railReading = reading;
    if (this.headingRange.fitsByte === true && !Number.isNaN(sample.ownReadingDeg))
      this.headingRange.add(sample.ownReadingDeg, timeS);
    if (sample.isRateOfAngle === true || ranges[0].isSound === true) return;
    ranges[0].add(reading);
    if (sample.hasOtherAxes === false) return;
    ranges[1].add(sample.xDps / Math.abs(sample.dpsPerUnit));
    ranges[2].add(sample.yDps / Math.abs(sample.dpsPerUnit));
  }

  private heldReadings(): HeldReadings {
    const { last } = this;
    return {
      ratesDps: last.hasOtherAxes ? [last.sensedDps, last.xDps, last.yDps] : [last.sensedDps],
      acceleration: last.hasAcceleration ? [last.accelerationX, last.accelerationY, last.accelerationZ] : [],
      hasOthers: !Number.isNaN(last.othersDigest),
    };
  }
}
