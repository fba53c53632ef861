import type { EventLoopUtilization } from 'node:perf_hooks';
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
/** A console that is busy for this share of the time could fall behind its port, so a glance then waits longer. */
const BEHIND_SHARE = 0.75;
const BEHIND_WAIT_MS = 20_000;

interface Occasion {
  /** Unless it is, no later frame is sure to come, so the diagnosis is never kept waiting. */
  readonly isStreaming: boolean;
  readonly isLive: boolean;
  /** Packets are coming, and the screen shows no more of it than the findings' codes. */
  readonly isGlancedAt: boolean;
}

interface Made {
  readonly monitor: Monitor;
  readonly diagnosis: Diagnosis;
  readonly bias: string;
  readonly madeMs: number;
  readonly waitMs: number;
  readonly load: EventLoopUtilization;
}

function glanceWaitMs({ load }: Made): number {
  return performance.eventLoopUtilization(load).utilization > BEHIND_SHARE ? BEHIND_WAIT_MS : GLANCE_WAIT_MS;
}

/** A fast stream outdates the diagnosis at every frame. This keeps the work of it to a small share of the time. */
export class PacedDiagnosis {
  #last: Made | undefined;

  of(monitor: Monitor, { isStreaming, isLive, isGlancedAt }: Occasion): Diagnosis {
    const startMs = performance.now();
    monitor.doctor.driveWatch.isInBackground = isStreaming || (isLive && monitor.clock.isTimed);
    const { sample, isCalibrating, consoleBias } = monitor.gyro;
    const bias = `${sample.calibrated} ${isCalibrating} ${consoleBias}`;
    const last = this.#last;
    // What a calibration has cured must leave the rate gauge soon.
    const leastWaitMs = isGlancedAt && bias === last?.bias ? glanceWaitMs(last) : 0;
    if (isStreaming && last?.monitor === monitor && startMs < last.madeMs + Math.max(leastWaitMs, last.waitMs))
      return last.diagnosis;
    const diagnosis = monitor.diagnosis;
    const madeMs = performance.now();
    const mostMs = monitor.signalClock.timeS > LONG_RUN_S ? MAX_LONG_WAIT_MS : MAX_WAIT_MS;
    const waitMs = Math.min(mostMs, Math.max(MIN_WAIT_MS, WAIT_FACTOR * (madeMs - startMs)));
    this.#last = { monitor, diagnosis, bias, madeMs, waitMs, load: performance.eventLoopUtilization() };
    return diagnosis;
  }
}
