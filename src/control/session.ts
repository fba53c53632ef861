import { setTimeout as delay } from 'node:timers/promises';
import { Link, type LinkPolicy, type LinkState } from '../link/link.js';
import type { Source } from '../link/source.js';
import type { StreamEvent, StreamSink } from '../link/stream.js';
import { Listeners } from '../listeners.js';
import { candidatesOf } from '../protocol/detection/detector.js';
import { OPEN_NUMBERS_QUIET_S } from '../protocol/limits.js';
import { startAdvice } from '../telemetry/advice.js';
import type { Monitor } from '../telemetry/monitor.js';
import { Addressee } from './addressee.js';
import type { BaudPort } from './baud/baud-search.js';
import { BaudSearch } from './baud/baud-search.js';
import { GyroControl } from './calibration/gyro-control.js';
import { Commander, type CommandPort, type Outcome } from './commander.js';
import { Poller, pollsOf } from './poller.js';
import { RivalWatch } from './rival-watch.js';

const TICK_MS = 25;
const MAX_KEPT_EVENTS = 10_000;

export interface SessionListener {
  outcome?(outcome: Outcome): void;
  changed?(state: LinkState): void;
  notice?(message: string): void;
}

/** A live run: a link, its clock, and everything that taps it. */
export class Session {
  readonly link: Link;
  readonly monitor: Monitor;
  readonly commander: Commander;
  readonly addressee: Addressee;
  readonly poller: Poller;
  readonly gyro: GyroControl;
  readonly baud: BaudSearch;
  readonly readOnly: boolean;
  /** Since 1970, at time zero. */
  readonly startMs = Date.now();
  /** For a recording that starts late. */
  readonly events: { event: StreamEvent; timeS: number }[] = [];
  readonly #listeners = new Listeners<SessionListener>();
  readonly #originMs = performance.now();
  #taps: StreamSink[];
  readonly #rivals: RivalWatch;
  #ticker: NodeJS.Timeout | undefined;

