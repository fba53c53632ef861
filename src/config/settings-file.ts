import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { CLASSIC_KEY_NAMES, CLASSIC_SECTION, classicSettings } from './classic.js';
import { type Entry, fail, iniText, parseIni, readIniBytes, rejectDuplicates, type Section } from './ini-file.js';
import type { Layer } from './settings.js';
import { isOfRun, keyOf, SECTIONS, SETTING_NAMES, type SettingName, settingNamed, specOf } from './settings-schema.js';
import { suggest } from './suggest.js';

export const SETTINGS_FILE_NAME = 'botscope.ini';
const CLASSIC_FILE_NAME = 'ComPortReader.ini';

export interface SettingsFile {
  readonly path: string;
  /** As they were read. */
  readonly bytes: Buffer;
  readonly layer: Layer;
  /** The `[Stream NAME]` sections, by their names in lower case. */
  readonly streams: ReadonlyMap<string, Layer>;
  readonly warnings: readonly string[];
}

function userConfigFolder(): string {
  const base =
    process.env.XDG_CONFIG_HOME || (process.platform === 'win32' && process.env.APPDATA) || join(homedir(), '.config');
  return join(base, 'botscope');
}

export function findSettingsFile(): string | undefined {
  let here: string[] = [];
  try {
    here = readdirSync('.');
  } catch {
    // A folder that cannot be listed holds no settings for us.
  }
  // Files copied from Windows come in any letter case.
  const local = [SETTINGS_FILE_NAME, CLASSIC_FILE_NAME].flatMap((name) =>
    here.filter((file) => file.toLowerCase() === name.toLowerCase()),
  );
  return [...local, join(userConfigFolder(), SETTINGS_FILE_NAME)].find((path) => existsSync(path));
}

const isOurs = (section: Section): boolean => ['', ...SECTIONS].some((name) => name.toLowerCase() === section.kind);

/** Paths in a settings file count from its folder, and may start with ~. */
export function anchored(name: SettingName, value: string, folder: string): string {
  const isPath = name === 'recordFolder' || (name === 'profile' && /[./\\]/.test(value));
  const path = value.replace(/^~(?=$|\/)/, homedir());
  return isPath && path !== '' ? (isAbsolute(path) ? path : join(folder, path)) : value;
}

export const STREAM_NAME = /^[\p{L}\p{N}_-]+$/u;
const isStream = ({ kind }: Section): boolean => kind === 'stream';

function nameOfSetting(entry: Entry): SettingName {
  return settingNamed(entry.key) ?? fail(entry, `is not a setting. ${suggest(entry.key, SETTING_NAMES.map(keyOf))}`);
}

function streamLayer(section: Section, folder: string): Layer {
  if (!STREAM_NAME.test(section.name)) fail(section, 'needs a name of letters and digits, as in [Stream imu].');
  rejectDuplicates(section.entries, nameOfSetting);
  return new Map(
    section.entries.map((entry) => {
      const name = nameOfSetting(entry);
      if (isOfRun(name)) fail(entry, `is for the whole run. Put it in [${specOf(name).section}].`);
      return [name, { ...entry, value: anchored(name, entry.value, folder) }];
    }),
  );
}

/** Keys are unique across sections, so a key counts in whichever section it stands. */
export function readSettingsFile(path: string, bytes: Buffer = readIniBytes(path)): SettingsFile {
  const text = iniText(bytes, path);
  // A classic file may be shared with other programs, whose sections and keys are not our business.
  const isClassic = /^\W*\[\s*comportreader\s*\]/im.test(text);
  const sections = parseIni(text, path, (section) => isClassic && !isOurs(section) && section.kind !== CLASSIC_SECTION);
  const classic = sections.find((section) => section.kind === CLASSIC_SECTION);
  const warnings: string[] = [];
  const stranger = sections.find((section) => !isOurs(section) && !isStream(section));
  if (stranger && !classic)
    fail(stranger, `is not a section of the settings. ${suggest(stranger.kind, [...SECTIONS, 'Stream'])}`);

  const entries = sections.filter(isOurs).flatMap((section) => section.entries);
  for (const entry of classic?.entries ?? []) {
    const first = classic?.find(entry.key) ?? entry;
    if (first !== entry)
      warnings.push(`${entry.place}: ${entry.key} is a duplicate; the one at ${first.place} counts.`);
    else if (!classic?.others(CLASSIC_KEY_NAMES).includes(entry)) continue;
    else if (settingNamed(entry.key)) entries.push(entry);
    else warnings.push(`${entry.place}: ${entry.key} is ignored. ${suggest(entry.key, CLASSIC_KEY_NAMES)}`);
  }
  const layer = classic ? classicSettings(classic) : new Map<SettingName, Entry>();
  if (entries.some((entry) => settingNamed(entry.key) === 'line')) {
    for (const part of ['dataBits', 'parity', 'stopBits'] as const) layer.delete(part);
  }
  for (const entry of entries) {
    const name = nameOfSetting(entry);
    const hidden = classic?.entries.find((other) => other !== entry && other.place === layer.get(name)?.place);
    if (hidden) warnings.push(`${entry.place}: ${entry.key} overrules ${hidden.key} at ${hidden.place}.`);
    layer.set(name, { ...entry, value: anchored(name, entry.value, dirname(path)) });
  }
  rejectDuplicates(entries, (entry) => settingNamed(entry.key) ?? entry.key);
  // In a classic file, a section of this kind with no port may be another program's.
  const own = sections.filter((section) => isStream(section) && (!classic || section.find('Port')));
  rejectDuplicates(own, ({ name }) => name);
  const streams = new Map(own.map((section) => [section.name, streamLayer(section, dirname(path))]));
  return { path, bytes, layer, streams, warnings };
}
