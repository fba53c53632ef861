import { setTimeout as delay } from 'node:timers/promises';
import { verdictFigures } from '../../control/calibration/verdict.js';
import type { Outcome } from '../../control/commander.js';
import { pollsOf } from '../../control/poller.js';
import type { Session } from '../../control/session.js';
import { Failure, sentences } from '../../errors.js';
import type { CommandSpec } from '../../protocol/profile.js';
import { noGyroSentence } from '../../telemetry/advice.js';
import type { History } from '../../telemetry/past/history.js';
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

/** The keys that act on a live robot and its link. */
export class LiveControls implements Controls {
  readonly #live: LiveRun;
  readonly #session: Session;
  readonly #history: History;
  readonly #messages: Messages;
  readonly #screen: ScreenAccess;
  readonly #gyro: GyroControls;
  readonly #setup: SetupControls;
  readonly #learnOffer: LearnOffer;
  readonly #lineMode: LineMode;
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
    this.#learnOffer = new LearnOffer(live.session, history, messages, () => {
      const list = screen.list();
      list.follow();
      list.setFilter(list.filterText);
    });
    this.#lineMode = new LineMode(live.session.commander, live.lineEnding);
    this.#trigger = new Trigger(live.session, {
      history,
      list: screen.list,
      fired(text) {
        screen.ring();
        messages.say(text, 'warning');
      },
    });
    this.#commandLine = new CommandPrompt(live.session, messages, this.#ownCommands());
    live.recording.whenFailed(messages.changed);
    live.session.listen({
      outcome: ({ message, state }) => {
        if (state === 'done' || state === 'sent') this.#gyro.acknowledge(message);
        messages.say(message, TONES[state]);
      },
      changed: messages.changed,
      notice: (message) => (message === live.session.rival ? messages.changed() : messages.say(message, 'warning')),
    });
  }

  key({ name, mayBePasted }: Key): boolean {
    const { monitor } = this.#session;
    const command = monitor.detector.commandProfile?.commands.find(({ key }) => key === name);
    const actions: Readonly<Record<string, () => unknown>> = {
      b: () => this.#gyro.startBias(),
      s: () => this.#gyro.stopBias(),
      r: () => this.#gyro.resetAngle(),
      c: () => this.#gyro.guideBias(GUIDED_S),
      f: () => this.#gyro.guideScale(),
      w: () => this.#toggleRecording(),
      m: () => this.#mark(''),
      d: () => this.#togglePort(),
    };
    // A profile may have taken these keys for its commands.
    const yielding: Readonly<Record<string, () => unknown>> = {
      g: () => this.#chooseFields(),
      i: () => this.#startLineMode(),
      l: () => this.#learnOffer.accept(),
      p: () => this.#togglePolling(),
    };
    const obey = actions[name] ?? (command ? () => this.#session.gyro.obey(command) : yielding[name]);
    const action = obey && command?.lasting ? () => this.#askFirst(command, obey) : obey;
    if (action && mayBePasted)
      this.#messages.say(`"${name}" came together with other keys, like pasted text, so it was ignored.`, 'warning');
    else if (action) this.#messages.attempt(action);
    return action !== undefined;
  }

  hints(): KeyHint[] {
    const { link, gyro, monitor } = this.#session;
    if (link.state === 'released') return [['d', 'retake the port']];
    const canCalibrate =
      gyro.side === 'robot'
        ? !this.#session.readOnly && link.source.kind !== 'file'
        : monitor.robot.gyro.sampleCount > 0;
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
    const isUnsure = monitor.robot.assumed.length > 0 || (monitor.health.packetCount > 0 && !monitor.robot.gyro.source);
    const hints = canCalibrate ? [...gyroKeys, ...others] : others.filter(([key]) => key !== 'c');
    const polling: KeyHint[] =
      pollsOf(monitor.profile).length > 0 && !this.#session.readOnly
        ? [['p', this.#session.poller.isOn ? 'stop polling' : 'poll']]
        : [];
    const learning: KeyHint[] = monitor.profile?.framing === 'raw' ? [['l', 'learn']] : [];
    return [...learning, ...polling, ...(isUnsure ? [fields, ...hints] : [...hints, fields])];
  }

  prompt(): PromptOptions {
    return this.#commandLine.prompt();
  }

  problems(): (string | undefined)[] {
    const { link, monitor } = this.#session;
    const isUnasked =
      monitor.profile?.start &&
      monitor.health.packetCount >= MIN_UNASKED_PACKETS &&
      Number.isNaN(monitor.robot.gyro.lastS);
    const linkProblem =
      link.state === 'released'
        ? 'The port is released, for another program to use. Press d to retake it.'
        : link.problem;
    return [
      this.#live.recording.recorder?.problem,
      this.#session.rival,
      this.#gyro.problem,
      isUnasked ? noGyroSentence(monitor) : undefined,
      link.state === 'waiting' ? `${linkProblem} Trying again.` : linkProblem,
    ];
  }

  offer(): string | undefined {
    return this.#learnOffer.text;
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
      'baud N|auto': (text) => this.#setup.setBaud(text),
      roles: () => this.#chooseFields(),
      'save [FILE]': (path) => this.#setup.save(path || undefined),
      'when FILTER': (text) => {
        this.#trigger.set(text);
        const warning = unseenFieldWarning(text, this.#session.monitor.robot.catalog.channels);
        const news = this.#trigger.filterText ? `Waiting for a row that matches ${text}.` : 'The trigger is off.';
        this.#messages.say([news, warning].filter(Boolean).join(' '), warning ? 'warning' : 'plain');
      },
      learn: () => this.#learnOffer.accept(),
      poll: () => this.#togglePolling(),
      line: () => this.#startLineMode(),
      'ending lf|crlf|cr|none': (text) => {
        this.#lineMode.setEnding(text);
        this.#messages.say(`Typed lines now end in ${this.#lineMode.ending}.`);
      },
      clear: () => this.#screen.list().clear(),
    };
  }

  #askFirst({ name, lasting }: CommandSpec, obey: () => unknown): void {
    this.#screen.open(
      new Question(name, lasting!, [{ key: 'y', text: 'Send it', act: () => this.#messages.attempt(obey) }]),
    );
  }

  #chooseFields(): void {
    this.#screen.showMain();
    this.#setup.chooseFields();
  }

  #togglePolling(): void {
    const { poller, monitor } = this.#session;
    const { profile } = monitor;
    const obstacle = this.#session.obstacle();
    if (poller.isOn) poller.stop();
    else if (!profile || pollsOf(profile).length === 0)
      throw new Failure(
        'There is nothing to poll. For a device that only answers requests, give its --profile, such as msp.',
      );
    else if (obstacle) throw new Failure(`Polling not started: ${obstacle}.`);
    else poller.start(profile);
    this.#messages.say(`Polling is ${poller.isOn ? 'on' : 'off'}.`);
  }

  #startLineMode(): void {
    this.#screen.showMain();
    this.#screen.prompt(this.#lineMode.prompt());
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

  async #togglePort(): Promise<void> {
    const { link, gyro } = this.#session;
    if (link.source.kind === 'file')
      throw new Failure(`${link.source.label} is no port, so there is nothing to release.`);
    if (link.state === 'released') return link.retake();
    const remark = gyro.warning && (await this.leave());
    if (remark) this.#messages.say(remark, 'warning');
    link.release();
  }
}
