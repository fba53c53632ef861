import { channelsOf, MCAP_MAGIC, useOfChannel } from '../format.js';
import type { Description } from './description.js';
import type { FileWindow } from './file-window.js';
import type { Piece } from './records.js';
import { isMessageHead, MESSAGE_HEAD_BYTES, messageIn, OPCODE, RECORD_HEAD_BYTES, recordSize } from './records.js';

/** An opcode, a length and a CRC. */
const DATA_END_BYTES = 13;
/** The footer record and the closing magic. */
const FOOTER_BYTES = 37;

/**
 * Format 1 has no checks. What shows damage is a record that is not as we write them: each message holds its time
 * twice, is numbered, and is followed by another. A flipped bit in the bytes themselves cannot be seen.
 */
export function* readFormat1(file: FileWindow, description: Description): Generator<Piece> {
  const headAt = (place: number): Buffer => file.bytes(place, MESSAGE_HEAD_BYTES);
  const nextMessage = (from: number, to: number): number | undefined =>
    file.find(Uint8Array.of(OPCODE.message), from, to, (place) => isMessageHead(headAt(place), 1));
  const isEnd = (head: Buffer): boolean => head[0] === OPCODE.dataEnd && recordSize(head) === DATA_END_BYTES;
  const footer = file.bytes(Math.max(0, file.size - FOOTER_BYTES), FOOTER_BYTES);
  const isClosed = footer.length === FOOTER_BYTES && footer.subarray(-MCAP_MAGIC.length).equals(MCAP_MAGIC);
  const summaryAt = isClosed ? Number(footer.readBigUInt64LE(RECORD_HEAD_BYTES)) : 0;
  const dataEndAt =
    summaryAt > DATA_END_BYTES && isEnd(headAt(summaryAt - DATA_END_BYTES)) ? summaryAt - DATA_END_BYTES : file.size;
  let at = description.end;
  for (const _ of channelsOf(description.header))
    if (headAt(at)[0] === OPCODE.channel) at += recordSize(headAt(at)) ?? 0;
  if (!file.bytes(0, MCAP_MAGIC.length).equals(MCAP_MAGIC)) yield { kind: 'damage', at: 0, isLoss: false };
  while (at + MESSAGE_HEAD_BYTES <= file.size) {
    const head = headAt(at);
    if (isEnd(head)) {
      if (isClosed) return;
      break;
    }
    if (!isMessageHead(head, 1)) {
      yield { kind: 'damage', at, isLoss: true };
      at = nextMessage(at + 1, file.size) ?? Infinity;
      if (at === Infinity) return;
      continue;
    }
    const claimedEnd = at + (recordSize(head) ?? 0);
    // A length that has grown would pass the records behind it off as the robot's bytes.
    const end = nextMessage(at + MESSAGE_HEAD_BYTES, claimedEnd) ?? claimedEnd;
    const message = messageIn(file.bytes(at, end - at));
    if (isClosed && end > dataEndAt) return yield { kind: 'damage', at, isLoss: true };
    if (end !== claimedEnd) yield { kind: 'damage', at, isLoss: false };
    if (end <= file.size || useOfChannel(message.channelId).kind === 'received') yield { kind: 'message', at, message };
    at = end;
  }
  yield { kind: 'cut', at: file.size, isChecked: true };
}
