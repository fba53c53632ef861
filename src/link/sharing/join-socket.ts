import { once } from 'node:events';
import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  lstatSync,
  readdirSync,
  rmSync,
  type Stats,
  statSync,
} from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';

/** The same for every user, which TMPDIR is not. */
const FOLDER = '/tmp';
const [OWNER, GROUP, OTHERS] = [0o600, 0o060, 0o006];
const MAX_JOINERS = 64;

const prefixFor = (device: string): string => `botscope${device.replace(/\W/g, '-').slice(-60)}.`;
const allows = ({ mode }: Stats, bits: number): boolean => (mode & bits) === bits;

/** Lets the users who may read and write `device` do so with `path`, and no others. */
export function grantLike(device: string, path: string): void {
  const stats = statSync(device);
  let hasGroup = true;
  try {
    chownSync(path, process.getuid?.() === 0 ? stats.uid : -1, stats.gid);
  } catch {
    hasGroup = false;
  }
  chmodSync(
    path,
    OWNER | (hasGroup && allows(stats, GROUP) ? GROUP : 0) | (allows(stats, GROUP | OTHERS) ? OTHERS : 0),
  );
}

/** Where viewers join the `serve` that has this device. Closing the server removes it. */
export async function listenForJoiners(device: string, accept: (socket: Socket) => void): Promise<Server> {
  const path = join(FOLDER, `${prefixFor(device)}${process.pid}`);
  const server = createServer(accept);
  const umask = process.umask(0o177);
  rmSync(path, { force: true });
  server.listen(path);
  process.umask(umask);
  await once(server, 'listening');
  server.maxConnections = MAX_JOINERS;
  grantLike(device, path);
  return server;
}

/** Anyone can make a socket of that name, so it counts only if its maker could have opened the device. */
function isTrusted(socket: Stats, device: Stats): boolean {
  const isMember = socket.gid === device.gid && allows(device, GROUP);
  return (
    socket.isSocket() &&
    ([0, device.uid, process.getuid?.()].includes(socket.uid) || isMember || allows(device, OTHERS))
  );
}

/** Undefined if no `serve --pty` has this device, or this user may not open it. */
export async function joinServeOf(device: string): Promise<Socket | undefined> {
  let paths: string[];
  try {
    accessSync(device, constants.R_OK | constants.W_OK);
    paths = readdirSync(FOLDER).flatMap((name) => (name.startsWith(prefixFor(device)) ? join(FOLDER, name) : []));
    paths = paths.filter((path) => isTrusted(lstatSync(path), statSync(device)));
  } catch {
    return undefined;
  }
  for (const path of paths) {
    const socket = connect(path);
    // One that was killed has left its socket behind.
    if (
      await once(socket, 'connect').then(
        () => true,
        () => false,
      )
    )
      return socket;
  }
  return undefined;
}
