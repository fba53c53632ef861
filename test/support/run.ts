import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { BOTSCOPE, Cable, Screen, until, withoutCables } from '../../scripts/lib/pty.mjs';
import { needsOwnProcess, runWarm } from './warm-command.js';
import { needsOwnConsole, warmConsole } from './warm-console.js';

export { BOTSCOPE, until };

const PRELOAD = JSON.stringify(fileURLToPath(new URL('quick-start.cjs', import.meta.url)));
const QUICK_START = {
  NODE_OPTIONS: `--experimental-vm-modules --disable-warning=ExperimentalWarning --require ${PRELOAD}`,
  CODE_CACHE: process.env.CODE_CACHE,
};
/** The environment for a test of memory or crashes, which needs Node just as a user has it. */
export const PLAIN_NODE = { NODE_OPTIONS: '' };

/** A folder to work in, and the built command run there. Whatever is started is ended with the test. */
export class Place {
  folder = mkdtempSync(join(tmpdir(), 'botscope-test-'));
  /** Where the console keeps its runs. */
  state = `${this.folder}-state`;
  env = {
    PATH: process.env.PATH,
    HOME: this.folder,
    XDG_STATE_HOME: this.state,
    TERM: 'xterm-256color',
    LANG: 'C.UTF-8',
    ...QUICK_START,
  };

  constructor(files = {}) {
    for (const [name, content] of Object.entries(files)) writeFileSync(this.path(name), content);
    onTestFinished(() => {
      for (const folder of [this.folder, this.state]) rmSync(folder, { recursive: true, force: true });
    });
  }

  path = (name) => join(this.folder, name);
  read = (name) => readFileSync(this.path(name), 'utf8');
  list = () => readdirSync(this.folder).sort();

  cable(name = 'cable') {
    const cable = new Cable(this.path(name));
    onTestFinished(() => cable.unplug());
    return cable;
  }

  spawn(command, options = {}) {
    const [file, ...args] = withoutCables(command);
    const child = spawn(file, args, { cwd: this.folder, env: this.env, ...options });
    const job = { child, stdout: '', stderr: '', done: undefined };
    for (const stream of ['stdout', 'stderr']) {
      child[stream]?.setEncoding('utf8').on('data', (text) => {
        job[stream] += text;
      });
    }
    job.done = once(child, 'close').then(([status]) => ({ status, stdout: job.stdout, stderr: job.stderr }));
    onTestFinished(() => child.kill('SIGKILL'));
    return job;
  }

  start = (...args) => this.spawn([...BOTSCOPE, ...args]);
  /** For a test of the process itself, use `start`. */
  run = (...args) => (needsOwnProcess(args) ? this.start(...args).done : runWarm(args, this.folder, this.env));

  async json(...args) {
    const { stdout, stderr } = await this.run(...args, '--json');
    if (stdout === '') throw new Error(stderr);
    return JSON.parse(stdout);
  }

  async rows(...args) {
    return jsonLines((await this.run('dump', ...args, '--format', 'jsonl')).stdout);
  }

  terminal(command, { env = {}, ...options } = {}) {
    const screen = new Screen(command, { cwd: this.folder, env: { ...this.env, ...env }, ...options });
    onTestFinished(() => screen.kill());
    return screen;
  }

  console = (args, options = {}) =>
    needsOwnConsole(args, options)
      ? this.terminal([...BOTSCOPE, ...args], options)
      : warmConsole(args, options, this.folder, this.env);
}

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** The rows of the lines that have come whole. Each line is parsed once, however often a wait asks. */
export function rowsSoFar(job) {
  job.parsed ??= { rows: [], size: 0 };
  const { parsed, stdout } = job;
  const size = stdout.lastIndexOf('\n') + 1;
  parsed.rows = parsed.rows.concat(jsonLines(stdout.slice(parsed.size, size)));
  parsed.size = size;
  return parsed.rows;
}

/** For a file that is written thousands of times. Linux's ext4 waits for the disk each time that one is emptied. */
export function writeAnew(path, bytes) {
  if (existsSync(path)) unlinkSync(path);
  writeFileSync(path, bytes);
}

/** The ports that a job says that it listens on, once it has named `count`. */
export function portsOf(job, count = 1) {
  const ports = () =>
    [...job.stderr.matchAll(/istening on \w+:\/\/127\.0\.0\.1:(\d+)/g)].map((match) => Number(match[1]));
  return until(
    () => ports().length === count && ports(),
    () => job.stderr,
  );
}

export async function listenOnLoopback(accept, options = {}) {
  const server = createServer(options, (socket) => accept(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** Opening a port flushes it, so this probes until something comes back. Returns the first truthy `test`. */
export function sendUntil(cable, bytes, test) {
  return until(() => test() || void cable.write(bytes));
}
