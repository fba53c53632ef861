import { type ScaleResult, scaleResult } from '../../gyro/scale.js';
import type { Monitor } from '../../telemetry/monitor.js';
import type { GyroTracker } from '../../telemetry/trackers/gyro-tracker.js';

export const DEFAULT_TURN_DEG = 180;
/** Less than this share of the known angle is a slip of the finger, not a turn. */
const MIN_TURN_SHARE = 0.05;
const MAX_DISAGREEMENT = 0.1;

/** Measures turns by a known angle. */
export class ScaleProcedure {
  trueDeg = DEFAULT_TURN_DEG;
  readonly turnsDeg: number[] = [];
  /** The turn so far; undefined until the robot has been squared up. */
  currentDeg: number | undefined;
  readonly stop: () => void;
  /** What made the turn so far worthless, if anything has. */
  #mishap: string | undefined;
  readonly #gyro: GyroTracker;

  constructor(monitor: Monitor, gyro: GyroTracker) {
    this.#gyro = gyro;
    this.stop = monitor.listen({
      packet: ({ sample }) => {
        if (!sample || this.currentDeg === undefined) return;
        this.currentDeg += sample.turnDeg;
        if (sample.saturated) this.#mishap = 'The gyro saturated, so turn more slowly';
        if (sample.frozen) this.#mishap = 'The gyro was calibrating or disabled';
      },
      note: ({ kind }) => {
        if (kind === 'restart' || kind === 'link' || kind === 'gap') this.#mishap = 'The gyro data broke off';
      },
    });
  }

  /** It may still change after the start, when the robot tells its own. */
  get oldFactor(): number {
    return this.#gyro.factor;
  }

  /** The robot is square against its edge. Returns why the turn that led here does not count, if it does not. */
  mark(): string | undefined {
    const [turnDeg, mishap] = [this.currentDeg, this.#mishap];
    this.currentDeg = 0;
    this.#mishap = undefined;
    if (turnDeg === undefined) return undefined;
    if (mishap) return `${mishap}: that turn does not count.`;
    if (Math.abs(turnDeg) < MIN_TURN_SHARE * this.trueDeg) return 'The gyro saw no turn to speak of.';
    if (Math.abs(Math.abs(turnDeg / (this.turnsDeg[0] ?? turnDeg)) - 1) > MAX_DISAGREEMENT) {
      return `${turnDeg.toFixed(1)}° is far from the first turn, so it does not count. If the first was wrong, press Esc and start again.`;
    }
    this.turnsDeg.push(turnDeg);
    return undefined;
  }

  get result(): ScaleResult | undefined {
    const model = this.#gyro.isAnalog ? this.#gyro.options.sensor.model : undefined;
    return this.turnsDeg.length > 0 ? scaleResult(this.turnsDeg, this.trueDeg, this.oldFactor, model) : undefined;
  }
}
