import { execFileSync } from 'node:child_process';
import { constants, openSync } from 'node:fs';
import { bindingOver } from '../serial-library.js';

/** How another program has set a port up. */
export interface FoundSettings {
  readonly baud: number;
  restore(): void;
}

export function openQuietly(path: string): number {
  return openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
}

/** Throws if it fails. */
export function stty(path: string, ...words: string[]): string {
  return execFileSync('stty', ['-F', path, ...words], { encoding: 'utf8', stdio: 'pipe' }).trim();
}

/** Undefined if they cannot be read, in which case opening the port will say why. */
export async function settingsFoundOn(path: string): Promise<FoundSettings | undefined> {
  try {
    const saved = stty(path, '-g');
    const port = bindingOver(openQuietly(path));
    const { baudRate } = await port.getBaudRate().finally(() => port.close());
    const restore = (): void => {
      try {
        stty(path, saved);
      } catch {
        // The port has gone.
      }
    };
    return { baud: baudRate, restore };
  } catch {
    return undefined;
  }
}
