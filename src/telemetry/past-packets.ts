import type { GyroAdjustment } from '../link/stream.js';
import type { PacketCounter } from '../roles/binding.js';
import type { Survey, SurveyedPacket } from '../signals/survey.js';
import { greatestOf } from '../statistics.js';
import type { Stream } from './stream.js';

/** What to do about that which happened between two packets. */
export interface Between {
  adjust(adjustment: GyroAdjustment): void;
  restart(stream: Stream): void;
}

/** It came after the packet of this order. */
type Happening = { readonly order: number } & (
  | { readonly adjustment: GyroAdjustment }
  | { readonly restarted: Stream }
);

/** As much of a run as can be read again: the packets that its surveys hold, and what happened between them. */
export class Past {
  readonly #streams: readonly Stream[];
  readonly #packets: PacketCounter;
  #happenings: Happening[] = [];

  constructor(streams: readonly Stream[], packets: PacketCounter) {
    this.#streams = streams;
    this.#packets = packets;
  }

  /** No packet is missing. */
  get isWhole(): boolean {
    return this.#surveys.every((survey) => survey.isWhole);
  }

  get reachesPresent(): boolean {
    const surveys = this.#surveys;
    return surveys.some(({ readCount }) => readCount > 0) && !surveys.some(({ lacksLatest }) => lacksLatest);
  }

  get #surveys(): Survey[] {
    return this.#streams.flatMap(({ roles }) => roles.survey ?? []);
  }

  noteAdjustment(adjustment: GyroAdjustment): void {
    this.#happenings.push({ order: this.#packets.count, adjustment });
  }

  forgetAdjustments(): void {
    this.#happenings = this.#happenings.filter((each) => 'restarted' in each);
  }

  /** Only among packets that are held, so that these take bounded memory too. */
  noteRestart(stream: Stream): void {
    if (stream.roles.survey?.lacksLatest === false)
      this.#happenings.push({ order: this.#packets.count, restarted: stream });
  }

  /** Returns the way to give the fields their present values back. One that last came in a hole would get an older one. */
  keepValues(): () => void {
    const kept = this.#streams
      .flatMap(({ catalog, sentCatalog }) => [catalog, sentCatalog])
      .flatMap(({ channels, computed }) => [...channels, ...computed])
      .flatMap(({ reading }) => (reading.packetNumber >= 0 ? { reading, was: { ...reading } } : []));
    return () => {
      for (const { reading, was } of kept) Object.assign(reading, was);
    };
  }

  /**
   * Puts the packets into their readings once more, one at each step, in the order in which they came. Those that were
   * sent take no step of their own.
   */
  *packets(between: Between): Generator<{ stream: Stream; packet: SurveyedPacket }> {
    const queues = this.#streams.flatMap((stream) =>
      [stream.roles.survey, stream.roles.sentSurvey].flatMap((survey, isSent) => {
        const rest = survey?.packets();
        if (!rest) return [];
        const { channels, computed } = isSent ? stream.sentCatalog : stream.catalog;
        for (const { reading } of [...channels, ...computed]) reading.forget();
        return { stream, isSent, rest, next: rest.next().value };
      }),
    );
    for (let at = 0; ; ) {
      const queue = queues.length === 1 ? queues[0] : greatestOf(queues, ({ next }) => -(next?.order ?? Infinity));
      const packet = queue?.next;
      for (; at < this.#happenings.length && this.#happenings[at]!.order < (packet?.order ?? Infinity); at++) {
        const happening = this.#happenings[at]!;
        if ('restarted' in happening) between.restart(happening.restarted);
        else between.adjust(happening.adjustment);
      }
      if (!queue || !packet) break;
      const number = ++this.#packets.count;
      for (const [place, reading] of packet.readings.entries()) reading.take(packet.values[place]!, number);
      if (queue.isSent) queue.stream.roles.binder.followSent();
      else yield { stream: queue.stream, packet };
      queue.next = queue.rest.next().value;
    }
  }
}
