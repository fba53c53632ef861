import { chmodSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { changeBaud, setUpLines } from '../../src/link/modem-lines.js';
import { callOutPath, devicePath, listLinuxPorts } from '../../src/link/ports.js';
import { rejectUnsupported, serialSource } from '../../src/link/serial.js';
import { serialBinding } from '../../src/link/serial-library.js';
import { keyboardDevice } from '../../src/ui/terminal/terminal.js';
import { Place } from '../support/run.js';

const OPTIONS = { baud: 9600, dataBits: 8, parity: 'none', stopBits: 1, flowControl: 'none' };
const NOBODY = 65_534;

it('maps COM names', () => {
  expect([devicePath('COM2:', 'linux'), devicePath('com10', 'win32'), devicePath('/dev/x', 'linux')]).toEqual([
    '/dev/ttyS1',
    'COM10',
    '/dev/x',
  ]);
});

it('names what the platform cannot do', () => {
  expect(() => rejectUnsupported({ ...OPTIONS, parity: 'mark' }, 'linux')).toThrow(/cannot do mark parity/);
  expect(() => rejectUnsupported({ ...OPTIONS, stopBits: 1.5 }, 'darwin')).toThrow(/cannot do 1\.5 stop bits/);
  expect(() => rejectUnsupported({ ...OPTIONS, stopBits: 1.5 }, 'win32')).not.toThrow();
});

it('names the group to join', async () => {
  const cable = new Place().cable().plug();
  chmodSync(cable.device, 0);
  serialBinding();
  const isRoot = process.geteuid() === 0;
  if (isRoot) process.seteuid(NOBODY);
  const error = await serialSource(cable.device, OPTIONS)
    .open({})
    .catch((caught) => caught);
  if (isRoot) process.seteuid(0);
  expect(error.message).toMatch(/No permission .* Join the group (\w+) \(sudo usermod -aG \1 \$USER\)/);
});

it('lists ports that have hardware behind them', () => {
  const place = new Place();
  for (const folder of ['ttyUSB0/device', 'ttyS0/device', 'ttyS1/device', 'tty1'])
    mkdirSync(place.path(`a/b/${folder}`), { recursive: true });
  for (const [name, content] of [
    ['ttyUSB0/product', 'FT232R'],
    ['ttyS0/type', '4'],
    ['ttyS1/type', '0'],
  ])
    writeFileSync(place.path(`a/b/${name}`), content);
  expect(listLinuxPorts(place.path('a/b'))).toEqual([
    { path: '/dev/ttyS0', description: '' },
    { path: '/dev/ttyUSB0', description: 'FT232R' },
  ]);
});

it('lists the call-out device on macOS, and opens a Windows console for writing', () => {
  expect(['/dev/tty.usbserial-1', 'COM3'].map(callOutPath)).toEqual(['/dev/cu.usbserial-1', 'COM3']);
  expect(keyboardDevice('win32')).toEqual([expect.stringMatching(/CONIN\$$/), 'r+']);
});

describe('DTR and RTS', () => {
  const refuse = () => Promise.reject(new Error('Operation not supported, cannot set'));

  it('are both raised on Windows, which opens with RTS off', async () => {
    const calls = [];
    const port = { set: async (levels) => calls.push(levels) };
    for (const platform of ['linux', 'win32']) await setUpLines(port, 'COM3', {}, platform);
    expect(calls).toEqual([{ dtr: true, rts: true }]);
  });

  it('are set again after a change of rate on Windows, which drops RTS', async () => {
    const calls = [];
    const port = { set: async (levels) => calls.push(levels), update: async (rate) => calls.push(rate) };
    await changeBaud(port, 9600, {}, 'linux');
    await changeBaud(port, 57_600, { dtr: false }, 'win32');
    expect(calls).toEqual([{ baudRate: 9600 }, { baudRate: 57_600 }, { dtr: false, rts: true }]);
  });

  it.each([
    [async () => ({}), /stay on.*BREAK/],
    [refuse, /has no DTR or RTS line/],
  ])('that cannot be set are not always missing', async (get, wanted) => {
    const warnings = await setUpLines({ set: refuse, get }, 'port', { dtr: false, rts: false });
    expect(warnings).toEqual([expect.stringMatching(wanted)]);
  });
});

it.each([
  ['usb-FTDI_FT232R_USB_UART_A50285BI-if00-port0', undefined, true],
  ['usb-Espressif_USB_JTAG_serial_debug_unit_F4:12:FA:01:02:03-if00', undefined, true],
  ['usb-FTDI_FT232R_USB_UART_A50285BI-if00-port0', 'usb-FTDI_FT232R_USB_UART_B11111BI-if00-port0', false],
  ['usb-1a86_USB_Serial-if00-port0', undefined, false],
  ['usb-1a86_USB2.0-Serial-if00-port0', undefined, false],
  ['usb-Silicon_Labs_CP2102_USB_to_UART_Bridge_Controller_0001-if00-port0', undefined, false],
])('an adapter %s that comes back on another device, as %s, is followed: %s', async (name, laterName, isFollowed) => {
  const place = new Place();
  const [first, second] = ['ttyUSB0', 'ttyUSB1'].map((device) => place.cable(device).plug());
  mkdirSync(place.path('by-id'));
  symlinkSync(first.path, place.path(`by-id/${name}`));
  const source = serialSource(first.path, OPTIONS, { byId: place.path('by-id'), tty: place.path('sys') });
  const handlers = { notice() {}, data() {}, closed() {} };
  await (await source.open(handlers)).close();
  first.unplug();
  rmSync(place.path(`by-id/${name}`));
  symlinkSync(second.path, place.path(`by-id/${laterName ?? name}`));
  const connection = await source.open(handlers).catch(() => undefined);
  await connection?.close();
  expect([connection !== undefined, source.label.includes(second.device)]).toEqual([isFollowed, isFollowed]);
});
