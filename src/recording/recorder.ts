import { closeSync, fdatasync, openSync } from 'node:fs';
import type { McapRecordBuilder } from '@mcap/core';
import { VERSION } from '../config/version.js';
import { causeOf, Failure } from '../errors.js';
import { writeAll, writeFlag } from '../files.js';
import type { RunSink, StreamEvent } from '../link/stream.js';
import type { ItemKind } from './format.js';
import { channelIdOf, channelsOf, formatOf, metadataCheck, type RecordingHeader, toLogTime } from './format.js';
import type { IndexedMessage } from './layout.js';
import { closing, messageIndexes, opening } from './layout.js';
import { crc32, mcap } from './mcap-library.js';

/** A chunk is what damage or a crash costs, so it is kept short. */
const CHUNK_S = 0.25;
const CHUNK_BYTES = 256 * 1024;
const SYNC_MS = 1000;
/** What a sync answers for a pipe or a device. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'EROFS', 'EBADF'];

export interface RecorderOptions {
  readonly overwrite: boolean;
  /** The run's time that is the recording's zero. */
  readonly originS?: number;
  readonly failed?: (message: string, error: unknown) => void;
  /** The file's permissions, and the time between syncs. */
  readonly mode?: number;
  readonly syncMs?: number;
}

/** Writes a run to MCAP, in short chunks that each have a CRC. */
export class Recorder implements RunSink {
  readonly path: string;
  readonly originS: number;
  /** Since 1970, at its zero. */
  readonly startMs: number;
  messageCount = 0;
  /** Why it has stopped, if a write failed. */
  problem: string | undefined;
  readonly #header: RecordingHeader;
  readonly #failed: RecorderOptions['failed'];
  readonly #syncMs: number;
  readonly #metadata: Map<string, string>;
  readonly #messages: McapRecordBuilder = new (mcap().McapRecordBuilder)();
  readonly #chunk: McapRecordBuilder = new (mcap().McapRecordBuilder)();
  readonly #chunkIndexes: McapRecordBuilder = new (mcap().McapRecordBuilder)();
  readonly #counts: Map<number, number>;
  /** By stream: one whose bytes were held back may be behind the others. */
  readonly #lastTimesS: number[];
  #inChunk: IndexedMessage[] = [];
  #descriptor: number | undefined;
  #timer: NodeJS.Timeout | undefined;
  #writtenBytes = 0;
  #chunkCount = 0;
  #firstS = Infinity;
  #chunkStartS = Infinity;
  #chunkEndS = 0;
  #syncedMs = performance.now();

