// Left alone, V8 spends a quarter of the tests' processor time optimising code that hardly runs again.
// These are Node 20's flags. A V8 that does not know one complains.
const known = (...flags) => (process.versions.v8.startsWith('11.3.') ? flags : []);

module.exports = {
  all: known('--interrupt-budget=600000'),
  shortLived: known('--no-turbo-inlining', '--no-parallel-scavenge'),
  longLived: known(
    '--min-semi-space-size=32',
    '--max-semi-space-size=32',
    '--initial-old-space-size=500',
    '--single-threaded-gc',
  ),
};
