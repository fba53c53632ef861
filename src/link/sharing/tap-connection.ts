import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Failure } from '../../errors.js';
import type { Connection, ConnectionHandlers } from '../source.js';
import { NobodyToWatch, PortHeld } from '../source.js';
import type { TapKind } from './tap.js';
import { monotonicS, readTap, tapMessage } from './tap.js';

/**
 * Starts one of the helper processes, and returns its tap. It has a session of its own, so that Ctrl-Z and a terminal
 * that stalls do not reach it, and it ends when the tap closes, as that does however botscope dies.
 */
export function startHelper(name: 'tracer' | 'bridge', options: object): Socket {
  // The command is joined into dist/joined, which is where this runs from.
  const script = fileURLToPath(new URL(`../helpers/${name}.js`, import.meta.url));
  const child = spawn(process.execPath, [script, JSON.stringify(options)], {
    detached: true,
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
  });
  const tap = child.stdio[HELPER_TAP_DESCRIPTOR] as Socket;
  child.on('error', (error) => tap.destroy(error));
  return tap;
}

export const HELPER_TAP_DESCRIPTOR = 3;

export interface TapOptions {
  /** What to say if it ends without a word. */
  readonly endedMessage: string;
  readonly takesCommands: boolean;
  /** It has said which port it has, and at what speed. */
  up(label: string): void;
}

/** Resolves once the helper has its port, and rejects if it has none. */
export function connectTap(tap: Socket, handlers: ConnectionHandlers, options: TapOptions): Promise<Connection> {
  const write: Connection['write'] = (bytes, layout) => {
    if (tap.writableLength > 0) return false;
    tap.write(tapMessage('command', JSON.stringify({ hex: Buffer.from(bytes).toString('hex'), layout })));
    return true;
  };
  return new Promise((resolve, reject) => {
    let isUp = false;
    const fail = (failure: Failure): void => {
      tap.destroy();
      if (isUp) handlers.closed(failure.message);
      else reject(failure);
    };
    const take = (kind: TapKind, content: Buffer, timeS: number): void => {
      const ageS = Math.max(0, monotonicS() - timeS);
      if (kind === 'received') handlers.data(content, ageS);
      else if (kind === 'sent') handlers.sent(content, ageS);
      else if (kind === 'missed') handlers.missed(content.toString(), ageS);
      else if (kind === 'notice') handlers.notice(content.toString());
      else if (kind === 'up') options.up(content.toString());
      else if (kind !== 'command') fail(new (kind === 'refused' ? PortHeld : NobodyToWatch)(content.toString()));
    };
    // The link must be live before the first bytes reach it.
    let early: Parameters<typeof take>[] | undefined = [];
    readTap(tap, (...message) => {
      if (isUp && early) {
        early.push(message);
        return;
      }
      take(...message);
      if (isUp || message[0] !== 'up') return;
      isUp = true;
      resolve({
        isShared: true,
        write: options.takesCommands ? write : undefined,
        close: async () => void tap.destroy(),
      });
      setImmediate(() => {
        for (const each of early ?? []) take(...each);
        early = undefined;
      });
    });
    tap.on('error', () => {}).on('close', () => setImmediate(() => fail(new Failure(options.endedMessage))));
  });
}
