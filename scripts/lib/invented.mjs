// Made-up protocols, built with none of botscope's own encoders or checks, and the score of a profile on one.
import jsCrc from 'js-crc';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

function dice(seed) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const share = () => (generator.next() >>> 0) / 2 ** 32;
  const whole = (low, high) => low + Math.floor(share() * (high - low + 1));
  return {
    share,
    whole,
    pick: (items) => items[whole(0, items.length - 1)],
    normal: () => Math.sqrt(-2 * Math.log(1 - share())) * Math.cos(2 * Math.PI * share()),
  };
}

function bytesOf(value, size, bigEndian) {
  const bytes = Array.from({ length: size }, (_, at) => Number(BigInt.asUintN(8, BigInt(value) >> BigInt(8 * at))));
  return bigEndian ? bytes.reverse() : bytes;
}

function inventCheck({ pick, whole }) {
  const sum = (bytes) => bytes.reduce((total, byte) => total + byte, 0);
  const fletcher = (modulus) => (bytes) =>
    bytes.reduce((state, byte) => {
      const low = ((state & 0xff) + byte) % modulus;
      return ((((state >> 8) + low) % modulus) << 8) | low;
    }, 0);
  const crc = (width, poly, init, refin, xorout) => {
    const model = jsCrc.createModel({ width, poly, init, refin, refout: refin, xorout });
    return [Math.ceil(width / 8), (bytes) => Number.parseInt(model(bytes), 16)];
  };
  const anyCrc = (width) => {
    const end = () => pick([0, 2 ** width - 1, whole(0, 2 ** width - 1)]);
    return crc(width, 2 * whole(1, 2 ** (width - 1) - 1) + 1, end(), pick([false, true]), end());
  };
  const start = whole(1, 255);
  return pick([
    () => [0, () => 0],
    () => [1, sum],
    () => [1, (bytes) => start - sum(bytes)],
    () => [1, (bytes) => bytes.reduce((all, byte) => all ^ byte, 0)],
    () => [2, sum],
    () => [2, fletcher(pick([255, 256]))],
    () => pick([crc(8, 0x07, 0, false, 0), crc(16, 0x8005, 0xffff, true, 0), crc(16, 0x1021, 0xffff, false, 0)]),
    () => crc(32, 0x04c11db7, 0xffffffff, true, 0xffffffff),
    () => anyCrc(pick([8, 16, 16, 24, 32])),
    () => anyCrc(pick([8, 12, 15, 16, 32])),
  ])();
}

/** A field's size, whether it moves, and its value and bytes in each frame. */
function inventField(random, bigEndian) {
  const { pick, whole, share, normal } = random;
  const wave = (middle, swing) => {
    const [period, phase, noise] = [whole(40, 400), 7 * share(), pick([0, 0.002, 0.01])];
    return (index) => middle + swing * (0.9 * Math.sin((2 * Math.PI * index) / period + phase) + noise * normal());
  };
  const integer = (size, valueAt, isMoving = true) => ({
    isMoving,
    next(index) {
      const value = Math.round(valueAt(index));
      return [value, bytesOf(value, size, bigEndian)];
    },
  });
  const float = (Type, valueAt) => ({
    isMoving: true,
    next(index) {
      const values = Type.of(valueAt(index));
      const bytes = [...new Uint8Array(values.buffer)];
      return [values[0], bigEndian ? bytes.reverse() : bytes];
    },
  });
  const [first, step] = [whole(0, 255), pick([10, 20, 50, 10_000])];
  return pick([
    () => integer(1, (index) => (first + index) % 256),
    () => integer(4, (index) => 1000 * first + step * index + (step > 100 ? whole(0, 40) : 0)),
    () => integer(1, () => first, false),
    () => integer(1, pick([wave(128, 100), wave(0, 100)])),
    () => integer(2, wave(0, pick([300, 3000, 25_000]))),
    () => integer(2, wave(0, pick([300, 3000, 25_000]))),
    () => integer(2, wave(pick([2000, 12_000, 33_000]), pick([40, 1500]))),
    () => integer(4, wave(0, pick([100_000, 20_000_000]))),
    () => float(Float32Array, wave(pick([0, 9.8]), pick([0.5, 180]))),
    () => (share() < 0.3 ? float(Float64Array, wave(47, 1)) : float(Float32Array, wave(0, 3))),
  ])();
}

/** A counter and a clock that run on through all kinds of packet, or one of them, or neither. */
function inventSharedFields({ pick, whole, share }, bigEndian) {
  const rising = (size, first, step, jitter) => ({
    isMoving: true,
    next(index) {
      const value = (first + step * index + whole(0, jitter)) % 256 ** size;
      return [value, bytesOf(value, size, bigEndian)];
    },
  });
  return [
    ...(share() < 0.35 ? [rising(pick([1, 1, 2]), whole(0, 60_000), 1, 0)] : []),
    ...(share() < 0.25
      ? [
          rising(
            4,
            whole(0, 9_000_000),
            ...pick([
              [10, 0],
              [20, 2],
              [5000, 40],
            ]),
          ),
        ]
      : []),
  ];
}

