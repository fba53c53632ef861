import { expect, it } from 'vitest';
import { Reading } from '../../src/protocol/values.js';
import { Bins } from '../../src/signals/bins.js';
import { Survey } from '../../src/signals/survey.js';

/** Adds a packet that holds one value. */
function add(survey, reading, value, arrivalS = 0) {
  reading.take(value, 1);
  survey.addDecoded({}, [reading], arrivalS);
}

it('keeps only its opening if it is brief, whatever comes after', () => {
  const [survey, reading] = [new Survey(100, { isBrief: true }), new Reading(0)];
  for (let at = 0; at < 300; at++) add(survey, reading, at < 150 ? 0 : at);
  expect([survey.packetCount, survey.isClosed]).toEqual([100, true]);
});

it('still has room for a drive after a dozen nudges of growing size', () => {
  const [survey, reading] = [new Survey(), new Reading(0)];
  const addSome = (count, size) => {
    for (let at = 0; at < count; at++) add(survey, reading, size * Math.sin(at / 20));
  };
  addSome(60_000, 0.1);
  for (let nudge = 0; nudge < 12; nudge++) {
    addSome(100, 5 ** (1 + Math.floor(nudge / 3)));
    addSome(21_000, 0.1);
  }
  addSome(30_000, 5000);
  expect(survey.packetCount - survey.stretchStart).toBe(20_000);
  expect(survey.valuesOf({ reading }).findLast((value) => value > 4000)).toBeDefined();
});

it("leaves a total's step across a gap out of its pace, whichever packet comes first after it", () => {
  const [survey, other, total] = [new Survey(), new Reading(0), new Reading(1)];
  for (let at = 0; at < 400; at++) {
    const timeS = at / 20 + (at < 200 ? 0 : 10);
    add(survey, other, 0, timeS);
    add(survey, total, 100 * timeS, timeS);
  }
  const paces = new Bins(survey, 'arrival').paces(survey.columnOf({ reading: total })).filter(Number.isFinite);
  expect([Math.min(...paces), Math.max(...paces)]).toEqual([expect.closeTo(100), expect.closeTo(100)]);
});
