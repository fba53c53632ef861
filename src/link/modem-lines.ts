import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { causeOf } from '../errors.js';
import type { SerialHandle } from './serial-library.js';

export interface LineOptions {
  readonly dtr: boolean | undefined;
  readonly rts: boolean | undefined;
  /** Closing the port leaves DTR and RTS as they are, so that the next opening resets no board. */
  readonly keepLines: boolean;
}

export function linesWarning({ dtr, rts }: LineOptions): string | undefined {
  return dtr === false && rts !== false
    ? 'DTR is off and RTS is on, which holds an ESP32 board in reset. If nothing comes, add --rts off.'
    : undefined;
}

/** The binding can set HUPCL but never clears it, and Linux starts every port with it set. */
async function clearHangUp(path: string, platform: NodeJS.Platform): Promise<string | undefined> {
  try {
    await promisify(execFile)('stty', [platform === 'linux' ? '-F' : '-f', path, '-hupcl']);
    return undefined;
  } catch (error) {
    return `KeepLines has no effect, so closing ${path} will drop DTR. stty failed: ${causeOf(error)}.`;
  }
}

async function setLevels(
  port: Pick<SerialHandle, 'set' | 'get'>,
  path: string,
  levels: { dtr: boolean; rts: boolean },
): Promise<string | undefined> {
  const succeeds = (call: Promise<unknown>): Promise<boolean> => call.then(() => true).catch(() => false);
  if (await succeeds(port.set(levels))) return undefined;
  // The binding clears BREAK first, and gives up if the adapter has none.
  if (!(await succeeds(port.get()))) return `${path} has no DTR or RTS line to set; carrying on without.`;
  return levels.dtr && levels.rts
    ? undefined
    : `DTR and RTS stay on: ${path} has them, but refused the BREAK request that the serial library makes before setting them.`;
}

/** The levels that the lines must be set to. Undefined where the system's own are right. */
function wantedLevels(
  { dtr, rts, keepLines }: LineOptions,
  isWindows: boolean,
): { dtr: boolean; rts: boolean } | undefined {
  // Windows opens a port with RTS off. With KeepLines it leaves both off, since it cannot keep them on after closing.
  const usual = !(isWindows && keepLines);
  return dtr !== undefined || rts !== undefined || (isWindows && usual)
    ? { dtr: dtr ?? usual, rts: rts ?? usual }
    : undefined;
}

/** Sets up DTR and RTS on a port that has just been opened. Returns what the user should know. */
export async function setUpLines(
  port: Pick<SerialHandle, 'set' | 'get'>,
  path: string,
  options: LineOptions,
  platform: NodeJS.Platform = process.platform,
): Promise<string[]> {
  const levels = wantedLevels(options, platform === 'win32');
  return [
    linesWarning(options),
    options.keepLines && platform !== 'win32' ? await clearHangUp(path, platform) : undefined,
    levels && (await setLevels(port, path, levels)),
  ].filter((warning) => warning !== undefined);
}

/** On Windows the library turns RTS off with every change of rate, so the lines are set again. */
export async function changeBaud(
  port: Pick<SerialHandle, 'set' | 'update'>,
  baudRate: number,
  options: LineOptions,
  platform: NodeJS.Platform = process.platform,
): Promise<void> {
  await port.update({ baudRate });
  const levels = platform === 'win32' && wantedLevels(options, true);
  // A port that has no lines said so when it was opened.
  if (levels) await port.set(levels).catch(() => {});
}
