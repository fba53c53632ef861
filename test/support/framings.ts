// Streams of a robot that stands for the first fifth and then drives, in framings of many kinds.
import jsCrc from 'js-crc';
import { Random } from '../../src/sim/random.js';

const model = (width, poly, refin) => jsCrc.createModel({ width, poly, init: 0, refin, refout: refin, xorout: 0 });
const bytesBy = (crc) => (bytes) => [...Buffer.from(crc(Buffer.from(bytes)), 'hex')];
export const xmodem = bytesBy(model(16, 0x1021, false));
export const crc8 = bytesBy(model(8, 0x07, false));
export const oddCrc8 = bytesBy(model(8, 0x9b, false));
const arc = bytesBy(model(16, 0x8005, true));
export const crcArc = (bytes) => arc(bytes).reverse();
export const sum = (bytes) => bytes.reduce((all, byte) => all + byte, 0) & 0xff;
export const xor = (bytes) => bytes.reduce((all, byte) => all ^ byte, 0);
export const words = (...values) => [...Buffer.from(Int16Array.from(values).buffer)];
export const longs = (...values) => [...Buffer.from(Int32Array.from(values).buffer)];
export const floats = (...values) => [...Buffer.from(Float32Array.from(values).buffer)];
export const escaped = (bytes, ...kept) => bytes.flatMap((byte) => (kept.includes(byte) ? [0x7d, byte ^ 0x20] : byte));
export const sealed = (bytes, check) => [...bytes, check(bytes)].flat();

/** Each frame is made from the robot's state at its turn. */
export function framesOf(make, count = 500) {
  const random = new Random(count);
  let [left, right] = [0, 0];
  return Array.from({ length: count }, (_, index) => {
    const speed = index < count / 5 ? 0 : 900 * Math.sin((index - count / 5) / 40);
    left += Math.round(speed);
    right += Math.round(0.7 * speed);
    const [rate, volts] = [speed + random.normal(9), 3100 + random.normal(4)].map(Math.round);
    return Buffer.from(make({ index, left, right, rate, volts, random }));
  });
}
