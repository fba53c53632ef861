import type { PooledRate, Window } from '../../fits/window.js';
import { pool } from '../../fits/window.js';
import { lengthOf } from '../../signals/spans.js';
import { figure } from '../../wording.js';
import type { Examination } from '../examination.js';

/** Drift is raised at the first rate and lasts down to the second, so that it does not flicker. */
export const RAISED_DPS = 4 / 60;
const CLEARED_DPS = 3 / 60;
/** Noise alone walks the angle about; drift has to stand this many standard errors above that. */
const SIGMAS = 4;
const MIN_POOL_S = 1.4;
const POOL_WINDOWS = 60;
/** A drift that has gone is still told of, if it was this many times the limit. */
const NOTABLE_FACTOR = 2.5;
const PULLED_FACTOR = 2;

export interface DriftMeasure {
  /** Over the latest half minute of rest. */
  readonly latest: PooledRate;
  readonly isDrifting: boolean;
  /** A clear drift, since gone. */
  readonly earlier: PooledRate | undefined;
}

const angleRateOf = (window: Window): number => window.turnDeg / lengthOf(window);

/** The device's own angle moved in a way that its rate does not show. */
export function isPulled(window: Window, { last }: Examination): boolean {
  const ownDps = Math.abs(window.ownTurnDeg) / lengthOf(window);
  return !last.isRateOfAngle && ownDps > PULLED_FACTOR * Math.abs(window.meanDps - window.biasDps) + RAISED_DPS;
}

/** The rests under the bias in use, in which the angle that is shown was sound. */
function restsOf(exam: Examination): Window[] {
  const { rests, record, last } = exam;
  const windows = last.isAngleReported ? exam.sound(rests.windows, 'angle') : rests.windows;
  return rests.atOneLevel(windows.filter((window) => window.startS >= record.biasSinceS && lengthOf(window) > 0));
}

/** How the angle that is shown moves at rest. `gain` raises the limits. */
export function measureDrift(exam: Examination, gain = 1): DriftMeasure | undefined {
  const windows = restsOf(exam);
  let measure: DriftMeasure | undefined;
  // The pool moves on window by window at the start and the end, and in longer steps between.
  for (let end = 1; end <= windows.length; end += end < POOL_WINDOWS || windows.length - end <= 10 ? 1 : 10) {
    const latest = pool(windows.slice(Math.max(0, end - POOL_WINDOWS), end), angleRateOf);
    if (latest.seconds < MIN_POOL_S) continue;
    const size = Math.abs(latest.dps) / gain;
    const isSure = Math.abs(latest.dps) >= SIGMAS * latest.errorDps;
    const isClear = isSure && size >= RAISED_DPS && size - (2 * latest.errorDps) / gain >= CLEARED_DPS;
    const isDrifting = isClear || (measure?.isDrifting === true && size >= CLEARED_DPS);
    const isNotable = isSure && size >= NOTABLE_FACTOR * RAISED_DPS && latest.seconds >= 5;
    const isWorst = isNotable && Math.abs(latest.dps) > Math.abs(measure?.earlier?.dps ?? 0);
    measure = { latest, isDrifting, earlier: isWorst ? latest : measure?.earlier };
  }
  return measure;
}

export function driftText({ dps, seconds }: PooledRate): string {
  return `In ${seconds.toFixed(seconds < 9.95 ? 1 : 0)} s of rest, the angle moved ${(60 * dps).toFixed(1)}°/min (${figure(dps)}°/s).`;
}

/** How to take a bias, for whoever reads it. */
export function calibrationAdvice(exam: Examination): string {
  const { robot, gyro, last } = exam;
  if (robot.audience === 'console') return 'Keep the robot still and press c.';
  if (robot.audience === 'command') return 'Keep the robot still and run "botscope calibrate".';
  const windows = restsOf(exam);
  const advice = 'Have the robot take its bias standing still, a second or more after power-up.';
  if (last.isAngleReported || windows.length === 0) return advice;
  const bias = pool(windows).dps / gyro.dpsPerUnit;
  return `${advice} To take it off this log, give --bias=${figure(bias, gyro.isAnalog ? 6 : 4)}.`;
}
