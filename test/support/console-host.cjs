// Preloaded for warm-console.ts. It does nothing until its test is over, so all that a test sees is the real thing.
// At the first SIGUSR2 it ends the console but not the process, and at the next it runs the next test's console.
const { readdirSync, readFileSync, statSync } = require('node:fs');
const { Server } = require('node:net');
const { join } = require('node:path');
const timers = require('node:timers/promises');
const { pathToFileURL } = require('node:url');

const ENTRY = pathToFileURL(join(__dirname, '../../dist/cli/run.js')).href;
const { NEXT_CONSOLE } = process.env;
const OWN_EVENTS = ['exit', 'uncaughtException', 'SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGTSTP', 'SIGCONT'];
const HARMLESS = /^(TTYWrap|Timeout|Immediate|FSReq|CloseReq)/;
const SETTLE_MS = 10;
const { exit } = process;
const { setTimeout: plainTimeout } = globalThis;
const { setTimeout: plainDelay } = timers;

// The helpers that a console starts get this file too.
delete process.env.NEXT_CONSOLE;
let runCount = 0;
let isIdle = false;
let servers = [];

/** A real exit would have ended a console's timers and servers. */
function tieToRun() {
  for (const name of ['setTimeout', 'setInterval']) {
    const start = globalThis[name];
    globalThis[name] = (act, ms, ...values) => {
      const run = runCount;
      const timer = start(() => (run === runCount ? act(...values) : clearInterval(timer)), ms);
      return timer;
    };
  }
  timers.setTimeout = (...args) => {
    const run = runCount;
    return plainDelay(...args).then((value) => (run === runCount ? value : new Promise(() => {})));
  };
  const { listen } = Server.prototype;
  Server.prototype.listen = function (...args) {
    servers.push(this);
    return listen.apply(this, args);
  };
}

/** A port that was left open keeps nothing under way, but stays locked. */
function holdsPort() {
  const { dev, rdev } = statSync('/dev/fd/1');
  return readdirSync('/dev/fd')
    .map((name) => statSync(`/dev/fd/${name}`, { throwIfNoEntry: false }))
    .some((each) => each?.dev === dev && each.rdev !== rdev);
}

function becomeIdle(status) {
  runCount++;
  // The command goes on past its exit, complains, and comes to another.
  process.exit = process.stderr.write = () => {};
  for (const server of servers) server.close();
  servers = [];
  for (const listener of process.listeners('exit')) listener(status);
  for (const event of OWN_EVENTS) process.removeAllListeners(event);
  for (const event of ['data', 'end', 'error']) process.stdin.removeAllListeners(event).resume();
  // The first is the command's own, and outlasts a console.
  for (const listener of process.stdout.listeners('error').slice(1)) process.stdout.off('error', listener);
  process.stdout.removeAllListeners('resize');
  plainTimeout(() => {
    const isClean = process.getActiveResourcesInfo().every((kind) => HARMLESS.test(kind)) && !holdsPort();
    if (status !== 0 || !isClean) exit(status);
    isIdle = true;
    process.stdout.write('[idle]');
  }, SETTLE_MS);
}

function end() {
  process.exit = becomeIdle;
  if (!process.emit('SIGTERM')) exit();
}

function runNext() {
  const { args, cwd, env } = JSON.parse(readFileSync(NEXT_CONSOLE, 'utf8'));
  isIdle = false;
  process.exit = exit;
  delete process.stderr.write;
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.argv.splice(2, Infinity, ...args);
  process.stdout._refreshSize();
  // Under a new name the entry runs anew, and what it imports stays loaded.
  void require('./quick-start.cjs').load(`${ENTRY}?${runCount}`);
}

if (NEXT_CONSOLE) {
  tieToRun();
  process.on('SIGUSR2', () => (isIdle ? runNext() : end()));
}
