/** What one wheel's values show by themselves, or beside the other wheels of a robot that has four. */

import type { Glitch } from '../../events/glitches.js';
import { SLICE_S, type Slice } from '../../signals/signal.js';
import { secondsOf, stretchesOf } from '../../signals/spans.js';
import { greatestOf, largestFirst, medianOf, productOf, sumOf } from '../../statistics.js';
import { isWithinFactor } from '../../units.js';
import { figure, listOf, seconds, times } from '../../wording.js';
import type { Examination } from '../examination.js';
import { type Outcome, raised } from '../finding.js';
import { SIDES, type Wheels } from '../robot.js';
import { DEAD_CURE } from './encoder-alone.js';

/** One may be a line that was garbled on its way here. */
const MIN_GLITCHES = 2;
const MIN_ODD_S = 1.5;
/** A wheel that is slower than this share of the fastest may be only starting, or the inner one of a curve. */
const MIN_DRIVEN_SHARE = 0.25;
const ALIKE_FACTOR = 1.15;
const UNLIKE_FACTOR = 1.4;

const TELLINGS: Readonly<Record<Glitch['kind'], readonly [(size: string) => string, cure: string]>> = {
  wrap: [
    () => 'wrapped from one end of 16 bits to the other',
    'Keep the speed in 32 bits, or work it out from the counts. A speed loop that reads it will run away.',
  ],
  spike: [
    (size) => `leapt by up to ${size} and came back`,
    'Copy a count with interrupts off, and look for one that overflows. If only the log has them, lines were garbled on their way.',
  ],
  leap: [
    (size) => `leapt by up to ${size} and stayed there`,
    'Look for noise on its wires, or code that sets that count.',
  ],
  zero: [
    () => 'dropped to 0 and came back',
    'Look for a read that fails and gives 0, and keep the last count instead.',
  ],
};

/** ROS's joint_state_publisher often sends zeros beside a robot's driver. */
export function isOfSecondPublisher({ topic, glitches }: Wheels['glitches'][number]): boolean {
  return topic !== undefined && topic.encoding !== 'wpilog' && glitches.counts.zero >= MIN_GLITCHES;
}

/** They are left out, so the rest of the counts can still be used; a speed that wraps cannot. */
export function byGlitches({ glitches: fields, hasSpeeds }: Wheels): Outcome | undefined {
  // A reset, a restart or a gap makes both sides leap.
  const sharedLeaps = (fields.map(({ glitches }) => glitches.counts.leap).sort((a, b) => b - a)[1] ?? 0) + 1;
  for (const kind of ['wrap', 'spike', 'zero', 'leap'] as const) {
    const least = MIN_GLITCHES + (kind === 'leap' ? sharedLeaps : 0);
    const faulty = fields.filter((each) => each.glitches.counts[kind] >= least && !isOfSecondPublisher(each));
    const ofKind = faulty.flatMap(({ glitches }) => glitches.largest[kind]);
    const all = largestFirst(ofKind, ({ size }) => size);
    if (!all[0]) continue;
    const [did, cure] = TELLINGS[kind];
    const count = sumOf(faulty, ({ glitches }) => glitches.counts[kind]);
    const counts = kind === 'wrap' && !hasSpeeds ? ' The counts themselves are fine.' : '';
    return raised(
      `${listOf(faulty.map(({ name }) => name))} ${did(figure(Math.abs(all[0].size)))} ${times(count)}, as at ${all[0].rowS.toFixed(1)} s.${counts}`,
      cure,
      {
        atS: all.map(({ rowS }) => rowS),
        spans: kind === 'wrap' && hasSpeeds ? undefined : [],
        restsOn: ['encoders'],
      },
    );
  }
  return undefined;
}

const longestRunS = (slices: readonly Slice[]): number => Math.max(0, ...stretchesOf(slices).map(secondsOf));

/** A wheel's count stands, while its own speed says that it drives. */
export function againstItsSpeed(exam: Examination, wheels: Wheels): Outcome | undefined {
  for (const side of wheels.speeds ? SIDES : []) {
    const [count, speed] = [wheels[side], wheels.speeds![side]];
    const sizeOf = (slice: Slice): number => Math.abs(speed.rate(slice));
    const usual = medianOf(exam.slices.filter((slice) => count.rate(slice)).map(sizeOf));
    const odd = exam.allSlices.filter((slice) => count.rate(slice) === 0 && sizeOf(slice) > MIN_DRIVEN_SHARE * usual);
    if (longestRunS(odd) < MIN_ODD_S || !(usual > 0)) continue;
    return raised(
      `From ${exam.at(odd[0]!.startS)}, ${count.facts.name} stood for ${seconds(secondsOf(odd))}, while ${speed.facts.name} said that the wheel turned.`,
      'If the wheel stood, its speed is an old one: set it to 0 when no pulse comes. If it turned, its count is not read.',
      { atS: [exam.rowS(odd[0]!.startS)], spans: odd, restsOn: ['encoders'] },
    );
  }
  return undefined;
}

