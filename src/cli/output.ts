import { closeSync } from 'node:fs';
import { Socket } from 'node:net';
import { isatty } from 'node:tty';
import { causeOf, codeOf } from '../errors.js';
import { writeAll } from '../files.js';
import { Listeners } from '../listeners.js';
import { printable, printableJson } from '../protocol/bytes.js';
import type { Monitor } from '../telemetry/monitor.js';

/** A reader that goes away, as `head` does, or a terminal that hangs up, is no fault of ours. */
const READER_LEFT = ['EPIPE', 'ECONNRESET'];
const closedListeners = new Listeners<() => void>();
let stdoutError: unknown;

function loseStdout(error: unknown): void {
  stdoutError ??= error;
  closedListeners.tell((listener) => listener());
}

process.stdout.on('error', loseStdout);
process.stderr.on('error', () => {});

const terminalDescriptors = [0, 1, 2].filter(isatty);

/** Node aborts on its way out if it cannot reset a terminal that has hung up. It skips one that is closed. */
export function exit(status: number): never {
  process.on('exit', () => {
    for (const descriptor of terminalDescriptors) if (!isatty(descriptor)) closeSync(descriptor);
  });
  process.exit(status);
}

export function whenStdoutCloses(listener: () => void): void {
  closedListeners.add(listener);
}

/** A message for the user, on stderr. It may quote a robot or a file, so control characters are spelt out. */
export function say(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

export function writeOut(text: string): void {
  if (stdoutError) return;
  if (process.stdout instanceof Socket) {
    process.stdout.write(text);
    return;
  }
  // Node's own stream for a file drops the rest of a short write, which is how a full disk first shows.
  try {
    writeAll(1, Buffer.from(text));
  } catch (error) {
    loseStdout(error);
  }
}

/** Resolves when everything printed so far has gone out, or failed to. */
export function written(): Promise<void> {
  const { stdout } = process;
  // An error is emitted a moment after the write that met it.
  return new Promise((resolve) =>
    stdout.writableLength === 0 || stdout.destroyed
      ? setImmediate(resolve)
      : stdout.write('', () => setImmediate(resolve)),
  );
}

export function print(lines: readonly string[]): void {
  writeOut(`${lines.map(printable).join('\n')}\n`);
}

export function printJson(value: unknown): void {
  writeOut(`${printableJson(value, 2)}\n`);
}

/** Output that was lost for any reason but its reader's leaving makes the run a failure. */
export async function exitWhenWritten(status: number): Promise<never> {
  await written();
  const code = codeOf(stdoutError) ?? '';
  if (!stdoutError || READER_LEFT.includes(code) || (code === 'EIO' && process.stdout.isTTY)) exit(status);
  say(`botscope: Cannot write the output: ${causeOf(stdoutError)}.`);
  exit(status || 1);
}

export const STOP_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];

/** Aborts at the first such signal, for an orderly end. A second Ctrl-C ends the process at once. */
export function stopController(signals = STOP_SIGNALS): AbortController {
  const controller = new AbortController();
  for (const signal of signals) {
    process.on(signal, () => (controller.signal.aborted && signal === 'SIGINT' ? exit(130) : controller.abort()));
  }
  return controller;
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve())));
}

/** Says how the search for a baud rate goes, where there is no screen to show it. */
export function reportBaud(monitor: Monitor): void {
  monitor.listen({ note: ({ kind, text }) => kind === 'baud' && say(text) });
}
