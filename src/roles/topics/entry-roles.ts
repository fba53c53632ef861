/** Finds the gyro and the pose among the entries of a WPILib log, by their names, types and units. */

import { unitOfFactor } from '../../fits/unit-factors.js';
import { type Catalog, labelOf } from '../../protocol/catalog.js';
import { wordsOf } from '../../protocol/text/vocabulary.js';
import type { Channel } from '../../protocol/values.js';
import type { Bins } from '../../signals/bins.js';
import type { Survey } from '../../signals/survey.js';
import { peakOf, ranked, varies } from '../../statistics.js';
import { degreesPer } from '../../units.js';
import { assumptionsIn } from '../guessing/assumptions.js';
import { type FoundRoles, roleOf, rolesOf } from '../guessing/found-roles.js';
import type { Given, Guess } from '../guessing/guessed.js';
import { meaningOf, unitInName } from '../guessing/meaning.js';
import { turnFit } from '../guessing/motion.js';
import { findUnits, type UnitGuess } from '../guessing/units.js';
import type { Vector } from '../guessing/vectors.js';

export type EntryKind = 'angle' | 'rate' | 'pose' | 'omega' | 'connected';

const SENSOR = /gyro|navx|pigeon|ahrs|adxrs|adis\d|(?<![a-z])imu|IMU(?![a-z])/i;
const ASIDE =
  /^(pitch|roll|x|y|acc|accel|acceleration|connected|offset|bias|drift|target|setpoint|goal|desired|commanded|err|error|reset|zero|temp|temperature|timestamps?|voltage|calibrat\w*|id|can|status|faults?|metadata|controllable|limelight|photonvision|vision|camera|module\d*|k[pid]|pid|mag|compass|latency|count|auto|trajectory|path|arm|turret|wrist|shooter)$/;
const TURN_WORD =
  /^(yaw|heading|angle|rotation|z|position|deg|degrees|rad|radians|value|raw|adjusted|gyro|navx|pigeon|imu|\d+|d)$/;
const RATE_WORD = /^(rate|velocity|vel|omega|speed|dps)$/;
/** WPILib's own analog and SPI gyros, and the navX, as they show themselves on a dashboard. */
const CLOCKWISE_SENSOR = /AnalogGyro|ADXRS450|navX-Sensor/;
/** A heading in radians gets beyond this with a quarter turn. One in degrees seldom stays between this and 2π. */
const MIN_RADIAN_PEAK = 1.2;

