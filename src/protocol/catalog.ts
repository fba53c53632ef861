import { MAX_CHANNELS, MAX_PACKET_TYPES, MAX_TOPIC_CHANNELS } from './limits.js';
import type { Origin } from './origin.js';
import { prefixOf, SOLE_ORIGIN } from './origin.js';
import { TextFacts } from './text/text-facts.js';
import { pathOf, TopicIndex } from './topics/topic-index.js';
import type { Channel } from './values.js';
import { Reading } from './values.js';

/** Each search for a field asks for the keys of all the others. */
const knownKeys = new Map<string, string>();
const MAX_KNOWN_KEYS = 8 * MAX_CHANNELS;

/** Field names match whatever their case, spacing and unit: `Gyroscope Z (deg/s)` is `gyroscope_z`. */
export function nameKey(name: string): string {
  const known = knownKeys.get(name);
  if (known !== undefined) return known;
  const key = name
    .replace(/\s*[([][^)\]]*[)\]]\s*$/, '')
    .trim()
    .toLowerCase()
    .replace(/[\s_-]+/g, '_');
  if (knownKeys.size === MAX_KNOWN_KEYS) knownKeys.clear();
  knownKeys.set(name, key);
  return key;
}

/** The channels and packet types of one origin. Text streams add to it as they go. */
export class Catalog {
  readonly origin: Origin;
  readonly channels: Channel[] = [];
  /** Numbered after all that `channels` can hold. */
  readonly computed: Channel[] = [];
  /** Of those, the ones that the user has defined. They are found by name, before any other. */
  readonly defined: Channel[] = [];
  /** Set once something was left out for lack of room. */
  overflowed = false;
  /** A field has had its first value. Whoever acts on that clears it. */
  hasFirstValue = false;
  readonly facts = new TextFacts();
  readonly topics = new TopicIndex();
  readonly #byName = new Map<string, Channel>();
  readonly #withdrawn = new Set<string>();
  /** What each name was found to mean, since the last change of the fields. */
  readonly #found = new Map<string, readonly Channel[]>();
  #typeCount = 0;
  #computedCount = 0;

  constructor(origin: Origin = SOLE_ORIGIN) {
    this.origin = origin;
  }

  /** The most fields that it holds. */
  get capacity(): number {
    return this.topics.isEmpty ? MAX_CHANNELS : MAX_TOPIC_CHANNELS;
  }

  channel(
    packet: string,
    name: string,
    unit: string,
    {
      spec,
      column,
      topic,
      written,
      title = name,
    }: Partial<Pick<Channel, 'spec' | 'column' | 'topic' | 'title' | 'written'>>,
  ): Channel | undefined {
    const key = `${packet}\n${name}`;
    let channel = this.#byName.get(key);
    if (channel) return channel;
    if (this.channels.length === this.capacity) {
      this.overflowed = true;
      return undefined;
    }
    const index = this.channels.length;
    const reading = new Reading(index, this);
    channel = {
      catalog: this,
      index,
      packet,
      name,
      unit,
      title,
      written,
      column,
      spec,
      topic,
      isComputed: false,
      reading,
    };
    this.channels.push(channel);
    this.#byName.set(key, channel);
    this.#found.clear();
    if (topic) this.topics.add(channel);
    return channel;
  }

  /** The field of this name that is worked out from `source`'s packets. */
  computedFrom(source: Channel, name: string, unit: string): Channel {
    const known = this.computed.find((each) => each.name === name && each.packet === source.packet);
    return known ?? this.addComputed(source, name, unit, { isOfRole: true });
  }

  addComputed(source: Channel, name: string, unit: string, { isOfRole } = { isOfRole: false }): Channel {
    const index = this.capacity + this.#computedCount++;
    const own = {
      index,
      name,
      unit,
      title: name,
      written: undefined,
      column: undefined,
      spec: undefined,
      isComputed: true,
      isOfRole,
    };
    this.computed.push({ ...source, ...own, reading: new Reading(index, this) });
    return this.computed.at(-1)!;
  }

