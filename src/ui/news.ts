import type { Session } from '../control/session.js';
import type { Note } from '../telemetry/notes.js';
import type { Messages, Tone } from './messages.js';

/** The notes that the user should not have to find in the list. */
const TONES: Readonly<Partial<Record<Note['kind'], Tone>>> = {
  profile: 'plain',
  baud: 'plain',
  gap: 'warning',
  missed: 'warning',
  restart: 'warning',
};

/** Reports what happens to a live run and its links. */
export function tellNews(session: Session, messages: Messages): void {
  session.listen({
    notice(message, { rival, stream }) {
      // A rival stands among the lasting problems.
      if (message !== rival) messages.report(`link ${stream.index}`, stream.about(message), 'warning');
      messages.changed();
    },
  });
  session.monitor.listen({
    note({ kind, text, streamIndex = 0 }) {
      const tone = TONES[kind];
      // A hello that opens the run has its row in the list, and is no cause for alarm.
      const opensRun = kind === 'restart' && session.monitor.streams[streamIndex]!.health.packetCount <= 1;
      if (tone && !opensRun) messages.report(kind, text, tone);
    },
  });
}