const STUFFINGS = {
  cobs(frame) {
    const groups = Buffer.from(frame).toString('latin1').split('\0');
    return [...groups.flatMap((group) => [group.length + 1, ...Buffer.from(group, 'latin1')]), 0];
  },
  slip: (frame) => [...frame.flatMap((byte) => ({ 192: [0xdb, 0xdc], 219: [0xdb, 0xdd] })[byte] ?? [byte]), 0xc0],
};

/** A stream that is joined mid-frame and may stop in one, with 2 % of its frames damaged and a printed line after 1 %. */
export function inventStream(seed, frameCount) {
  const random = dice(seed);
  const { pick, whole, share } = random;
  const framing = pick(['fixed', 'fixed', 'id', 'id', 'length', 'length', 'length', 'cobs', 'slip']);
  const stuff = STUFFINGS[framing];
  const bigEndian = share() < 0.35;
  const sync = stuff ? [] : Array.from({ length: pick([1, 2, 2]) }, () => whole(0x20, 0xfe));
  const terminator = stuff ? [] : pick([[], [], [], [0x0d, 0x0a], [whole(1, 255)]]);
  const [checkSize, check] = inventCheck(random);
  const isCheckBig = share() < 0.8 ? bigEndian : !bigEndian;
  const isCheckFirst = !stuff && terminator.length === 0 && share() < 0.1;
  const [lengthSize, lengthExtra, isLengthFirst, coversSync] = [
    pick([1, 1, 2]),
    pick([0, 0, 1, 2, 4]),
    share() < 0.5,
    share() < 0.4,
  ];
  const firstId = whole(1, 200);
  const shared = inventSharedFields(random, bigEndian);
  const strayShare = pick([0, 0.3]);
  const packets = Array.from({ length: framing === 'fixed' ? 1 : whole(2, 4) }, (_, index) => ({
    id: firstId + 3 * index,
    count: 0,
    fields: [...shared, ...Array.from({ length: whole(3, 8) }, () => inventField(random, bigEndian))],
  }));
  const stream = [];
  const frames = [];
  for (let index = 0; index <= frameCount; index++) {
    const packet = share() < strayShare ? packets[0] : packets[index % packets.length];
    const values = packet.fields.map((field) => field.next(shared.includes(field) ? index : packet.count));
    packet.count++;
    const payload = values.flatMap(([, bytes]) => bytes);
    const length = framing === 'length' ? bytesOf(payload.length + lengthExtra, lengthSize, bigEndian) : [];
    const id = framing === 'fixed' ? [] : [packet.id];
    const body = [...(isLengthFirst ? [...length, ...id] : [...id, ...length]), ...payload];
    const sum = bytesOf(check(coversSync && !isCheckFirst ? [...sync, ...body] : body), checkSize, isCheckBig);
    const frame = isCheckFirst ? [...sync, ...sum, ...body] : [...sync, ...body, ...sum, ...terminator];
    const wire = stuff ? stuff(frame) : frame;
    const isDamaged = share() < 0.02;
    if (index === 0) wire.splice(0, whole(1, wire.length - 1));
    else if (isDamaged && share() < 0.5) wire.splice(whole(0, wire.length - 1), 1);
    else if (isDamaged) wire[whole(0, wire.length - 1)] ^= 1 << whole(0, 7);
    else frames.push({ start: stream.length, size: wire.length, packet, values: values.map(([value]) => value) });
    stream.push(...wire);
    if (share() < 0.01) stream.push(...Buffer.from(`battery at ${whole(1, 99)} percent\r\n`));
  }
  if (share() < 0.5) stream.length -= whole(1, 5);
  const description = `${framing}, sync ${sync.length}, end ${terminator.length}, check ${checkSize}${isCheckFirst ? ' first' : ''}`;
  return { bytes: Uint8Array.from(stream), frames, packets, checkSize, description };
}

/**
 * `rows` are the packets that the learned profile gives, as { start, size, values }. A protocol counts as framed if 95 %
 * of its whole frames are cut exactly, with a check of the right size. A field counts if one gives all its values.
 */
export function scoreRows({ frames, packets, checkSize }, rows, learnedCheckSize) {
  const byStart = new Map(rows.map((row) => [row.start, row]));
  const found = frames.filter(({ start, size }) => byStart.get(start)?.size === size);
  const isFramed = found.length >= 0.95 * frames.length && learnedCheckSize === checkSize;
  const verdicts = packets.flatMap((packet) => {
    const own = found.filter((frame) => frame.packet === packet);
    const names = Object.keys(byStart.get(own[0]?.start)?.values ?? {});
    const isExact = (index) =>
      names.some((name) => own.every(({ start, values }) => byStart.get(start).values[name] === values[index]));
    return packet.fields.flatMap(({ isMoving }, index) => (isMoving ? [isExact(index)] : []));
  });
  return { isFramed, fieldCount: verdicts.length, exactCount: verdicts.filter(Boolean).length };
}
