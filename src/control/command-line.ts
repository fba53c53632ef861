import { suggest } from '../config/suggest.js';
import { UsageError } from '../errors.js';
import { fromHex, unescapeText } from '../protocol/bytes.js';
import { type ArgumentValues, parseArguments } from '../protocol/commands/commands.js';
import type { CommandSpec, Profile } from '../protocol/profile.js';

export type Request = { readonly command: CommandSpec; readonly values: ArgumentValues } | { readonly raw: Uint8Array };

export const RAW_VERBS = ['hex', 'text'];

/** `COMMAND [ARG...]`, `hex 10 2a` or `text hello\n`. Raw data needs its verb, so that a typo never goes out. */
export function parseRequest(line: string, profile: Profile | undefined): Request {
  const [, word = '', rest = ''] = /^\s*(\S*) ?(.*)$/s.exec(line) ?? [];
  const name = word.toLowerCase();
  const command = profile?.commands.find((candidate) => candidate.name === name);
  if (command) return { command, values: parseArguments(command, rest.split(/\s+/).filter(Boolean)) };
  if (RAW_VERBS.includes(name)) {
    const raw = name === 'hex' ? fromHex(rest) : Uint8Array.from(unescapeText(rest));
    if (raw?.length) return { raw };
    throw new UsageError(
      name === 'hex'
        ? 'hex needs whole bytes, as in: hex 17 2a 41 ff ff'
        : 'text needs something to send, as in: text hello\\n',
    );
  }
  if (fromHex(line)?.length) throw new UsageError(`To send raw bytes, type: hex ${line.trim()}`);
  if (!profile)
    throw new UsageError('The protocol is not known yet. Try again in a moment, or name it with --profile.');
  const names = [...profile.commands.map((each) => each.name), ...RAW_VERBS];
  throw new UsageError(`Profile ${profile.name} has no command "${word}". ${suggest(word, names)}`);
}
