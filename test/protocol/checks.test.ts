import fc from 'fast-check';
import crcLibrary from 'js-crc';
import { expect, it } from 'vitest';
import { parseCheck } from '../../src/config/profile/check-syntax.js';
import { CHECKS } from '../../src/protocol/binary/checks.js';
import { Encoder } from '../../src/protocol/commands/commands.js';
import { bytesOf, decode, packetsOf, profileOf } from '../support/decode.js';

const someBytes = fc.uint8Array({ maxLength: 300, size: 'max' });

it('any CRC agrees with js-crc', () => {
  const model = fc.constantFrom(8, 16, 24, 32).chain((width) => {
    const word = fc.integer({ min: 1, max: 2 ** width - 1 });
    const [refin, refout] = [fc.boolean(), fc.boolean()];
    return fc.record({ width: fc.constant(width), poly: word, init: word, xorout: word, refin, refout });
  });
  fc.assert(
    fc.property(model, someBytes, (parameters, bytes) => {
      const words = Object.entries(parameters).map(
        ([key, value]) => `${key}=${{ true: 'on', false: 'off' }[value] ?? value}`,
      );
      const theirs = Number.parseInt(crcLibrary.createModel(parameters).hex(bytes), 16);
      expect(parseCheck(`crc ${words.join(' ')}`).compute(bytes, 0, bytes.length)).toBe(theirs);
    }),
  );
});

it.each(CHECKS.filter(({ running }) => running))('$name is the same from running states as from the bytes', (check) => {
  fc.assert(
    fc.property(someBytes, someBytes, (before, frame) => {
      const start = [...before].reduce((state, byte) => check.running.step(state, byte), 0);
      const end = [...frame].reduce((state, byte) => check.running.step(state, byte), start);
      expect(check.running.between(start, end, frame.length)).toBe(check.compute(frame, 0, frame.length));
    }),
    { numRuns: 30 },
  );
});

it('false starts of the greatest length take a bounded number of steps a byte, and cost no frame', () => {
  const read = profileOf('[Frame]\nLayout = aa length:u16 payload check\nCheck = crc16-xmodem\nMaxPayload = 65535');
  const real = read.frame.check;
  let stepCount = 0;
  const check = {
    size: 2,
    running: {
      between: (...args) => real.between(...args),
      step: (...args) => ++stepCount && real.step(...args),
    },
    compute(bytes, start, end) {
      stepCount += end - start;
      return real.compute(bytes, start, end);
    },
  };
  const long = new Encoder(read).shapeOf(read.frame).format.wrap(Buffer.alloc(40_000, 'x'));
  const input = Buffer.concat([Buffer.alloc(150_000, 0xaa), long, Buffer.alloc(50_000)]);
  const rows = decode({ ...read, frame: { ...read.frame, check } }, input, [4096]);
  expect(bytesOf(rows).equals(input)).toBe(true);
  expect(packetsOf(rows).map((row) => (row.hex.length + 1) / 3)).toEqual([long.length]);
  expect(stepCount).toBeLessThan(4 * input.length);
});
