import { afterEach, expect, it, vi } from 'vitest';
import { BaudSearch } from '../../src/control/baud/baud-search.js';
import { garbled } from '../support/uart.js';

const LINE = garbled(Buffer.from('Roll:1.0 Pitch:-0.5 Yaw:10.5\r\n'), 38_400, 19_200);
const LINE_MS = 20;

afterEach(() => vi.useRealTimers());

/** What comes first of a garbled line that is busy for so long, where each read takes `judgingMs` to judge. */
function firstNewsOf({ judgingMs, busyMs }) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const news = [];
  let [nowMs, timersMs, readCount] = [0, 0, 0];
  const port = {
    profiles: { shipped: [] },
    baud: () => 19_200,
    capacityBytesPerS() {
      nowMs += judgingMs;
      return 1920;
    },
    setBaud: async () => true,
    packetCount: () => 0,
    deliver: () => news.push('handed on'),
    tell: (state) => news.push(state),
    nowS: () => nowMs / 1000,
  };
  const search = new BaudSearch(port, { isWanted: true });
  const start = globalThis.setTimeout;
  // A timer counts from the present, and none fires while the search is at work.
  globalThis.setTimeout = (act, ms) => start(act, ms + nowMs - timersMs);
  for (; news.length === 0; nowMs++) {
    const dueCount = 1 + Math.floor(Math.min(nowMs, busyMs) / LINE_MS);
    if (dueCount > readCount) search.received(Buffer.concat(Array(dueCount - readCount).fill(LINE)), nowMs / 1000);
    readCount = dueCount;
    vi.advanceTimersByTime(nowMs - timersMs);
    timersMs = nowMs;
  }
  return news[0];
}

it.each([0, 50, 200])('searches before it hands on a garbled stream, where judging takes %i ms', (judgingMs) => {
  expect(firstNewsOf({ judgingMs, busyMs: Infinity })).toBe('lost');
});

it.each([0, 50, 200])('hands on the noise of a reset, where judging takes %i ms', (judgingMs) => {
  expect(firstNewsOf({ judgingMs, busyMs: 100 })).toBe('handed on');
});
