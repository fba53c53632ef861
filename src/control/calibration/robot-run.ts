import type { StreamEvent } from '../../link/stream.js';
import type { CommandSpec } from '../../protocol/profile.js';
import type { GyroTracker } from '../../telemetry/trackers/gyro-tracker.js';
import { type Commander, type Outcome, succeeded } from '../commander.js';

const RENEW_EVERY_MS = 1000;
/** How long the robot goes on after the last renewal. */
const RENEWAL_S = 4;
const QUIET = { isQuiet: true };

export interface BiasCommands {
  readonly start: CommandSpec;
  readonly stop: CommandSpec;
  readonly set: CommandSpec | undefined;
  /** Only for a robot that advertises them. */
  readonly extension: { readonly renew: CommandSpec; readonly cancel: CommandSpec } | undefined;
}

const isAnswered = (outcome: Outcome): boolean => succeeded(outcome) || outcome.state === 'refused';

/** The robot's side of one calibration: the commands, and what is known of their effect. */
export class RobotRun {
  /** A start went out and no end is confirmed, so the robot's heading may be frozen. */
  mayBeFrozen = false;
  /** 'either': a command that changes the bias went unanswered. */
  bias: 'previous' | 'new' | 'either' = 'previous';
  readonly #commander: Commander;
  readonly #commands: BiasCommands;
  readonly #emit: (event: StreamEvent) => void;
  readonly #previousBias: number | undefined;
  readonly #wasCalibrated: boolean;
  /** Set once the robot has agreed to end the run by itself. */
  #extension: BiasCommands['extension'];
  #renewTimer: NodeJS.Timeout | undefined;
  #isStarting = false;
  #isCalledOff = false;
  #isKept = false;

  constructor(commander: Commander, commands: BiasCommands, gyro: GyroTracker, emit: (event: StreamEvent) => void) {
    this.#commander = commander;
    this.#commands = commands;
    this.#emit = emit;
    this.#previousBias = gyro.deviceBias;
    this.#wasCalibrated = gyro.sample.calibrated !== false;
  }

  get endsByItself(): boolean {
    return this.#extension !== undefined;
  }

  /** The robot may be frozen, or may have a bias that nobody has vouched for. */
  get isUnsettled(): boolean {
    return this.mayBeFrozen || (this.bias !== 'previous' && !this.#isKept);
  }

  get canBeMended(): boolean {
    return this.mayBeFrozen || this.#canRestore;
  }

  /** What the robot may now be doing, which bias it has, and what to do. */
  get standing(): string {
    const previous = `its previous bias${this.#previousText}`;
    const has = {
      previous: `It keeps ${previous}`,
      new: 'It has a new, untrusted bias',
      either: `It has ${previous} or a new one`,
    };
    const setBias = this.#canRestore ? `set-bias ${this.#previousBias}` : undefined;
    const mend = setBias ? `Send it ${setBias}, or calibrate again.` : 'Calibrate again.';
    if (!this.mayBeFrozen)
      return `The robot is not calibrating. ${has[this.bias]}. ${this.bias === 'previous' ? 'Try again.' : mend}`;
    const frozen = 'The robot did not confirm the end of its calibration, so its heading may be frozen.';
    if (!this.endsByItself)
      return `${frozen} Send it stop-bias, then ${setBias ?? 'calibrate again'}. ${has[this.bias]}${this.bias === 'previous' ? ' until then' : ''}.`;
    return `${frozen} If so, it stops by itself within ${RENEWAL_S} s. ${has[this.bias]}. ${this.bias === 'previous' ? 'Try again.' : mend}`;
  }

  get #previousText(): string {
    return this.#previousBias === undefined ? '' : ` (${this.#previousBias.toFixed(2)})`;
  }

  get #canRestore(): boolean {
    return this.#commands.set?.arguments.length === 1 && this.#previousBias !== undefined;
  }

  /** The new bias has been judged, and stays. */
  keep(): void {
    this.#isKept = true;
  }

  /** The robot has restarted, and has forgotten the run. */
  forget(): void {
    this.mayBeFrozen = false;
    this.bias = 'previous';
  }

  /** Undefined if it was called off before the start went out. */
  async start(): Promise<Outcome | undefined> {
    const { extension, start } = this.#commands;
    // The renewal goes first, so that there is no moment in which losing the link would leave the robot frozen.
    // An older relay drops it, and the run then goes without.
    if (extension && succeeded(await this.#commander.send(extension.renew, [], QUIET))) this.#extension = extension;
    if (this.#isCalledOff) return undefined;
    const wasFrozen = this.mayBeFrozen;
    this.mayBeFrozen = this.#isStarting = true;
    this.#renewLater();
    const outcome = await this.#commander.send(start);
    this.#isStarting = false;
    if (outcome.state === 'blocked' || outcome.state === 'refused') this.mayBeFrozen = wasFrozen;
    return outcome;
  }

  /** Stops renewing. A renewal or a start that is still being repeated must not hold up the end. */
  callOff(): void {
    this.#isCalledOff = true;
    clearTimeout(this.#renewTimer);
    if (this.#isStarting) this.#commander.abandon('the calibration was called off');
    else this.#commander.abandonQuiet();
  }

  /** Has the robot take the new bias. */
  async stop(): Promise<Outcome> {
    const outcome = await this.#commander.send(this.#commands.stop);
    if (succeeded(outcome)) this.bias = 'new';
    // A stop whose answer was lost may have been obeyed.
    else if (outcome.state === 'unanswered') this.bias = 'either';
    if (isAnswered(outcome)) this.mayBeFrozen = false;
    return outcome;
  }

  /** Leaves the robot with the bias that it had, whether or not the run has been stopped. Says how that went. */
  async discard(): Promise<string> {
    const named = `The previous bias${this.#previousText}`;
    if (this.#extension) {
      if (await this.#undo(this.#extension.cancel, [])) return `${named} is back.`;
    } else if (this.mayBeFrozen) {
      await this.stop();
    }
    if (this.mayBeFrozen) return '';
    if (this.bias === 'previous') return `${named} is kept.`;
    if (!this.#canRestore) return 'This robot cannot be given its previous bias back.';
    if (!(await this.#undo(this.#commands.set!, [this.#previousBias!]))) return `${named} may NOT be back.`;
    if (!this.#wasCalibrated) this.#emit({ type: 'gyro', assumedBias: this.#previousBias });
    return `${named} is back.`;
  }

  /** Sends a command that puts the previous bias back. Returns whether it did. */
  async #undo(command: CommandSpec, values: readonly number[]): Promise<boolean> {
    const outcome = await this.#commander.send(command, values);
    if (isAnswered(outcome)) this.mayBeFrozen = false;
    if (succeeded(outcome)) this.bias = 'previous';
    else if (outcome.state === 'unanswered' && this.bias === 'new') this.bias = 'either';
    return succeeded(outcome);
  }

  #renewLater(): void {
    const renew = this.#extension?.renew;
    if (!renew || this.#isCalledOff) return;
    this.#renewTimer = setTimeout(() => {
      void this.#commander.send(renew, [], QUIET).then(() => this.#renewLater());
    }, RENEW_EVERY_MS);
  }
}
