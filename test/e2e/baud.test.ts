import { connect } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { gyro, homeMade, motor, witmotionAngle } from '../support/frames.js';
import { Robot } from '../support/robot.js';
import { jsonLines, Place, portsOf, rowsSoFar, until } from '../support/run.js';
import { UartCable } from '../support/uart.js';

function deviceAt(baud, next, hz = 20) {
  const place = new Place();
  const uart = new UartCable(place.cable().plug(), baud);
  return { place, uart: next ? uart.talk(next, hz) : uart };
}

const yawLine = (i) => `Roll:1.0 Pitch:-0.5 Yaw:${(10 + (i % 300) / 2).toFixed(1)}\r\n`;
const angleOn = (screen) => /(-?\d+\.\d)° /.exec(screen.text)?.[1];

async function seesDialMove(screen) {
  const first = await until(
    () => angleOn(screen),
    () => screen.text,
  );
  await until(
    () => angleOn(screen) !== first,
    () => screen.text,
  );
}

describe("from the port's name alone to a moving dial", () => {
  it.each([
    ['text', 115_200, yawLine],
    ['witmotion', 9600, (i) => witmotionAngle(i % 170)],
    ['robot', 57_600, (i) => Buffer.concat([motor(), gyro({ seq: i % 256, timeMs: 50 * i, angle: 10 * i })])],
    ['text', 74_880, yawLine],
  ])('%s at %i', async (profile, baud, next) => {
    const { place, uart } = deviceAt(baud, next);
    const screen = place.console([uart.path]);
    // The rate that is tried first can be found between two frames of the screen.
    if (baud !== 115_200) await screen.sees('FINDING BAUD');
    await screen.sees(new RegExp(`LIVE .* ${baud} 8N1.*bad 0  lost 0[\\s\\S]*Packets · ${profile}`));
    await seesDialMove(screen);
    expect(uart.sent).toEqual([]);
  });
});

it('keeps a rate that works, and waits on a silent line', async () => {
  const { place, uart } = deviceAt(19_200);
  const job = place.start('dump', uart.path, '--duration', '1.5');
  await until(() => uart.portBaud() === 19_200);
  expect((await job.done).stderr).toContain('No data came');
  uart.talk(yawLine);
  const { stderr } = await place.run('dump', uart.path, '--count', '30');
  expect([stderr.includes('baud'), uart.portBauds]).toEqual([false, [19_200]]);
});

it('finds a device that speaks once a second', async () => {
  const { place, uart } = deviceAt(115_200, yawLine, 1);
  const job = place.start('dump', uart.path);
  await until(
    () => job.stderr.includes('Found the baud rate: 115200'),
    () => job.stderr,
  );
});

it('leaves a rate that has stopped making sense', async () => {
  const { place, uart } = deviceAt(19_200, yawLine);
  const job = place.start('dump', uart.path);
  await until(() => job.stdout.includes('Yaw='));
  // More than the rate allows, as from native USB, must not end the watch.
  uart.cable.write(yawLine(0).repeat(600));
  await until(() => job.stdout.split('\n').length > 600);
  uart.baud = 115_200;
  await until(
    () => job.stderr.includes('Found the baud rate: 115200'),
    () => job.stderr,
  );
});

it('keeps garbled bytes out of the counts, shows them, and replays alike', async () => {
  const { place, uart } = deviceAt(57_600, (i) => gyro({ seq: i % 256, timeMs: 50 * i }));
  const flags = ['--baud', 'auto', '--profile', 'robot', '--duration', '1'];
  expect(await place.json('analyze', uart.path, ...flags)).toMatchObject({
    link: { bad: 0, lost: 0, junkBytes: 0 },
    findings: [],
  });
  const job = place.start('dump', uart.path, '--format', 'jsonl', '--record', 'run.mcap');
  await until(() => rowsSoFar(job).filter(({ name }) => name === 'gyro').length >= 20);
  job.child.kill('SIGTERM');
  const live = jsonLines((await job.done).stdout);
  expect(live.map(({ name }) => name)).toEqual(expect.arrayContaining(['garbled', 'gyro']));
  expect(await place.rows('run.mcap')).toEqual(live);
});

