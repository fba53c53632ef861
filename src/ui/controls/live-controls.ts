import { setTimeout as delay } from 'node:timers/promises';
import { verdictFigures } from '../../control/calibration/verdict.js';
import type { Outcome } from '../../control/commander.js';
import { pollsOf } from '../../control/poller.js';
import type { Port } from '../../control/port.js';
import type { Session } from '../../control/session.js';
import { Failure, sentences } from '../../errors.js';
import type { Access } from '../../link/source.js';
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
import { LearnOffer } from './learn-offer.js';
import { LineMode } from './line-mode.js';
import type { ChoosePort } from './port-choice.js';
import { portChooser, portsThat } from './port-choice.js';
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

const canPoll = ({ stream, readOnly, isWatching }: Port): boolean =>
  pollsOf(stream.profile).length > 0 && !readOnly && !isWatching;

function linkProblem({ link: { state, problem }, stream }: Port): string | undefined {
  if (state === 'released')
    return stream.about('The port is released, for another program to use. Press d to retake it.');
  if (state === 'held') return stream.about(`${problem} Press d to choose what to do.`);
  return problem && stream.about(state === 'waiting' ? `${problem} Trying again.` : problem);
}

/** The keys that act on a live robot and its links. */
export class LiveControls implements Controls {
  readonly #live: LiveRun;
  readonly #session: Session;
  readonly #history: History;
  readonly #messages: Messages;
  readonly #screen: ScreenAccess;
  readonly #gyro: GyroControls;
  readonly #setup: SetupControls;
  /** These two are by stream. */
  readonly #learnOffers: LearnOffer[];
  readonly #lineModes: LineMode[];
  readonly #choosePort: ChoosePort;
  readonly #trigger: Trigger;
  readonly #commandLine: CommandPrompt;
  #markerCount = 0;

