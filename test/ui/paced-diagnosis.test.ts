import { expect, it, onTestFinished, vi } from 'vitest';
import { PacedDiagnosis } from '../../src/ui/paced-diagnosis.js';
import { monitorWith } from '../support/decode.js';
import { gyro } from '../support/frames.js';

/** The seconds at which a new diagnosis was made, of 30 in which packets come and the console is this busy. */
function judgedAtS(busyShare, { isGlancedAt, calibratedAtS = Infinity }) {
  let nowMs = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  vi.spyOn(performance, 'eventLoopUtilization').mockImplementation((since = { active: 0, idle: 0 }) => ({
    active: busyShare * nowMs - since.active,
    idle: (1 - busyShare) * nowMs - since.idle,
    utilization: busyShare,
  }));
  onTestFinished(() => vi.restoreAllMocks());
  const [monitor, paced, made] = [monitorWith({ profile: 'robot' }), new PacedDiagnosis(), new Map()];
  for (let seq = 0; seq < 1500; seq++, nowMs += 20) {
    monitor.received(
      gyro({ seq: seq % 256, timeMs: nowMs, status: nowMs < calibratedAtS * 1000 ? 0 : 2 }),
      nowMs / 1000,
    );
    const diagnosis = paced.of(monitor, { isStreaming: true, isLive: true, isGlancedAt });
    if (!made.has(diagnosis)) made.set(diagnosis, nowMs / 1000);
  }
  return [...made.values()];
}

it('judges every 3 s for the main view', () => {
  expect(judgedAtS(0.1, { isGlancedAt: true })).toEqual([0, 3, 6, 9, 12, 15, 18, 21, 24, 27]);
});

it('judges every 20 s for the main view while reading keeps the console busy', () => {
  expect(judgedAtS(0.8, { isGlancedAt: true })).toEqual([0, 20]);
});

it('judges at once after a calibration, however busy the console is', () => {
  expect(judgedAtS(0.8, { isGlancedAt: true, calibratedAtS: 5 })).toEqual([0, 5, 25]);
});

it('keeps the findings view up to date, however busy the console is', () => {
  expect(judgedAtS(0.8, { isGlancedAt: false }).length).toBeGreaterThanOrEqual(30);
});
