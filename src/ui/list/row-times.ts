import type { Row } from '../../protocol/rows.js';
import type { ViewState } from '../view-state.js';

export const TIME_MODES = ['elapsed', 'time of day', 'since last row'] as const;
export type TimeMode = (typeof TIME_MODES)[number];

/** A file without times has no time of day. */
export function nextTimeMode(mode: TimeMode, { monitor }: ViewState): TimeMode {
  const modes = TIME_MODES.filter((each) => each !== 'time of day' || monitor.clock.isTimed);
  return modes[(modes.indexOf(mode) + 1) % modes.length]!;
}

/** `before` is the row above it in the list. */
export function rowTimeText(mode: TimeMode, row: Row, before: Row | undefined, { startMs }: ViewState): string {
  if (mode === 'elapsed') return row.timeS.toFixed(3);
  if (mode === 'since last row') return `+${Math.max(0, row.timeS - (before ?? row).timeS).toFixed(3)}`;
  const date = new Date(startMs + Math.round(1000 * row.timeS));
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}
