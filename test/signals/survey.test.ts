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
