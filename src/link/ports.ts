import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deviceAt } from './port-users.js';
import { serialBinding } from './serial-library.js';

export interface PortInfo {
  readonly path: string;
  readonly description: string;
}

function readAttribute(folder: string, name: string): string | undefined {
  const path = join(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8').trim() : undefined;
}

/** Those of these attributes that the USB device behind a tty has. */
export function usbAttributes(deviceFolder: string, names: readonly string[]): string[] {
  for (let folder = realpathSync(deviceFolder), depth = 0; depth < 4; folder = dirname(folder), depth++) {
    const found = names.flatMap((name) => readAttribute(folder, name) || []);
    // Further up are the hubs, which have names and serial numbers too.
    if (found.length > 0 || readAttribute(folder, 'idVendor')) return found;
  }
  return [];
}

/** From sysfs: serialport's own list needs udevadm, and includes the dozens of ttyS names with no hardware behind them. */
export function listLinuxPorts(ttyFolder = '/sys/class/tty'): PortInfo[] {
  const names = existsSync(ttyFolder) ? readdirSync(ttyFolder) : [];
  return names.flatMap((name) => {
    const folder = join(ttyFolder, name);
    try {
      if (name.startsWith('rfcomm')) return [{ path: `/dev/${name}`, description: 'Bluetooth' }];
      if (readAttribute(folder, 'type') === '0') return [];
      return [
        {
          path: `/dev/${name}`,
          description: usbAttributes(join(folder, 'device'), ['manufacturer', 'product']).join(' '),
        },
      ];
    } catch {
      // A virtual terminal has no device, and an adapter may go while we look.
      return [];
    }
  });
}

/** macOS lists the tty.* name, whose opening waits for a carrier that a robot never gives. Its cu.* twin does not. */
export function callOutPath(path: string): string {
  return path.replace(/^\/dev\/tty\./, '/dev/cu.');
}

export async function listPorts(): Promise<PortInfo[]> {
  const ports =
    process.platform === 'linux'
      ? listLinuxPorts()
      : (await serialBinding().list()).map((port) => ({
          path: callOutPath(port.path),
          description: port.manufacturer ?? '',
        }));
  return ports.sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
}

export async function portsSentence(): Promise<string> {
  const ports = await listPorts();
  return ports.length === 0
    ? 'This machine has no serial ports.'
    : `Ports here: ${ports.map((port) => port.path).join(', ')}.`;
}

export function comNumber(name: string): number | undefined {
  const match = /^(?:\\\\\.\\)?com([1-9]\d*):?$/i.exec(name);
  return match ? Number(match[1]) : undefined;
}

/** `COM2:` is the second built-in port: `/dev/ttyS1` on Linux. macOS has no such thing, and the name stays. */
export function devicePath(name: string, platform: NodeJS.Platform = process.platform): string {
  const number = comNumber(name);
  if (number === undefined) return name;
  return platform === 'linux' ? `/dev/ttyS${number - 1}` : `COM${number}`;
}

/** Also by another name, such as a link in /dev/serial. */
export function isSameDevice(one: string, other: string): boolean {
  return deviceAt(devicePath(one)) === deviceAt(devicePath(other));
}