it('says that a dump ended in the middle of the search', async () => {
  const { place, uart } = deviceAt(4800, yawLine);
  expect((await place.run('dump', uart.path, '--count', '1')).stderr).toContain(
    'search for the baud rate was cut short',
  );
});

it('sends commands only at the rate that was found', async () => {
  // This rate is tried last, so the search is still on when the key comes.
  const { place, uart } = deviceAt(4800);
  const robot = new Robot(uart).stream();
  const screen = place.console([uart.path]);
  await screen.sees('FINDING BAUD');
  screen.press('r');
  await screen.sees('the baud rate is still being found');
  await screen.kill();
  uart.baud = 57_600;
  expect(await place.json('calibrate', uart.path, '--seconds', '1')).toMatchObject({ accepted: true, side: 'robot' });
  expect((await place.run('send', uart.path, 'ping')).status).toBe(0);
  expect([robot.names, new Set(uart.sent.map(({ portBaud }) => portBaud))]).toEqual([
    ['start-bias', 'stop-bias', 'reset-angle', 'ping'],
    new Set([57_600]),
  ]);
});

it('relays nothing that was garbled', async () => {
  const { place, uart } = deviceAt(38_400);
  const [port] = await portsOf(place.start('serve', uart.path, '--listen', '0'));
  let text = '';
  const client = connect(port, '127.0.0.1').on('data', (bytes) => {
    text += bytes.toString('latin1');
  });
  onTestFinished(() => void client.on('error', () => {}).destroy());
  // Garbled bytes that come in fewer than four reads in 0.3 s pass for the noise of a reset, and are handed on.
  uart.talk(yawLine, 50);
  await until(() => text.split('\n').length > 5);
  expect(text).toMatch(/^(Roll:[ -~]+\r\n)+[ -~]*\r?$/);
});

it('goes back to its first rate for an unknown protocol, having tried no rate that starts a boot loader', async () => {
  const { place, uart } = deviceAt(19_200, (i) => Buffer.from([0xc5, 0x9a, i & 255, 0x81, 7, 0xe3, (i * 7) & 255, 0]));
  const job = place.start('dump', uart.path);
  await until(
    () => job.stderr.includes('so it is 19200 again') && / raw +c5 9a/.test(job.stdout),
    () => job.stderr,
    // Each of 18 rates gets a few of the device's longest pauses, and a busy machine makes those longer.
    110_000,
  );
  expect(uart.portBauds).toEqual(expect.arrayContaining([4800, 250_000, 420_000, 2_000_000]));
  expect(Math.min(...uart.portBauds)).toBe(4800);
}, 120_000);

it.each([
  [57_600, 50],
  [9600, 10],
  [19_200, 20],
])('accepts %i baud for an unknown protocol whose frames pass a check, at %i Hz', async (baud, hz) => {
  const { place, uart } = deviceAt(baud, homeMade, hz);
  const job = place.start('dump', uart.path);
  await until(
    () => / raw +c5 9a/.test(job.stdout) && (baud === 19_200 || job.stderr.includes(`Found the baud rate: ${baud}`)),
    () => job.stderr,
  );
  expect([uart.portBaud(), uart.portBauds.includes(4800), uart.sent]).toEqual([baud, false, []]);
});

it('changes the rate on :baud, and searches no more', async () => {
  const { place, uart } = deviceAt(300_000, yawLine);
  const screen = place.console([uart.path, '--baud', '9600']);
  await until(() => uart.portBauds.includes(9600));
  await screen.sees('9600 8N1');
  await screen.command('baud 3oo');
  await screen.sees('"3oo"');
  await screen.command('baud 300000');
  await screen.sees(/300000 8N1[\s\S]*The baud rate is now 300000/);
  expect(screen.text).not.toContain('"3oo"');
  await seesDialMove(screen);
  expect(uart.portBauds.slice(-2)).toEqual([9600, 300_000]);
});
