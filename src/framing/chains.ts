import { readUnsigned, unsignedType } from '../protocol/binary/numbers.js';
import { CR, LF } from '../protocol/bytes.js';
import { greatestOf, groupsOf, sumOf, tallyOf } from '../statistics.js';
import { evenSampleOf, numbers } from './counting.js';
import { longAnchorsOf } from './long-anchors.js';
import { areMostlyInLines, isPrinted, lineMaskOf } from './printed.js';
import { areRowsOfShorter } from './repeats.js';
import {
  LAST_HEADER_BYTE,
  MAX_FRAME_BYTES,
  MAX_OVERHEAD_BYTES,
  MIN_FRAME_BYTES,
  type SizeRule,
  type Span,
  sizeAt,
} from './size-rule.js';

const MIN_LINKS = 5;
const PAIRS_TRIED = 48;
const VOTERS = 160;
const MAX_FIXED_BYTES = 1100;
const MAX_LANDINGS_AHEAD = 80;
const MIN_ID_ANCHOR_SHARE = 0.6;
const MAX_IDS = 40;
const MIN_TEXT_BYTES = 4;
const MAX_TEXT_BYTES = 1000;
/** What it costs to describe a break in a chain, and an entry in a rule. */
const BREAK_BITS = 6;
const ENTRY_BITS = 10;
const LENGTH_FORMS = [
  { type: unsignedType(2, false), unit: 1 },
  { type: unsignedType(2, true), unit: 1 },
  ...[1, 2, 4].map((unit) => ({ type: unsignedType(1, false), unit })),
];

/** Bytes that come once in each frame, and a rule that leads from them to the next. They need not be its first. */
export interface Chain {
  readonly rule: SizeRule;
  readonly links: readonly Span[];
  /** The share of the bytes that the links, and text between them, cover. */
  readonly coverage: number;
  readonly score: number;
}

/** The places of one byte or pair, and those from which only printed lines lead up to one. */
class Anchor {
  readonly places: readonly number[];
  readonly lands: Uint8Array;
  /** The next landing after each place, by its index in this. */
  readonly #landings: number[] = [];
  readonly #firstLanding = new Map<number, number>();

  constructor(bytes: Uint8Array, places: readonly number[]) {
    this.places = places;
    this.lands = new Uint8Array(bytes.length);
    let previous = -1;
    for (const place of places) {
      let from = place;
      if (bytes[place - 1] === LF || bytes[place - 1] === CR)
        while (from > Math.max(previous + 1, place - MAX_TEXT_BYTES) && isPrinted(bytes[from - 1]!)) from--;
      for (; from <= place - MIN_TEXT_BYTES; from++) this.#land(from);
      this.#land(place);
      this.#firstLanding.set(place, this.#landings.length);
      previous = place;
    }
  }

  /** The least size that leads on from about as many of these places as any does; 0 if none does from enough. */
  commonSize(places: readonly number[], minShare: number, maxSize = MAX_FIXED_BYTES): number {
    const votes = new Uint16Array(maxSize + 1);
    let most = 0;
    for (const place of places) {
      const first = this.#firstLanding.get(place)!;
      for (let index = first; index < Math.min(first + MAX_LANDINGS_AHEAD, this.#landings.length); index++) {
        const size = this.#landings[index]! - place;
        if (size > maxSize) break;
        if (size >= MIN_FRAME_BYTES) most = Math.max(most, ++votes[size]!);
      }
    }
    return most >= Math.max(2, minShare * places.length) ? votes.findIndex((count) => count >= 0.75 * most) : 0;
  }

  #land(place: number): void {
    this.lands[place] = 1;
    this.#landings.push(place);
  }
}

function lengthRules(bytes: Uint8Array, { lands }: Anchor, voters: readonly number[]): SizeRule[] {
  return numbers(1, LAST_HEADER_BYTE).flatMap((at) =>
    LENGTH_FORMS.flatMap(({ type, unit }): SizeRule[] => {
      const votes = new Uint16Array(MAX_OVERHEAD_BYTES + 1);
      for (const place of voters) {
        if (place + at + type.size > bytes.length) break;
        const length = unit * readUnsigned(type, bytes, place + at);
        const last = Math.min(MAX_OVERHEAD_BYTES, bytes.length - 1 - place - length);
        const endAt = place + length;
        for (let overhead = Math.max(0, at + 2 - length); overhead <= last; overhead++)
          if (lands[endAt + overhead] === 1) votes[overhead]!++;
      }
      let most = 0;
      for (let overhead = 0; overhead < votes.length; overhead++) most = Math.max(most, votes[overhead]!);
      if (most < Math.max(MIN_LINKS, voters.length / 4)) return [];
      return [{ kind: 'length', at, type, unit, overhead: votes.findIndex((count) => count >= 0.9 * most) }];
    }),
  );
}

