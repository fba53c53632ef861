import { expect, it } from 'vitest';
import { monitorWith, rowsOf } from '../support/decode.js';
import { reply, request, TWO_REGISTERS } from '../support/modbus.js';
import { Place } from '../support/run.js';

/** `>1@0` asks for register 1 at 0 ms, and `<1@5` is its reply. Returns the replies' names. */
function namesOf(script, { isOverheard = false } = {}) {
  const monitor = monitorWith({ profile: new Place({ 'two.ini': TWO_REGISTERS }).path('two.ini') });
  const rows = rowsOf(monitor);
  for (const [, way, register, ms] of script.matchAll(/([<>])(\d)@(\d+)/g)) {
    const bytes = (way === '>' ? request : reply)(Number(register));
    monitor[way === '>' && !isOverheard ? 'sent' : 'received'](bytes, ms / 1000);
  }
  monitor.end({ isComplete: true });
  const names = rows.map(({ name }) => name).filter((name) => !/^(read-|request|raw)/.test(name));
  expect(monitor.main.exchanges.untiedCount).toBe(names.filter((name) => name === 'id-03').length);
  return names.join(' ');
}

it.each([
  ['in turn', '>1@1 <1@5 >2@10 <2@15', 'one two'],
  ['late, but before the next request', '>1@1 <1@170 >2@180 <2@185', 'one two'],
  ['after the next request', '>1@1 >2@100 <1@170 <2@175 >1@180 <1@185', 'id-03 two one'],
  ['one behind, until the line rests', '>1@1 >2@100 <1@170 >1@171 <2@175 <1@180 >2@190 <2@195', 'id-03 id-03 one two'],
  ['after a request that was lost', '>1@1 >2@100 <2@105 >1@200 <1@205', 'id-03 one'],
  ['to a request that was repeated', '>1@1 >1@100 <1@170 <1@175', 'one one'],
  ['that nobody asked for', '>1@1 <1@5 <2@10', 'one id-03'],
  ['to a request that the profile lacks', '>1@1 <1@5 >0@10 <0@15', 'one id-03'],
])('replies that come %s', (_, script, names) => {
  expect([namesOf(script), namesOf(script, { isOverheard: true })]).toEqual([names, names]);
});

it('finds its way back in a capture with no times', () => {
  const names = namesOf(`>1@0 ${'>2@0 <2@0 >1@0 <1@0 '.repeat(4)}`, { isOverheard: true });
  expect(names).toBe('id-03 id-03 id-03 id-03 two one two one');
});