  constructor(source: Source, monitor: Monitor, policy: LinkPolicy, readOnly: boolean) {
    this.monitor = monitor;
    this.readOnly = readOnly;
    this.addressee = new Addressee(monitor);
    this.#taps = [monitor];
    const notice = (message: string): void => this.#listeners.tell((listener) => listener.notice?.(message));
    this.#rivals = new RivalWatch(source, () => this.nowS() - (monitor.lastByteS || 0), notice);
    this.link = new Link(source, policy, {
      data: (bytes) => this.baud.received(bytes, this.nowS()),
      changed: (state, previous) => this.#change(state, previous),
      notice,
    });
    this.baud = new BaudSearch(this.#baudPort(), { isWanted: source.speed?.isStated === false });
    const port: CommandPort = {
      obstacle: () => this.obstacle(),
      silenceAdvice:
        source.kind === 'network'
          ? 'Check that the relay has its port and allows commands, and that the robot takes them.'
          : "Check the robot's receive wire, and that its firmware takes commands.",
      write: (bytes) => this.write(bytes),
      profile: () => monitor.detector.commandProfile,
      mustWait: (command) => this.poller.isOpen || monitor.detector.exchanges.mustWait(command, this.nowS()),
      exchanges: monitor.detector.exchanges,
      complete: (command, values) => this.addressee.complete(command, values),
      watch: (rows) => monitor.listen({ rows }),
    };
    this.commander = new Commander(port, (outcome) => this.#listeners.tell((listener) => listener.outcome?.(outcome)));
    this.poller = new Poller(port, () => this.commander.isBusy);
    this.gyro = new GyroControl(monitor, this.commander, (event) => this.emit(event));
  }

  /** In whole microseconds, as a recording keeps it. A file without times stands at zero. */
  nowS(): number {
    return this.link.source.timed ? Math.round((performance.now() - this.#originMs) * 1000) / 1e6 : 0;
  }

  /** Returns the way to stop listening. */
  listen(listener: SessionListener): () => void {
    return this.#listeners.add(listener);
  }

  /** Taps get bytes before they are decoded. Returns the way to remove it. */
  tap(sink: StreamSink): () => void {
    this.#taps = [sink, ...this.#taps];
    return () => {
      this.#taps = this.#taps.filter((each) => each !== sink);
    };
  }

  /** Names another program that is reading the port, if one was at the last look. */
  get rival(): string | undefined {
    return this.#rivals.warning;
  }

  /** What to check when nothing has come. */
  silenceAdvice(): string {
    return (
      this.link.problem ??
      this.link.source.findRival?.() ??
      `Check the power, the wiring and the port. ${this.pollAdvice()}`.trim()
    );
  }

  /** What silence may mean for a device that only answers; empty if its profile says that it speaks first. */
  pollAdvice(): string {
    const { named } = this.monitor.detector.choice;
    if (!named) return 'A device that only answers requests needs its --profile, such as msp.';
    if (!pollsOf(named).some(({ reply }) => reply)) return startAdvice(this.monitor);
    if (this.readOnly) return 'This device only answers requests, and --read-only sends none.';
    return this.poller.hasAsked
      ? 'It has answered no request: check the baud rate, and the wire to it.'
      : 'This device only answers requests, and polling is off.';
  }

  /** Polls, if the user has named a profile that does, and may be sent to. */
  pollIfNamed(): void {
    const { named } = this.monitor.detector.choice;
    if (named && !this.readOnly && this.link.source.kind !== 'file') this.poller.start(named);
  }

  /** Drops the profile, the roles and the baud rate that the run began with, and finds them by listening. */
  async startAfresh(): Promise<void> {
    this.poller.stop();
    this.commander.abandon('the profile was dropped');
    this.emit({ type: 'detect', candidates: candidatesOf(this.monitor.detector.choice) });
    this.emit({ type: 'roles', settings: {} });
    if (this.link.source.speed) await this.baud.choose('auto');
  }

  /** Resolves once no baud rate is in doubt, or `signal` is aborted. */
  async baudSettled(signal?: AbortSignal): Promise<void> {
    while (this.baud.isInDoubt && !signal?.aborted) await delay(TICK_MS);
  }

  /** Why nothing can be sent now, if that is so. */
  obstacle(): string | undefined {
    if (this.readOnly) return 'the link is read-only';
    if (this.link.state === 'released') return 'the port is released';
    if (this.link.source.kind !== 'file' && this.link.state !== 'live') return 'the link is disconnected';
    if (this.baud.isInDoubt) return 'the baud rate is still being found';
    return this.link.canWrite ? undefined : `${this.link.source.label} is read-only`;
  }

  write(bytes: Uint8Array): boolean {
    if (this.obstacle() || !this.link.write(bytes)) return false;
    const timeS = this.nowS();
    for (const tap of this.#taps) tap.sent(bytes, timeS);
    return true;
  }

  emit(event: StreamEvent, timeS: number = this.#streamS()): void {
    if (this.events.push({ event, timeS }) > MAX_KEPT_EVENTS) this.events.shift();
    for (const tap of this.#taps) tap.event(event, timeS);
  }

  async close(): Promise<void> {
    this.poller.stop();
    this.commander.abandon('the link was closed');
    const closing = this.link.close();
    this.baud.interrupt();
    clearInterval(this.#ticker);
    this.#rivals.stop();
    this.emit({ type: 'end' });
    await closing;
  }

  /** The time that the taps have got to. It lags while bytes are held back. */
  #streamS(): number {
    return this.baud.heldSinceS ?? this.nowS();
  }

  #baudPort(): BaudPort {
    const { link, monitor } = this;
    const baud = (): number => link.source.speed?.baud ?? 0;
    const capacityBytesPerS = (): number => link.source.capacityBytesPerS ?? 0;
    return {
      get profiles() {
        return monitor.detector.choice;
      },
      baud,
      capacityBytesPerS,
      setBaud: (rate) => link.setBaud(rate),
      packetCount: () => monitor.health.packetCount,
      deliver: (bytes, timeS) => this.#receive(bytes, timeS),
      tell: (state, timeS) =>
        this.emit({ type: 'baud', state, baud: baud(), capacityBytesPerS: capacityBytesPerS() }, timeS),
      nowS: () => this.nowS(),
    };
  }

  #receive(bytes: Uint8Array, timeS: number): void {
    for (const tap of this.#taps) tap.received(bytes, timeS);
    if (this.link.source.timed) this.#ticker ??= setInterval(() => this.#tick(), TICK_MS);
  }

  /** Runs only while the decoder may be holding something, so that a silent link costs nothing. */
  #tick(): void {
    const nowS = this.#streamS();
    this.monitor.tick(nowS);
    if (nowS - this.monitor.lastByteS <= OPEN_NUMBERS_QUIET_S) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }

  #change(state: LinkState, previous: LinkState): void {
    const { source, problem } = this.link;
    if (state === 'live') this.#rivals.start();
    else this.#rivals.stop();
    if (state === 'live') {
      this.emit({ type: 'link', state: 'up', detail: `Opened ${source.label}.` });
    } else if (previous === 'live') {
      this.commander.abandon('the link went down');
      this.baud.interrupt();
      this.emit({
        type: 'link',
        state: 'down',
        detail: problem ?? `End of ${source.label}.`,
        complete: problem === undefined,
      });
    }
    this.#listeners.tell((listener) => listener.changed?.(state));
  }
}
