import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import V8_FLAGS from './test/support/v8-flags.cjs';

/** Files start in this order, and otherwise largest first, so that none is left running alone at the end. */
const FIRST = [
  /e2e\/(baud|watch|stalls|calibration-safety|learn|calibration)\./,
  /learning\/(framings|learn)\./,
  /e2e\/(streams|virtual-port|commands|kept-runs|devices)/,
  /(mutation|scenarios|real-logs|comparison|bags\/roles)\.test/,
  /./,
];

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const rankOf = ({ moduleId }) => FIRST.findIndex((pattern) => pattern.test(moduleId));
    return (await super.sort(files)).sort((one, other) => rankOf(one) - rankOf(other));
  }
}

const DIST = fileURLToPath(new URL('dist/', import.meta.url));
/** These mostly wait, for robots or for timers. Those of learning fill that time, since they share no code with the rest. */
const WAITING = ['test/{e2e,learning,relay,link}/*.test.ts', 'test/control/calibration-cuts.test.ts'];

// No test changes a module, so files can share those that are loaded and compiled.
const shared = {
  isolate: false,
  execArgv: [...V8_FLAGS.all, ...V8_FLAGS.longLived],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  setupFiles: ['test/support/seed.ts', 'test/support/compare.ts'],
  // Tests name the source, and Node itself loads what was built from it. Vitest's loader would compile it all again, and
  // make a call of each use of an import.
  alias: [{ find: /^(\.\.\/)+src\//, replacement: DIST }],
  server: { deps: { external: [/\/dist\/.*\.js$/, /\/scripts\/.*\.mjs$/] } },
};

export default defineConfig({
  test: {
    globalSetup: ['test/support/build.ts'],
    sequence: { sequencer: SlowFirst },
    projects: [
      // Each worker compiles the product anew, so these get no more of them than two cores need.
      {
        test: {
          ...shared,
          name: 'logic',
          include: ['test/**/*.test.ts'],
          exclude: [...WAITING, 'test/firmware/**'],
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
      { test: { ...shared, name: 'e2e', include: WAITING, maxWorkers: 6, sequence: { groupOrder: 2 } } },
      { test: { ...shared, name: 'firmware', include: ['test/firmware/*.test.ts'] } },
    ],
  },
});
