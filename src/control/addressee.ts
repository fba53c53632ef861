import { Failure } from '../errors.js';
import type { ArgumentValues } from '../protocol/commands/commands.js';
import { isReply } from '../protocol/commands/replies.js';
import { fieldsOf } from '../protocol/describe.js';
import type { CommandSpec, FieldSpec } from '../protocol/profile.js';
import type { Row } from '../protocol/rows.js';
import type { Monitor } from '../telemetry/monitor.js';
import type { Stream } from '../telemetry/stream.js';

/** A device that has not been heard for this long, while another has, is gone. */
const FORGOTTEN_S = 5;

/** When each address was last heard. */
type Sightings = Map<number, number>;

function recent(sightings: Sightings, latestS: number): number[] {
  return [...sightings].flatMap(([address, timeS]) => (latestS - timeS < FORGOTTEN_S ? [address] : []));
}

/** Knows which device commands are for, on a link whose frames name their sender. */
export class Addressee {
  readonly #monitor: Monitor;
  readonly #stream: Stream;
  /** By header field: those whose gyro is shown, and those that only make themselves known. */
  #senders = new Map<string, { readonly shown: Sightings; readonly announced: Sightings }>();
  #latestS = 0;
  #stopListening: (() => void) | undefined;

  constructor(monitor: Monitor, stream: Stream) {
    this.#stream = stream;
    this.#monitor = monitor;
    this.#startOver();
    monitor.listen({ profileChanged: (origin) => origin === stream.catalog.origin && this.#startOver() });
  }

  /** Whether a command would go to its default address only because nobody has been heard yet. */
  isUnheard({ arguments: fields }: CommandSpec, values: ArgumentValues): boolean {
    return fields.some((field, at) => field.isSender && values[at] === undefined && this.#heard(field).length === 0);
  }

  /** Fills in the addresses that were left out. Throws a Failure where several devices could be meant. */
  complete(command: CommandSpec, values: ArgumentValues): ArgumentValues {
    return command.arguments.map((field, at) => {
      if (!field.isSender || values[at] !== undefined) return values[at];
      const heard = this.#heard(field);
      if (heard.length <= 1) return heard[0];
      const example = [
        command.name,
        ...command.arguments.slice(0, at).map((each, place) => values[place] ?? each.fallback),
        heard[0],
      ];
      throw new Failure(
        `${command.name} not sent: ${field.name} ${heard.join(' and ')} are heard. Name one, as in: ${example.join(' ')}`,
      );
    });
  }

  #heard({ name }: FieldSpec): number[] {
    const { shown, announced } = this.#senders.get(name) ?? { shown: new Map(), announced: new Map() };
    return [shown, announced].map((each) => recent(each, this.#latestS)).find(({ length }) => length > 0) ?? [];
  }

  #startOver(): void {
    const fields = this.#stream.profile?.commands.flatMap((command) => command.arguments) ?? [];
    const names = fields.filter(({ isSender }) => isSender).map(({ name }) => name);
    this.#senders = new Map(names.map((name) => [name, { shown: new Map(), announced: new Map() }]));
    this.#stopListening?.();
    this.#stopListening = names.length > 0 ? this.#monitor.listen({ rows: (rows) => this.#look(rows) }) : undefined;
  }

  #look(rows: Iterable<Row>): void {
    const { profile, catalog } = this.#stream;
    const shown = this.#monitor.gyro.source?.channel;
    for (const row of rows) {
      if (row.origin !== catalog.origin) return;
      const isShown = shown?.catalog === catalog && row.type.name === shown.packet;
      if (!isShown && !isReply(row, profile?.announcement, 0)) continue;
      this.#latestS = row.timeS;
      for (const { channel, value } of fieldsOf(row))
        this.#senders.get(channel.name)?.[isShown ? 'shown' : 'announced'].set(Number(value), row.timeS);
    }
  }
}