function idRules(bytes: Uint8Array, anchor: Anchor): SizeRule[] {
  const places = evenSampleOf(anchor.places, 8 * VOTERS);
  if (bytes[places[0]!] === 0) return [];
  return numbers(1, LAST_HEADER_BYTE - 2).flatMap((at): SizeRule[] => {
    const groups = [...groupsOf(places, (place) => bytes[place + at]!)]
      .filter(([, group]) => group.length >= 2)
      .sort(([, one], [, other]) => other.length - one.length)
      .slice(0, MAX_IDS);
    if (sumOf(groups, ([, group]) => group.length) < places.length / 2) return [];
    const sizes = groups
      .map(([id, group]): [number, number] => [id, anchor.commonSize(evenSampleOf(group, 40), 0.55)])
      .filter(([, size]) => size > at);
    return new Set(sizes.map(([, size]) => size)).size > 1 ? [{ kind: 'id', at, sizes: new Map(sizes) }] : [];
  });
}

function follow(bytes: Uint8Array, { places, lands }: Anchor, rule: SizeRule): Chain {
  const links: Span[] = [];
  let [coveredBytes, breakCount, index] = [0, 0, 0];
  const leadsOn = (start: number): number => {
    const size = sizeAt(rule, bytes, start);
    return size > 0 && lands[start + size] === 1 ? size : 0;
  };
  for (let isChained = false; index < places.length; ) {
    const start = places[index]!;
    const size = leadsOn(start);
    let next = index + 1;
    while (size > 0 && places[next]! < start + size) next++;
    // One link alone may be chance.
    const isLink: boolean = size > 0 && (isChained || leadsOn(places[next]!) > 0);
    if (isLink) {
      links.push({ start, size });
      coveredBytes += places[next]! - start;
    } else if (isChained) breakCount++;
    isChained = isLink;
    index = isLink ? next : index + 1;
  }
  const coverage = coveredBytes / bytes.length;
  const ruleBits = ENTRY_BITS * (rule.kind === 'id' ? 1 + rule.sizes.size : rule.kind === 'length' ? 1 : 0);
  const bits = links.length * Math.log2(bytes.length / places.length) - BREAK_BITS * breakCount - ruleBits;
  // In frames that hardly change, a table of IDs can hop along any common byte. A true sync is seldom found elsewhere.
  const isHopping = rule.kind === 'id' && links.length < MIN_ID_ANCHOR_SHARE * places.length;
  return { rule, links, coverage, score: isHopping ? 0 : bits * coverage ** 2 };
}

function anchorsOf(bytes: Uint8Array): number[][] {
  const places = numbers(0, bytes.length - 2);
  const lineMask = lineMaskOf(bytes);
  const often = (keyOf: (place: number) => number): number[][] =>
    [...groupsOf(places, keyOf).values()].filter(
      (group) => group.length > MIN_LINKS && 2 * group.length < bytes.length && !areMostlyInLines(group, lineMask),
    );
  const pairs = often((place) => 256 * bytes[place]! + bytes[place + 1]!).sort(
    (one, other) => other.length - one.length,
  );
  return [...pairs.slice(0, PAIRS_TRIED), ...often((place) => bytes[place]!)];
}

/** The best way to step through frames of one size. It takes a fraction of the time of `findChains`. */
export function findFixedChain(bytes: Uint8Array): Chain | undefined {
  const chains = anchorsOf(bytes).map((places) => {
    const anchor = new Anchor(bytes, places);
    return follow(bytes, anchor, { kind: 'fixed', size: anchor.commonSize(evenSampleOf(places, VOTERS), 0.2) });
  });
  return greatestOf(chains, ({ score }) => score);
}

/** The best ways to step from frame to frame, each cutting the stream differently, and the best of each kind of rule. */
export function findChains(bytes: Uint8Array, count: number, isLong = false): Chain[] {
  const chains = (isLong ? longAnchorsOf(bytes, MIN_LINKS) : anchorsOf(bytes)).flatMap((places) => {
    const anchor = new Anchor(bytes, places);
    const voters = evenSampleOf(places, VOTERS);
    const size = anchor.commonSize(voters, 0.2, isLong ? MAX_FRAME_BYTES : MAX_FIXED_BYTES);
    const rules: SizeRule[] = [
      ...(size > 0 ? [{ kind: 'fixed', size } as const] : []),
      ...lengthRules(bytes, anchor, voters),
      ...(isLong ? [] : idRules(bytes, anchor)),
    ];
    return rules.map((rule) => follow(bytes, anchor, rule));
  });
  const best = chains
    .filter(({ links, coverage, score }) => links.length >= MIN_LINKS && coverage >= 0.3 && score > 0)
    .sort((one, other) => other.score - one.score);
  const kindOf = ({ rule, links }: Chain): string => {
    const sizes = tallyOf(evenSampleOf(links, 100).map(({ size }) => size)).filter(
      ([, times]) => times >= Math.min(100, links.length) / 10,
    );
    return `${rule.kind} ${sizes.map(([size]) => size).sort()}`;
  };
  const distinct = [...groupsOf(best, kindOf).values()].map((alike) => alike[0]!);
  const leaders = [...groupsOf(distinct, ({ rule }) => rule.kind).values()].map((ofKind) => ofKind[0]!);
  // Records that repeat inside long frames make more links than the frames do, but break at each header.
  const widest = [...distinct].sort((one, other) => other.coverage - one.coverage).slice(0, count >> 1);
  return distinct
    .filter((chain, index) => index < count || leaders.includes(chain) || widest.includes(chain))
    .filter(({ links }) => !areRowsOfShorter(links, bytes));
}
