import { expect, it, onTestFinished } from 'vitest';
import { learn } from '../../src/learning/learn.js';
import { Random } from '../../src/sim/random.js';
import { homeMade } from '../support/frames.js';
import { framesOf, longs, sealed, sum, words } from '../support/framings.js';
import { consoleOnCable } from '../support/robot.js';
import { Place, until } from '../support/run.js';

const CAPTURE = Buffer.concat(Array.from({ length: 200 }, (_, index) => homeMade(index)));

function stream(cable) {
  let index = 0;
  const timer = setInterval(() => cable.write(homeMade(index++)), 20);
  onTestFinished(() => clearInterval(timer));
}

it('writes a profile that decodes the file, and does not overwrite one', async () => {
  const place = new Place({ 'a.bin': CAPTURE });
  const { status, stderr } = await place.run('learn', 'a.bin', '-o', 'a.ini');
  expect([status, stderr]).toEqual([0, expect.stringContaining('200 frames passed sum8')]);
  expect((await place.rows('a.bin', '--profile', 'a.ini')).at(-1).fields).toMatchObject({ counter_0: 199 });
  expect((await place.run('learn', 'a.bin')).stdout).toBe(place.read('a.ini'));
  expect((await place.run('learn', 'a.bin', '-o', 'a.ini')).stderr).toContain('--overwrite');
});

it('writes nothing, and exits 1, when there is nothing to learn', async () => {
  const place = new Place({ 'a.bin': CAPTURE.subarray(0, 50) });
  const { status, stdout, stderr } = await place.run('learn', 'a.bin', '-o', 'a.ini', '--json');
  expect([status, JSON.parse(stdout).learned, place.list()]).toEqual([1, false, ['a.bin']]);
  expect(stderr).toContain('too few');
});

it('names a shipped profile that fits a recording, and learns all the same', async () => {
  const place = new Place();
  await place.run('simulate', '-o', 'run.mcap', '--duration', '10');
  expect(await place.json('learn', 'run.mcap')).toMatchObject({
    shipped: 'robot',
    layout: 'id:u8 payload check ff ff',
    check: 'sum8',
  });
});

it('listens to a port, and sends nothing, even with a profile that polls', async () => {
  const place = new Place();
  const cable = place.cable().plug();
  const sent = [];
  cable.onData = (bytes) => sent.push(bytes);
  stream(cable);
  const { layout } = await place.json('learn', cable.path, '--duration', '2', '--profile', 'msp');
  expect([layout, sent]).toEqual(['c5 9a payload check', []]);
});

it('offers what the console has learned, cuts the scrollback anew, records it and saves it', async () => {
  const { place, cable, screen } = await consoleOnCable(['--baud', '115200', '--record', 'run.mcap'], { columns: 140 });
  stream(cable);
  await screen.sees('Learned this protocol');
  screen.press('l');
  await screen.sees('< data');
  expect(screen.text).not.toContain('< raw');
  await screen.command('save');
  await screen.sees('and the learned profile to learned.ini');
  expect(place.read('botscope.ini')).toMatch(/Profile = learned.ini/);
  screen.press('q');
  await screen.sees('Recorded to');
  const last = (await place.rows('run.mcap', '--config', '/dev/null')).findLast(({ kind }) => kind === 'packet');
  expect(Object.keys(last.fields)).toContain('counter_0');
  expect((await place.rows(cable.path, '--count', '5')).at(-1).name).toBe('data');
});

it('reads a file again with what it has learned, and keeps that for a computed field', async () => {
  const screen = new Place({ 'a.bin': CAPTURE }).console(['a.bin'], { columns: 140 });
  await screen.sees('ENDED');
  screen.press('l');
  await screen.sees('200 packets');
  await screen.command('twice = 2 * counter_0');
  await screen.sees(/twice +398/);
});