/** What an entry may be, by its name and its type alone. */
export function entryKindOf({ packet, name, topic }: Channel): EntryKind | undefined {
  // The x of a navX is no axis.
  const path = packet.replace(/nav_?x/gi, 'Navx');
  const words = wordsOf(path);
  if (words.at(-1) === 'connected' && SENSOR.test(packet)) return 'connected';
  if (words.some((word) => ASIDE.test(word))) return undefined;
  const own = wordsOf(path.replace(/.*\//s, ''));
  const type = topic!.type;
  if (name === 'omega') return /meas|actual|current|real(?!outputs)|state/i.test(packet) ? 'omega' : undefined;
  const isPose = type === 'struct:Pose2d' ? name === 'rotation.value' : type === 'double[]' && name === 'value[2]';
  if (isPose) return own.some((word) => /^(robot|pose|odom\w*)$/.test(word)) ? 'pose' : undefined;
  if (name !== 'value' || !/^(double|float|struct:Rotation2d)$/.test(type) || !SENSOR.test(packet)) return undefined;
  if (own.some((word) => RATE_WORD.test(word))) return /yaw|ang|gyro|z|rate/i.test(own.join()) ? 'rate' : undefined;
  return own.some((word) => TURN_WORD.test(word)) && TURN_WORD.test(own.at(-1)!) ? 'angle' : undefined;
}

const folderOf = ({ packet }: Channel): string => packet.replace(/\/[^/]*$/, '');

export interface EntryEvidence {
  readonly catalog: Catalog;
  readonly survey: Survey;
  readonly bins: Bins;
  readonly kinds: ReadonlyMap<Channel, EntryKind>;
}

export class EntryRoles {
  readonly #evidence: EntryEvidence;

  constructor(evidence: EntryEvidence) {
    this.#evidence = evidence;
  }

  guess({ roles: given, hasRateScale }: Given): Guess {
    const { catalog, survey, bins } = this.#evidence;
    const named = [given.rate, given.angle].flatMap((role) => (role ? catalog.find(role.field) : []));
    const [angles, rates] = [this.#best('angle', named), this.#best('rate', named)];
    const best = named[0] ?? ranked([angles[0] ?? [], rates[0] ?? []].flat(), (each) => [this.#moves(each)])[0];
    if (!best) return this.#guessOf(given.odometryAngle ? {} : this.#byPose());
    // A rate and an angle go together if they are one sensor's, and both are alive.
    const joins = (each: Channel): boolean =>
      named.includes(each) || (folderOf(each) === folderOf(best) && (this.#moves(each) || !this.#moves(best)));
    const [angle, rate] = [angles.find(joins), rates.find(joins)];
    const vectorOf = (
      measure: Vector['measure'],
      channel: Channel | undefined,
      others: Channel[] = [],
    ): Vector | undefined =>
      channel && {
        measure,
        parts: { z: meaningOf(channel) },
        by: 'name',
        rivals: others.filter((each) => each !== channel).map(labelOf),
      };
    const angleUnit = angle && this.#angleUnit(angle);
    const stated = rate && this.#statedUnit(rate);
    const likely = {
      unit: angleUnit?.unit ?? 'deg',
      reason: angle ? 'the angle is in that' : 'none is stated',
      isOpen: true,
    };
    const isCounterclockwise = angle?.topic?.type === 'struct:Rotation2d';
    const [omega] = isCounterclockwise && !given.odometryRate ? this.#best('omega', []) : [];
    const found: FoundRoles = {
      ...{ angle: vectorOf('angle', angle, angles), angleUnit, isAngleStated: given.angle !== undefined },
      ...{
        rate: vectorOf('rate', rate),
        rateUnit: rate && (stated ? { unit: stated } : likely),
        isRateStated: given.rate !== undefined,
      },
      odometry: { rate: omega && { channel: omega, unit: omega.unit || 'rad/s' } },
    };
    findUnits(found, survey, bins, hasRateScale);
    const { roles, assumed } = this.#guessOf(found);
    const connected = this.#best('connected', []).find((each) => folderOf(each) === folderOf(best));
    const counterclockwise = isCounterclockwise ? true : CLOCKWISE_SENSOR.test(best.packet) ? false : undefined;
    return { roles: { ...roles, connected: roleOf(connected && { channel: connected }), counterclockwise }, assumed };
  }

  #guessOf(found: FoundRoles): Guess {
    return { roles: rolesOf(found, this.#evidence.survey), assumed: assumptionsIn(found) };
  }

  /** A pose's heading is the gyro's, with resets and corrections. So it only stands in where no gyro is logged. */
  #byPose(): FoundRoles {
    const [channel, ...rivals] = this.#best('pose', []);
    const angle = channel && { channel, unit: this.#poseUnit(channel), isPose: true, rivals: rivals.map(labelOf) };
    return { odometry: { angle } };
  }

  #moves(channel: Channel): boolean {
    return varies(this.#evidence.survey.columnOf(channel).values);
  }

  #best(kind: EntryKind, named: readonly Channel[]): Channel[] {
    const { kinds, survey } = this.#evidence;
    const channels = [...kinds].flatMap(([channel, its]) => (its === kind ? channel : []));
    const countOf = (channel: Channel): number => survey.columnOf(channel).values.length;
    const mostCount = Math.max(...channels.map(countOf));
    return ranked(channels, (channel) => [
      named.includes(channel),
      this.#moves(channel),
      kind === 'pose' && channel.unit !== '' && countOf(channel) >= mostCount / 10,
      countOf(channel) >= mostCount / 2,
      // The program's own entry has its own times, where a copy in NetworkTables comes late.
      !/^NT:|Outputs\//.test(channel.packet),
      /yaw|heading|odom|robot$/i.test(channel.packet),
      this.#statedUnit(channel) !== undefined,
    ]);
  }

  #statedUnit({ unit, title }: Channel): string | undefined {
    return [unit, unitInName(title)].find((each) => degreesPer(each) !== undefined);
  }

  #peakOf(channel: Channel): number {
    return peakOf(this.#evidence.survey.valuesOf(channel));
  }

  /** Field2d has degrees, and AdvantageKit's older poses have radians. */
  #poseUnit(pose: Channel): string {
    const isField = this.#evidence.catalog.topics.at(`${folderOf(pose)}/.type`)?.reading.text === 'Field2d';
    return pose.unit || (isField || this.#peakOf(pose) > 2 * Math.PI ? 'deg' : 'rad');
  }

  #angleUnit(angle: Channel): UnitGuess {
    const { catalog, survey, bins } = this.#evidence;
    const isSendable = catalog.topics.at(`${folderOf(angle)}/.type`)?.reading.text === 'Gyro';
    const stated = this.#statedUnit(angle) ?? (isSendable ? 'deg' : undefined);
    if (stated) return { unit: stated };
    const [pose] = this.#best('pose', []);
    const degPerPoseUnit = pose ? degreesPer(this.#poseUnit(pose))! : 1;
    const peak = this.#peakOf(angle);
    const paces = bins.paces(survey.columnOf(angle), peak <= 2 * Math.PI ? 2 * Math.PI : 360);
    const fit = pose && turnFit(paces, bins.paces(survey.columnOf(pose), 360 / degPerPoseUnit), bins);
    if (fit)
      return { unit: unitOfFactor(fit.factor * degPerPoseUnit, ['rad'], 4) ?? 'deg', reason: 'that fits the pose' };
    const isRadians = peak > MIN_RADIAN_PEAK && peak <= 2 * Math.PI;
    return {
      unit: isRadians ? 'rad' : 'deg',
      reason: isRadians ? 'it stays within 2π' : 'none is stated',
      isOpen: true,
    };
  }
}
