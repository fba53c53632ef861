/** A byte or a servo's pulse may stand for no power at one of these, and not at zero. */
const BYTE_MIDDLES = [127, 128];
const MIDDLES = [...BYTE_MIDDLES, 1500];

/** Finds the value at which a power or a command does nothing. It needs no wheels, which may be missing or dead. */
export class RestLevel {
  /** The first value that it held, if that is a middle, and else 0. */
  private middle = Number.NaN;
  private middleS = 0;
  private zeroS = 0;

  /** A plain PWM may well begin at half power, but it rests at 0. */
  get value(): number {
    return BYTE_MIDDLES.includes(this.middle) && this.zeroS > this.middleS ? 0 : this.middle || 0;
  }

  /** For a value that has held for this long. */
  add(value: number, heldS: number): void {
    if (Number.isNaN(this.middle)) this.middle = MIDDLES.find((each) => Math.abs(value - each) < 0.5) ?? 0;
    if (value === 0) this.zeroS += heldS;
    else if (Math.abs(value - this.middle) < 0.5) this.middleS += heldS;
  }
}
