import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Messages } from '../../src/ui/messages.js';

let messages: Messages;
const shown = () => messages.current.map(({ text }) => text);

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['performance'] });
  messages = new Messages(() => {});
});
afterEach(() => vi.useRealTimers());

it('keeps an answer beside the news that follows it, each for its own time', () => {
  messages.say('Going on.', 'good');
  messages.report('gap', 'A gap.', 'warning');
  vi.advanceTimersByTime(14_900);
  expect(shown()).toEqual(['Going on.', 'A gap.']);
  vi.advanceTimersByTime(200);
  expect(shown()).toEqual(['A gap.']);
  vi.advanceTimersByTime(5000);
  expect(shown()).toEqual([]);
});

it('shows only the latest news of a topic, and drops the oldest news of four messages', () => {
  messages.say('Going on.');
  for (const text of ['Lost.', 'Found.']) messages.report('baud', text, 'plain');
  expect(shown()).toEqual(['Going on.', 'Found.']);
  for (const topic of ['profile', 'gap', 'restart']) messages.report(topic, topic, 'warning');
  expect(shown()).toEqual(['Going on.', 'gap', 'restart']);
});

it('gives an answer the place of all that was said', () => {
  messages.say('One.');
  messages.report('gap', 'A gap.', 'warning');
  messages.say('Two.');
  expect(shown()).toEqual(['Two.']);
});
