import { CHECKS, type Check } from '../../protocol/binary/checks.js';
import { Crc } from '../../protocol/binary/crc.js';
import { STUFFINGS } from '../../protocol/binary/stuffing.js';
import { greatestOf, sumOf, tallyOf } from '../../statistics.js';
import { type Chain, findChains } from './chains.js';
import { type Effort, type FoundCheck, findCheck, type Places } from './check-search.js';
import { numbers } from './counting.js';
import { hasUsualEnds } from './crc-solver.js';
import { type FrameGuess, framesIn, hasSyncAt, isFrameAt, piecesOf, type SyncGuess, spansOf } from './frame-guess.js';
import { isUsualEnding, type Start, startsOf } from './frame-starts.js';
import { lineMaskOf } from './printed.js';
import { MIN_FRAME_BYTES, ruleEnd, shifted, sizeAt } from './size-rule.js';

const CHAINS_TRIED = 5;
/** Chains are looked for in this much; they are then judged on all. */
const CHAIN_BYTES = 24_000;
const LAST_COVERED_FROM = 12;
const LAST_HEADER_CHECK_AT = 6;
const MIN_FRAMES = 5;
/** With no check to vouch for them, frames must follow each other through most of the stream. */
const MIN_UNCHECKED_COVERAGE = 0.7;
const COVERAGE_POINTS = 50;
const MAX_NEW_ID_BYTES = 300;
const USUAL_FRAME_BYTES = 24;

interface Candidate {
  readonly guess: FrameGuess;
  readonly coverage: number;
  readonly score: number;
}

interface Stream {
  readonly bytes: Uint8Array;
  /** Where a frame is likely to start: after a pause, or after a printed line. */
  readonly boundaries: ReadonlySet<number>;
  readonly opening: Uint8Array;
}

/** `constantCount` bytes at the frames' end never change. A check's own last byte may be among them. */
function placesWith(constantCount: number | undefined, firstInHeader: number): Places {
  return (size) => {
    const tails = constantCount === undefined ? [] : [...new Set([constantCount, Math.max(0, constantCount - 1)])];
    const atEnd = tails.flatMap((tail) =>
      numbers(0, LAST_COVERED_FROM).map((from) => ({ at: -tail - size, from, uncovered: tail + size })),
    );
    const inHeader = numbers(firstInHeader, LAST_HEADER_CHECK_AT).flatMap((at) =>
      numbers(at + size, at + size + 3).map((from) => ({ at, from, uncovered: 0 })),
    );
    return [...atEnd, ...inHeader];
  };
}

function guessAt({ rule }: Chain, { shift, after, before = [] }: Start, check?: FoundCheck): SyncGuess {
  const isSecondInCheck =
    check !== undefined && (check.at === 1 || (check.from === 1 && !check.check.name.includes('=')));
  const ending = [before.slice(-2), before.slice(-1)].find(isUsualEnding) ?? [];
  const tailSize = check && check.at < 0 ? -check.at - check.check.size : undefined;
  return {
    framing: 'binary',
    // Constants past the second are more often a length, an ID or a slow field.
    sync: after.slice(0, isSecondInCheck || after[1] === 0 ? 1 : 2),
    otherFirsts: [],
    terminator: tailSize === undefined ? (check ? [] : ending) : before.slice(before.length - tailSize),
    rule: shifted(rule, shift),
    check,
  };
}

/** The same frames, with their constant bytes at the end and none at the start. */
function withoutSync({ sync, terminator, rule, check }: SyncGuess): SyncGuess[] {
  const size = sync.length;
  if (!check || check.at >= 0 || check.from < size || terminator.length > 0) return [];
  const moved = { ...check, at: check.at - size, from: check.from - size, uncovered: check.uncovered + size };
  return [{ framing: 'binary', sync: [], otherFirsts: [], terminator: sync, rule: shifted(rule, size), check: moved }];
}

/** A check that has a name, or needs no odd start value, is more likely to be over its true range. */
function isUsual(check: Check): boolean {
  return check instanceof Crc ? hasUsualEnds(check) || CHECKS.includes(check) : !check.name.includes('init=');
}

