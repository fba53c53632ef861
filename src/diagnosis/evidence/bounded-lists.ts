/** An even sample of all that is offered, in bounded memory: when it is full, every other item goes. */
export class Decimated<Item> {
  items: Item[] = [];
  /** How many offered items each kept one stands for. */
  stride = 1;
  private offeredCount = 0;

  constructor(private readonly limit: number) {}

  /** Counts an offer. If this returns true, the item is to be passed to `keep`. */
  wantsNext(): boolean {
    return this.offeredCount++ % this.stride === 0;
  }

  keep(item: Item): void {
    if (this.items.push(item) < this.limit) return;
    this.items = this.items.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }
}

/** The newest items in full, and an even sample of those before them. */
export class RunSample<Item> {
  private readonly older: Decimated<Item>;
  private readonly newest: Item[] = [];
  private readonly newestLimit: number;

  constructor(newestLimit: number, olderLimit: number) {
    this.newestLimit = newestLimit;
    this.older = new Decimated(olderLimit);
  }

  /** Oldest first. */
  get items(): Item[] {
    return [...this.older.items, ...this.newest];
  }

  add(item: Item): void {
    if (this.newest.push(item) <= this.newestLimit) return;
    const oldest = this.newest.shift()!;
    if (this.older.wantsNext()) this.older.keep(oldest);
  }
}

/** Adds an item to a list that keeps only the largest. */
export function keepLargest<Item>(items: Item[], item: Item, limit: number, sizeOf: (item: Item) => number): void {
  if (items.push(item) <= limit) return;
  const sizes = items.map(sizeOf);
  items.splice(sizes.indexOf(Math.min(...sizes)), 1);
}
