import { RowBatch } from '../batch.js';
import { Catalog } from '../catalog.js';
import type { Origin } from '../origin.js';
import type { Profile } from '../profile.js';
import { PACKET } from '../rows.js';
import { CommandMatcher, RAW_SENT_TYPE } from './command-matcher.js';

export interface SentListener {
  /** The next rows' fields and types are numbered anew. */
  catalog(catalog: Catalog): void;
  batch(batch: RowBatch): void;
}

/** Makes rows of what goes to the device. A row that is one of the device's commands is named after it. */
export class SentRows {
  readonly #listener: SentListener;
  readonly #writes: RowBatch;
  #matcher: CommandMatcher | undefined;

  constructor(origin: Origin, listener: SentListener) {
    this.#listener = listener;
    this.#writes = new RowBatch(origin, (batch) => listener.batch(batch));
  }

  /** Each of botscope's own writes is one row. */
  add(bytes: Uint8Array, timeS: number, profile: Profile | undefined): void {
    const batch = this.#writes;
    if (this.#matcher?.profile !== profile) {
      const catalog = new Catalog(batch.origin);
      this.#matcher = profile && new CommandMatcher(profile, catalog);
      this.#listener.catalog(catalog);
    }
    batch.setArrival(timeS);
    batch.append(bytes);
    batch.cut(PACKET, this.#matcher?.typeOf(bytes) ?? RAW_SENT_TYPE, batch.size);
    batch.flush();
  }
}
