import { setTimeout as delay } from 'node:timers/promises';
import type { LinkState } from '../link/link.js';
import type { RunSink, StreamEvent } from '../link/stream.js';
import { Listeners } from '../listeners.js';
import type { ArgumentValues } from '../protocol/commands/commands.js';
import type { CommandSpec } from '../protocol/profile.js';
import { deliver, type RecordedItem } from '../recording/playback.js';
import type { TimedEvent } from '../recording/scrollback.js';
import type { Monitor } from '../telemetry/monitor.js';
import { SILENCE_TICK_S } from '../telemetry/quiet-clock.js';
import { GyroControl } from './calibration/gyro-control.js';
import type { Outcome } from './commander.js';
import type { PortHost, PortPlan } from './port.js';
import { Port } from './port.js';

const MAX_KEPT_EVENTS = 10_000;

export interface SessionListener {
  outcome?(outcome: Outcome, port: Port): void;
  changed?(state: LinkState, port: Port): void;
  notice?(message: string, port: Port): void;
}

/** A live run: its ports, its time origin, and everything that taps it. */
export class Session {
  readonly monitor: Monitor;
  /** One for each of the monitor's streams. */
  readonly ports: readonly Port[];
  readonly gyro: GyroControl;
  /** Since 1970, at time zero. */
  readonly startMs: number;
  /** For a recording that starts late. */
  readonly events: TimedEvent[] = [];
  readonly #listeners = new Listeners<SessionListener>();
  #originMs: number;
  #taps: RunSink[];
  #ticker: NodeJS.Timeout | undefined;

  /** `startMs` is given for a run that began earlier. */
  constructor(monitor: Monitor, plans: readonly PortPlan[], startMs = Date.now()) {
    this.startMs = startMs;
    this.#originMs = performance.now() - Math.max(0, Date.now() - startMs);
    this.monitor = monitor;
    this.#taps = [monitor];
    const host: PortHost = {
      monitor,
      nowS: () => this.nowS(),
      tell: (news) => this.#listeners.tell(news),
      received: (bytes, timeS, streamIndex) => {
        for (const tap of this.#taps) tap.received(bytes, timeS, streamIndex);
        this.#keepTicking();
      },
      sent: (bytes, timeS, streamIndex) => {
        for (const tap of this.#taps) tap.sent(bytes, timeS, streamIndex);
        this.#keepTicking();
      },
      event: (event, timeS, streamIndex = 0) => {
        this.#remember({ event, timeS, streamIndex });
        for (const tap of this.#taps) tap.event(event, timeS, streamIndex);
      },
    };
    this.ports = plans.map((plan, index) => new Port(monitor.streams[index]!, plan, host));
    this.gyro = new GyroControl(
      monitor,
      () => this.main,
      (event) => this.emit(event),
    );
  }

  /** The port that the gyro is read from, else the first. */
  get main(): Port {
    return this.ports[this.monitor.main.index]!;
  }

  /** In whole microseconds, as a recording keeps it. A file without times stands at zero. */
  nowS(): number {
    return this.monitor.clock.isTimed ? Math.round((performance.now() - this.#originMs) * 1000) / 1e6 : 0;
  }

  /** Returns the way to stop listening. */
  listen(listener: SessionListener): () => void {
    return this.#listeners.add(listener);
  }

  /** Taps get bytes before they are decoded. Returns the way to remove it. */
  tap(sink: RunSink): () => void {
    this.#taps = [sink, ...this.#taps];
    return () => {
      this.#taps = this.#taps.filter((each) => each !== sink);
    };
  }

  /** Takes what came before this session, ahead of opening its ports. No tap hears of it. */
  takePast(item: RecordedItem): void {
    if (item.kind === 'event' && item.event.type !== 'end') this.#remember(item);
    deliver(item, this.monitor);
    // The machine's clock may have been set back since.
    this.#originMs = Math.min(this.#originMs, performance.now() - 1000 * item.timeS);
  }

  /** For a run whose bytes are only passed on or recorded. Events still reach the monitor. */
  stopDecoding(): void {
    const { monitor } = this;
    const eventsOnly: RunSink = { received() {}, sent() {}, event: monitor.event.bind(monitor) };
    this.#taps = this.#taps.map((tap) => (tap === monitor ? eventsOnly : tap));
  }

  /** Those whose profile has such a command. A device that has said nothing counts only if no other does. */
  portsWith(isIt: (command: CommandSpec) => boolean): Port[] {
    const ports = this.ports.filter(({ stream }) => stream.detector.commandProfile?.commands.some(isIt));
    const known = ports.filter(({ stream }) => stream.profile);
    return known.length > 0 ? known : ports;
  }

  /** Sends a command that the user asked for. The gyro's may be part of a calibration. */
  async obey(port: Port, command: CommandSpec, values: ArgumentValues = []): Promise<void> {
    await (port === this.main ? this.gyro.obey(command, values) : port.commander.send(command, values));
  }

  /** Resolves once no baud rate is in doubt, or `signal` is aborted. */
  async baudSettled(signal?: AbortSignal): Promise<void> {
    while (this.ports.some(({ baud }) => baud.isInDoubt) && !signal?.aborted) await delay(1000 * SILENCE_TICK_S);
  }

  /** For what concerns the whole run. */
  emit(event: StreamEvent): void {
    this.main.emit(event);
  }

  async close(): Promise<void> {
    const closing = this.ports.map((port) => port.close());
    clearTimeout(this.#ticker);
    this.emit({ type: 'end' });
    await Promise.all(closing);
  }

  #remember(event: TimedEvent): void {
    if (this.events.push(event) > MAX_KEPT_EVENTS) this.events.shift();
  }

  /** Runs only while a decoder may be holding something, so that a silent link costs nothing. */
  #keepTicking(): void {
    if (this.#ticker !== undefined || !this.monitor.clock.isTimed || !this.monitor.needsTick(this.#streamS)) return;
    // After a stall, what has come meanwhile is read before the silence is believed.
    this.#ticker = setTimeout(() => setImmediate(() => this.#tick()), 1000 * SILENCE_TICK_S);
  }

  #tick(): void {
    this.#ticker = undefined;
    this.monitor.tick(this.#streamS);
    this.#keepTicking();
  }

  get #streamS(): number {
    return Math.min(...this.ports.map(({ streamS }) => streamS));
  }
}
