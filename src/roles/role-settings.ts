import { layerOf, mergeSettings, type Settings } from '../config/settings.js';
import type { SettingTexts } from '../config/settings-edit.js';
import { SETTING_NAMES, specOf } from '../config/settings-schema.js';
import type { RoleOverrides } from '../telemetry/options.js';

/** The `[Roles]` settings, as they are written. */
export type RoleSettings = SettingTexts;

export const ROLE_SETTING_NAMES = SETTING_NAMES.filter((name) => specOf(name).section === 'Roles');

export function roleSettingsIn({ given }: Settings): RoleSettings {
  return Object.fromEntries(
    ROLE_SETTING_NAMES.flatMap((name) => (given.has(name) ? [[name, given.get(name)!.value]] : [])),
  );
}

/** Throws a UsageError for a value that is not valid. */
export function parseRoleSettings(settings: RoleSettings): RoleOverrides {
  const values = mergeSettings([layerOf(settings, () => 'the roles')]);
  const { rate, rateScale, raw, angle, angleWrap, time, hz, encoders, rotation, temperature } = values;
  const [rateX, rateY] = values.otherAxes ?? [];
  const [accelerationX, accelerationY, accelerationZ] = values.acceleration ?? [];
  return {
    fields: {
      ...{ rate, rawGyro: raw, angle, time, leftEncoder: encoders?.left, rightEncoder: encoders?.right },
      ...{ rateX, rateY, accelerationX, accelerationY, accelerationZ, temperature },
    },
    rateScale,
    angleWrap,
    hz,
    counterclockwise: rotation,
  };
}
