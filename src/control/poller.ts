import { Encoder } from '../protocol/commands/commands.js';
import { isReply } from '../protocol/commands/replies.js';
import type { CommandSpec, Profile } from '../protocol/profile.js';
import type { Row } from '../protocol/rows.js';
import type { CommandPort } from './commander.js';

/** A reply is waited for this many times as long as the last one took, within these limits. */
const PATIENCE_FACTOR = 4;
const MIN_PATIENCE_MS = 100;
const MAX_PATIENCE_MS = 500;
/** Each request in a row that goes unanswered doubles the time to the next, up to this. */
const MAX_BACK_OFF_MS = 2000;
/** After this many misses, a request that the device ignores or refuses, while it answers others, is sent seldom. */
const MAX_MISSES = 3;
const SELDOM_MS = 10_000;
/** The silence between frames that Modbus needs, at 9600 baud. */
const TURNAROUND_MS = 4;
const BUSY_MS = 10;
const BLOCKED_MS = 200;

interface Poll {
  readonly command: CommandSpec;
  dueMs: number;
  missCount: number;
}

export function pollsOf(profile: Profile | undefined): CommandSpec[] {
  return profile?.commands.filter(({ pollHz }) => pollHz !== undefined) ?? [];
}

/** Sends a profile's polled requests at their rates, one at a time, for a device that only answers. */
export class Poller {
  /** Requests in a row that got no answer of any kind. */
  silentCount = 0;
  /** It has sent a request at some time. */
  hasAsked = false;
  readonly #port: CommandPort;
  readonly #mustYield: () => boolean;
  #profile: Profile | undefined;
  #polls: Poll[] = [];
  #open:
    | { readonly poll: Poll; readonly token: number; readonly sentMs: number; readonly untiedCount: number }
    | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopWatching: (() => void) | undefined;
  #patienceMs = MAX_PATIENCE_MS;
  #token = 0;

  /** `mustYield` says that a command of the user's is waiting or in flight. */
  constructor(port: CommandPort, mustYield: () => boolean) {
    this.#port = port;
    this.#mustYield = mustYield;
  }

  get isOn(): boolean {
    return this.#stopWatching !== undefined;
  }

  /** A request is out, and its reply may come at any moment. */
  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  start(profile: Profile): void {
    this.stop();
    this.#profile = profile;
    this.#polls = pollsOf(profile).map((command) => ({ command, dueMs: 0, missCount: 0 }));
    if (this.#polls.length === 0) return;
    this.#stopWatching = this.#port.watch((rows) => {
      for (const row of rows) this.#look(row);
    });
    this.#after(0);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#stopWatching?.();
    this.#stopWatching = this.#open = undefined;
    this.silentCount = 0;
  }

  #after(delayMs: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => (this.#open ? this.#miss(this.#open.poll) : this.#sendNext()), delayMs);
  }

  #sendNext(): void {
    const nowMs = performance.now();
    const poll = this.#polls.reduce((first, each) => (each.dueMs < first.dueMs ? each : first));
    const isBlocked = this.#port.obstacle() !== undefined || this.#port.profile() !== this.#profile;
    const waitMs = isBlocked
      ? BLOCKED_MS
      : this.#mustYield() || this.#port.mustWait(poll.command)
        ? BUSY_MS
        : poll.dueMs - nowMs;
    if (waitMs > 0) {
      this.#after(waitMs);
      return;
    }
    const { command } = poll;
    const token = this.#token++ & 0xff;
    const intervalMs = 1000 / command.pollHz!;
    // A request that is late keeps its rhythm, but no backlog builds up.
    poll.dueMs = Math.max(nowMs, poll.dueMs === 0 ? nowMs + intervalMs : poll.dueMs + intervalMs);
    const isSent = this.#port.write(new Encoder(this.#profile!).command(command, [], token));
    this.hasAsked ||= isSent;
    if (isSent && command.reply)
      this.#open = { poll, token, sentMs: nowMs, untiedCount: this.#port.exchanges.untiedCount };
    this.#after(this.#open ? this.#patienceFor(command) : isSent ? TURNAROUND_MS : BLOCKED_MS);
  }

  /** Where a late reply would pass for the next request's, giving up early costs both. */
  #patienceFor(command: CommandSpec): number {
    const paired = this.#polls.filter((poll) => this.#port.exchanges.needsPairing(poll.command));
    return 1000 * (command.waitS ?? 0) || (paired.length > 1 ? MAX_PATIENCE_MS : this.#patienceMs);
  }

  #look(row: Row): void {
    const open = this.#open;
    if (!open) return;
    const { poll, token, sentMs, untiedCount } = open;
    const isRefused = isReply(row, poll.command.refusal, token);
    if (!isRefused && !isReply(row, poll.command.reply, token)) {
      if (this.#port.exchanges.untiedCount > untiedCount) this.#askAgain(poll);
      return;
    }
    const tookMs = performance.now() - sentMs;
    this.#patienceMs = Math.min(MAX_PATIENCE_MS, Math.max(MIN_PATIENCE_MS, PATIENCE_FACTOR * tookMs));
    // What was missed while the device was silent says nothing about those requests.
    if (this.silentCount > this.#polls.length)
      for (const each of this.#polls)
        Object.assign(each, { missCount: 0, dueMs: Math.min(each.dueMs, performance.now()) });
    this.silentCount = 0;
    this.#open = undefined;
    if (isRefused) this.#countMiss(poll);
    else poll.missCount = 0;
    this.#after(TURNAROUND_MS);
  }

  /** The device has answered, though it cannot be told what. */
  #askAgain(poll: Poll): void {
    this.#open = undefined;
    this.silentCount = poll.dueMs = 0;
    this.#after(MIN_PATIENCE_MS);
  }

  #miss(poll: Poll): void {
    this.#open = undefined;
    this.#patienceMs = Math.min(MAX_PATIENCE_MS, 2 * this.#patienceMs);
    if (this.silentCount++ === 0) this.#countMiss(poll);
    this.#after(Math.min(MAX_BACK_OFF_MS - MAX_PATIENCE_MS, MIN_PATIENCE_MS * (2 ** (this.silentCount - 1) - 1)));
  }

  #countMiss(poll: Poll): void {
    if (++poll.missCount >= MAX_MISSES && this.#polls.length > 1)
      poll.dueMs = Math.max(poll.dueMs, performance.now() + SELDOM_MS);
  }
}
