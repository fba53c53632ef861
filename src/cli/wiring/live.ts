import { Session } from '../../control/session.js';
import { UsageError } from '../../errors.js';
import { freshRecordingPath, refuseToOverwrite, refuseToReplaceInput } from '../../files.js';
import type { LinkPolicy } from '../../link/link.js';
import type { Source } from '../../link/source.js';
import { LiveRecording } from '../../recording/live-recording.js';
import { type Flags, textFlag } from '../flags.js';
import { say } from '../output.js';
import { type Configuration, configure, createMonitor, recordingHeader } from './configure.js';
import { createSource, isRecording, sourceName } from './sources.js';

export const OPEN_ONCE: LinkPolicy = { waitForIt: false, reconnect: false };
export const KEEP_OPEN: LinkPolicy = { waitForIt: true, reconnect: true };

/** A session with its recording, as the flags ask for them. */
export class Live {
  readonly session: Session;
  readonly recording: LiveRecording;
  readonly configuration: Configuration;
  readonly #recordPath: string | undefined;
  readonly #overwrite: boolean;

  constructor(flags: Flags, configuration: Configuration, source: Source, policy: LinkPolicy) {
    this.configuration = configuration;
    this.#recordPath = textFlag(flags, 'record');
    this.#overwrite = flags.overwrite === true;
    if (this.#recordPath !== undefined) {
      if (source.kind === 'file')
        refuseToReplaceInput(source.label === 'stdin' ? '/dev/stdin' : source.label, this.#recordPath);
      refuseToOverwrite(this.#recordPath, this.#overwrite);
    }
    const session = new Session(source, createMonitor(configuration, source), policy, configuration.settings.readOnly);
    this.session = session;
    this.recording = new LiveRecording(session, () => recordingHeader(configuration, source, session.startMs));
  }

  /** For a run without a screen: the link's notices and a failed recording go to stderr. */
  reportOnStderr(): this {
    this.session.listen({ notice: say });
    this.recording.whenFailed(say);
    return this;
  }

  /** The recording starts once the source is open, so that a failed start leaves no file. No byte can come between. */
  async start({ polls } = { polls: true }): Promise<void> {
    await this.session.link.start();
    const { recordFolder } = this.configuration.settings;
    const isWorthKeeping = this.session.link.source.kind !== 'file';
    const path =
      this.#recordPath ?? (recordFolder !== undefined && isWorthKeeping ? freshRecordingPath(recordFolder) : undefined);
    if (path !== undefined) this.recording.start(path, this.#overwrite);
    if (polls) this.session.pollIfNamed();
  }

  /** Returns whether the recording, if there was one, is whole. */
  async close(): Promise<boolean> {
    const closing = this.session.close();
    const recorder = this.recording.stop();
    if (recorder && !recorder.problem) say(`Recorded to ${recorder.path}.`);
    await closing;
    return recorder?.problem === undefined;
  }
}

/** For the subcommands that need a robot at the other end. */
export async function createLive(flags: Flags, policy: LinkPolicy): Promise<Live> {
  const configuration = configure(flags);
  const name = sourceName(flags, configuration);
  if (isRecording(name))
    throw new UsageError(
      `${name} is a recording, and this needs a live source. Try "botscope analyze" or "botscope dump".`,
    );
  return new Live(flags, configuration, await createSource(name, flags, configuration), policy).reportOnStderr();
}

/** Polls `isSo`, for at most `timeoutMs`. */
export async function waitUntil(isSo: () => boolean, timeoutMs: number): Promise<void> {
  const deadlineMs = performance.now() + timeoutMs;
  while (!isSo() && performance.now() < deadlineMs) await new Promise((resolve) => setTimeout(resolve, 10));
}
