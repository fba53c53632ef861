import type { PooledRate, Window } from '../../fits/window.js';
import { pool } from '../../fits/window.js';
import { lengthOf, type Span } from '../../signals/spans.js';
import { greatestOf, meanOf } from '../../statistics.js';

const STAGE_COUNT = 8;
const MIN_STAGE_WINDOWS = 2;
const SIGMAS = 5;

export interface Stage extends PooledRate {
  readonly timeS: number;
  readonly endS: number;
  readonly temperature: number;
}

/** The rests, pooled by the part of the run that they fall in. */
function stagesOf(windows: readonly Window[]): Stage[] {
  const stageS = ((windows.at(-1)?.endS ?? 0) - (windows[0]?.startS ?? 0)) / STAGE_COUNT;
  const groups: Window[][] = [];
  for (const window of windows) {
    if (!(window.startS - (groups.at(-1)?.[0]?.startS ?? Number.NaN) < stageS)) groups.push([]);
    groups.at(-1)!.push(window);
  }
  return groups
    .filter((group) => group.length >= MIN_STAGE_WINDOWS)
    .map((group) => ({
      ...pool(group),
      timeS: meanOf(group.map(({ startS, endS }) => (startS + endS) / 2)),
      endS: group.at(-1)!.endS,
      temperature: meanOf(group.map(({ temperature }) => temperature)),
    }));
}

/** How the rate at rest has moved over the run. */
export interface BiasCourse {
  readonly windows: readonly Window[];
  readonly stages: readonly Stage[];
  /** The first stage, and the one that is furthest from it. */
  readonly first: Stage;
  readonly far: Stage;
  readonly changeDps: number;
  /** The change is beyond what noise explains. */
  readonly isSure: boolean;
}

export function biasCourseOf(windows: readonly Window[]): BiasCourse | undefined {
  const stages = stagesOf(windows);
  const [first] = stages;
  if (!first) return undefined;
  const far = greatestOf(stages, ({ dps }) => Math.abs(dps - first.dps))!;
  const changeDps = far.dps - first.dps;
  const isSure = Math.abs(changeDps) > SIGMAS * Math.hypot(first.errorDps, far.errorDps);
  return { windows, stages, first, far, changeDps, isSure };
}

/** How far the bias may have moved within a span, if it goes on beyond the rests as it did between them. */
export function biasChangeDps(course: BiasCourse | undefined, span: Span): number {
  if (!course?.isSure) return 0;
  const { stages, first, changeDps } = course;
  return Math.abs(changeDps) * Math.max(1, lengthOf(span) / (stages.at(-1)!.timeS - first.timeS));
}
