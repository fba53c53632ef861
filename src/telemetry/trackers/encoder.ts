import { Glitches, isSpeedWrap } from '../../events/glitches.js';
import type { WheelScale } from '../../gyro/wheels.js';
import { type Binding, readTheSame } from '../../roles/binding.js';
import { HeldTrack } from '../../signals/track.js';
import { ValueLog } from '../../signals/value-log.js';
import { wrappedStep } from '../../units.js';
import { LeapFilter } from './leap-filter.js';
import type { Moment } from './moment.js';
import { SpeedSum } from './speed-sum.js';

/** The spans of counters of 8, 16 and 32 bits, and of absolute encoders of 12 and 14. */
const USUAL_SPANS = [2 ** 8, 2 ** 12, 2 ** 14, 2 ** 16, 2 ** 32];
/** No wheel gets this fast at once. Packets that come together are given at least the second time. */
const MAX_M_PER_S = 20;
const MIN_INTERVAL_S = 0.02;
/** No wheel goes there and back within a few values at this share of that speed. */
const MIN_STRAY_SHARE = 0.15;
const MAX_STRAY_STEPS = 4;
/** A slower speed is a filter's tail, or noise. */
const MIN_COUNTS_PER_S = 1;

/** One wheel's steps, from totals, deltas or speeds. It undoes wraps that nobody stated, and leaves out garbled values. */
export class Encoder {
  binding: Binding;
  hasCome = false;
  /** In the field's unit: the latest speed, or else the latest step. */
  motion = 0;
  /** Its way since its last value, in the field's unit; NaN if the wheels' latest packet had no value of it. */
  step = Number.NaN;
  /** Laid only where its side has several wheels. */
  readonly track = new HeldTrack();
  readonly glitches = new Glitches();
  /** Its speeds, in the field's unit. */
  readonly log = new ValueLog();
  /** When its total last started over without a stated wrap, and after how many counts. */
  wrappedS = Number.NaN;
  wrappedSpan = 0;
  readonly #leaps = new LeapFilter();
  readonly #sum: SpeedSum | undefined;
  #last = Number.NaN;
  #countsPerValue = 1;
  #maxValuesPerS = Infinity;
  #lastS = 0;
  /** A sudden step that may yet be taken back. */
  #stray: { size: number; rowS: number; pace: number; isLeftOut: boolean; stepsLeft: number } | undefined;
  #isAtZero = false;
  #unloggedWay = 0;
  #notedS = Number.NaN;

  constructor(binding: Binding) {
    this.binding = binding;
    this.#sum = binding.wheelUnit.isSpeed ? new SpeedSum() : undefined;
  }

  /** The binding reads the same values as the one before. */
  bind(binding: Binding, { metresPerValue, metresPerCount }: WheelScale): this {
    this.binding = binding;
    this.#countsPerValue = (binding.scale * metresPerValue) / metresPerCount;
    this.#maxValuesPerS = MAX_M_PER_S / metresPerCount / Math.abs(this.#countsPerValue);
    return this;
  }

