import { closeSync, openSync, readSync } from 'node:fs';
import { unsafe } from 'ini';
import { causeOf, UsageError } from '../errors.js';
import { decodeText, utf16Of } from '../protocol/bytes.js';
import { suggest } from './suggest.js';
import { BadValue, type Parser } from './values.js';

export const MAX_INI_BYTES = 1024 * 1024;

export interface Entry {
  readonly key: string;
  readonly value: string;
  /** `file:line`, or the flag that gave the value. */
  readonly place: string;
}

export function fail(entry: Pick<Entry, 'key' | 'place'>, message: string): never {
  throw new UsageError(
    entry.place.startsWith('--') ? `${entry.place} ${message}` : `${entry.place}: ${entry.key} ${message}`,
  );
}

export function parseEntry<T>(entry: Entry, parser: Parser<T>): T {
  try {
    return parser(entry.value);
  } catch (error) {
    if (error instanceof BadValue) fail(entry, error.message);
    throw error;
  }
}

/** `[Packet motor]` has the kind `packet` and the name `motor`. Keys above every section are in the kind ''. */
export class Section {
  readonly entries: Entry[] = [];
  readonly key: string;
  readonly kind: string;
  readonly name: string;
  readonly place: string;

  constructor(title: string, place: string) {
    const [kind = '', ...name] = title.toLowerCase().split(/\s+/);
    this.key = `[${title}]`;
    this.kind = kind;
    this.name = name.join('_');
    this.place = place;
  }

  find(key: string): Entry | undefined {
    return this.entries.find((entry) => entry.key.toLowerCase() === key.toLowerCase());
  }

  get<T>(key: string, parser: Parser<T>): T | undefined {
    const entry = this.find(key);
    return entry && parseEntry(entry, parser);
  }

  /** The same section with only some of its entries, or with more. */
  with(entries: readonly Entry[], title: string = this.key.slice(1, -1)): Section {
    const section = new Section(title, this.place);
    section.entries.push(...entries);
    return section;
  }

  /** The entries whose keys are not among these. */
  others(keys: readonly string[]): Entry[] {
    return this.entries.filter((entry) => !keys.some((key) => key.toLowerCase() === entry.key.toLowerCase()));
  }

  allowOnly(keys: readonly string[]): void {
    const [unknown] = this.others(keys);
    if (unknown) fail(unknown, `is not a key of ${this.key}. ${suggest(unknown.key, keys)}`);
  }
}

export function rejectDuplicates<T extends Pick<Entry, 'key' | 'place'>>(
  items: readonly T[],
  idOf: (item: T) => string,
): void {
  const seen = new Map<string, T>();
  for (const item of items) {
    const first = seen.get(idOf(item));
    if (first) fail(item, `is a duplicate of ${first.key} at ${first.place}. Keep one.`);
    seen.set(idOf(item), item);
  }
}

/** A value without its quotes and trailing comment. */
function cleanValue(text: string): string {
  if (!/["';#\\]/.test(text)) return text;
  const quoted = /^(["'])((?:(?!\1).)*)\1\s*(?:[;#].*)?$/.exec(text);
  if (quoted) return quoted[2]!;
  // ini reads \ as an escape and cuts at ; and # even inside quotes, so shield those first.
  const shielded = text.replaceAll('\\', '\\\\').replace(/"[^"]*"/g, (inner) => inner.replace(/[;#]/g, '\\$&'));
  return unsafe(shielded);
}

const DOS_END_OF_FILE = '\x1a';
export const LINE_BREAK = /\r\n|\r|\n/;

/** Goes line by line, because ini alone gives no line numbers and hides duplicates. */
export function parseIni(
  text: string,
  fileName: string,
  isForeign: (section: Section) => boolean = () => false,
): Section[] {
  let section = new Section('', `${fileName}:1`);
  const sections = [section];
  text.split(LINE_BREAK).forEach((rawLine, index) => {
    const line = rawLine
      .replace(/[\u00a0\u202f]/g, ' ')
      .replace(/[\ufeff\u200b]/g, '')
      .replace(/[“”]/g, '"')
      .replace(DOS_END_OF_FILE, '')
      .trim();
    const place = `${fileName}:${index + 1}`;
    if (/^([;#]|\/\/|$)/.test(line)) return;
    const title = /^\[([^\]]*)\]\s*(?:[;#].*)?$/.exec(line);
    const equalsAt = line.indexOf('=');
    if (title) {
      section = new Section(title[1]!.trim(), place);
      sections.push(section);
    } else if (equalsAt > 0) {
      const key = line.slice(0, equalsAt).trim();
      section.entries.push({ key, value: cleanValue(line.slice(equalsAt + 1).trim()), place });
    } else if (
      !isForeign(section) &&
      (sections.length > 1 || section.entries.length > 0 || /^\[|^\w+: *[\d/]\S*$/.test(line))
    ) {
      // Loose words above everything else are a title.
      throw new UsageError(`${place}: expected "Key = value" or "[Section]"; got "${line.slice(0, 60)}".`);
    }
  });
  return sections;
}

export function readIniBytes(path: string): Buffer {
  const bytes = Buffer.allocUnsafe(MAX_INI_BYTES + 1);
  let size = 0;
  try {
    const descriptor = openSync(path, 'r');
    try {
      for (let count = 1; count > 0 && size < bytes.length; size += count) {
        count = readSync(descriptor, bytes, size, bytes.length - size, null);
      }
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw new UsageError(`Cannot read ${path}: ${causeOf(error)}.`);
  }
  if (size > MAX_INI_BYTES)
    throw new UsageError(`${path} is over 1 MB, the limit for settings and profiles. Is it the right file?`);
  return bytes.subarray(0, size);
}

/** Each line is UTF-8 or Latin-1 by itself, so that a name in any script can be saved into a file in a code page. */
export function iniText(bytes: Buffer, path: string): string {
  const utf16 = utf16Of(bytes);
  const text = utf16
    ? new TextDecoder(utf16).decode(bytes)
    : bytes.toString('latin1').replace(/[^\r\n]+/g, (line) => decodeText(Buffer.from(line, 'latin1')));
  if (text.includes('\0')) throw new UsageError(`${path} is not a text file. Save it as UTF-8.`);
  return text;
}

export function readIniText(path: string): string {
  return iniText(readIniBytes(path), path);
}
