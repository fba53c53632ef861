import { flagWord } from '../../diagnosis/wording.js';
import { degreesPer } from '../../gyro/units.js';
import { fullNameOf, labelOf } from '../../protocol/catalog.js';
import { UNTAGGED_PACKET } from '../../protocol/text/line-fields.js';
import { medianOf } from '../../statistics.js';
import type { FoundRoles } from './found-roles.js';
import type { Meaning } from './meaning.js';
import type { Survey } from './survey.js';
import { COUNTS, type UnitGuess } from './units.js';
import type { Vector } from './vectors.js';

/** A guess, as it is shown. */
export interface Assumption {
  readonly about: 'rate' | 'angle' | 'time' | 'encoders';
  /** A few words, for a gauge. */
  readonly brief: string;
  /** What was taken, why, and how to correct it. */
  readonly sentence: string;
}

const BASES: Readonly<Record<Vector['by'], string>> = {
  name: 'its name',
  unit: 'its unit',
  place: 'its place in the list',
  values: 'the values',
};

function rateUnitText({ unit, countsPerDps }: UnitGuess): string {
  if (countsPerDps) return `${countsPerDps} counts per deg/s`;
  return /^(m?deg|rad)$/.test(unit) ? `${unit}/s` : unit;
}

/** Puts what was found into words. */
export class Assumptions {
  readonly #survey: Survey;

  constructor(survey: Survey) {
    this.#survey = survey;
  }

  of(found: FoundRoles): Assumption[] {
    return [
      this.#rate(found),
      this.#namedRate(found),
      this.#tilt(found),
      this.#angle(found),
      this.#time(found),
      this.#encoders(found),
      this.#namedEncoders(found),
    ].flatMap((each) => each ?? []);
  }

  #label({ channel }: Pick<Meaning, 'channel'>): string {
    const isTaggedColumn = channel.name === `c${channel.column}` && channel.packet !== UNTAGGED_PACKET;
    return isTaggedColumn ? fullNameOf(channel) : labelOf(channel);
  }

  #rate({ rate, rateUnit, isRateStated }: FoundRoles): Assumption | undefined {
    if (!rate || !rateUnit || isRateStated) return undefined;
    const label = this.#label(rate.parts.z!);
    const unit = rateUnitText(rateUnit);
    const taken = `The rate is taken from ${label}, by ${BASES[rate.by]}`;
    const brief = `${label}, ${rateUnit.countsPerDps ? `/${rateUnit.countsPerDps}` : unit}`;
    if (degreesPer(rateUnit.unit) === undefined) {
      const what =
        rateUnit.unit === COUNTS ? 'It is in counts of unknown scale' : `It is in "${unit}", a unit that is not known`;
      const cure = 'Give the deg/s of one with --rate-scale, such as 1/131 for an MPU-6050 at 250°/s';
      return { about: 'rate', brief, sentence: `${taken}. ${what}, and so are the figures. ${cure}.` };
    }
    const why = rateUnit.reason ? `, in ${unit}, since ${rateUnit.reason}` : '';
    return { about: 'rate', brief, sentence: `${taken}${why}. To correct it: --rate FIELD:UNIT.` };
  }

  /** A rate that was named without a unit is in deg/s, even where its values say otherwise. */
  #namedRate({ namedRate }: FoundRoles): Assumption | undefined {
    if (!namedRate?.unit.reason || namedRate.unit.unit === 'deg') return undefined;
    const { unit } = namedRate;
    const label = this.#label(namedRate.meaning);
    const cure = unit.unit === COUNTS ? '--rate-scale' : `--rate ${flagWord(label)}:${rateUnitText(unit)}`;
    const sentence = `${label} has no unit, so it is read as deg/s. It looks like ${rateUnitText(unit)}, since ${unit.reason}. If so, give ${cure}.`;
    return { about: 'rate', brief: `${label}, deg/s`, sentence };
  }

  /** A robot turns about the axis that gravity lies along. */
  #tilt({ rate, acceleration }: FoundRoles): Assumption | undefined {
    const [x = 0, y = 0, z] = (['x', 'y', 'z'] as const).map((axis) => {
      const part = acceleration?.parts[axis];
      return part && Math.abs(medianOf(this.#survey.valuesOf(part.channel)));
    });
    const upright = rate?.parts[x > y ? 'x' : 'y'];
    const holdsGravity = Math.max(x, y) > 0.7 && !acceleration?.parts.z?.words.includes('linear');
    if (!upright || z === undefined || !holdsGravity || !(Math.max(x, y) > 2 * Math.hypot(z, Math.min(x, y))))
      return undefined;
    const sentence = `The robot is taken to turn about z, though gravity lies along ${x > y ? 'x' : 'y'}. If the sensor stands on edge, give --rate ${flagWord(this.#label(upright))}:UNIT.`;
    return { about: 'rate', brief: '', sentence };
  }

  #angle({ angle, angleUnit, isAngleStated }: FoundRoles): Assumption | undefined {
    if (!angle || !angleUnit || isAngleStated) return undefined;
    const cure = 'To correct it: --angle FIELD:UNIT, or --angle none.';
    if (angle.measure === 'quaternion') {
      const [w, x, y, z] = (['w', 'x', 'y', 'z'] as const).map((axis) => this.#label(angle.parts[axis]!));
      const sentence = `The angle is the heading of the quaternion w=${w}, x=${x}, y=${y}, z=${z}. ${cure}`;
      return { about: 'angle', brief: 'quaternion', sentence };
    }
    const label = this.#label(angle.parts.z!);
    const why = angleUnit.reason ? `, in ${angleUnit.unit}, since ${angleUnit.reason}` : '';
    const sentence = `The angle is taken from ${label}, by ${BASES[angle.by]}${why}. ${cure}`;
    return { about: 'angle', brief: `${label}, ${angleUnit.unit}`, sentence };
  }

  #time({ clock, bannerHz }: FoundRoles): Assumption | undefined {
    if (bannerHz) {
      const sentence = `The sample rate is taken as ${bannerHz} Hz, from the banner. To correct it: --hz N.`;
      return { about: 'time', brief: `${bannerHz} Hz`, sentence };
    }
    if (!clock || clock.isStated) return undefined;
    const label = this.#label(clock);
    const sentence = `The clock is taken from ${label}, in ${clock.unit}. To correct it: --time FIELD:UNIT, or --hz N.`;
    return { about: 'time', brief: `${label}, ${clock.unit}`, sentence };
  }

  #encoders({ encoders }: FoundRoles): Assumption | undefined {
    if (!encoders) return undefined;
    const brief = `${this.#label(encoders.left)}, ${this.#label(encoders.right)}`;
    const sentence = `The encoders are taken from ${brief}, as totals in ${encoders.unit || 'counts'}. To correct it: --encoders LEFT,RIGHT[:delta], or --encoders none.`;
    return { about: 'encoders', brief, sentence };
  }

  #namedEncoders({ namedInMetres }: FoundRoles): Assumption | undefined {
    if (!namedInMetres) return undefined;
    const names = namedInMetres.map((channel) => flagWord(this.#label({ channel }))).join();
    const sentence = `The encoders are taken to be in metres, since their values are not whole. To correct it: --encoders ${names}:UNIT, with counts, mm, cm, in or ft.`;
    return { about: 'encoders', brief: 'metres', sentence };
  }
}
