/** A way to keep one byte value free, so that it can mark the ends of frames. */
export interface Stuffing {
  readonly delimiter: number;
  /** The frame as sent, with its closing delimiter. */
  stuff(frame: Uint8Array): Uint8Array;
  /**
   * Writes the frame between `start` and `end` (no delimiters) to `out`, and for each of its bytes the wire position
   * to `origins`. Returns its size, or -1 if the bytes break the rules.
   */
  unstuff(bytes: Uint8Array, start: number, end: number, out: Uint8Array, origins: Int32Array): number;
}

const COBS_FULL_GROUP = 0xff;

const cobs: Stuffing = {
  delimiter: 0,
  stuff(frame) {
    const out = [1];
    let groupAt = 0;
    frame.forEach((byte, index) => {
      if (byte !== 0) {
        out.push(byte);
        out[groupAt]!++;
      }
      if (byte === 0 || (out[groupAt] === COBS_FULL_GROUP && index < frame.length - 1)) groupAt = out.push(1) - 1;
    });
    return Uint8Array.from([...out, 0]);
  },
  unstuff(bytes, start, end, out, origins) {
    let size = 0;
    for (let at = start; at < end; ) {
      const code = bytes[at]!;
      const groupEnd = at + code;
      if (groupEnd > end) return -1;
      for (at++; at < groupEnd; at++) {
        origins[size] = at;
        out[size++] = bytes[at]!;
      }
      if (code !== COBS_FULL_GROUP && at < end) {
        origins[size] = at;
        out[size++] = 0;
      }
    }
    return size;
  },
};

const SLIP_END = 0xc0;
const SLIP_ESCAPE = 0xdb;
const SLIP_ESCAPED_END = 0xdc;
const SLIP_ESCAPED_ESCAPE = 0xdd;

const slip: Stuffing = {
  delimiter: SLIP_END,
  stuff(frame) {
    const escaped = [...frame].flatMap((byte) => {
      if (byte === SLIP_END) return [SLIP_ESCAPE, SLIP_ESCAPED_END];
      return byte === SLIP_ESCAPE ? [SLIP_ESCAPE, SLIP_ESCAPED_ESCAPE] : [byte];
    });
    return Uint8Array.from([...escaped, SLIP_END]);
  },
  unstuff(bytes, start, end, out, origins) {
    let size = 0;
    for (let at = start; at < end; at++) {
      origins[size] = at;
      let byte = bytes[at]!;
      if (byte === SLIP_ESCAPE) {
        const next = ++at < end ? bytes[at] : undefined;
        if (next !== SLIP_ESCAPED_END && next !== SLIP_ESCAPED_ESCAPE) return -1;
        byte = next === SLIP_ESCAPED_END ? SLIP_END : SLIP_ESCAPE;
      }
      out[size++] = byte;
    }
    return size;
  },
};

export const STUFFINGS: Readonly<Record<'cobs' | 'slip', Stuffing>> = { cobs, slip };

export function stuffingOf(framing: string): Stuffing | undefined {
  return framing === 'cobs' || framing === 'slip' ? STUFFINGS[framing] : undefined;
}

/** The frame inside one delimited piece of wire, or undefined. For occasional use: it allocates. */
export function unstuffed(stuffing: Stuffing, wire: Uint8Array): Uint8Array | undefined {
  const inner = wire.filter((byte) => byte !== stuffing.delimiter);
  const out = new Uint8Array(inner.length);
  const size = stuffing.unstuff(inner, 0, inner.length, out, new Int32Array(inner.length));
  return size < 0 ? undefined : out.subarray(0, size);
}
