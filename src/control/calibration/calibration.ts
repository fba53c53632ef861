import type { BiasMeasurement } from '../../gyro/bias-run.js';
import { MIN_BIAS_SAMPLES } from '../../gyro/bias-run.js';
import type { Monitor } from '../../telemetry/monitor.js';
import type { Note } from '../../telemetry/notes.js';
import type { Outcome } from '../commander.js';
import { succeeded } from '../commander.js';
import { BiasWatch, disagreement } from './bias-watch.js';
import type { RobotRun } from './robot-run.js';
import type { Verdict } from './verdict.js';
import { verdictOf } from './verdict.js';

/** A new bias shows in the robot's next packets. */
const NEW_BIAS_WAIT_S = 1;

/**
 * starting -> running -> ending -> over. Every state but the last two is left through `end`.
 * 'stranded': it has ended here, but the robot did not confirm that. `end` may then be tried again.
 */
export type CalibrationState = 'starting' | 'running' | 'ending' | 'stranded' | 'over';

export type EndCause =
  /** Its time is up, or the user pressed stop. */
  | 'stop'
  | 'cancel'
  /** The console is closing, and nobody will read a verdict. */
  | 'leave'
  | 'failed-start'
  | 'link-down'
  | 'restart'
  | 'gyro-changed';

export interface Ending {
  /** Where the run was judged. */
  readonly verdict?: Verdict;
  /** Why it gave no result. */
  readonly problem?: string;
  /** The new bias is in use. */
  readonly isKept: boolean;
}

const BREAKS: Readonly<Partial<Record<EndCause, string>>> = {
  cancel: 'Calibration cancelled.',
  leave: 'Calibration cancelled.',
  'link-down': 'The link went down during the calibration.',
  restart: 'The robot restarted during the calibration. Check its power, and try again.',
  'gyro-changed': 'Another field became the gyro during the calibration. Try again.',
};

const sentences = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' ');

/** One bias calibration, on the robot or in the console. The console and `botscope calibrate` both use it. */
export class Calibration {
  state: CalibrationState = 'starting';
  /** Resolves when it first ends, for whatever cause. */
  readonly ended: Promise<Ending>;
  readonly #monitor: Monitor;
  /** Undefined for a calibration in the console. */
  readonly #robot: RobotRun | undefined;
  /** A guided calibration undoes a bad result; a manual one only gets advice. */
  readonly #isGuided: boolean;
  readonly #stopListening: () => void;
  #resolveEnded: (ending: Ending) => void = () => {};
  #watch: BiasWatch | undefined;
  #ending: Promise<Ending> | undefined;
  #startProblem: string | undefined;
  /** It was broken off, so whatever the robot has averaged is worthless. */
  #isSpoilt = false;
  #isSeenFree = false;

