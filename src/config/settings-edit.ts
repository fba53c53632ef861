import { isUtf8 } from 'node:buffer';
import { dirname } from 'node:path';
import { Failure } from '../errors.js';
import { utf16Of } from '../protocol/bytes.js';
import { classicCode } from './classic.js';
import { type Entry, LINE_BREAK } from './ini-file.js';
import { anchored, readSettingsFile } from './settings-file.js';
import { keyOf, SECTIONS, SETTING_NAMES, type SettingName, specOf } from './settings-schema.js';

/** Settings as they are written. One that is there but undefined is to be taken out. */
export type SettingTexts = Readonly<Partial<Record<SettingName, string>>>;

const KEY_VALUE_COMMENT = /^(.*?=[ \t]*)(?:'[^']*'|(?:"[^"]*"|[^;#])*?)([ \t]*(?:[;#].*)?)$/s;

/** Lines are at the even places, their endings between them. */
const piecesOf = (text: string): string[] => text.split(/(\r\n|\r|\n)/);

/** The text of a settings file under edit. Outside UTF-16 it has a character for each byte, so no code page is harmed. */
class Draft {
  readonly #path: string;
  /** The stream whose section is edited; empty for the rest of the file. */
  readonly #stream: string;
  readonly #utf16: ReturnType<typeof utf16Of>;
  readonly #isLatin1: boolean;
  readonly #ending: string;
  #text: string;

  constructor(path: string, bytes: Buffer, stream: string) {
    this.#stream = stream;
    this.#path = path;
    this.#utf16 = utf16Of(bytes);
    this.#isLatin1 = !isUtf8(bytes);
    this.#text = this.#inOrder(Buffer.from(bytes)).toString(this.#utf16 ? 'utf16le' : 'latin1');
    this.#ending = LINE_BREAK.exec(this.#text)?.[0] ?? '\n';
  }

  bytes(text: string = this.#text): Buffer {
    return this.#inOrder(Buffer.from(text, this.#utf16 ? 'utf16le' : 'latin1'));
  }

  /** Takes the first way of writing the value that reads back as it is. */
  set(name: SettingName, value: string): void {
    if (this.#readsBack(this.#text, name, value)) return;
    const forms = [value, `"${value}"`, `'${value}'`, classicCode(name, value)].flatMap((form) => this.#encoded(form));
    const text = forms
      .flatMap((form) => this.#withValue(name, form))
      .find((each) => this.#readsBack(each, name, value));
    if (text === undefined)
      throw new Failure(`Not saved: a settings file cannot hold ${keyOf(name)} = ${value}. Rename it without quotes.`);
    this.#text = text;
  }

  /** Makes a comment of its line. */
  unset(name: SettingName): void {
    this.#text = this.#withLine(name, (line) => line.replace(/^(\W*?)(?=\w)/, '$1; ')) ?? this.#text;
  }

  #inOrder(bytes: Buffer): Buffer {
    return this.#utf16 === 'utf-16be' ? bytes.swap16() : bytes;
  }

  #encoded(text: string): string[] {
    const asUtf8 = Buffer.from(text).toString('latin1');
    return this.#utf16 ? [text] : this.#isLatin1 ? [text, asUtf8] : [asUtf8];
  }

  #entry(text: string, name: SettingName): Entry | undefined {
    const { layer, streams } = readSettingsFile(this.#path, this.bytes(text));
    return (this.#stream ? streams.get(this.#stream.toLowerCase()) : layer)?.get(name);
  }

  #readsBack(text: string, name: SettingName, value: string): boolean {
    try {
      return this.#entry(text, name)?.value === anchored(name, value, dirname(this.#path));
    } catch (error) {
      if (error instanceof Failure) return false;
      throw error;
    }
  }

  /** Undefined if the setting has no line. */
  #withLine(name: SettingName, change: (line: string) => string): string | undefined {
    const pieces = piecesOf(this.#text);
    const at = 2 * (Number(this.#entry(this.#text, name)?.place.split(':').at(-1)) - 1);
    if (pieces[at] === undefined) return undefined;
    pieces[at] = change(pieces[at]);
    return pieces.join('');
  }

  /** A comment stays beside the value or, where their encodings differ, goes below it. */
  #withValue(name: SettingName, form: string): string[] {
    return ['', this.#ending].map(
      (between) =>
        this.#withLine(name, (line) =>
          line.replace(KEY_VALUE_COMMENT, (_, key, comment) => key + form + between + comment),
        ) ??
        this.#withNewLine(
          this.#stream ? `Stream ${this.#encoded(this.#stream).at(-1)}` : specOf(name).section,
          `${keyOf(name)} = ${form}`,
        ),
    );
  }

  #withNewLine(section: string, line: string): string {
    const [pieces, ending] = [piecesOf(this.#text), this.#ending];
    const titleAt = pieces.findIndex((piece) =>
      new RegExp(`^[^\\w;#]*\\[\\s*${section.replace(' ', '\\s+')}\\s*\\]`, 'i').test(piece),
    );
    if (titleAt < 0) return `${this.#text}${pieces.at(-1) === '' ? '' : ending}[${section}]${ending}${line}${ending}`;
    pieces[titleAt] += ending + line;
    return pieces.join('');
  }
}

/** A settings file with these values in it. Every other byte is kept: comments, order, line endings and encoding. */
export function editSettings(path: string, bytes: Buffer, values: SettingTexts, stream = ''): Buffer {
  const draft = new Draft(path, bytes, stream);
  const names = SETTING_NAMES.filter((name) => Object.hasOwn(values, name));
  // A new key goes right under its section's title, so those of one section are added last to first.
  const placeOf = (name: SettingName): number => (stream ? 0 : SECTIONS.indexOf(specOf(name).section));
  const toSet = names.filter((name) => values[name] !== undefined).reverse();
  toSet.sort((one, other) => placeOf(one) - placeOf(other));
  // Twice, since a new `Line` overrules the classic keys that were set before it.
  for (const name of [...toSet, ...toSet]) draft.set(name, values[name]!);
  for (const name of names) if (values[name] === undefined) draft.unset(name);
  return draft.bytes();
}
