import type { NumberType } from '../protocol/binary/numbers.js';
import { DEFAULT_MAX_PAYLOAD_BYTES } from '../protocol/limits.js';
import type { LearnedField } from './field-kinds.js';
import type { LearnedPacket, LearnedProtocol } from './protocol.js';

const COMMENT_COLUMN = 28;
const hex = (value: number, size = 1): string => value.toString(16).padStart(2 * size, '0');
const figure = (value: number): string => String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));

export function typeName({ float, signed, bits, size, bigEndian }: NumberType, usualBigEndian?: boolean): string {
  const order = size === 1 || bigEndian === usualBigEndian ? '' : bigEndian ? 'be' : 'le';
  return `${float ? 'f' : signed ? 'i' : 'u'}${bits}${order}`;
}

export function layoutOf({ guess, id, headerFields, bigEndian }: LearnedProtocol): string {
  const { check } = guess;
  const slot = (name: string, at: number, type: NumberType): [number, string] => [
    at,
    `${name}:${typeName(type, bigEndian)}`,
  ];
  const head = headerFields.map(({ name, at, type, kind }): [number, string] =>
    kind === 'constant' ? [at, '??'] : slot(name, at, type),
  );
  const isIdLength = guess.framing === 'binary' && guess.rule.kind === 'length' && guess.rule.at === id?.at;
  if (id && !isIdLength) head.push(slot('id', id.at, id.type));
  if (check && check.at >= 0) head.push([check.at, 'check']);
  const tail = check && check.at < 0 ? ['check'] : [];
  if (guess.framing === 'binary') {
    const { sync, otherFirsts, rule, terminator } = guess;
    head.push(
      ...sync.map((byte, at): [number, string] => [
        at,
        [byte, ...(at === 0 ? otherFirsts : [])].map((each) => hex(each)).join('|'),
      ]),
    );
    if (rule.kind === 'length') head.push(slot(isIdLength ? 'id+length' : 'length', rule.at, rule.type));
    tail.push(...terminator.map((byte) => hex(byte)));
  }
  return [...head.sort(([one], [other]) => one - other).map(([, word]) => word), 'payload', ...tail].join(' ');
}

function frameLines(protocol: LearnedProtocol): (string | false)[] {
  const { guess, bigEndian, headerSize, trailerSize, largestPayloadSize } = protocol;
  const { check } = guess;
  const rule = guess.framing === 'binary' ? guess.rule : undefined;
  const adjust = rule?.kind === 'length' ? rule.overhead - headerSize - trailerSize : 0;
  return [
    '[Frame]',
    `Layout = ${layoutOf(protocol)}`,
    `ByteOrder = ${bigEndian ? 'big' : 'little'}`,
    rule?.kind === 'fixed' && `PayloadSize = ${rule.size - headerSize - trailerSize}`,
    rule?.kind === 'length' && rule.unit !== 1 && `LengthUnit = ${rule.unit}`,
    adjust !== 0 && `LengthAdjust = ${adjust}`,
    // With no check, only its size can show that a start is false.
    (check ? largestPayloadSize > DEFAULT_MAX_PAYLOAD_BYTES / 2 : rule?.kind === 'length') &&
      `MaxPayload = ${Math.max(1, 2 * largestPayloadSize)}`,
    ...(check
      ? [
          `Check = ${check.check.name}`,
          `CheckFrom = ${check.from}`,
          check.check.size > 1 && check.bigEndian !== bigEndian && `CheckOrder = ${check.bigEndian ? 'big' : 'little'}`,
        ]
      : []),
  ];
}

function remarkOn({ kind, min, max, step, integralOf }: LearnedField): string {
  const range = `${figure(min)} to ${figure(max)}`;
  if (kind === 'counter') return `counts frames, ${range}`;
  if (kind === 'clock') return `rises by ${figure(step!)} a frame, ${range}`;
  return integralOf
    ? `${range}; the integral of ${integralOf.name}, times ${Number(integralOf.factor.toPrecision(3))} a frame`
    : range;
}

function packetLines(
  { name, id, frameCount, payloadSize, fields }: LearnedPacket,
  protocol: LearnedProtocol,
): (string | false)[] {
  const { headerSize, bigEndian } = protocol;
  const lines = fields.flatMap((field, index) => {
    const at = field.at - headerSize;
    const followsConstant = fields[index - 1]?.kind === 'constant';
    if (field.kind !== 'constant') {
      const line = `${field.name} = ${typeName(field.type, bigEndian)}${followsConstant ? ` at=${at}` : ''}`;
      return [`${line.padEnd(COMMENT_COLUMN)} ; ${remarkOn(field)}`];
    }
    const end = fields.findIndex(({ kind }, later) => later > index && kind !== 'constant');
    const run = fields.slice(index, end < 0 ? undefined : end).map(({ min }) => hex(min));
    return followsConstant ? [] : [`; At ${at}, always ${run.join(' ')}`];
  });
  return [
    `[Packet ${name}]`,
    `; ${frameCount} ${frameCount === 1 ? 'frame' : 'frames'}`,
    id !== undefined && `Id = ${hex(id, protocol.id!.type.size)}`,
    `Size = ${payloadSize}`,
    ...lines,
  ];
}

/** An ordinary profile. `comments` open it, and `roles` are lines for its [Roles]. */
export function profileText(protocol: LearnedProtocol, comments: readonly string[], roles: readonly string[]): string {
  const { framing } = protocol.guess;
  const sections = [
    comments.map((line) => `; ${line}`),
    ['[Profile]', 'Description = Learned from its bytes', framing !== 'binary' && `Framing = ${framing}`],
    frameLines(protocol),
    ...protocol.packets.map((packet) => packetLines(packet, protocol)),
    ['[Roles]', ...roles, '; Name the gyro here, as in: Rate = FIELD unit=deg/s scale=1/131'],
  ];
  return `${sections
    .filter(({ length }) => length > 0)
    .map((lines) => lines.filter(Boolean).join('\n'))
    .join('\n\n')}\n`;
}
