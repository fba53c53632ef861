import { noiseOf } from '../gyro/rest/rests.js';
import { measureDrift } from './checks/drift-measure.js';
import { Evidence } from './evidence/evidence.js';
import { Examination, Fits, type GyroSetup } from './examination.js';
import type { Check } from './finding.js';
import { follows } from './fits/following.js';
import { GYRO_CHECKS, ROOT_CHECKS } from './kinds.js';

export interface GyroDiagnosis {
  /** Worst first. */
  readonly checks: readonly Check[];
  /** The readings are not the sensor's, so no figure of theirs means anything. */
  readonly isMisread: boolean;
  /** Over the latest rests. The drift lapses with the bias that it was measured under. */
  readonly noiseDps: number | undefined;
  readonly driftDegPerMin: number | undefined;
  readonly driftErrorDegPerMin: number | undefined;
  /** How far the gyro turns for each degree of a witness, if one has shown that. */
  readonly scale: { readonly factor: number; readonly error: number; readonly against: string } | undefined;
}

const WITNESSED_CODES = ['stuck', 'wrong-axis', 'reversed', 'scale', 'encoder', 'frozen', 'lag'];
const NOISE_WINDOWS = 60;
/** A diagnosis is kept for this long, on the samples' clock, unless something that the user did outdates it. */
const CACHED_S = 1;

/** A value that is worked out again only when its key changes. */
class Cached<Value> {
  private entry: { key: string; value: Value } | undefined;

  get(keyParts: readonly unknown[], make: () => Value): Value {
    const key = JSON.stringify(keyParts);
    if (this.entry?.key !== key) this.entry = { key, value: make() };
    return this.entry.value;
  }
}

/** Gathers evidence from gyro samples, and judges it when asked. */
export class GyroDoctor {
  readonly evidence = new Evidence();
  private readonly fits = new Cached<Fits>();
  private readonly diagnosis = new Cached<GyroDiagnosis>();
  private caughtUpCount = 0;

  diagnose(setup: GyroSetup): GyroDiagnosis {
    const { evidence } = this;
    const { last, range, slices } = evidence;
    const fitsKey = [evidence.turnsSinceCount, slices.shownCount, last.biasDps, last.hasWheels, last.degPerCount];
    const timeKey = evidence.sampleCount < 100 ? evidence.sampleCount : Math.floor(last.timeS / CACHED_S);
    const news = [timeKey, this.caughtUpCount, evidence.resetS, last.calibrated, range.episodeCount];
    return this.diagnosis.get([fitsKey, news, setup], () => {
      const fit = (): Fits => new Fits(evidence, setup);
      const fits = slices.shownCount === 0 ? fit() : this.fits.get([fitsKey, setup.witness], fit);
      return judge(new Examination(evidence, fits, setup, ROOT_CHECKS));
    });
  }

  /** The stream has ended or paused, so the next diagnosis is to rest on all of it. */
  catchUp(): void {
    this.evidence.slices.showAll();
    this.caughtUpCount = this.evidence.sampleCount;
  }
}

function scaleOf({ fits: { wheels, own }, areWheelsKnown, setup }: Examination): GyroDiagnosis['scale'] {
  const byWheels = areWheelsKnown && wheels && follows(wheels.turns) ? wheels.turns : undefined;
  const turns = byWheels ?? (own && follows(own.axialTurns) ? own.axialTurns : undefined);
  return (
    turns && {
      factor: Math.abs(turns.factor),
      error: turns.factorError,
      against: byWheels ? setup.witness : 'its own angle',
    }
  );
}

/** Two healthy logs that are out of step look like any fault that is found by holding one against the other. */
function withMergeDoubt(check: Check, { setup, evidence }: Examination): Check {
  const isInDoubt =
    check.status === 'raised' && setup.areMerged && evidence.hasHadWheels && WITNESSED_CODES.includes(check.code);
  return isInDoubt ? { ...check, cure: `${check.cure} Or the logs were not started or stamped by one clock.` } : check;
}

function judge(exam: Examination): GyroDiagnosis {
  const isMisread = ROOT_CHECKS.some((check) => exam.isCurrent(check));
  const isScaled = exam.setup.unscaledUnit === undefined && exam.setup.hasGyro && !isMisread;
  const rests = isScaled ? exam.rests.since(-Infinity).slice(-NOISE_WINDOWS) : [];
  const drift = isScaled ? measureDrift(exam) : undefined;
  return {
    checks: GYRO_CHECKS.map((check) => withMergeDoubt({ code: check.code, ...exam.outcomeOf(check) }, exam)),
    isMisread,
    noiseDps: rests.length > 0 ? noiseOf(rests) : undefined,
    driftDegPerMin: drift && 60 * drift.latest.dps,
    driftErrorDegPerMin: drift && 60 * drift.latest.errorDps,
    scale: isScaled ? scaleOf(exam) : undefined,
  };
}
