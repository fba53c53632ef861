import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CHECKS } from '../../src/protocol/binary/checks.js';
import { rangeOf } from '../../src/protocol/binary/numbers.js';
import { stuffingOf } from '../../src/protocol/binary/stuffing.js';
import { toHex } from '../../src/protocol/bytes.js';
import { CommandMatcher } from '../../src/protocol/commands/command-matcher.js';
import { Encoder, parseArguments } from '../../src/protocol/commands/commands.js';
import { blocksOf, scaled } from '../../src/protocol/profile.js';
import { bytesOf, decode, packetsOf, profileOf, SHIPPED, shipped } from '../support/decode.js';
import { hex } from '../support/frames.js';

const EVERY_TYPE = ['u8', 'i8', 'u16', 'i16be', 'u24', 'i24', 'i24be', 'u32be', 'i32', 'f32', 'f64be']
  .map((type) => `v_${type} = ${type}`)
  .join('\n');
const madeUp = (framing, frame, extra = '') =>
  profileOf(
    `[Profile]\nName = ${framing} ${frame.replaceAll('\n', ', ')}\nFraming = ${framing}\n[Frame]\n${frame}\n[Packet all]\nId = 7\n${EVERY_TYPE}\n${extra}`,
  );
const MADE_UP = [
  madeUp('cobs', 'Layout = id:u8 payload check\nCheck = crc16-modbus', 'note = text'),
  madeUp('slip', 'Layout = id:u16 length:u8 payload check\nCheck = crc32\nByteOrder = big'),
  madeUp('binary', 'Layout = b5 62 id:u16 length:u16 payload check\nCheck = fletcher-ubx'),
  madeUp(
    'binary',
    'Layout = 02 length:u8 node:u8 id:u8 payload 03 check\nLengthAdjust = -2\nCheck = crc8\nCheckFrom = id\nCheckTo = payload',
  ),
  madeUp('binary', 'Layout = id:u8 payload 0d 0a'),
];

function anyValue(field) {
  if (field.text) return fc.stringMatching(new RegExp(`^[ -~]{0,${field.text === 'fixed' ? field.type.size : 30}}$`));
  if (field.type.float)
    return (field.type.size === 4 ? fc.float : fc.double)({ noNaN: true }).map((value) => value + 0);
  const { min, max } = rangeOf(field.type);
  return fc.integer({ min: Math.max(min, -(2 ** 40)), max: Math.min(max, 2 ** 40) }).map((raw) => scaled(field, raw));
}

function anyPacket(profile) {
  // Of replies that share an ID, only the request before tells which is meant.
  const isTold = (packet) => profile.packets.find(({ ids }) => ids[0] === packet.ids[0]) === packet || packet.shapes;
  const packets = profile.packets.filter(isTold).map((packet) => {
    const frame = new Encoder(profile).frameFor(packet);
    const all = [
      ...frame.headerFields,
      ...packet.fields,
      ...blocksOf(packet, profile.blocks).flatMap((block) => block.fields),
    ];
    // A field that several blocks hold is sent in the first.
    const fields = all.filter((field) => all.find(({ name }) => name === field.name) === field);
    const anyOf = (field) => {
      const choice = frame.headerFields.includes(field) && frame.choices.find(({ at }) => at === field.at);
      return choice ? fc.constantFrom(...choice.ranges.flat()) : anyValue(field);
    };
    return fc.record({
      name: fc.constant(packet.name),
      fields: fc.record(Object.fromEntries(fields.map((field) => [field.name, anyOf(field)]))),
    });
  });
  return fc.oneof(...packets);
}

const chunkSizes = fc.array(fc.integer({ min: 1, max: 50 }), { minLength: 1 });

