import { parseRequest, RAW_VERBS } from '../../control/command-line.js';
import type { Port } from '../../control/port.js';
import type { Session } from '../../control/session.js';
import { usageOf } from '../../protocol/commands/commands.js';
import type { Messages } from '../messages.js';
import type { PromptOptions } from '../prompt.js';
import type { LiveRun, ReadAgain } from '../view-state.js';
import { afterDefinition, DEFINITION_USAGE, isDefinition } from './definitions.js';
import type { ChoosePort } from './port-choice.js';
import { portsThat } from './port-choice.js';

/** The console's own commands, by their usage. Each takes the rest of its line, and the port if one was named. */
export type OwnCommands = Readonly<Record<string, (rest: string, port?: Port) => void | Promise<void>>>;

const firstWord = (text: string): string => text.trim().split(/\s/)[0]!;

/** The `:` line of a live run. */
export class CommandPrompt {
  readonly #session: Session;
  readonly #messages: Messages;
  readonly #own: OwnCommands;
  readonly #choosePort: ChoosePort;
  readonly #typed: string[] = [];

  readonly #readAgain: ReadAgain | undefined;

  constructor({ session, readAgain }: LiveRun, messages: Messages, own: OwnCommands, choosePort: ChoosePort) {
    this.#choosePort = choosePort;
    this.#session = session;
    this.#readAgain = readAgain;
    this.#messages = messages;
    this.#own = own;
  }

  prompt(): PromptOptions {
    const { streams } = this.#session.monitor;
    const commands = streams.flatMap(({ detector }) => detector.commandProfile?.commands ?? []);
    const prefixes = streams.length > 1 ? streams.map(({ name }) => `${name} COMMAND`) : [];
    const usages = [
      ...new Set(commands.map(usageOf)),
      'hex BYTES',
      'text STRING',
      ...Object.keys(this.#own),
      ...prefixes,
    ];
    return {
      sign: ':',
      isGuarded: true,
      history: this.#typed,
      words: usages.map(firstWord),
      help: (text) =>
        [...usages.filter((usage) => usage.startsWith(firstWord(text))), ...(text ? [] : [DEFINITION_USAGE])].join(
          '  ',
        ),
      submit: (text) => text.trim() !== '' && this.#messages.attempt(() => this.#run(text)),
    };
  }

  async #define(line: string): Promise<void> {
    const { settings, news } = afterDefinition(this.#session.monitor, line);
    if (this.#readAgain) return this.#readAgain(settings, news);
    this.#session.emit({ type: 'roles', settings });
    this.#messages.say(news, 'good');
  }

  /** The profile's commands come first, so that the console's own words never hide one. */
  async #run(line: string, named?: Port): Promise<void> {
    const session = this.#session;
    const [, word = '', rest = ''] = /^\s*(\S*)\s*(.*)$/s.exec(line)!;
    const owners = session.portsWith(({ name }) => name === word.toLowerCase());
    const isCommand = named ? named.commander.find(word) !== undefined : owners.length > 0;
    const port =
      named || isCommand
        ? undefined
        : session.ports.find(({ stream }) => stream.name.toLowerCase() === word.toLowerCase());
    if (port && rest) return this.#run(rest, port);
    const own = Object.entries(this.#own).find(([usage]) => firstWord(usage) === word);
    if (own && !isCommand) return own[1](rest.trim().split(/\s+/).join(' '), named);
    const isRaw = RAW_VERBS.includes(word.toLowerCase());
    if (!isCommand && !isRaw && isDefinition(line)) return this.#define(line);
    const ports = named ? [named] : isCommand ? owners : portsThat(session, ({ readOnly }) => isRaw && !readOnly);
    this.#choosePort(word, ports, (chosen) => {
      const request = parseRequest(line, chosen.stream.detector.commandProfile);
      return 'raw' in request
        ? chosen.commander.sendRaw(request.raw)
        : session.obey(chosen, request.command, request.values);
    });
  }
}
