import type { GyroControl } from '../../control/calibration/gyro-control.js';
import { adviceOn, sketchLines, type Verdict, verdictFigures } from '../../control/calibration/verdict.js';
import { Failure } from '../../errors.js';
import type { Run, Surface } from '../surface.js';
import type { Key } from '../terminal/keyboard.js';
import { bold, type Theme } from '../theme.js';
import type { KeyHint, Overlay } from '../view-state.js';
import { textDialog } from '../widgets/panel.js';

const WIDTH = 56;

function verdictRuns(verdict: Verdict, theme: Theme): Run[] {
  const warnings = verdict.warnings.map((text): Run => [text, theme.warning]);
  if (!verdict.accepted)
    return [[`Rejected: ${verdict.reason}.`, theme.bad], ...warnings, [`${adviceOn(verdict)} Press c.`, theme.plain]];
  return [
    [`Calibrated${verdict.side === 'console' ? ' in the console' : ''}. The angle is reset.`, bold(theme.good)],
    ['', theme.plain],
    ...verdictFigures(verdict).map((text): Run => [text, theme.plain]),
    ...warnings,
    ...sketchLines(verdict).map((text): Run => [text, theme.accent]),
  ];
}

/** The guided bias calibration: a progress bar, then the verdict. */
export class BiasDialog implements Overlay {
  closed = false;
  /** Resolves when the robot is no longer being calibrated, however that ended. */
  readonly finished: Promise<void>;
  readonly #control: GyroControl;
  readonly #seconds: number;
  readonly #cancel = new AbortController();
  #result: Verdict | Failure | undefined;
  #share = 0;

  constructor(control: GyroControl, seconds: number) {
    this.#control = control;
    this.#seconds = seconds;
    this.finished = this.#run();
  }

  get isMoving(): boolean {
    return this.#result === undefined;
  }

  key({ name }: Key): boolean {
    if (this.#result) {
      this.closed = true;
      return name === 'enter' || name === 'escape';
    }
    if (name === 'escape') this.#cancel.abort();
    return name !== 'q';
  }

  hints(): KeyHint[] {
    return [['Esc', this.#result ? 'close' : 'cancel']];
  }

  draw(surface: Surface): void {
    const { theme } = surface;
    const result = this.#result;
    const title = `Bias calibration${this.#control.side === 'console' ? ', in the console' : ''}`;
    if (result) {
      textDialog(
        surface,
        title,
        WIDTH,
        result instanceof Failure ? [[result.message, theme.warning]] : verdictRuns(result, theme),
      );
      return;
    }
    const runningS = this.#control.runningS;
    this.#share = Math.min(1, runningS === undefined ? this.#share : runningS / this.#seconds);
    const heading = this.#cancel.signal.aborted
      ? 'Cancelling...'
      : this.#share === 0
        ? 'Waiting for the robot...'
        : 'Keep the robot still.';
    const inside = textDialog(surface, title, WIDTH, [
      [heading, theme.strong],
      ['', theme.plain],
      ['', theme.plain],
    ]);
    const columns = Math.max(0, inside.width - 7);
    const done = Math.round(this.#share * columns);
    const left = `${((1 - this.#share) * this.#seconds).toFixed(1)} s`.padStart(7);
    inside.runs(0, 2, [
      ['█'.repeat(done), theme.accent],
      ['░'.repeat(columns - done), theme.faint],
      [left, theme.plain],
    ]);
  }

  async #run(): Promise<void> {
    this.#result = await this.#control.calibrate(this.#seconds, this.#cancel.signal).catch((error: unknown) => {
      if (error instanceof Failure) return error;
      throw error;
    });
  }
}
