import type { Session } from '../control/session.js';
import { Listeners } from '../listeners.js';
import { isCatchAll } from '../protocol/detection/profile-fit.js';
import type { RowRange } from '../telemetry/past/history.js';
import type { RecordingHeader } from './format.js';
import { Recorder } from './recorder.js';
import { playScrollback } from './scrollback.js';

/** Starts and stops the recording of a session. */
export class LiveRecording {
  /** The one under way, or the one that failed. */
  recorder: Recorder | undefined;
  readonly #failureListeners = new Listeners<(message: string) => void>();
  readonly #session: Session;
  readonly #header: () => RecordingHeader;
  #untap: (() => void) | undefined;

  constructor(session: Session, header: () => RecordingHeader) {
    this.#session = session;
    this.#header = header;
  }

  whenFailed(listener: (message: string) => void): void {
    this.#failureListeners.add(listener);
  }

  /** `scrollback` is what came before, to be saved as well. */
  start(path: string, overwrite: boolean, scrollback?: RowRange): void {
    this.stop();
    const session = this.#session;
    const { detector, profile } = session.monitor;
    let header = this.#header();
    const originS = scrollback?.firstId && header.source.timed ? scrollback.row(scrollback.firstId).timeS : 0;
    header = { ...header, startMs: header.startMs + Math.round(originS * 1000) };
    // The bytes that the profile was found by may have scrolled away.
    if (scrollback?.firstId && profile && !isCatchAll(profile)) {
      header = { ...header, profile: { name: profile.name, source: profile.source }, candidates: [] };
    }
    const recorder = new Recorder(path, header, {
      overwrite,
      originS,
      failed: (message) => this.#failureListeners.tell((listener) => listener(message)),
    });
    if (scrollback) playScrollback(scrollback, session.events, recorder);
    else for (const { event, timeS } of session.events) recorder.event(event, timeS);
    const pending = detector.pending();
    if (pending.length > 0) recorder.received(pending, session.monitor.lastByteS);
    this.recorder = recorder;
    this.#untap = session.tap(recorder);
  }

  /** Returns the recorder that was running. */
  stop(): Recorder | undefined {
    const recorder = this.recorder;
    this.#untap?.();
    recorder?.close();
    this.recorder = undefined;
    return recorder;
  }
}
