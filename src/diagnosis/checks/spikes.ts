import { MAX_SPIKES } from '../../events/spikes.js';
import { greatestOf, largestFirst, sumOf } from '../../statistics.js';
import { degrees, figure } from '../../wording.js';
import type { RobotCheck } from '../examination.js';
import { passed, raised, skipped } from '../finding.js';
import { MAX_SPIKE_INTERVAL_S, MIN_SLOW_SPIKE_DPS, spikesOf } from '../measures/gyro-events.js';

/** One or two small ones may be knocks. */
const MIN_SMALL_COUNT = 3;
const LARGE_DPS = 80;
const MIN_SAMPLES = 50;

/** Single samples are wild. */
export const spikes: RobotCheck = {
  code: 'spikes',
  about: 'spikes',
  shows: ['rate'],
  shownS: 4,
  needs: ['gyro', 'scale'],
  judge(exam) {
    if (exam.last.isRateOfAngle) return skipped('Needs a rate.');
    const gain = exam.gainOf();
    const wild = exam.sound(spikesOf(exam.gyro, gain), 'gyro');
    const worst = greatestOf(wild, ({ leapDps }) => Math.abs(leapDps));
    if (!worst || (wild.length < MIN_SMALL_COUNT && Math.abs(worst.leapDps) < gain * LARGE_DPS))
      return exam.record.sensedDps.count < MIN_SAMPLES
        ? skipped(`Needs ${MIN_SAMPLES} samples.`)
        : passed(
            exam.last.intervalS > MAX_SPIKE_INTERVAL_S
              ? `No sample was wild by ${MIN_SLOW_SPIKE_DPS}°/s. Smaller spikes need 10 samples a second.`
              : 'No wild samples.',
          );
    const where = `${figure(Math.abs(worst.leapDps))}°/s at ${worst.rowS.toFixed(1)} s`;
    const net = degrees(sumOf(wild, ({ deg }) => deg));
    const isCut = exam.record.spikes.hasDropped && wild.length >= MAX_SPIKES;
    return raised(
      wild.length === 1
        ? `One sample was wild, by ${where}. It cost ${net}.`
        : `${isCut ? 'Over ' : ''}${wild.length} samples were wild, by up to ${where}. That one cost ${degrees(worst.deg)}, and all together ${net}.`,
      "Check each read for errors; shorten the sensor's wires, and keep them from the motors. A median of three drops such samples.",
      {
        ...exam.when(wild),
        atS: largestFirst(wild, ({ leap }) => leap).map(({ rowS }) => rowS),
      },
    );
  },
};
