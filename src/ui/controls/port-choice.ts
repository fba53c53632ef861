import type { Port } from '../../control/port.js';
import type { Session } from '../../control/session.js';
import type { Messages } from '../messages.js';
import { Question } from '../overlays/question.js';
import type { Overlay } from '../view-state.js';

/** Does something on one of these ports, and asks which if there are several. */
export type ChoosePort = (title: string, ports: readonly Port[], act: (port: Port) => unknown) => void;

/** Keys for the answers; `n` and `q` are taken. */
const KEYS = '123456789abcdefg';

export function portChooser(open: (overlay: Overlay) => void, messages: Messages): ChoosePort {
  return (title, ports, act) => {
    const answers = ports.map((port, index) => ({
      key: KEYS[index]!,
      text: `${port.stream.name}  ${port.link.source.label}`,
      act: () => messages.attempt(() => act(port)),
    }));
    if (answers.length === 1) answers[0]!.act();
    else open(new Question(title, 'On which stream?', answers));
  };
}

/** Those that something applies to; if none, the main one, whose refusal says why. */
export function portsThat({ ports, main }: Session, applies: (port: Port) => unknown): readonly Port[] {
  return ports.some(applies) ? ports.filter(applies) : [main];
}
