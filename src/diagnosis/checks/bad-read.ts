import { type AxisRange, BYTE_SPAN, NORTH_SPAN } from '../../events/bytes.js';
import { COUNT_SCALES } from '../../fits/unit-factors.js';
import { greatestOf, meanOf } from '../../statistics.js';
import { SHORT_COUNTER_SPAN } from '../../units.js';
import { figure, times } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { type Outcome, passed, raised, skipped } from '../finding.js';

const MIN_SAMPLES = 20;
/** A reading that is just under 0 comes out within this share of the span's top. */
const TOP_SHARE = 0.03;
const MIN_BYTE_LEAPS = 8;
const MIN_BYTE_LEAP_SHARE = 0.01;
/** Swapped bytes step by 256 counts, give or take a few for the other byte and for rounding. */
const STEP_SLACK_SHARE = 0.02;
const MIN_SWAPPED_SHARE = 0.3;
/** A sensor that only has coarse steps seldom moves by more than one. */
const MIN_MEAN_STEPS = 1.3;

/** The reading's unit in one count: as it is, or divided by one of the usual scales. */
function countSizes({ gyro }: Examination): number[] {
  const scaled = COUNT_SCALES.map(({ countsPerDps }) => 1 / countsPerDps / Math.abs(gyro.dpsPerUnit));
  return gyro.isAnalog ? [1] : [1, ...scaled];
}

const endsAt = ({ low, high }: AxisRange, top: number): boolean =>
  low >= 0 && high <= 1.002 * top && high >= (1 - TOP_SHARE) * top;

function unsigned(exam: Examination, axis: AxisRange, name: string): Outcome | undefined {
  const top = countSizes(exam)
    .map((size) => size * SHORT_COUNTER_SPAN)
    .find((each) => endsAt(axis, each));
  if (top === undefined) return undefined;
  const isAlwaysHigh = axis.low >= (1 - TOP_SHARE) * top && axis.high > axis.low && axis.leapCount <= 1;
  const leaps = axis.leapCount >= 2 && axis.topCount >= 3 && axis.low <= TOP_SHARE * top;
  if (!isAlwaysHigh && !leaps) return undefined;
  const sign = isAlwaysHigh
    ? `stays just under ${figure(top, 5)}`
    : `is never negative, and leapt ${times(axis.leapCount)} between 0 and ${figure(axis.high, 5)}`;
  return raised(
    `${name} ${sign}: signed counts are read as unsigned.`,
    'Put the two bytes into an int16_t. A plain int has 32 bits on an ESP32, an ARM board and in Python.',
  );
}

function oneByte(exam: Examination, axis: AxisRange, name: string): Outcome | undefined {
  const { low, high, count, areIntegers, halfByteCount, leapCount } = axis;
  const fitsByte =
    areIntegers && high - low >= 0.75 * BYTE_SPAN && (low >= 0 ? high < BYTE_SPAN : high < BYTE_SPAN / 2);
  const isScaledByte = !areIntegers && countSizes(exam).some((size) => endsAt(axis, size * BYTE_SPAN));
  const leapsCount = fitsByte ? halfByteCount : isScaledByte ? leapCount : 0;
  if (leapsCount < Math.max(MIN_BYTE_LEAPS, MIN_BYTE_LEAP_SHARE * count)) return undefined;
  return raised(
    `${name} stays between ${figure(low)} and ${figure(high)}, and leapt across that ${times(leapsCount)}: only one byte of two is read.`,
    'Read both bytes, and join them as (int16_t)(high << 8 | low), in a variable of 16 bits.',
  );
}

function swapped(exam: Examination): Outcome | undefined {
  // A rate that is worked out from an angle has the angle's steps, over a time.
  if (exam.record.last.isRateOfAngle) return undefined;
  const steps = exam.record.resolution.steps;
  const isSwappedAt = (size: number): boolean => {
    const multiples = steps.map((step) => step / size / BYTE_SPAN);
    const whole = multiples.filter((each) => each > 0.5 && Math.abs(each - Math.round(each)) <= STEP_SLACK_SHARE);
    const finer = multiples.filter((each) => each > STEP_SLACK_SHARE && each < 1 - STEP_SLACK_SHARE);
    const isLattice = whole.length >= MIN_SWAPPED_SHARE * steps.length && finer.length < whole.length / 5;
    return isLattice && meanOf(whole.map((each) => Math.min(each, 3))) >= MIN_MEAN_STEPS;
  };
  const size = exam.record.resolution.isNoisy
    ? greatestOf(countSizes(exam).filter(isSwappedAt), (each) => each)
    : undefined;
  if (size === undefined) return undefined;
  const step = size === 1 ? '256 counts' : `${figure(size * BYTE_SPAN)}, which is 256 counts at a usual scale`;
  return raised(
    `${exam.gyro.rate.facts.name} jumps about in steps of ${step}: its two bytes are swapped.`,
    'Join them the other way round, and check that the read starts at the right register. InvenSense sends the high byte first; ST and Bosch the low.',
  );
}

function byteHeading(exam: Examination): Outcome | undefined {
  const { fitsByte, byteWrapCount, northWrapCount, firstS, isSigned } = exam.record.headingRange;
  if (!fitsByte || byteWrapCount + northWrapCount === 0) return undefined;
  const wraps = [
    byteWrapCount > 0 && `between ${isSigned ? '127 and -128' : '255 and 0'} ${times(byteWrapCount)}`,
    northWrapCount > 0 && `between ${NORTH_SPAN - 1} and 0 ${times(northWrapCount)}`,
  ];
  const other = northWrapCount > 0 ? '' : ' If the device means 256 to be a whole turn, multiply it by 360/256.';
  return raised(
    `The heading went straight ${wraps.filter(Boolean).join(', and ')}, first at ${exam.at(firstS)}: it is kept in 8 bits.`,
    `Keep it in 16 bits, or send it as two bytes.${other}`,
    { atS: [exam.rowS(firstS)] },
  );
}

/** The program puts the sensor's bytes together wrongly. */
export const badRead: RobotCheck = {
  code: 'bad-read',
  about: 'byte order',
  shows: ['reading'],
  shownS: 20,
  needs: ['gyro'],
  judge(exam) {
    const { record, gyro } = exam;
    const axes = record.ranges;
    if (record.sensedDps.count < MIN_SAMPLES) return skipped(`Needs ${MIN_SAMPLES} samples.`);
    const names = [gyro.rate, ...gyro.axes].map(({ facts }) => facts.name);
    const inAnyAxis = (find: typeof unsigned): Outcome | undefined =>
      axes
        .map((axis, at) => (axes[0].isSound || axis.isSound ? undefined : find(exam, axis, names[at]!)))
        .find(Boolean);
    const outcome = byteHeading(exam) ?? swapped(exam) ?? inAnyAxis(unsigned) ?? inAnyAxis(oneByte);
    return (
      outcome ?? (record.stalls.changeCount > 1 ? passed('No sign of misread bytes.') : skipped('Move the robot.'))
    );
  },
};