/** Of four wheels, one stands while the other three turn. Even wheels that drive sideways stand in pairs. */
export function oneOfFour(exam: Examination, { each }: Wheels): Outcome | undefined {
  if (each.length < 4) return undefined;
  const speedsIn = (slice: Slice): number[] => each.map(({ signal }) => Math.abs(signal.rate(slice)));
  const stands = each.map((_, wheel) =>
    exam.allSlices.filter((slice) => {
      const others = speedsIn(slice);
      const [own] = others.splice(wheel, 1);
      return own === 0 && Math.min(...others) > MIN_DRIVEN_SHARE * Math.max(...others);
    }),
  );
  const silent = greatestOf(stands, secondsOf)!;
  if (longestRunS(silent) < MIN_ODD_S) return undefined;
  const { signal, side } = each[stands.indexOf(silent)]!;
  const { startS } = silent[0]!;
  return raised(
    `From ${exam.at(startS)}, ${signal.facts.name} on the ${side} did not count for ${seconds(secondsOf(silent))}, while the other wheels did.`,
    `${DEAD_CURE} If it counts when you turn it by hand, its motor has failed or is blocked.`,
    { atS: [exam.rowS(startS)], spans: [{ startS, endS: Infinity }], restsOn: ['encoders'] },
  );
}

/** The two wheels of a side go alike. Those that drive sideways do not, but then neither do the other side's. */
export function againstItsPartner({ slices }: Examination, { each }: Wheels): Outcome | undefined {
  if (each.length !== 4) return undefined;
  const speeds = each.map(({ signal }) => slices.map((slice) => signal.rate(slice) || 0));
  const ratioOf = (one: number, other: number): number =>
    productOf(speeds[one]!, speeds[other]!) / productOf(speeds[other]!, speeds[other]!);
  const ratios = [ratioOf(0, 1), ratioOf(2, 3)];
  const at = ratios.findIndex((ratio) => !isWithinFactor(ratio, 1, UNLIKE_FACTOR));
  const drivenS = SLICE_S * Math.min(...speeds.map((wheel) => wheel.filter(Boolean).length));
  if (at < 0 || drivenS < 2 * MIN_ODD_S || !isWithinFactor(ratios[1 - at]!, 1, ALIKE_FACTOR)) return undefined;
  // Robots mostly drive, so the sound one goes with the other side.
  const odd = greatestOf([2 * at, 2 * at + 1], (wheel) => -productOf(speeds[wheel]!, speeds[2 - 2 * at]!))!;
  const [name, partner] = [odd, odd ^ 1].map((wheel) => each[wheel]!.signal.facts.name);
  const ratio = ratioOf(odd, odd ^ 1);
  return raised(
    `${name} counts ${ratio < 0 ? 'against' : `${figure(ratio, 2)} times as much as`} ${partner} on the same side, while the other side's two agree.`,
    `Push the robot forward, and see which of the two differs from the rest. ${ratio < 0 ? 'Negate that one.' : 'Check that it is read on the same edges, and that its wheel does not slip.'}`,
    { restsOn: ['encoders'] },
  );
}

/** A loop that reads its speed with the wrong sign gives full power, and never lets up. */
export function runaway(exam: Examination): Outcome | undefined {
  for (const { sense, blocks, name, fields, topSpeed } of exam.drive.motors) {
    const told = blocks.filter(({ setpoint }) => setpoint);
    const wild = told.filter(({ limitShare, speed }) => limitShare > 0.9 && Math.abs(speed) > topSpeed / 2);
    if (sense > 0 || wild.length < 0.7 * told.length || secondsOf(wild) < MIN_ODD_S) continue;
    return raised(
      `From ${exam.at(wild[0]!.startS)}, ${name} ran away at full power for ${seconds(secondsOf(wild))}, and ${fields.speed} counted against its setpoint.`,
      "Its encoder or its motor is reversed. Give it a little forward power with the loop off: if the wheel turns forward, negate the encoder; if not, swap the motor's wires.",
      { atS: [exam.rowS(wild[0]!.startS)], restsOn: [] },
    );
  }
  return undefined;
}
