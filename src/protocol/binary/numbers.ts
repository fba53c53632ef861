/** How a number is laid out on the wire. */
export interface NumberType {
  /** Such as `i16`. Only a type that is whole bytes in plain order has a name without a suffix. */
  readonly name: string;
  /** Its place in `VIEWED_NAMES`, or -1. A number is quicker to switch on than a name. */
  readonly viewedAs: number;
  /** The bytes that it touches. */
  readonly size: number;
  readonly bits: number;
  /** How many bits of those bytes lie below it. */
  readonly shift: number;
  readonly signed: boolean;
  readonly float: boolean;
  readonly bigEndian: boolean;
  /** Big-endian, but with its highest two bytes last. */
  readonly isSwapped: boolean;
}

export const NUMBER_TYPE_NAMES = [
  'u8',
  'i8',
  'u16',
  'i16',
  'u32',
  'i32',
  'u11',
  'i64',
  'f32',
  'f64',
  'q12.20',
] as const;
const MAX_BITS = 64;

/** The types that a DataView reads. */
const VIEWED_NAMES = ['u8', 'i8', 'u16', 'i16', 'u32', 'i32', 'f32', 'f64'];

/**
 * Reads `i16`, `f32be`, `u11`, `q12.20` and the like. Without a suffix, `bigEndian` decides. `firstBit` is where it starts
 * in its first byte: counted from the lowest bit if it is little-endian, else from the highest.
 */
export function numberType(text: string, bigEndian: boolean, firstBit = 0): NumberType | undefined {
  const [, kind, whole, fraction, order] =
    /^([uifq])([1-9]\d?)(?:\.(\d\d?))?(le|be|sw)?$/.exec(text.toLowerCase()) ?? [];
  const bits = Number(whole) + Number(fraction ?? 0);
  const isWholeBytes = firstBit === 0 && bits % 8 === 0;
  if (!(bits <= MAX_BITS) || (kind === 'q') !== (fraction !== undefined)) return undefined;
  if (kind === 'f' && !(isWholeBytes && (bits === 32 || bits === 64))) return undefined;
  if (order === 'sw' && !(isWholeBytes && bits >= 32)) return undefined;
  const size = Math.ceil((firstBit + bits) / 8);
  const isBig = order ? order !== 'le' : bigEndian;
  const name = `${kind === 'q' ? 'i' : kind}${bits}${order === 'sw' ? 'sw' : firstBit > 0 ? `.${firstBit}` : ''}`;
  return {
    name,
    viewedAs: VIEWED_NAMES.indexOf(name),
    size,
    bits,
    shift: isBig ? 8 * size - firstBit - bits : firstBit,
    signed: kind !== 'u',
    float: kind === 'f',
    bigEndian: isBig,
    isSwapped: order === 'sw',
  };
}

/** What a fixed-point type's whole number is divided by; 1 for any other type. */
export function fixedPointDivisor(text: string): number {
  return 2 ** Number(/^q\d+\.(\d+)/i.exec(text)?.[1] ?? 0);
}

export function unsignedType(size: number, bigEndian: boolean): NumberType {
  const bits = 8 * size;
  return {
    name: `u${bits}`,
    viewedAs: VIEWED_NAMES.indexOf(`u${bits}`),
    size,
    bits,
    shift: 0,
    signed: false,
    float: false,
    bigEndian,
    isSwapped: false,
  };
}

export function rangeOf(type: NumberType): { min: number; max: number } {
  if (type.float) {
    const max = type.size === 4 ? 3.4028234663852886e38 : Number.MAX_VALUE;
    return { min: -max, max };
  }
  const span = 2 ** type.bits;
  const [min, max] = type.signed ? [-span / 2, span / 2 - 1] : [0, span - 1];
  return { min: Math.max(min, Number.MIN_SAFE_INTEGER), max: Math.min(max, Number.MAX_SAFE_INTEGER) };
}

const floatBytes = new Uint8Array(8);
const floatView = new DataView(floatBytes.buffer);

