import { parseEntry } from '../../config/ini-file.js';
import { parseProfile } from '../../config/profile/profile-reader.js';
import { chooseProfile } from '../../config/profile-store.js';
import { type Layer, layerOf, mergeSettings, type Settings } from '../../config/settings.js';
import { findSettingsFile, readSettingsFile, type SettingsFile } from '../../config/settings-file.js';
import { flagOf, SETTING_NAMES, specOf } from '../../config/settings-schema.js';
import { suggest } from '../../config/suggest.js';
import type { Parser } from '../../config/values.js';
import { UsageError } from '../../errors.js';
import { DEFAULT_WHEELS, fullScaleCounts } from '../../gyro/sensor.js';
import type { SerialOptions } from '../../link/serial.js';
import type { SourceInfo } from '../../link/stream.js';
import type { ProfileChoice } from '../../protocol/detection/detector.js';
import { candidatesOf } from '../../protocol/detection/detector.js';
import type { RecordingHeader } from '../../recording/format.js';
import { roleSettingsIn } from '../../roles/role-settings.js';
import { Monitor } from '../../telemetry/monitor.js';
import { type Flags, textFlag } from '../flags.js';
import { say } from '../output.js';

const DEFAULT_BAUD = 19_200;

/** Settings and profile, from every place that has a say. */
export interface Configuration {
  readonly settings: Settings;
  readonly profiles: ProfileChoice;
  readonly file: SettingsFile | undefined;
}

export function flagValue<T>(flags: Flags, name: string, parser: Parser<T>): T | undefined {
  const value = textFlag(flags, name);
  return value === undefined ? undefined : parseEntry({ key: name, value, place: `--${name}` }, parser);
}

function flagLayer(flags: Flags): Layer {
  return layerOf(
    Object.fromEntries(SETTING_NAMES.map((name) => [name, textFlag(flags, flagOf(name))])),
    (name) => `--${flagOf(name)}`,
  );
}

function settingsFile(flags: Flags): SettingsFile | undefined {
  const path = textFlag(flags, 'config') ?? findSettingsFile();
  return path === undefined ? undefined : readSettingsFile(path);
}

export function configure(flags: Flags): Configuration {
  const file = settingsFile(flags);
  for (const warning of file?.warnings ?? []) say(warning);
  const given = flagLayer(flags);
  // A file's Check belongs to the profile that the file is about.
  const fileLayer = new Map(file?.layer);
  const profile = given.get('profile');
  if (profile && profile.value !== (fileLayer.get('profile')?.value ?? 'robot')) fileLayer.delete('check');
  const settings = mergeSettings([fileLayer, given]);
  return { settings, file, profiles: chooseProfile(settings.given.get('profile'), settings.given.get('check')) };
}

/** A recording stands alone: only flags, a file named with --config, and the user's screen settings count over it. */
export function configureForRecording(flags: Flags, header: RecordingHeader): Configuration {
  const file = settingsFile(flags);
  const isNamed = textFlag(flags, 'config') !== undefined;
  const fileLayer = new Map([...(file?.layer ?? [])].filter(([name]) => isNamed || specOf(name).section === 'Screen'));
  const given = flagLayer(flags);
  const own = new Map([...fileLayer, ...given]);
  const recorded = new Map(layerOf(header.settings, () => 'the recording'));
  if (own.has('profile')) recorded.delete('check');
  const settings = mergeSettings([recorded, fileLayer, given]);
  const check = settings.given.get('check');
  const fresh = chooseProfile(own.get('profile'), header.profile && !own.has('profile') ? undefined : check);
  if (own.has('profile') || (!header.profile && (check || header.candidates.length === 0)))
    return { settings, file, profiles: Object.assign(fresh, { isOverruling: fresh.named !== undefined }) };
  const profiles = {
    named: header.profile && parseProfile(header.profile.source, header.profile.name, check),
    shipped: header.profile ? fresh.shipped : header.candidates.map(({ source, name }) => parseProfile(source, name)),
  };
  return { settings, file, profiles };
}

export function serialOptions({ settings, profiles }: Configuration): SerialOptions {
  const { named } = profiles;
  // Whoever asks for raw bytes expects none that make sense.
  const findsBaud =
    settings.baud === 'auto' || ((settings.baud ?? named?.baud) === undefined && named?.framing !== 'raw');
  return {
    baud: (settings.baud === 'auto' ? undefined : settings.baud) ?? named?.baud ?? DEFAULT_BAUD,
    findsBaud,
    dataBits: settings.dataBits ?? settings.line.dataBits,
    parity: settings.parity ?? settings.line.parity,
    stopBits: settings.stopBits ?? settings.line.stopBits,
    flowControl: settings.flowControl,
    dtr: settings.dtr,
    rts: settings.rts,
    keepLines: settings.keepLines,
  };
}

/** Tyres and floors put a real robot's turn off by some percent. The simulated robot's wheels are as stated. */
const SLIP_PERCENT = 10;
const SIMULATED_SLIP_PERCENT = 1.5;

export function createMonitor({ settings, profiles }: Configuration, source: SourceInfo): Monitor {
  const { sensitivity } = settings;
  const sensor = {
    model:
      sensitivity === undefined ? settings.model : { name: `${sensitivity} mV per °/s`, millivoltsPerDps: sensitivity },
    fullScaleCounts: settings.adcRange ?? fullScaleCounts(settings.adcBits, settings.oversampling),
    fullScaleVolts: settings.adcVolts,
  };
  const simulated = source.simulated ? DEFAULT_WHEELS : undefined;
  const monitor = new Monitor({
    source,
    profiles,
    roles: roleSettingsIn(settings),
    gyro: { sensor, deadband: settings.deadband, bias: settings.bias, factor: settings.scaleFactor },
    wheels: {
      diameterMm: settings.wheelDiameter ?? simulated?.diameterMm,
      countsPerTurn: settings.countsPerTurn ?? simulated?.countsPerTurn,
      trackWidthMm: settings.trackWidth ?? simulated?.trackWidthMm,
    },
    slipShare: (settings.slip ?? (simulated ? SIMULATED_SLIP_PERCENT : SLIP_PERCENT)) / 100,
  });
  const { profile, robot } = monitor;
  const [missing] = robot.roles.missing;
  if (profile?.frame && missing) {
    const names = robot.catalog.channels.map((channel) => channel.name);
    throw new UsageError(`Profile ${profile.name} has no field "${missing}". ${suggest(missing, names)}`);
  }
  return monitor;
}

/** What a recording needs in order to be decoded as this run is. */
export function recordingHeader(
  { settings, profiles }: Configuration,
  info: SourceInfo,
  startMs: number,
): RecordingHeader {
  const kept = [...settings.given].filter(
    ([name]) => !['Screen', 'Record'].includes(specOf(name).section) && name !== 'profile',
  );
  const { label, capacityBytesPerS, timed, simulated } = info;
  return {
    startMs,
    source: { label, capacityBytesPerS, timed, simulated },
    settings: Object.fromEntries(kept.map(([name, entry]) => [name, entry.value])),
    profile: profiles.named && { name: profiles.named.name, source: profiles.named.source },
    candidates: profiles.named ? [] : candidatesOf(profiles),
  };
}