function judge(guess: SyncGuess, { likeness }: Start, { bytes, boundaries, opening }: Stream): Candidate {
  const spans = spansOf(guess, bytes);
  const coverage = sumOf(spans, ({ size }) => size) / bytes.length;
  const hitCount = spans.filter(({ start }) => boundaries.has(start)).length;
  const last = spans.at(-1);
  // A capture is often started and stopped between frames.
  const opensWithFrame = hasSyncAt(guess, opening, 0) && isFrameAt(guess, opening, 0, sizeAt(guess.rule, opening, 0));
  const endPoints =
    2 * (Number(opensWithFrame) + Number(last !== undefined && last.start + last.size === bytes.length));
  const { check, rule } = guess;
  const checkPoints = check ? check.check.size / 2 + 2.5 * Number(isUsual(check.check)) + Number(check.at < 0) : 0;
  const rulePoints = rule.kind === 'fixed' ? 0.2 : rule.kind === 'length' ? 0.1 : 0;
  // Most frames open with a sync, so it takes evidence to say that these do not.
  const syncPoints = guess.sync.length > 0 || isUsualEnding(guess.terminator) ? 0 : -0.5;
  // Packets that take turns also pass for one long frame, whose check is that of the last of them.
  const countPoints = check ? Math.log2((USUAL_FRAME_BYTES * spans.length) / bytes.length) : 0;
  const points =
    syncPoints + likeness + 1.5 * Math.min(hitCount, 10) + endPoints + checkPoints + rulePoints + countPoints;
  return { guess, coverage: spans.length < MIN_FRAMES ? 0 : coverage, score: COVERAGE_POINTS * coverage + points };
}

function checkedAt(chain: Chain, start: Start, stream: Stream, effort: Effort): Candidate[] {
  const { bytes } = stream;
  const frames = chain.links
    .filter(({ start: at, size }) => at + start.shift >= 0 && at + start.shift + size <= bytes.length)
    .map(({ start: at, size }) => bytes.subarray(at + start.shift, at + start.shift + size));
  const rule = shifted(chain.rule, start.shift);
  const all = placesWith(start.before?.length, 1);
  const isClear = (at: number, size: number): boolean =>
    rule.kind === 'fixed' || at < 0 || at + size <= rule.at || at >= ruleEnd(rule);
  // A check in the header of fixed frames is also one at the end of others, which start after it.
  const places: Places = (size) =>
    all(size).filter(
      ({ at }) => isClear(at, size) && (at < 0 || size > 1 || rule.kind !== 'fixed' || at <= start.after.length),
    );
  const check = findCheck(frames, places, effort);
  if (!check) return [];
  const guess = guessAt(chain, start, check);
  // A constant that follows the end bytes is a sync, and another start stands for that.
  const others = start.after[guess.sync.length] ? [] : withoutSync(guess);
  return [guess, ...others].map((each) => judge(each, start, stream));
}

/** With no check to vouch for it, a start must look like one: no zero for a sync, and any ID close behind it. */
function isPlausibleUnchecked({ rule }: Chain, { shift, after }: Start): boolean {
  return after[0] !== 0 && (rule.kind !== 'id' || rule.at - shift <= after.length + 1);
}

function stuffedCandidates(bytes: Uint8Array, effort: Effort): Candidate[] {
  return (['cobs', 'slip'] as const).flatMap((framing) => {
    const pieces = piecesOf(STUFFINGS[framing], bytes);
    const frames = pieces.filter(
      (piece): piece is Uint8Array => piece !== undefined && piece.length >= MIN_FRAME_BYTES,
    );
    if (frames.length < Math.max(MIN_FRAMES, 0.7 * pieces.length)) return [];
    const check = findCheck(frames, placesWith(0, 0), effort);
    const sizes = tallyOf(frames.map(({ length }) => length)).filter(
      ([, count]) => count >= Math.max(3, frames.length / 50),
    );
    const keptBytes = check
      ? sumOf(framesIn({ framing, check }, bytes), ({ length }) => length + 2)
      : sumOf(sizes, ([size, count]) => (size + 2) * count);
    const coverage = Math.min(1, keptBytes / bytes.length);
    // SLIP has so few rules that any frame with a c0 in it obeys them. Only its escapes are evidence.
    const hasEscapes = bytes.some((byte, at) => byte === 0xdb && (bytes[at + 1]! & 0xfe) === 0xdc);
    const points = framing === 'cobs' || hasEscapes ? 25 : check ? 8 : 0;
    return [{ guess: { framing, check }, coverage, score: COVERAGE_POINTS * coverage + points }];
  });
}

/** A length that hardly ever changes passes for a second sync byte. The few frames that it adds show what it is. */
function mostGeneral(best: Candidate, candidates: readonly Candidate[]): Candidate {
  const keyOf = ({ guess }: Candidate): string =>
    guess.framing === 'binary' ? [guess.sync[0], guess.terminator, guess.check?.check.name].join(' ') : guess.framing;
  const alike = candidates.filter((candidate) => keyOf(candidate) === keyOf(best));
  return greatestOf([best, ...alike], ({ coverage }) => coverage) ?? best;
}

