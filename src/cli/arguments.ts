import { createRequire } from 'node:module';
import type { Argv } from 'yargs';
import { flagOf, SETTING_NAMES } from '../config/settings-schema.js';
import { didYouMean } from '../config/suggest.js';
import { VERSION } from '../config/version.js';
import { UsageError } from '../errors.js';
import type { Flags } from './flags.js';
import { writeOut } from './output.js';
import { SUBCOMMAND_NAMES } from './subcommand-names.js';
import { SUBCOMMANDS, type Subcommand } from './subcommands.js';

export interface Call {
  readonly subcommand: Subcommand;
  readonly flags: Flags;
}

/** yargs loses a lone dash among positional arguments. */
const DASH = '\0dash';
const LISTS = ['arguments', 'others'];

function hintFor(message: string, words: readonly string[]): string {
  const unknown = /^Unknown arguments?: ([^,]+)/.exec(message)?.[1];
  const flags = [...SETTING_NAMES.map(flagOf), 'config', 'record'].map((flag) => `--${flag}`);
  const isFlag = words.some((word) => word.split('=')[0] === `--${unknown}`);
  const hint = isFlag
    ? didYouMean(`--${unknown}`, flags)
    : SUBCOMMAND_NAMES.some((name) => name === words[0])
      ? undefined
      : didYouMean(words[0] ?? '', SUBCOMMAND_NAMES);
  return unknown && hint ? hint : 'See "botscope --help".';
}

/** Undefined if yargs has dealt with it, as with --help. */
export function parseArguments(words: readonly string[]): Call | undefined {
  // Its CommonJS build is one file, which loads sooner, and it alone wraps help at word ends.
  const yargs = createRequire(import.meta.url)('yargs/yargs') as (words: string[]) => Argv;
  const given = words.map((word) => (word === '-' ? DASH : word));
  let chosen: Subcommand | undefined;
  const parser = yargs(given)
    .scriptName('botscope')
    .locale('en')
    .version(VERSION)
    .alias('help', 'h')
    .strict()
    .exitProcess(false)
    .wrap(Math.min(110, process.stdout.columns || 100))
    .parserConfiguration({ 'parse-positional-numbers': false, 'camel-case-expansion': false, 'dot-notation': false })
    .fail((message, error) => {
      throw message ? new UsageError(`${message.replace(/\.?$/, '.')} ${hintFor(message, words)}`) : error;
    });
  for (const subcommand of Object.values(SUBCOMMANDS)) {
    parser.command(subcommand.usage, subcommand.describe, subcommand.build, () => {
      chosen = subcommand;
    });
  }
  // With a callback, yargs hands over its help in place of printing it.
  const parsed = parser.parseSync(given, {}, (_error, _parsed, output) => {
    if (output) writeOut(`${output}\n`);
  });
  const flags = Object.entries(parsed).map(([name, parsedValue]) => {
    const values = [parsedValue].flat().map((value) => (value === DASH ? '-' : value));
    // Of a repeated flag the last counts, so that an alias can be overruled.
    return [name, LISTS.includes(name) ? values.filter((value) => value !== undefined) : values.at(-1)];
  });
  return chosen && { subcommand: chosen, flags: Object.fromEntries(flags) };
}
