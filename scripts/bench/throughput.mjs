import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { spreadOf } from '../../dist/statistics.js';
import { folder, median, peakMegabytes, Rig } from './rig.mjs';

const RUNS = 3;
const PAIRED_RUNS = 16;
const TEXT_LINE_BYTES = 24;
const PEERS = {
  picocom: { bytes: 16e6, command: (path) => ['picocom', '-q', '--nolock', '--imap', 'nrmhex,8bithex,spchex', path] },
  tio: { bytes: 5e5, command: (path) => ['tio', '-x', path] },
};

/** In MB/s. */
async function speedOfOneRun(start, kind, bytes) {
  const rig = await start();
  // Output is only thrown away, and must not pile up here.
  const drain = setInterval(() => Object.assign(rig.screen, { output: '' }), 50);
  const seconds = await rig.feed(kind, bytes);
  clearInterval(drain);
  await rig.stop();
  return bytes / 1e6 / seconds;
}

/** The median of a few runs. */
async function speed(start, kind, bytes) {
  const speeds = [];
  for (let run = 0; run < RUNS; run++) speeds.push(await speedOfOneRun(start, kind, bytes));
  return median(speeds);
}

const STREAMS = { course: 'the simulated course', witmotion: 'WitMotion, four types' };
const FEED_BYTES = 80e6;
const COURSE_PACKET_BYTES = 14;
const consoleSpeed = (kind, args = []) => speed(() => Rig.console(args), kind, FEED_BYTES);

export async function throughput(report) {
  const path = join(folder, 'run.mcap');
  for (const [kind, title] of Object.entries(STREAMS)) {
    const peers = {};
    for (const [name, { bytes, command }] of Object.entries(PEERS)) {
      if (!spawnSync(name, ['--help']).error) peers[name] = await speed(() => Rig.start(command), kind, bytes);
      report(`${name}, ${title}`, peers[name] ? `${peers[name].toFixed(2)} MB/s` : 'not installed');
    }
    const ours = await consoleSpeed(kind);
    const ratios = Object.entries(peers).map(([name, peer]) => `, ${(ours / peer).toFixed(1)} x ${name}`);
    report(`Console, ${title}`, `${ours.toFixed(1)} MB/s${ratios.join('')}`);
    const recording = await consoleSpeed(kind, ['--record', path, '--overwrite']);
    rmSync(path);
    const measured = `${recording.toFixed(1)} MB/s, ${(recording / ours).toFixed(2)} of that`;
    report('The same while recording', measured, '0.5', recording >= ours / 2);
  }
  const linesPerS = (1e6 * (await speed(() => Rig.console(), 'text', 2e6 * TEXT_LINE_BYTES))) / TEXT_LINE_BYTES;
  report(
    'Text lines, three labelled values',
    `${(1000 * Math.round(linesPerS / 1000)).toLocaleString('en')} lines/s`,
    '300,000',
    linesPerS >= 300_000,
  );
}

/** Against another checkout, which is built. The machine's speed varies, so each run is held against the one beside it. */
export async function baseline(report) {
  const { BASELINE: root } = process.env;
  if (!root) return report('Against another checkout', 'BASELINE is not set');
  const starts = [
    () => Rig.console(),
    () => Rig.start((path) => [process.execPath, resolve(root, 'dist/cli/main.js'), path]),
  ];
  for (const [kind, title] of Object.entries(STREAMS)) {
    const speeds = [[], []];
    for (let pair = 0; pair < PAIRED_RUNS; pair++)
      for (const at of pair % 2 ? [1, 0] : [0, 1]) speeds[at].push(await speedOfOneRun(starts[at], kind, FEED_BYTES));
    const [ours, theirs] = speeds.map((each) => median(each).toFixed(1));
    const { mean, deviation } = spreadOf(speeds[0].map((speed, pair) => Math.log(speed / speeds[1][pair])));
    const ratio = `${Math.exp(mean).toFixed(3)} ± ${(deviation / Math.sqrt(PAIRED_RUNS)).toFixed(3)}`;
    report(`In turns, ${title}`, `${ours} MB/s against ${theirs}: ${ratio} x`, '1 x', mean >= 0);
  }
}

export async function hostileInput(report) {
  const clean = await consoleSpeed('course');
  for (const profile of ['auto', 'robot', 'text']) {
    for (const kind of ['random', 'ff', '02', 'line']) {
      const rig = await Rig.console(['--profile', profile]);
      const first = 20 / (await rig.feed(kind, 20e6));
      const later = 60 / (await rig.feed(kind, 60e6));
      await rig.stop();
      const measured = `${(first / clean).toFixed(2)} of clean; next 60 MB ${(later / clean).toFixed(2)}`;
      report(`20 MB of ${kind}, profile ${profile}`, measured, '0.2, both', Math.min(first, later) >= clean / 5);
    }
  }
}

export async function memory(report) {
  const rig = await Rig.console();
  await rig.feed('course', COURSE_PACKET_BYTES * 5e6);
  const early = peakMegabytes(rig.pid);
  await rig.feed('course', COURSE_PACKET_BYTES * 45e6);
  const late = peakMegabytes(rig.pid);
  await rig.stop();
  report(
    'Peak memory, 5 and 50 million packets',
    `${early.toFixed(0)} MB, ${late.toFixed(0)} MB`,
    '200 MB, within 10 %',
    late < 200 && late <= 1.1 * early,
  );
}
