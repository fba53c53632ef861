import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RecordingReader } from '../../src/recording/reading/reader.js';
import { gyro, numbered } from '../support/frames.js';
import { haveProc } from '../support/needs.js';
import { consoleOnCable } from '../support/robot.js';
import { PLAIN_NODE, until } from '../support/run.js';

const STALL_MS = 10_000;

/** Sends numbered packets at 80 kB/s for a while. Returns how many. */
async function streamFor(cable, durationMs) {
  let count = 0;
  for (const endMs = performance.now() + durationMs; performance.now() < endMs; count += 200) {
    cable.write(numbered(count, 200));
    await delay(20);
  }
  return count;
}

async function expectWholeRecording(place, screen, count) {
  screen.kill('SIGTERM');
  await screen.exited;
  const reader = new RecordingReader(place.path('run.mcap'));
  const pieces = [];
  for (let item = reader.next(); item; item = reader.next()) if (item.bytes) pieces.push(Buffer.from(item.bytes));
  reader.close();
  expect(Buffer.concat(pieces).equals(Buffer.concat([numbered(0, count), gyro({ angle: 1571 })]))).toBe(true);
}

describe.each([true, false])('on a terminal that answers status requests: %s', (answers) => {
  it('drains and records while nobody reads it, then shows the present with no backlog', async () => {
    const { place, cable, screen } = await consoleOnCable(['--record', 'run.mcap'], { answers });
    screen.process.pause();
    const count = await streamFor(cable, STALL_MS);
    cable.write(gyro({ angle: 1571 }));
    await until(() => cable.isDrained);
    const before = screen.output.length;
    screen.process.resume();
    await screen.sees('90.0°');
    // Without answers, what the kernel and this test's reader have buffered is beyond our reach.
    expect(screen.output.indexOf('90.0°', before) - before).toBeLessThan(answers ? 12_000 : 100_000);
    await expectWholeRecording(place, screen, count);
  });
});

it('keeps up with the present on a terminal that takes 5 kB/s', async () => {
  const { place, cable, screen } = await consoleOnCable(['--record', 'run.mcap']);
  // As over SSH: everything is accepted at once, and waits in a buffer on its way to the screen.
  let waiting = '';
  let mostWaiting = 0;
  const show = screen.terminal.write.bind(screen.terminal);
  screen.terminal.write = (text, done) => {
    waiting += text;
    mostWaiting = Math.max(mostWaiting, waiting.length);
    done?.();
  };
  const timer = setInterval(() => {
    show(waiting.slice(0, 100));
    waiting = waiting.slice(100);
  }, 20);
  onTestFinished(() => clearInterval(timer));
  const count = await streamFor(cable, 5000);
  cable.write(gyro({ angle: 1571 }));
  await screen.sees('90.0°');
  expect(mostWaiting).toBeLessThan(10_000);
  await expectWholeRecording(place, screen, count);
});

it.runIf(haveProc())(
  'takes 100 unplugs under load with no spin, leak or stale command',
  { timeout: 180_000 },
  async () => {
    const { cable, screen } = await consoleOnCable(['--profile', 'robot', '--fps', '60'], { env: PLAIN_NODE });
    const proc = (name) => readFileSync(`/proc/${screen.process.pid}/${name}`, 'utf8');
    const usage = () => ({
      descriptors: readdirSync(`/proc/${screen.process.pid}/fd`).length,
      megabytes: Number(/VmRSS:\s*(\d+)/.exec(proc('status'))[1]) / 1024,
      reads: Number(/syscr: (\d+)/.exec(proc('io'))[1]),
    });
    const flood = numbered(0, 20_000);
    let early = usage();
    for (let cycle = 1; cycle <= 100; cycle++) {
      if (cycle === 20) early = usage();
      cable.write(flood);
      screen.press('r');
      await until(() => cable.heard.length > 0);
      cable.unplug();
      await screen.sees('WAITING');
      cable.heard = Buffer.alloc(0);
      cable.plug();
      // A hang-up discards unread bytes, so any of these may show on the open port.
      await screen.sees(/LIVE|SILENT|NO DATA/);
      expect(cable.heard).toHaveLength(0);
    }
    const late = usage();
    expect(late.descriptors).toBe(early.descriptors);
    expect(late.megabytes - early.megabytes).toBeLessThan(40);
    cable.unplug();
    await screen.sees('is not there');
    const readsInASecond = async () => {
      const before = usage().reads;
      await delay(1000);
      return usage().reads - before;
    };
    // A spin lasts, so it leaves no quiet second.
    await expect.poll(readsInASecond, { timeout: 10_000 }).toBeLessThan(500);
    expect(cable.heard).toHaveLength(0);
  },
);
