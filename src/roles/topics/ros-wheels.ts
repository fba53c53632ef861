/** The wheels among the joints of a sensor_msgs/JointState. */

import { GOOD_MATCH } from '../../fits/following.js';
import type { WheelSizes } from '../../protocol/profile.js';
import type { Role } from '../../protocol/role.js';
import type { Channel } from '../../protocol/values.js';
import type { Bins } from '../../signals/bins.js';
import { peakOf, productOf, stepsOf, sumOf } from '../../statistics.js';
import { isWithinFactor } from '../../units.js';
import { sideRole } from '../guessing/found-roles.js';
import type { Given, Guess } from '../guessing/guessed.js';
import { turnFit } from '../guessing/motion.js';
import { forwardSigns } from '../guessing/wheel-motion.js';
import { wheelNameOf } from '../guessing/wheel-names.js';
import { type ChosenOdometry, ODOMETRY_RATE, ODOMETRY_SPEED } from './ros-odometry.js';
import type { TopicView } from './topic-view.js';

const WHEEL = /wheel|drive|track|tire|tyre|motor|axle|^(\w+\.)(left|right)(_joint)?$/i;
const OTHER_JOINT = /cast[eo]r|susp|drop|spring|rocker|bogie|flipper|arm|leg|hip|knee|finger|grip/i;
const STEERING = /steer|hinge|pivot|kingpin/i;
const TURN_RAD = 2 * Math.PI;
const MIN_DRIVING_M_PER_S = 0.03;
const STRAIGHT_RAD_PER_S = 0.1;
const MIN_WHEEL_RAD_PER_S = 0.2;
const DIAMETER_LIMITS_MM = [20, 1500] as const;
const TRACK_LIMITS_MM = [70, 2500] as const;

interface Wheel {
  readonly channel: Channel;
  readonly isLeft: boolean;
  /** In rad/s, by bin. */
  readonly speeds: readonly number[];
}

/** What the joints are held against. */
export interface WheelEvidence {
  readonly bins: Bins;
  /** The gyro's rad/s in each bin; empty without a gyro. */
  readonly turning: readonly number[];
  readonly odometry: ChosenOdometry | undefined;
  /** Those of the last guess. */
  readonly sizes: WheelSizes | undefined;
  readonly given: Given;
  /** For joints that have no stamps. */
  readonly clock: Role | undefined;
}

export function isJointField({ name, topic }: Channel): boolean {
  return /joint_?state/i.test(`${topic?.type} ${topic?.name}`) && /^(position|velocity)\./.test(name);
}

/** Steered wheels do not tell the turn by their difference, but a car's rear ones do. */
function wheelChannels({ channels }: TopicView, kind: string): Channel[] {
  const joints = channels.filter((channel) => isJointField(channel) && channel.name.startsWith(kind));
  const steeredCount = joints.filter(({ name }) => STEERING.test(name)).length;
  const isUnsteered = (name: string): boolean => steeredCount === 0 || (steeredCount <= 2 && !/front/i.test(name));
  const isWheel = ({ name }: Channel): boolean =>
    WHEEL.test(name) && !OTHER_JOINT.test(name) && !STEERING.test(name) && isUnsteered(name);
  return joints.filter((channel) => isWheel(channel) && wheelNameOf(channel).side);
}

/** A joint's axis may point either way, so which way is forward has to be seen. */
function signsOf(wheels: readonly Wheel[], { bins, turning, odometry }: WheelEvidence): number[] {
  if (odometry) {
    const forward = bins.means(odometry.view.column(ODOMETRY_SPEED));
    if (peakOf(forward.filter(Boolean)) >= MIN_DRIVING_M_PER_S)
      return wheels.map(({ speeds }) => Math.sign(productOf(speeds, forward)) || 1);
  }
  const speeds = wheels.map((wheel) => wheel.speeds);
  return forwardSigns(
    speeds,
    (at) => Math.abs(speeds[0]![at]!) > MIN_WHEEL_RAD_PER_S && Math.abs(turning[at] ?? 0) < STRAIGHT_RAD_PER_S,
  );
}

