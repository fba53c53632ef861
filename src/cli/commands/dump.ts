import { integer, lookUp, positive } from '../../config/values.js';
import { setBlocking } from '../../link/nonblocking.js';
import {
  fieldProblem,
  framingProblem,
  leftOutLines,
  lossWarnings,
  requestLines,
  startAdvice,
} from '../../telemetry/advice.js';
import type { Flags } from '../flags.js';
import { ROW_FORMATS } from '../formats/row-formats.js';
import { say, stopController, whenStdoutCloses, writeOut, written } from '../output.js';
import { flagValue } from '../wiring/configure.js';
import { openFeed } from '../wiring/feed.js';

/** A file can wait for a slow reader. A robot cannot, so its rows are kept for a good while before we give up. */
const FILE_BACKLOG_BYTES = 1024 * 1024;
const LIVE_BACKLOG_BYTES = 64 * 1024 * 1024;
const CUT_SEARCH = 'The search for the baud rate was cut short. Listen for longer, or give --baud.';

export async function run(flags: Flags): Promise<number> {
  const format = flagValue(flags, 'format', lookUp(ROW_FORMATS)) ?? ROW_FORMATS.hex;
  const durationS = flagValue(flags, 'duration', positive);
  let rowsLeft = flagValue(flags, 'count', integer(1, Number.MAX_SAFE_INTEGER)) ?? Infinity;
  const feed = await openFeed(flags);
  const { monitor } = feed;
  const stop = stopController();
  const { stdout } = process;
  let text = '';
  let status = 0;
  let isStdoutGone = false;
  let cutSearch: string | undefined;
  const flush = (): void => {
    if (text !== '') writeOut(text);
    text = '';
    if (stdout.writableLength <= LIVE_BACKLOG_BYTES || feed.isFile || stop.signal.aborted) return;
    say('Stopping: the reader of stdout has fallen 64 MB behind. Use --record to keep a fast stream.');
    status = 1;
    stop.abort();
  };
  if (!feed.isFile) setBlocking(stdout, false);
  whenStdoutCloses(() => {
    isStdoutGone = true;
    stop.abort();
  });
  monitor.listen({
    rows(rows) {
      cutSearch = monitor.isFindingBaud && !feed.isFile ? CUT_SEARCH : undefined;
      if (text === '') queueMicrotask(flush);
      for (const row of rows) {
        if (rowsLeft === 0) return;
        text += format(row);
        if (--rowsLeft === 0) stop.abort();
      }
    },
    note({ kind, text: note }, timeS) {
      // A live link's changes are told as they happen, by the feed.
      const isRecordedLink = kind === 'link' && feed.isRecording;
      if (isRecordedLink) say(`At ${timeS.toFixed(3)} s: ${note}`);
      else if (kind !== 'link' && kind !== 'restart' && kind !== 'damage' && rowsLeft > 0)
        say(kind === 'marker' ? `Marker at ${timeS.toFixed(3)} s: ${note}` : note);
    },
  });
  const warning = await feed.run({
    signal: stop.signal,
    durationS,
    between: () => (feed.isFile && stdout.writableLength > FILE_BACKLOG_BYTES ? written() : undefined),
  });
  flush();
  // The closing remarks belong after the last row.
  if (!isStdoutGone && status === 0) await written();
  if (isStdoutGone) return 0;
  const isUnasked = !feed.isFile && monitor.main.health.packetCount > 0 && monitor.gyro.sampleCount === 0;
  for (const message of [
    warning,
    cutSearch,
    monitor.alignment,
    feed.silenceWarning?.(),
    isUnasked && startAdvice(monitor.main, monitor.audience),
    framingProblem(monitor),
    fieldProblem(monitor),
    ...lossWarnings(monitor),
    ...requestLines(monitor),
    ...monitor.streams.flatMap((stream) => stream.catalog.facts.assumed.map((each) => stream.about(each))),
    ...leftOutLines(monitor),
  ])
    if (message) say(message);
  return status;
}
