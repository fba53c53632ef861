import { expect, it } from 'vitest';
import { MAX_CHANNELS } from '../../src/protocol/limits.js';
import { BUCKET_S, FieldSeries, Series } from '../../src/telemetry/past/series.js';

it.each([0, MAX_CHANNELS - 1, MAX_CHANNELS, 3000])(
  "keeps channel %d's extremes apart from its neighbour's",
  (index) => {
    const fields = new FieldSeries((_, open) => new Series(0, { open }));
    const add = (values) => {
      for (const last of values)
        fields.addAll([
          { index, last },
          { index: index + 1, last: -100 },
        ]);
    };
    add([5, 9, Number.NaN, 2, 7]);
    const [series, neighbour] = fields.all.slice(index);
    for (const each of [series, neighbour]) each.advance(1);
    add([4, 6, 5]);
    expect(series.columns(1.5 * BUCKET_S, 2 * BUCKET_S, 2)).toEqual([
      { low: 2, high: 9 },
      { low: 4, high: 6 },
    ]);
    expect([series.last, series.hasVaried, neighbour.last, neighbour.hasVaried]).toEqual([5, true, -100, false]);
  },
);
