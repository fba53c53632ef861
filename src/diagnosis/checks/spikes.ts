import { greatestOf } from '../../statistics.js';
import type { GyroCheck } from '../examination.js';
import { passed, raised, skipped, worstFirst } from '../finding.js';
import { degrees, figure } from '../wording.js';
import { noSensor } from './no-sensor.js';
import { gainOf } from './scale.js';

/** One or two small ones may be knocks. */
const MIN_SMALL_COUNT = 3;
const LARGE_DPS = 80;
const SMALL_DPS = 15;
const MIN_SAMPLES = 50;

/** Single samples are wild. */
export const spikes: GyroCheck = {
  code: 'spikes',
  explainedBy: [noSensor],
  judge(exam) {
    const { spikes: kept, count, netDeg, lastS } = exam.evidence.spikes;
    if (exam.last.isRateOfAngle) return skipped('Needs a rate.');
    const gain = gainOf(exam);
    const wild = kept.filter(({ leapDps }) => Math.abs(leapDps) >= gain * SMALL_DPS);
    const worst = greatestOf(wild, ({ leapDps }) => Math.abs(leapDps));
    if (!worst || (wild.length < MIN_SMALL_COUNT && Math.abs(worst.leapDps) < gain * LARGE_DPS))
      return exam.evidence.sampleCount < MIN_SAMPLES
        ? skipped(`Needs ${MIN_SAMPLES} samples.`)
        : passed('No wild samples.');
    const where = `${figure(Math.abs(worst.leapDps))}°/s at ${worst.rowS.toFixed(1)} s`;
    return raised(
      count === 1
        ? `One sample was wild, by ${where}. It cost ${degrees(netDeg)}.`
        : `${count} samples were wild, by up to ${where}. That one cost ${degrees(worst.deg)}, and all together ${degrees(netDeg)}.`,
      "Check each read for errors; shorten the sensor's wires, and keep them from the motors. A median of three drops such samples.",
      {
        ...exam.isSinceReset(lastS),
        atS: worstFirst(wild, ({ leapDps, rowS }) => [leapDps, rowS]),
      },
    );
  },
};
