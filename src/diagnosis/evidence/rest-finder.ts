import { mayBeRest } from '../../gyro/rest/rules.js';
import type { Window } from '../../gyro/windows.js';
import { RunSample } from './bounded-lists.js';

/** Gathers the windows in which the robot may have stood, from rests of a second or more. */
export class RestFinder {
  private readonly sample = new RunSample<Window>(120, 600);
  private before: Window | undefined;
  private window: Window | undefined;

  /** Oldest first. */
  get windows(): Window[] {
    const newest = this.window;
    return newest && mayBeRest(newest, this.before, undefined) ? [...this.sample.items, newest] : this.sample.items;
  }

  /** A window is kept once the next has come. */
  add(after: Window): void {
    const window = this.window;
    if (window && mayBeRest(window, this.before, after)) this.sample.add(window);
    this.before = window;
    this.window = after;
  }
}
