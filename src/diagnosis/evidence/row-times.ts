import type { GyroSample } from '../../gyro/sample.js';

const FIRST_TOLERANCE_S = 0.05;
const MAX_SHIFTS = 4096;

/** Turns the time that samples cover, in which evidence is measured, into the time that their rows show. */
export class RowTimes {
  /** From each of these moments on, the rows are ahead by this much. */
  private shifts = [{ fromS: -Infinity, aheadS: 0 }];
  private aheadS = 0;
  private toleranceS = FIRST_TOLERANCE_S;

  add({ timeS, rowS }: GyroSample): void {
    if (Math.abs(rowS - timeS - this.aheadS) > this.toleranceS) this.shift(timeS, rowS - timeS);
  }

  at(sampleS: number): number {
    return sampleS + this.shifts.findLast(({ fromS }) => fromS <= sampleS + 1e-6)!.aheadS;
  }

  /** As a finding says it. */
  text(sampleS: number): string {
    return `${this.at(sampleS).toFixed(1)} s`;
  }

  private shift(fromS: number, aheadS: number): void {
    this.aheadS = aheadS;
    if (this.shifts.push({ fromS, aheadS }) < MAX_SHIFTS) return;
    // Rows that come in bunches shift all the time.
    const all = this.shifts;
    this.shifts = all.splice(0, 1);
    this.aheadS = 0;
    this.toleranceS *= 2;
    for (const each of all)
      if (Math.abs(each.aheadS - this.aheadS) > this.toleranceS) this.shift(each.fromS, each.aheadS);
  }
}
