// The helper process of --watch. It runs strace on the programs that have a port, and always reads what that prints,
// since a traced program stops for as long as strace does.
import { spawn } from 'node:child_process';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { PortUser } from '../link/port-users.js';
import { deviceAt, tracerOf, usersOf } from '../link/port-users.js';
import { StraceReader, straceArguments } from '../link/sharing/strace.js';
import { monotonicS, TapWriter } from '../link/sharing/tap.js';
import { HELPER_TAP_DESCRIPTOR } from '../link/sharing/tap-connection.js';

const LOOK_MS = 500;
const ATTACH_LOOK_MS = 5;
/** A larger change of the clock's offset is a step of the clock, and no rounding. */
const CLOCK_STEP_S = 0.005;
/** The shell ends strace when its input closes, as it does however this process dies. */
const GUARDED_STRACE = 'strace "$@" </dev/null & exec 2>&-; read _; kill $!; wait';

const { path } = JSON.parse(process.argv[2]!) as { path: string };
const device = deviceAt(path);
const socket = new Socket({ fd: HELPER_TAP_DESCRIPTOR });
const tap = new TapWriter(socket);
const tried = new Set<number>();
let runningCount = 0;
let isUp = false;
let wallAheadS = 0;

function monotonicOf(wallS: number): number {
  const aheadS = Date.now() / 1000 - monotonicS();
  if (Math.abs(aheadS - wallAheadS) > CLOCK_STEP_S) wallAheadS = aheadS;
  return wallS - wallAheadS;
}

function refusal(said: string, { name, pid }: PortUser): string {
  const otherWay = `Or stand between them: botscope serve ${path} --pty /tmp/robot`;
  if (/not found|No such file/.test(said))
    return `Watching needs strace. Install it, as with: sudo apt install strace. ${otherWay}`;
  if (tracerOf(pid) > 0)
    return `${name} is traced already, by process ${tracerOf(pid)}, and can have only one tracer. ${otherWay}`;
  if (/not permitted|denied/i.test(said))
    return `strace may not attach to ${name}. Run botscope with sudo, or allow it: sudo sysctl kernel.yama.ptrace_scope=0. ${otherWay}`;
  return `strace failed: ${said.trim()}. ${otherWay}`;
}

function finish(kind: 'down' | 'refused', message: string): void {
  clearInterval(looking);
  tap.say(kind, message);
  void tap.end().then(() => process.exit());
}

function trace(user: PortUser): void {
  const earlierTracer = tracerOf(user.pid);
  const shell = spawn('/bin/sh', ['-c', GUARDED_STRACE, 'sh', ...straceArguments(device, [user.pid])], {
    stdio: ['pipe', 'ignore', 'pipe'],
    env: { ...process.env, LC_ALL: 'C' },
  });
  const reader = new StraceReader();
  let [said, isAttached] = ['', false];
  const attached = (): void => {
    if (isAttached) return;
    clearInterval(attaching);
    if (!isUp) tap.say('up', path);
    tap.say('notice', `Watching ${user.name}. This sends nothing, but slows its system calls.`);
    isAttached = isUp = true;
  };
  const attaching = setInterval(() => tracerOf(user.pid) !== earlierTracer && attached(), ATTACH_LOOK_MS);
  tried.add(user.pid);
  runningCount++;
  createInterface(shell.stderr)
    .on('line', (line) => {
      const transfers = reader.read(line);
      if (transfers) attached();
      else said = line;
      for (const { kind, bytes, timeS, missedCount } of transfers ?? []) {
        tap.bytes(kind, bytes, monotonicOf(timeS));
        if (missedCount > 0) tap.say('missed', `${missedCount} bytes were missed, of a transfer too large for strace.`);
      }
    })
    .on('close', () => {
      clearInterval(attaching);
      shell.stdin.destroy();
      const isRefused = !isAttached && usersOf(path).some(({ pid }) => pid === user.pid);
      if (--runningCount === 0)
        finish(isRefused ? 'refused' : 'down', isRefused ? refusal(said, user) : `${user.name} has ended.`);
      else if (isRefused) tap.say('notice', refusal(said, user));
    });
}

/** Children are followed by strace itself. This finds programs that have come since, such as one that was restarted. */
function look(): void {
  if (deviceAt(path) !== device) {
    finish('down', `${path} is no longer ${device}.`);
    return;
  }
  for (const user of usersOf(path))
    if (!tried.has(user.pid) && (runningCount === 0 || tracerOf(user.pid) === 0)) trace(user);
  if (runningCount === 0) finish('down', `No program has ${path} open.`);
}

const looking = setInterval(look, LOOK_MS);
socket
  .on('error', () => process.exit())
  .on('end', () => process.exit())
  .resume();
look();