/** Bytes, and the view through which numbers are read from them. */
export interface Viewed {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The one decoder of a field's bytes. */
export function readNumber(type: NumberType, view: DataView, at: number): number {
  const isLittle = type.bigEndian === false;
  switch (type.viewedAs) {
    case 0:
      return view.getUint8(at);
    case 1:
      return view.getInt8(at);
    case 2:
      return view.getUint16(at, isLittle);
    case 3:
      return view.getInt16(at, isLittle);
    case 4:
      return view.getUint32(at, isLittle);
    case 5:
      return view.getInt32(at, isLittle);
    case 6:
      return view.getFloat32(at, isLittle);
    case 7:
      return view.getFloat64(at, isLittle);
    default:
      return readOdd(type, new Uint8Array(view.buffer, view.byteOffset + at, type.size), 0);
  }
}

/** Where a number's byte lies, by its rank from the highest. */
function placeOf({ size, bigEndian, isSwapped }: NumberType, rank: number): number {
  if (isSwapped === true) return (rank + size - 2) % size;
  return bigEndian === true ? rank : size - 1 - rank;
}

/** A double holds this many bytes exactly. */
const MAX_EXACT_BYTES = 6;

function wideBitsOf(type: NumberType, bytes: Uint8Array, at: number): bigint {
  let bits = 0n;
  for (let rank = 0; rank < type.size; rank++) bits = (bits << 8n) | BigInt(bytes[at + placeOf(type, rank)]!);
  return bits;
}

function readOdd(type: NumberType, bytes: Uint8Array, at: number): number {
  const { size, bits, shift, signed } = type;
  if (type.float) {
    for (let rank = 0; rank < size; rank++) floatBytes[rank] = bytes[at + placeOf(type, rank)]!;
    return size === 4 ? floatView.getFloat32(0) : floatView.getFloat64(0);
  }
  if (size > MAX_EXACT_BYTES)
    return Number(BigInt[signed ? 'asIntN' : 'asUintN'](bits, wideBitsOf(type, bytes, at) >> BigInt(shift)));
  let all = 0;
  for (let rank = 0; rank < size; rank++) all = all * 256 + bytes[at + placeOf(type, rank)]!;
  const span = 2 ** bits;
  const value = Math.floor(all / (1 << shift)) % span;
  return signed && value >= span / 2 ? value - span : value;
}

/** An ID, a length or a check: the numbers that a frame is found by. */
export function readUnsigned(type: NumberType, bytes: Uint8Array, at: number): number {
  return type.size === 1 && type.bits === 8 ? bytes[at]! : readWideUnsigned(type, bytes, at);
}

function readWideUnsigned(type: NumberType, bytes: Uint8Array, at: number): number {
  const { size, bigEndian } = type;
  if (size > 4 || type.bits !== 8 * size || type.isSwapped === true) return readOdd(type, bytes, at);
  let bits = 0;
  for (let i = 0; i < size; i++) bits = (bits << 8) | bytes[at + (bigEndian === true ? i : size - 1 - i)]!;
  return bits >>> 0;
}

/** Other bits in the same bytes are kept. */
export function writeNumber(type: NumberType, value: number, bytes: Uint8Array, at: number): void {
  if (type.float) {
    if (type.size === 4) floatView.setFloat32(0, value);
    else floatView.setFloat64(0, value);
    for (let rank = 0; rank < type.size; rank++) bytes[at + placeOf(type, rank)] = floatBytes[rank]!;
    return;
  }
  if (type.size <= 4 && type.bits === 8 * type.size) {
    let rest = Math.round(value) | 0;
    for (let rank = type.size - 1; rank >= 0; rank--, rest >>= 8) bytes[at + placeOf(type, rank)] = rest;
    return;
  }
  const shift = BigInt(type.shift);
  const mask = ((1n << BigInt(type.bits)) - 1n) << shift;
  const whole = Number.isFinite(value) ? BigInt(Math.round(value)) : 0n;
  let bits = (wideBitsOf(type, bytes, at) & ~mask) | ((whole << shift) & mask);
  for (let rank = type.size - 1; rank >= 0; rank--, bits >>= 8n) bytes[at + placeOf(type, rank)] = Number(bits & 0xffn);
}
