import type { Drive } from '../drive/study.js';
import { Rests } from '../fits/rests.js';
import type { StandingWindow, Window } from '../fits/window.js';
import { type GyroRecord, MAX_RATE_INTERVAL_S } from '../gyro/record.js';
import type { GyroSample } from '../gyro/sample.js';
import type { Slice } from '../signals/signal.js';
import type { Span } from '../signals/spans.js';
import { lengthOf, type SpanSet } from '../signals/spans.js';
import { largestFirst } from '../statistics.js';
import type { Outcome, When } from './finding.js';
import { NEEDS_ENCODERS, skipped } from './finding.js';
import { type BiasCourse, biasCourseOf } from './measures/bias-course.js';
import type { GyroHold } from './measures/gyro-events.js';
import { holdsOf, suspectSpansOf } from './measures/gyro-events.js';
import { HeadingCourse } from './measures/heading.js';
import { OwnFit } from './measures/own-fit.js';
import { sampleOf, slicesOf } from './measures/run-slices.js';
import { WheelFit, wheelSlice } from './measures/wheel-fit.js';
import type { Described } from './proof.js';
import type { Gyro, Robot, Wheels } from './robot.js';
import { standingAmong } from './robot.js';

/**
 * What a fault can spoil. `angle` is the device's own, and `odometry` counts also where it stands in for encoders.
 * Without `quiet` the gyro is still used, as a large bias shows through shaking; only a small one is lost in it.
 */
export type Source = 'gyro' | 'quiet' | 'angle' | 'wheels' | 'odometry' | 'drive';
export type Spoilt = Readonly<Partial<Record<Source, SpanSet>>>;

/** A check on the robot's signals. */
export interface RobotCheck extends Described {
  /** `scale` is that of the gyro, if there is one. `wishes` are setpoints or commands. */
  readonly needs: readonly ('gyro' | 'scale' | 'drive' | 'wishes')[];
  /** Set for a fault that has no moments of its own, and shows in the run's rests, or in its turns against other sensors. */
  readonly showsIn?: 'rests' | 'turns';
  judge(exam: Examination): Outcome;
}

/** A value that is worked out when it is first asked for. */
class Memo {
  readonly #values = new Map<string, unknown>();

  get<Value>(name: string, make: () => Value): Value {
    if (!this.#values.has(name)) this.#values.set(name, make());
    return this.#values.get(name) as Value;
  }
}

/** The fits and events of a robot's signals, without the times at which other faults have spoilt them. */
export class Examination {
  readonly gyro: Gyro;
  readonly record: GyroRecord;
  readonly last: GyroSample;

  /** `gainOf` says how many times too much the gyro reads, if it does. That magnifies its bias and its noise as well. */
  constructor(
    readonly robot: Robot,
    readonly drive: Drive,
    readonly gainOf: () => number,
    private readonly spoilt: Spoilt = {},
    private readonly memo = new Memo(),
  ) {
    this.gyro = robot.gyro;
    this.record = robot.gyro.record;
    this.last = this.record.last;
  }

  without(spoilt: Spoilt): Examination {
    return new Examination(this.robot, this.drive, this.gainOf, spoilt, this.memo);
  }

  /** Those at whose time none of these sources was spoilt. */
  sound<Item extends Span>(items: readonly Item[], ...sources: Source[]): readonly Item[] {
    return sources.reduce((left, source) => this.spoilt[source]?.outside(left) ?? left, items);
  }

  get hasGyro(): boolean {
    return this.record.sensedDps.count > 0;
  }

  /** The reading's resolution; 0 until it has changed. */
  get stepDps(): number {
    const { step } = this.record.resolution;
    return Number.isFinite(step) ? step * Math.abs(this.gyro.dpsPerUnit) : 0;
  }

  /** The furthest that the rate has got from its bias, spikes aside. */
  get peakDps(): number {
    return Math.max(...this.record.tops.map(({ height }) => height)) * Math.abs(this.gyro.dpsPerUnit);
  }

  get allSlices(): readonly Slice[] {
    return this.memo.get('all slices', () => slicesOf(this.robot)).clear;
  }

  /** Those that the fits rest on. A new scale factor starts them afresh. */
  get slices(): readonly Slice[] {
    const since = (): Slice[] => this.allSlices.filter(({ startS }) => startS >= this.record.factorSinceS);
    return this.memo.get('slices', () => sampleOf(since(), this.robot));
  }

  get windows(): readonly Window[] {
    return this.memo.get('windows', () => this.record.windows);
  }

  get standing(): readonly StandingWindow[] {
    return this.sound(
      this.memo.get('standing', () => standingAmong(this.robot, this.windows)),
      'gyro',
    );
  }