  /** The values that `source` has in the lines whose `key` is `value`. It is called as in `L@T=1`. */
  keyedFrom(source: Channel, key: Channel, value: number): Channel {
    const channel = this.computedFrom(source, `${source.name}@${key.name}=${value}`, source.unit);
    return Object.assign(channel, { title: source.title, keyed: { source, key, value } });
  }

  dropComputed(channel: Channel): void {
    this.computed.splice(this.computed.indexOf(channel), 1);
  }

  /** Lines were given this packet's name by mistake, so its fields are not to be found. */
  withdraw(packet: string): void {
    this.#withdrawn.add(packet);
    this.#found.clear();
  }

  isCurrent({ packet }: Channel): boolean {
    return !this.#withdrawn.has(packet);
  }

  nextTypeIndex(): number | undefined {
    if (this.#typeCount < Math.max(MAX_PACKET_TYPES, this.capacity)) return this.#typeCount++;
    this.overflowed = true;
    return undefined;
  }

  /** Every channel that `FIELD`, `PACKET.FIELD`, `FIELD@KEY=N`, `cN` or a title can mean, with or without the origin's prefix. */
  find(reference: string): Channel[] {
    const prefix = prefixOf(this.origin).toLowerCase();
    const isOwn = prefix !== '' && reference.toLowerCase().startsWith(prefix);
    const found = isOwn ? this.#bestMatches(reference.slice(prefix.length)) : [];
    return found.length > 0 ? found : this.#bestMatches(reference);
  }

  #bestMatches(reference: string): Channel[] {
    const own = this.defined.findLast(({ packet, name }) =>
      [name, `${packet}.${name}`].some((each) => nameKey(each) === nameKey(reference)),
    );
    if (own) return [own];
    if (!this.topics.isEmpty) return this.topics.find(reference);
    const [, field, typeKey = '', value] = /^(.+)@(.+)=(-?\d+)$/.exec(reference) ?? [];
    const [keyChannel] = field ? this.#bestMatches(typeKey) : [];
    if (keyChannel) return this.#bestMatches(field!).map((each) => this.keyedFrom(each, keyChannel, Number(value)));
    if (!this.#found.has(reference)) this.#found.set(reference, this.#search(reference));
    return [...this.#found.get(reference)!];
  }

  #search(reference: string): Channel[] {
    const dotless = (name: string): string => nameKey(name.replaceAll('.', ' '));
    const [key, dotlessKey] = [nameKey(reference), dotless(reference)];
    const isMeant = ({ packet }: Channel, name: string): boolean =>
      [name, `${packet}.${name}`].some((each) => nameKey(each) === key);
    const matchers: ((channel: Channel) => boolean)[] = [
      ({ name }) => name === reference,
      ({ packet, name }) => `${packet}.${name}` === reference,
      ({ title }) => title === reference && title.endsWith(']'),
      (channel) => isMeant(channel, channel.name) || isMeant(channel, writtenNameOf(channel)),
      (channel) => isMeant(channel, `c${channel.column}`),
      ({ packet, title }) => [title, `${packet} ${title}`].some((name) => dotless(name) === dotlessKey),
    ];
    const current = this.channels.filter((channel) => this.isCurrent(channel));
    return current.filter(matchers.find((matches) => current.some(matches)) ?? (() => false));
  }
}

/** With its stream and its packet. */
export function fullNameOf({ catalog, packet, name }: Channel): string {
  return `${prefixOf(catalog.origin)}${packet}.${name}`;
}

/** Its name within its packet, for people to read. */
export const writtenNameOf = ({ written, name }: Channel): string => written ?? name;

/** Its label, for people to read. Flags, settings and JSON keys have `labelOf`. */
export function shownNameOf(channel: Channel): string {
  const label = labelOf(channel);
  return channel.written ? label.slice(0, -channel.name.length) + channel.written : label;
}

/** The shortest name that means this channel alone. */
export function labelOf(channel: Channel): string {
  const { catalog, name } = channel;
  if (catalog.defined.includes(channel)) return prefixOf(catalog.origin) + name;
  if (channel.topic) return prefixOf(catalog.origin) + pathOf(channel);
  const isShared = catalog.channels.some(
    (other) => other !== channel && other.name === name && catalog.isCurrent(other),
  );
  return isShared ? fullNameOf(channel) : prefixOf(catalog.origin) + name;
}
