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
  /** A stop went out, and was not refused. */
  mayHaveNewBias = false;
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

  /** What the user must know, and do, while `mayBeFrozen`. */
  get frozenWarning(): string {
    const restore =
      this.#commands.set && this.#previousBias !== undefined ? `, then set-bias ${this.#previousBias}` : '';
    const outlook = this.endsByItself
      ? `If so, it stops by itself within ${RENEWAL_S} s, and keeps its previous bias.`
      : `Send it stop-bias${restore}.`;
    return `The robot did not confirm the end of its calibration, so its heading may be frozen. ${outlook}`;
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
    // A stop whose answer was lost may have been obeyed.
    if (outcome.state !== 'refused' && outcome.state !== 'blocked') this.mayHaveNewBias = true;
    if (isAnswered(outcome)) this.mayBeFrozen = false;
    return outcome;
  }

  /** Leaves the robot with the bias that it had, whether or not the run has been stopped. Says how that went. */
  async discard(): Promise<string> {
    const previous = this.#previousBias;
    const named = `The previous bias${previous === undefined ? '' : ` (${previous.toFixed(2)})`}`;
    if (this.#extension) {
      const outcome = await this.#commander.send(this.#extension.cancel);
      if (isAnswered(outcome)) this.mayBeFrozen = false;
      if (succeeded(outcome)) return `${named} is back.`;
    } else if (this.mayBeFrozen) {
      await this.stop();
    }
    if (this.mayBeFrozen) return '';
    if (!this.mayHaveNewBias) return `${named} is kept.`;
    const { set } = this.#commands;
    if (set?.arguments.length !== 1 || previous === undefined)
      return 'This robot cannot be given its previous bias back: calibrate again.';
    const outcome = await this.#commander.send(set, [previous]);
    if (!succeeded(outcome)) return `${named} is NOT back: ${outcome.message}`;
    if (!this.#wasCalibrated) this.#emit({ type: 'gyro', assumedBias: previous });
    return `${named} is back.`;
  }

  #renewLater(): void {
    const renew = this.#extension?.renew;
    if (!renew || this.#isCalledOff) return;
    this.#renewTimer = setTimeout(() => {
      void this.#commander.send(renew, [], QUIET).then(() => this.#renewLater());
    }, RENEW_EVERY_MS);
  }
}
