import { expect, it } from 'vitest';
import { fitLine } from '../../src/statistics.js';

it.each([
  ['all of a straight line', [3, 5, 7, 9], 0],
  ['nothing of a signal that stands', [4, 4, 4, 4], 1],
  ['nothing of a signal with an unknown value, which must not pass for the best fit', [3, 5, Number.NaN, 9], 1],
])('explains %s', (_, signals, unexplainedShare) => {
  expect(fitLine([1, 2, 3, 4], signals).unexplainedShare).toBe(unexplainedShare);
});
