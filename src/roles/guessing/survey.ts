import type { RowBatch } from '../../protocol/batch.js';
import { PACKET, type PacketType } from '../../protocol/rows.js';
import type { Channel, Reading } from '../../protocol/values.js';

/** Ten minutes at 100 packets a second, unless they are wide. */
const MAX_PACKETS = 60_000;
const MAX_VALUES = 500_000;

/** One field's values so far, and the packet that each came in. */
export interface Column {
  readonly values: number[];
  readonly packets: number[];
}

const NO_COLUMN: Column = { values: [], packets: [] };

/** The start of a printed stream: the evidence for its roles, and the means to go over it again when they change. */
export class Survey {
  /** When each packet came. */
  readonly arrivalsS: number[] = [];
  /** It has had to leave packets out. */
  isFull = false;
  readonly #types: PacketType[] = [];
  readonly #columns = new Map<Reading, Column>();
  #valueCount = 0;

  get packetCount(): number {
    return this.#types.length;
  }

  /** Takes in a batch before it is decoded. */
  add({ count, kinds, types, printed, arrivalS }: RowBatch): void {
    for (let row = 0, at = 0; row < count; row++) {
      const readings = kinds[row] === PACKET ? types[row]!.printedReadings : undefined;
      if (!readings) continue;
      this.isFull = this.#types.length === MAX_PACKETS || this.#valueCount >= MAX_VALUES;
      if (this.isFull) return;
      for (const reading of readings) {
        const column = this.#columns.get(reading) ?? this.#startColumn(reading);
        column.values.push(printed.all[at++]!);
        column.packets.push(this.#types.length);
      }
      this.#valueCount += readings.length;
      this.#types.push(types[row]!);
      this.arrivalsS.push(arrivalS);
    }
  }

  columnOf({ reading }: Channel): Column {
    return this.#columns.get(reading) ?? NO_COLUMN;
  }

  /** Without those that are not finite. */
  valuesOf(channel: Channel): number[] {
    return this.columnOf(channel).values.filter(Number.isFinite);
  }

  /** Puts the first `count` packets into their readings once more, one at each step. */
  *replay(count: number, nextPacketNumber: () => number): Generator<{ type: PacketType; index: number }> {
    const places = new Map<Reading, number>();
    for (const reading of this.#columns.keys()) reading.forget();
    for (let index = 0; index < count; index++) {
      const type = this.#types[index]!;
      const packetNumber = nextPacketNumber();
      for (const reading of type.printedReadings ?? []) {
        const place = places.get(reading) ?? 0;
        reading.take(this.#columns.get(reading)!.values[place]!, packetNumber);
        places.set(reading, place + 1);
      }
      yield { type, index };
    }
  }

  #startColumn(reading: Reading): Column {
    const column = { values: [], packets: [] };
    this.#columns.set(reading, column);
    return column;
  }
}
