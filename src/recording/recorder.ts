import { closeSync, fdatasync, openSync } from 'node:fs';
import type { McapRecordBuilder } from '@mcap/core';
import { VERSION } from '../config/version.js';
import { causeOf, Failure } from '../errors.js';
import { writeAll, writeFlag } from '../files.js';
import type { StreamEvent, StreamSink } from '../link/stream.js';
import {
  CHANNELS,
  EVENT_CHANNEL,
  FORMAT_VERSION,
  metadataCheck,
  RECEIVED_CHANNEL,
  type RecordingHeader,
  SENT_CHANNEL,
  toLogTime,
} from './format.js';
import { closing, opening } from './layout.js';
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
  readonly failed?: (message: string) => void;
}

/** Writes a run to MCAP, in short chunks that each have a CRC. */
export class Recorder implements StreamSink {
  readonly path: string;
  readonly originS: number;
  /** Why it has stopped, if a write failed. */
  problem: string | undefined;
  readonly #startMs: number;
  readonly #failed: RecorderOptions['failed'];
  readonly #metadata: Map<string, string>;
  readonly #messages: McapRecordBuilder = new (mcap().McapRecordBuilder)();
  readonly #chunk: McapRecordBuilder = new (mcap().McapRecordBuilder)();
  readonly #counts = new Map(CHANNELS.map(({ id }) => [id, 0]));
  #descriptor: number | undefined;
  #timer: NodeJS.Timeout | undefined;
  #writtenBytes = 0;
  #chunkCount = 0;
  #firstS: number | undefined;
  #chunkStartS = 0;
  #lastS = 0;
  #syncedMs = performance.now();

  constructor(path: string, header: RecordingHeader, options: RecorderOptions) {
    this.path = path;
    this.originS = options.originS ?? 0;
    this.#startMs = header.startMs;
    this.#failed = options.failed;
    try {
      this.#descriptor = openSync(path, writeFlag(path, options.overwrite));
    } catch (error) {
      throw new Failure(`Cannot record to ${path}: ${causeOf(error)}.`);
    }
    const entries = Object.entries({ format: FORMAT_VERSION, library: `botscope ${VERSION}`, ...header });
    this.#metadata = new Map(
      entries.flatMap(([key, value]) => (value === undefined ? [] : [[key, JSON.stringify(value)]])),
    );
    this.#metadata.set('crc', metadataCheck(this.#metadata));
    this.#write(opening(this.#metadata).bytes);
  }

  received(bytes: Uint8Array, timeS: number): void {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
      this.#add(RECEIVED_CHANNEL, bytes.subarray(at, at + CHUNK_BYTES), timeS);
  }

  sent(bytes: Uint8Array, timeS: number): void {
    this.#add(SENT_CHANNEL, bytes, timeS);
  }

  event(event: StreamEvent, timeS: number): void {
    this.#add(EVENT_CHANNEL, Buffer.from(JSON.stringify(event)), timeS);
  }

  close(): void {
    this.#endChunk();
    const firstS = this.#firstS;
    const statistics = {
      chunkCount: this.#chunkCount,
      messageStartTime: firstS === undefined ? 0n : toLogTime(this.#startMs, firstS),
      messageEndTime: firstS === undefined ? 0n : toLogTime(this.#startMs, this.#lastS),
      channelMessageCounts: new Map([...this.#counts].map(([id, count]) => [id, BigInt(count)])),
    };
    this.#write(closing(this.#metadata, statistics, this.#writtenBytes));
    this.#release();
  }

  #add(channelId: number, data: Uint8Array, runS: number): void {
    if (this.#descriptor === undefined) return;
    const timeS = Math.max(this.#lastS, runS - this.originS);
    // The timer alone would not do for a run that is written faster than it happened.
    if (timeS - this.#chunkStartS > 2 * CHUNK_S) this.#endChunk();
    if (this.#messages.length === 0) this.#chunkStartS = timeS;
    this.#firstS ??= timeS;
    this.#lastS = timeS;
    const logTime = toLogTime(this.#startMs, timeS);
    const sequence = this.#counts.get(channelId) ?? 0;
    this.#counts.set(channelId, sequence + 1);
    this.#messages.writeMessage({ channelId, sequence: sequence >>> 0, logTime, publishTime: logTime, data });
    if (this.#messages.length >= CHUNK_BYTES) this.#endChunk();
    else this.#timer ??= setTimeout(() => this.#endChunk(), 1000 * CHUNK_S);
  }

  #endChunk(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const records = this.#messages.buffer;
    if (records.length === 0) return;
    this.#chunk.writeChunk({
      messageStartTime: toLogTime(this.#startMs, this.#chunkStartS),
      messageEndTime: toLogTime(this.#startMs, this.#lastS),
      uncompressedSize: BigInt(records.length),
      uncompressedCrc: crc32(records),
      compression: '',
      records,
    });
    this.#chunkCount++;
    this.#write(this.#chunk.buffer);
    this.#chunk.reset();
    this.#messages.reset();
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
    if (performance.now() - this.#syncedMs < SYNC_MS) return;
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
    this.#failed?.(this.problem);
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
