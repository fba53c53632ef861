// Preloaded into the processes that tests start, which live too briefly to repay compiling and optimising.
const { readFileSync, renameSync, statSync, writeFileSync } = require('node:fs');
const Module = require('node:module');
const { dirname, join } = require('node:path');
const { fileURLToPath, pathToFileURL } = require('node:url');
const { cachedDataVersionTag, setFlagsFromString } = require('node:v8');
const { Script, SourceTextModule, SyntheticModule } = require('node:vm');
const { isMainThread } = require('node:worker_threads');
const V8_FLAGS = require('./v8-flags.cjs');

const DIST = join(__dirname, '../../dist/');
const CACHE = process.env.CODE_CACHE;
/** A change of V8's flags voids Node's own code cache, so these are loaded before it. */
const BUILT_INS = ['child_process', 'net', 'os', 'stream', 'timers/promises', 'tty'];

/** The first process to need a file compiles all of its functions, and keeps the code for the others. */
function compiled(path, compile) {
  const cachePath = join(
    CACHE,
    `${path.replaceAll('/', '-').slice(-150)}-${statSync(path).mtimeMs}-${cachedDataVersionTag()}`,
  );
  if (statSync(cachePath, { throwIfNoEntry: false })) return compile(readFileSync(cachePath));
  setFlagsFromString('--no-lazy');
  const code = compile();
  setFlagsFromString('--lazy');
  try {
    writeFileSync(`${cachePath}.${process.pid}`, code.createCachedData());
    renameSync(`${cachePath}.${process.pid}`, cachePath);
  } catch {
    // Some tests limit the size of files.
  }
  return code;
}

/** Node 20 has no way to give cached code to its own loader of ES modules, so those in dist are linked here. */
function builtModule(url) {
  const path = fileURLToPath(url);
  // Cached code has lost its link to the handler of import().
  const source = readFileSync(path, 'utf8').replaceAll(' import(', ' import.meta.load(');
  const initializeImportMeta = (meta) => Object.assign(meta, { url, load: (name) => load(name, url) });
  return compiled(
    path,
    (cachedData) => new SourceTextModule(source, { identifier: url, cachedData, initializeImportMeta }),
  );
}

async function otherModule(name) {
  const exported = await import(name);
  return new SyntheticModule(Object.keys(exported), function () {
    for (const [key, value] of Object.entries(exported)) this.setExport(key, value);
  });
}

const modules = new Map();
let linking = Promise.resolve();

function find(name, parentUrl) {
  const isBuilt = /^(\.|file:)/.test(name);
  const key = isBuilt ? new URL(name, parentUrl).href : name;
  if (!modules.has(key)) modules.set(key, isBuilt ? builtModule(key) : otherModule(key));
  return modules.get(key);
}

async function load(name, parentUrl) {
  const found = await find(name, parentUrl);
  linking = linking.then(
    () => found.status === 'unlinked' && found.link((each, { identifier }) => find(each, identifier)),
  );
  await linking;
  await found.evaluate();
  return found.namespace;
}

function runFromCache() {
  const { _compile: compileAfresh } = Module.prototype;
  Module.prototype._compile = function (source, path, ...rest) {
    if (!/node_modules\/(yargs|blessed|@?serialport)/.test(path))
      return compileAfresh.call(this, source, path, ...rest);
    const script = compiled(path, (cachedData) => new Script(Module.wrap(source), { filename: path, cachedData }));
    return script
      .runInThisContext()
      .call(this.exports, this.exports, Module.createRequire(path), this, path, dirname(path));
  };
  Module.runMain = (path) => void load(pathToFileURL(path).href);
  exports.load = load;
}

exports.load = (url) => import(url);

if (isMainThread && V8_FLAGS.all.length > 0) {
  for (const name of BUILT_INS) require(name);
  for (const flag of [...V8_FLAGS.all, ...V8_FLAGS.shortLived]) setFlagsFromString(flag);
  if (process.argv[1]?.startsWith(DIST)) runFromCache();
}
