import { type Check, findingsOf, questionsOf } from '../diagnosis/finding.js';
import type { Geometry } from '../diagnosis/measures/geometry.js';
import { type Verdict, verdictOf } from '../diagnosis/verdict.js';
import { fieldsIn } from '../evidence/line.js';
import { plotsOf } from '../evidence/plots.js';
import type { AllanPoint } from '../gyro/allan.js';
import { labelOf, shownNameOf } from '../protocol/catalog.js';
import type { RequestFigures } from '../protocol/commands/reply-times.js';
import type { RoleName } from '../protocol/role.js';
import type { Channel } from '../protocol/values.js';
import type { Span } from '../signals/spans.js';
import {
  bunchAdvice,
  lackWarning,
  leftOutLines,
  leftOutValues,
  lossWarnings,
  requestFigures,
  wheelSizeAdvice,
} from '../telemetry/advice.js';
import type { LinkCount } from '../telemetry/link-health.js';
import type { Monitor } from '../telemetry/monitor.js';
import type { Stream } from '../telemetry/stream.js';
import { coarseStepWarning, rateStepDps } from './coarse-steps.js';
import { type DriveReport, driveReportOf } from './drive-report.js';
import { noiseFiguresOf } from './noise-figures.js';

type LinkFigures = Readonly<Record<'bytes' | 'packets' | 'bad' | 'junkBytes' | 'lost' | 'restarts', number>>;

export interface ReportedFinding {
  readonly code: string;
  readonly message: string;
  readonly at: readonly number[];
  /** The fields that prove it. */
  readonly evidence: readonly string[];
  readonly span: Span;
  readonly throughout: boolean;
}

/** What `analyze --json` prints. docs/formats.md gives the units. Noise figures are null without a still stretch. */
export interface Report extends DriveReport {
  readonly source: string;
  readonly profile: string;
  /** Empty for a run that has no gyro, and nothing in its place. */
  readonly field: string;
  /** Set where a header spells that field otherwise. */
  readonly fieldAsWritten?: string;
  /** Of the rates: `deg/s`, unless the gyro gives counts or a unit that is not known. */
  readonly unit: string;
  readonly roles: Readonly<Partial<Record<RoleName, string>>>;
  readonly samples: number;
  readonly seconds: number;
  readonly rateHz: number;
  readonly still: { readonly startS: number; readonly endS: number; readonly samples: number } | null;
  readonly bias: number | null;
  readonly noise: number | null;
  readonly allan: readonly AllanPoint[];
  readonly angleRandomWalk: number | null;
  readonly biasInstability: number | null;
  readonly deadband: { readonly dps: number; readonly counts: number | null } | null;
  /** With no gyro, the wheels' or the odometry's; and null if their sizes are not known. */
  readonly angle: number | null;
  readonly angleBy: 'gyro' | 'wheels' | 'odometry' | null;
  readonly wheelAngle: number | null;
  readonly geometry: Geometry;
  readonly gaps: { readonly count: number; readonly seconds: number };
  readonly link: LinkFigures;
  /** Only where the streams have names. */
  readonly streams?: readonly {
    readonly name: string;
    readonly source: string;
    readonly profile: string;
    readonly link: LinkFigures;
  }[];
  /** Only where another program's requests were seen. */
  readonly requests?: readonly RequestFigures[];
  readonly findings: readonly ReportedFinding[];
  /** What looks wrong, but may be only a wrong guess or no fault. Their checks count as skipped. */
  readonly questions: readonly { readonly code: string; readonly message: string }[];
  /** Only where there are no findings: how far that goes. */
  readonly verdict?: string;
  readonly checks: readonly Pick<Check, 'code' | 'status' | 'reason'>[];
  readonly assumed: readonly string[];
  readonly warnings: readonly string[];
}

/** Wide enough to hold 99.7 % of the noise. */
const DEADBAND_SIGMAS = 3;

function linkFigures(countOf: (count: LinkCount) => number): LinkFigures {
  return {
    bytes: countOf('byteCount'),
    packets: countOf('packetCount'),
    bad: countOf('badCount'),
    junkBytes: countOf('junkByteCount'),
    lost: countOf('lostCount'),
    restarts: countOf('restartCount'),
  };
}

function streamFigures({ name, label, profile, health }: Stream): NonNullable<Report['streams']>[number] {
  return {
    name,
    source: label,
    profile: profile?.name ?? '',
    link: linkFigures((count) => health[count]),
  };
}

const toMicroseconds = (timeS: number): number => Number(timeS.toFixed(6));

