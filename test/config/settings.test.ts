import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { configure, serialOptions } from '../../src/cli/wiring/configure.js';
import { editSettings } from '../../src/config/settings-edit.js';
import { readSettingsFile } from '../../src/config/settings-file.js';
import { Place } from '../support/run.js';

const load = (content, flags = {}) => configure({ config: new Place({ 'a.ini': content }).path('a.ini'), ...flags });
const saveSettings = (path, values) => writeFileSync(path, editSettings(path, readFileSync(path), values));
const CLASSIC = '[ComPortReader]\nComPort=COM2:\nBaudRate=19200\nParity=0\nStopBit=0\nByteSize=8\n';

describe('the classic file', () => {
  it('works as it is, with DTR and RTS off', () => {
    const configuration = load(CLASSIC);
    expect(configuration.settings.port).toBe('COM2:');
    expect(serialOptions(configuration)).toEqual({
      baud: 19_200,
      findsBaud: false,
      dataBits: 8,
      parity: 'none',
      stopBits: 1,
      flowControl: 'none',
      keepLines: false,
      dtr: false,
      rts: false,
    });
  });

  it('reads Win32 codes', () => {
    expect(serialOptions(load('[comportreader]\nPARITY=2\nstopbit=2\nbytesize=7'))).toMatchObject({
      baud: 9600,
      parity: 'even',
      stopBits: 2,
      dataBits: 7,
    });
    expect(serialOptions(load('[ComPortReader]\nParity=3\nStopBit=1'))).toMatchObject({
      parity: 'mark',
      stopBits: 1.5,
    });
    expect(load('[ComPortReader]').settings.port).toBe('COM1:');
  });

  it("ignores another program's sections, and takes Check=xor8 as one line", () => {
    const { profiles } = load(`${CLASSIC}Check=xor8\n[Window]\nLeft=10\nanything at all`);
    expect([profiles.named.name, profiles.named.frame.check.name]).toEqual(['robot', 'xor8']);
  });

  it('lets flags win', () => {
    expect(serialOptions(load(CLASSIC, { baud: '115200', line: '7E2' }))).toMatchObject({
      baud: 115_200,
      dataBits: 7,
      parity: 'even',
      stopBits: 2,
    });
  });
});

const PLAIN = '[Link]\nPort = /dev/ttyÜ\nBaud = 57600\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('files as people save them', () => {
  it.each([
    ['a byte-order mark', `\ufeff${PLAIN}`],
    ['UTF-16', utf16(`\ufeff${PLAIN}`)],
    ['big-endian UTF-16', utf16(`\ufeff${PLAIN}`).swap16()],
    ['unmarked UTF-16', utf16(PLAIN)],
    ['a code page', Buffer.from(PLAIN, 'latin1')],
    ['CRLF', PLAIN.replaceAll('\n', '\r\n')],
    ['CR', PLAIN.replaceAll('\n', '\r')],
    ['any case and spaces', '  [ LINK ]  \n\n\tport=/dev/ttyÜ  \nBAUD\u00a0=   57600'],
    ['quotes and comments', '[Link] ; ours\nPort = "/dev/ttyÜ" # usb\nBaud = \'57600\' ; fast'],
    ['a title', `Our robot's settings\n${PLAIN}`],
  ])('%s', (_, content) => {
    expect(load(content).settings).toMatchObject({ port: '/dev/ttyÜ', baud: 57_600 });
  });

  it('keeps the backslashes of a Windows name', () => {
    expect(load('Port = \\\\.\\COM10').settings.port).toBe('\\\\.\\COM10');
  });
});

it.each([
  ['[Link]\n\nBaud = fast', /a\.ini:3: Baud must be a whole number from 50 to 20000000; got "fast"/],
  ['[Link]\nParity = 0', /a\.ini:2: Parity must be one of none, odd, even, mark, space/],
  ['[Link]\nBuad = 9600', /a\.ini:2: Buad is not a setting. Did you mean Baud\?/],
  ['[Lnik]', /a\.ini:1: \[Lnik\] is not a section of the settings. Did you mean Link\?/],
  ['[Link]\nBaud = 9600\nbaud = 300', /a\.ini:3: baud is a duplicate of Baud at .*a\.ini:2/],
  ['Baud: 9600', /a\.ini:1: expected "Key = value"/],
  ['[Link]\nBaud 9600', /a\.ini:2: expected "Key = value"/],
  ['[Gyro]\nSensitivity = 12,5', /a point as its decimal mark/],
  ['[ComPortReader]\nStopBit=3', /a\.ini:2: StopBit must be one of 0 \(one\), 1 \(one and a half\), 2 \(two\)/],
  ['Profile = robt', /Did you mean robot\?/],
  ['Rate = gz:furlongs', /deg, rad, mrad or tenths/],
  [';'.repeat(1_100_000), /over 1 MB/],
])('rejects %#', (content, message) => {
  expect(() => load(content)).toThrow(message);
});

it('accepts the shipped example', () => {
  expect(configure({ config: 'ini/botscope.example.ini' }).settings.port).toBe('/dev/ttyUSB0');
});

describe('saving a setting harms nothing else', () => {
  const same = (text) => Buffer.from(text);
  it.each([
    ['; mine\r\n[Gyro]\r\nscalefactor =  1000  ; é\r\n', '; mine\r\n[Gyro]\r\nscalefactor =  990  ; é\r\n', same],
    [
      '[gyro] ; é\nModel = CRS03',
      '[gyro] ; é\nScaleFactor = 990\nModel = CRS03',
      (text) => Buffer.from(text, 'latin1'),
    ],
    ['\ufeff[Link]\r\nBaud = 300', '\ufeff[Link]\r\nBaud = 300\r\n[Gyro]\r\nScaleFactor = 990\r\n', utf16],
    [CLASSIC, `${CLASSIC}[Gyro]\nScaleFactor = 990\n`, same],
  ])('%j', (before, after, encode) => {
    const path = new Place({ 'a.ini': encode(before) }).path('a.ini');
    saveSettings(path, { scaleFactor: '990' });
    expect(readFileSync(path)).toEqual(encode(after));
    expect(configure({ config: path }).settings.scaleFactor).toBe(990);
  });
});

it('saves names in any script, and keys that a classic file leaves to their defaults', () => {
  const place = new Place({ 'a.ini': '; Größe\n[ComPortReader]\nComPort=COM2:\n[Roles]\nRate = "a;b" ; old\n' });
  saveSettings(place.path('a.ini'), { port: '/dev/ttyUSB0', baud: '57600', rate: '角速度 #2:deg/s' });
  const { layer } = readSettingsFile(place.path('a.ini'));
  expect(['port', 'baud', 'rate'].map((name) => layer.get(name).value)).toEqual([
    '/dev/ttyUSB0',
    '57600',
    '角速度 #2:deg/s',
  ]);
  expect(place.read('a.ini')).toMatch(/^; Größe\n[\s\S]* ; old\n/);
});
