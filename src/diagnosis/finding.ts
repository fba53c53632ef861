import type { Span } from '../signals/spans.js';
import { THROUGHOUT } from '../signals/spans.js';
import { greatestOf } from '../statistics.js';
import { type Described, type Proof, proofOf, type Shown } from './proof.js';
import type { Doubt, Guessed } from './robot.js';

export interface Finding {
  readonly code: string;
  /** The evidence in numbers, then what to do. */
  readonly message: string;
  /** False once the cause has gone. A report on the whole run still lists it. */
  readonly current: boolean;
  /** Its moments, on the rows' clock, the worst first. */
  readonly atS: readonly number[];
  readonly reason: string;
  readonly cure: string;
  readonly proof: Proof;
}

/** What a check came to. `reason` is the evidence or, for a skipped check, what it needs. */
export type Outcome =
  | {
      readonly status: 'passed' | 'skipped';
      readonly reason: string;
      readonly isQuestion?: boolean;
      readonly isLacking?: boolean;
      /** For a question: the signals' times that it leaves in doubt. */
      readonly spans?: readonly Span[];
    }
  | ({ readonly status: 'raised'; readonly reason: string; readonly cure: string } & When);

export interface When extends Pick<Finding, 'current' | 'atS'> {
  /** The signals' times that the fault spoils. */
  readonly spans: readonly Span[];
  /** On the rows' clock: when it showed, where that is not just those times; and what to plot for its first moment. */
  readonly seen?: readonly Span[];
  readonly window?: Span;
  /** What to draw, where its check's usual plots would not show it. */
  readonly shows?: readonly Shown[];
  /** There would be no fault if one of these were guessed otherwise. */
  readonly unless?: readonly Doubt[];
  /** The roles that show it, where those are fewer than its check uses. */
  readonly restsOn?: readonly Guessed['about'][];
}

export type Check = { readonly code: string } & (
  | Exclude<Outcome, { status: 'raised' }>
  | (Extract<Outcome, { status: 'raised' }> & { readonly proof: Proof })
);

/** `run` is on the rows' clock. */
export function checkOf(outcome: Outcome, check: Described, run: Span, rowSAt?: (timeS: number) => number): Check {
  const { code } = check;
  return outcome.status === 'raised'
    ? { ...outcome, code, proof: proofOf(outcome, check, run, rowSAt) }
    : { ...outcome, code };
}

export const MAX_MOMENTS = 20;

export const NEEDS_ENCODERS = 'Needs encoders.';
export const NEEDS_SCALE = 'Needs the scale: give --rate-scale.';
export const NEEDS_TURN = 'Drive a turn each way.';
export const FULL_TURN_TEST = 'Turn the robot once round on a firm floor';
export const NEEDS_REST = 'Let the robot stand for 5 s.';

export const passed = (reason: string): Outcome => ({ status: 'passed', reason });
export const skipped = (need: string): Outcome => ({ status: 'skipped', reason: need });

/** The robot does not log a field that the check is about, so no drive would help. */
export const lacking = (need: string): Outcome => ({ status: 'skipped', reason: need, isLacking: true });

/** Something looks wrong, and has a likely cause that is no fault. */
export const question = (reason: string, spans: readonly Span[] = [THROUGHOUT]): Outcome => ({
  status: 'skipped',
  reason,
  isQuestion: true,
  spans,
});

export function raised(
  evidence: string,
  cure: string,
  { current = true, atS = [], spans = [THROUGHOUT], ...basis }: Partial<When> = {},
): Outcome {
  return { status: 'raised', reason: evidence, cure, current, atS: atS.slice(0, MAX_MOMENTS), spans, ...basis };
}

/**
 * Of one check's opinions, the first fault that spoils some time, else the first fault, else the first. A fault that
 * spoils nothing explains no other, so it is told as well.
 */
export function gravestOf(opinions: readonly (Outcome | undefined)[]): Outcome | undefined {
  const faults = opinions.filter((each) => each?.status === 'raised');
  const [grave, slight] = [
    faults.find(({ spans }) => spans.length > 0),
    faults.find(({ spans }) => spans.length === 0),
  ];
  if (!grave || !slight) return grave ?? slight ?? opinions.find(Boolean);
  return { ...grave, reason: `${grave.reason} Also: ${slight.reason}`, cure: `${grave.cure} Also: ${slight.cure}` };
}

/** The same outcome, as something that happened but is over. */
export function settled(outcome: Outcome): Outcome {
  return outcome.status === 'raised' ? { ...outcome, current: false } : outcome;
}

export function findingsOf(checks: readonly Check[]): Finding[] {
  return checks.flatMap((check) => {
    if (check.status !== 'raised') return [];
    const { code, reason, cure, current, atS, proof } = check;
    return { code, message: `${reason} ${cure}`, reason, cure, current, atS, proof };
  });
}

export function questionsOf(checks: readonly Check[]): Pick<Finding, 'code' | 'message'>[] {
  return checks.flatMap((check) =>
    check.status === 'skipped' && check.isQuestion ? { code: check.code, message: check.reason } : [],
  );
}

/** Who reads the advice: someone at a live console, at a command on a live source, or with a file. */
export type Audience = 'console' | 'command' | 'file';

/** Of several lists of the same checks, each check as it stands where it is worst. */
export function worstOfEach(lists: readonly (readonly Check[])[]): Check[] {
  const gravityOf = (check: Check): number =>
    check.status === 'raised' ? 2 + Number(check.current) : Number(check.status === 'passed');
  return (lists[0] ?? []).map(
    (_, at) =>
      greatestOf(
        lists.map((list) => list[at]!),
        gravityOf,
      )!,
  );
}
