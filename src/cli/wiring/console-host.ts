import { extname } from 'node:path';
import { sentences } from '../../errors.js';
import { localTime, numberedPath } from '../../files.js';
import { askToHandOver } from '../../link/sharing/hand-over.js';
import { type KeptRun, readKeptRun, whatIsLeftOf } from '../../recording/kept/kept-run.js';
import { App, type AppHost } from '../../ui/app.js';
import type { Scene } from '../../ui/terminal/terminal.js';
import type { EarlierRun, ReadAgain } from '../../ui/view-state.js';
import type { AngleUnit } from '../../units.js';
import { type Flags, textFlag } from '../flags.js';
import { type ConsoleRun, type LiveOptions, liveRun, sourcesOf } from './console-run.js';
import {
  covers,
  type Earlier,
  findEarlier,
  holdOpen,
  isBeingRecorded,
  joined,
  portsReadBy,
  streamsOf,
} from './earlier-run.js';
import type { ListedStream } from './stream-list.js';

export interface Stage extends AppHost {
  readonly unit: AngleUnit;
  show(scene: Scene): void;
  /** For an error that ends the console. */
  fail(error: unknown): void;
}

const nextName = (path: string): string =>
  numberedPath(path.slice(0, path.length - extname(path).length), extname(path));

/** Holds the run that the console shows, and replaces it: to read a file again, or to go on with an earlier run. */
export class ConsoleHost {
  current: ConsoleRun | undefined;
  app: App | undefined;
  #flags: Flags;
  #streams: readonly ListedStream[] = [];
  #stage: Stage | undefined;
  #hasGoneOn = false;

  /** Says why the recording has another name than the one that was given, if it has. */
  readonly warning: string | undefined;

  constructor(flags: Flags) {
    const path = textFlag(flags, 'record');
    const isTaken = path !== undefined && isBeingRecorded(path);
    this.#flags = isTaken ? { ...flags, record: nextName(path) } : flags;
    this.warning = isTaken
      ? `Your other console is recording to ${path}, so this one records to ${this.#flags.record}.`
      : undefined;
  }

  async openLive(streams: readonly ListedStream[], past?: LiveOptions['past']): Promise<void> {
    this.#streams = streams;
    this.current = await liveRun(streams, this.#flags, {
      past,
      readAgain: (...wish) => this.#readAgain(...wish),
      findEarlier: (facts) => (this.#hasGoneOn ? undefined : this.#offerOf(findEarlier(sourcesOf(streams), facts))),
    });
  }

  /** Shows the current run, and starts it. Resolves once it has started. */
  async show(stage: Stage = this.#stage!): Promise<void> {
    const run = this.current!;
    const app = new App(run.runView, stage.unit, stage);
    [this.#stage, this.app] = [stage, app];
    stage.show(app);
    try {
      await run.start((share) => app.messages.say(`Reading the run so far: ${Math.floor(100 * share)} %`));
    } catch (error) {
      stage.fail(error);
    }
    app.controls.started?.();
    stage.redraw();
  }

  async #readAgain(...[roles, news]: Parameters<ReadAgain>): Promise<void> {
    const learned = this.current!.runView.monitor.streams.map(({ learnedProfile }) => learnedProfile?.source);
    await this.current!.close({ isOpen: false });
    await this.openLive(this.#streams);
    const { session } = this.current!.runView.live!;
    for (const [index, source] of learned.entries())
      if (source) session.ports[index]!.emit({ type: 'profile', source });
    session.emit({ type: 'roles', settings: roles });
    void this.show();
    this.app!.messages.say(news, 'good');
  }

  #offerOf(earlier: Earlier | undefined): EarlierRun | undefined {
    const startMs = earlier?.run?.parts[0]?.startMs;
    return (
      earlier && {
        pid: earlier.pid,
        since: startMs === undefined ? undefined : localTime(startMs).slice(11, 16),
        remark: earlier.run?.remark,
        isWanted: this.#flags.take === true && earlier.pid !== undefined,
        goOn: () => this.#goOn(earlier),
      }
    );
  }

  async #goOn({ pid, run }: Earlier): Promise<void> {
    const sources = sourcesOf(this.#streams);
    const { ports, monitor } = this.current!.runView.live!.session;
    const own = sources.filter((_, at) => ports[at]!.link.source.speed && ports[at]!.link.state === 'live');
    const letGo = holdOpen([...own, ...(pid === undefined ? [] : portsReadBy(pid, run?.sources ?? sources))]);
    try {
      const handed = pid === undefined ? undefined : await askToHandOver(pid);
      const path = handed?.runPath ?? run?.path;
      const found = path === undefined ? undefined : readKeptRun(path);
      const left = found && covers(found, sources) ? whatIsLeftOf(found) : undefined;
      this.#hasGoneOn = true;
      const remark = sentences(this.warning, handed?.remark ?? found?.remark, await this.app!.controls.leave());
      const { kept } = await this.current!.close({ isOpen: false });
      this.#recordAnew({ hasBytes: !Number.isNaN(monitor.lastByteS) });
      await this.#reopen(left && joined(left, kept));
      const news = left
        ? `Going on with the run${pid === undefined ? '' : ' of your other console'}.`
        : `Your other console has left. ${found ? 'Its run had other ports; botscope --runs lists it.' : 'It kept no run.'}`;
      this.app!.messages.say(sentences(news, remark), remark ? 'warning' : 'good');
    } finally {
      letGo();
    }
  }

  async #reopen(run: KeptRun | undefined): Promise<void> {
    // A profile that the run only found may have become a named one, and nothing is sent unasked.
    const polls = this.#streams.some(({ configuration }) => configuration.profiles.named);
    try {
      await this.openLive(run ? streamsOf(run, this.#flags, this.#streams) : this.#streams, run && { run, polls });
    } catch (error) {
      return this.#stage!.fail(error);
    }
    await this.show();
  }

  /** This console's own recording has been closed. One that holds bytes stays, and the run goes on in the next name. */
  #recordAnew({ hasBytes }: { hasBytes: boolean }): void {
    const path = textFlag(this.#flags, 'record');
    if (path === undefined) return;
    const record = hasBytes ? nextName(path) : path;
    this.#flags = { ...this.#flags, record, overwrite: !hasBytes };
  }
}