  read(moment: Moment): void {
    const binding = this.binding;
    if (this.#sum !== undefined) this.step = binding.isDue === true ? this.#bySpeed(this.#sum, moment) : Number.NaN;
    else if (binding.isFresh === false) this.step = Number.NaN;
    else {
      this.hasCome = true;
      this.step = this.motion =
        (binding.delta === true ? binding.value : this.#stepTo(binding, moment)) * binding.scale;
    }
  }

  /** Notes the speed in the packet being read. A count's first value shows none. */
  note({ driveS: timeS }: Moment): void {
    this.#unloggedWay += this.step;
    if (timeS <= this.#notedS) return;
    const speed = this.#sum === undefined ? this.#unloggedWay / (timeS - this.#notedS) : this.motion;
    if (!Number.isNaN(speed)) this.log.add(timeS, speed);
    this.#notedS = timeS;
    this.#unloggedWay = 0;
  }

  /** Its total may start over. */
  interrupt(): void {
    this.#last = Number.NaN;
    this.hasCome = false;
  }

  #bySpeed(sum: SpeedSum, { rowS, summedS }: Moment): number {
    const { value, scaled, scale } = this.binding;
    if (isSpeedWrap(this.#last, value)) this.glitches.add({ kind: 'wrap', rowS, size: value });
    this.hasCome = true;
    this.motion = scaled;
    this.#last = value;
    sum.advance(this.binding, summedS);
    const isStanding = Math.abs(value * this.#countsPerValue) < MIN_COUNTS_PER_S;
    const { leap } = this.#leaps;
    if (leap !== 0 && !this.#leaps.goesOn(value)) this.glitches.add({ kind: 'spike', rowS, size: leap });
    if (isStanding) this.#leaps.leap = 0;
    // A speed from the difference of two totals leaps when they wrap.
    const isSound = isStanding || this.#leaps.pass(value, this.#maxValuesPerS) !== 0;
    return isSound ? scale * sum.wayAt(isStanding ? 0 : value) : 0;
  }

  #stepTo({ value, wrap }: Binding, { rowS }: Moment): number {
    const leaps = this.#leaps;
    const last = this.#last;
    const mostStep = this.#maxValuesPerS * Math.max(MIN_INTERVAL_S, rowS - this.#lastS);
    this.#lastS = rowS;
    const plain = wrappedStep(value - last, wrap) || 0;
    const step = plain !== 0 && wrap === undefined && leaps.isSudden(plain) ? this.#unwrapped(plain, value) : plain;
    const wasAtZero = this.#isAtZero;
    // A failed read gives 0, and so does a second publisher. What comes next shows whether the total has started over.
    this.#isAtZero = value === 0 && step === plain && Math.abs(step) > 2 * leaps.pace;
    if (this.#isAtZero === true) return 0;
    if (wasAtZero === true && Math.abs(step) < Math.abs(value) / 2 && leaps.isSudden(last))
      this.glitches.add({ kind: 'zero', rowS, size: last });
    this.#last = value;
    if (step === 0) return 0;
    return this.#stray === undefined && !leaps.isSudden(step)
      ? leaps.pass(step, mostStep)
      : this.#amidLeaps(step, mostStep, rowS);
  }

  #amidLeaps(step: number, mostStep: number, rowS: number): number {
    const [leaps, stray] = [this.#leaps, this.#stray];
    if (stray && Math.abs(step + stray.size) <= 0.2 * Math.abs(stray.size)) {
      this.glitches.add({ kind: 'spike', rowS: stray.rowS, size: stray.size });
      [this.#stray, leaps.pace, leaps.leap] = [undefined, stray.pace, 0];
      return stray.isLeftOut ? step + stray.size : step;
    }
    const { pace } = leaps;
    const isStray = leaps.isSudden(step) && !leaps.goesOn(step) && Math.abs(step) > MIN_STRAY_SHARE * mostStep;
    const moved = leaps.pass(step, mostStep);
    // Two like steps in a row were a start, and the filter has now let both pass.
    if (stray && Math.abs(moved) > Math.abs(step)) stray.isLeftOut = false;
    if (stray && (isStray || --stray.stepsLeft === 0)) {
      if (stray.isLeftOut) this.glitches.add({ kind: 'leap', rowS: stray.rowS, size: stray.size });
      this.#stray = undefined;
    }
    if (isStray) this.#stray = { size: step, rowS, pace, isLeftOut: moved === 0, stepsLeft: MAX_STRAY_STEPS };
    return moved;
  }

  /** A counter that wraps leaps by its whole span, give or take a usual step. */
  #unwrapped(step: number, value: number): number {
    const fits = (span: number): boolean =>
      Math.abs(value) <= span && Math.abs(Math.abs(step) - span) <= Math.min(span / 4, 3 * this.#leaps.pace + 2);
    const span = Number.isInteger(step) ? USUAL_SPANS.find(fits) : undefined;
    if (span === undefined) return step;
    this.wrappedS = this.#lastS;
    this.wrappedSpan = span;
    return wrappedStep(step, span);
  }
}

/** The wheels of one side, as one wheel that goes the mean of their ways. */
export class WheelSide {
  encoders: readonly Encoder[] = [];
  /** In the field's unit. */
  track = new HeldTrack();
  /** In the wheels' latest packet; NaN if that had none of these. */
  step = Number.NaN;
  /** In the field's unit: the latest speed, or else the latest step. */
  motion = 0;

  get hasCome(): boolean {
    return this.encoders[0]?.hasCome === true;
  }

  get tracks(): HeldTrack[] {
    return [this.track, ...this.encoders.map(({ track }) => track)];
  }

  /** Returns whether it is now read in another way. */
  bind(binding: Binding | undefined, scale: WheelScale, mayFallSilent: boolean): boolean {
    const before = this.encoders;
    const bindings = binding ? [binding, ...binding.partners] : [];
    const isNew = !readTheSame(binding, before[0]?.binding);
    this.encoders = bindings.map((each, at) => (isNew ? new Encoder(each) : before[at]!).bind(each, scale));
    if (isNew) [this.track, this.motion] = [new HeldTrack(), 0];
    for (const track of this.tracks) track.mayFallSilent = mayFallSilent;
    return isNew;
  }

  read(moment: Moment): void {
    const encoders = this.encoders;
    let step = Number.NaN;
    let motion = 0;
    const share = encoders.length === 1 ? 1 : 1 / encoders.length;
    for (let i = 0; i < encoders.length; i++) {
      const encoder = encoders[i]!;
      encoder.read(moment);
      motion += encoder.motion;
      if (!Number.isNaN(encoder.step)) step = (step || 0) + encoder.step * share;
    }
    this.step = step;
    this.motion = motion * share || 0;
  }

  lay(moment: Moment): void {
    if (Number.isNaN(this.step)) return;
    this.track.add(moment.signalS, this.step);
    const { encoders } = this;
    for (let i = 0; i < encoders.length; i++) {
      const encoder = encoders[i]!;
      if (Number.isNaN(encoder.step)) continue;
      encoder.note(moment);
      if (encoders.length > 1) encoder.track.add(moment.signalS, encoder.step);
    }
  }

  interrupt(): void {
    for (const encoder of this.encoders) encoder.interrupt();
    for (const track of this.tracks) track.interrupt();
  }
}
