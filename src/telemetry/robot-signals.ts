import type { Gyro, OdometrySignals, Robot, Side, Told, Wheels } from '../diagnosis/robot.js';
import { SIDES } from '../diagnosis/robot.js';
import type { Command } from '../diagnosis/told-to-move.js';
import { WheelScale } from '../gyro/wheels.js';
import { shownNameOf } from '../protocol/catalog.js';
import { type Binding, type Bindings, type BoundRoles, encodersFlag } from '../roles/binding.js';
import type { RunRoles } from '../roles/run-roles.js';
import type { SignalFacts } from '../signals/signal.js';
import { Signal } from '../signals/signal.js';
import { MAX_HOLD_S, type Track } from '../signals/track.js';
import type { Stream } from './stream.js';
import type { WheelSide } from './trackers/encoder.js';
import type { Level, Levels } from './trackers/levels.js';
import type { Trackers } from './trackers/trackers.js';
import type { WheelTracker } from './trackers/wheel-tracker.js';

// Reads the trackers' tracks as the roles and the settings now have them.

/** A longer "count" is a wheel's turn or radian. Finer steps are then counted, so that one is next to no motion. */
const MAX_COUNT_M = 0.02;
const FINE_STEP_M = 0.001;
/** An odometry stands in for two wheels with these figures. Its way only has to show that the robot drives. */
const ODOMETRY_DEG_PER_COUNT = 0.1;
const ODOMETRY_DEG_PER_M = 25;

function factsOf(binding: Binding | undefined): SignalFacts {
  if (!binding) return { name: '', unit: '' };
  const { channel, unit, role } = binding;
  return {
    name: shownNameOf(channel),
    unit,
    origin: role.origin,
    convention: role.convention,
    flagAs: (name, sign) => binding.flag(name, sign),
  };
}

function gyroOf({ gyro, record, standIn }: Trackers, { bindings, sideAngle }: BoundRoles, { roles }: Stream): Gyro {
  const { last, angle, angleAboutZ } = record;
  const [facts, angleFacts] = [factsOf(gyro.source), factsOf(bindings.angle ?? sideAngle)];
  return {
    record,
    rate: Signal.of(record.rate, facts, { level: last.biasDps }),
    shown: Signal.of(record.shown, facts),
    axes:
      record.axes[0].hasBegun && bindings.rateX
        ? [bindings.rateX, bindings.rateY].map((axis, at) => Signal.of(record.axes[at]!, factsOf(axis)))
        : [],
    angle: angle.hasBegun ? Signal.of(angle, angleFacts) : undefined,
    angleAboutZ: angleAboutZ.hasBegun ? Signal.of(angleAboutZ, angleFacts) : undefined,
    unscaledUnit: standIn ? undefined : gyro.unscaledUnit,
    dpsPerUnit: gyro.dpsPerUnit,
    isAnalog: gyro.isAnalog,
    openQuirks: roles.openQuirks,
  };
}

const levelSignal = (level: Level | undefined): Signal | undefined =>
  level?.track.hasBegun
    ? Signal.of(level.track, { ...factsOf(level.binding), restLevel: level.rest.value })
    : undefined;

function pairOf(left?: Level, right?: Level): Record<Side, Signal> | undefined {
  const [one, other] = [left, right].map(levelSignal);
  return one && other && { left: one, right: other };
}

function commandOf(level: Level | undefined): Command | undefined {
  const signal = levelSignal(level);
  return signal && { signal, givenS: () => [...level!.logs[0]!.read().timesS] };
}

function toldOf({ byRole }: Levels): Told {
  return {
    speed: levelSignal(byRole.speedCommand),
    turn: levelSignal(byRole.turnCommand),
    setpoints: pairOf(byRole.leftSetpoint, byRole.rightSetpoint),
    power: pairOf(byRole.leftPower, byRole.rightPower),
  };
}

