/** The roles of a sensor_msgs/Imu. By ROS's REP 103 and 145 it is in rad/s, counterclockwise about its own axes. */

import type { Role, Roles } from '../../protocol/role.js';
import type { Channel } from '../../protocol/values.js';
import { ranked } from '../../statistics.js';
import { DEGREES_PER_RADIAN } from '../../units.js';
import { degrees } from '../../wording.js';
import { type Assumption, notFrom, taken } from '../guessing/assumptions.js';
import type { Guess } from '../guessing/guessed.js';
import type { TopicView } from './topic-view.js';

export const IMU_RATE = 'angular_velocity.z';
export const IMU_ORIENTATION = 'orientation';
/** Such a sensor's axes are seldom the robot's. */
const OF_OTHER_SENSOR = /cam|zed|oak|realsense|d4\d\d|lidar|livox|ouster|os\d?_|gps|gnss|gimbal|arm|head/i;
const MAX_FRAME_DEPTH = 16;
/** An axis within 5° of the vertical loses under half a percent of a turn. */
const MIN_UPRIGHT = 0.996;

type Vector = readonly [x: number, y: number, z: number];

/** By its fields, so that a copy of the type or an export of it counts too. */
export function isImu(view: TopicView): boolean {
  return view.channel(IMU_RATE) !== undefined && view.channel('linear_acceleration.z') !== undefined;
}

/** Some drivers write a covariance of -1 beside rates that they do measure. */
function hasRates(imu: TopicView): boolean {
  const fields = [...'xyz'].map((axis) => `angular_velocity.${axis}`);
  return fields.some((field) => (imu.lacks('angular_velocity') ? imu.varies(field) : imu.isFilled(field)));
}

export function hasOrientation(imu: TopicView): boolean {
  return imu.turns(IMU_ORIENTATION) && !imu.lacks(IMU_ORIENTATION);
}

/** The best first. */
export function rankedImus(imus: readonly TopicView[], named: Channel | undefined): TopicView[] {
  return ranked(imus, (imu) => [
    imu.name === named?.packet,
    hasRates(imu),
    !OF_OTHER_SENSOR.test(imu.name),
    hasOrientation(imu),
    /(^|\/)imu(\/data)?$/.test(imu.name),
  ]);
}

function rotated([x, y, z]: Vector, [w = 1, i = 0, j = 0, k = 0]: readonly number[]): Vector {
  const [a, b, c] = [2 * (j * z - k * y), 2 * (k * x - i * z), 2 * (i * y - j * x)];
  return [x + w * a + j * c - k * b, y + w * b + k * a - i * c, z + w * c + i * b - j * a];
}

/** How much of each of the sensor's axes points up, by the transforms from its frame to the robot's base. */
function verticalOf(imu: TopicView, transforms: readonly TopicView[]): number[] {
  let frame = imu.channel('header.frame_id')?.reading.text;
  let axes: Vector[] = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  for (let depth = 0; frame && !/base_(link|footprint)$/.test(frame) && depth < MAX_FRAME_DEPTH; depth++) {
    // In ROS 1, a frame is the same with a slash before it.
    const paths = ['', '/'].map((slash) => `transforms.${slash}${frame!.replace(/^\//, '')}`);
    const links = paths.flatMap((path) => transforms.map((view) => ({ view, path })));
    const link = links.find(({ view, path }) => view.channel(`${path}.header.frame_id`));
    if (!link) break;
    const { view, path } = link;
    const rotation = [...'wxyz'].map((part) => view.channel(`${path}.transform.rotation.${part}`)?.reading.last ?? 0);
    axes = axes.map((axis) => rotated(axis, rotation));
    frame = view.channel(`${path}.header.frame_id`)!.reading.text;
  }
  return axes.map(([, , up]) => up);
}

/** The rate about the robot's vertical, the other two axes, and how the sensor is mounted if that is not upright. */
function mountedRates(imu: TopicView, vertical: readonly number[]): { roles: Roles; mount?: string } {
  const rates = [...'xyz'].map((axis) => imu.role(`angular_velocity.${axis}`, { unit: 'rad/s', convention: 'ROS' })!);
  const at = vertical.findIndex((up) => Math.abs(up) >= MIN_UPRIGHT);
  if (at < 0) {
    const terms = rates.map(({ field }, axis) => [field, vertical[axis]!] as const);
    const rate: Role = { ...rates[2]!, sum: { name: 'vertical_rate', terms }, isMounted: true };
    return { roles: { rate }, mount: `tilted by ${degrees(DEGREES_PER_RADIAN * Math.acos(vertical[2]!))}` };
  }
  const [rateX, rateY] = rates.filter((_, axis) => axis !== at);
  const mount = at < 2 ? 'on its side' : vertical[at]! < 0 ? 'upside down' : undefined;
  const rate = { ...rates[at]!, scale: vertical[at]! < 0 ? -1 : undefined, isMounted: mount !== undefined };
  return { roles: { rateX, rateY, rate }, mount };
}

export function imuGuess(
  [imu, ...others]: readonly TopicView[],
  transforms: readonly TopicView[],
  isNamed: boolean,
): Guess {
  if (!imu) return { roles: {}, assumed: [] };
  const [quaternionW, quaternionX, quaternionY, quaternionZ] = hasOrientation(imu)
    ? imu.quaternion(IMU_ORIENTATION)
    : [];
  const heading: Roles = { quaternionW, quaternionX, quaternionY, quaternionZ };
  const [accelerationX, accelerationY, accelerationZ] = [...'xyz'].map((axis) =>
    imu.lacks('linear_acceleration') ? undefined : imu.role(`linear_acceleration.${axis}`),
  );
  const common: Roles = { accelerationX, accelerationY, accelerationZ, counterclockwise: true };
  const assumed: Assumption[] = [];
  const say = (brief: string, sentence: string): void => void assumed.push({ about: 'rate', brief, sentence });
  const rivals = isNamed ? [] : others.filter((each) => hasRates(each) || hasOrientation(each));
  if (rivals[0])
    say(
      imu.name,
      taken('The gyro is', imu.name + notFrom(rivals.map(({ name }) => name)), rivals[0].flag('rate', IMU_RATE)),
    );
  if (!hasRates(imu) && !isNamed && (quaternionW || imu.lacks('angular_velocity'))) {
    const lack = imu.lacks('angular_velocity')
      ? `${imu.name} says that it has no rates`
      : `The rates of ${imu.name} are always 0`;
    say('', `${lack}, so ${quaternionW ? 'the rate is the change of its orientation' : 'it is not used'}.`);
    return { roles: quaternionW ? { ...common, ...heading } : {}, assumed };
  }
  const { roles, mount } = mountedRates(imu, verticalOf(imu, transforms));
  if (mount)
    say(mount, `By the robot's transforms ${imu.name} hangs ${mount}, so its rate is taken about the vertical.`);
  const rateAxes = [...'xyz'].flatMap((axis) => imu.role(`angular_velocity.${axis}`)?.field ?? []);
  // A heading is of little use in a sensor that does not lie flat.
  return {
    roles: { ...common, ...roles },
    rateAxes,
    sideAngle: !mount || mount === 'upside down' ? heading : {},
    assumed,
  };
}
