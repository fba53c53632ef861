// Scores the findings on real logs: node scripts/score-findings.mjs [DATA_FOLDER [LOGS.json]]
// First as they are, and then with faults put in. LOGS.json lists other logs for those, as findings/logs.mjs does.
// ONLY=PATTERN runs the trials whose mode and name match; the first mode is `real`.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { configure } from '../dist/cli/wiring/configure.js';
import { createMonitor } from '../dist/cli/wiring/create-monitor.js';
import { HEALTHY_LOGS } from './findings/logs.mjs';
import { realLogsIn, tallyOf } from './findings/real.mjs';
import { codesOf, isRight, MODES, trialsOf } from './findings/score.mjs';

/** A wrong code is worse than none, so those are limited by themselves. */
const TARGETS = {
  flags: { title: 'With the fields named', minShare: 0.95, maxWrongCount: 10 },
  guessed: { title: 'With no field named', minShare: 0.92, maxWrongCount: 13 },
  pairs: { title: 'Two faults at once', minShare: 0.84, maxWrongCount: 10 },
};

/** The most of each that the real logs may give. */
const REAL_LIMITS = { refused: 10, 'wrong roles': 5, misleading: 1, false: 0, missed: 3 };

const only = new RegExp(process.env.ONLY ?? '');

async function judgeRealLogs({ folder = '../shared/data', part, partCount }) {
  const tallies = [];
  const names = realLogsIn(folder).filter((name) => only.test(`real ${name}`));
  for (const name of names.filter((_, at) => at % partCount === part))
    tallies.push({ mode: 'real', ...(await tallyOf(folder, name)) });
  return tallies;
}

/** Prints the real logs' score, and returns whether it keeps to its limits. */
function reportReal(tallies) {
  const kinds = ['wrongRoles', 'misleading', 'false', 'missed'];
  console.log('The real logs, as they are');
  for (const tally of tallies) {
    const flaws = kinds.flatMap((kind) => (tally[kind].length > 0 ? `${kind} ${tally[kind].join(' ')}` : []));
    if (tally.isRefused || flaws.length > 0)
      console.log(`  ${tally.name}: ${tally.isRefused ? 'refused' : flaws.join('; ')}`);
  }
  const total = (kind) => tallies.flatMap((tally) => tally[kind]).length;
  const counts = {
    refused: tallies.filter(({ isRefused }) => isRefused).length,
    'wrong roles': tallies.filter(({ wrongRoles }) => wrongRoles.length > 0).length,
    ...Object.fromEntries(['misleading', 'false', 'missed'].map((kind) => [kind, total(kind)])),
  };
  const labelledCount = tallies.filter(({ hasRoles }) => hasRoles).length;
  console.log(`Logs: ${tallies.length}, of which ${counts.refused} are refused`);
  console.log(`Logs with all roles right: ${labelledCount - counts['wrong roles']} of ${labelledCount}`);
  console.log(`Findings: ${total('true')} true, ${counts.misleading} misleading, ${counts.false} false`);
  console.log(`Faults missed: ${counts.missed}`);
  return Object.entries(REAL_LIMITS).every(([kind, limit]) => counts[kind] <= limit);
}

/** Of every `partCount` trials, the one at `part`. */
function runPart({ folder = '../shared/data', list, part, partCount }) {
  const logs = list ? JSON.parse(readFileSync(list, 'utf8')) : HEALTHY_LOGS;
  const monitorWith = (flags, source) =>
    createMonitor([{ configuration: configure({ config: '/dev/null', ...flags }), source }]);
  return logs.flatMap((log) =>
    Object.entries(MODES).flatMap(([mode, options]) =>
      trialsOf(log, join(folder, log.file), options)
        .filter(({ name }) => only.test(`${mode} ${name}`))
        .filter((_, at) => at % partCount === part)
        .map((trial) => ({
          mode,
          name: trial.name,
          wanted: trial.wanted,
          isHidden: trial.isHidden,
          codes: codesOf(trial, monitorWith),
        })),
    ),
  );
}

/** Prints one mode's score, and returns whether it meets its target. */
function report(all, { title, minShare, maxWrongCount }) {
  const trials = all.filter(({ isHidden }) => !isHidden);
  const score = (some) => `${some.filter(isRight).length} of ${some.length}`;
  const [healthy, faulty] = [0, 1].map((hasFault) =>
    trials.filter(({ wanted }) => Math.sign(wanted.length) === hasFault),
  );
  const share = faulty.length > 0 ? faulty.filter(isRight).length / faulty.length : 1;
  const wrongCount = faulty.filter(({ wanted, codes }) => codes.some((code) => !wanted.includes(code))).length;
  console.log(`\n${title}`);
  for (const { name, codes } of trials.filter((trial) => !isRight(trial)))
    console.log(`  ${name}: ${codes.join(', ') || 'nothing'}`);
  for (const code of new Set(faulty.flatMap(({ wanted }) => wanted)))
    console.log(code.padEnd(12), score(faulty.filter(({ wanted }) => wanted.includes(code))));
  if (healthy.length > 0) console.log(`Healthy runs that raise nothing: ${score(healthy)}`);
  console.log(
    `Runs that get their own codes and no other: ${score(faulty)} (${(100 * share).toFixed(1)} %); ${wrongCount} got another code`,
  );
  if (all.length > trials.length)
    console.log(
      `With the faults that only a name or a unit could show: ${score(all.filter(({ wanted }) => wanted.length > 0))}`,
    );
  return healthy.every(isRight) && share >= minShare && wrongCount <= maxWrongCount;
}

if (isMainThread) {
  const [folder, list] = process.argv.slice(2);
  const partCount = availableParallelism();
  const parts = Array.from({ length: partCount }, (_, part) =>
    once(new Worker(new URL(import.meta.url), { workerData: { folder, list, part, partCount } }), 'message'),
  );
  const trials = (await Promise.all(parts)).flat(2).sort((one, other) => one.name.localeCompare(other.name));
  const real = trials.filter(({ mode }) => mode === 'real');
  const isRealMet = real.length === 0 || reportReal(real);
  const meets = Object.entries(TARGETS).map(([mode, target]) => {
    const own = trials.filter((trial) => trial.mode === mode);
    return own.length === 0 || report(own, target);
  });
  process.exitCode = trials.length > 0 && isRealMet && meets.every(Boolean) ? 0 : 1;
} else {
  parentPort.postMessage([...(await judgeRealLogs(workerData)), ...runPart(workerData)]);
}
