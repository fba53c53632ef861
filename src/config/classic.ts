import { type Entry, parseEntry, type Section } from './ini-file.js';
import { PARITIES, type SettingName } from './settings-schema.js';
import { lookUp } from './values.js';

export const CLASSIC_SECTION = 'comportreader';

/** The classic keys hold Win32 codes. Each stands for the value at that place in this list. */
const CODES: Readonly<Partial<Record<SettingName, readonly string[]>>> = {
  parity: PARITIES,
  stopBits: ['1', '1.5', '2'],
};

const CLASSIC_KEYS: readonly { key: string; name: SettingName; fallback: string; allowed?: string }[] = [
  { key: 'ComPort', name: 'port', fallback: 'COM1:' },
  { key: 'BaudRate', name: 'baud', fallback: '9600' },
  { key: 'Parity', name: 'parity', fallback: '0', allowed: '0 (none), 1 (odd), 2 (even), 3 (mark), 4 (space)' },
  { key: 'StopBit', name: 'stopBits', fallback: '0', allowed: '0 (one), 1 (one and a half), 2 (two)' },
  { key: 'ByteSize', name: 'dataBits', fallback: '8' },
];

export function classicCode(name: SettingName, value: string): string {
  return String(CODES[name]?.indexOf(value.toLowerCase()) ?? value);
}

export const CLASSIC_KEY_NAMES: readonly string[] = CLASSIC_KEYS.map(({ key }) => key);

/** The settings of a [ComPortReader] section, with the classic reader's defaults and its DTR and RTS held off. */
export function classicSettings(section: Section): Map<SettingName, Entry> {
  const byDefault = (key: string, value: string): Entry => ({
    key,
    value,
    place: `${section.place} (classic default)`,
  });
  const layer = new Map<SettingName, Entry>([
    ['dtr', byDefault('Dtr', 'off')],
    ['rts', byDefault('Rts', 'off')],
  ]);
  for (const { key, name, fallback, allowed } of CLASSIC_KEYS) {
    const entry = section.find(key) ?? byDefault(key, fallback);
    const translate = lookUp<string>(Object.fromEntries(CODES[name]?.entries() ?? []), allowed);
    layer.set(name, allowed ? { ...entry, value: parseEntry(entry, translate) } : entry);
  }
  return layer;
}
