import { shareOf } from '../../statistics.js';
import { type Candidate, judge, SETTLED_COVERAGE, type Stream, streamOf } from './candidates.js';
import { numbers } from './counting.js';
import { searchEscaped } from './escape-search.js';
import { unescaped } from './escapes.js';
import { type FrameGuess, framesIn, type SyncGuess, spansOf } from './frame-guess.js';
import { searchFrames } from './frame-search.js';
import { withNarrowLength, withStatedLength, withXorInHeader } from './header-search.js';
import { findSyncless } from './syncless.js';
import { widened } from './widening.js';

/** Another framing that scores within this of the best is about as likely. */
const RIVAL_POINTS = 2;

export interface Framing {
  readonly guess: FrameGuess;
  /** It explains the bytes about as well, and cuts them elsewhere. */
  readonly rival?: SyncGuess;
}

/** The likeliest frames that have a check, found fast enough to try at each baud rate. */
export function findFramesQuickly(bytes: Uint8Array): FrameGuess | undefined {
  return searchFrames(streamOf(bytes, 0, []), 'quick')[0]?.guess;
}

/** Long frames, and frames with no sync, where the usual search has found nothing that is sure. */
function unusualFrames(best: Candidate | undefined, stream: Stream): Candidate[] {
  const guess = best?.guess;
  const coverage = guess?.check ? best!.coverage : 0;
  // A wide reading's top byte is 00 or ff for long stretches.
  const mayBeData =
    guess?.framing === 'binary' && guess.sync.every((byte) => byte === 0 || byte === 0xff) && guess.sync.length === 1;
  if (coverage >= SETTLED_COVERAGE && !mayBeData) return [];
  const syncless = findSyncless(stream.bytes);
  const bare = syncless && judge(syncless, 0, stream);
  if (bare && (bare.coverage > coverage || (bare.coverage === coverage && mayBeData && guess.sync[0] === 0)))
    return [bare];
  if (coverage >= SETTLED_COVERAGE) return [];
  const long = searchFrames(stream, 'long');
  // A table of IDs can hop through the inside of long frames.
  const isHopping = !guess?.check && (guess === undefined || (guess.framing === 'binary' && guess.rule.kind === 'id'));
  const toBeat = long[0]?.guess.check ? coverage : isHopping ? (best?.coverage ?? 0) : Infinity;
  return long[0] && long[0].coverage > toBeat ? long : [];
}

function rivalOf([best, ...others]: readonly Candidate[], wire: Uint8Array): SyncGuess | undefined {
  if (best?.guess.framing !== 'binary') return undefined;
  const bytes = unescaped(best.guess.escapes, wire);
  const spans = spansOf(best.guess, bytes);
  // A start at the sync's second byte leaves its first unexplained.
  const syncSize = Math.max(1, best.guess.sync.length);
  const starts = new Set(spans.flatMap(({ start }) => numbers(start, start + syncSize - 1)));
  return others
    .flatMap(({ guess, score }) => (guess.framing === 'binary' && score >= best.score - RIVAL_POINTS ? [guess] : []))
    .find(
      (guess) =>
        shareOf(
          spansOf(guess, bytes).map(({ start }) => start),
          (start) => starts.has(start),
        ) < 0.5,
    );
}

/** How a stream is framed and checked, if it is. That is fitted to the bytes from `from` on. */
export function findFraming(bytes: Uint8Array, from: number, pauses: readonly number[] = []): Framing | undefined {
  const stream = streamOf(bytes, from, pauses);
  const plain = searchFrames(stream, 'full');
  const escaped = searchEscaped(plain[0], bytes, from, pauses);
  const unusual = escaped.length > 0 ? [] : unusualFrames(plain[0], stream);
  const ranked = [escaped, unusual, plain].find(({ length }) => length > 0) ?? [];
  const fitted = ranked[0]?.guess;
  if (fitted?.framing !== 'binary') return fitted && { guess: fitted };
  const wide = widened(fitted, unescaped(fitted.escapes, bytes));
  const frames = framesIn(wide, bytes);
  const guess = [withNarrowLength, withStatedLength, withXorInHeader].reduce(
    (each, refine) => refine(each, frames),
    wide,
  );
  return { guess, rival: rivalOf(ranked, bytes) };
}
