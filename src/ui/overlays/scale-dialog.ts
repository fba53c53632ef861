import { DEFAULT_TURN_DEG, ScaleProcedure } from '../../control/calibration/scale-procedure.js';
import type { ScaleResult } from '../../gyro/scale.js';
import type { Monitor } from '../../telemetry/monitor.js';
import type { GyroTracker } from '../../telemetry/trackers/gyro-tracker.js';
import { angleText } from '../format.js';
import type { Run, Surface } from '../surface.js';
import type { Key } from '../terminal/keyboard.js';
import type { Theme } from '../theme.js';
import type { KeyHint, Overlay, ViewState } from '../view-state.js';
import { textDialog } from '../widgets/panel.js';

const WIDTH = 64;
const MAX_FACTOR = 65_535;

/** What can be done with a new factor. */
export interface FactorUse {
  /** As in "Press y to ...". */
  readonly offer: string;
  apply(factor: number): void;
}

/** The guided scale-factor calibration. */
export class ScaleDialog implements Overlay {
  closed = false;
  readonly #procedure: ScaleProcedure;
  readonly #gyro: GyroTracker;
  readonly #use: FactorUse | undefined;
  #typed = '';
  #remark: string | undefined;

  constructor(monitor: Monitor, gyro: GyroTracker, use: FactorUse | undefined) {
    this.#procedure = new ScaleProcedure(monitor, gyro);
    this.#gyro = gyro;
    this.#use = use;
  }

  key({ name, mayBePasted }: Key): boolean {
    const procedure = this.#procedure;
    const factor = this.#usableFactor();
    if (name === 'enter') {
      this.#remark = procedure.mark();
    } else if (/^([\d.]|backspace)$/.test(name) && procedure.currentDeg === undefined) {
      this.#typed = name === 'backspace' ? this.#typed.slice(0, -1) : (this.#typed + name).slice(0, 7);
      procedure.trueDeg = Number(this.#typed) || DEFAULT_TURN_DEG;
    } else if (name === 'escape' || name === 'q' || (name === 'y' && !mayBePasted && factor)) {
      procedure.stop();
      this.closed = true;
      if (name === 'y' && factor) this.#use?.apply(factor);
    }
    return name !== 'q' && name !== 'u';
  }

  hints(): KeyHint[] {
    return [
      ['Enter', 'the robot is square'],
      ...(this.#usableFactor() ? [['y', 'use the factor'] as const] : []),
      ['Esc', 'close'],
    ];
  }

  draw(surface: Surface, viewState: ViewState): void {
    const { theme } = surface;
    const { currentDeg, trueDeg, turnsDeg, result } = this.#procedure;
    const blank: Run = ['', theme.plain];
    const steps: Run[] =
      currentDeg === undefined
        ? [
            [`Known angle: ${trueDeg}° (type another if you like).`, theme.plain],
            ['Square the robot against an edge, and press Enter.', theme.strong],
          ]
        : [
            [`Turn it by ${trueDeg}°, either way, square it, and press Enter.`, theme.strong],
            [`Turned so far: ${angleText(currentDeg, viewState.unit)}`, theme.accent],
          ];
    const warning =
      this.#remark ??
      (this.#gyro.sample.calibrated === false || this.#gyro.sample.lacksConsoleBias
        ? 'The bias is not calibrated, which spoils this. Press Esc, then c.'
        : undefined);
    const turns: Run = [`Measured: ${turnsDeg.map((turn) => angleText(turn, viewState.unit)).join(', ')}`, theme.plain];
    textDialog(surface, 'Scale factor', WIDTH, [
      ...steps,
      ...(warning ? [[warning, theme.warning] as const] : []),
      ...(result ? [blank, turns, ...this.#resultRuns(result, theme)] : []),
    ]);
  }

  #usableFactor(): number | undefined {
    const factor = this.#procedure.result?.factor;
    return this.#use && factor && factor <= MAX_FACTOR && factor !== this.#procedure.oldFactor ? factor : undefined;
  }

  #resultRuns({ errorPercent, factor, otherModels }: ScaleResult, theme: Theme): Run[] {
    if (factor === this.#procedure.oldFactor) return [[`The scale is right: the factor stays ${factor}.`, theme.good]];
    const runs: Run[] = [
      [`The gyro reads ${Math.abs(errorPercent).toFixed(1)} % too ${errorPercent < 0 ? 'low' : 'high'}.`, theme.plain],
    ];
    if (otherModels.length > 0) {
      const names = otherModels.map(({ name }) => name).join(' or ');
      runs.push([
        `That fits another sensor: ${names}, not ${this.#gyro.options.sensor.model.name}. Select that model; failing that, use the factor.`,
        theme.warning,
      ]);
    }
    runs.push([`New factor: ${factor} (from ${this.#procedure.oldFactor})`, theme.strong]);
    runs.push([
      this.#use && this.#usableFactor()
        ? `Press y to ${this.#use.offer}, or turn again to average.`
        : 'It cannot be set from here; set it in the device.',
      theme.plain,
    ]);
    return runs;
  }
}
