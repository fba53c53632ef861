import { setTimeout as delay } from 'node:timers/promises';
import { verdictFigures } from '../../control/calibration/verdict.js';
import type { Outcome } from '../../control/commander.js';
import type { Port } from '../../control/port.js';
import type { Session } from '../../control/session.js';
import { Failure, sentences } from '../../errors.js';
import type { CommandSpec } from '../../protocol/profile.js';
import { noGyroSentence } from '../../telemetry/advice.js';
import type { History } from '../../telemetry/past/history.js';
import type { Stream } from '../../telemetry/stream.js';
import { unseenFieldWarning } from '../list/row-filter.js';
import type { Messages, Tone } from '../messages.js';
import { Question } from '../overlays/question.js';
import type { PromptOptions } from '../prompt.js';
import type { Key } from '../terminal/keyboard.js';
import type { KeyHint, LiveRun } from '../view-state.js';
import type { OwnCommands } from './command-prompt.js';
import { CommandPrompt } from './command-prompt.js';
import type { Controls, ScreenAccess } from './controls.js';
import { GyroControls } from './gyro-controls.js';
import { PortControls } from './port-controls.js';
import { SetupControls } from './setup-controls.js';
import { Trigger } from './trigger.js';

const GUIDED_S = 5;
/** The first packet of a device that does send its gyro may be of another kind. */
const MIN_UNASKED_PACKETS = 2;
/** A robot that does not answer must not keep the user waiting. */
const LEAVE_WAIT_MS = 2000;
const TONES: Readonly<Record<Outcome['state'], Tone>> = {
  pending: 'plain',
  done: 'good',
  sent: 'plain',
  refused: 'bad',
  unanswered: 'bad',
  blocked: 'bad',
};

/** The keys that act on a live robot and its links. */
export class LiveControls implements Controls {
  readonly #live: LiveRun;
  readonly #session: Session;
  readonly #history: History;
  readonly #messages: Messages;
  readonly #screen: ScreenAccess;
  readonly #gyro: GyroControls;
  readonly #setup: SetupControls;
  readonly #ports: PortControls;
  readonly #trigger: Trigger;
  readonly #commandLine: CommandPrompt;

