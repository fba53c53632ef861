import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { createLive, OPEN_ONCE } from '../../src/cli/wiring/live.js';
import { CommandMatcher } from '../../src/protocol/commands/command-matcher.js';
import { SimulatedRobot } from '../../src/sim/robot.js';
import { SCENARIOS } from '../../src/sim/scenarios.js';
import { runInRealTime } from '../../src/sim/source.js';
import { shipped } from '../support/decode.js';
import { until } from '../support/run.js';

const MATCHER = new CommandMatcher(shipped('robot'));
const WITHOUT_LEASE = fileURLToPath(new URL('../fixtures/robot-1.ini', import.meta.url));

/** Calibrates the simulated robot over a socket that is cut at a command: before it arrives, or after it is obeyed or answered. */
async function toldAfterCut(command, moment, { profile = 'robot', cancels = false } = {}) {
  const robot = new SimulatedRobot(shipped('robot'), SCENARIOS.still, 1);
  const cancel = new AbortController();
  const server = createServer((socket) => {
    let isLast = false;
    const stop = runInRealTime(robot, (bytes) => socket.writable && (isLast ? socket.end(bytes) : socket.write(bytes)));
    socket.on('close', stop).on('error', () => {});
    // A renewal and a stop that are sent together can arrive as one piece.
    socket.on('data', (bytes) => {
      for (let rest = bytes; rest.length > 0; ) {
        const {
          command: { name },
          size,
        } = MATCHER.match(rest);
        const isCut = name === command;
        if (!isLast && !(isCut && moment === 'before')) robot.receive(rest.subarray(0, size));
        if (isCut && moment !== 'answered') socket.destroy();
        isLast ||= isCut;
        rest = rest.subarray(size);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const live = await createLive(
    { source: `tcp://127.0.0.1:${server.address().port}`, config: '/dev/null', profile },
    OPEN_ONCE,
  );
  const { gyro, monitor } = live.session;
  await live.start();
  await until(() => monitor.gyro.sampleCount > 3);
  const ended = gyro.calibrate(cancels ? 60 : 1, cancel.signal).catch((error) => error.message);
  if (cancels) await until(() => gyro.runningS > 0.2).then(() => cancel.abort());
  const told = await ended;
  await live.close();
  server.close();
  return told;
}

const NO_LEASE = { profile: WITHOUT_LEASE };
const UNTOUCHED = /not calibrating\. It keeps its previous bias \(2048\.00\)\. Try again/;
const FROZEN = /heading may be frozen\. Send it stop-bias, then set-bias 2048\. It keeps its previous bias/;
const FROZEN_OR_NEW =
  /may be frozen\. Send it stop-bias, then set-bias 2048\. It has its previous bias \(2048\.00\) or a new one/;
const LEASED =
  /may be frozen\. If so, it stops by itself within 4 s\. It keeps its previous bias \(2048\.00\)\. Try again/;
const LEASED_OR_NEW =
  /stops by itself within 4 s\. It has its previous bias \(2048\.00\) or a new one\. Send it set-bias 2048/;
const NOT_RESET =
  /ended its calibration, and uses the new bias \(20\d\d\.\d\d\)\. Its angle may not be reset: send it reset-angle/;
const NEW =
  /uses the new bias|not calibrating\. It has (a new, untrusted bias|.* or a new one)\. Send it set-bias 2048/;
const NOT_RESTORED =
  /NOT be back\. The robot is not calibrating\. It has its previous bias \(2048\.00\) or a new one\. Send it set-bias 2048/;

it.concurrent.each([
  ['renew-bias', ['before', 'obeyed'], {}, UNTOUCHED],
  ['start-bias', ['before', 'obeyed', 'answered'], {}, LEASED],
  ['start-bias', ['before', 'obeyed', 'answered'], NO_LEASE, FROZEN],
  ['stop-bias', ['before', 'obeyed'], {}, LEASED_OR_NEW],
  ['stop-bias', ['before', 'obeyed'], NO_LEASE, FROZEN_OR_NEW],
  ['stop-bias', ['answered'], {}, NEW],
  ['stop-bias', ['answered'], NO_LEASE, NEW],
  ['reset-angle', ['before', 'obeyed'], {}, NOT_RESET],
  ['cancel-bias', ['before', 'obeyed'], { cancels: true }, LEASED],
  ['cancel-bias', ['answered'], { cancels: true }, /previous bias \(2048\.00\) is back/],
  ['stop-bias', ['before', 'obeyed'], { ...NO_LEASE, cancels: true }, FROZEN_OR_NEW],
  ['set-bias', ['before', 'obeyed'], { ...NO_LEASE, cancels: true }, NOT_RESTORED],
  ['set-bias', ['answered'], { ...NO_LEASE, cancels: true }, /previous bias \(2048\.00\) is back/],
])(
  '%#: a cut at %s, %j, is told with what the robot does, its bias, and what to do',
  async (command, moments, options, wanted) => {
    for (const told of await Promise.all(moments.map((moment) => toldAfterCut(command, moment, options))))
      expect(told).toMatch(wanted);
  },
);

it.concurrent('a cut after the last answer costs nothing', async () => {
  expect(await toldAfterCut('reset-angle', 'answered')).toMatchObject({ accepted: true });
});