describe.each([...SHIPPED.filter((profile) => profile.frame), ...MADE_UP])('$name', (profile) => {
  const encoder = new Encoder(profile);

  it('gives back every packet that is encoded', () => {
    fc.assert(
      fc.property(fc.array(anyPacket(profile)), chunkSizes, (packets, sizes) => {
        const rows = decode(
          profile,
          Buffer.concat(packets.map(({ name, fields }) => encoder.packet(name, fields))),
          sizes,
        );
        expect(rows.map(({ name, fields }) => ({ name, fields }))).toEqual(packets);
      }),
      { numRuns: 60 },
    );
  });

  it('keeps every byte of a noisy stream, however it is chunked', () => {
    const piece = fc.oneof(
      fc.uint8Array(),
      anyPacket(profile).map(({ name, fields }) => encoder.packet(name, fields)),
    );
    fc.assert(
      fc.property(fc.array(piece), chunkSizes, (pieces, sizes) => {
        const rows = decode(profile, Buffer.concat(pieces), sizes);
        expect(bytesOf(rows)).toEqual(Buffer.concat(pieces));
        expect(rows).toEqual(decode(profile, Buffer.concat(pieces)));
      }),
      { numRuns: 60 },
    );
  });
});

describe('text profiles give back what is printed', () => {
  const value = fc.integer({ min: -30_000, max: 30_000 });

  it('vectornav', () => {
    fc.assert(
      fc.property(
        fc.array(
          value.map((v) => v / 1000),
          { minLength: 12, maxLength: 12 },
        ),
        (values) => {
          const body = `VNYMR,${values.map((v) => (v < 0 ? '' : '+') + v.toFixed(3))}`;
          const check = [...Buffer.from(body)]
            .reduce((sum, byte) => sum ^ byte)
            .toString(16)
            .padStart(2, '0');
          expect(Object.values(decode(shipped('vectornav'), `$${body}*${check}\r\n`)[0].fields)).toEqual(values);
        },
      ),
    );
  });

  it('frc-demo', () => {
    fc.assert(
      fc.property(value, value, value, fc.constantFrom('\r', '\n', '\r\n'), (bias, rate, angle, ending) => {
        const lines = [
          'Calculating Gyro Bias...Done',
          ` Gyro Bias=${bias}`,
          ` Gyro Rate=${rate}`,
          `Gyro Angle=${angle}`,
          '',
          `E1=${rate}`,
          '',
        ];
        expect(packetsOf(decode(shipped('frc-demo'), lines.join(ending))).map((row) => row.fields)).toEqual([
          { bias },
          { rate },
          { angle },
          { left_encoder: rate },
        ]);
      }),
    );
  });

  it('text', () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true }), fc.double({ noNaN: true }), (a, b) => {
        expect(decode(shipped('text'), `a:${a},b:${b}\n`)[0].fields).toEqual({ a: a + 0, b: b + 0 });
      }),
    );
  });
});

describe('checks', () => {
  // The check values that the CRC catalogues give for "123456789"; the sums are worked by hand.
  const WANTED = {
    none: 0,
    sum8: 0xdd,
    negsum8: 0x23,
    notsum8: 0x22,
    xor8: 0x31,
    sum16: 0x01dd,
    negsum16: 0xfe23,
    notsum16: 0xfe22,
    sum32: 0x01dd,
    fletcher16: 0x1ede,
    'fletcher-ubx': 0x15dd,
    crc8: 0xf4,
    'crc8-maxim': 0xa1,
    'crc8-dvb-s2': 0xbc,
    'crc8-j1850': 0x4b,
    'crc16-arc': 0xbb3d,
    'crc16-modbus': 0x4b37,
    'crc16-umts': 0xfee8,
    'crc16-ccitt-false': 0x29b1,
    'crc16-xmodem': 0x31c3,
    'crc16-kermit': 0x2189,
    'crc16-x25': 0x906e,
    'crc16-mcrf4xx': 0x6f91,
    crc24q: 0xcde703,
    'crc24-openpgp': 0x21cf02,
    crc32: 0xcbf43926,
    crc32c: 0xe3069283,
    'crc32-mpeg2': 0x0376e6e7,
  };

  it.each(CHECKS)('$name', (check) => {
    expect(check.compute(Buffer.from('-123456789-'), 1, 10)).toBe(WANTED[check.name]);
  });
});

