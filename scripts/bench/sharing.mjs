// What the robot's own program pays for being watched, and for a virtual port.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { BOTSCOPE, Cable, Screen, until, withoutCables } from '../lib/pty.mjs';
import { findPython } from '../lib/python.mjs';
import { env, folder, median, percentile99 } from './rig.mjs';

const PROGRAM = fileURLToPath(new URL('program.py', import.meta.url));
const [CABLE, VIRTUAL, RECORDING] = ['cable', 'virtual', 'shared.mcap'].map((name) => join(folder, name));
/** The ways take turns, so that a slow spell of the machine falls on all of them. */
const ROUNDS = 2;
const ASKS_PER_ROUND = 6000;
const ECHO_BYTES = 6_000_000;
const SETTLE_MS = 1000;

const isInstalled = (name) => !spawnSync(name, ['-V']).error;
const onScreen = (command) => new Screen(command, { env, cwd: folder, emulate: false });

/** `between` makes the virtual port, and `viewer` is a console that shows this word once it sees the bytes. */
const WAYS = {
  direct: {},
  watched: { needs: 'strace', viewer: [[...BOTSCOPE, CABLE, '--watch'], 'WATCHING'] },
  socat: { needs: 'socat', between: ['socat', `${CABLE},rawer`, `pty,rawer,link=${VIRTUAL}`] },
  served: { between: [...BOTSCOPE, 'serve', CABLE, '--pty', VIRTUAL, '--record', RECORDING] },
};
WAYS.joined = { ...WAYS.served, viewer: [[...BOTSCOPE, CABLE], 'JOINED'] };

/** Runs the program against a robot that sends `replyTo(bytes)`, and returns what it prints. */
async function run({ between, viewer }, replyTo, ...args) {
  const cable = new Cable(CABLE).plug();
  cable.onData = (bytes) => {
    cable.heard = Buffer.alloc(0);
    cable.write(replyTo(bytes));
  };
  const screens = between ? [onScreen(between)] : [];
  if (between) await until(() => existsSync(VIRTUAL));
  const [file, ...rest] = withoutCables([findPython(), PROGRAM, between ? VIRTUAL : CABLE, ...args.map(String)]);
  const program = spawn(file, rest, { env, stdio: ['pipe', 'pipe', 'inherit'] });
  try {
    let printed = '';
    program.stdout.on('data', (text) => {
      printed += text;
    });
    await until(() => printed.includes('ready'));
    if (viewer) screens.unshift(onScreen(viewer[0]));
    if (viewer) await until(() => screens[0].output.includes('DATA'));
    await delay(SETTLE_MS);
    program.stdin.end('\n');
    await once(program, 'close');
    if (viewer && !screens[0].output.includes(viewer[1])) throw new Error(`The console never said ${viewer[1]}.`);
    return JSON.parse(printed.replace('ready', ''));
  } finally {
    program.kill();
    for (const screen of screens) await screen.kill('SIGTERM');
    cable.unplug();
    for (const path of [VIRTUAL, RECORDING]) rmSync(path, { force: true });
  }
}

async function roundTrips() {
  const ways = Object.entries(WAYS).filter(([, { needs }]) => !needs || isInstalled(needs));
  const tripsMs = Object.fromEntries(ways.map(([name]) => [name, []]));
  const counts = (bytes) => (bytes.includes('\r') ? '1234 1240\r\n' : '');
  for (let round = 0; round < ROUNDS; round++)
    for (const [name, way] of ways) tripsMs[name].push(...(await run(way, counts, 'ask', ASKS_PER_ROUND)));
  const figuresOf = (all) => ({ medianMs: median(all), slowMs: percentile99(all) });
  return Object.fromEntries(Object.entries(tripsMs).map(([name, all]) => [name, figuresOf(all)]));
}

export async function sharing(report) {
  if (!findPython()) return report('Sharing a port', 'pyserial is not installed');
  const { direct, watched, socat, served, joined } = await roundTrips();
  const text = ({ medianMs, slowMs }) => `median ${medianMs.toFixed(2)} ms, 99 % ${slowMs.toFixed(2)} ms`;
  const added = (way) =>
    way ? text({ medianMs: way.medianMs - direct.medianMs, slowMs: way.slowMs - direct.slowMs }) : 'not installed';
  const isNearSocat = (way) => socat && way.slowMs <= socat.slowMs + 1;
  report('Round trip, with nothing between', text(direct));
  report('Added by --watch', added(watched));
  report('Added by socat', added(socat));
  report('Added by serve --pty, recording', added(served), '99 % within 1 ms of socat', isNearSocat(served));
  report('The same with a console joined', added(joined));
  const { isSame, lostCount, seconds } = await run(WAYS.joined, (bytes) => bytes, 'echo', ECHO_BYTES);
  const measured = `${lostCount} lost${isSame ? '' : ', not the same'}, at ${(ECHO_BYTES / seconds / 1000).toFixed(0)} kB/s`;
  report('3 Mbaud each way through serve --pty', measured, 'none lost', isSame);
}
