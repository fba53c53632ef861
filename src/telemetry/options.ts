import type { AnalogSensor, Wheels } from '../gyro/sensor.js';
import type { SourceInfo } from '../link/stream.js';
import type { ProfileChoice } from '../protocol/detection/detector.js';
import type { Role, RoleName } from '../roles/role.js';

/** Roles given in the settings or by flags. They beat the profile's. */
export interface RoleOverrides {
  readonly fields: Partial<Record<RoleName, Role>>;
  readonly rateScale?: number;
  readonly angleWrap?: number;
  readonly hz?: number;
  readonly counterclockwise?: boolean;
}

export interface GyroOptions {
  readonly sensor: AnalogSensor;
  readonly deadband: { readonly value: number; readonly unit: 'counts' | 'volts' | 'dps' };
  readonly bias?: number;
  /** Thousandths. */
  readonly factor: number;
}

export interface MonitorOptions {
  readonly source: SourceInfo;
  readonly profiles: ProfileChoice;
  /** The `[Roles]` settings to start with, as they are written. */
  readonly roles: Readonly<Partial<Record<string, string>>>;
  readonly gyro: GyroOptions;
  /** As far as they are stated. */
  readonly wheels: Partial<Wheels>;
  /** The share by which the wheels' turn may be off. */
  readonly slipShare: number;
}
