import type { Delivery } from '../link/source.js';
import { type ArgumentValues, Encoder, parseArguments } from '../protocol/commands/commands.js';
import type { Exchanges } from '../protocol/commands/exchanges.js';
import { answerText, isReply } from '../protocol/commands/replies.js';
import { fieldsOf, meaningOf } from '../protocol/describe.js';
import type { CommandSpec, Profile } from '../protocol/profile.js';
import type { Row } from '../protocol/rows.js';

/** The way to the robot. */
export interface CommandPort {
  /** Why nothing can be sent now, if that is so. */
  obstacle(): string | undefined;
  /** What to check when nothing answers. */
  readonly silenceAdvice: string;
  /** If it returns true, `told` is called once, with what became of the bytes. */
  write(bytes: Uint8Array, told?: (delivery: Delivery) => void): boolean;
  profile(): Profile | undefined;
  /** A reply is due, which this command must not talk over. */
  mustWait(command: CommandSpec): boolean;
  readonly exchanges: Exchanges;
  /** The arguments, with those that were left out filled in. Throws a Failure if that cannot be done. */
  complete(command: CommandSpec, values: ArgumentValues): ArgumentValues;
  /** Rows are watched only while a reply is due. Returns the way to stop. */
  watch(listener: (rows: Iterable<Row>) => void): () => void;
}

export interface Outcome {
  /** 'pending' is only ever a progress report. 'sent' has no reply to wait for. 'blocked' never went out. */
  readonly state: 'pending' | 'done' | 'sent' | 'refused' | 'unanswered' | 'blocked';
  readonly name: string;
  readonly message: string;
}

export function succeeded(outcome: Outcome): boolean {
  return outcome.state === 'done' || outcome.state === 'sent';
}

/** The last try comes 2.5 s after the first, by when a board that the opening port reset is listening again. */
const RETRY_MS = 500;
const TRY_COUNT = 6;
/** For a command that states a longer wait. */
const SLOW_TRY_COUNT = 2;
const MAX_WAITING = 8;
const LINE_BUSY_MS = 5;

interface Job {
  readonly command: CommandSpec;
  readonly bytes: Uint8Array;
  readonly token: number;
  /** The user did not ask for it, and is not told how it goes. */
  readonly isQuiet: boolean;
  readonly finish: (outcome: Outcome) => void;
  tryCount: number;
  sentMs: number;
  /** A relay has it, and has yet to say whether it went out. */
  isInDoubt?: boolean;
}

const waitMsOf = ({ waitS }: CommandSpec): number => (waitS === undefined ? RETRY_MS : 1000 * waitS);

function blocked(name: string, reason: string): Outcome {
  return { state: 'blocked', name, message: `${name} not sent: ${reason}.` };
}

function undelivered(name: string, { fate, reason }: Extract<Delivery, { reason: string }>): Outcome {
  if (fate === 'dropped') return blocked(name, reason);
  return { state: 'unanswered', name, message: `${name} may not have been sent: ${reason}.` };
}

const PASSED_ON = { sent: 'sent', handed: 'handed to the relay' } as const;

/** Sends commands in order, one in flight, until each is answered or given up. */
export class Commander {
  readonly #port: CommandPort;
  readonly #report: (outcome: Outcome) => void;
  #jobs: Job[] = [];
  #nextToken = Math.floor(256 * Math.random());
  #timer: NodeJS.Timeout | undefined;
  #stopWatching: (() => void) | undefined;

  constructor(port: CommandPort, report: (outcome: Outcome) => void) {
    this.#port = port;
    this.#report = report;
  }

  /** A command is in flight or waiting. */
  get isBusy(): boolean {
    return this.#jobs.length > 0;
  }

  find(name: string): CommandSpec | undefined {
    return this.#port.profile()?.commands.find((command) => command.name === name.toLowerCase());
  }