it('drops the roles of fields that learning anew has cut in another way', async () => {
  const { cable, screen } = await consoleOnCable(['--baud', '115200'], { columns: 140 });
  const frames = (first, swing) =>
    Array.from({ length: 300 }, (_, count) => {
      const body = Buffer.from([(first + count) % 256, 0x77, 0, 0]);
      body.writeInt16LE(Math.round(0x3340 + swing * Math.sin(count / 20)), 2);
      return [0xc5, 0x9a, ...body, body.reduce((sum, byte) => sum + byte) % 256];
    });
  const widened = (frame, count) => {
    const body = Buffer.from(frame.slice(2, 6));
    body.writeUIntLE(Math.round(0x33_4077 + 3_000_000 * Math.sin(count / 40)), 1, 3);
    return [0xc5, 0x9a, ...body, body.reduce((sum, byte) => sum + byte) % 256];
  };
  cable.write(Buffer.from(frames(0, 900).flat()));
  await screen.sees('Learned this protocol');
  screen.press('l');
  await screen.sees('< data');
  cable.write(Buffer.from(frames(300, 900).flat()));
  await screen.sees('counter_0 87');
  expect(screen.text).not.toContain('unknown protocol');
  screen.press('g');
  await screen.sees('moved in 2 s');
  screen.press('\x1b[B');
  await screen.sees('▶value_2');
  screen.press('r');
  await screen.sees(/value_2 .*rate, deg/);
  screen.press('\x1b');
  await screen.sees('< data');
  cable.write(Buffer.from(frames(600, 0).flatMap(widened)));
  await screen.sees('counter_0 131');
  screen.press('l');
  await screen.sees('Press g to find the gyro again');
});

it('improves a profile that was learned at rest, keeps its roles, and searches what moved meanwhile', async () => {
  const { cable, screen } = await consoleOnCable(['--baud', '115200'], { columns: 140 });
  const random = new Random(1);
  const state = { left: 0, right: 0, rate: 0, steps: [0, 0], count: 0 };
  const timer = setInterval(() => {
    state.left += state.steps[0];
    state.right += state.steps[1];
    const payload = Buffer.alloc(11);
    payload.writeUInt8(state.count++ % 256, 0);
    payload.writeInt32BE(state.left, 1);
    payload.writeInt32BE(state.right, 5);
    payload.writeInt16BE(Math.round(100 + state.rate + random.normal(4)), 9);
    cable.write(Buffer.from([0xa5, 0x5a, ...sealed([...payload], sum)]));
  }, 10);
  onTestFinished(() => clearInterval(timer));
  const move = async (steps, rate) => {
    const startCount = state.count;
    Object.assign(state, { steps, rate });
    await until(() => state.count >= startCount + 100);
    Object.assign(state, { steps: [0, 0], rate: 0 });
    await until(() => state.count >= startCount + 130);
    screen.press('\r');
  };
  await screen.sees('Learned this protocol');
  screen.press('l');
  await screen.sees('still_1');
  screen.press('g');
  await screen.sees('moved in 2 s');
  screen.press('f');
  await screen.sees('Now: step 2');
  await move([701, -701], 11_790);
  await move([903, 903], 0);
  await screen.sees(/Encoders +left \S*value_1, right \S*value_5/);
  expect(screen.text).toMatch(/Rate +\S*value_9/);
});

it('says its doubt in the offer, and improves the profile by itself once the robot moves', async () => {
  const { cable, screen } = await consoleOnCable(['--baud', '115200'], { columns: 200 });
  const frames = framesOf(({ index, left }) => [0xa5, 0x5a, index, ...longs(left)], 1000);
  cable.write(Buffer.concat(frames.slice(0, 190)));
  await screen.sees(/Press l to use it.*There seems to be no check/);
  screen.press('l');
  await screen.sees(/is in use.*There seems to be no check/);
  cable.write(Buffer.concat(frames.slice(190)));
  await screen.sees('the learned profile is improved');
  await screen.sees(`value_1 ${frames.at(-2).readInt32LE(3)}`);
});

it('offers to improve a profile that was learned at rest and saved, and replays the change', async () => {
  const frames = framesOf(({ left, rate }) => [0xa5, 0x5a, ...sealed([...words(rate), ...longs(left)], sum)]);
  const files = { 'rest.ini': learn({ bytes: Buffer.concat(frames.slice(0, 99)) }).profile };
  const flags = ['--baud', '115200', '--profile', 'rest.ini', '--record', 'run.mcap'];
  const { place, cable, screen } = await consoleOnCable(flags, { columns: 140 }, files);
  cable.write(Buffer.concat(frames.slice(0, 99)));
  await screen.sees('< data');
  screen.press('l');
  await screen.sees('so it stays');
  cable.write(Buffer.concat(frames.slice(99, -1)));
  await screen.sees('Motion has shown more than this profile has');
  screen.press('l');
  await screen.sees('The learned profile is in use. Press g');
  cable.write(frames.at(-1));
  const left = frames.at(-1).readInt32LE(4);
  await screen.sees(`value_2 ${left}`);
  screen.press('q');
  await screen.sees('Recorded to');
  expect((await place.rows('run.mcap')).findLast(({ fields }) => fields).fields.value_2).toBe(left);
  expect(place.read('rest.ini')).toBe(files['rest.ini']);
});
