// Installs and builds whatever is missing or out of date. With --force, it always builds.
import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const isWindows = process.platform === 'win32';
const at = (...parts) => join(root, ...parts);
const modifiedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command, args, options) {
  // Everything goes to stderr: stdout belongs to `npm pack` or to botscope.
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (status === 0) return;
  console.error(`Setting up botscope failed${error ? `: ${error.message}` : '.'}`);
  process.exit(1);
}

/** `npm install -g` from git runs this script with the global flags still set, so they are undone. */
function install(folder, ...flags) {
  const local = ['--ignore-scripts', '--no-audit', '--no-fund', '--global=false', '--location=project'];
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_config_(global|prefix|location|dry_run)$/i.test(name),
  );
  run('npm', ['ci', ...local, ...flags], { cwd: folder, env: Object.fromEntries(inherited), shell: isWindows });
}

function installIfNeeded() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync(at('package.json'), 'utf8'));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.every((name) => existsSync(at('node_modules', name, 'package.json')))) return;
  console.error('Installing dependencies...');
  install(root, '--include=dev');
}

/**
 * To prepare a git clone, `npm install -g` runs a second npm that is global too. That one replaces the folder being
 * installed with a link to the clone, which is about to be deleted. Once it is done, we put a real folder back.
 */
function mendGlobalInstallFromGit() {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: isSecondNpm } = process.env;
  if (!prefix || isSecondNpm || !/_cacache.tmp.git-clone/.test(root)) return;
  const target = join(prefix, isWindows ? '' : 'lib', 'node_modules', 'botscope');
  if (!existsSync(target) || realpathSync(target) !== realpathSync(root)) return;
  unlinkSync(target);
  mkdirSync(target);
  for (const name of ['package.json', 'package-lock.json']) copyFileSync(at(name), join(target, name));
  install(target, '--omit=dev');
}

/**
 * Node takes about a millisecond for each file, so the command's files are joined into a few. Those lie as deep in dist
 * as the ones that find ini/ and package.json from their own place. esbuild would turn each constant into a variable,
 * which V8 has to load for every packet.
 */
async function bundleCommand() {
  const { rollup } = await import('rollup');
  const bundle = await rollup({
    input: at('dist', 'cli', 'run.js'),
    external: (name) => !name.startsWith('.') && !isAbsolute(name),
    treeshake: { moduleSideEffects: false },
  });
  await bundle.write({
    dir: at('dist'),
    entryFileNames: 'cli/run.js',
    chunkFileNames: 'joined/[name]-[hash].js',
    hoistTransitiveImports: false,
  });
}

async function buildIfNeeded() {
  const stamp = at('dist', '.built');
  const sources = [at('tsconfig.json'), ...readdirSync(at('src'), { recursive: true }).map((name) => at('src', name))];
  if (!process.argv.includes('--force') && sources.every((path) => modifiedMs(path) <= modifiedMs(stamp))) return;
  console.error('Building...');
  rmSync(at('dist'), { recursive: true, force: true });
  run(process.execPath, [at('node_modules', 'typescript', 'bin', 'tsc')]);
  await bundleCommand();
  chmodSync(at('dist', 'cli', 'main.js'), 0o755);
  writeFileSync(stamp, '');
}

// A packed copy has no source, and comes built.
if (existsSync(at('src'))) {
  installIfNeeded();
  await buildIfNeeded();
  mendGlobalInstallFromGit();
}
