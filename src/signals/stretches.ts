// Which packets a survey keeps: its opening, and later stretches in which something new happens.

const MAX_VALUES = 500_000;
/** A later stretch has this share of the opening's room. */
const LATER_SHARE = 1 / 3;
const MAX_LATER_STRETCHES = 6;
/** New is a field that swings this much further within some packets than it is known to, and by more than a step or two. */
const NEWS_FACTOR = 4;
const SWING_PACKETS = 1024;
const MIN_NEW_EXTREMES = 6;
/** A nudge, or a total that is set to 0, shows too little of a field. It takes this many swings to make a size known. */
const KNOWN_SWINGS = 3;
/** A later stretch that has shown fewer than that ends once this many swings have been quiet. */
const QUIET_SWINGS = 2;

/** How far one field swings now, and how far it is known to. */
export class Swings {
  private low = Infinity;
  private high = -Infinity;
  private extremeCount = 0;
  /** The smallest first. */
  private readonly widest = new Float64Array(KNOWN_SWINGS);
  private knownSwing = 0;

  isNews(value: number): boolean {
    if (!(value < this.low || value > this.high)) return false;
    this.low = Math.min(this.low, value);
    this.high = Math.max(this.high, value);
    return ++this.extremeCount >= MIN_NEW_EXTREMES && this.high - this.low > NEWS_FACTOR * this.knownSwing;
  }

  endSwing(isKept: boolean): void {
    if (isKept) this.widest.fill(Math.max(this.widest[0]!, this.high - this.low), 0, 1).sort();
    [this.low, this.high, this.extremeCount] = [Infinity, -Infinity, 0];
  }

  endStretch(): void {
    this.endSwing(true);
    this.knownSwing = this.widest[0]!;
  }
}

export class Stretches {
  /** The next packet is not to be kept. */
  isFull = false;
  /** How many packets were kept before the latest stretch. */
  start = 0;
  offeredCount = 0;
  readonly #fields: Swings[] = [];
  readonly #maxPackets: number;
  #leftCount: number;
  /** These are of the latest stretch. */
  #packetCount = 0;
  #valueCount = 0;
  /** Of its swings: how many had news, and how many have ended since the last news. */
  #livelyCount = 0;
  #quietCount = 0;

  constructor(maxPackets: number, { isBrief }: { isBrief: boolean }) {
    this.#maxPackets = maxPackets;
    this.#leftCount = isBrief ? 0 : MAX_LATER_STRETCHES;
  }

  /** No packet will be kept again. */
  get areOver(): boolean {
    return this.isFull === true && this.#leftCount <= 0;
  }

  watchField(): Swings {
    const swings = new Swings();
    this.#fields.push(swings);
    return swings;
  }

  /** To be called after each packet, whether it was kept or not. */
  count(valueCount: number, isNews: boolean): void {
    const isKept = this.isFull === false;
    if (isKept === true) {
      this.#packetCount++;
      this.#valueCount += valueCount;
      if (this.#usedShare >= 1) this.#end();
    } else if (isNews === true && this.#leftCount > 0) this.#begin();
    if (isNews === true) this.#quietCount = 0;
    if (++this.offeredCount % SWING_PACKETS === 0) this.#endSwing(isKept);
  }

  #endSwing(isKept: boolean): void {
    for (const field of this.#fields) field.endSwing(isKept);
    if (this.isFull || this.start === 0) return;
    if (this.#quietCount++ === 0) this.#livelyCount++;
    if (this.#quietCount > QUIET_SWINGS && this.#livelyCount < KNOWN_SWINGS) this.#end();
  }

  /** Of the latest stretch's room. */
  get #usedShare(): number {
    const share = Math.max(this.#packetCount / this.#maxPackets, this.#valueCount / MAX_VALUES);
    return this.start === 0 ? share : share / LATER_SHARE;
  }

  #end(): void {
    this.isFull = true;
    if (this.start > 0) this.#leftCount -= this.#usedShare;
    for (const field of this.#fields) field.endStretch();
  }

  #begin(): void {
    this.isFull = false;
    this.start += this.#packetCount;
    this.#packetCount = this.#valueCount = this.#livelyCount = 0;
  }
}