  constructor(live: LiveRun, history: History, messages: Messages, screen: ScreenAccess) {
    this.#live = live;
    this.#session = live.session;
    this.#history = history;
    this.#messages = messages;
    this.#screen = screen;
    this.#gyro = new GyroControls(live.session, messages, screen.open, (factor) => this.#setup.saveScaleFactor(factor));
    this.#setup = new SetupControls(live, messages, screen.open, async () => {
      await this.#ports.learnMore();
      return history.now();
    });
    this.#ports = new PortControls(live, history, messages, screen);
    this.#trigger = new Trigger(live.session, {
      history,
      list: screen.list,
      fired(text) {
        screen.ring();
        messages.say(text, 'warning');
      },
    });
    this.#commandLine = new CommandPrompt(live, messages, this.#ownCommands(), this.#ports.choose);
    live.recording.whenFailed(messages.changed);
    live.session.listen({
      outcome: ({ message, state }, { stream }) => {
        if (state === 'done' || state === 'sent') this.#gyro.acknowledge(message);
        messages.say(stream.about(message), TONES[state]);
      },
      changed: () => messages.changed(),
    });
  }

  started(): void {
    this.#ports.resume.show();
  }

  key({ name, mayBePasted }: Key): boolean {
    const { resume } = this.#ports;
    if (name === 'escape') resume.dismiss();
    const actions: Readonly<Record<string, () => unknown>> = {
      b: () => this.#gyro.startBias(),
      s: () => this.#gyro.stopBias(),
      r: () => this.#gyro.resetAngle(),
      c: () => this.#gyro.guideBias(GUIDED_S),
      f: () => this.#gyro.guideScale(),
      w: () => this.#toggleRecording(),
      m: () => this.#mark(''),
      d: () => this.#ports.releaseOrRetake(() => this.leave()),
    };
    // A profile may have taken these keys for its commands.
    const yielding: Readonly<Record<string, () => unknown>> = {
      g: () => this.#chooseFields(),
      i: () => this.#ports.startLineMode(),
      l: () => this.#ports.learn(),
      p: () => this.#ports.togglePolling(),
      ...(resume.text ? { o: () => resume.accept() } : {}),
    };
    const hasKey = ({ key }: CommandSpec): boolean => key === name;
    const commandOf = ({ stream }: Port): CommandSpec | undefined =>
      stream.detector.commandProfile?.commands.find(hasKey);
    const owners = this.#session.portsWith(hasKey);
    const own = actions[name];
    const send = (port: Port): unknown =>
      this.#askIfLasting(commandOf(port), () => this.#session.obey(port, commandOf(port)!));
    const action = own
      ? () => this.#askIfLasting(commandOf(this.#session.main), own)
      : owners.length > 0
        ? () => this.#ports.choose(commandOf(owners[0]!)!.name, owners, send)
        : yielding[name];
    if (action && mayBePasted)
      this.#messages.say(`"${name}" came together with other keys, like pasted text, so it was ignored.`, 'warning');
    else if (action) this.#messages.attempt(action);
    return action !== undefined;
  }

  hints(): KeyHint[] {
    const { main, gyro, monitor } = this.#session;
    const { waitingHint, canTypeLines } = this.#ports;
    if (waitingHint) return [waitingHint];
    const canCalibrate =
      gyro.side === 'robot'
        ? !main.readOnly && main.link.source.kind !== 'file'
        : monitor.gyro.sampleCount > 0 && !monitor.standIn;
    const gyroKeys: KeyHint[] = [
      ['c', 'calibrate'],
      ['b s', 'start, stop bias'],
      ['r', 'reset'],
    ];
    const others: KeyHint[] = [
      ['space', 'pause'],
      ['/', 'filter'],
      [':', 'command'],
      ['i', 'type a line'],
      ['v', 'latest'],
      ['u', 'units'],
      ['w', 'record'],
      ['m', 'mark'],
    ];
    const fields: KeyHint = ['g', 'fields'];
    const isUnsure =
      monitor.assumptions.length > 0 ||
      (monitor.total('packetCount') > 0 && (!monitor.gyro.source || monitor.standIn !== undefined));
    const usable = others.filter(([key]) => key !== 'i' || canTypeLines);
    const hints = canCalibrate ? [...gyroKeys, ...usable] : usable;
    return [...this.#ports.hints(), ...(isUnsure ? [fields, ...hints] : [...hints, fields])];
  }

  prompt(): PromptOptions {
    return this.#commandLine.prompt();
  }

  problems(): (string | undefined)[] {
    const { ports, monitor } = this.#session;
    const { profile, health } = monitor.main;
    const isUnasked = profile?.start && health.packetCount >= MIN_UNASKED_PACKETS && Number.isNaN(monitor.gyro.lastS);
    return [
      this.#live.recording.recorder?.problem,
      ...ports.map(({ rival }) => rival),
      this.#gyro.problem,
      isUnasked ? noGyroSentence(monitor) : undefined,
      ...this.#ports.problems(),
    ];
  }

  offer(stream: Stream): string | undefined {
    return this.#ports.offer(stream);
  }

  listNote(): string | undefined {
    const { filterText, matchCount } = this.#trigger;
    return filterText ? `when ${filterText}: ${matchCount}` : undefined;
  }

  progress(): string | undefined {
    return this.#gyro.progress;
  }

  async leave(): Promise<string | undefined> {
    const { gyro } = this.#session;
    const ending = await Promise.race([gyro.leave(), delay(LEAVE_WAIT_MS)]);
    if (!ending || ending.problem) return gyro.warning ?? ending?.problem;
    const { verdict, isKept } = ending;
    return (
      verdict &&
      sentences(
        'The calibration was stopped.',
        isKept ? `The robot uses the new bias. ${verdictFigures(verdict)[0] ?? ''}` : `Rejected: ${verdict.reason}.`,
        ...verdict.warnings,
      )
    );
  }

  #ownCommands(): OwnCommands {
    return {
      'mark LABEL': (label) => this.#mark(label),
      'calibrate SECONDS': (text) => {
        const seconds = Number(text || GUIDED_S);
        if (!(seconds >= 0.1 && seconds <= 3600)) throw new Failure('calibrate takes a time from 0.1 to 3600 seconds.');
        this.#gyro.guideBias(seconds);
      },
      'baud N|auto': (text, named) =>
        this.#ports.on(
          'Baud rate',
          named,
          ({ link }) => link.source.speed,
          (port) => this.#setup.setBaud(text, port),
        ),
      roles: () => this.#chooseFields(),
      'sender ADDRESS|auto': (text) => this.#setup.chooseSender(text),
      'save [FILE]': (path) => this.#setup.save(path || undefined),
      'when FILTER': (text) => {
        this.#trigger.set(text);
        const warning = unseenFieldWarning(text, this.#session.monitor);
        const news = this.#trigger.filterText ? `Waiting for a row that matches ${text}.` : 'The trigger is off.';
        this.#messages.say([news, warning].filter(Boolean).join(' '), warning ? 'warning' : 'plain');
      },
      learn: (_, named) => this.#ports.learn(named),
      poll: (_, named) => this.#ports.togglePolling(named),
      line: (_, named) => this.#ports.startLineMode(named),
      'ending lf|crlf|cr|none': (text, named) => this.#ports.setLineEnding(text, named),
      resume: () => this.#ports.resume.accept(),
      clear: () => this.#screen.list().clear(),
    };
  }

  #askIfLasting(command: CommandSpec | undefined, obey: () => unknown): unknown {
    if (!command?.lasting) return obey();
    const answer = { key: 'y', text: 'Send it', act: () => this.#messages.attempt(obey) };
    return this.#screen.open(new Question(command.name, command.lasting, [answer]));
  }

  #chooseFields(): void {
    this.#screen.showMain();
    this.#setup.chooseFields();
  }

  #mark(label: string): void {
    const text =
      label ||
      `marker ${1 + this.#session.events.filter(({ event }) => event.type === 'marker' && /^marker \d+$/.test(event.label)).length}`;
    this.#session.emit({ type: 'marker', label: text });
    this.#messages.say(
      `Dropped ${label ? `marker "${label}"` : text}.${this.#live.recording.recorder || this.#live.isKept() ? '' : ' Press w to record it, with the scrollback.'}`,
    );
  }

  #toggleRecording(): void {
    const stopped = this.#live.recording.stop();
    if (stopped && !stopped.problem) {
      this.#messages.say(`Recorded to ${stopped.path}.`, 'good');
      return;
    }
    const path = this.#live.newRecordingPath();
    this.#live.recording.start(path, false, this.#history.now());
    this.#messages.say(`Recording to ${path}, with the scrollback. w stops.`, 'good');
  }
}
