import { expect, it } from 'vitest';
import { parseArguments } from '../../src/cli/arguments.js';

const flagsOf = (line) => parseArguments(line.split(' ')).flags;

it.each([
  ['--read-only', true],
  ['--read-only=on', true],
  ['--read-only=Yes', true],
  ['--read-only=true', true],
  ['--read-only=off', false],
  ['--read-only=on --no-read-only', false],
  ['--read-only=off --read-only', true],
])('reads %s as %s', (words, isOn) => {
  expect(flagsOf(`dump sim ${words}`)['read-only']).toBe(isOn);
});

it('refuses a switch that is neither on nor off', () => {
  expect(() => flagsOf('dump sim --overwrite=maybe')).toThrow(/--overwrite.*on, off/);
});

it('takes a value that starts with a minus', () => {
  expect(flagsOf('analyze a.csv --encoders -left,-right:m/s --rate-scale -1/131 --json')).toMatchObject({
    encoders: '-left,-right:m/s',
    'rate-scale': '-1/131',
    json: true,
  });
});
