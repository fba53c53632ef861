import { lineText } from '../bytes.js';
import { fieldsOf, valueText } from '../describe.js';
import type { ReplySpec } from '../profile.js';
import type { Row } from '../rows.js';
import { PACKET, TEXT } from '../rows.js';

export function isReply({ origin, kind, type, bytes }: Row, reply: ReplySpec | undefined, token: number): boolean {
  if (origin.isSent || !reply) return false;
  if (reply.text !== undefined) {
    const isLine = kind === TEXT || (kind === PACKET && type.printed === true);
    return isLine && lineText(bytes).trimStart().startsWith(reply.text);
  }
  const holds = ({ field, value, isNegated }: ReplySpec['where'][number]): boolean => {
    const found = type.fields(bytes).find(({ channel }) => channel.name === field);
    return found !== undefined && (found.value === (value === 'token' ? token : value)) !== isNegated;
  };
  return kind === PACKET && type.name === reply.packet && reply.where.every(holds);
}

/** What a reply holds beyond what ties it to its command, and beyond its result. */
export function answerText(row: Row, reply: ReplySpec): string {
  if (reply.text !== undefined) return '';
  return fieldsOf(row)
    .filter(({ channel: { name } }) => name !== reply.result && !reply.where.some(({ field }) => field === name))
    .map((field) => ` ${field.channel.name}=${valueText(field)}`)
    .join('');
}
