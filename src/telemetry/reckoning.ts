import type { Robot } from '../diagnosis/robot.js';
import { Pose } from '../gyro/pose.js';
import { keptAfter } from '../signals/kept.js';
import type { Signal } from '../signals/signal.js';
import { type Span, SpanSet, THROUGHOUT } from '../signals/spans.js';
import { PAGE_TICKS, TICK_S, tickAt, tickPages } from '../signals/track.js';

/** A held total's next step may still be spread back over this time. */
const OPEN_S = 4;
/** A gyro that has been silent for this long no longer steers. */
const GYRO_PATIENCE_S = 3;

/** What a course is reckoned from. */
interface Guides {
  readonly signals: readonly [gyroTurn: Signal, wheelTurn: Signal | undefined, forward: Signal | undefined];
  /** When the gyro must not steer, and the share of the wheels' turn that then does. */
  readonly unfit: readonly Span[];
  readonly wheelShare: number;
  readonly resetS: number;
}

/** Dead reckoning up to some tick. */
class Course {
  tick = 0;
  /** What each has turned where both have told, since the angle was last reset. The wheels' turn is clockwise. */
  gyroDeg = 0;
  wheelDeg = 0;
  resetS = -Infinity;
  steeredS = -Infinity;

  constructor(public pose = new Pose()) {}

  copy(): Course {
    const pose = this.pose.copy();
    return Object.assign(new Course(pose), this, { pose });
  }
}

/** The robot's path, and its angle by the wheels. Both are worked out from its signals, when they are asked for. */
export class Reckoning {
  /** 1 where the gyro counts clockwise, else -1. */
  sense: number;
  #clearedTick: number;
  readonly #settled = new Course();
  readonly #settledAheadDeg = tickPages();
  #open = new Course();
  #openAheadDeg = new Float64Array(0);
  #clock: Robot['clock'] | undefined;

  /** The path begins at `clearedS`. */
  constructor(sense: number, clearedS: number) {
    this.sense = sense;
    this.#clearedTick = tickAt(clearedS);
  }

  get pose(): Pose {
    return this.#open.pose;
  }

  get isSteeredByGyro(): boolean {
    return this.#open.tick * TICK_S - this.#open.steeredS < GYRO_PATIENCE_S;
  }

  /** What to add to the gyro's angle to get the wheels', now or at a row's time. */
  wheelsAheadDeg(rowS = Infinity): number {
    const tick = rowS === Infinity ? rowS : Math.max(0, tickAt(this.#clock!.timeSAt(rowS)));
    if (tick >= this.#settled.tick)
      return this.#openAheadDeg[tick - this.#settled.tick] ?? this.#openAheadDeg.at(-1) ?? 0;
    return this.#settledAheadDeg.at(Math.floor(tick / PAGE_TICKS))?.[tick % PAGE_TICKS] ?? Number.NaN;
  }

  /** The gyro has turned out to count the other way. */
  turnOver(): void {
    this.sense = -this.sense;
    this.#settled.pose.mirror();
  }

  clearPath(timeS: number): void {
    this.#clearedTick = tickAt(timeS);
    this.#settled.pose = new Pose();
  }

  /** Goes on up to the robot's present. */
  follow({ clock, gyro, wheels }: Robot): this {
    const settled = this.#settled;
    // A gyro that is paused or has no bias is a worse guide than wheels of known size.
    const unfit = new SpanSet(gyro.unscaledUnit ? [THROUGHOUT] : wheels?.isTurnKnown ? gyro.record.unready.spans : []);
    const guides: Guides = {
      signals: [gyro.shown, wheels?.turn, wheels?.forward],
      unfit: unfit.spans,
      wheelShare: wheels?.isTurnKnown ? 1 : 0,
      resetS: gyro.record.resetS,
    };
    this.#clock = clock;
    this.#settledAheadDeg.thin(keptAfter(clock.thinnedS));
    for (const { startS, endS } of clock.keptSpans) {
      const endTick = tickAt(Math.min(endS, clock.timeS - OPEN_S));
      for (settled.tick = Math.max(settled.tick, tickAt(startS)); settled.tick < endTick; ) {
        const at = settled.tick % PAGE_TICKS;
        const page = this.#settledAheadDeg.open(Math.floor(settled.tick / PAGE_TICKS));
        this.#advance(settled, guides, page.subarray(at, at + endTick - settled.tick));
      }
    }
    this.#open = settled.copy();
    this.#openAheadDeg = new Float64Array(Math.max(0, tickAt(clock.timeS) + 1 - settled.tick));
    this.#advance(this.#open, guides, this.#openAheadDeg);
    return this;
  }

  /** Takes a course on by one tick for each place in `aheadDeg`, and notes there how far the wheels are then ahead. */
  #advance(
    course: Course,
    { signals, unfit, wheelShare, resetS }: Guides,
    aheadDeg: Float32Array | Float64Array,
  ): void {
    const [gyroDegs, wheelDegs, forwardsM] = signals.map(
      (signal) => signal?.stepsFrom(course.tick, aheadDeg.length) ?? new Float64Array(aheadDeg.length).fill(Number.NaN),
    );
    for (let at = 0, next = 0; at < aheadDeg.length; at++, course.tick++) {
      const timeS = course.tick * TICK_S;
      const gyroDeg = gyroDegs![at]!;
      const wheelDeg = wheelDegs![at]!;
      while (next < unfit.length && unfit[next]!.endS <= timeS) next++;
      const isUnfit = next < unfit.length && unfit[next]!.startS < timeS + TICK_S;
      const isByGyro = !Number.isNaN(gyroDeg) && !isUnfit;
      if (isByGyro) course.steeredS = timeS;
      else if (isUnfit) course.steeredS = -Infinity;
      if (course.tick >= this.#clearedTick)
        course.pose.move(forwardsM![at] || 0, isByGyro ? this.sense * gyroDeg : wheelShare * wheelDeg || 0);
      if (!Number.isNaN(gyroDeg + wheelDeg)) {
        course.gyroDeg += gyroDeg;
        course.wheelDeg += wheelDeg;
      }
      if (resetS > course.resetS && timeS + TICK_S > resetS)
        [course.gyroDeg, course.wheelDeg, course.resetS] = [0, 0, resetS];
      aheadDeg[at] = this.sense * course.wheelDeg - course.gyroDeg;
    }
  }
}
