import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bytesOf, decode, decoding, packetsOf, profileOf, shipped } from '../support/decode.js';
import { frame, gyro, HELLO, hex, motor, text } from '../support/frames.js';

const ROBOT = shipped('robot');
const byte = fc.integer({ min: 0, max: 255 });
/** Noise made of the bytes that matter, as well as any. */
const noise = fc
  .array(fc.oneof(byte, fc.constantFrom(1, 2, 3, 4, 5, 0xff, 0xff, 10, 13, 65)), { maxLength: 60 })
  .map((bytes) => Buffer.from(bytes));
const anyFrame = fc.oneof(
  fc.tuple(byte, byte, byte, byte).map((values) => motor(...values)),
  fc
    .record({ seq: byte, rate: fc.integer({ min: -32_768, max: 32_767 }), angle: fc.integer({ min: -300, max: 300 }) })
    .map(gyro),
  fc.string({ maxLength: 40 }).map(text),
  fc.constant(HELLO),
);
const anyStream = fc
  .array(fc.oneof(anyFrame, noise, fc.constant(Buffer.from('hello\r\n'))))
  .map((pieces) => Buffer.concat(pieces));
const chunkSizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
const kinds = (rows) => rows.map((row) => `${row.kind} ${row.hex}`);

function startsValidFrame(bytes) {
  const size = [0, 5, 8, 20, 7, 5 + bytes[1]][bytes[0]];
  return size > 0 && frame(...bytes.subarray(0, size - 3)).equals(bytes.subarray(0, size));
}

describe('the robot profile', () => {
  it.each([
    ['01 01 02 ff ff', 'hello', { version: 1 }],
    ['02 12 14 8c 90 44 ff ff', 'motor', { left_encoder: 18, right_encoder: 20, left_power: 140, right_power: 144 }],
    ['02 ff ff ff ff fe ff ff', 'motor', { left_encoder: -1, right_encoder: -1, left_power: 255, right_power: 255 }],
    [
      '03 07 34 30 02 6e 07 40 ef 07 00 24 ff dd f9 ff ff 12 ff ff',
      'gyro',
      { seq: 7, time_ms: 12_340, status: 2, adc: 1902, bias: 2031.25, rate: -220, angle: -1571 },
    ],
    ['04 2a 10 00 3e ff ff', 'ack', { token: 42, command: 16, result: 0 }],
    ['05 02 68 69 d8 ff ff', 'text', { text: 'hi' }],
  ])('shows %s as its last byte arrives', (wire, name, fields) => {
    const { decoder, rows } = decoding(ROBOT);
    for (const value of hex(wire)) {
      expect(rows).toEqual([]);
      decoder.received(Uint8Array.of(value), 0);
    }
    expect(rows).toMatchObject([{ kind: 'packet', name, hex: wire, fields }]);
  });

  it('names the check received and expected', () => {
    expect(decode(ROBOT, hex('02 12 15 8c 90 44 ff ff'))).toMatchObject([
      { kind: 'bad', name: 'motor', problem: 'check 44, expected 45' },
    ]);
  });

  it('keeps a frame whose payload holds a valid frame', () => {
    // Rate 0x01xx and angle -2 spell 01 fe ff ff ff, a valid hello.
    expect(decode(ROBOT, gyro({ rate: 300, angle: -2 }), [1])).toMatchObject([{ name: 'gyro', fields: { angle: -2 } }]);
  });

  it('does not let a bad frame swallow a good one that starts inside it', () => {
    const stream = Buffer.concat([hex('03 00 00 00 00 00 00 00 00 00 00 00'), motor()]);
    expect(decode(ROBOT, stream).map((row) => row.kind)).toEqual(['junk', 'packet']);
  });

  it('shows frames behind a false start once the line goes quiet', () => {
    const { decoder, rows } = decoding(ROBOT);
    decoder.received(Buffer.concat([hex('05 f0'), motor(), hex('05 e0'), motor()]), 1);
    decoder.tick(1.06);
    expect(rows.map((row) => row.kind)).toEqual(['junk', 'packet', 'junk', 'packet']);
  });

  it.each(['hi there\n', 'hi there\r\n', 'ok\n'])(
    'keeps %j whole before a silence, though a frame could start at its end',
    (line) => {
      const { decoder, rows } = decoding(ROBOT);
      decoder.received(Buffer.from(line), 0);
      decoder.tick(1);
      const battery = frame(0x0a, 0xe0, 0x2e);
      decoder.received(battery.subarray(0, 1), 2);
      decoder.tick(3);
      decoder.received(battery.subarray(1), 4);
      expect(rows.map(({ kind }) => kind)).toEqual(['text', 'packet']);
      expect(String(bytesOf(rows.slice(0, 1)))).toBe(line);
    },
  );

  it.each(['00806162', 'c3c3c3'])('does not take the start of a frame for the end of the noise %s', (noise) => {
    const { decoder, rows } = decoding(ROBOT);
    const battery = frame(0x0a, 0xe0, 0x2e);
    decoder.received(Buffer.concat([Buffer.from(noise, 'hex'), battery.subarray(0, 1)]), 0);
    decoder.tick(1);
    decoder.received(battery.subarray(1), 2);
    expect(rows.map(({ kind }) => kind)).toEqual(['junk', 'packet']);
  });

  it('waits through any pause for the rest of a frame', () => {
    const { decoder, rows } = decoding(ROBOT);
    decoder.received(motor().subarray(0, 3), 0);
    decoder.tick(30);
    expect([...decoder.pending()]).toEqual([2, 18, 20]);
    decoder.received(motor().subarray(3), 60);
    expect(kinds(rows)).toEqual(['packet 02 12 14 8c 90 44 ff ff']);
  });

  it('shows printed lines between frames as text, and an open one after a wait', () => {
    const { decoder, rows } = decoding(ROBOT);
    decoder.received(Buffer.concat([motor(), Buffer.from('25.5 °C\r\nold mac\r'), motor(), Buffer.from('wait...')]), 0);
    decoder.tick(0.4);
    expect(rows.filter((row) => row.kind !== 'packet').map((row) => `${row.kind} ${row.text}`)).toEqual([
      'text 25.5 °C',
      'text old mac',
      'text wait...',
    ]);
  });
});

