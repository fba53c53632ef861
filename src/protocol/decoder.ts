import { RowBatch } from './batch.js';
import { Catalog } from './catalog.js';
import type { LineDialogue } from './commands/line-dialogue.js';
import { createFramer } from './framer.js';
import { JUNK_ROW_BYTES } from './limits.js';
import type { Origin } from './origin.js';
import { SOLE_ORIGIN } from './origin.js';
import type { Profile } from './profile.js';
import type { Framer, StreamEnd } from './rows.js';
import { JUNK, plainType } from './rows.js';

const GARBLED_TYPE = plainType('garbled');

export interface DecoderListener {
  /** Called before the first row that a profile gives, with its declared fields in the catalog. */
  profile(profile: Profile, catalog: Catalog): void;
  batch(batch: RowBatch): void;
}

/**
 * Timed bytes in, batches of rows and values out, under the profile that it was last given.
 * Its result depends only on the bytes and their times, so a recording decodes as the live run did.
 */
export class Decoder {
  profile: Profile | undefined;
  readonly #listener: DecoderListener;
  readonly #batch: RowBatch;
  readonly #dialogue: LineDialogue | undefined;
  #framer: Framer | undefined;

  constructor(listener: DecoderListener, origin: Origin = SOLE_ORIGIN, dialogue?: LineDialogue) {
    this.#dialogue = dialogue;
    this.#listener = listener;
    this.#batch = new RowBatch(origin, (batch) => listener.batch(batch));
  }

  /** Changes the profile. Bytes that were waiting for the rest of their row are read by the new one. */
  use(profile: Profile): void {
    if (profile === this.profile) return;
    const catalog = new Catalog(this.#batch.origin);
    this.profile = profile;
    this.#framer = createFramer(profile, catalog, this.#batch, { dialogue: this.#dialogue });
    this.#listener.profile(profile, catalog);
    this.#framer.scan();
    this.#batch.flush();
  }

  received(bytes: Uint8Array, timeS: number): void {
    this.tick(timeS);
    this.#batch.setArrival(timeS);
    this.#batch.append(bytes);
    this.#framer?.scan();
    this.#batch.flush();
  }

  /** Makes junk rows of bytes that came at a baud rate that may be wrong. Call `end` first. */
  garbled(bytes: Uint8Array, timeS: number): void {
    const batch = this.#batch;
    batch.setArrival(timeS);
    batch.append(bytes);
    while (batch.uncutAt < batch.size)
      batch.cut(JUNK, GARBLED_TYPE, Math.min(batch.size, batch.uncutAt + JUNK_ROW_BYTES));
    batch.flush();
  }

  /** Lets time pass, so that what was waiting on a silent line is shown. */
  tick(timeS: number): void {
    this.#framer?.quiet(timeS - this.#batch.arrivalS);
    this.#batch.flush();
  }

  /** The stream has ended or broken off. More may follow, as after a reconnect. */
  end(ending: StreamEnd): void {
    this.#framer?.end(ending);
    this.#batch.flush();
  }

  /** Received bytes that are not in a row yet. */
  pending(): Uint8Array {
    return this.#batch.uncut;
  }
}
