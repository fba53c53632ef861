import { fieldsOf } from '../../protocol/describe.js';
import type { Row } from '../../protocol/rows.js';
import type { Channel } from '../../protocol/values.js';
import type { RowRange } from './history.js';
import type { Extent } from './series.js';

/** How far before a stretch a field's last value is looked for, unless its rows can be told by their name. */
const MAX_EARLIER_ROWS = 2000;

export interface Sample {
  readonly id: number;
  readonly timeS: number;
  readonly value: number;
}

/** Of `count` columns over the stretch. A cursor has to fall in the same one as its sample. */
export function columnOf(timeS: number, { endS, spanS }: { endS: number; spanS: number }, count: number): number {
  return Math.ceil(((timeS - endS) / spanS + 1) * count) - 1;
}

function valueIn(row: Row, channel: Channel): number | undefined {
  const isOwn =
    row.origin === channel.catalog.origin && (!channel.topic || channel.isComputed || row.type.name === channel.packet);
  const fields = !isOwn ? [] : channel.isComputed ? (row.computed ?? []) : fieldsOf(row);
  const value = fields.find((field) => field.channel === channel)?.value;
  return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
}

/** A field's values in a stretch of the scrollback, one by one, with the last one before it. */
export class RowSamples {
  readonly all: Sample[] = [];
  readonly #isHeld: boolean;

  constructor(rows: RowRange, channel: Channel, fromS: number, toS: number) {
    this.#isHeld = channel.topic?.holdS !== undefined;
    const add = (id: number, row: Row): void => {
      const value = valueIn(row, channel);
      if (value !== undefined) this.all.push({ id, timeS: row.timeS, value });
    };
    const firstId = rows.idAt(fromS);
    const earliestId = Math.max(rows.firstId, channel.topic ? 0 : firstId - MAX_EARLIER_ROWS);
    for (let id = firstId - 1; id >= earliestId && this.all.length === 0; id--) add(id, rows.row(id));
    // One more is taken, so that a cursor can step out of the stretch.
    for (let id = firstId; id < rows.endId && (this.all.at(-1)?.timeS ?? 0) <= toS; id++) {
      const row = rows.row(id);
      if (row.timeS > 2 * toS - fromS + 1) break;
      add(id, row);
    }
  }

  /** The value that stands at this row. */
  at(id: number): Sample | undefined {
    return this.all.findLast((sample) => sample.id <= id);
  }

  /** As a Series gives them. */
  columns(endS: number, spanS: number, count: number): Extent[] {
    const columns = Array.from({ length: count }, () => ({ low: Infinity, high: -Infinity }));
    const placeOf = (timeS: number): number => columnOf(timeS, { endS, spanS }, count);
    this.all.forEach(({ timeS, value }, at) => {
      const last = this.#isHeld ? placeOf(this.all[at + 1]?.timeS ?? endS) : placeOf(timeS);
      for (const column of columns.slice(Math.max(0, placeOf(timeS)), Math.max(0, last + 1))) {
        column.low = Math.min(column.low, value);
        column.high = Math.max(column.high, value);
      }
    });
    return columns;
  }
}

/** The one that lies furthest from `level`. */
export function wildestOf(samples: readonly Sample[], level: number): Sample | undefined {
  return samples.reduce<Sample | undefined>(
    (best, sample) => (best && Math.abs(best.value - level) > Math.abs(sample.value - level) ? best : sample),
    undefined,
  );
}
