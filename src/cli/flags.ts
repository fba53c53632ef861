import type { Argv, Options } from 'yargs';
import { flagOf, SETTING_NAMES, type SettingName, specOf } from '../config/settings-schema.js';

/** Parsed flags, by their names on the command line. */
export type Flags = Readonly<Record<string, unknown>>;

export function textFlag(flags: Flags, name: string): string | undefined {
  return flags[name] === undefined ? undefined : String(flags[name]);
}

/** For an argument that the parser has already demanded. */
export function requiredFlag(flags: Flags, name: string): string {
  return String(flags[name]);
}

type Section = ReturnType<typeof specOf>['section'];

export const DECODING: readonly Section[] = ['Protocol', 'Roles', 'Gyro', 'Wheels'];
export const LIVE: readonly Section[] = ['Link', ...DECODING, 'Record'];
export const EVERY_SECTION: readonly Section[] = [...LIVE, 'Screen'];

function optionOf(name: SettingName): Options {
  const { section, help, fallback, isSwitch } = specOf(name);
  const describe = fallback && !isSwitch ? `${help} (default ${fallback})` : help;
  return isSwitch
    ? { type: 'boolean', group: `${section}:`, describe }
    : { type: 'string', requiresArg: true, group: `${section}:`, describe };
}

export const OVERWRITE: Options = { type: 'boolean', describe: 'Replace the output file if it exists' };

/** Every command accepts every setting, so that one alias serves them all; its help shows those that matter to it. */
export function withSettings(parser: Argv, sections: readonly Section[]): Argv {
  parser.option('config', { type: 'string', requiresArg: true, describe: 'The settings file to use' });
  for (const name of SETTING_NAMES) {
    parser.option(flagOf(name), { ...optionOf(name), hidden: !sections.includes(specOf(name).section) });
  }
  if (!sections.includes('Record')) return parser;
  return parser
    .option('take', {
      type: 'boolean',
      group: 'Link:',
      describe: 'Open the port even if another program is reading it',
    })
    .option('record', {
      type: 'string',
      requiresArg: true,
      group: 'Record:',
      describe: 'Record the run to this .mcap file',
    })
    .option('overwrite', { ...OVERWRITE, group: 'Record:' });
}
