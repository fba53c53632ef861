import { printable } from '../../protocol/bytes.js';
import type { Run, Surface } from '../surface.js';
import type { Key } from '../terminal/keyboard.js';
import type { KeyHint, Overlay } from '../view-state.js';
import { textDialog } from '../widgets/panel.js';

const WIDTH = 66;

export interface Answer {
  /** As the key line shows it. */
  readonly key: string;
  readonly text: string;
  act(): void;
}

/** Asks before something is done. Esc and `n` do nothing, and pasted text is no answer. */
export class Question implements Overlay {
  closed = false;
  readonly #title: string;
  readonly #text: string;
  readonly #answers: readonly Answer[];

  constructor(title: string, text: string, answers: readonly Answer[]) {
    this.#title = title;
    this.#text = text;
    this.#answers = answers;
  }

  key({ name, mayBePasted }: Key): boolean {
    const answer = mayBePasted ? undefined : this.#answers.find(({ key }) => key.toLowerCase() === name);
    this.closed = answer !== undefined || name === 'escape' || name === 'n';
    answer?.act();
    return name !== 'q';
  }

  hints(): KeyHint[] {
    return [['Esc', 'cancel']];
  }

  draw(surface: Surface): void {
    const { theme } = surface;
    const keyColumns = Math.max(...this.#answers.map(({ key }) => key.length)) + 2;
    textDialog(surface, this.#title, WIDTH, [
      [printable(this.#text), theme.warning],
      ['', theme.plain],
      ...this.#answers.map(({ key, text }): Run => [key.padEnd(keyColumns) + printable(text), theme.strong]),
    ]);
  }
}
