// The benchmark: feeds the built command through a pseudo-terminal, and holds each figure against its target.
// `npm run bench -- NAME...` runs only those parts. It needs Linux, since it reads /proc.
import { cpus } from 'node:os';
import { bags } from './bench/bags.mjs';
import { largeFiles } from './bench/files.mjs';
import { idleCost, keyLatency, startUp, terminalOutput } from './bench/responsiveness.mjs';
import { cleanUp } from './bench/rig.mjs';
import { sharing } from './bench/sharing.mjs';
import { baseline, hostileInput, memory, throughput } from './bench/throughput.mjs';

const PARTS = {
  throughput,
  baseline,
  hostile: hostileInput,
  memory,
  latency: keyLatency,
  start: startUp,
  cpu: idleCost,
  output: terminalOutput,
  files: largeFiles,
  bags,
  sharing,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = names.find((name) => !(name in PARTS));
if (unknown) {
  console.error(`There is no part "${unknown}". The parts are: ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}

console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}\n`);
let missCount = 0;
/** `met` is undefined for a figure with no target, or whose peer is not installed. */
function report(figure, measured, target = '', met = undefined) {
  if (met === false) missCount++;
  console.log(
    `${(met === undefined ? '' : met ? 'ok' : 'MISS').padEnd(5)}${figure.padEnd(42)}${measured.padEnd(44)}${target}`,
  );
}

try {
  for (const name of names) await PARTS[name](report);
} finally {
  await cleanUp();
}
process.exit(missCount > 0 ? 1 : 0);