  constructor(path: string, header: RecordingHeader, options: RecorderOptions) {
    this.path = path;
    this.originS = options.originS ?? 0;
    this.startMs = header.startMs;
    this.#header = header;
    this.#syncMs = options.syncMs ?? SYNC_MS;
    this.#counts = new Map(channelsOf(header).map(({ id }) => [id, 0]));
    this.#lastTimesS = header.streams.map(() => 0);
    this.#failed = options.failed;
    try {
      this.#descriptor = openSync(path, writeFlag(path, options.overwrite), options.mode);
    } catch (error) {
      throw new Failure(`Cannot record to ${path}: ${causeOf(error)}.`, { cause: error });
    }
    const { startMs, streams } = header;
    const described = streams[0]!.name ? { streams } : streams[0];
    const entries = Object.entries({ format: formatOf(header), library: `botscope ${VERSION}`, startMs, ...described });
    this.#metadata = new Map(
      entries.flatMap(([key, value]) => (value === undefined ? [] : [[key, JSON.stringify(value)]])),
    );
    this.#metadata.set('crc', metadataCheck(this.#metadata));
    this.#write(opening(this.#metadata, header).bytes);
  }

  /** With the index that closing adds. */
  get sizeBytes(): number {
    return this.#writtenBytes + this.#chunkIndexes.length;
  }

  received(bytes: Uint8Array, timeS: number, streamIndex = 0): void {
    this.#add(streamIndex, 'received', bytes, timeS);
  }

  sent(bytes: Uint8Array, timeS: number, streamIndex = 0): void {
    this.#add(streamIndex, 'sent', bytes, timeS);
  }

  event(event: StreamEvent, timeS: number, streamIndex = 0): void {
    this.#addMessage(streamIndex, 'event', Buffer.from(JSON.stringify(event)), timeS);
  }

  close(): void {
    this.#endChunk();
    const isEmpty = this.#chunkCount === 0;
    const statistics = {
      chunkCount: this.#chunkCount,
      messageStartTime: isEmpty ? 0n : this.#logTime(this.#firstS),
      messageEndTime: isEmpty ? 0n : this.#logTime(Math.max(...this.#lastTimesS)),
      channelMessageCounts: new Map([...this.#counts].map(([id, count]) => [id, BigInt(count)])),
    };
    this.#write(closing(this.#metadata, this.#header, this.#chunkIndexes.buffer, statistics, this.#writtenBytes));
    this.#release();
  }

  #logTime(timeS: number): bigint {
    return toLogTime(this.#header.startMs, timeS);
  }

  #add(streamIndex: number, kind: ItemKind, bytes: Uint8Array, timeS: number): void {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
      this.#addMessage(streamIndex, kind, bytes.subarray(at, at + CHUNK_BYTES), timeS);
  }

  #addMessage(streamIndex: number, kind: ItemKind, data: Uint8Array, runS: number): void {
    if (this.#descriptor === undefined) return;
    const timeS = Math.max(this.#lastTimesS[streamIndex]!, runS - this.originS);
    // The timer alone would not do for a run that is written faster than it happened.
    if (timeS - this.#chunkStartS > 2 * CHUNK_S) this.#endChunk();
    this.#lastTimesS[streamIndex] = timeS;
    this.#chunkStartS = Math.min(this.#chunkStartS, timeS);
    this.#chunkEndS = Math.max(this.#chunkEndS, timeS);
    const [channelId, logTime] = [channelIdOf(streamIndex, kind), this.#logTime(timeS)];
    const sequence = this.#counts.get(channelId) ?? 0;
    this.#counts.set(channelId, sequence + 1);
    this.messageCount++;
    this.#inChunk.push({ channelId, logTime, offset: this.#messages.length });
    this.#messages.writeMessage({ channelId, sequence: sequence >>> 0, logTime, publishTime: logTime, data });
    if (this.#messages.length >= CHUNK_BYTES) this.#endChunk();
    else this.#timer ??= setTimeout(() => this.#endChunk(), 1000 * CHUNK_S);
  }

  #endChunk(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const records = this.#messages.buffer;
    if (records.length === 0) return;
    const span = {
      messageStartTime: this.#logTime(this.#chunkStartS),
      messageEndTime: this.#logTime(this.#chunkEndS),
      uncompressedSize: BigInt(records.length),
      compression: '',
    };
    const chunkLength = this.#chunk.writeChunk({ ...span, uncompressedCrc: crc32(records), records });
    const indexes = messageIndexes(this.#inChunk);
    const indexesAt = BigInt(this.#writtenBytes) + chunkLength;
    this.#chunkIndexes.writeChunkIndex({
      ...span,
      chunkStartOffset: BigInt(this.#writtenBytes),
      chunkLength,
      compressedSize: span.uncompressedSize,
      messageIndexOffsets: new Map([...indexes.offsets].map(([id, offset]) => [id, indexesAt + BigInt(offset)])),
      messageIndexLength: BigInt(indexes.bytes.length),
    });
    this.#chunkCount++;
    this.#firstS = Math.min(this.#firstS, this.#chunkStartS);
    this.#write(this.#chunk.buffer);
    this.#write(indexes.bytes);
    this.#chunk.reset();
    this.#messages.reset();
    [this.#inChunk, this.#chunkStartS, this.#chunkEndS] = [[], Infinity, 0];
  }

  #write(bytes: Uint8Array): void {
    const descriptor = this.#descriptor;
    if (descriptor === undefined) return;
    try {
      writeAll(descriptor, bytes);
    } catch (error) {
      this.#fail(error);
      return;
    }
    this.#writtenBytes += bytes.length;
    if (performance.now() - this.#syncedMs < this.#syncMs) return;
    // A robot's laptop can lose power. The sync runs in the background, one at a time.
    this.#syncedMs = Infinity;
    fdatasync(descriptor, (error) => {
      this.#syncedMs = performance.now();
      if (error && !CANNOT_SYNC.includes(error.code ?? '')) this.#fail(error);
    });
  }

  #fail(error: unknown): void {
    if (this.problem) return;
    this.problem = `Recording to ${this.path} stopped: ${causeOf(error)}. What came before is saved.`;
    this.#release();
    this.#failed?.(this.problem, error);
  }

  #release(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    try {
      if (descriptor !== undefined) closeSync(descriptor);
    } catch (error) {
      // A network drive may report a failed write only now.
      this.#fail(error);
    }
  }
}
