import { labelOf } from '../protocol/catalog.js';
import type { Binding } from '../roles/binding.js';
import type { Monitor } from '../telemetry/monitor.js';
import type { GyroSetup } from './examination.js';

/** What the checks need to know of the roles and the settings. */
export function gyroSetupOf({ gyro, wheels, roles, wheelStream, audience }: Monitor): GyroSetup {
  const { statedWheels } = wheelStream.roles;
  const { rateX, rateY, leftEncoder, rightEncoder } = roles.bindings;
  const nameOf = (binding: Binding | undefined): string => (binding ? labelOf(binding.channel) : '');
  const isCountKnown = statedWheels.diameterMm !== undefined && statedWheels.countsPerTurn !== undefined;
  return {
    audience,
    rateName: nameOf(gyro.source),
    otherAxisNames: [rateX, rateY].map(nameOf),
    encoderNames: [leftEncoder, rightEncoder].map((side) => (side && side.scale < 0 ? '-' : '') + nameOf(side)),
    unscaledUnit: gyro.unscaledUnit,
    dpsPerUnit: gyro.dpsPerUnit,
    isAnalog: gyro.isAnalog,
    statedSense: roles.statedSense,
    isTravelKnown: isCountKnown || (wheels.left.isLength && wheels.right.isLength),
    isTrackKnown: statedWheels.trackWidthMm !== undefined,
    trackWidthMm: wheels.geometry.trackWidthMm,
    slipShare: wheelStream.options.slipShare,
  };
}
