import { stuffingOf } from '../protocol/binary/stuffing.js';
import { asBuffer, LF } from '../protocol/bytes.js';
import { CommandMatcher, type Match } from '../protocol/commands/command-matcher.js';
import type { Profile } from '../protocol/profile.js';

const HTTP_REQUEST = /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|TRACE|PRI) (\/|\*|https?:|[\w.]+:\d)/;
const OPENING_BYTES = 64;
const LOOK_AHEAD_BYTES = 16;
/** The start of a command whose rest has not come by then is dropped. */
const PARTIAL_LIFE_MS = 3000;

/** Lets only whole, valid commands through from one client. */
export class CommandGate {
  /** A web page can make a browser post any bytes to a local port, so such a client gets nothing through. */
  isHttp = false;
  /** Bytes that were not let through. Its reader sets this back. */
  droppedCount = 0;
  #opening = '';
  #held: Uint8Array = new Uint8Array(0);
  #heldMs = 0;
  #inJunk = false;

  push(bytes: Uint8Array, profile: Profile | undefined, nowMs: number): Uint8Array[] {
    if (this.#opening.length < OPENING_BYTES) {
      this.#opening += asBuffer(bytes).toString('latin1', 0, OPENING_BYTES);
      this.isHttp = HTTP_REQUEST.test(this.#opening);
    }
    const isFresh = nowMs - this.#heldMs < PARTIAL_LIFE_MS;
    let rest: Uint8Array = isFresh ? Buffer.concat([this.#held, bytes]) : bytes;
    if (!isFresh) this.droppedCount += this.#held.length;
    this.#inJunk &&= isFresh;
    this.#held = new Uint8Array(0);
    this.#heldMs = nowMs;
    if (this.isHttp || !profile) {
      this.droppedCount += rest.length;
      return [];
    }

    const matcher = new CommandMatcher(profile);
    const delimiter = stuffingOf(profile.framing)?.delimiter;
    const commands: Uint8Array[] = [];
    // A command with no check could be any stray byte, so it only counts at the start of a line or after another.
    const isChecked = (match: Match): boolean =>
      typeof match === 'object' && (match.command.frame?.check.size ?? 0) > 0;
    const hasCommandBehind = (start: Uint8Array): boolean =>
      start.subarray(0, LOOK_AHEAD_BYTES).some((_, at) => isChecked(matcher.match(start.subarray(at))));
    while (rest.length > 0) {
      const found = matcher.match(rest);
      // A false start must not hold a command back, to be let out by whatever comes next.
      if (found === 'partial' && !hasCommandBehind(rest)) break;
      const match = found === 'partial' ? undefined : found;
      const isTaken = match !== undefined && (isChecked(match) || !this.#inJunk);
      if (isTaken) commands.push(rest.subarray(0, match.size));
      else this.droppedCount++;
      this.#inJunk = !isTaken && rest[0] !== LF && rest[0] !== delimiter;
      rest = rest.subarray(isTaken ? match.size : 1);
    }
    this.#held = Uint8Array.from(rest);
    return commands;
  }
}
