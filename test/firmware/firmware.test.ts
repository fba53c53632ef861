import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Encoder } from '../../src/protocol/commands/commands.js';
import { decode, packetsOf, shipped } from '../support/decode.js';
import { hex } from '../support/frames.js';
import { dataPath, haveData } from '../support/needs.js';
import { Place, until } from '../support/run.js';

const ROBOT = shipped('robot');
const folder = mkdtempSync(join(tmpdir(), 'botscope-firmware-'));
const built = (name) => join(folder, name);
const run = (file, args = [], input = '') => execFileSync(file, args, { input, encoding: 'utf8', maxBuffer: 1e8 });

beforeAll(() => {
  try {
    run('make', ['-s', '-j2', '-C', 'firmware/test', `OUT=${folder}`]);
  } catch (error) {
    throw new Error(`The firmware did not build. docs/firmware.md lists the packages that it needs.\n${error.message}`);
  }
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** One answer for each request; see firmware/test/peer.c. */
const ask = (requests) =>
  run(built('peer'), [], requests.map((request) => `${request.join(' ')}\n`).join(''))
    .split('\n')
    .slice(0, -1);

it('passes its unit tests on the host, with sanitizers', () => {
  expect(run(built('unit'))).toMatch(/: \d\d+ checks, 0 failed/);
});

it('passes them on the ATmega328P', () => {
  expect(run(built('emulator'), [built('unit.elf')])).toMatch(/int has 16 bits: \d\d+ checks, 0 failed/);
});

it('takes at most 7 KB of flash and 300 bytes of RAM, with no heap and no floating point', () => {
  const sizesOf = (name) =>
    run('avr-size', [built(name)])
      .split('\n')[1]
      .trim()
      .split(/\s+/)
      .map(Number);
  const empty = sizesOf('empty.elf');
  const [text, data, bss] = sizesOf('footprint.elf').map((size, index) => size - empty[index]);
  process.stdout.write(`Link and gyro on an ATmega328P: ${text + data} bytes of flash, ${data + bss} bytes of RAM.\n`);
  expect(text + data).toBeLessThanOrEqual(7 * 1024);
  expect(data + bss).toBeLessThanOrEqual(300);
  expect(run('avr-nm', [built('footprint.elf')])).not.toMatch(/malloc|sf3|sfsi|sisf/);
});

describe('agrees with the TypeScript side', () => {
  const byte = fc.integer({ min: 0, max: 255 });
  const signed = (bits) => fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
  const unsigned = (bits) => fc.integer({ min: 0, max: 2 ** bits - 1 });
  /** Noise without the terminator's byte, so that it cannot complete a frame by chance. */
  const noise = fc.array(fc.oneof(fc.integer({ min: 0, max: 254 }), fc.integer({ min: 0x10, max: 0x17 })), {
    maxLength: 12,
  });
  const encoder = new Encoder(ROBOT);

  it('on the other axes, held to 16 bits', () => {
    const [answer] = ask([['axes', -220, 40_000]]);
    expect(decode(ROBOT, Buffer.from(answer, 'hex'))).toMatchObject([{ fields: { rate_x: -220, rate_y: 32_767 } }]);
  });

  it("on the protocol's examples", () => {
    const answers = ask([
      ['hello'],
      ['motor', 18, 20, 140, 144],
      ['text', 104, 105],
      ['hear', 0, ...hex('10 2a 3a ff ff')],
      ['hear', 0, ...hex('13 2b 40 ef 07 00 74 ff ff')],
    ]);
    expect(answers).toEqual([
      '010102ffff',
      '0212148c9044ffff',
      '05026869d8ffff',
      'start_bias=0 042a10003effff',
      'set_bias=520000 042b130042ffff',
    ]);
  });

  it('on random packets, with noise between them', () => {
    const packet = fc.oneof(
      fc.tuple(fc.constant('motor'), signed(8), signed(8), byte, byte),
      fc.tuple(fc.constant('gyro'), unsigned(16), byte, unsigned(16), unsigned(32), signed(16), signed(32)),
      fc.stringMatching(/^[ -~]{0,100}$/).map((text) => ['text', ...Buffer.from(text)]),
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(noise, packet), { minLength: 20, maxLength: 60 }), (items) => {
        const frames = ask(items.map(([, request]) => request)).map(hex);
        const rows = packetsOf(
          decode(ROBOT, Buffer.concat(frames.flatMap((frame, index) => [Buffer.from(items[index][0]), frame]))),
        );
        const asRequest = ({ name, fields: { seq: _, ...fields } }) =>
          name === 'text'
            ? [name, ...Buffer.from(fields.text)]
            : [name, ...Object.entries(fields).map(([key, value]) => (key === 'bias' ? 256 * value : value))];
        expect(rows.map(asRequest)).toEqual(items.map(([, request]) => request));
      }),
      { numRuns: 25 },
    );
  });

  it('on random commands, with noise before them', () => {
    const request = fc
      .constantFrom(...ROBOT.commands.filter(({ parts }) => parts[0].bytes[0] <= 0x17))
      .chain((command) => {
        const [field] = command.arguments;
        return fc.tuple(
          noise,
          fc.constant(command),
          field ? unsigned(field.max ? 1 : 8 * field.type.size) : fc.constant(0),
        );
      });
    fc.assert(
      fc.property(fc.array(request, { minLength: 20, maxLength: 60 }), (items) => {
        const requests = items.flatMap(([junk, command, raw], token) => [
          [
            'hear',
            1000 * token,
            ...junk,
            ...encoder.command(
              command,
              command.arguments.map((field) => raw / field.divisor),
              token,
            ),
          ],
          ['hear', 1000 * token + 200],
        ]);
        const answers = ask(requests);
        for (const [token, [, command, raw]] of items.entries()) {
          const call = command.name === 'ping' ? '' : `${command.name.replaceAll('-', '_')}=${raw} `;
          const ack = encoder.packet('ack', { token, command: command.parts[0].bytes[0], result: 0 });
          expect(answers[2 * token] + answers[2 * token + 1]).toBe(call + Buffer.from(ack).toString('hex'));
        }
      }),
      { numRuns: 25 },
    );
  });
});

