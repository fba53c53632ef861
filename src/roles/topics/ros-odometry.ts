/** The roles of a nav_msgs/Odometry. */

import type { Channel } from '../../protocol/values.js';
import type { Column } from '../../signals/survey.js';
import { ranked, tallyOf } from '../../statistics.js';
import { wrappedStep } from '../../units.js';
import { notFrom, taken } from '../guessing/assumptions.js';
import type { Guess } from '../guessing/guessed.js';
import { hasOrientation, IMU_ORIENTATION, IMU_RATE } from './ros-imu.js';
import type { TopicView } from './topic-view.js';

export const ODOMETRY_RATE = 'twist.twist.angular.z';
export const ODOMETRY_SPEED = 'twist.twist.linear.x';
const ORIENTATION = 'pose.pose.orientation';
/** As robot_localization and robot_pose_ekf call what they make of the wheels and the IMU. */
const FUSED = /filtered|ekf|ukf|fused|fusion|combined|[lv]io\b/i;
const NOT_OF_WHEELS = /gps|gnss|vis|cam|zed|t265|laser|lidar|rf2o|scan|slam|truth|mocap|vicon/i;
/** A copy is made of one of this many of the IMU's values before it, or of the next one, which was logged late. */
const COPY_REACH = 8;
const MAX_COMPARED = 400;
const MIN_COMPARED = 10;
/** Above what a float of 32 bits loses, and far below what wheels and a gyro agree to. */
const HEADING_STEP_DEG = 0.002;
const MIN_TURN_DEG = 0.1;

export function isOdometry(view: TopicView): boolean {
  return view.channel(ODOMETRY_RATE) !== undefined && view.channel(`${ORIENTATION}.w`) !== undefined;
}

/** For some of the copy's values that `isTelling` accepts: how each differs from the original's values around it. */
function differences(copy: Column, original: Column, isTelling: (at: number) => boolean): number[][] {
  const found: number[][] = [];
  for (let at = 1, next = 0; at < copy.values.length && found.length < MAX_COMPARED; at++) {
    while (original.packets[next]! < copy.packets[at]!) next++;
    const near = isTelling(at) ? original.values.slice(Math.max(0, next - COPY_REACH), next + 1) : [];
    if (near.length > 0) found.push(near.map((value) => copy.values[at]! - value));
  }
  return found;
}

/** Its heading is the IMU's but for a fixed offset, or its rate is the IMU's to the last digit. */
function copies(odometry: TopicView, imu: TopicView): boolean {
  const [rates, headings] = [odometry.column(ODOMETRY_RATE), odometry.headingsDeg(ORIENTATION)];
  const byRate = differences(rates, imu.column(IMU_RATE), (at) => rates.values[at] !== 0);
  const sameCount = byRate.filter((near) => near.some((difference) => Math.abs(difference) < 1e-7)).length;
  if (sameCount >= Math.max(MIN_COMPARED, byRate.length / 2)) return true;
  if (!hasOrientation(imu)) return false;
  const isTurning = (at: number): boolean => Math.abs(headings.values[at]! - headings.values[at - 1]!) > MIN_TURN_DEG;
  const byHeading = differences(headings, imu.headingsDeg(IMU_ORIENTATION), isTurning);
  const offsets = byHeading.flatMap((near) => [
    ...new Set(near.map((deg) => Math.round(wrappedStep(deg, 360) / HEADING_STEP_DEG))),
  ]);
  return (tallyOf(offsets)[0]?.[1] ?? 0) >= Math.max(MIN_COMPARED, byHeading.length / 3);
}

export interface ChosenOdometry {
  readonly view: TopicView;
  /** Why it is no second witness, if it is none. */
  readonly dependence: string | undefined;
  readonly rivals: readonly TopicView[];
}

/** `gyro` is the topic that the gyro is read from. */
export function chooseOdometry(
  views: readonly TopicView[],
  gyro: TopicView | undefined,
  named: Channel | undefined,
): ChosenOdometry | undefined {
  const dependenceOf = (view: TopicView): string | undefined => {
    if (!gyro) return undefined;
    if (view.name === gyro.name || copies(view, gyro)) return `copies the turn of ${gyro.name}`;
    return FUSED.test(view.name) && view.name !== named?.packet ? `is, by its name, made with ${gyro.name}` : undefined;
  };
  const all = views.map((view) => ({ view, dependence: dependenceOf(view) }));
  const [best, ...rivals] = ranked(all, ({ view, dependence }) => [
    view.name === named?.packet,
    view.turns(ORIENTATION) || view.isFilled(ODOMETRY_RATE),
    dependence === undefined,
    !NOT_OF_WHEELS.test(view.name) && !FUSED.test(view.name),
    /wheel|controller|raw|enc/i.test(view.name),
  ]);
  return best && { ...best, rivals: rivals.map(({ view }) => view) };
}

export function odometryGuess({ view, dependence, rivals }: ChosenOdometry, isNamed: boolean): Guess {
  const facts = { clock: view.clock?.field, origin: dependence === undefined ? undefined : ('gyro' as const) };
  const quaternion = view.quaternion(ORIENTATION).flatMap((role) => role?.field ?? []);
  // Some programs fill in only the pose, and some only the twist.
  const hasHeading = view.turns(ORIENTATION) || !view.isFilled(ODOMETRY_RATE);
  const hasRate = view.isFilled(ODOMETRY_RATE) || view.isFilled(ODOMETRY_SPEED) || !view.turns(ORIENTATION);
  const hasSpeed = view.isFilled(ODOMETRY_SPEED) || !view.varies('pose.pose.position.x');
  const others = notFrom(rivals.map(({ name }) => name));
  const sentences = [
    rivals[0] &&
      !isNamed &&
      taken('The odometry is', view.name + others, rivals[0].flag('odometry-rate', ODOMETRY_RATE)),
    !hasRate && `The turn rate of ${view.name} is always 0, so only its heading is used.`,
    dependence && `${view.name} ${dependence}, so the gyro is not checked against it.`,
  ];
  return {
    roles: {
      odometryAngle: hasHeading
        ? view.role(`${ORIENTATION}.w`, { unit: 'deg', wrap: 360, quaternion, ...facts })
        : undefined,
      odometryRate: hasRate ? view.role(ODOMETRY_RATE, { unit: 'rad/s', ...facts }) : undefined,
      forwardSpeed: hasSpeed ? view.role(ODOMETRY_SPEED, { unit: 'm/s', clock: facts.clock }) : undefined,
    },
    assumed: sentences.flatMap((sentence) => (sentence ? { about: 'odometry', brief: '', sentence } : [])),
  };
}