/** The sizes that the odometry is worked out with. One that copies the gyro tells nothing of the track. */
function sizesOf(
  wheels: readonly Wheel[],
  signs: readonly number[],
  { bins, turning, odometry, sizes }: WheelEvidence,
): WheelSizes {
  if (!odometry) return {};
  const [left = [], right = []] = [true, false].map((isLeft) => {
    const side = wheels.flatMap((wheel, at) => (wheel.isLeft === isLeft ? { ...wheel, sign: signs[at]! } : []));
    return side[0]!.speeds.map((_, bin) => sumOf(side, ({ speeds, sign }) => sign * speeds[bin]!) / side.length);
  });
  const factorOf = (field: string, reference: readonly number[]): number => {
    const signal = bins.means(odometry.view.column(field));
    const isSure = turnFit(reference, signal, bins, GOOD_MATCH) !== undefined;
    return isSure ? productOf(reference, signal) / productOf(reference, reference) : Number.NaN;
  };
  // A size is not to flicker on screen.
  const settled = (mm: number, [least, most]: readonly [number, number], before = Number.NaN): number | undefined =>
    mm >= least && mm <= most ? (isWithinFactor(mm, before, 1.01) ? before : Math.round(mm)) : undefined;
  const radiusM = factorOf(
    ODOMETRY_SPEED,
    left.map((speed, at) => (speed + right[at]!) / 2),
  );
  const trackM =
    radiusM /
    factorOf(
      ODOMETRY_RATE,
      left.map((speed, at) => right[at]! - speed),
    );
  const diameterMm = settled(2000 * radiusM, DIAMETER_LIMITS_MM, sizes?.diameterMm);
  const hasTrack = diameterMm !== undefined && turning.length > 0 && !odometry.dependence;
  return {
    diameterMm,
    trackWidthMm: hasTrack ? settled(1000 * trackM, TRACK_LIMITS_MM, sizes?.trackWidthMm) : undefined,
  };
}

function sizeSentences({ diameterMm, trackWidthMm }: WheelSizes, { odometry, given }: WheelEvidence): string[] {
  const taken = [
    ...(diameterMm && !given.sizes.diameterMm ? [[`${diameterMm} mm in diameter`, '--wheel-diameter']] : []),
    ...(trackWidthMm && !given.sizes.trackWidthMm ? [[`${trackWidthMm} mm apart`, '--track-width']] : []),
  ];
  const [figures, flags] = [taken.map(([text]) => text).join(' and '), taken.map(([, flag]) => flag).join(', ')];
  return figures ? [`By ${odometry!.view.name}, the wheels are ${figures}. To correct it: ${flags}.`] : [];
}

/** Undefined for joints without wheels on both sides. */
export function jointGuess(view: TopicView, evidence: WheelEvidence): Guess | undefined {
  const [positions, velocities] = ['position', 'velocity'].map((kind) => wheelChannels(view, kind)) as [
    Channel[],
    Channel[],
  ];
  const moves = ({ name }: Channel): boolean => view.varies(name);
  const isSpeed = positions.length === 0 || (!positions.some(moves) && velocities.some(moves));
  const channels = isSpeed ? velocities : positions;
  const wraps = (values: readonly number[]): boolean =>
    peakOf(values) <= 1.01 * TURN_RAD && stepsOf(values).some((step) => Math.abs(step) > Math.PI);
  const wrap = !isSpeed && channels.some(({ name }) => wraps(view.column(name).values)) ? TURN_RAD : undefined;
  const wheels = channels.map((channel) => {
    const column = view.column(channel.name);
    const speeds = isSpeed ? evidence.bins.means(column) : evidence.bins.paces(column, wrap);
    return { channel, speeds, isLeft: wheelNameOf(channel).side === 'left' };
  });
  if (new Set(wheels.map(({ isLeft }) => isLeft)).size < 2) return undefined;

  const { odometry, turning, given } = evidence;
  const hasRobotMoved =
    odometry?.view.isFilled(ODOMETRY_SPEED) || peakOf(turning.filter(Boolean)) > 2 * STRAIGHT_RAD_PER_S;
  // joint_state_publisher makes up zeros for joints that nothing measures.
  if (hasRobotMoved && !channels.some(({ name }) => view.isFilled(name))) {
    const sentence = `The wheel joints of ${view.name} are always 0, so they are not used.`;
    return { roles: {}, assumed: [{ about: 'encoders', brief: '', sentence }] };
  }

  const signs = signsOf(wheels, evidence);
  const sides = [true, false].map((isLeft) =>
    wheels.flatMap(({ channel }, at) => (wheels[at]!.isLeft === isLeft ? { channel, sign: signs[at]! } : [])),
  );
  const options = { unit: isSpeed ? 'rad/s' : 'rad', isSpeed, wrap, clock: (view.clock ?? evidence.clock)?.field };
  const [leftEncoder, rightEncoder] = sides.map((side) => sideRole(side, options));
  const brief = sides
    .map((side) => side.map(({ channel, sign }) => (sign < 0 ? '-' : '') + channel.name).join('+'))
    .join(', ');
  const mirrored = signs.includes(-1) ? '; those with a minus count down as the robot drives forward' : '';
  const sizes = sizesOf(wheels, signs, evidence);
  const sentences = [
    ...(given.roles.leftEncoder
      ? []
      : [
          `The wheels are ${brief} of ${view.name}${mirrored}. To correct it: --encoders LEFT,RIGHT[:UNIT], or --encoders none.`,
        ]),
    ...sizeSentences(sizes, evidence),
  ];
  return {
    roles: { leftEncoder, rightEncoder },
    sizes,
    assumed: sentences.map((sentence) => ({ about: 'encoders', brief: '', sentence })),
  };
}
