import { setTimeout as delay } from 'node:timers/promises';
import type { Outcome } from '../control/commander.js';
import { pollsOf } from '../control/poller.js';
import type { Session } from '../control/session.js';
import { verdictFigures } from '../control/verdict.js';
import { Failure } from '../errors.js';
import { noGyroSentence } from '../telemetry/advice.js';
import type { History } from '../telemetry/history.js';
import type { OwnCommands } from './command-prompt.js';
import { CommandPrompt } from './command-prompt.js';
import type { Controls, ScreenAccess } from './controls.js';
import { LearnOffer } from './learn-offer.js';
import { LineMode } from './line-mode.js';
import type { Messages, Tone } from './messages.js';
import { BiasDialog } from './overlays/bias-dialog.js';
import { type FactorUse, ScaleDialog } from './overlays/scale-dialog.js';
import type { PromptOptions } from './prompt.js';
import { unseenFieldWarning } from './row-filter.js';
import { SetupControls } from './setup-controls.js';
import type { Key } from './terminal/keyboard.js';
import { Trigger } from './trigger.js';
import type { KeyHint, LiveRun, Overlay } from './view-state.js';

const GUIDED_S = 5;
/** A robot that does not answer must not keep the user waiting. */
const LEAVE_WAIT_MS = 2000;
const STRANDED = 'The robot may still be calibrating, with its heading frozen. Press s to end that.';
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
  readonly #open: (overlay: Overlay) => void;
  readonly #screen: ScreenAccess;
  readonly #setup: SetupControls;
  readonly #learnOffer: LearnOffer;
  readonly #lineMode: LineMode;
  readonly #trigger: Trigger;
  readonly #commandLine: CommandPrompt;
  #guided: BiasDialog | undefined;
  #markerCount = 0;
  /** The acknowledgements of a step that takes several commands. */
  #acknowledged: string[] = [];

  constructor(live: LiveRun, history: History, messages: Messages, screen: ScreenAccess) {
    this.#live = live;
    this.#session = live.session;
    this.#history = history;
    this.#messages = messages;
    this.#open = screen.open;
    this.#screen = screen;
    this.#setup = new SetupControls(live, messages, screen.open);
    this.#learnOffer = new LearnOffer(live.session, history, messages);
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
        if (state === 'done' || state === 'sent') this.#acknowledged = [...this.#acknowledged.slice(-1), message];
        messages.say(message, TONES[state]);
      },
      changed: messages.changed,
      notice: (message) => (message === live.session.rival ? messages.changed() : messages.say(message, 'warning')),
    });
  }

  key({ name, mayBePasted }: Key): boolean {
    const { gyro, monitor } = this.#session;
    const command = monitor.detector.commandProfile?.commands.find(({ key }) => key === name);
    const actions: Readonly<Record<string, () => unknown>> = {
      b: () => gyro.start().then(() => gyro.side === 'console' && this.#messages.say('Calibrating in the console.')),
      s: () => this.#stopBias(),
      r: () =>
        gyro.reset().then((side) => side === 'console' && this.#messages.say('Angle reset in the console.', 'good')),
      c: () => this.#guideBias(GUIDED_S),
      f: () => this.#guideScale(),
      w: () => this.#toggleRecording(),
      m: () => this.#mark(''),
      d: () => this.#togglePort(),
    };
    // A profile may have taken these keys for its commands.
    const yielding: Readonly<Record<string, () => unknown>> = {
      g: () => this.#chooseFields(),
      i: () => this.#startLineMode(),
      l: () => this.#learn(),
      p: () => this.#togglePolling(),
    };
    const action = actions[name] ?? (command ? () => gyro.obey(command) : yielding[name]);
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
    const { link } = this.#session;
    const linkProblem =
      link.state === 'released'
        ? 'The port is released, for another program to use. Press d to retake it.'
        : link.problem;
    return [
      this.#live.recording.recorder?.problem,
      this.#session.rival,
      this.#session.gyro.isLeftRunning && !this.#guided ? STRANDED : undefined,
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
    const runningS = this.#session.gyro.runningS;
    return runningS === undefined || this.#guided
      ? undefined
      : `Keep the robot still: ${runningS.toFixed(1)} s. Press s to stop.`;
  }

  async leave(): Promise<void> {
    await Promise.race([this.#session.gyro.leave(), delay(LEAVE_WAIT_MS)]);
  }

  #ownCommands(): OwnCommands {
    return {
      'mark LABEL': (label) => this.#mark(label),
      'calibrate SECONDS': (text) => {
        const seconds = Number(text || GUIDED_S);
        if (!(seconds >= 0.1 && seconds <= 3600)) throw new Failure('calibrate takes a time from 0.1 to 3600 seconds.');
        this.#guideBias(seconds);
      },
      'baud N|auto': (text) => this.#setup.setBaud(text),
      roles: () => this.#chooseFields(),
      save: () => this.#setup.save(),
      'when FILTER': (text) => {
        this.#trigger.set(text);
        const warning = unseenFieldWarning(text, this.#session.monitor.robot.catalog.channels);
        const news = this.#trigger.filterText ? `Waiting for a row that matches ${text}.` : 'The trigger is off.';
        this.#messages.say([news, warning].filter(Boolean).join(' '), warning ? 'warning' : 'plain');
      },
      learn: () => this.#messages.attempt(() => this.#learn()),
      poll: () => this.#togglePolling(),
      line: () => this.#startLineMode(),
      'ending lf|crlf|cr|none': (text) => {
        this.#lineMode.setEnding(text);
        this.#messages.say(`Typed lines now end in ${this.#lineMode.ending}.`);
      },
      clear: () => this.#screen.list().clear(),
    };
  }

  #chooseFields(): void {
    this.#screen.showMain();
    this.#setup.chooseFields();
  }

  async #learn(): Promise<void> {
    await this.#learnOffer.accept();
    const list = this.#screen.list();
    list.follow();
    list.setFilter(list.filterText);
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

  async #stopBias(): Promise<void> {
    this.#acknowledged = [];
    const verdict = await this.#session.gyro.stop();
    const done = verdict?.side === 'console' ? ['Calibrated in the console.'] : this.#acknowledged;
    const advice = verdict?.reason
      ? [`A bad bias: ${verdict.reason}. Calibrate again.`]
      : verdict
        ? [`${verdictFigures(verdict).join('. ')}.`]
        : [];
    const isDoubtful = verdict && (!verdict.accepted || verdict.warnings.length > 0);
    this.#messages.say([...done, ...advice, ...(verdict?.warnings ?? [])].join(' '), isDoubtful ? 'warning' : 'good');
  }

  #guideBias(seconds: number): void {
    const dialog = new BiasDialog(this.#session.gyro, seconds);
    this.#guided = dialog;
    this.#open(dialog);
    void dialog.finished.then(() => {
      this.#guided = undefined;
    });
  }

  #guideScale(): void {
    const { monitor } = this.#session;
    const gyro = monitor.robot.gyro;
    if (gyro.sampleCount === 0) throw new Failure(noGyroSentence(monitor));
    if (gyro.unscaledUnit !== undefined)
      throw new Failure(`The rate is in ${gyro.unscaledUnit}. Give it a scale first.`);
    this.#session.gyro.readSettings();
    this.#open(new ScaleDialog(monitor, gyro, this.#factorUse(gyro.isAngleReported)));
  }

  #factorUse(isAngleReported: boolean): FactorUse | undefined {
    const session = this.#session;
    if (isAngleReported) {
      const command = session.commander.find('set-cal-factor');
      return command?.arguments.length === 1
        ? { offer: 'send it to the robot', apply: (factor) => void session.gyro.send(command, [factor]) }
        : undefined;
    }
    const save = (factor: number): void => {
      session.emit({ type: 'gyro', factor });
      this.#messages.say(
        `Scale factor ${factor} is in use in the console, and saved to ${this.#live.saveScaleFactor(factor)}.`,
        'good',
      );
    };
    return {
      offer: 'use it and save it to the settings',
      apply: (factor) => this.#messages.attempt(() => save(factor)),
    };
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
    if (gyro.frozenWarning) await Promise.race([gyro.leave(), delay(LEAVE_WAIT_MS)]);
    link.release();
  }
}
