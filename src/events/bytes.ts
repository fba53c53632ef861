// What shows that a reading was put together wrongly from its bytes. It needs no scale.

export const BYTE_SPAN = 256;
const LEAP_SHARE = 0.8;
/** What is left of 360° in one byte. */
export const NORTH_SPAN = 360 - BYTE_SPAN;

/** The range of one axis's readings, and how they leap across it. */
export class AxisRange {
  low = Infinity;
  high = -Infinity;
  count = 0;
  areIntegers = true;
  /** Steps across nearly all of the range, readings near its top, and steps of over half a byte. */
  leapCount = 0;
  topCount = 0;
  halfByteCount = 0;
  private last = Number.NaN;

  /** A reading that is this negative is signed, and has more than one byte. */
  get isSound(): boolean {
    return this.low < -BYTE_SPAN / 2 || (this.low < 0 && !this.areIntegers);
  }

  add(reading: number): void {
    const step = Math.abs(reading - this.last);
    if (reading > 2 * this.high) this.leapCount = this.topCount = 0;
    if (reading > this.high) this.high = reading;
    if (reading < this.low) this.low = reading;
    if (step > LEAP_SHARE * this.high) this.leapCount++;
    if (reading > LEAP_SHARE * this.high) this.topCount++;
    if (step > BYTE_SPAN / 2) this.halfByteCount++;
    if (Math.abs(reading - Math.round(reading)) > 1e-6) this.areIntegers = false;
    this.last = reading;
    this.count++;
  }
}

/** How a heading in whole degrees starts over, in the midst of a turn. */
export class HeadingRange {
  fitsByte = true;
  /** After 256°, and after what is left of 360°. */
  byteWrapCount = 0;
  northWrapCount = 0;
  firstS = 0;
  isSigned = false;
  private isHigh = false;
  private last = Number.NaN;
  private pace = 0;

  add(deg: number, timeS: number): void {
    const step = Math.abs(deg - this.last);
    const startsOverAfter = (span: number): boolean =>
      this.pace > 0 && step < span && step >= Math.max(0.75 * span, span - 3 * this.pace - 2);
    this.isSigned ||= deg < 0;
    this.isHigh ||= deg >= BYTE_SPAN / 2;
    this.fitsByte =
      Number.isInteger(deg) && deg < BYTE_SPAN && deg >= -BYTE_SPAN / 2 && !(this.isSigned && this.isHigh);
    if (this.byteWrapCount + this.northWrapCount === 0) this.firstS = timeS;
    if (startsOverAfter(BYTE_SPAN)) this.byteWrapCount++;
    else if (startsOverAfter(NORTH_SPAN) && Math.max(deg, this.last) < NORTH_SPAN && !this.isSigned)
      this.northWrapCount++;
    else this.pace = Math.max(step || 0, this.pace > 0.3 ? 0.9 * this.pace : 0);
    this.last = deg;
  }
}
