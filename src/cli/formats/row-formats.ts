import { sentences } from '../../errors.js';
import { lineText, printable, printableJson, toHex } from '../../protocol/bytes.js';
import { fieldsOf, nameOf, replyText, summaryOf } from '../../protocol/describe.js';
import type { Row } from '../../protocol/rows.js';
import { BAD, PACKET, ROW_KINDS, TEXT } from '../../protocol/rows.js';

function jsonLine(row: Row): string {
  const { timeS, kind, origin, type, bytes } = row;
  let members = '';
  let text = kind === TEXT ? lineText(bytes) : undefined;
  for (const { channel, value } of fieldsOf(row)) {
    if (typeof value === 'string') text = value;
    members += `${members && ','}${printableJson(channel.name)}:${typeof value === 'string' ? printableJson(value) : JSON.stringify(value)}`;
  }
  const stream = origin.stream && `,"stream":${printableJson(origin.stream)}`;
  const head = `"t":${Number(timeS.toFixed(6))}${stream},"dir":"${origin.isSent ? 'tx' : 'rx'}","kind":"${ROW_KINDS[kind]}"`;
  const extras = [
    kind === PACKET ? `,"fields":{${members}}` : '',
    text === undefined ? '' : `,"text":${printableJson(text)}`,
    row.replyS === undefined ? '' : `,"replyMs":${Number((1000 * row.replyS).toFixed(3))}`,
    kind === BAD ? `,"problem":${printableJson(type.problem(bytes))}` : '',
  ];
  return `{${head},"name":${printableJson(type.name)},"hex":"${toHex(bytes)}"${extras.join('')}}\n`;
}

function hexLine(row: Row): string {
  const mark = row.origin.isSent ? '>' : row.kind === BAD ? '!' : '<';
  const line = `${row.timeS.toFixed(3).padStart(9)} ${mark} ${printable(nameOf(row)).padEnd(7 + row.origin.stream.length)} ${toHex(row.bytes)}  ${sentences(summaryOf(row), replyText(row))}`;
  return `${line.trimEnd()}\n`;
}

export const ROW_FORMATS = { hex: hexLine, jsonl: jsonLine };