/** Takes in frames with a rarer ID or first byte, where one follows a good frame and passes the check. */
export function widened(guess: FrameGuess, bytes: Uint8Array): FrameGuess {
  if (guess.framing !== 'binary') return guess;
  const { rule, check } = guess;
  const spans = spansOf(guess, bytes);
  const gaps = spans.map(({ start, size }) => start + size).filter((end, index) => end !== spans[index + 1]?.start);
  const firsts = gaps.filter(
    (at) =>
      check &&
      !hasSyncAt(guess, bytes, at) &&
      guess.sync.length === 1 &&
      isFrameAt(guess, bytes, at, sizeAt(rule, bytes, at)),
  );
  const otherFirsts = tallyOf(firsts.map((at) => bytes[at]!)).filter(
    ([, count]) => count >= Math.max(3, gaps.length / 20),
  );
  if (otherFirsts.length > 0)
    return widened({ ...guess, otherFirsts: [...guess.otherFirsts, ...otherFirsts.map(([byte]) => byte)] }, bytes);
  if (rule.kind !== 'id') return guess;
  const entries = gaps.flatMap((at) => {
    const id = bytes[at + rule.at]!;
    if (!hasSyncAt(guess, bytes, at) || rule.sizes.has(id)) return [];
    const size = numbers(rule.at + 1, MAX_NEW_ID_BYTES).find(
      (each) => hasSyncAt(guess, bytes, at + each) && isFrameAt(guess, bytes, at, each),
    );
    return size === undefined ? [] : [256 * size + id];
  });
  const found = tallyOf(entries).filter(([, count]) => count >= (check ? 1 : 3));
  if (found.length === 0) return guess;
  const sizes = new Map([
    ...found.reverse().map(([entry]): [number, number] => [entry & 0xff, entry >> 8]),
    ...rule.sizes,
  ]);
  return widened({ ...guess, rule: { ...rule, sizes } }, bytes);
}

export interface SearchOptions {
  /** Offsets at which bytes came after a silence. */
  readonly pauses?: readonly number[];
  /** The stream from its very first byte, where the bytes to search are a later part. */
  readonly opening?: Uint8Array;
  /** Tries only the likeliest frames, and only those with a check of whole bytes. */
  readonly isQuick?: boolean;
}

/** How these bytes are framed and checked, if they are. */
export function findFrames(
  bytes: Uint8Array,
  { pauses = [], opening = bytes, isQuick = false }: SearchOptions = {},
): FrameGuess | undefined {
  const lineMask = lineMaskOf(bytes);
  const lineEnds = numbers(1, bytes.length - 1).filter((at) => lineMask[at - 1]! > lineMask[at]!);
  const stream = { bytes, opening, boundaries: new Set([...pauses, ...lineEnds]) };
  const chains = findChains(bytes.subarray(0, CHAIN_BYTES), isQuick ? 2 : CHAINS_TRIED);
  const trials = chains.map((chain) => ({ chain, starts: startsOf(chain, bytes, lineMask) }));
  const plausible = trials
    .map(({ chain, starts }) => ({ chain, starts: starts.filter((start) => isPlausibleUnchecked(chain, start)) }))
    .filter(({ chain, starts }) => chain.coverage >= MIN_UNCHECKED_COVERAGE && starts.length > 0);
  // A table of IDs can hop along most streams, so it must be about the best chain of all. One size needs less proof.
  const rivalOf = ({ rule }: Chain): Chain => (rule.kind === 'fixed' ? plausible[0]!.chain : chains[0]!);
  const unchecked = plausible
    .filter(({ chain }) => chain.score >= 0.8 * rivalOf(chain).score)
    .flatMap(({ chain, starts }) => starts.map((start) => judge(guessAt(chain, start), start, stream)));
  const stuffed = stuffedCandidates(bytes, isQuick ? 'solved' : 'any');
  const minCoverage = 0.6 * Math.max(0.4, ...unchecked.map(({ coverage }) => coverage));
  const best = (candidates: readonly Candidate[]): Candidate | undefined =>
    greatestOf(
      candidates.filter(({ coverage }) => coverage >= minCoverage),
      ({ score }) => score,
    );
  // A wider search takes in the starts of a narrower one, which need not be solved again.
  const tried: Record<Effort, Map<Start, Candidate[]>> = { named: new Map(), solved: new Map(), any: new Map() };
  const checked = (effort: Effort, chainCount: number, startCount: number): Candidate[] =>
    trials.slice(0, chainCount).flatMap(({ chain, starts }) =>
      starts.slice(0, startCount).flatMap((start) => {
        const candidates = tried[effort].get(start) ?? checkedAt(chain, start, stream, effort);
        tried[effort].set(start, candidates);
        return candidates;
      }),
    );
  const namedCandidates = [
    ...stuffed.filter(({ guess }) => guess.check),
    ...checked('named', Infinity, isQuick ? 3 : Infinity),
  ];
  const named = best(namedCandidates);
  if (isQuick) return (named ?? best(checked('solved', 1, 2)))?.guess;
  const found =
    named ??
    best(checked('solved', 3, 3)) ??
    best(checked('solved', 1, 8)) ??
    (best(checked('any', 2, 1)) && best(checked('any', 2, 4))) ??
    best([...stuffed.filter(({ coverage }) => coverage >= MIN_UNCHECKED_COVERAGE), ...unchecked]);
  return found && mostGeneral(found, namedCandidates).guess;
}
