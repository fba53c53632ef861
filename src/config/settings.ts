import { type Entry, parseEntry } from './ini-file.js';
import { keyOf, SETTING_NAMES, type SettingName, type SettingValues, specOf } from './settings-schema.js';

/** Settings from one place, still as text. */
export type Layer = ReadonlyMap<SettingName, Entry>;

export interface Settings extends SettingValues {
  /** What was given, and where. */
  readonly given: Layer;
}

const LINE_PARTS: readonly SettingName[] = ['dataBits', 'parity', 'stopBits'];

/** Later layers win. Every value is validated, even one that is overruled. */
export function mergeSettings(layers: readonly Layer[]): Settings {
  const given = new Map<SettingName, Entry>();
  for (const layer of layers) {
    if (layer.has('line')) for (const part of LINE_PARTS) given.delete(part);
    if (layer.has('model')) given.delete('sensitivity');
    for (const [name, entry] of layer) {
      parseEntry(entry, specOf(name).parse);
      given.set(name, entry);
    }
  }
  const values = SETTING_NAMES.map((name) => {
    const text = given.get(name)?.value ?? specOf(name).fallback;
    return [name, text === undefined ? undefined : specOf(name).parse(text)];
  });
  return { ...(Object.fromEntries(values) as SettingValues), given };
}

export function layerOf(values: Partial<Record<string, string>>, placeOf: (name: SettingName) => string): Layer {
  return new Map(
    SETTING_NAMES.flatMap((name) => {
      const value = values[name];
      return value === undefined ? [] : [[name, { key: keyOf(name), value, place: placeOf(name) }] as const];
    }),
  );
}

export function onlyOf(layer: Layer | undefined, isWanted: (name: SettingName) => boolean): Layer {
  return new Map([...(layer ?? [])].filter(([name]) => isWanted(name)));
}
