import { Analysis } from '../../src/report/analysis.js';
import { Random } from '../../src/sim/random.js';
import { monitorWith } from './decode.js';

const FINE_S = 0.002;
/** One count is a millimetre. */
export const WHEELS = { 'wheel-diameter': String(1000 / Math.PI), 'counts-per-turn': '1000', 'track-width': '400' };

/** Rests, drives, and turns 120° each way, in rounds of 16 s. Returns m/s and °/s clockwise. */
export function course(timeS) {
  const s = timeS % 16;
  const eased = (from, to) => Math.max(0, Math.min(1, (s - from) / 0.2, (to - s) / 0.2));
  return { speed: 0.5 * (eased(3, 6) + eased(9, 12)), dps: 60 * (eased(6.3, 8.5) - eased(12.3, 14.5)) };
}

/** What a robot that moves so has done at any time. */
export function truthOf(motion, seconds) {
  const fineS = seconds > 1000 ? 10 * FINE_S : FINE_S;
  const truths = [{ left: 0, right: 0, deg: 0, dps: 0 }];
  for (let timeS = 0; timeS < seconds + 1; timeS += fineS) {
    const [{ speed, dps }, last] = [motion(timeS), truths.at(-1)];
    const turnMm = ((dps * Math.PI) / 180) * 200 * fineS;
    const mm = 1000 * speed * fineS;
    truths.push({ left: last.left + mm + turnMm, right: last.right + mm - turnMm, deg: last.deg + dps * fineS, dps });
  }
  return (timeS) => ({ ...truths[Math.max(0, Math.round(timeS / fineS))], timeS });
}

/**
 * Printed lines of a made-up robot. `print` gets the truth at each sample, a source of noise, and the truth at any
 * other time, and returns the line's fields.
 */
export function drive({ seconds = 32, hz = 50, motion = course, print, seed = 1 }) {
  const at = truthOf(motion, seconds);
  const random = new Random(seed);
  const noise = (deviation = 0.1) => random.normal(deviation);
  const rounded = (value) => Math.round(1e5 * value) / 1e5;
  return Array.from({ length: Math.round(seconds * hz) }, (_, i) => {
    const fields = print(at(i / hz), noise, at);
    let line = `t:${rounded(fields.t ?? i / hz)}`;
    for (const name in fields) if (name !== 't') line += ` ${name}:${rounded(fields[name])}`;
    return `${line}\n`;
  });
}

export const counts = ({ left, right }) => ({ encL: Math.round(left), encR: Math.round(right) });

/** The report on such lines. */
export const examine = (lines, flags = {}) => reportOn(lines.join(''), { time: 't:s', rate: 'gz:deg/s', ...flags });

/** The report on a file with these bytes, with each check by its code. */
export function reportOn(bytes, flags = {}) {
  const monitor = monitorWith(flags, { timed: false });
  const analysis = new Analysis(monitor);
  monitor.received(Buffer.from(bytes), 0);
  monitor.end({ isComplete: true });
  return reportOf(monitor, analysis);
}

export function reportOf(monitor, analysis) {
  const report = analysis.report(monitor.gyro.source?.channel);
  return {
    ...report,
    monitor,
    codes: report.findings.map(({ code }) => code),
    message: report.findings[0]?.message,
    check: Object.fromEntries(report.checks.map(({ code, status, reason }) => [code, `${status}: ${reason}`])),
  };
}
