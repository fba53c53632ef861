import { NEUTRAL_FACTOR } from './sensor.js';

/** One gyro update. It is reused from update to update. */
export class GyroSample {
  /** On the device's clock if it has one, with gaps left out. */
  timeS = 0;
  /** On the run's clock; and on the signals', once it has been recorded. */
  rowS = 0;
  signalS = 0;
  /** Since the sample before. */
  stepS = 0;
  /** The usual time between samples; 0 until it is known. */
  intervalS = 0;
  /** Time went missing before it, or the device restarted. */
  isAfterBreak = false;
  /** What the sensor gave, in its own unit: counts for an analog gyro. Live even while the rate is frozen. */
  reading = 0;
  dpsPerUnit = 1;
  /** The reading as a rate, bias and all. */
  sensedDps = 0;
  /** The rate in use, after bias and deadband. */
  rateDps = 0;
  /** False for the first value of an angle that comes alone: its rates are 0, but only for want of one before. */
  hasRate = true;
  /** The device sends only an angle, so its rates are that angle's change. */
  isRateOfAngle = false;
  /** Its rates and angles are in counts, or in a unit that is not known, and not in degrees. */
  isUnscaled = false;
  /** The angle as it is shown. */
  angleDeg = 0;
  /** How far the angle moved; a reset does not count. */
  turnDeg = 0;
  /** `turnDeg` is of the device's own angle, and not of the rate's sum. */
  isAngleReported = false;
  /** How far the device's own angle moved, whether or not that is the one shown; NaN without one. */
  ownTurnDeg = Number.NaN;
  /** That angle as it came, where it is in degrees and no smaller span than 360 is stated; else NaN. */
  ownReadingDeg = Number.NaN;
  /** The part of that turn, and of any tilt, that is about the rate's axis; NaN without the device's roll and pitch. */
  ownAboutZDeg = Number.NaN;
  /** The sensor's other two axes, bias and all. */
  hasOtherAxes = false;
  xDps = 0;
  yDps = 0;
  /** In any one unit. */
  hasAcceleration = false;
  accelerationX = 0;
  accelerationY = 0;
  accelerationZ = 0;
  /** Changes whenever another of the sensor's readings does; NaN without any. */
  othersDigest = Number.NaN;
  /** In its field's unit; NaN without one. */
  temperature = Number.NaN;
  saturated = false;
  /** The reading is at an end of its converter's range. */
  railed = false;
  /** Calibrating or disabled: rate and angle stand still whatever happens. */
  frozen = false;
  /** Undefined where nobody can tell. */
  calibrated: boolean | undefined = undefined;
  /** The angle is integrated here, with no bias set. */
  lacksConsoleBias = false;
  /** In the reading's unit, and as a rate. */
  bias = 0;
  biasDps = 0;
  /** In thousandths. */
  factor = NEUTRAL_FACTOR;
}
