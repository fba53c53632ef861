// Starting a console costs more than most tests of it do. So one that outlasts its test is used by the next.
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { BOTSCOPE, Screen, until } from '../../scripts/lib/pty.mjs';

const PRELOAD = JSON.stringify(fileURLToPath(new URL('console-host.cjs', import.meta.url)));
const END_WAIT_MS = 1000;

let idleHosts = [];

/** These read standard input, start helpers, or want a terminal or a Node of their own. */
export function needsOwnConsole(args, { columns, rows, ...others }) {
  return Object.keys(others).length > 0 || args.some((arg) => /^(-|--watch)$/.test(arg));
}

function startHost(args, size, cwd, env) {
  const nextPath = join(process.env.CODE_CACHE, `console-${randomUUID()}.json`);
  const hostEnv = { ...env, NODE_OPTIONS: `${env.NODE_OPTIONS} --require ${PRELOAD}`, NEXT_CONSOLE: nextPath };
  return { screen: new Screen([...BOTSCOPE, ...args], { ...size, cwd, env: hostEnv }), nextPath };
}

function runOnIdleHost(args, { columns = 80, rows = 24 }, cwd, env) {
  const host = idleHosts.pop();
  writeFileSync(host.nextPath, JSON.stringify({ args: args.map(String), cwd, env }));
  host.screen.reset(columns, rows);
  host.screen.process.kill('SIGUSR2');
  return host;
}

async function release(host) {
  const { screen } = host;
  if (screen.exit) return;
  screen.process.kill('SIGUSR2');
  const isIdle = () => screen.text.includes('[idle]');
  await until(() => isIdle() || screen.exit, undefined, END_WAIT_MS).catch(() => {});
  if (isIdle()) idleHosts.push(host);
  else await screen.kill();
}

export function warmConsole(args, size, cwd, env) {
  idleHosts = idleHosts.filter(({ screen }) => !screen.exit);
  const host = (idleHosts.length > 0 ? runOnIdleHost : startHost)(args, size, cwd, env);
  onTestFinished(() => release(host));
  return host.screen;
}
