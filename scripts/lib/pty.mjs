// Pseudo-terminals for the tests, the benchmark and the screenshots: one as a user's screen, one as a serial cable.
import { closeSync, rmSync, symlinkSync, writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { ReadStream } from 'node:tty';
import { fileURLToPath } from 'node:url';
import pty from '@lydell/node-pty';
import xterm from '@xterm/headless';

export const BOTSCOPE = [process.execPath, fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))];

// node-pty's own open() reads from both ends of the pair, and would steal the program's bytes.
const native = createRequire(import.meta.url)(`@lydell/node-pty-${process.platform}-${process.arch}/pty.node`);
const cableDescriptors = new Set();
let libc;

/** As `stty raw -echo` does. Starting that from a process as large as a test's is slow. */
function makeRaw(terminal) {
  libc ??= createRequire(import.meta.url)('koffi').load(null);
  const termios = Buffer.alloc(256);
  libc.func('int tcgetattr(int, void *)')(terminal, termios);
  libc.func('void cfmakeraw(void *)')(termios);
  if (libc.func('int tcsetattr(int, int, void *)')(terminal, 0, termios) !== 0) throw new Error('No raw terminal.');
}

/** A command that does not inherit our ends of the cables, which would keep them from ever being unplugged. */
export function withoutCables(command) {
  if (cableDescriptors.size === 0) return command;
  return ['bash', '-c', `exec "$@" ${[...cableDescriptors].map((fd) => `${fd}>&-`).join(' ')}`, 'bash', ...command];
}

/** Resolves with the first truthy value of `test`. It asks every 5 ms at first, and every 25 ms after half a second. */
export async function until(test, describe = () => String(test), timeoutMs = 20_000) {
  const startMs = performance.now();
  for (;;) {
    const value = await test();
    if (value) return value;
    const waitedMs = performance.now() - startMs;
    if (waitedMs > timeoutMs) throw new Error(`Timed out waiting for ${describe()}`);
    await new Promise((resolve) => setTimeout(resolve, Math.max(5, Math.min(25, waitedMs / 20))));
  }
}

/** A serial cable. The program opens `path`; we are the robot. */
export class Cable {
  /** Everything that the program has sent. */
  heard = Buffer.alloc(0);
  onData = () => {};
  #queue = [];

  constructor(path) {
    this.path = path;
  }

  get isDrained() {
    return this.#queue.length === 0;
  }

  /** With `listen` off, the caller reads and writes `master` itself. */
  plug({ listen = true } = {}) {
    const { master, slave, pty: device } = native.open(80, 24);
    Object.assign(this, { master, slave, device });
    cableDescriptors.add(master).add(slave);
    makeRaw(slave);
    symlinkSync(device, this.path);
    if (!listen) return this;
    this.reader = new ReadStream(master).on('error', () => {});
    this.reader.on('data', (bytes) => {
      this.heard = Buffer.concat([this.heard, bytes]);
      this.onData(bytes);
    });
    return this;
  }

  unplug() {
    if (this.master === undefined) return;
    rmSync(this.path, { force: true });
    cableDescriptors.delete(this.master);
    cableDescriptors.delete(this.slave);
    closeSync(this.slave);
    if (this.reader) this.reader.destroy();
    else closeSync(this.master);
    this.master = this.reader = undefined;
    this.#queue = [];
  }

  write(bytes) {
    if (this.master !== undefined && this.#queue.push(Buffer.from(bytes)) === 1) this.#pump();
  }

  #pump() {
    while (this.#queue.length > 0) {
      try {
        const rest = this.#queue[0].subarray(writeSync(this.master, this.#queue[0]));
        if (rest.length > 0) this.#queue[0] = rest;
        else this.#queue.shift();
      } catch (error) {
        if (error.code !== 'EAGAIN') throw error;
        setTimeout(() => this.#pump(), 1);
        return;
      }
    }
  }
}

/** A program on a terminal whose screen can be read. */
export class Screen {
  /** Everything that the program has written. */
  output = '';
  exit = undefined;
  /** Kept until the screen changes, since a wait asks for them up to 200 times a second. */
  #lines;

  /** With `answers` off, the terminal ignores status requests. With `emulate` off, it only answers them. */
  constructor(command, { columns = 80, rows = 24, env = process.env, cwd, answers = true, emulate = true } = {}) {
    this.terminal = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true });
    const [file, ...args] = withoutCables(command);
    this.process = pty.spawn(file, args, { cols: columns, rows, cwd, env, name: env.TERM });
    this.process.onData((text) => {
      this.output += text;
      if (emulate) this.terminal.write(text);
      else if (answers && text.includes('\x1b[5n')) this.press('\x1b[0n'.repeat(text.split('\x1b[5n').length - 1));
    });
    this.terminal.onWriteParsed(() => this.#changed());
    if (answers) this.terminal.onData((answer) => this.press(answer));
    this.exited = new Promise((resolve) => {
      this.process.onExit((exit) => {
        this.exit = exit;
        this.terminal.write('', () => {
          this.#changed();
          resolve(exit);
        });
      });
    });
  }

  get lines() {
    const buffer = this.terminal.buffer.active;
    this.#lines ??= Array.from({ length: this.terminal.rows }, (_, y) =>
      buffer.getLine(buffer.baseY + y).translateToString(true),
    );
    return [...this.#lines];
  }

  get text() {
    return this.lines.join('\n');
  }

  press(keys) {
    if (!this.exit) this.process.write(keys);
  }

  /** Opens the `:` line, and enters this. */
  async command(line) {
    const isOpen = () => this.lines.at(-1).startsWith(' :');
    await until(() => !isOpen());
    this.press(':');
    await until(isOpen);
    this.press(`${line}\r`);
    await until(() => !isOpen());
  }

  resize(columns, rows) {
    this.terminal.resize(columns, rows);
    this.#changed();
    this.process.resize(columns, rows);
  }

  /** Makes it as blank as a new one. */
  reset(columns, rows) {
    this.output = '';
    this.terminal.reset();
    this.resize(columns, rows);
  }

  /** Waits until the screen shows a string or matches a pattern, and gives the match. */
  sees(wanted, timeoutMs) {
    const test = () => (typeof wanted === 'string' ? this.text.includes(wanted) : wanted.exec(this.text));
    return until(test, () => `${wanted} on this screen:\n${this.text}`, timeoutMs);
  }

  kill(signal = 'SIGKILL') {
    if (!this.exit) this.process.kill(signal);
    return this.exited;
  }

  #changed() {
    this.#lines = undefined;
  }
}
