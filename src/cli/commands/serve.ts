import type { Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { Failure, UsageError } from '../../errors.js';
import { type Address, LOOPBACK, parseAddress, showAddress } from '../../link/address.js';
import { setBlocking } from '../../link/nonblocking.js';
import { DEFAULT_POLL_PORT } from '../../link/poll.js';
import { listen } from '../../link/tcp.js';
import { PACKET } from '../../protocol/rows.js';
import { ByteRelay, MAX_CLIENTS } from '../../relay/byte-relay.js';
import { PollRelay } from '../../relay/poll-relay.js';
import type { Monitor } from '../../telemetry/monitor.js';
import { type Flags, textFlag } from '../flags.js';
import { aborted, say, stopController } from '../output.js';
import { createLive, KEEP_OPEN, OPEN_ONCE } from '../wiring/live.js';

const GOODBYE_MS = 1000;
const MAX_LOG_BACKLOG_BYTES = 64 * 1024;

/** A terminal that nobody reads must not hold up the relay, nor fill its memory. */
function log(message: string): void {
  if (process.stderr.writableLength < MAX_LOG_BACKLOG_BYTES) say(message);
}

async function serveOn(address: Address, scheme: string, accept: (socket: Socket) => void): Promise<string> {
  const listening = await listen(address, accept);
  listening.server.maxConnections = MAX_CLIENTS;
  return `Listening on ${scheme}://${showAddress(listening.address)}`;
}

function pollAcceptor(monitor: Monitor): (socket: Socket) => void {
  const polls = new PollRelay();
  monitor.listen({
    rows(rows) {
      const { framing, frame } = monitor.main.profile ?? {};
      const terminatorSize = framing === 'binary' && frame ? frame.terminatorSize : 0;
      for (const { kind, origin, bytes } of rows) {
        if (kind === PACKET && !origin.isSent) polls.add(bytes.slice(0, bytes.length - terminatorSize));
      }
    },
  });
  return (socket) => polls.accept(socket);
}

export async function run(flags: Flags): Promise<number> {
  const [bytesText, pollText] = [textFlag(flags, 'listen'), textFlag(flags, 'poll-listen')];
  const hasPty = flags.pty !== undefined;
  if (bytesText === undefined && pollText === undefined && !hasPty)
    throw new UsageError('Say where to serve: --listen [HOST:]PORT, --poll-listen, or --pty PATH.');
  const bytesAddress = bytesText === undefined ? undefined : parseAddress(bytesText, '--listen', LOOPBACK);
  const pollAddress =
    pollText === undefined ? undefined : parseAddress(pollText || String(DEFAULT_POLL_PORT), '--poll-listen', LOOPBACK);
  const live = await createLive(flags, hasPty ? OPEN_ONCE : KEEP_OPEN);
  if (live.streams.length > 1) throw new UsageError('serve shares one port, and the settings have several. Name one.');
  const { session } = live;
  const { main: port, monitor } = session;
  const { link, stream } = port;
  const stop = stopController(['SIGINT', 'SIGTERM']);
  // Outliving the SSH login that started it is the point of a relay.
  process.on('SIGHUP', () => {});
  setBlocking(process.stderr, false);

  // Only TCP clients need the protocol, and decoding would take the processor from the robot's program.
  if (!bytesAddress && !pollAddress) session.stopDecoding();

  const relay = new ByteRelay({
    allowRemoteCommands: flags['allow-commands'] === true,
    profile: () => stream.detector.commandProfile,
    forward: (command) =>
      port.write(command) || log(`A command was dropped: ${port.obstacle() ?? 'the port takes no data'}.`),
    log,
  });
  session.tap({
    received: (bytes) => stream.triedBaud === undefined && relay.broadcast(bytes),
    sent() {},
    event() {},
  });
  monitor.listen({ note: ({ kind, text }) => ['profile', 'baud', 'missed'].includes(kind) && log(text) });
  session.listen({
    changed(state) {
      log(
        state === 'live'
          ? `${link.isShared ? 'Serving' : 'Opened'} ${link.source.label}.`
          : (link.problem ?? `End of ${link.source.label}.`),
      );
      if (state === 'ended') stop.abort();
    },
  });
  // The addresses are taken first, so that a busy one leaves no recording behind.
  const announcements = [
    bytesAddress && (await serveOn(bytesAddress, 'tcp', (socket) => relay.accept(socket))),
    pollAddress && (await serveOn(pollAddress, 'poll', pollAcceptor(monitor))),
  ];
  await live.start();
  for (const announcement of announcements) if (announcement) log(announcement);
  await aborted(stop.signal);
  const problem = hasPty && link.problem;
  const isWhole = await live.close();
  await Promise.race([relay.end(), delay(GOODBYE_MS)]);
  if (!isWhole) throw new Failure('The recording is not complete.');
  return problem ? 1 : 0;
}
