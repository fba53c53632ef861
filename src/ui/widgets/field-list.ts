import type { Channel } from '../../protocol/values.js';
import type { Run, Surface } from '../surface.js';
import { inverted } from '../theme.js';
import type { ViewState } from '../view-state.js';
import { panel } from './panel.js';

/** The fields that have had numbers, of those that the devices send or of others. */
export function numberChannels({ monitor, timeline }: ViewState, channels = monitor.channels): Channel[] {
  return channels.filter((channel) => timeline.seriesOf(channel) && !channel.spec?.text);
}

/** A list at the left, scrolled to its cursor. Returns the rest of the surface. */
export function drawFieldList(surface: Surface, lines: readonly Run[], cursor: number): Surface {
  const width = Math.min(surface.width >> 2, 30) + 2;
  const list = panel(surface.part(0, 0, width), 'Fields');
  const top = Math.max(0, cursor - list.height + 1);
  lines.slice(top, top + list.height).forEach((line, y) => {
    list.runs(0, y, [line]);
  });
  list.restyle(cursor - top, inverted);
  return surface.part(width, 0);
}
