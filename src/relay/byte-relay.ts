import type { Socket } from 'node:net';
import type { Profile } from '../protocol/profile.js';
import { CommandGate } from './command-gate.js';

export const MAX_CLIENTS = 256;
/** A client further behind than this is dropped, since skipping bytes would hand it a corrupt stream. */
const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;
/** What Node spends on each waiting write, roughly. */
const WRITE_OVERHEAD_BYTES = 256;
/** Commands are tiny. A client that sends more than this at once is not sending commands, and must not hog the loop. */
const MAX_INPUT_BYTES = 4096;
const INPUT_REST_MS = 2;
const DROP_REPORT_MS = 5000;

export interface RelayHost {
  /** Whether clients on other machines may send commands. */
  readonly allowRemoteCommands: boolean;
  profile(): Profile | undefined;
  forward(command: Uint8Array): void;
  log(message: string): void;
}

export function isLoopback(address: string | undefined): boolean {
  return address === '::1' || /^(::ffff:)?127\./.test(address ?? '');
}

function dropReason({ isHttp }: CommandGate, mayCommand: boolean, profile: Profile | undefined): string {
  if (isHttp) return 'it is a web request.';
  if (!mayCommand) return 'clients on other machines only watch, unless --allow-commands is given.';
  const why = profile ? `they are no whole commands of profile ${profile.name}` : 'the protocol is not known yet';
  return `${why}. For a robot's own program, use serve --pty PATH, which passes every byte.`;
}

/** Passes the robot's bytes to every client, and clients' commands to the robot. */
export class ByteRelay {
  readonly #host: RelayHost;
  readonly #clients = new Set<{ readonly socket: Socket; readonly name: string; backlogBytes: number }>();

  constructor(host: RelayHost) {
    this.#host = host;
  }

  accept(socket: Socket): void {
    const host = this.#host;
    const client = { socket, name: `${socket.remoteAddress}:${socket.remotePort}`, backlogBytes: 0 };
    const mayCommand = host.allowRemoteCommands || isLoopback(socket.remoteAddress);
    const gate = new CommandGate();
    this.#clients.add(client);
    host.log(`${client.name} joined${mayCommand ? '' : ', watching only'}.`);
    let toldMs = -Infinity;
    const tellDropped = (): void => {
      host.log(
        `Dropped ${gate.droppedCount} bytes from ${client.name}: ${dropReason(gate, mayCommand, host.profile())}`,
      );
      gate.droppedCount = 0;
      toldMs = performance.now();
    };
    socket.on('data', (bytes) => {
      const commands = gate.push(
        bytes.subarray(0, MAX_INPUT_BYTES),
        mayCommand ? host.profile() : undefined,
        performance.now(),
      );
      for (const command of commands) host.forward(command);
      gate.droppedCount += Math.max(0, bytes.length - MAX_INPUT_BYTES);
      if (gate.droppedCount > 0 && performance.now() - toldMs >= DROP_REPORT_MS) tellDropped();
      if (gate.isHttp) socket.destroy();
      socket.pause();
      setTimeout(() => socket.resume(), INPUT_REST_MS + Math.min(bytes.length, MAX_INPUT_BYTES) / 16);
    });
    socket.on('close', () => {
      this.#clients.delete(client);
      if (gate.droppedCount > 0) tellDropped();
      host.log(`${client.name} left.`);
    });
  }

  broadcast(bytes: Uint8Array): void {
    if (this.#clients.size === 0) return;
    const copy = Buffer.from(bytes);
    const cost = copy.length + WRITE_OVERHEAD_BYTES;
    for (const client of this.#clients) {
      client.backlogBytes += cost;
      if (client.backlogBytes <= MAX_BACKLOG_BYTES) {
        client.socket.write(copy, () => {
          client.backlogBytes -= cost;
        });
        continue;
      }
      this.#host.log(`${client.name} is too slow; dropping it.`);
      this.#clients.delete(client);
      client.socket.resetAndDestroy();
    }
  }

  /** Resolves when every client has been sent what it is owed. */
  async end(): Promise<void> {
    await Promise.all(
      [...this.#clients].map(({ socket }) => new Promise<void>((resolve) => socket.end(() => resolve()))),
    );
  }
}
