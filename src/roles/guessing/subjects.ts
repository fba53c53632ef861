/** What a field is about, by the words of its name. Only a field with no subject can be the robot's own gyro. */

export type Subject =
  /** A setting, an error or a quality of some quantity; or a part that is not the drive. */
  | 'aside'
  /** What the robot or a wheel is told to do. */
  | 'wish'
  | 'power'
  | 'battery'
  /** Seen by a camera, a map or a satellite, in a frame of their own. */
  | 'outside'
  /** Worked out from the wheels; or, for a pose, from anything that the program has. */
  | 'odometry'
  | 'pose'
  | 'wheel';

const anyOf = (words: string): RegExp => new RegExp(`^(?:${words.replaceAll(' ', '|')})$`, 'u');

const QUALITY = anyOf(
  'bias(es)? offsets? off cov covariance var variance err(ors?|o)? std stdev sigma accuracy uncertainty confidence integral ' +
    'dt delta diff calib calibration status health hlt temp temperature timestamps? range scale noise min max limit drift ' +
    'clip clipping slip sideslip pid k[pidf] gain len magnitude correction faults?',
);
const OTHER_PART = anyOf('servo steer(ing)? stick joy(stick)? rc sonar ir foot hand lift wind fan air pan gimbal');
/** A gyro may be mounted on one of these, and is a gyro all the same. */
export const MECHANISM = anyOf('arm shoot\\w* intake turret flywheel elevator climb\\w* wrist');
const WISH = anyOf(
  'cmd\\w* command\\w* v?target\\w* tgt setpoints? set(speed|vel|rpm)? sp des desired goal ref reference req requested demand ' +
    'wanted sent soll\\w* consign[ae] referencia objetivo profile planned expected 目标.*',
);
const POWER = anyOf('\\w*pwm\\w* power pwr duty effort throttle applied out output u control');
const VOLTAGE = anyOf('volts? voltage voltaje spannung tension 电压.*');
const BATTERY = anyOf('v?batt?(ery)? bateria batterie akku vin vcc vbus supply 电池.*');
const CHARGE = anyOf('percent(age)? soc level charge capacity remaining current state');
const OUTSIDE = anyOf(
  'lane line cam camera vision visual vo aruco apriltag tag marker limelight photon\\w* mocap vicon optitrack qualisys ' +
    'gt truth true real slam amcl lidar laser scan icp map gps gnss uwb waypoint wp path',
);
export const SENSOR = anyOf('imu gyr\\w* mpu bno navx pigeon ahrs');
const ODOMETRY = anyOf('odo odom odometry odometria twist');
const WHEEL = anyOf('wheels? enc encoders? motors? joints?');
const MOTION = anyOf('speeds? spd vel velocity rpm pos position ticks? counts? yaw heading angle theta pose');
const SIDE = anyOf('l r left right');
const COUNT_STEP = anyOf('delta ticks? counts? enc encoder');
export const TURN_WORD = anyOf('yaw heading hdg theta th psi phi turn');

export const isVoltage = (words: readonly string[], unit: string): boolean =>
  /^m?V$/.test(unit) || words.some((word) => VOLTAGE.test(word));

export function subjectOf(allWords: readonly string[], unit: string): Subject | undefined {
  // These are the names of products.
  const words = allWords
    .join(' ')
    .replace(/spark max|diff drive|real outputs|real sense/g, '')
    .split(' ');
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  // Beside a word for motion, "current" means the present one.
  const isNamedCurrent =
    has(/^(cur|curr|current|amps?|ma)$/) || /\bm a\b/.test(words.join(' ')) || (has(/^i$/) && has(SIDE));
  const isCurrent = /^m?A$/.test(unit) || (isNamedCurrent && !has(MOTION) && !has(SENSOR) && !has(/^(omega|rate)$/));
  const isError = has(/^e$/) && has(MOTION);
  const isMended = has(SENSOR) && has(/^(corrected|compensated|removed|free)$/);
  if (has(/^delta$/) && has(SIDE) && words.every((word) => SIDE.test(word) || COUNT_STEP.test(word))) return 'wheel';
  if ((has(QUALITY) && !isMended) || isError || has(OTHER_PART) || isCurrent || (has(MECHANISM) && !has(SENSOR)))
    return 'aside';
  if (has(BATTERY)) return has(CHARGE) ? 'aside' : 'battery';
  if (isVoltage(words, unit) || (has(POWER) && !has(MOTION) && !has(SENSOR))) return 'power';
  if (has(WISH)) return has(/^motors?$/) && !has(MOTION) ? 'power' : 'wish';
  if (has(SENSOR)) return undefined;
  if (has(OUTSIDE) && (has(TURN_WORD) || !has(/^(real|true)$/))) return 'outside';
  if (has(ODOMETRY) || (has(WHEEL) && has(TURN_WORD))) return 'odometry';
  return has(/^pose$/) ? 'pose' : has(WHEEL) ? 'wheel' : undefined;
}