  constructor(live: LiveRun, history: History, messages: Messages, screen: ScreenAccess) {
    this.#live = live;
    this.#session = live.session;
    this.#history = history;
    this.#messages = messages;
    this.#screen = screen;
    this.#gyro = new GyroControls(live.session, messages, screen.open, (factor) => this.#setup.saveScaleFactor(factor));
    this.#setup = new SetupControls(live, messages, screen.open);
    const { monitor, ports } = live.session;
    const showRecut = (): void => {
      const list = screen.list();
      list.follow();
      list.setFilter(list.filterText);
    };
    this.#learnOffers = ports.map((port) => new LearnOffer(monitor, port, history, messages, showRecut));
    this.#lineModes = ports.map((port, index) => new LineMode(port, live.lineEndings[index]!));
    this.#choosePort = portChooser(screen.open, messages);
    this.#trigger = new Trigger(live.session, {
      history,
      list: screen.list,
      fired(text) {
        screen.ring();
        messages.say(text, 'warning');
      },
    });
    this.#commandLine = new CommandPrompt(live.session, messages, this.#ownCommands(), this.#choosePort);
    live.recording.whenFailed(messages.changed);
    live.session.listen({
      outcome: ({ message, state }, { stream }) => {
        if (state === 'done' || state === 'sent') this.#gyro.acknowledge(message);
        messages.say(stream.about(message), TONES[state]);
      },
      changed: (state, port) => {
        if (state === 'held') this.#askAbout(port);
        messages.changed();
      },
      notice: (message, { rival, stream }) =>
        message === rival ? messages.changed() : messages.say(stream.about(message), 'warning'),
    });
  }

  key({ name, mayBePasted }: Key): boolean {
    const actions: Readonly<Record<string, () => unknown>> = {
      b: () => this.#gyro.startBias(),
      s: () => this.#gyro.stopBias(),
      r: () => this.#gyro.resetAngle(),
      c: () => this.#gyro.guideBias(GUIDED_S),
      f: () => this.#gyro.guideScale(),
      w: () => this.#toggleRecording(),
      m: () => this.#mark(''),
      d: () => this.#choosePort('Release or retake', this.#session.ports, (port) => this.#togglePort(port)),
    };
    // A profile may have taken these keys for its commands.
    const yielding: Readonly<Record<string, () => unknown>> = {
      g: () => this.#chooseFields(),
      i: () => this.#startLineMode(),
      l: () => this.#learn(),
      p: () => this.#togglePolling(),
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
        ? () => this.#choosePort(commandOf(owners[0]!)!.name, owners, send)
        : yielding[name];
    if (action && mayBePasted)
      this.#messages.say(`"${name}" came together with other keys, like pasted text, so it was ignored.`, 'warning');
    else if (action) this.#messages.attempt(action);
    return action !== undefined;
  }

  hints(): KeyHint[] {
    const { main, ports, gyro, monitor } = this.#session;
    if (ports.some(({ link }) => link.state === 'released')) return [['d', 'retake the port']];
    if (ports.every(({ link }) => link.state === 'held')) return [['d', 'watch or take the port']];
    const canCalibrate =
      gyro.side === 'robot' ? !main.readOnly && main.link.source.kind !== 'file' : monitor.gyro.sampleCount > 0;
    const gyroKeys: KeyHint[] = [
      ['b', 'start bias'],
      ['s', 'stop bias'],
      ['r', 'reset angle'],
    ];
    const others: KeyHint[] = [
      ['space', 'pause'],
      ['/', 'filter'],
      ['c', 'calibrate'],
      [':', 'command'],
      ['i', 'type a line'],
      ['v', 'latest'],
      ['u', 'units'],
      ['w', 'record'],
      ['m', 'mark'],
    ];
    const fields: KeyHint = ['g', 'fields'];
    const isUnsure = monitor.assumptions.length > 0 || (monitor.total('packetCount') > 0 && !monitor.gyro.source);
    const hints = canCalibrate ? [...gyroKeys, ...others] : others.filter(([key]) => key !== 'c');
    const polled = ports.find(canPoll);
    const polling: KeyHint[] = polled ? [['p', polled.poller.isOn ? 'stop polling' : 'poll']] : [];
    const learning: KeyHint[] = monitor.streams.some(({ profile }) => profile?.framing === 'raw')
      ? [['l', 'learn']]
      : [];
    return [...learning, ...polling, ...(isUnsure ? [fields, ...hints] : [...hints, fields])];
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
      ...ports.map(linkProblem),
    ];
  }

  offer({ index }: Stream): string | undefined {
    return this.#learnOffers[index]!.text;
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
        this.#onPort(
          'Baud rate',
          named,
          ({ link }) => link.source.speed,
          (port) => this.#setup.setBaud(text, port),
        ),
      roles: () => this.#chooseFields(),
      'save [FILE]': (path) => this.#setup.save(path || undefined),
      'when FILTER': (text) => {
        this.#trigger.set(text);
        const warning = unseenFieldWarning(text, this.#session.monitor.allChannels);
        const news = this.#trigger.filterText ? `Waiting for a row that matches ${text}.` : 'The trigger is off.';
        this.#messages.say([news, warning].filter(Boolean).join(' '), warning ? 'warning' : 'plain');
      },
      learn: (_, named) => this.#learn(named),
      poll: (_, named) => this.#togglePolling(named),
      line: (_, named) => this.#startLineMode(named),
      'ending lf|crlf|cr|none': (text, named) => {
        const modes = named ? [this.#lineModes[named.stream.index]!] : this.#lineModes;
        for (const mode of modes) mode.setEnding(text);
        this.#messages.say(`Typed lines now end in ${modes[0]!.ending}.`);
      },
      clear: () => this.#screen.list().clear(),
    };
  }

  #onPort(
    title: string,
    named: Port | undefined,
    applies: (port: Port) => unknown,
    act: (port: Port) => unknown,
  ): void {
    this.#choosePort(title, named ? [named] : portsThat(this.#session, applies), act);
  }

  #askIfLasting(command: CommandSpec | undefined, obey: () => unknown): unknown {
    if (!command?.lasting) return obey();
    const answer = { key: 'y', text: 'Send it', act: () => this.#messages.attempt(obey) };
    return this.#screen.open(new Question(command.name, command.lasting, [answer]));
  }

  #askAbout(port: Port): void {
    const reopen = (access: Access) => (): void => {
      port.reopen(access);
      const next = this.#session.ports.find(({ link }) => link.state === 'held');
      if (next) this.#askAbout(next);
    };
    this.#screen.open(
      new Question(port.stream.about('The port is in use'), port.link.problem!, [
        { key: 'w', text: 'Watch what that program reads and writes', act: reopen('watch') },
        { key: 't', text: 'Take the port all the same; the program will lose bytes', act: reopen('take') },
      ]),
    );
  }

  #learn(named?: Port): void {
    const offerOf = ({ stream }: Port): LearnOffer => this.#learnOffers[stream.index]!;
    this.#onPort(
      'Learn',
      named,
      (port) => offerOf(port).applies,
      (port) => offerOf(port).accept(),
    );
  }

  #chooseFields(): void {
    this.#screen.showMain();
    this.#setup.chooseFields();
  }

  #togglePolling(named?: Port): void {
    this.#onPort('Polling', named, canPoll, (port) => {
      port.togglePolling();
      this.#messages.say(port.stream.about(`Polling is ${port.poller.isOn ? 'on' : 'off'}.`));
    });
  }

  #startLineMode(named?: Port): void {
    this.#screen.showMain();
    const start = ({ stream }: Port): void => this.#screen.prompt(this.#lineModes[stream.index]!.prompt());
    this.#onPort('Type lines', named, ({ readOnly }) => !readOnly, start);
  }

  #mark(label: string): void {
    const text = label || `marker ${++this.#markerCount}`;
    this.#session.emit({ type: 'marker', label: text });
    this.#messages.say(
      `Dropped ${label ? `marker "${label}"` : text}.${this.#live.recording.recorder ? '' : ' Press w to record it, with the scrollback.'}`,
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

  async #togglePort(port: Port): Promise<void> {
    const { link } = port;
    const { gyro, main } = this.#session;
    if (link.source.kind === 'file')
      throw new Failure(`${link.source.label} is no port, so there is nothing to release.`);
    if (link.state === 'held') return this.#askAbout(port);
    if (link.state === 'released') return link.source.access === 'join' ? port.reopen('ask') : link.retake();
    const remark = port === main && gyro.warning && (await this.leave());
    if (remark) this.#messages.say(remark, 'warning');
    link.release();
  }
}
