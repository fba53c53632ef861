/** What the checks of the drive share. */

import type { Block } from '../../drive/blocks.js';
import type { Drive, Motor, Studied } from '../../drive/study.js';
import type { Span } from '../../signals/spans.js';
import { spanOf, stretchesOf } from '../../signals/spans.js';
import { figure } from '../../wording.js';
import type { Examination } from '../examination.js';
import { lacking, type When } from '../finding.js';

/** A fault of the drive that has not shown for this long may have been cured. */
const RECENT_S = 60;

export const LACKS_SETPOINTS = lacking('Needs setpoints, beside the speeds.');
export const NEEDS_DRIVING = 'Drive the robot.';

export const percent = (share: number): string => `${figure(100 * share, 2)} %`;

export const bodyPartsOf = ({ speed, turn }: Drive): Studied[] => [speed, turn].flatMap((part) => part ?? []);

/** The blocks that pass a test and follow on from each other, where no other fault has spoilt them. */
export function stretchesWhere(exam: Examination, { blocks }: Studied, test: (block: Block) => boolean): Block[][] {
  return stretchesOf(exam.sound(blocks.filter(test), 'drive'));
}

/** The worst first. */
export function momentsOf(exam: Examination, spans: readonly Span[]): Pick<When, 'atS' | 'current'> {
  const lastS = spans.reduce((latest, { endS }) => Math.max(latest, endS), 0);
  return { atS: spans.map(({ startS }) => exam.rowS(startS)), current: exam.robot.clock.timeS - lastS < RECENT_S };
}

export const spansOf = (stretches: readonly Block[][]): Span[] => stretches.map(spanOf);

/** The gains that its model suggests, or else what to try. */
export function retuning({ tuning }: Motor, otherwise: string): string {
  return tuning
    ? `Try kP ${figure(tuning.kP.value)} and kI ${figure(tuning.kI.value)}, with the error summed over seconds.`
    : otherwise;
}
