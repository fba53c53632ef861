import type { Audience } from '../diagnosis/finding.js';
import { Failure } from '../errors.js';
import { streamProblem } from '../telemetry/advice.js';
import type { Stream } from '../telemetry/stream.js';

export type Tone = 'plain' | 'good' | 'warning' | 'bad';

const SHOWN_MS: Readonly<Record<Tone, number>> = { plain: 8000, good: 15_000, warning: 20_000, bad: 30_000 };

const MAX_MESSAGES = 3;

interface Message {
  readonly text: string;
  readonly tone: Tone;
  readonly saidMs: number;
  /** What news is about. An answer has none. */
  readonly topic?: string;
}

/** The answer to what the user did last, and the news of the robot and its link since then. */
export class Messages {
  #said: readonly Message[] = [];
  /** To be called when something else that the user is told has changed. */
  readonly changed: () => void;

  constructor(changed: () => void) {
    this.changed = changed;
  }

  /** The oldest first. */
  get current(): Message[] {
    const nowMs = performance.now();
    return this.#said.filter(({ saidMs, tone }) => nowMs - saidMs < SHOWN_MS[tone]);
  }

  /** Answers the user, in place of all that was said before. */
  say(text: string, tone: Tone = 'plain'): void {
    this.#said = [{ text, tone, saidMs: performance.now() }];
    this.changed();
  }

  /**
   * News comes unasked, so it replaces only the news of its own topic: the user may not have read the rest yet.
   * It waits for the next frame, so a flood of it cannot flood the terminal.
   */
  report(topic: string, text: string, tone: Tone): void {
    const said = [
      ...this.current.filter((each) => each.topic !== topic),
      { text, tone, topic, saidMs: performance.now() },
    ];
    const oldestNews = said.length > MAX_MESSAGES ? said.find((each) => each.topic !== undefined) : undefined;
    this.#said = said.filter((each) => each !== oldestNews);
  }

  clear(): void {
    this.#said = [];
  }

  /** Runs an action, and says why if it fails. Any other error is a bug, and goes on up. */
  attempt(action: () => unknown): void {
    void (async () => action())().catch((error: unknown) => {
      if (!(error instanceof Failure)) throw error;
      this.say(error.message, 'bad');
    });
  }
}

const DIAGNOSE_EVERY_MS = 1500;
/** A mistake in a profile shows in the first packets, even where no frame fails. */
const FIRST_PACKETS = 500;

/** Keeps the reason why frames fail up to date, without working it out for every frame drawn. */
export class PacedFramingAdvice {
  #text: string | undefined;
  #dueMs = 0;
  #byteCount = 0;
  #failedCount = 0;
  #profile: Stream['profile'];

  of(stream: Stream, audience: Audience): string | undefined {
    const { byteCount, badCount, junkByteCount, packetCount } = stream.health;
    const isSame = performance.now() < this.#dueMs || byteCount === this.#byteCount;
    if (isSame && stream.profile === this.#profile) return this.#text;
    this.#profile = stream.profile;
    const isFailing =
      badCount + junkByteCount !== this.#failedCount ||
      packetCount < FIRST_PACKETS ||
      this.#byteCount === 0 ||
      this.#text !== undefined;
    this.#text = isFailing ? streamProblem(stream, audience) : undefined;
    this.#dueMs = performance.now() + DIAGNOSE_EVERY_MS;
    this.#byteCount = byteCount;
    this.#failedCount = badCount + junkByteCount;
    return this.#text;
  }
}
