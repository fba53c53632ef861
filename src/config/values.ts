/** Thrown by a value's parser, which does not know where the text came from. The caller adds that. */
export class BadValue extends Error {}

export type Parser<T> = (text: string) => T;

export function refuse(allowed: string, text: string): never {
  throw new BadValue(`must be ${allowed}; got "${text.length > 60 ? `${text.slice(0, 60)}...` : text}".`);
}

function toNumber(text: string): number {
  return /^([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|0x[0-9a-f]+)$/i.test(text) ? Number(text) : Number.NaN;
}

export function integer(min: number, max: number): Parser<number> {
  return (text) => {
    const value = toNumber(text);
    return Number.isInteger(value) && value >= min && value <= max
      ? value
      : refuse(`a whole number from ${min} to ${max}`, text);
  };
}

function numberWhere(allowed: string, test: (value: number) => boolean): Parser<number> {
  return (text) => {
    const value = toNumber(text);
    if (Number.isFinite(value) && test(value)) return value;
    return refuse(/^\d+,\d+$/.test(text) ? `${allowed}, with a point as its decimal mark` : allowed, text);
  };
}

export const anyNumber: Parser<number> = numberWhere('a number', () => true);
export const positive: Parser<number> = numberWhere('a number above 0', (value) => value > 0);

export function between(min: number, max: number): Parser<number> {
  return numberWhere(`a number from ${min} to ${max}`, (value) => value >= min && value <= max);
}

/** `0.01` or `2000/32768`, as a fraction that keeps decimal steps exact. */
export function fraction(text: string): { multiplier: number; divisor: number } {
  const [top, bottom = 1, extra] = text.split('/').map(toNumber);
  if (!top || !bottom || !Number.isFinite(top / bottom) || extra !== undefined) {
    refuse('a number or a fraction such as 1/256, and not 0', text);
  }
  const inverse = Math.round(1 / top);
  return bottom === 1 && 1 / inverse === top
    ? { multiplier: 1, divisor: inverse }
    : { multiplier: top, divisor: bottom };
}

export function lookUp<T>(choices: Readonly<Record<string, T>>, allowed = Object.keys(choices).join(', ')): Parser<T> {
  return (text) => {
    const key = Object.keys(choices).find((choice) => choice.toLowerCase() === text.toLowerCase());
    return key === undefined ? refuse(`one of ${allowed}`, text) : choices[key]!;
  };
}

export function oneOf<const T extends string | number>(choices: readonly T[]): Parser<T> {
  return lookUp(Object.fromEntries(choices.map((choice) => [choice, choice])), choices.join(', '));
}

export const onOff: Parser<boolean> = lookUp(
  { on: true, off: false, true: true, false: false, yes: true, no: false, 1: true, 0: false },
  'on, off',
);

export const isBigEndian: Parser<boolean> = lookUp({ little: false, big: true });
export const isCounterclockwise: Parser<boolean> = lookUp({ clockwise: false, counterclockwise: true });
export const baudRate: Parser<number> = integer(50, 20_000_000);

export function baudOrAuto(text: string): number | 'auto' {
  return text.toLowerCase() === 'auto' ? 'auto' : baudRate(text);
}

export function someText(text: string): string {
  return text === '' ? refuse('given', text) : text;
}

/** Words parted by spaces; quotes keep a word together, and spaces around `=` and after `,` do not part words. */
export function splitWords(text: string): string[] {
  const tight = text.replace(/("[^"]*")|\s*([=,])\s*/g, '$1$2');
  return (tight.match(/(?:"[^"]*"|\S)+/g) ?? []).map((word) => word.replaceAll('"', ''));
}

/** Hex numbers and ranges parted by `|`, as in `03|04` or `a0-f9`. Undefined for any other text. */
export function hexRanges(text: string, max: number): (readonly [first: number, last: number])[] | undefined {
  const ranges = text.split('|').map((part) => {
    const [, first = '', last = first] = /^(?:0x)?([0-9a-f]+)(?:-(?:0x)?([0-9a-f]+))?$/i.exec(part.trim()) ?? [];
    return [Number.parseInt(first, 16), Number.parseInt(last, 16)] as const;
  });
  return ranges.every(([first, last]) => first <= last && last <= max) ? ranges : undefined;
}

/** The same entries, less those that are undefined. */
export function defined<Entries extends object>(entries: Entries): Partial<Entries> {
  return Object.fromEntries(Object.entries(entries).filter(([, value]) => value !== undefined)) as Partial<Entries>;
}
