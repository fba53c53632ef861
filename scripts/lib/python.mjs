import { spawnSync } from 'node:child_process';

/** A Python that has pyserial, or undefined. Debian's package is only for Debian's own Python, which may not be first. */
export function findPython() {
  return ['/usr/bin/python3', 'python3'].find((name) => spawnSync(name, ['-c', 'import serial']).status === 0);
}
