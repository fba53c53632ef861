import { readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';

const ACCESS_MODE = 3;
const WRITE_ONLY = 1;

/** A process can end, or be another user's, while we look. */
function orElse<T>(read: () => T, fallback: T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** A process that has a port open. */
export interface PortUser {
  readonly pid: number;
  /** As in `python3 drive.py (process 123)`. */
  readonly name: string;
  readonly isReader: boolean;
}

const procText = (pid: number, file: string): string => orElse(() => readFileSync(`/proc/${pid}/${file}`, 'utf8'), '');

/** An interpreter's name says little without its script's. */
function nameOf(pid: number): string {
  const command = procText(pid, 'comm').trim() || 'a program';
  const words = procText(pid, 'cmdline').split('\0').slice(1);
  const script = /^(python|node|ruby|perl|(ba)?sh$)/.test(command)
    ? words.find((word) => /^[^\s-]\S*$/.test(word))
    : undefined;
  return `${command}${script ? ` ${basename(script)}` : ''} (process ${pid})`;
}

function userOf(pid: number, device: string): PortUser | undefined {
  const open = orElse(() => readdirSync(`/proc/${pid}/fd`), []).map((descriptor) => ({
    target: orElse(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`), ''),
    fact: (name: string): string | undefined =>
      new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(procText(pid, `fdinfo/${descriptor}`))?.[1],
  }));
  const own = open.filter(({ target }) => target === device);
  // Whoever holds the master of a pseudo-terminal, as socat does, is the device itself.
  if (
    own.length === 0 ||
    open.some(({ target, fact }) => target.endsWith('/ptmx') && device === `/dev/pts/${fact('tty-index')}`)
  )
    return undefined;
  const isReader = own.some(({ fact }) => (Number.parseInt(fact('flags') ?? '0', 8) & ACCESS_MODE) !== WRITE_ONLY);
  return { pid, name: nameOf(pid), isReader };
}

export function deviceAt(path: string): string {
  return orElse(() => realpathSync(path), path);
}

/** The other processes that have a device open. Linux only; those of other users are seen only by root. */
export function usersOf(path: string): PortUser[] {
  const device = deviceAt(path);
  return orElse(() => readdirSync('/proc'), [])
    .map(Number)
    .flatMap((pid) => (pid > 0 && pid !== process.pid ? (userOf(pid, device) ?? []) : []));
}

export function readersOf(path: string): string[] {
  return usersOf(path).flatMap(({ name, isReader }) => (isReader ? name : []));
}

/** The process that traces this one, or 0. */
export function tracerOf(pid: number): number {
  return Number(/^TracerPid:\s*(\d+)/m.exec(procText(pid, 'status'))?.[1] ?? 0);
}