describe.runIf(haveData())('matches the reference driver', () => {
  it.each([
    'ADXRS150_mrad_db8',
    'ADXRS150_mrad_db8_cal1007',
    'ADXRS150_tenths_db0',
    'ADXRS300_mrad_db0',
    'ADXRS300_tenths_db8',
  ])('%s', (name) => {
    const [, model, unit, deadband, factor = 1000] = /ADXRS(\d+)_(\w+)_db(\d)(?:_cal(\d+))?/.exec(name);
    const rows = readFileSync(dataPath(`driver/${name}.csv`), 'utf8')
      .trim()
      .split('\n')
      .slice(151)
      .map((line) => line.split(',').map(Number));
    const answers = ask([
      ['driver', model, deadband, factor, rows[0][4]],
      ...rows.map((row) => ['update', row[3]]),
    ]).slice(1);
    expect(answers).toHaveLength(406);
    for (const [index, row] of rows.entries()) {
      const got = answers[index].split(' ').slice(unit === 'mrad' ? 0 : 2);
      for (const [column, wanted] of [row[7], row[8]].entries())
        expect(Math.abs(got[column] - wanted)).toBeLessThanOrEqual(2 + 0.0005 * Math.abs(wanted));
    }
  });
});

it('the example names its board when built for another', () => {
  const build = ['-mmcu=atmega32u4', '-Ifirmware/src', '-x', 'c++', '-E', 'firmware/examples/UnoGyro/UnoGyro.ino'];
  expect(spawnSync('avr-g++', build, { encoding: 'utf8' }).stderr).toContain('is for the ATmega328P');
});

it('the example, on an emulated Uno, is calibrated, turned and reset by the real botscope', async () => {
  const place = new Place();
  const emulator = place.spawn([built('emulator'), built('example.elf'), 'pty']);
  const [, port] = await until(() => /uart (\S+)/.exec(emulator.stdout));
  const tell = (request) => {
    const doneCount = emulator.stdout.split('done').length;
    emulator.child.stdin.write(`${request}\n`);
    return until(() => emulator.stdout.split('done').length > doneCount);
  };
  const fieldsOf = (rows, name) => rows.filter((row) => row.name === name).map((row) => row.fields);
  const gyroNow = async () => fieldsOf(await place.rows(port, '--count', '10'), 'gyro').at(-1);
  const angleMrad = async () => (await gyroNow()).angle;

  await tell('volts 2450');
  const killed = place.start('calibrate', port, '--seconds', '60', '--record', 'killed.mcap');
  await until(async () => (await place.run('dump', 'killed.mcap')).stdout.includes('calibrating'));
  killed.child.kill('SIGKILL');
  await killed.done;
  await until(async () => (await gyroNow()).status === 0x10, undefined, 40_000);
  expect((await gyroNow()).bias).toBe(2048);

  const verdict = await place.json('calibrate', port, '--seconds', '1.5');
  expect(verdict.accepted).toBe(true);
  // One step of the converter is 4.9 mV.
  expect(Math.abs(verdict.biasVolts - 2.45)).toBeLessThan(0.005);

  // 1125 mV more is 90°/s on an ADXRS150, and for a second that makes 1571 mrad.
  const dump = place.start('dump', port, '--format', 'jsonl', '--record', 'turn.mcap');
  await until(() => dump.stdout);
  await tell('pulse 3575 1000');
  await tell('wheels 300 -120');
  await tell('pulse 2450 100');
  dump.child.kill('SIGTERM');
  await dump.done;
  const rows = await place.rows('turn.mcap');
  const total = (name) => fieldsOf(rows, 'motor').reduce((sum, fields) => sum + fields[name], 0);
  expect(Math.abs(Math.max(...fieldsOf(rows, 'gyro').map(({ rate }) => rate)) - 1571)).toBeLessThan(10);
  expect(Math.abs((await angleMrad()) - 1571)).toBeLessThan(10);
  expect([total('left_encoder'), total('right_encoder')]).toEqual([300, -120]);

  expect((await place.run('send', port, 'reset-angle')).status).toBe(0);
  expect(await angleMrad()).toBe(0);
});
