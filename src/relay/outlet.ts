import type { SerialConnection } from '../link/serial-connection.js';

const RETRY_MS = 1;

/** Writes to a port in order, and keeps what it cannot take yet. */
export class Outlet {
  waitingBytes = 0;
  readonly #connection: () => Pick<SerialConnection, 'write' | 'isIdle'> | undefined;
  readonly #emptied: () => void;
  #waiting: Uint8Array[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(connection: () => Pick<SerialConnection, 'write' | 'isIdle'> | undefined, emptied: () => void) {
    this.#connection = connection;
    this.#emptied = emptied;
  }

  get isIdle(): boolean {
    return this.#timer === undefined;
  }

  write(bytes: Uint8Array): void {
    const connection = this.#connection();
    if (!this.isIdle || !connection?.write(bytes)) {
      this.#waiting.push(Uint8Array.from(bytes));
      this.waitingBytes += bytes.length;
    }
    if (this.waitingBytes > 0 || !connection?.isIdle) this.#timer ??= setInterval(() => this.#retry(), RETRY_MS);
  }

  /** What waits for a port that has gone must not reach it when it is back. */
  #retry(): void {
    const connection = this.#connection();
    while (this.#waiting[0] && (connection?.write(this.#waiting[0]) ?? true))
      this.waitingBytes -= this.#waiting.shift()!.length;
    if (this.waitingBytes > 0 || connection?.isIdle === false) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#emptied();
  }
}
