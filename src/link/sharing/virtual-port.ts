import { closeSync, lstatSync, readlinkSync, readSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { codeOf, UsageError } from '../../errors.js';
import { deviceAt } from '../port-users.js';
import { SerialConnection } from '../serial-connection.js';
import type { SerialHandle } from '../serial-library.js';
import { bindingOver } from '../serial-library.js';
import { openQuietly, stty } from './found-settings.js';

/** With no program on it, a pseudo-terminal is always ready to be read, so it has to be asked instead of waited for. */
const LOOK_MS = 10;
/** A terminal that was made this much later than the link to it is another's, which has been given the same number. */
const STALE_AFTER_MS = 2000;
const NO_LINES = { dtr: undefined, rts: undefined, keepLines: false };

export interface VirtualPortListener {
  data(bytes: Uint8Array): void;
  /** A program has opened it, or the last has closed it. */
  changed(isOpen: boolean): void;
}

/** node-pty's own `open` reads both ends of the pair, and would take the program's bytes. */
function openPair(): { master: number; slave: number; pty: string } {
  const fromPty = createRequire(createRequire(import.meta.url).resolve('@lydell/node-pty'));
  return fromPty(`@lydell/node-pty-${process.platform}-${process.arch}/pty.node`).open(80, 24);
}

/** Only a link that an earlier run has left behind is replaced. */
export function refuseTakenPath(path: string): void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  const target = stats?.isSymbolicLink() ? readlinkSync(path) : '';
  const madeMs = target.startsWith('/dev/pts/')
    ? (lstatSync(target, { throwIfNoEntry: false })?.ctimeMs ?? Infinity)
    : 0;
  if (stats && madeMs <= stats.ctimeMs + STALE_AFTER_MS)
    throw new UsageError(`${path} exists already. Give --pty another path, or remove it.`);
}

/** A pseudo-terminal at a path, which a program opens in place of its serial port. */
export class VirtualPort {
  readonly device: string;
  /** Undefined while no program has it open. */
  connection: SerialConnection | undefined;
  readonly #path: string;
  readonly #master: SerialHandle;
  readonly #listener: VirtualPortListener;
  readonly #buffer = Buffer.alloc(4096);

  constructor(path: string, listener: VirtualPortListener) {
    const { master, slave, pty } = openPair();
    this.device = pty;
    this.#path = path;
    this.#listener = listener;
    this.#master = bindingOver(master);
    stty(pty, 'raw', '-echo');
    closeSync(slave);
  }

  /** Makes the path, with the port at this speed until a program sets another. */
  async offer(baud: number): Promise<void> {
    await this.#master.update({ baudRate: baud });
    rmSync(this.#path, { force: true });
    symlinkSync(this.device, this.#path);
    setInterval(() => this.look(), LOOK_MS);
  }

  async baud(): Promise<number> {
    return (await this.#master.getBaudRate()).baudRate;
  }

  /** Notices a program that has opened it. */
  look(): void {
    if (this.connection) return;
    let count = 0;
    try {
      count = readSync(this.#master.fd!, this.#buffer);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') return;
    }
    const data = (bytes: Uint8Array): void => this.#listener.data(bytes);
    this.connection = new SerialConnection(this.#master, this.#path, NO_LINES, { data, closed: () => this.#left() });
    this.#listener.changed(true);
    if (count > 0) data(this.#buffer.subarray(0, count));
  }

  remove(): void {
    if (deviceAt(this.#path) === this.device) rmSync(this.#path);
  }

  #left(): void {
    if (!this.connection) return;
    this.connection = undefined;
    this.#listener.changed(false);
    // A real port would not hand the next program what this one left unread.
    const descriptor = openQuietly(this.device);
    try {
      while (readSync(descriptor, this.#buffer) > 0);
    } catch {
      // It is empty.
    }
    closeSync(descriptor);
  }
}