describe('stuffing', () => {
  it.each([
    ['cobs', '11 22 00 33', '03 11 22 02 33 00'],
    ['cobs', '11 00 00 00', '02 11 01 01 01 00'],
    ['cobs', '01'.repeat(254), `ff${'01'.repeat(254)}00`],
    ['cobs', '01'.repeat(255), `ff${'01'.repeat(254)}020100`],
    ['slip', '01 c0 db 02', '01 db dc db dd 02 c0'],
  ])('%s %#', (framing, plain, wire) => {
    expect(Buffer.from(stuffingOf(framing).stuff(hex(plain)))).toEqual(hex(wire));
  });

  it('reads SLIP frames that also open with the delimiter, after a banner', () => {
    const profile = profileOf(
      '[Profile]\nFraming = slip\n[Frame]\nLayout = payload check\nCheck = sum8\n[Packet p]\nx = u8',
    );
    const rows = decode(
      profile,
      Buffer.concat([hex('c0 05 05 c0'), Buffer.from('Rebooting\n'), hex('c0 db dc db dc c0 c0 07 08 c0')]),
    );
    expect(rows.map((row) => [row.kind, row.fields.x])).toEqual([
      ['packet', 5],
      ['text', undefined],
      ['packet', 0xc0],
      ['bad', undefined],
    ]);
  });
});

it('shows a frame with an unknown ID as a packet without fields', () => {
  expect(decode(shipped('witmotion'), hex('55 5a 00 00 00 00 00 00 00 00 af'))).toMatchObject([
    { kind: 'packet', name: 'id-5a', fields: {} },
  ]);
});

describe('commands', () => {
  const OWN = profileOf(
    '[Profile]\nFraming = text\n[Command go]\nText = "go {speed} {turn};\\n"\nspeed = i8\nturn = number\n[Command led]\nBytes = a5 {level} {sum8}\nlevel = u16be scale=0.1',
  );

  it.each([
    [shipped('robot'), 'start-bias', [], 0x2a, '10 2a 3a ff ff'],
    [shipped('robot'), 'set-bias', ['2031.25'], 0x2b, '13 2b 40 ef 07 00 74 ff ff'],
    [shipped('robot'), 'enable-gyro', ['off'], 1, '16 01 00 17 ff ff'],
    [shipped('kobuki'), 'sound', ['3'], 0, 'aa 55 03 04 01 03 05'],
    [shipped('xsens'), 'reset-heading', [], 0, 'fa ff a4 02 00 01 5a'],
    [shipped('vectornav'), 'tare', [], 0, toHex(Buffer.from('$VNTAR*5F\r\n'))],
    [OWN, 'go', ['-5', '0.25'], 0, toHex(Buffer.from('go -5 0.25;\n'))],
    [OWN, 'led', ['25.7'], 0, 'a5 01 01 a7'],
  ])('%# encodes, and is recognised only when whole and unharmed', (profile, name, words, token, wire) => {
    const command = profile.commands.find((each) => each.name === name);
    const values = parseArguments(command, words);
    expect(toHex(new Encoder(profile).command(command, values, token))).toBe(wire);
    const matcher = new CommandMatcher(profile);
    const bytes = hex(wire);
    expect(matcher.match(bytes)).toMatchObject({ command, values, size: bytes.length });
    for (let size = 1; size < bytes.length; size++) expect(matcher.match(bytes.subarray(0, size))).toBe('partial');
    bytes[bytes.length - 1] ^= 1;
    expect(matcher.match(bytes)).toBeUndefined();
  });

  it.each([
    ['set-deadband', ['70000'], /whole number from 0 to 65535/],
    ['set-deadband', ['1.5'], /whole number/],
    ['set-bias', ['-1'], /from 0/],
    ['set-bias', [], /Use: set-bias COUNTS/],
    ['enable-gyro', ['2'], /from 0 to 1, or off, or on/],
  ])('rejects %s %s', (name, words, message) => {
    expect(() =>
      parseArguments(
        shipped('robot').commands.find((each) => each.name === name),
        words,
      ),
    ).toThrow(message);
  });
});
