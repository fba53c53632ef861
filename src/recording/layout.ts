import type { McapRecordBuilder, McapTypes } from '@mcap/core';
import type { RecordingHeader } from './format.js';
import { channelsOf, METADATA_COPY_NAME, METADATA_NAME } from './format.js';
import { crc32, mcap } from './mcap-library.js';

type MetadataIndex = McapTypes.MetadataIndex;

export interface IndexedMessage {
  readonly channelId: number;
  readonly logTime: bigint;
  /** From the chunk's first message. */
  readonly offset: number;
}

function addMetadata(
  builder: McapRecordBuilder,
  name: string,
  metadata: Map<string, string>,
  at: number,
): MetadataIndex {
  const offset = BigInt(at + builder.length);
  return { name, offset, length: builder.writeMetadata({ name, metadata }) };
}

/** What a recording holds before its first chunk. The reader builds it too, to compare the file with. */
export function opening(
  metadata: Map<string, string>,
  header: RecordingHeader,
): { bytes: Uint8Array; indexes: MetadataIndex[] } {
  const builder = new (mcap().McapRecordBuilder)();
  builder.writeMagic();
  builder.writeHeader({ profile: '', library: JSON.parse(metadata.get('library') ?? '""') });
  const indexes = [METADATA_NAME, METADATA_COPY_NAME].map((name) => addMetadata(builder, name, metadata, 0));
  for (const channel of channelsOf(header)) builder.writeChannel(channel);
  return { bytes: builder.buffer, indexes };
}

/** The records that follow a chunk: where each channel's messages lie in it. Offsets count from the first. */
export function messageIndexes(messages: readonly IndexedMessage[]): {
  bytes: Uint8Array;
  offsets: Map<number, number>;
} {
  const builder = new (mcap().McapRecordBuilder)();
  const offsets = new Map<number, number>();
  for (const channelId of new Set(messages.map((message) => message.channelId))) {
    const own = messages.filter((message) => message.channelId === channelId);
    offsets.set(channelId, builder.length);
    builder.writeMessageIndex({ channelId, records: own.map(({ logTime, offset }) => [logTime, BigInt(offset)]) });
  }
  return { bytes: builder.buffer, offsets };
}

/** What it holds after its last chunk, which ends at byte `at`. */
export function closing(
  metadata: Map<string, string>,
  header: RecordingHeader,
  chunkIndexes: Uint8Array,
  statistics: Pick<McapTypes.Statistics, 'messageStartTime' | 'messageEndTime' | 'channelMessageCounts' | 'chunkCount'>,
  at: number,
): Uint8Array {
  const builder = new (mcap().McapRecordBuilder)();
  const indexes = [...opening(metadata, header).indexes, addMetadata(builder, METADATA_COPY_NAME, metadata, at)];
  builder.writeDataEnd({ dataSectionCrc: 0 });
  const summaryAt = builder.length;
  const channels = channelsOf(header);
  for (const channel of channels) builder.writeChannel(channel);
  builder.writeStatistics({
    ...statistics,
    messageCount: [...statistics.channelMessageCounts.values()].reduce((sum, count) => sum + count, 0n),
    schemaCount: 0,
    channelCount: channels.length,
    attachmentCount: 0,
    metadataCount: indexes.length,
  });
  for (const index of indexes) builder.writeMetadataIndex(index);
  const footerAt = builder.length;
  builder.writeFooter({ summaryStart: BigInt(at + summaryAt), summaryOffsetStart: 0n, summaryCrc: 0 });
  const crcAt = builder.length + chunkIndexes.length - 4;
  builder.writeMagic();
  const bytes = Buffer.concat([builder.buffer.subarray(0, footerAt), chunkIndexes, builder.buffer.subarray(footerAt)]);
  bytes.writeUInt32LE(crc32(bytes.subarray(summaryAt, crcAt)), crcAt);
  return bytes;
}
