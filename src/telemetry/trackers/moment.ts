/** When the packet being read came, on each of the run's clocks. It is reused, so that no time is boxed on its way. */
export class Moment {
  rowS = Number.NaN;
  /** What to sum a wheel's speed by, where its stream has no clock. */
  summedS = Number.NaN;
  signalS = Number.NaN;
  driveS = Number.NaN;
}
