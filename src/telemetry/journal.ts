import type { GyroAdjustment } from '../link/stream.js';
import type { PacketCounter } from '../roles/binding.js';
import type { SurveyedPacket } from '../roles/guessing/survey.js';
import { Stream } from './stream.js';

export type JournalStep =
  { readonly stream: Stream; readonly packet: SurveyedPacket } | { readonly adjustment: GyroAdjustment };

/**
 * The order in which the run's packets and the user's changes came, for as long as every stream's survey holds all
 * of its packets. When roles change, the trackers are taken over it again.
 */
export class Journal {
  isWhole = true;
  #entries: (Stream | GyroAdjustment)[] = [];
  readonly #counts = new Map<Stream, number>();

  get canReplay(): boolean {
    return this.isWhole && this.#counts.size > 0;
  }

  addPacket(stream: Stream): void {
    const count = (this.#counts.get(stream) ?? 0) + 1;
    this.#counts.set(stream, count);
    this.#entries.push(stream);
    this.isWhole = count <= (stream.roles.survey?.packetCount ?? 0);
  }

  addAdjustment(adjustment: GyroAdjustment): void {
    if (this.isWhole) this.#entries.push(adjustment);
  }

  /** A bias is of no use to another field. */
  dropAdjustments(): void {
    this.#entries = this.#entries.filter((entry) => entry instanceof Stream);
  }

  /** The stream has a new profile, and so a new survey. */
  dropPackets(stream: Stream): void {
    this.#counts.delete(stream);
    this.isWhole ||= stream.name === '';
    this.#entries = this.#counts.size === 0 ? [] : this.#entries.filter((entry) => entry !== stream);
  }

  *replay(packets: PacketCounter): Generator<JournalStep> {
    const surveys = new Map([...this.#counts.keys()].map((stream) => [stream, stream.roles.survey!.replay(packets)]));
    for (const { catalog } of surveys.keys())
      for (const { reading } of [...catalog.channels, ...catalog.computed]) reading.forget();
    for (const entry of this.#entries)
      yield entry instanceof Stream
        ? { stream: entry, packet: surveys.get(entry)!.next().value! }
        : { adjustment: entry };
  }
}
