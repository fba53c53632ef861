import { TURNING_DPS } from '../../fits/following.js';
import { STEADY_TURN_DPS, VIBRATION_DPS } from '../../fits/rests.js';
import type { Window } from '../../fits/window.js';
import { noiseOf, pool } from '../../fits/window.js';
import { lengthOf, secondsOf } from '../../signals/spans.js';
import { greatestOf } from '../../statistics.js';
import { figure } from '../../wording.js';
import type { Examination, RobotCheck } from '../examination.js';
import { NEEDS_REST, passed, raised, skipped } from '../finding.js';
import type { Shake } from '../measures/shakes.js';
import { evenStretchesOf, isShaking, shakesOf } from '../measures/shakes.js';
import { isInRadians } from '../robot.js';

/** Without wheels, only so pure a tone tells a machine on a standing robot from driving. */
const PURE_SHARE = 0.9;
const BEYOND_CHANCE_SHARE = 0.98;
/** A peak is named if it holds this much of the shaking. */
const NAMED_SHARE = 0.3;
/** Shaking counts if it fills this share of the time at rest, or goes on for this long. */
const MIN_SHARE_OF_REST = 0.3;
const LONG_S = 5;
/** A quirk of this size makes a quiet gyro's noise look like shaking. */
const MIN_QUIRK_FACTOR = 10;
const MIN_QUIET_S = 1.4;

/** The shakes during which the robot stood. */
function standingShakes(exam: Examination, quiet: readonly Window[]): Shake[] {
  const shaking = exam.standing.filter((window) => isShaking(window, exam.gainOf()));
  // Noise that never lets up is the sensor's own, or a machine's.
  const isCeaseless = secondsOf(evenStretchesOf(shaking).flat()) > 0.8 * exam.last.timeS && !exam.last.isRateOfAngle;
  const restDps = pool(quiet, ({ meanDps, biasDps }) => meanDps - biasDps).dps;
  const isLevel = ({ meanDps, biasDps, deviationDps }: Window): boolean =>
    quiet.length > 0
      ? Math.abs(meanDps - biasDps - restDps) < Math.max(exam.gainOf() * STEADY_TURN_DPS, deviationDps / 4)
      : Math.abs(meanDps - biasDps) < exam.gainOf() * TURNING_DPS;
  return shakesOf(shaking.filter(isLevel), exam.record.sensedDps).filter(
    ({ hasWheels, peak, isWhite }) => hasWheels || (peak?.share ?? 0) >= PURE_SHARE || (isWhite && isCeaseless),
  );
}

function frequencyText(shakes: readonly Shake[]): string {
  const toned = shakes.filter(({ peak }) => peak && peak.share >= NAMED_SHARE);
  if (secondsOf(toned) < secondsOf(shakes) / 2) return 'at no one frequency';
  const { peak, limitHz } = greatestOf(toned, lengthOf)!;
  return `at ${peak!.hz.toFixed(1)} Hz (or an alias: these samples show up to ${figure(limitHz, 2)} Hz)`;
}

/** The rate shakes while the robot stands. */
export const vibration: RobotCheck = {
  code: 'vibration',
  about: 'vibration',
  shows: ['rate'],
  shownS: 6,
  needs: ['gyro', 'scale'],
  judge(exam) {
    const quiet = exam.rests.windows.filter(({ deviationDps }) => deviationDps <= exam.gainOf() * VIBRATION_DPS);
    const shakes = standingShakes(exam, quiet);
    const [shakenS, quietS, longest] = [secondsOf(shakes), secondsOf(quiet), greatestOf(shakes, lengthOf)];
    const hasWitness =
      exam.robot.wheels || quietS > 0 || shakes.some(({ peak }) => (peak?.share ?? 0) >= BEYOND_CHANCE_SHARE);
    if (longest && (lengthOf(longest) >= LONG_S || (hasWitness && shakenS >= MIN_SHARE_OF_REST * (shakenS + quietS)))) {
      const { rmsDps } = longest;
      const quirk = exam.gyro.openQuirks.find(
        ({ factor, isUnlikely }) =>
          !isUnlikely && Math.abs(factor) > MIN_QUIRK_FACTOR && rmsDps < Math.abs(factor) * VIBRATION_DPS,
      );
      if (quirk) return skipped(`Turn the robot, to show the rate's unit. ${quirk.note}`);
      return raised(
        `At rest the rate shakes by ${rmsDps.toFixed(1)}°/s rms, ${frequencyText(shakes)}. A quiet gyro stays under ${VIBRATION_DPS}.`,
        'Switch off the compressor and fans while calibrating, and mount the gyro on foam.',
        {
          current: secondsOf(quiet.filter(({ startS }) => startS >= shakes.at(-1)!.endS)) < 3,
          spans: shakes,
          unless: isInRadians(exam.gyro) ? ['gyro unit'] : [],
          atS: [exam.rowS((longest.startS + longest.endS) / 2)],
        },
      );
    }
    return quietS < MIN_QUIET_S ? skipped(NEEDS_REST) : passed(`The noise at rest is ${figure(noiseOf(quiet), 2)}°/s.`);
  },
};