describe('for any stream', () => {
  it('puts every byte in exactly one row, the same however it is chunked', () => {
    fc.assert(
      fc.property(anyStream, chunkSizes, (stream, sizes) => {
        const rows = decode(ROBOT, stream);
        expect(bytesOf(rows)).toEqual(stream);
        expect(decode(ROBOT, stream, sizes)).toEqual(rows);
      }),
    );
  });

  it.each([undefined, 'robot', 'text', 'raw', 'witmotion', 'kobuki'])(
    'loses no byte to pauses, with profile %s',
    (name) => {
      const timedPiece = fc.tuple(
        fc.oneof(anyFrame, noise, fc.constantFrom('a:1,b:2\n', 'a:', '\r', 'Ready')),
        fc.constantFrom(0, 0.06, 0.4, 2),
      );
      fc.assert(
        fc.property(fc.array(timedPiece), (pieces) => {
          const [live, replayed] = [decoding(shipped(name)), decoding(shipped(name))];
          let timeS = 0;
          for (const [piece, pauseS] of pieces) {
            for (let waitedS = 0.025; waitedS < pauseS; waitedS += 0.025) live.decoder.tick(timeS + waitedS);
            timeS += pauseS;
            for (const { decoder } of [live, replayed]) decoder.received(Buffer.from(piece), timeS);
          }
          for (const { decoder } of [live, replayed]) {
            decoder.tick(timeS);
            decoder.end({ isComplete: false });
          }
          expect(bytesOf(live.rows)).toEqual(Buffer.concat(pieces.map(([piece]) => Buffer.from(piece))));
          expect(replayed.rows).toEqual(live.rows);
        }),
      );
    },
  );

  it('loses only the damaged frame', () => {
    const damage = fc.constantFrom('flip', 'drop', 'cut');
    fc.assert(
      fc.property(fc.array(anyFrame, { minLength: 1 }), fc.nat(), fc.nat(), damage, (frames, which, where, how) => {
        const index = which % frames.length;
        const bytes = [...frames[index]];
        const at = where % bytes.length;
        if (how === 'flip') bytes[at] ^= 0x40;
        else bytes.splice(at, how === 'drop' ? 1 : Infinity);
        // An 8-bit check can pass by chance: a hello's last three bytes and the next hello make a valid motor packet.
        const onward = Buffer.concat([Buffer.from(bytes), ...frames.slice(index + 1)]);
        fc.pre(!bytes.some((_, start) => startsValidFrame(onward.subarray(start))));
        const found = packetsOf(decode(ROBOT, Buffer.concat(frames.with(index, Buffer.from(bytes))))).map((row) =>
          hex(row.hex),
        );
        expect(found.slice(0, index)).toEqual(frames.slice(0, index));
        expect(found.slice(found.length - (frames.length - index - 1))).toEqual(frames.slice(index + 1));
      }),
    );
  });
});

describe('bounded memory', () => {
  it.each(['robot', 'text'])('holds little of an endless line under %s', (name) => {
    const { decoder, rows } = decoding(shipped(name));
    decoder.received(Buffer.alloc(1_000_000, 'a:1,'), 0);
    // A table's line may be long, so the first may be held whole. The rest of an endless one is not.
    expect(decoder.pending().length).toBeLessThan(8192);
    expect(packetsOf(rows)).toEqual([]);
  });

  it('does not wait for a false 4 GB length', () => {
    const { decoder, rows } = decoding(profileOf('[Frame]\nLayout = aa length:u32 payload'));
    decoder.received(hex('aa ff ff ff ff aa 01 00 00 00 07'), 0);
    expect(kinds(rows)).toEqual(['junk aa ff ff ff ff', 'packet aa 01 00 00 00 07']);
  });

  it('survives a stream of nothing but long false starts', () => {
    const stream = Buffer.concat([Buffer.alloc(70_000, hex('05 ff')), frame(1, 1)]);
    expect(bytesOf(decode(ROBOT, stream, [20_000]))).toEqual(stream);
  });
});
