import type { Catalog } from './catalog.js';
import type { FieldSpec } from './profile.js';
import type { Topic } from './topics/topic.js';

/** One named series of values. */
export interface Channel {
  readonly catalog: Catalog;
  /** Its place in the catalog. */
  readonly index: number;
  readonly packet: string;
  readonly name: string;
  readonly unit: string;
  /** All that a printed value is called, with its heading or its column's declared name. */
  readonly title: string;
  /** Its name as a header has it, where `name` has lost its quotes. */
  readonly written?: string;
  /** Counted from 1, for a column of a text line: `c3` finds it whatever its header says. */
  readonly column: number | undefined;
  readonly spec: FieldSpec | undefined;
  /** Set for a field of a topic's messages. */
  readonly topic: Topic | undefined;
  /** It is worked out from other fields, and is in no packet. */
  readonly isComputed: boolean;
  /** A role works it out, as it does a quaternion's heading. */
  readonly isOfRole?: boolean;
  /** Set for one that is another field in the lines whose type key has this value. */
  readonly keyed?: { readonly source: Channel; readonly key: Channel; readonly value: number };
  readonly reading: Reading;
}

export interface FieldValue {
  readonly channel: Channel;
  readonly value: number | string;
  /** Where its bytes lie, counted from the row's start. */
  readonly start: number;
  readonly end: number;
}

/** A channel's latest number. Decoding a packet updates its readings in place, and so allocates nothing. */
export class Reading {
  /** The channel's place in the catalog. */
  readonly index: number = 0;
  /** As it came, even if it is not finite. */
  last = Number.NaN;
  /** The latest finite value, and the packet that it came in. */
  value = 0;
  packetNumber = -1;
  /** Its latest value was not finite, or the device marked it as not to be used. */
  isInvalid = false;
  /** The most decimals that it has been printed with; -1 if it is not printed. */
  decimals = -1;
  /** The latest value of a message's field that holds text. */
  text: string | undefined = undefined;
  readonly #catalog: Pick<Catalog, 'hasFirstValue'>;

  constructor(index: number, catalog = { hasFirstValue: false }) {
    this.index = index;
    this.#catalog = catalog;
  }

  forget(): void {
    this.isInvalid = false;
    this.value = 0;
    this.packetNumber = -1;
  }

  notePrinted(decimals: number): void {
    if (decimals > this.decimals) this.decimals = decimals;
  }

  take(value: number, packetNumber: number): void {
    this.last = value;
    if (!Number.isFinite(value)) {
      this.isInvalid = true;
      return;
    }
    if (this.packetNumber < 0) this.#catalog.hasFirstValue = true;
    this.isInvalid = false;
    this.value = value;
    this.packetNumber = packetNumber;
  }
}