  get rests(): Rests {
    const { stepDps, gyro, last } = this;
    const facts = { stepDps, biasDps: last.biasDps, isAnalog: gyro.isAnalog, isUnscaled: last.isUnscaled };
    return this.measure(
      'rests',
      ['gyro'],
      () => new Rests(this.standing, { ...facts, isCalibrated: last.calibrated === true }),
    );
  }

  get biasCourse(): BiasCourse | undefined {
    // A digital gyro's reading moves when the device takes a new bias. An analog one's does not.
    const sinceS = this.gyro.isAnalog ? -Infinity : this.record.pausedS;
    return this.measure('bias', ['gyro'], () =>
      biasCourseOf(this.rests.windows.filter(({ startS }) => startS > sinceS)),
    );
  }

  get holds(): readonly GyroHold<boolean>[] {
    return this.memo.get('holds', () => holdsOf(this.record.holds, this.robot));
  }

  get suspect(): SpanSet {
    return this.memo.get('suspect', () => suspectSpansOf(this.gyro, this.holds));
  }

  /** An odometry that only copies the gyro says nothing of it. */
  get wheels(): WheelFit | undefined {
    const { wheels } = this.robot;
    if (!wheels || (this.hasGyro && wheels.turn.facts.origin === 'gyro')) return undefined;
    const source = wheels.name === 'the wheels' ? 'wheels' : 'odometry';
    if (this.spoilt[source]?.isThroughout) return undefined;
    return this.measure('wheels', ['gyro', source], () => {
      return this.wheelFit(wheels, this.sound(this.slices, 'gyro', source));
    });
  }

  /** For what the wheels show without the gyro, whatever has spoilt that. */
  get wheelsThroughout(): WheelFit | undefined {
    return this.without({ ...this.spoilt, gyro: undefined }).wheels;
  }

  /** The wheels while the gyro was silent. */
  get wheelsAlone(): WheelFit | undefined {
    const { gyroless } = this.memo.get('all slices', () => slicesOf(this.robot));
    return this.robot.wheels && this.wheelFit(this.robot.wheels, sampleOf(gyroless, this.robot));
  }

  /** For a check that has no wheels to go by. */
  get needsWheels(): Outcome {
    return skipped(this.robot.wheels ? 'Needs encoders: the odometry only copies the gyro.' : NEEDS_ENCODERS);
  }

  /** Undefined also where the rate is too sparse to be summed. */
  get own(): OwnFit | undefined {
    if (!this.gyro.angle || this.last.isRateOfAngle || this.last.intervalS > MAX_RATE_INTERVAL_S) return undefined;
    const sound = (): Slice[] => this.suspect.outside(this.sound(this.slices, 'gyro', 'angle'));
    return this.measure('own', ['gyro', 'angle'], () => new OwnFit(this.gyro, sound()));
  }

  get heading(): HeadingCourse | undefined {
    if (!this.gyro.angle || this.last.isRateOfAngle) return undefined;
    return this.memo.get('heading', () => new HeadingCourse(this.gyro, this.allSlices, this.windows, this.suspect));
  }

  /** A moment as its rows show it, and as a finding says it. */
  rowS(timeS: number): number {
    return this.robot.clock.rowSAt(timeS);
  }

  at(timeS: number): string {
    return `${this.rowS(timeS).toFixed(1)} s`;
  }

  /** For `When.seen`. */
  onRows(spans: readonly Span[]): Span[] {
    return spans.map(({ startS, endS }) => ({ startS: this.rowS(startS), endS: this.rowS(endS) }));
  }

  /** For events that cost the angle something. They are over once it has been reset. */
  when<Item extends Span>(events: readonly Item[], sizeOf: (event: Item) => number = lengthOf): When {
    const current = events.some(({ endS }) => endS - this.last.intervalS > this.record.resetS);
    return { current, atS: largestFirst(events, sizeOf).map(({ startS }) => this.rowS(startS)), spans: events };
  }

  private wheelFit(wheels: Wheels, slices: readonly Slice[]): WheelFit {
    const { suspect } = this;
    const told = slices.map((slice) =>
      wheelSlice(slice, wheels.left.rate(slice), wheels.right.rate(slice), !suspect.touches(slice)),
    );
    return new WheelFit(told, wheels, this.gyro.rate);
  }

  /** Examinations in which these sources are spoilt at the same times share what they have measured. */
  private measure<Value>(name: string, sources: readonly Source[], make: () => Value): Value {
    return this.memo.get(`${name} ${JSON.stringify(sources.map((source) => this.spoilt[source]?.spans))}`, make);
  }
}
