import type { ProfileText, SourceInfo } from '../link/stream.js';
import { crc32 } from './mcap-library.js';

/** docs/recording.md describes the format. Every version ever written must stay readable. */
export const FORMAT_VERSION = 2;
export const METADATA_NAME = 'botscope';
export const METADATA_COPY_NAME = 'botscope-copy';
export const MCAP_MAGIC: Buffer = Buffer.from('\x89MCAP0\r\n', 'latin1');

export const RECEIVED_CHANNEL = 1;
export const SENT_CHANNEL = 2;
export const EVENT_CHANNEL = 3;
export const CHANNELS = [
  { id: RECEIVED_CHANNEL, topic: '/rx', messageEncoding: 'application/octet-stream' },
  { id: SENT_CHANNEL, topic: '/tx', messageEncoding: 'application/octet-stream' },
  { id: EVENT_CHANNEL, topic: '/events', messageEncoding: 'json' },
].map((channel) => ({ ...channel, schemaId: 0, metadata: new Map<string, string>() }));

/** All that is needed to decode the bytes again. */
export interface RecordingHeader {
  /** Since 1970, UTC. Message times count from here. */
  readonly startMs: number;
  readonly source: SourceInfo;
  readonly settings: Readonly<Record<string, string>>;
  /** The profile in force from the first byte; without it, one of `candidates` is found by listening. */
  readonly profile?: ProfileText;
  readonly candidates: readonly ProfileText[];
}

export function toLogTime(startMs: number, timeS: number): bigint {
  return (BigInt(startMs) * 1000n + BigInt(Math.round(timeS * 1e6))) * 1000n;
}

export function fromLogTime(startMs: number, logTime: bigint): number {
  return Number(logTime / 1000n - BigInt(startMs) * 1000n) / 1e6;
}

/** MCAP gives a metadata record no check, so ours holds one of its other entries. */
export function metadataCheck(metadata: ReadonlyMap<string, string>): string {
  const entries = [...metadata].filter(([key]) => key !== 'crc');
  return String(crc32(Buffer.from(entries.flat().join('\n'))));
}
