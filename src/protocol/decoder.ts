import { RowBatch } from './batch.js';
import { Catalog } from './catalog.js';
import { CommandMatcher, RAW_SENT_TYPE } from './commands/command-matcher.js';
import { Exchanges } from './commands/exchanges.js';
import { createFramer } from './framer.js';
import { JUNK_ROW_BYTES } from './limits.js';
import type { Profile } from './profile.js';
import type { Framer, StreamEnd } from './rows.js';
import { JUNK, PACKET, plainType } from './rows.js';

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
  readonly exchanges = new Exchanges();
  readonly #listener: DecoderListener;
  readonly #batch: RowBatch;
  readonly #sentBatch: RowBatch;
  #framer: Framer | undefined;
  #matcher: CommandMatcher | undefined;

  constructor(listener: DecoderListener) {
    this.#listener = listener;
    const deliver = (batch: RowBatch): void => {
      this.exchanges.pair(batch);
      listener.batch(batch);
    };
    this.#batch = new RowBatch('received', deliver);
    this.#sentBatch = new RowBatch('sent', deliver);
  }

  /** Changes the profile. Bytes that were waiting for the rest of their row are read by the new one. */
  use(profile: Profile): void {
    if (profile === this.profile) return;
    const catalog = new Catalog();
    this.profile = profile;
    this.exchanges.use(new CommandMatcher(profile));
    this.#framer = createFramer(profile, catalog, this.#batch);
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

  /** Makes one row of bytes that went to the device, named after the command of `profile` that they are. */
  sent(bytes: Uint8Array, timeS: number, profile: Profile | undefined): void {
    if (this.#matcher?.profile !== profile) this.#matcher = profile && new CommandMatcher(profile);
    const batch = this.#sentBatch;
    batch.setArrival(timeS);
    batch.append(bytes);
    const type = this.#matcher?.typeOf(bytes) ?? RAW_SENT_TYPE;
    batch.cut(PACKET, type, batch.size);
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
