// The ways in which a run of any length is kept in bounded memory.

export const PAGE_S = 25.6;
/** The last half hour is kept whole, and about as much again of the time before it. */
const NEWEST_PAGES = 72;
export const WHOLLY_KEPT_S = 2 * NEWEST_PAGES * PAGE_S;

/** Which pages are still kept once a run has been thinned at this time. A later time keeps none that this one drops. */
export function keptAfter(thinnedS: number): PageTest {
  const olderCount = Math.floor(thinnedS / PAGE_S) - NEWEST_PAGES;
  const stride = 2 ** Math.ceil(Math.log2(Math.max(1, olderCount / NEWEST_PAGES)));
  return (index) => index >= olderCount || index % stride === 0;
}

export type PageTest = (index: number) => boolean;

/** Something for each page of a run's time. */
export class Pages<Page> {
  readonly #pages = new Map<number, Page>();
  readonly #make: (dropped?: Page) => Page;
  readonly #dropped: Page[] = [];

  /** `make` may clear a page that has been dropped, and give that. */
  constructor(make: (dropped?: Page) => Page) {
    this.#make = make;
  }

  /** Oldest first. */
  get all(): Page[] {
    return [...this.#pages.values()];
  }

  at(index: number): Page | undefined {
    return this.#pages.get(index);
  }

  /** Makes it if it is new. */
  open(index: number): Page {
    if (!this.#pages.has(index)) this.#pages.set(index, this.#make(this.#dropped.pop()));
    return this.#pages.get(index)!;
  }

  thin(isKept: PageTest): void {
    for (const [index, page] of this.#pages) {
      if (isKept(index)) continue;
      this.#pages.delete(index);
      if (this.#dropped.length < NEWEST_PAGES) this.#dropped.push(page);
    }
  }
}

/** At most `limit` of these, evenly spread. */
export function spreadOver<Item>(items: readonly Item[], limit: number): Item[] {
  const stride = 2 ** Math.max(0, Math.ceil(Math.log2(items.length / limit)));
  return items.filter((_, at) => at % stride === 0);
}

/** Adds an item to a list that keeps at least the `limit` largest, in their order. */
export function keepLargest<Item>(items: Item[], item: Item, limit: number, sizeOf: (item: Item) => number): void {
  if (items.push(item) < 2 * limit) return;
  const kept = new Set([...items].sort((one, other) => sizeOf(other) - sizeOf(one)).slice(0, limit));
  items.splice(0, items.length, ...items.filter((each) => kept.has(each)));
}

const PAGE_SAMPLES = 16_384;
const NEWEST_SAMPLE_PAGES = 16;

/** A signal's latest samples one by one, or all of them at 8 bytes each. */
export class Samples {
  count = 0;
  keepsAll = false;
  readonly #pages: (Float64Array | undefined)[] = [];
  #page: Float64Array = new Float64Array(0);

  add(value: number): void {
    const at = this.count++ % PAGE_SAMPLES;
    if (at === 0) this.#turnPage();
    this.#page[at] = value;
  }

  /** Undefined where they are no longer kept. */
  slice(first: number, count: number): Float64Array | undefined {
    const pageOf = (at: number): Float64Array | undefined => this.#pages[Math.floor(at / PAGE_SAMPLES)];
    if (!pageOf(first)) return undefined;
    return new Float64Array(count).map((_, at) => pageOf(first + at)![(first + at) % PAGE_SAMPLES]!);
  }

  rescale(factor: number): void {
    for (const page of this.#pages) page?.set(page.map((value) => value * factor));
  }

  #turnPage(): void {
    const oldAt = this.keepsAll ? -1 : this.#pages.length - NEWEST_SAMPLE_PAGES;
    this.#page = this.#pages[oldAt] ?? new Float64Array(PAGE_SAMPLES);
    if (oldAt >= 0) this.#pages[oldAt] = undefined;
    this.#pages.push(this.#page);
  }
}
