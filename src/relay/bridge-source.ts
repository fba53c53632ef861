import { resolve } from 'node:path';
import { UsageError } from '../errors.js';
import { readersOf } from '../link/port-users.js';
import { rejectUnsupported } from '../link/serial.js';
import { connectTap, startHelper } from '../link/sharing/tap-connection.js';
import { refuseTakenPath } from '../link/sharing/virtual-port.js';
import type { Source } from '../link/source.js';
import type { BridgeOptions } from './bridge.js';

/** A serial port that a program uses through a virtual one, as `serve --pty` itself sees it. */
export function bridgeSource(options: BridgeOptions): Source {
  if (process.platform !== 'linux') throw new UsageError('--pty needs Linux.');
  rejectUnsupported(options.serial);
  refuseTakenPath(options.ptyPath);
  let label = options.port;
  const up = (text: string): void => {
    label = text;
  };
  return {
    kind: 'serial',
    timed: true,
    get label() {
      return label;
    },
    async open(handlers) {
      const [reader] = readersOf(options.port);
      if (reader)
        handlers.notice(
          `Warning: ${reader} is reading ${options.port}. Start it on ${options.ptyPath} instead, or use --watch.`,
        );
      const tap = startHelper('bridge', { ...options, ptyPath: resolve(options.ptyPath) });
      const connection = await connectTap(tap, handlers, {
        endedMessage: 'The virtual port has stopped.',
        takesCommands: true,
        up,
      });
      // The helper takes its paths away, and lets go of the port, before it closes the tap.
      return {
        ...connection,
        close: () => new Promise((closed) => (tap.destroyed ? closed() : tap.end().once('close', () => closed()))),
      };
    },
  };
}
