import { parseRequest } from '../../control/command-line.js';
import type { Session } from '../../control/session.js';
import { usageOf } from '../../protocol/commands/commands.js';
import type { Messages } from '../messages.js';
import type { PromptOptions } from '../prompt.js';

/** The console's own commands, by their usage. Each takes the rest of its line. */
export type OwnCommands = Readonly<Record<string, (rest: string) => void | Promise<void>>>;

const firstWord = (text: string): string => text.trim().split(/\s/)[0]!;

/** The `:` line of a live run. */
export class CommandPrompt {
  readonly #session: Session;
  readonly #messages: Messages;
  readonly #own: OwnCommands;
  readonly #typed: string[] = [];

  constructor(session: Session, messages: Messages, own: OwnCommands) {
    this.#session = session;
    this.#messages = messages;
    this.#own = own;
  }

  prompt(): PromptOptions {
    const commands = this.#session.monitor.detector.commandProfile?.commands ?? [];
    const usages = [...commands.map(usageOf), 'hex BYTES', 'text STRING', ...Object.keys(this.#own)];
    return {
      sign: ':',
      isGuarded: true,
      history: this.#typed,
      words: usages.map(firstWord),
      help: (text) => usages.filter((usage) => usage.startsWith(firstWord(text))).join('  '),
      submit: (text) => text.trim() !== '' && this.#messages.attempt(() => this.#run(text)),
    };
  }

  /** The profile's commands come first, so that the console's own words never hide one. */
  async #run(line: string): Promise<void> {
    const { commander, gyro, monitor } = this.#session;
    const [word = '', ...rest] = line.trim().split(/\s+/);
    const own = Object.entries(this.#own).find(([usage]) => firstWord(usage) === word);
    if (own && !commander.find(word)) return own[1](rest.join(' '));
    const request = parseRequest(line, monitor.detector.commandProfile);
    if ('raw' in request) commander.sendRaw(request.raw);
    else await gyro.obey(request.command, request.values);
  }
}