  constructor(monitor: Monitor, robot: RobotRun | undefined, mode: 'guided' | 'manual') {
    this.#monitor = monitor;
    this.#robot = robot;
    this.#isGuided = mode === 'guided';
    this.ended = new Promise((resolve) => {
      this.#resolveEnded = resolve;
    });
    this.#stopListening = monitor.listen({
      note: ({ kind }) => this.#hear(kind),
      packet: ({ sample }) => sample && this.#seeSample(),
      gyroChanged: ({ isSameReading }) => void (isSameReading || this.end('gyro-changed')),
    });
  }

  get side(): Verdict['side'] {
    return this.#robot ? 'robot' : 'console';
  }

  get runningS(): number | undefined {
    return this.state === 'running' ? this.#watch?.seconds : undefined;
  }

  /** It ran, and has ended here without the robot's confirmation. */
  get isLeftRunning(): boolean {
    return this.state === 'stranded' && this.#watch !== undefined;
  }

  /** What the user must be told if the program ends now. */
  get frozenWarning(): string | undefined {
    return this.#robot?.mayBeFrozen ? this.#robot.frozenWarning : undefined;
  }

  /** Returns whether it is running. If not, `ended` says why. */
  async start(): Promise<boolean> {
    const outcome = await this.#robot?.start();
    if (this.state !== 'starting') return false;
    if (outcome && !succeeded(outcome)) {
      this.#startProblem = outcome.message;
      void this.end('failed-start');
      return false;
    }
    this.#watch = new BiasWatch(this.#monitor);
    this.state = 'running';
    return true;
  }

  /** The one way out. While it is under way, further calls share its result. */
  end(cause: EndCause): Promise<Ending> {
    if (this.#ending && this.state !== 'stranded') return this.#ending;
    this.state = 'ending';
    this.#robot?.callOff();
    this.#ending = this.#conclude(cause).then((ending) => {
      const warning = this.frozenWarning;
      const told = warning ? { isKept: false, problem: sentences(ending.problem, warning) } : ending;
      this.state = warning ? 'stranded' : 'over';
      if (!warning) this.#stopListening();
      this.#resolveEnded(told);
      return told;
    });
    return this.#ending;
  }

  /** Lets go of the run, with no word to the robot. */
  abandon(): void {
    this.#robot?.callOff();
    this.#watch?.finish(this.side);
    this.#stopListening();
    this.state = 'over';
    this.#resolveEnded({ isKept: false });
  }

  /** A robot that reports that it is not calibrating is not frozen, though it never answered. */
  #seeSample(): void {
    this.#isSeenFree = this.#monitor.robot.roles.bindings.calibrating?.isSet === false;
    if (this.state !== 'stranded' || !this.#isSeenFree || !this.#robot || this.#robot.mayHaveNewBias) return;
    this.#robot.mayBeFrozen = false;
    this.abandon();
  }

  #hear(kind: Note['kind']): void {
    // The port's opening restarts many boards. Their hello then comes before the start is answered.
    if (kind === 'restart' && this.state !== 'starting') {
      if (this.#robot) this.#robot.mayBeFrozen = false;
      void this.end('restart');
    } else if (kind === 'link' && this.state === 'running') {
      void this.end('link-down');
    }
  }

  async #conclude(cause: EndCause): Promise<Ending> {
    const measured = this.#watch?.finish(this.side);
    const isWanted = cause === 'stop' || (cause === 'leave' && !this.#isGuided && this.#robot !== undefined);
    if (isWanted && measured && !this.#isSpoilt) return this.#judge(measured, cause === 'leave');
    const why = cause === 'failed-start' ? this.#startProblem : (BREAKS[cause] ?? 'The calibration was broken off.');
    this.#isSpoilt = true;
    if (cause === 'failed-start' && this.#isSeenFree && this.#robot) this.#robot.mayBeFrozen = false;
    // There is then nothing to undo, or no way to.
    const isOutOfReach = cause === 'restart' || cause === 'link-down' || cause === 'failed-start';
    return { isKept: false, problem: sentences(why, isOutOfReach ? undefined : await this.#discard()) };
  }

  async #judge(seen: BiasMeasurement, isLeaving: boolean): Promise<Ending> {
    const robot = this.#robot;
    let measured = seen;
    const isToBeUndone = (): boolean =>
      measured.objection !== undefined && (this.#isGuided || (isLeaving && measured.sampleCount >= MIN_BIAS_SAMPLES));
    if (robot && !isToBeUndone()) {
      const outcome = await robot.stop();
      this.#isSpoilt = !succeeded(outcome);
      if (this.#isSpoilt) return { isKept: false, problem: this.#stopProblem(outcome, robot, seen) };
      if (seen.sampleCount > 0) measured = { ...seen, objection: seen.objection ?? (await this.#checkNewBias(seen)) };
    }
    const { gyro } = this.#monitor.robot;
    const verdict =
      gyro.sampleCount > 0 ? verdictOf(measured, this.#monitor.robot, this.side, this.#watch?.seconds ?? 0) : undefined;
    if (!isToBeUndone()) return { verdict, isKept: true };
    this.#isSpoilt = true;
    const remark = await this.#discard();
    if (this.frozenWarning) return { isKept: false, problem: `Rejected: ${measured.objection}.` };
    return { verdict: verdict && { ...verdict, warnings: [remark] }, isKept: false };
  }

  #stopProblem({ state, message }: Outcome, robot: RobotRun, { sampleCount }: BiasMeasurement): string {
    if (state !== 'refused') return message;
    if (sampleCount === 0) return `${message} No gyro readings came meanwhile.`;
    return robot.endsByItself
      ? 'The robot had stopped hearing the console, so it ended the calibration and kept its previous bias.'
      : message;
  }

  async #discard(): Promise<string> {
    return (await this.#robot?.discard()) ?? 'The previous bias is kept.';
  }

  /** Waits for the robot to report a bias that agrees with the mean. Returns the objection if none comes. */
  #checkNewBias(measured: BiasMeasurement): Promise<string | undefined> {
    const { gyro } = this.#monitor.robot;
    let objection = gyro.deviceBias === undefined ? undefined : 'the robot did not report its new bias';
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        stopListening();
        resolve(objection);
      };
      const timer = setTimeout(done, 1000 * (NEW_BIAS_WAIT_S + 3 * gyro.integrator.meanIntervalS));
      const stopListening = this.#monitor.listen({
        packet({ sample }) {
          if (!sample || gyro.isCalibrating) return;
          objection = disagreement(measured, gyro);
          if (!objection) done();
        },
      });
    });
  }
}