const verdictText = ({ isClear, text }: Verdict): string =>
  `${isClear ? 'No findings.' : 'The checks that could run found nothing.'} ${text}`;

/** `field` is the one that the gyro was read from. */
export function createReport(monitor: Monitor, field: Channel | undefined, leftOut: readonly string[]): Report {
  const { gyro, roles, main, streams, standIn } = monitor;
  const { robot } = monitor;
  const bound = Object.entries(roles.bindings).flatMap(([name, binding]) =>
    binding?.hasCome ? [[name, labelOf(binding.channel)]] : [],
  );
  const biasDps = gyro.sample.bias * gyro.dpsPerUnit;
  const hasFigures = field && !standIn && !monitor.diagnosis.isMisread;
  const figures = !hasFigures ? undefined : noiseFiguresOf(robot, gyro.rateHz, rateStepDps(monitor));
  const coarseSteps = figures && coarseStepWarning(monitor, figures);
  const { checks } = monitor;
  const findings = findingsOf(checks).map(({ code, message, atS, proof }) => ({
    code,
    message,
    at: [...new Set(atS.map(toMicroseconds))].sort((one, other) => one - other),
    evidence: fieldsIn(plotsOf(proof.shows, monitor, monitor.diagnosis.drive)),
    span: { startS: toMicroseconds(proof.span.startS), endS: toMicroseconds(proof.span.endS) },
    throughout: proof.isThroughout,
  }));
  const unscaledUnit = standIn ? undefined : gyro.unscaledUnit;
  const { wheelAngleDeg, diagnosis } = monitor;
  const shown = {
    ...{ angleDeg: gyro.angleDeg, wheelAngleDeg },
    biasDps: figures && figures.meanDps - biasDps,
    noiseDps: gyro.hasReading ? figures?.noiseDps : undefined,
  };
  const deadbandDps = DEADBAND_SIGMAS * (figures?.noiseDps ?? 0);
  return {
    source: main.label,
    profile: main.profile?.name ?? '',
    field: field ? labelOf(field) : '',
    fieldAsWritten: field?.written && shownNameOf(field),
    unit: unscaledUnit ?? 'deg/s',
    roles: Object.fromEntries(bound),
    samples: gyro.sampleCount,
    seconds: field ? gyro.integrator.activeS : monitor.clock.nowS,
    rateHz: Number.isFinite(gyro.rateHz) ? gyro.rateHz : 0,
    still: figures
      ? {
          startS: robot.clock.rowSAt(figures.still.startS),
          endS: robot.clock.rowSAt(figures.still.endS),
          samples: figures.still.count,
        }
      : null,
    bias: figures ? figures.meanDps - biasDps : null,
    noise: figures?.noiseDps ?? null,
    allan: figures?.allan ?? [],
    angleRandomWalk: coarseSteps ? null : (figures?.randomWalkDegPerRootHour ?? null),
    biasInstability: figures?.instabilityDegPerHour ?? null,
    deadband: figures
      ? { dps: deadbandDps, counts: gyro.isAnalog ? Math.ceil(deadbandDps / Math.abs(gyro.dpsPerUnit)) : null }
      : null,
    angle: !field || (standIn && gyro.unscaledUnit) ? null : gyro.angleDeg,
    angleBy: field ? (standIn ?? 'gyro') : null,
    // The gyro fills in for the moments at which the wheels did not tell.
    wheelAngle: diagnosis.isMisread ? null : (wheelAngleDeg ?? null),
    geometry: diagnosis.geometry,
    ...driveReportOf(diagnosis.drive),
    gaps: { count: gyro.integrator.gapCount, seconds: gyro.integrator.gapS },
    link: linkFigures((count) => monitor.total(count)),
    streams: main.name ? streams.map(streamFigures) : undefined,
    requests: streams.some(({ isShared }) => isShared) ? requestFigures(monitor) : undefined,
    findings,
    questions: questionsOf(checks),
    verdict: findings.length > 0 ? undefined : verdictText(verdictOf(diagnosis, robot, shown)),
    checks: checks.map(({ code, status, reason }) => ({ code, status, reason })),
    assumed: monitor.assumed,
    warnings: [
      ...[monitor.startedOver, coarseSteps, robot.wheels && wheelSizeAdvice(monitor), lackWarning(monitor)].flatMap(
        (each) => each || [],
      ),
      ...leftOut,
      ...leftOutValues(monitor),
      ...bunchAdvice(monitor),
      ...lossWarnings(monitor),
      ...leftOutLines(monitor),
    ],
  };
}
