import { chmodSync, linkSync, lstatSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { editSettings } from '../../src/config/settings-edit.js';
import { readSettingsFile } from '../../src/config/settings-file.js';
import { writeWhole } from '../../src/files.js';
import { homeMade } from '../support/frames.js';
import { BOTSCOPE, Place } from '../support/run.js';

const readBack = (bytes, values) => {
  const { layer } = readSettingsFile('a.ini', editSettings('a.ini', bytes, values));
  return Object.fromEntries(Object.keys(values).map((name) => [name, layer.get(name)?.value]));
};

describe('what is saved reads back the same', () => {
  const FILE = "; Größe\n[Link]\nPort = 'a;b' # é\n[Roles]\nRate = gz ; für\nTime = t\n";
  const FILES = [
    Buffer.alloc(0),
    Buffer.from(FILE),
    Buffer.from(FILE, 'latin1'),
    Buffer.from(FILE.replaceAll('\n', '\r\n'), 'latin1'),
    Buffer.from(`\ufeff${FILE}`, 'utf16le'),
    Buffer.from(`\ufeff${FILE}`, 'utf16le').swap16(),
    Buffer.from('[ComPortReader]\nComPort=COM2:\n[Window]\nTitle=Größe\n', 'latin1'),
  ];
  const nameWith = (quote) =>
    fc.string({ unit: fc.constantFrom(...`aZ9 ;#\\=[]$&:.°Ã©é陀螺仪гиро😀${quote}`), minLength: 1, maxLength: 12 });
  const name = fc.oneof(nameWith('"'), nameWith("'"));

  it('whatever the name and the encoding', () => {
    fc.assert(
      fc.property(fc.constantFrom(...FILES), name, name, name, (bytes, port, rate, angle) => {
        const values = { port, rate, angle, time: undefined };
        expect(readBack(bytes, values)).toEqual(values);
      }),
    );
  });

  it('and keeps the bytes of a code page around it', () => {
    const saved = editSettings('a.ini', FILES[2], { rate: '陀螺仪Z:deg/s' });
    const line = Buffer.from('Rate = 陀螺仪Z:deg/s\n').toString('latin1');
    expect(saved.toString('latin1')).toBe(FILE.replace('Rate = gz', line));
  });

  it.each([
    { parity: 'even', stopBits: '2' },
    { line: '7E2', parity: 'odd' },
  ])('in a classic file: %j', (values) => {
    expect(readBack(Buffer.from('[ComPortReader]\nParity=0\nStopBit=0\n'), values)).toEqual(values);
  });

  it('or is refused', () => {
    expect(() => readBack(FILES[0], { rate: 'a\nBaud = 50' })).toThrow(/cannot hold Rate/);
  });
});

describe('a file is written whole, or not at all', () => {
  it('and not if it is read-only', () => {
    const place = new Place({ 'a.ini': 'old' });
    chmodSync(place.path('a.ini'), 0o444);
    expect(() => writeWhole(place.path('a.ini'), 'new')).toThrow(/a\.ini: it is read-only/);
    expect([place.read('a.ini'), place.list()]).toEqual(['old', ['a.ini']]);
  });

  it('through its links', () => {
    const place = new Place();
    symlinkSync('real.ini', place.path('a.ini'));
    writeWhole(place.path('a.ini'), 'first');
    linkSync(place.path('real.ini'), place.path('twin.ini'));
    writeWhole(place.path('a.ini'), 'second');
    expect([lstatSync(place.path('a.ini')).isSymbolicLink(), place.read('twin.ini')]).toEqual([true, 'second']);
  });

  it('when there is no room', async () => {
    const place = new Place({ 'a.bin': Buffer.concat(Array.from({ length: 300 }, (_, i) => homeMade(i))) });
    const learn = [...BOTSCOPE, 'learn', 'a.bin', '-o', 'learned.ini'];
    const { status, stderr } = await place.spawn([
      'bash',
      '-c',
      'trap "" XFSZ; ulimit -f 0; exec "$@"',
      'bash',
      ...learn,
    ]).done;
    expect([status, stderr, place.list()]).toEqual([1, expect.stringMatching(/Cannot write learned\.ini/), ['a.bin']]);
  });
});
