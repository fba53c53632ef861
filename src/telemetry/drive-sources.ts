// Reads the trackers' logs of the drive as the roles now have them.

import { type Robot, SIDES, type Side } from '../diagnosis/robot.js';
import type { BodySource, DriveSources, Logged, MotorSource } from '../drive/sources.js';
import { labelOf } from '../protocol/catalog.js';
import type { Binding, Bindings } from '../roles/binding.js';
import { isVoltage } from '../roles/guessing/subjects.js';
import { wheelNameOf } from '../roles/guessing/wheel-names.js';
import type { ValueLog } from '../signals/value-log.js';
import { DEGREES_PER_RADIAN, degreesPer } from '../units.js';
import type { Level } from './trackers/levels.js';
import type { Trackers } from './trackers/trackers.js';

/** A larger turn command is in °/s. */
const MAX_RAD_PER_S = 15;

function loggedOf({ channel, role, isHeld }: Binding, log: ValueLog): Logged {
  const unit = role.unit ?? wheelNameOf(channel).unit;
  return { name: labelOf(channel), unit, log, isHeld };
}

/** Its field and its partners, once their values have come. */
function fieldsOf(level: Level | undefined): (Logged & { readonly isVolts: boolean })[] {
  if (!level?.track.hasBegun) return [];
  return [level.binding, ...level.binding.partners].map((binding, at) => ({
    ...loggedOf(binding, level.logs[at]!),
    isVolts: isVoltage(wheelNameOf(binding.channel).words, binding.channel.unit),
  }));
}

/** A field of its own shows a speed as the robot's loop sees it, so that comes before the counts. */
function speedsOn(side: Side, { levels, wheels }: Trackers): MotorSource['speed'][] {
  const level = levels.byRole[`${side}Speed`];
  const counted = wheels[side].encoders.flatMap(({ binding, log, hasCome }) =>
    hasCome || log.lastS > 0 ? { ...loggedOf(binding, log), isCounted: !binding.wheelUnit.isSpeed } : [],
  );
  const hasWrapped = SIDES.some((each) => levels.byRole[`${each}Speed`]?.glitches.counts.wrap);
  const own = hasWrapped && counted.length > 0 ? [] : fieldsOf(level).map((field) => ({ ...field, isCounted: false }));
  return own.length > 0 ? own : counted;
}

function motorsIn(trackers: Trackers): MotorSource[] {
  const { byRole } = trackers.levels;
  const sides = SIDES.map((side) => speedsOn(side, trackers));
  // One wanted speed, and nothing that steers, is each wheel's setpoint.
  const isSteered =
    byRole.turnCommand !== undefined || trackers.record.sensedDps.count > 0 || trackers.wheels.odometry?.hasTurn;
  const shared = isSteered ? undefined : fieldsOf(byRole.speedCommand)[0];
  return SIDES.flatMap((side, which) => {
    const [setpoints, powers] = [fieldsOf(byRole[`${side}Setpoint`]), fieldsOf(byRole[`${side}Power`])];
    return sides[which]!.map((speed, at) => ({
      side: sides[1 - which]!.length > 0 ? side : undefined,
      speed,
      setpoint: setpoints[at] ?? setpoints[0] ?? shared,
      power: powers[at] ?? powers[0],
    }));
  });
}

/** In its field's own unit. Wheels give metres, where their size is known. */
function speedOf({ speed, wheels }: Robot, trackers: Trackers, { forwardSpeed }: Bindings): BodySource | undefined {
  const intervalS = (speed ? trackers.wheels.odometry?.wayTrack.holdS : wheels?.intervalS) ?? 0;
  const { scale } = trackers.wheels;
  if (speed && forwardSpeed) {
    const { wheelUnit, topSpeed = 1 } = forwardSpeed;
    return { signal: speed, intervalS, scale: wheelUnit.of === 'length' ? 1 / wheelUnit.size : topSpeed };
  }
  const hasOwnSpeeds = wheels?.speeds && trackers.levels.byRole.leftSpeed?.glitches.counts.wrap === 0;
  if (hasOwnSpeeds)
    return { signal: wheels.speeds!.left.mixed(1 / 2, wheels.speeds!.right, 1 / 2), intervalS: 0, scale: 1 };
  return (
    wheels?.forward && { signal: wheels.forward, intervalS, scale: scale.isTravelKnown ? 1 : 1 / scale.metresPerValue }
  );
}

function turnOf({ gyro, wheels }: Robot, command: Level | undefined): BodySource | undefined {
  const byGyro = gyro.record.sensedDps.count > 0 && gyro.unscaledUnit === undefined;
  const signal = byGyro ? gyro.rate : wheels?.isTurnKnown ? wheels.turn : undefined;
  const degPerUnit =
    degreesPer(command?.binding.unit ?? '') ?? ((command?.peak ?? 0) > MAX_RAD_PER_S ? 1 : DEGREES_PER_RADIAN);
  return (
    signal && { signal, intervalS: byGyro ? gyro.record.last.intervalS : wheels!.intervalS, scale: 1 / degPerUnit }
  );
}

export function setpointsIn({ levels }: Trackers): Logged[] {
  return SIDES.flatMap((side) => fieldsOf(levels.byRole[`${side}Setpoint`]).slice(0, 1));
}

export function driveSourcesOf(robot: Robot, trackers: Trackers, bindings: Bindings): DriveSources {
  const { levels, clock, seamsS } = trackers;
  const { byRole } = levels;
  return {
    motors: motorsIn(trackers),
    commands: { speed: fieldsOf(byRole.speedCommand)[0], turn: fieldsOf(byRole.turnCommand)[0] },
    setpoints: setpointsIn(trackers),
    body: { speed: speedOf(robot, trackers, bindings), turn: turnOf(robot, byRole.turnCommand) },
    hasPower: SIDES.some((side) => byRole[`${side}Power`]?.track.hasBegun),
    battery: fieldsOf(byRole.battery)[0],
    seamsS,
    fromS: -Infinity,
    keptSpans: clock.keptSpans,
    isTimed: clock.givesRates && clock.timeS > 0,
  };
}
