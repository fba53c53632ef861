import type { Assumption } from '../../roles/guessing/assumptions.js';
import type { Run, Surface } from '../surface.js';
import type { ViewState } from '../view-state.js';

/** What a panel's border takes of its width. */
const BORDER_COLUMNS = 4;

/** For a gauge's footnote: the first of these things that is only guessed, if one is. */
export function guessNote(
  surface: Surface,
  { monitor }: ViewState,
  ...about: Assumption['about'][]
): Run[] | undefined {
  const assumed = monitor.assumptions;
  const brief = about.map((each) => assumed.find((assumption) => assumption.about === each)?.brief).find(Boolean);
  if (!brief) return undefined;
  const room = surface.width - BORDER_COLUMNS - 'guess: '.length;
  // A name ends in its axis, and the unit follows.
  return [[`guess: ${brief.length > room ? `…${brief.slice(1 - room)}` : brief}`, surface.theme.warning]];
}
