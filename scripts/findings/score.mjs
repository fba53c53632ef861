// Puts faults into every log that can show them, and holds the findings against what was put in.
import { FAULTS } from './faults.mjs';
import { flagsOf, sizeFlagsOf, Table } from './logs.mjs';
import { addOdometry, MISTAKES } from './mistakes.mjs';

const ALL_FAULTS = [...FAULTS, ...MISTAKES];

/** The faults that are put in two at a time, each at one size, in the order in which they act on a reading. */
const PAIRED = [
  ['lag', 0.25],
  ['scale', 2],
  ['reversed', -1],
  ['drift', 1.5],
  ['warm-up', 1],
  ['vibration', [8, 17]],
  ['saturation', 0.5],
  ['frozen', 2],
  ['spikes', [5, 250]],
  ['wheel-size', 1.12],
  ['encoder', [0, 0.5]],
  ['jump', [-45, 0.001]],
].map(([code, size]) => ({ ...FAULTS.find((fault) => fault.code === code), size }));

const singlesOf = (faults) => faults.flatMap((fault) => fault.sizes.map((size) => [{ ...fault, size }]));
const HEALTHY = [];
const WITH_ODOMETRY = [{ put: (table) => addOdometry(table), needsNoEncoders: true, fits: (log) => log.encoders }];

/** Each way to score: its sets of faults, the forms that the wheels come in, and whether the fields are named. */
export const MODES = {
  flags: { sets: [HEALTHY, WITH_ODOMETRY, ...singlesOf(ALL_FAULTS)], forms: ['counts', 'speeds', 'none'] },
  guessed: { sets: [HEALTHY, ...singlesOf(ALL_FAULTS)], forms: ['counts', 'none'], isGuessed: true },
  pairs: {
    sets: PAIRED.flatMap((first, at) => PAIRED.slice(at + 1).map((second) => [first, second])),
    forms: ['counts'],
  },
};

/** One trial for each run. `wanted` are the codes of its faults, and `run` gives the codes that a monitor finds. */
export function trialsOf(log, path, { sets, forms, isGuessed }) {
  const healthy = new Table(path, log);
  const isHidden = ({ size, needsNames, isOnlyAUnit }) =>
    Boolean(isGuessed && (isOnlyAUnit?.(size) || (needsNames?.(size) && healthy.header.length === 0)));
  const formsFor = (faults) =>
    log.encoders ? forms.filter((form) => form !== 'none' || faults.every((each) => each.needsNoEncoders)) : ['none'];
  const inputOf = (faults, form) => {
    const table = healthy.copy();
    for (const { put, size } of faults) put(table, size);
    if (isGuessed) return { text: table.text(form === 'none' ? log.encoders : []), flags: sizeFlagsOf(log, form) };
    return {
      text: (form === 'speeds' ? table.withSpeeds() : table).text(),
      flags: { ...flagsOf(log, form), ...table.flags },
    };
  };
  return sets
    .filter((faults) => faults.every(({ fits }) => fits(log)))
    .flatMap((faults) =>
      formsFor(faults).map((form) => {
        const named = faults.filter(({ code }) => code);
        const what = named.map(({ code, what, size }) => `${code} (${what}: ${size})`).join(' and ');
        return {
          name: `${log.file}${form === 'none' ? '' : ` with ${form}`}, ${what || 'healthy'}`,
          wanted: named.map(({ code }) => code),
          isHidden: faults.some(isHidden),
          input: () => inputOf(faults, form),
        };
      }),
    );
}

/** The codes that a trial's run gets. */
export function codesOf(trial, monitorWith) {
  const { text, flags } = trial.input();
  const monitor = monitorWith(flags, { label: 'log', timed: false });
  monitor.received(Buffer.from(text), 0);
  monitor.end({ isComplete: true });
  return monitor.findings.map(({ code }) => code);
}

export const isRight = ({ wanted, codes }) => codes.toSorted().join() === wanted.toSorted().join();