  send(command: CommandSpec, given: ArgumentValues = [], { isQuiet = false } = {}): Promise<Outcome> {
    const values = this.#port.complete(command, given);
    if (command.form === 'steps') return this.#sendSteps(command, values);
    const profile = this.#port.profile();
    const obstacle =
      this.#port.obstacle() ?? (this.#jobs.length > MAX_WAITING ? 'too many commands are waiting' : undefined);
    if (obstacle || !profile) {
      const outcome = blocked(command.name, obstacle ?? 'the protocol is not known yet');
      return Promise.resolve(isQuiet ? outcome : this.#reported(outcome));
    }
    const token = this.#nextToken++ & 0xff;
    const bytes = new Encoder(profile).command(command, values, token);
    return new Promise((resolve) => {
      const finish = (bare: Outcome): void => {
        const outcome =
          succeeded(bare) && command.lasting ? { ...bare, message: `${bare.message} ${command.lasting}` } : bare;
        resolve(isQuiet ? outcome : this.#reported(outcome));
      };
      this.#jobs.push({ command, bytes, token, isQuiet, finish, tryCount: 0, sentMs: 0 });
      if (this.#jobs.length === 1) this.#try();
    });
  }

  sendRaw(bytes: Uint8Array): Promise<Outcome> {
    return new Promise((resolve) => {
      const finish = (outcome: Outcome): void => resolve(this.#reported(outcome));
      const told = (delivery: Delivery): void => {
        const count = `${bytes.length} byte${bytes.length === 1 ? '' : 's'}`;
        if ('reason' in delivery) finish(undelivered('Raw bytes', delivery));
        else finish({ state: 'sent', name: 'raw', message: `${count} ${PASSED_ON[delivery.fate]}.` });
      };
      const obstacle = this.#port.obstacle() ?? (this.#port.write(bytes, told) ? undefined : 'the port takes no data');
      if (obstacle) finish(blocked('Raw bytes', obstacle));
    });
  }

  /** Drops the quiet commands, if they hold up others. */
  abandonQuiet(): void {
    if (this.#jobs.every((job) => job.isQuiet)) this.abandon('it is no longer needed');
  }

  /** Drops the command in flight and those waiting: none may fire later, on a robot that has moved on. */
  abandon(reason: string): void {
    const jobs = this.#jobs;
    this.#jobs = [];
    this.#rest();
    for (const { command, tryCount, isInDoubt, finish } of jobs) {
      const { name } = command;
      finish(
        tryCount === 0
          ? undelivered(name, { fate: isInDoubt ? 'unknown' : 'dropped', reason })
          : { state: 'unanswered', name, message: `${name} unanswered: ${reason}.` },
      );
    }
  }

  /** The rest follow a refused step, as one for a message that this firmware lacks. One that gets no answer ends it. */
  async #sendSteps({ name, steps, arguments: own }: CommandSpec, values: ArgumentValues): Promise<Outcome> {
    const refusals: string[] = [];
    this.#report({ state: 'pending', name, message: `${name}: waiting for the robot...` });
    for (const { command, words } of steps) {
      const stepValues = parseArguments(command, words).map((value, at) =>
        at < words.length
          ? value
          : (values[own.findIndex((field) => field.name === command.arguments[at]!.name)] ?? value),
      );
      const outcome = await this.send(command, stepValues, { isQuiet: true });
      const message = outcome.message.replace(command.name, [command.name, ...words].join(' '));
      if (outcome.state === 'refused') refusals.push(message);
      else if (!succeeded(outcome)) return this.#reported({ ...outcome, name, message: `${name}: ${message}` });
    }
    const doneCount = steps.length - refusals.length;
    const message = [`${name}: ${doneCount} of ${steps.length} steps done.`, ...refusals].join(' ');
    return this.#reported({ state: refusals.length === 0 ? 'done' : 'refused', name, message });
  }

  #try(): void {
    const job = this.#jobs[0];
    if (!job) return;
    const { name } = job.command;
    if (this.#port.mustWait(job.command)) {
      this.#timer = setTimeout(() => this.#try(), LINE_BUSY_MS);
    } else if (job.tryCount === (waitMsOf(job.command) > RETRY_MS ? SLOW_TRY_COUNT : TRY_COUNT)) {
      const message = `${name} unanswered after ${job.tryCount} tries. ${this.#port.silenceAdvice}`;
      this.#finish({ state: 'unanswered', name, message });
    } else {
      job.isInDoubt = true;
      if (!this.#port.write(job.bytes, (delivery) => this.#tried(job, delivery)))
        this.#tried(job, { fate: 'dropped', reason: 'the port takes no data. Check flow control' });
    }
  }

  #tried(job: Job, delivery: Delivery): void {
    // It may have been abandoned, or an earlier try answered, while a relay had it.
    if (job !== this.#jobs[0]) return;
    job.isInDoubt = false;
    const { name, reply } = job.command;
    const passedOn = 'reason' in delivery ? undefined : PASSED_ON[delivery.fate];
    if ('reason' in delivery && job.tryCount === 0) {
      this.#finish(undelivered(name, delivery));
    } else if (!reply) {
      this.#finish({ state: 'sent', name, message: `${name} ${passedOn}. This command has no reply to confirm it.` });
    } else {
      job.tryCount++;
      job.sentMs = performance.now();
      this.#stopWatching ??= this.#port.watch((rows) => {
        for (const row of rows) this.#look(row);
      });
      this.#timer = setTimeout(() => this.#try(), waitMsOf(job.command));
      if (job.isQuiet || !passedOn) return;
      this.#report({
        state: 'pending',
        name,
        message: `${name} ${passedOn}${job.tryCount > 1 ? ` (try ${job.tryCount})` : ''}, waiting for the robot...`,
      });
    }
  }

  #look(row: Row): void {
    const job = this.#jobs[0];
    if (!job?.tryCount) return;
    const { name, reply, refusal } = job.command;
    if (refusal && isReply(row, refusal, job.token)) {
      this.#finish({ state: 'refused', name, message: `${name} refused by the robot.${answerText(row, refusal)}` });
      return;
    }
    if (!reply || !isReply(row, reply, job.token)) return;
    const result = fieldsOf(row).find(({ channel }) => channel.name === reply.result);
    if (!result?.value) {
      this.#finish({
        state: 'done',
        name,
        message: `${name} acknowledged in ${Math.round(performance.now() - job.sentMs)} ms.${answerText(row, reply)}`,
      });
      return;
    }
    const why = meaningOf(result) ?? `result ${result.value}`;
    this.#finish({
      state: 'refused',
      name,
      message: `${name} refused by the robot${why === 'refused' ? '' : `: ${why}`}.`,
    });
  }

  #finish(outcome: Outcome): void {
    this.#rest();
    this.#jobs.shift()?.finish(outcome);
    // Not at once: we may be in the middle of decoding the reply.
    if (this.#jobs.length > 0) this.#timer = setTimeout(() => this.#try(), 0);
  }

  #rest(): void {
    clearTimeout(this.#timer);
    this.#stopWatching?.();
    this.#stopWatching = undefined;
  }

  #reported(outcome: Outcome): Outcome {
    this.#report(outcome);
    return outcome;
  }
}
