// Puts every fault into every log that can show it, and holds the findings against what was put in.
import { FAULTS } from './faults.mjs';
import { flagsOf, Table } from './logs.mjs';

/** One trial for each run: `wanted` is the code of its fault, or undefined for a healthy log. */
export function trialsOf(log, path, monitorWith) {
  const healthy = new Table(path, log);
  const run = (table, hasEncoders) => {
    const monitor = monitorWith(flagsOf(log, { hasEncoders }), { label: 'log', timed: false });
    monitor.received(Buffer.from(table.text()), 0);
    monitor.end({ isComplete: true });
    const { findings, checks } = monitor;
    return { file: log.file, hasEncoders, findings, checks, codes: findings.map(({ code }) => code) };
  };
  const ways = (isBoth) => (log.encoders ? [true, ...(isBoth ? [false] : [])] : [false]);
  const faulty = FAULTS.filter(({ fits }) => fits(log)).flatMap(({ code, what, sizes, put, needsNoEncoders }) =>
    sizes.flatMap((size) => {
      const table = healthy.copy();
      put(table, size);
      return ways(needsNoEncoders).map((way) => ({ wanted: code, fault: `${what}: ${size}`, ...run(table, way) }));
    }),
  );
  return [...ways(true).map((way) => run(healthy, way)), ...faulty];
}

export const isRight = ({ wanted, codes }) => codes.join() === (wanted ?? '');
