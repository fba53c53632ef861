/** What the finders of events need to know of one value of a sensor. */
export interface Sample {
  /** In any unit; and what it is at rest. */
  readonly reading: number;
  readonly bias: number;
  /** On the signals' clock, and on the rows'. */
  readonly signalS: number;
  readonly rowS: number;
  /** The usual time between samples. */
  readonly intervalS: number;
  /** It does not follow on from the one before. */
  readonly isAfterBreak: boolean;
}
