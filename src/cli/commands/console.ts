import { setFlagsFromString } from 'node:v8';
import type { Session } from '../../control/session.js';
import { Failure, sentences, UsageError } from '../../errors.js';
import { listPorts } from '../../link/ports.js';
import { HandOverSocket } from '../../link/sharing/hand-over.js';
import type { Messages } from '../../ui/messages.js';
import { PortPicker } from '../../ui/port-picker.js';
import { Terminal } from '../../ui/terminal/terminal.js';
import { chooseTheme } from '../../ui/theme.js';
import type { RunView } from '../../ui/view-state.js';
import type { Flags } from '../flags.js';
import { aborted, exit, say, stopController } from '../output.js';
import { configureStream, warnedSettingsFile } from '../wiring/configure.js';
import { ConsoleHost } from '../wiring/console-host.js';
import { replayRun } from '../wiring/console-run.js';
import { correctionsLine } from '../wiring/corrections.js';
import { openReplay } from '../wiring/replay.js';
import { listStreams } from '../wiring/stream-list.js';

/** How much bytecode a function runs before V8 considers optimising it. */
const V8_INTERRUPT_BUDGET = 67_584;
/** So much in one read means that reading has fallen behind. */
const FLOOD_READ_BYTES = 4000;
/** A packet passes many small functions, and V8 boxes each number for those that it does not inline. Its own limit is 920. */
const FLOOD_INLINED_BYTES = 2400;

/** Left alone, V8 doubles its young generation in a long run, and lets garbage double the old: 25 MB more, and no faster. */
function keepMemoryLevel(): void {
  // A V8 that does not know a flag complains on the screen.
  if (Number.parseInt(process.versions.v8, 10) > 12) return;
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=10');
}

/** At a robot's own rate, most code runs too seldom to repay its optimising. So V8 waits longer, until a flood comes. */
function optimiseLate(session: Session): void {
  // This is Node 20's. Others have another budget, or do not know the flag.
  if (!process.versions.v8.startsWith('11.3.')) return;
  setFlagsFromString(`--interrupt-budget=${9 * V8_INTERRUPT_BUDGET}`);
  const stop = session.tap({
    received(bytes) {
      if (bytes.length < FLOOD_READ_BYTES) return;
      setFlagsFromString(`--interrupt-budget=${V8_INTERRUPT_BUDGET}`);
      setFlagsFromString(`--max-inlined-bytecode-size-cumulative=${FLOOD_INLINED_BYTES}`);
      stop();
    },
    sent() {},
    event() {},
  });
}

async function pickPort(terminal: Terminal, signal: AbortSignal): Promise<string | undefined> {
  const ports = await listPorts();
  const picked = new Promise<string | undefined>((resolve) => terminal.show(new PortPicker(ports, resolve)));
  return Promise.race([picked, aborted(signal).then(() => undefined)]);
}

/** What is in use shows with the gyro, which may come long after the start. So it is said again then. */
function sayOpening({ monitor, corrections }: RunView, messages: Messages, warning: string | undefined): void {
  const sayIt = (): void => {
    const news = warning ?? correctionsLine(corrections?.() ?? []);
    if (news) messages.report('opening', news, 'warning');
  };
  sayIt();
  const stopListening = monitor.listen({
    rows() {
      if (monitor.gyro.sampleCount === 0) return;
      stopListening();
      sayIt();
    },
  });
}

export async function run(flags: Flags): Promise<number> {
  if (flags.runs) {
    (await import('../wiring/last-run.js')).printRuns();
    return 0;
  }
  if (!process.stdout.isTTY || process.env.TERM === 'dumb') return (await import('./dump.js')).run(flags);
  const dumpFlag = ['format', 'count', 'duration'].find((name) => flags[name] !== undefined);
  if (dumpFlag) throw new UsageError(`--${dumpFlag} is for printed rows. Use "botscope dump".`);
  const replay = await openReplay(flags);
  const file = replay ? replay.configurations[0]!.file : warnedSettingsFile(flags);
  const streams = replay ? [] : listStreams(flags, file);
  const configurations = replay?.configurations ?? streams.map(({ configuration }) => configuration);
  const { settings } = configurations[0] ?? configureStream(flags, file, '');
  if (streams.some(({ sourceName }) => sourceName === '-') && process.stdin.isTTY)
    throw new Failure('stdin is the terminal. Pipe the bytes in, as in: nc robot 23 | botscope -');
  const host = new ConsoleHost(flags);
  if (replay) host.current = replayRun(replay);
  else if (streams.length > 0) await host.openLive(streams);

  const stop = stopController();
  let failure: unknown;
  const fail = (error: unknown): void => {
    failure ??= error;
    stop.abort();
  };
  // A crash takes the same way out as a quit: the calibration is stopped, the recording closed, the terminal restored.
  process.on('uncaughtException', fail);
  const terminal = new Terminal(chooseTheme(process.env, settings.ascii), settings.fps, () => stop.abort());
  let hasQuit = false;
  let handOver: HandOverSocket | undefined;
  const quit = (): void => {
    hasQuit = true;
    stop.abort();
  };
  process.on('SIGINT', quit);
  try {
    const picked = host.current ? undefined : await pickPort(terminal, stop.signal);
    if (picked !== undefined) await host.openLive(listStreams({ ...flags, source: picked }, file));
    if (host.current) {
      const { runView } = host.current;
      if (runView.live?.findEarlier) handOver = new HandOverSocket(() => stop.abort());
      void host.show({
        ...{ unit: settings.units, fail, quit },
        show: (scene) => terminal.show(scene),
        redraw: () => terminal.redraw(),
        wake: () => terminal.wake(),
        ring: () => terminal.ring(),
      });
      const fallback = configurations.find((each) => each.fallback)?.fallback;
      sayOpening(
        runView,
        host.app!.messages,
        host.warning ?? fallback ?? file?.warnings[0] ?? runView.monitor.alignment,
      );
      keepMemoryLevel();
      if (runView.live) optimiseLate(runView.live.session);
      await aborted(stop.signal);
    }
  } catch (error) {
    fail(error);
  }
  const remark = (await host.app?.controls.leave().catch(fail)) || undefined;
  const { recorded, kept } = (await host.current?.close({ isOpen: !hasQuit, remark }).catch(fail)) ?? {};
  await handOver?.answer({ runPath: kept?.path, remark: sentences(remark, recorded) || undefined });
  await terminal.close();
  const wayBack = handOver?.isAsked
    ? 'Another console has taken over.'
    : kept && !recorded && 'This run is kept. To open it again: botscope --last';
  for (const line of [recorded, remark, wayBack]) if (line) say(line);
  if (failure instanceof Failure) say(`botscope: ${failure.message}`);
  else if (failure) say(`botscope crashed. Please report this:\n${(failure as Error).stack ?? failure}`);
  // At once: a terminal that is not being read would never take the last bytes.
  exit(failure instanceof Failure ? failure.exitStatus : failure ? 1 : 0);
}
