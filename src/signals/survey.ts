import type { RowBatch } from '../protocol/batch.js';
import type { PacketType } from '../protocol/rows.js';
import { PACKET } from '../protocol/rows.js';
import type { Channel, Reading } from '../protocol/values.js';
import { Stretches, type Swings } from './stretches.js';

/** Ten minutes at 100 packets a second, unless they are wide. */
const MAX_PACKETS = 60_000;

/** One field's values so far, and the packet that each came in. */
export interface Column {
  readonly values: number[];
  readonly packets: number[];
}

export interface SurveyedPacket {
  /** Among those that the survey holds. */
  readonly place: number;
  /** Rises from packet to packet, over all streams. */
  readonly order: number;
  readonly rowS: number;
  /** On the signals' clock. */
  readonly timeS: number;
  readonly type: PacketType;
  readonly readings: readonly Reading[];
  readonly values: readonly number[];
  readonly arrivalS: number;
  /** Packets before it were left out. */
  readonly isAfterHole: boolean;
}

export const NO_COLUMN: Column = { values: [], packets: [] };

interface WatchedColumn extends Column {
  readonly swings: Swings;
}

/**
 * A stream's fields, value by value, in bounded memory: its opening, and the later stretches in which something new
 * happened. So a robot may stand for a long time before it first drives.
 */
export class Survey {
  /** When each packet came. */
  readonly arrivalsS: number[] = [];
  /** How many packets its stream has read, whether they are kept or not. */
  readCount = 0;
  readonly #types: PacketType[] = [];
  readonly #readings: (readonly Reading[])[] = [];
  /** Each packet's number among all of the stream's. */
  readonly #serials: number[] = [];
  /** Each packet's `order`, `rowS` and `timeS`. */
  readonly #places: number[] = [];
  /** By a reading's index. */
  readonly #columns: (WatchedColumn | undefined)[] = [];
  readonly #stretches: Stretches;
  /** Undefined where it takes in every field. */
  readonly #followed: Set<Reading> | undefined;

  /** One that `isSelective` takes in only the fields that it is told to follow. One that `isBrief` keeps only its opening. */
  constructor(maxPackets = MAX_PACKETS, { isSelective = false, isBrief = false } = {}) {
    this.#followed = isSelective ? new Set() : undefined;
    this.#stretches = new Stretches(maxPackets, { isBrief });
  }

  get packetCount(): number {
    return this.#types.length;
  }

  /** The place of the latest stretch's first packet. */
  get stretchStart(): number {
    return this.#stretches.start;
  }

  get isFull(): boolean {
    return this.#stretches.isFull;
  }

  get isClosed(): boolean {
    return this.#stretches.areOver;
  }

  /** It holds every packet that has been read. */
  get isWhole(): boolean {
    return this.#places.length === 3 * this.readCount;
  }

  /** The latest packet that has been read is not among those that it holds. */
  get lacksLatest(): boolean {
    return this.readCount > 0 && this.#serials[this.#places.length / 3 - 1] !== this.readCount - 1;
  }

  /** Takes in printed lines before they are read, so that a guess can look ahead. */
  addPrinted({ count, kinds, types, printed, arrivalS }: RowBatch): void {
    for (let row = 0, at = 0; row < count && !this.isClosed; row++) {
      const readings = kinds[row] === PACKET ? types[row]!.printedReadings : undefined;
      if (readings === undefined) continue;
      this.#add(types[row]!, readings, arrivalS, printed.all, at);
      at += readings.length;
    }
  }

  addDecoded(type: PacketType, readings: readonly Reading[], arrivalS: number): void {
    const followed = this.#followed;
    this.#add(type, followed ? readings.filter((reading) => followed.has(reading)) : readings, arrivalS, undefined, 0);
  }

  /** To be called for each of the stream's packets, once it has been read. */
  place(order: number, rowS: number, timeS: number): void {
    const at = this.#places.length / 3;
    if (at < this.#serials.length && this.#serials[at] === this.readCount) this.#places.push(order, rowS, timeS);
    this.readCount++;
  }

  retime({ place }: SurveyedPacket, rowS: number, timeS: number): void {
    this.#places[3 * place + 1] = rowS;
    this.#places[3 * place + 2] = timeS;
  }

  follow({ reading }: Channel): void {
    this.#followed?.add(reading);
  }

  follows({ reading }: Channel): boolean {
    return this.#followed?.has(reading) ?? true;
  }

  columnOf({ reading, keyed }: Channel): Column {
    if (!keyed) return this.#columns[reading.index] ?? NO_COLUMN;
    const [{ values, packets }, keys] = [this.columnOf(keyed.source), this.columnOf(keyed.key)];
    const ofType = new Set(keys.packets.filter((_, at) => keys.values[at] === keyed.value));
    return {
      values: values.filter((_, at) => ofType.has(packets[at]!)),
      packets: packets.filter((at) => ofType.has(at)),
    };
  }

  /** Without those that are not finite. */
  valuesOf(channel: Channel): readonly number[] {
    const { values } = this.columnOf(channel);
    return values.every(Number.isFinite) ? values : values.filter(Number.isFinite);
  }

  /** Those that have been read. */
  *packets(): Generator<SurveyedPacket, undefined> {
    const counts = this.#columns.map(() => 0);
    for (let at = 0; 3 * at < this.#places.length; at++) {
      const readings = this.#readings[at]!;
      yield {
        place: at,
        type: this.#types[at]!,
        readings,
        values: readings.map(({ index }) => this.#columns[index]!.values[counts[index]!++]!),
        arrivalS: this.arrivalsS[at]!,
        order: this.#places[3 * at]!,
        rowS: this.#places[3 * at + 1]!,
        timeS: this.#places[3 * at + 2]!,
        isAfterHole: at > 0 && this.#serials[at] !== this.#serials[at - 1]! + 1,
      };
    }
  }

  /** The values are in `numbers`, from `from` on, or else in the readings. */
  #add(
    type: PacketType,
    readings: readonly Reading[],
    arrivalS: number,
    numbers: ArrayLike<number> | undefined,
    from: number,
  ): void {
    const stretches = this.#stretches;
    const isKept = stretches.isFull === false;
    let isNews = false;
    for (let i = 0; i < readings.length; i++) {
      const { index, last } = readings[i]!;
      const value = numbers === undefined ? last : numbers[from + i]!;
      const column = this.#columns[index] ?? this.#startColumn(index);
      if (column.swings.isNews(value) === true) isNews = true;
      if (isKept === false) continue;
      column.values.push(value);
      column.packets.push(this.#types.length);
    }
    if (isKept === true) this.#keep(type, readings, arrivalS);
    stretches.count(readings.length, isNews);
  }

  #keep(type: PacketType, readings: readonly Reading[], arrivalS: number): void {
    this.#types.push(type);
    this.#readings.push(readings);
    this.#serials.push(this.#stretches.offeredCount);
    this.arrivalsS.push(arrivalS);
  }

  #startColumn(index: number): WatchedColumn {
    this.#columns[index] = { values: [], packets: [], swings: this.#stretches.watchField() };
    return this.#columns[index];
  }
}
