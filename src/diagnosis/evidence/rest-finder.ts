import { isSteady, meanSlackDps, type Window } from '../../gyro/windows.js';
import { RunSample } from './thinned.js';

/** A window next to motion may hold its tail. It counts if its mean is this close to that of its still neighbour. */
const EDGE_SIGMAS = 4;
const EDGE_SLACK_DPS = 0.02;

function mayBeRest(window: Window | undefined): window is Window {
  return window !== undefined && isSteady(window) && !window.frozen;
}

function isAlike(window: Window, other: Window | undefined): other is Window {
  if (!mayBeRest(other)) return false;
  const quieterDps = Math.min(window.deviationDps, other.deviationDps);
  const isAsNoisy = Math.max(window.deviationDps, other.deviationDps) <= 3 * quieterDps + 0.3;
  return isAsNoisy && Math.abs(window.meanDps - other.meanDps) <= meanSlackDps(quieterDps, window.count);
}

/** Gathers the windows in which the robot may have stood, from rests of a second or more. */
export class RestFinder {
  readonly #sample = new RunSample<Window>(120, 600);
  #before: Window | undefined;
  #window: Window | undefined;

  /** Oldest first. Which of them are rest can only be told against the whole run. */
  get windows(): Window[] {
    const newest = this.#window;
    const isNewestRest = mayBeRest(newest) && this.#belongs(newest, this.#before, undefined);
    return isNewestRest ? [...this.#sample.items, newest] : this.#sample.items;
  }

  /** A window is kept once the next has come. */
  add(after: Window): void {
    const before = this.#before;
    const window = this.#window;
    this.#before = window;
    this.#window = after;
    if (!mayBeRest(window) || !this.#belongs(window, before, after)) return;
    this.#sample.add(window);
  }

  #belongs(window: Window, before: Window | undefined, after: Window | undefined): boolean {
    const [first, second] = [before, after].filter((other) => isAlike(window, other));
    if (!first || second) return second !== undefined;
    const errorDps = Math.min(window.deviationDps, first.deviationDps) * Math.sqrt(2 / window.count);
    return Math.abs(window.meanDps - first.meanDps) <= EDGE_SIGMAS * errorDps + EDGE_SLACK_DPS;
  }
}
