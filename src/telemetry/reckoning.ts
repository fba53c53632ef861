import type { Robot } from '../diagnosis/robot.js';
import { Pose } from '../gyro/pose.js';
import { keptAfter, PAGE_S, Pages } from '../signals/kept.js';
import { SpanSet, THROUGHOUT } from '../signals/spans.js';
import { TICK_S, tickAt } from '../signals/track.js';

/** A held total's next step may still be spread back over this time. */
const OPEN_S = 4;
/** A gyro that has been silent for this long no longer steers. */
const GYRO_PATIENCE_S = 3;

/** Dead reckoning up to some tick. */
class Course {
  pose = new Pose();
  tick = 0;
  /** What each has turned where both have told, since the angle was last reset. The wheels' turn is clockwise. */
  gyroDeg = 0;
  wheelDeg = 0;
  resetS = -Infinity;
  steeredS = -Infinity;

  copy(): Course {
    return Object.assign(new Course(), this, { pose: this.pose.copy() });
  }
}

/** The robot's path, and its angle by the wheels. Both are worked out from its signals, when they are asked for. */
export class Reckoning {
  /** 1 where the gyro counts clockwise, else -1. */
  sense: number;
  #clearedTick: number;
  readonly #settled = new Course();
  readonly #settledAheadDeg = new Pages(() => new Float32Array(tickAt(PAGE_S)).fill(Number.NaN));
  #open = new Course();
  #openAheadDeg: number[] = [];
  #robot: Robot | undefined;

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
    const tick = rowS === Infinity ? rowS : Math.max(0, tickAt(this.#robot!.clock.timeSAt(rowS)));
    if (tick >= this.#settled.tick)
      return this.#openAheadDeg[tick - this.#settled.tick] ?? this.#openAheadDeg.at(-1) ?? 0;
    return this.#settledAheadDeg.at(Math.floor(tick / tickAt(PAGE_S)))?.[tick % tickAt(PAGE_S)] ?? Number.NaN;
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
  follow(robot: Robot): this {
    const [settled, pageTicks] = [this.#settled, tickAt(PAGE_S)];
    const step = this.#stepper(robot);
    this.#robot = robot;
    this.#settledAheadDeg.thin(keptAfter(robot.clock.thinnedS));
    for (const { startS, endS } of robot.clock.keptSpans) {
      const endTick = tickAt(Math.min(endS, robot.clock.timeS - OPEN_S));
      for (settled.tick = Math.max(settled.tick, tickAt(startS)); settled.tick < endTick; ) {
        const page = this.#settledAheadDeg.open(Math.floor(settled.tick / pageTicks));
        for (let at = settled.tick % pageTicks; at < pageTicks && settled.tick < endTick; at++)
          page[at] = step(settled);
      }
    }
    this.#open = settled.copy();
    this.#openAheadDeg = [];
    while (this.#open.tick <= tickAt(robot.clock.timeS)) this.#openAheadDeg.push(step(this.#open));
    return this;
  }

  /** Returns a function that takes a course on by one tick, and says how far the wheels are then ahead. */
  #stepper({ gyro: { shown, record, unscaledUnit }, wheels }: Robot): (course: Course) => number {
    // A gyro that is paused or has no bias is a worse guide than wheels of known size.
    const unfit = new SpanSet(unscaledUnit ? [THROUGHOUT] : wheels?.isTurnKnown ? record.unready.spans : []);
    const wheelShare = wheels?.isTurnKnown ? 1 : 0;
    return (course) => {
      const tick = course.tick++;
      const timeS = tick * TICK_S;
      const gyroDeg = shown.stepAt(tick);
      const wheelDeg = wheels?.turn.stepAt(tick) ?? Number.NaN;
      const isUnfit = unfit.spans.length > 0 && unfit.touches({ startS: timeS, endS: timeS + TICK_S });
      const isByGyro = !Number.isNaN(gyroDeg) && !isUnfit;
      if (isByGyro) course.steeredS = timeS;
      else if (isUnfit) course.steeredS = -Infinity;
      if (tick >= this.#clearedTick)
        course.pose.move(
          wheels?.forward?.stepAt(tick) || 0,
          isByGyro ? this.sense * gyroDeg : wheelShare * wheelDeg || 0,
        );
      if (!Number.isNaN(gyroDeg + wheelDeg)) {
        course.gyroDeg += gyroDeg;
        course.wheelDeg += wheelDeg;
      }
      if (record.resetS > course.resetS && timeS + TICK_S > record.resetS)
        [course.gyroDeg, course.wheelDeg, course.resetS] = [0, 0, record.resetS];
      return this.sense * course.wheelDeg - course.gyroDeg;
    };
  }
}
