import type { Diagnosis } from '../diagnosis/diagnosis.js';
import type { Monitor } from '../telemetry/monitor.js';

/** After a diagnosis, the next waits this many times as long as it took. */
const WAIT_FACTOR = 200;
/** Findings change over seconds, so they need not keep up with the gauges. */
const MIN_WAIT_MS = 500;
const MAX_WAIT_MS = 1000;
/** That of a long run takes long enough to hold a key up, so it is made more seldom. */
const LONG_RUN_S = 600;
const MAX_LONG_WAIT_MS = 8000;
const GLANCE_WAIT_MS = 3000;
/** A console that has been busy for this share of the last moments may fall behind its port, so a glance waits longer. */
const BUSY_SHARE = 0.5;
const BUSY_SPAN_MS = 250;
const BUSY_WAIT_MS = 20_000;

interface Occasion {
  /** Unless it is, no later frame is sure to come, so the diagnosis is never kept waiting. */
  readonly isStreaming: boolean;
  readonly isLive: boolean;
  /** Packets are coming, and the screen shows no more of it than the findings' codes. */
  readonly isGlancedAt: boolean;
}

/** A fast stream outdates the diagnosis at every frame. This keeps the work of it to a small share of the time. */
export class PacedDiagnosis {
  #last: { monitor: Monitor; diagnosis: Diagnosis; bias: string; madeMs: number; waitMs: number } | undefined;
  #load = performance.eventLoopUtilization();
  #isBusy = false;

  of(monitor: Monitor, { isStreaming, isLive, isGlancedAt }: Occasion): Diagnosis {
    const startMs = performance.now();
    monitor.doctor.driveWatch.isInBackground = isStreaming || (isLive && monitor.clock.isTimed);
    const { sample, isCalibrating, consoleBias } = monitor.gyro;
    const bias = `${sample.calibrated} ${isCalibrating} ${consoleBias}`;
    const last = this.#last;
    this.#weighLoad();
    const glanceWaitMs = this.#isBusy ? BUSY_WAIT_MS : GLANCE_WAIT_MS;
    // What a calibration has cured must leave the rate gauge soon.
    const leastWaitMs = isGlancedAt && bias === last?.bias ? glanceWaitMs : 0;
    if (isStreaming && last?.monitor === monitor && startMs < last.madeMs + Math.max(leastWaitMs, last.waitMs))
      return last.diagnosis;
    const diagnosis = monitor.diagnosis;
    const madeMs = performance.now();
    const mostMs = monitor.signalClock.timeS > LONG_RUN_S ? MAX_LONG_WAIT_MS : MAX_WAIT_MS;
    const waitMs = Math.min(mostMs, Math.max(MIN_WAIT_MS, WAIT_FACTOR * (madeMs - startMs)));
    this.#last = { monitor, diagnosis, bias, madeMs, waitMs };
    return diagnosis;
  }

  #weighLoad(): void {
    const { idle, active, utilization } = performance.eventLoopUtilization(this.#load);
    if (idle + active < BUSY_SPAN_MS) return;
    this.#isBusy = utilization > BUSY_SHARE;
    this.#load = performance.eventLoopUtilization();
  }
}
