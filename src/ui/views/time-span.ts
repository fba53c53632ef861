import { SERIES_SPAN_S } from '../../telemetry/past/series.js';
import type { KeyHint, ViewState } from '../view-state.js';

const SPANS_S = [2, 5, 10, 20, 60, SERIES_SPAN_S];

/** The stretch of time that a view's plots show. */
export class TimeSpan {
  spanS = 20;
  #heldS: number | undefined;

  endS(viewState: ViewState): number {
    return this.#heldS ?? viewState.nowS;
  }

  get label(): string {
    return `${this.#heldS === undefined ? 'last' : 'PAUSED,'} ${this.spanS} s`;
  }

  key(name: string, viewState: ViewState): boolean {
    if (name === ' ') this.#heldS = this.#heldS === undefined ? viewState.nowS : undefined;
    else if (name === '+' || name === '=') this.spanS = SPANS_S[SPANS_S.indexOf(this.spanS) - 1] ?? this.spanS;
    else if (name === '-') this.spanS = SPANS_S[SPANS_S.indexOf(this.spanS) + 1] ?? this.spanS;
    else return false;
    return true;
  }

  readonly hint: KeyHint = ['+-', 'zoom'];
}
