import { statSync } from 'node:fs';
import { mergeSettings, onlyOf } from '../../config/settings.js';
import { oneOf } from '../../config/values.js';
import { Failure, UsageError } from '../../errors.js';
import { refuseToOverwrite, refuseToReplaceInput } from '../../files.js';
import type { RecordingHeader } from '../../recording/format.js';
import type { Part } from '../../recording/merge.js';
import { alignment, EARLIEST_DATE_S, MERGE_RULES, MergedPlayback } from '../../recording/merge.js';
import type { Playback } from '../../recording/playback.js';
import { deliver } from '../../recording/playback.js';
import { RecordingReader } from '../../recording/reading/reader.js';
import { Recorder } from '../../recording/recorder.js';
import { TimedFile } from '../../recording/timed-file.js';
import type { Monitor } from '../../telemetry/monitor.js';
import type { Flags } from '../flags.js';
import { textFlag } from '../flags.js';
import { say } from '../output.js';
import type { Configuration } from './configure.js';
import { configureForRecording, flagValue } from './configure.js';
import type { StreamSetup } from './create-monitor.js';
import { createMonitor, looseMonitor, recordingHeader } from './create-monitor.js';
import { isFile, isRecording } from './sources.js';
import type { ListedStream, NamedSource } from './stream-list.js';
import { demandStreams, givenSources } from './stream-list.js';

/** A run that is on disk: a recording, or several files. */
export interface Replay {
  readonly label: string;
  /** Since 1970, at time zero. */
  readonly startMs: number;
  readonly configuration: Configuration;
  open(): Playback;
  createMonitor(): Monitor;
}

function headerOf(path: string): RecordingHeader {
  const reader = new RecordingReader(path);
  reader.close();
  return reader.header;
}

function recordingReplay({ name, sourceName: path }: NamedSource, flags: Flags): Replay {
  if (flags.record !== undefined)
    throw new UsageError('--record needs a live source; this one is a recording already.');
  const { startMs, streams } = headerOf(path);
  const setups = streams.map((header) => ({
    configuration: configureForRecording(flags, header, header.name ?? name),
    source: header.source,
  }));
  return {
    label: path,
    startMs,
    configuration: setups[0]!.configuration,
    open: () => new RecordingReader(path),
    createMonitor: () => createMonitor(setups),
  };
}

function recordingPart({ sourceName: path, configuration }: ListedStream, flags: Flags): [Part, StreamSetup[]] {
  const reader = new RecordingReader(path);
  let durationS = 0;
  for (let item = reader.next(); item; item = reader.next()) durationS = Math.max(durationS, item.timeS);
  reader.close();
  const { startMs, streams } = reader.header;
  if (!streams.every(({ source }) => source.timed))
    throw new UsageError(
      `${path} is the recording of a file, and has no times to merge it by. Give that file instead.`,
    );
  const setups = streams.map((header) => {
    const name = streams.length > 1 ? `${configuration.name}-${header.name}` : configuration.name;
    return { configuration: configureForRecording(flags, header, name), source: header.source };
  });
  const open = (): Playback => new RecordingReader(path);
  return [{ label: path, streamCount: streams.length, zeroStampS: startMs / 1000, durationS, open }, setups];
}

function filePart({ sourceName: path, configuration }: ListedStream): [Part, StreamSetup[]] {
  const timedBy = (stream: Configuration): TimedFile =>
    new TimedFile(path, looseMonitor([{ configuration: stream, source: { label: path, timed: false } }]));
  // A rate that is stated for the run is the gyro's, and is no reason to ignore another file's stamps.
  const { given } = configuration.settings;
  const stamped = timedBy({ ...configuration, settings: mergeSettings([onlyOf(given, (name) => name !== 'hz')]) });
  const file = stamped.durationS === 0 && given.has('hz') ? timedBy(configuration) : stamped;
  if (file.durationS === 0)
    throw new UsageError(
      `${path} has no clock to merge it by. Give --time FIELD[:UNIT], or its packets a second as Hz in [Stream ${configuration.name}] of the settings.`,
    );
  return [file, [{ configuration, source: { label: path, timed: true } }]];
}

function record(replay: Replay, setups: readonly StreamSetup[], path: string, overwrite: boolean): void {
  refuseToOverwrite(path, overwrite);
  const recorder = new Recorder(path, recordingHeader(setups, replay.startMs), { overwrite });
  const playback = replay.open();
  for (let item = playback.next(); item; item = playback.next()) deliver(item, recorder);
  playback.close();
  recorder.close();
  if (recorder.problem) throw new Failure(recorder.problem);
  say(`Recorded to ${path}.`);
}

function mergedReplay(flags: Flags): Replay {
  const streams = demandStreams(flags);
  const read = streams.map((stream) =>
    isRecording(stream.sourceName) ? recordingPart(stream, flags) : filePart(stream),
  );
  const [parts, setups] = [read.map(([part]) => part), read.flatMap(([, each]) => each)];
  const { startsS, sentence } = alignment(parts, flagValue(flags, 'merge', oneOf(MERGE_RULES)));
  const zeroS = (parts[0]!.zeroStampS ?? 0) - startsS[0]!;
  const replay = {
    label: parts.map(({ label }) => label).join(' '),
    startMs: Math.round(zeroS > EARLIEST_DATE_S ? 1000 * zeroS : statSync(parts[0]!.label).mtimeMs),
    configuration: setups[0]!.configuration,
    open: () => new MergedPlayback(parts, startsS),
    createMonitor: () => Object.assign(createMonitor(setups), { alignment: sentence }),
  };
  const recordPath = textFlag(flags, 'record');
  if (recordPath === undefined) return replay;
  for (const { label } of parts) refuseToReplaceInput(label, recordPath);
  record(replay, setups, recordPath, flags.overwrite === true);
  return replay;
}

/** Undefined for sources that are read as they come: live ones, or one plain file. */
export function openReplay(flags: Flags): Replay | undefined {
  const sources = givenSources(flags);
  if (sources.length === 1 && isRecording(sources[0]!.sourceName)) return recordingReplay(sources[0]!, flags);
  return sources.length > 1 && sources.every(({ sourceName }) => isFile(sourceName)) ? mergedReplay(flags) : undefined;
}