function encodersOf(
  { wheels: { left, right, scale }, levels }: Trackers,
  bindings: Bindings,
  { roles, options }: Stream,
): Wheels {
  const { wheelUnit } = bindings.leftEncoder!;
  const sideOf = ({ track }: WheelSide, binding: Binding | undefined): Signal =>
    Signal.of(track, factsOf(binding), { scale: scale.degPerValue });
  const [leftDps, rightDps] = [sideOf(left, bindings.leftEncoder), sideOf(right, bindings.rightEncoder)];
  const metresPerDeg = scale.metresPerValue / scale.degPerValue;
  return {
    name: 'the wheels',
    left: leftDps,
    right: rightDps,
    turn: leftDps.mixed(1, rightDps, -1),
    forward: leftDps.mixed(metresPerDeg / 2, rightDps, metresPerDeg / 2),
    degPerCount: scale.degPerCount * (scale.metresPerCount > MAX_COUNT_M ? FINE_STEP_M / scale.metresPerCount : 1),
    intervalS: Math.min(left.track.holdS || Infinity, right.track.holdS || Infinity, MAX_HOLD_S),
    hasSpeeds: wheelUnit.isSpeed,
    isTurnKnown: scale.lacks.length === 0,
    scale: { ...new WheelScale(wheelUnit, roles.sureSizes), trackWidthMm: scale.trackWidthMm },
    trackBy: roles.trackBy,
    slipShare: options.slipShare,
    each: [left, right].flatMap(({ encoders }, at) =>
      encoders.map(({ binding, track }) => ({
        side: SIDES[at]!,
        signal: Signal.of(track, factsOf(binding), { scale: scale.degPerValue }),
      })),
    ),
    speeds: wheelUnit.isSpeed ? undefined : pairOf(levels.byRole.leftSpeed, levels.byRole.rightSpeed),
    glitches: [...left.encoders, ...right.encoders, levels.byRole.leftSpeed, levels.byRole.rightSpeed].flatMap(
      (each) =>
        each
          ? { name: shownNameOf(each.binding.channel), topic: each.binding.channel.topic, glitches: each.glitches }
          : [],
    ),
    flagNegating: (side) =>
      encodersFlag(
        [bindings.leftEncoder!, bindings.rightEncoder!],
        SIDES.map((each) => (each === side ? -1 : 1)),
      ),
  };
}

function odometryAsWheels(
  wheels: WheelTracker,
  signals: OdometrySignals,
  forward: Signal | undefined,
  stream: Stream,
): Wheels {
  const { heading, rate } = wheels.odometry!;
  // A heading may be the gyro's, so the rate is the better account, unless it is not filled in.
  const isByRate = rate.hasMoved || !signals.heading;
  const turn = (isByRate ? signals.rate! : signals.heading!).mixed(wheels.statedSense!);
  const way = forward && Signal.of(wheels.odometry!.wayTrack, forward.facts, { isOptional: true });
  return {
    name: 'the odometry',
    left: turn.mixed(1 / 2, way, ODOMETRY_DEG_PER_M),
    right: turn.mixed(-1 / 2, way, ODOMETRY_DEG_PER_M),
    turn,
    forward,
    degPerCount: ODOMETRY_DEG_PER_COUNT,
    intervalS: (isByRate ? rate : heading).track.holdS || MAX_HOLD_S,
    hasSpeeds: true,
    isTurnKnown: true,
    scale: { isTravelKnown: true, lacks: [], trackWidthMm: wheels.scale.trackWidthMm },
    trackBy: undefined,
    slipShare: stream.options.slipShare,
    each: [],
    glitches: [],
    flagNegating: () => '',
  };
}

export function robotOf(
  trackers: Trackers,
  roles: RunRoles,
  streams: readonly Stream[],
): Omit<Robot, 'audience' | 'areMerged' | 'guesses' | 'boards'> {
  const { wheels, clock, standIn } = trackers;
  const { bindings } = roles;
  const wheelStream = streams[roles.wheelsAt]!;
  const signalOf = (track: Track | undefined, binding: Binding | undefined): Signal | undefined =>
    track?.hasBegun ? Signal.of(track, factsOf(binding)) : undefined;
  const heading = signalOf(wheels.odometry?.heading.track, bindings.odometryAngle);
  const rate = signalOf(wheels.odometry?.rate.track, bindings.odometryRate);
  const speed = signalOf(wheels.odometry?.wayTrack, bindings.forwardSpeed);
  const odometry = (heading ?? rate) && { heading, rate, glitches: wheels.odometry!.glitches };
  const battery = levelSignal(trackers.levels.byRole.battery);
  const hasEncoders = SIDES.every((side) => wheels[side].track.hasBegun);
  const byOdometry =
    odometry && wheels.isByOdometry ? odometryAsWheels(wheels, odometry, speed, wheelStream) : undefined;
  return {
    clock,
    statedSense: wheels.statedSense,
    lacksGyro: standIn !== undefined,
    gyro: gyroOf(trackers, roles, streams[roles.gyroAt]!),
    wheels: hasEncoders ? encodersOf(trackers, bindings, wheelStream) : byOdometry,
    odometry,
    speed,
    told: toldOf(trackers.levels),
    commands: {
      speed: commandOf(trackers.levels.byRole.speedCommand),
      turn: commandOf(trackers.levels.byRole.turnCommand),
    },
    battery: battery && { volts: battery, sags: trackers.levels.byRole.battery!.sags! },
    connected: levelSignal(trackers.levels.byRole.connected),
  };
}
