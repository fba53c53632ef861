import { chownSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { haveNamespaces, haveProc } from '../support/needs.js';
import { consoleOnCable, consoleOnRobot } from '../support/robot.js';
import { BOTSCOPE, Place, until } from '../support/run.js';

const keptFiles = (place) =>
  readdirSync(join(place.state, 'botscope')).map((name) => join(place.state, 'botscope', name));
const isWritten = async (place, text) => (await place.run('dump', '--last')).stdout.includes(text);

/** A sketch that prints a still gyro with a bias of 2°/s. */
function printGyro(cable) {
  const startMs = performance.now();
  let count = 0;
  const timer = setInterval(() => {
    for (; count < (performance.now() - startMs) / 10; count++)
      cable.write(`ms:${5000 + 10 * count} gyro_z_dps:${(2 + 0.1 * Math.sin(7 * count ** 2)).toFixed(3)}\n`);
  }, 10);
  onTestFinished(() => clearInterval(timer));
  return {
    skipLines(lineCount) {
      count += lineCount;
    },
  };
}

describe('the last run', () => {
  it('opens wherever a source does, and is private', async () => {
    const { place, robot, screen } = await consoleOnRobot();
    await robot.sends(30);
    screen.press('q');
    await screen.sees('This run is kept. To open it again: botscope --last');
    const modes = [join(place.state, 'botscope'), ...keptFiles(place)].map((path) => statSync(path).mode & 0o777);
    expect(modes).toEqual([0o700, 0o600, 0o600]);
    expect((await place.json('analyze', '--last')).samples).toBeGreaterThan(25);
    expect((await place.run('export', '--last', '-o', 'run.html')).status).toBe(0);
    expect((await place.run('compare', '--last', '--last=1')).status).toBe(0);
    expect((await place.run('analyze', '--last', '2')).stderr).toContain('There is no --last=2');
    expect((await place.run('analyze', '--last=x')).status).toBe(2);
    await place.console(['--last']).sees('REPLAY');
  });

  it('survives kill -9, and goes on with its bias and its markers', async () => {
    const { place, cable, screen } = await consoleOnCable();
    const sketch = printGyro(cable);
    await screen.sees('< values');
    await screen.command('calibrate 0.5');
    await screen.sees(/Bias/);
    await until(() => !screen.text.includes('Keep the robot still'));
    screen.press('\x1b');
    await until(() => screen.text.includes('q quit') && !screen.text.includes('Esc'));
    await screen.command('hex 4b 45 50 54');
    await until(() => isWritten(place, '4b 45 50 54'));
    await screen.kill('SIGKILL');
    expect((await place.run('--runs')).stdout).toContain('(cut off)');

    const next = place.console([cable.path]);
    await next.sees('Press o to go on with it.');
    await next.sees('< values');
    next.press('o');
    await next.sees('Going on with the run.');
    await next.sees('LIVE');
    await next.sees(/bias (1\.9|2\.0)/);
    await next.command('mark after');
    sketch.skipLines(80);
    await next.sees(/Dropped marker "after"[\s\S]*A gap of/);
    next.press('q');
    await next.exited;
    expect((await place.run('--runs')).stdout.match(/^--last/gm)).toHaveLength(1);
    expect((await place.json('analyze', '--last')).findings.map(({ code }) => code)).not.toContain('restart');
  });

  it('is not offered again once the user has quit', async () => {
    const { place, cable, screen } = await consoleOnRobot();
    screen.press('q');
    await screen.exited;
    const next = place.console([cable.path]);
    await next.sees('< gyro');
    await next.command('resume');
    await next.sees('There is no run on this port to go on with');
  });

  it("is the user's own recording where there is one, with no copy", async () => {
    const { place, screen } = await consoleOnRobot(['--record', 'mine.mcap']);
    screen.press('q');
    await screen.exited;
    expect(keptFiles(place).filter((path) => path.endsWith('.mcap'))).toEqual([]);
    expect((await place.run('dump', '--last')).stdout).toBe((await place.run('dump', 'mine.mcap')).stdout);
  });

  it('spares the recording of the console that it takes over from', async () => {
    const args = ['--record', 'mine.mcap', '--overwrite'];
    const { place, cable, robot, screen } = await consoleOnRobot(args);
    await screen.command('mark early');
    await robot.sends(5);
    const next = place.console([cable.path, ...args]);
    await next.sees('Take over from it');
    next.press('t');
    await next.sees(/Going on with the run[\s\S]*mine-2\.mcap/);
    next.press('q');
    await next.exited;
    for (const source of ['mine.mcap', 'mine-2.mcap', '--last'])
      expect((await place.run('dump', source)).stderr).toContain('early');
  });

  it('holds each byte once across a recording that w starts and stops', async () => {
    const { place, robot, screen } = await consoleOnRobot();
    for (const news of ['Recording to', 'Recorded to']) {
      screen.press('w');
      await screen.sees(news);
      await robot.sends(15);
    }
    screen.press('q');
    await screen.exited;
    const numbers = (await place.rows('--last')).filter(({ name }) => name === 'gyro').map(({ fields }) => fields.seq);
    expect(numbers.length).toBeGreaterThan(25);
    expect(numbers).toEqual(numbers.map((_, at) => (numbers[0] + at) % 256));
  });

  it('is not kept of the simulator, of a silent port, or when that is turned off', async () => {
    const { place, cable, screen } = await consoleOnRobot(['--no-keep-runs']);
    const others = [place.console(['sim']), place.console([place.cable('quiet').plug().path])];
    await Promise.all([others[0].sees('< gyro'), others[1].sees('NO DATA')]);
    const next = place.console([cable.path, '--no-keep-runs']);
    await next.sees(`Your other console (process ${screen.process.pid})`);
    next.press('t');
    await next.sees('Your other console has left. It kept no run.');
    await next.sees('< gyro');
    await screen.sees('Another console has taken over.');
    for (const each of [next, ...others]) await each.kill('SIGTERM');
    expect(existsSync(place.state)).toBe(false);
    expect((await place.run('analyze', '--last')).stderr).toContain('No run is kept');
  });

  it('never stops the console by failing', async () => {
    const place = new Place();
    writeFileSync(place.state, 'in the way');
    const cable = place.cable().plug();
    const screen = place.console([cable.path, '--profile', 'text', '--baud', '9600']);
    await screen.sees('NO DATA');
    cable.write('a:1\n');
    await screen.sees(/This run is not kept in [\s\S]*not\s+a\s+folder/);
    cable.write('a:22222\n');
    await screen.sees('22222');
  });

  it.runIf(haveNamespaces())('is not begun on a disk that is nearly full', async () => {
    const place = new Place();
    const cable = place.cable().plug();
    const mount = `mkdir ${place.state} && mount -t tmpfs -o size=20m none ${place.state} && exec "$@"`;
    const screen = place.terminal([
      'unshare',
      '-rm',
      'sh',
      '-c',
      mount,
      'sh',
      ...BOTSCOPE,
      cable.path,
      '--profile',
      'text',
      '--baud',
      '9600',
    ]);
    await screen.sees('NO DATA');
    cable.write('a:1\n');
    await screen.sees(/disk\s+is\s+nearly\s+full/);
  });
});

it.runIf(haveProc() && process.getuid?.() === 0)("leaves another user's console alone, even for root", async () => {
  const { place, cable, screen } = await consoleOnRobot();
  const socket = `/tmp/botscope.console.${screen.process.pid}`;
  expect(statSync(socket).mode & 0o777).toBe(0o600);
  chownSync(socket, 65_534, 65_534);
  // No console sweeps another user's socket away, and a later one with that process number could not listen.
  onTestFinished(() => rmSync(socket, { force: true }));
  const next = place.console([cable.path]);
  await next.sees('Take the port all the same');
  next.press('t');
  await next.sees('share it with');
  expect([/Your other console|cut off/.test(next.text), screen.exit]).toEqual([false, undefined]);
});
