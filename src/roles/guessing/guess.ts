import { defined } from '../../config/values.js';
import { wheelUnitOf } from '../../gyro/wheels.js';
import type { SourceInfo } from '../../link/stream.js';
import type { Catalog } from '../../protocol/catalog.js';
import type { Role, RoleName, Roles } from '../../protocol/role.js';
import { drivePartOf, fieldsOf, NO_FIELD, ROLE_NAMES } from '../../protocol/role.js';
import type { Channel } from '../../protocol/values.js';
import type { Bins } from '../../signals/bins.js';
import type { Survey } from '../../signals/survey.js';
import { peakOf, stepsOf } from '../../statistics.js';
import { degreesPer, isRateUnit } from '../../units.js';
import { assumptionsIn } from './assumptions.js';
import { bannerRateHolds, coarseClockHz, guessClocks } from './clock.js';
import { byLineTypes, inCompany } from './company.js';
import { guessDrive } from './drive.js';
import { guessEncoders, guessNamedEncoders } from './encoders.js';
import { type FoundRoles, headingWrap, roleOf, rolesOf } from './found-roles.js';
import type { Given, Guess } from './guessed.js';
import { isRosStamp, isTemperature, type Meaning, meaningOf } from './meaning.js';
import { binsOf, type Motion } from './motion.js';
import { guessOdometry, guessSpeed, isCountedHeading } from './odometry.js';
import { angleUnitOf, findUnits, rateUnitOf, type UnitGuess } from './units.js';
import { bestOf, findVectors, type Vector } from './vectors.js';

/** A step of this share of a whole turn is a wrap. */
const WRAP_SHARE = 0.85;

/** Works out the roles of a printed stream's fields, from their names, units, banners and values. */
export class RoleGuesser {
  readonly #catalog: Catalog;
  readonly #survey: Survey;
  readonly #isTimed: boolean;
  readonly #accepts: (channel: Channel) => boolean;
  readonly #meanings: Meaning[] = [];
  #seenCount = 0;

  constructor(catalog: Catalog, survey: Survey, source: SourceInfo, accepts = (_: Channel): boolean => true) {
    this.#accepts = accepts;
    this.#catalog = catalog;
    this.#survey = survey;
    this.#isTimed = source.timed;
  }

  guess(given: Given): Guess {
    const [survey, { roles }] = [this.#survey, given];
    const meanings = this.#meaningsUnder(roles);
    const sensors = meanings.filter(({ subject }) => subject === undefined);
    const vectors = findVectors(sensors, survey);
    const found = this.#findGyro(vectors, sensors, given);
    const gyro =
      this.#channelOf(roles.rawGyro ?? roles.rate ?? roles.angle) ?? (found.rate ?? found.angle)?.parts.z?.channel;
    this.#findClock(found, gyro, given);
    const bins = this.#binsOf(found, gyro, given);
    findUnits(found, survey, bins, given.hasRateScale);
    const isRos = found.rate?.parts.z?.isRosRate;
    const ownAngle = found.angle;
    // ROS's orientation is only held against its rate.
    if (isRos) found.angle = undefined;
    this.#findWheels(found, meanings, vectors, this.#motionOf(found, bins, roles), given);
    found.temperature = meanings.find(({ words, channel }) => isTemperature(words, channel.unit));
    const named = vectors.find(({ measure, parts }) => measure === 'rate' && parts.z?.channel === gyro);
    if (named && roles.rate && !roles.rate.unit && !roles.rate.scale && !given.hasRateScale && !isRos)
      found.namedRate = { meaning: named.parts.z!, unit: rateUnitOf(named, found.acceleration, survey) };
    const rateAxes = vectors.find(
      ({ measure, parts }) => measure === 'rate' && Object.values(parts).some((part) => part?.channel === gyro),
    );
    const own = rolesOf(found, survey);
    const isFree = this.#freedomUnder({ ...own, forwardSpeed: undefined, ...defined(roles) });
    const evidence = {
      valuesOf: (channel: Channel) => survey.valuesOf(channel),
      sides: found.encoders?.sides,
      hasWheels: this.#channelOf(roles.leftEncoder ?? own.leftEncoder) !== undefined,
      isVehicle: Boolean(gyro ?? roles.leftEncoder ?? own.leftEncoder ?? own.odometryAngle ?? own.odometryRate),
    };
    const drive = guessDrive(
      meanings.filter(({ channel }) => isFree(channel)),
      evidence,
      roles,
    );
    // With nothing that turns, a speed beside a power or a setpoint is a motor's.
    const isOfMotor =
      own.forwardSpeed !== undefined && own.forwardSpeed.field === (drive.roles.leftSpeed ?? roles.leftSpeed)?.field;
    if (isOfMotor) found.speed = undefined;
    const axisRoles = rateAxes && rolesOf({ rate: rateAxes }, survey);
    return {
      roles: {
        ...own,
        ...(isOfMotor && { forwardSpeed: undefined }),
        ...drive.roles,
        counterclockwise: isRos || undefined,
        ...this.#loneAcceleration(found, sensors),
        ...this.#tilt(vectors, found, given),
        ...this.#wrapOfGivenAngle(vectors, given),
      },
      hz: found.hz?.value,
      rateAxes: axisRoles && [axisRoles.rateX, axisRoles.rateY, axisRoles.rate].flatMap((role) => role?.field ?? []),
      sideAngle: (ownAngle && !isRos) || roles.angle ? undefined : this.#sideAngle(vectors),
      assumed: [...assumptionsIn(found), ...drive.assumed],
    };
  }

  /** What the user names a field as is what it is. */
  #meaningsUnder(roles: Roles): Meaning[] {
    const { channels } = this.#catalog;
    this.#meanings.push(...channels.slice(this.#seenCount).filter(this.#accepts).map(meaningOf));
    this.#seenCount = channels.length;
    const current = this.#meanings.filter(({ channel }) => this.#catalog.isCurrent(channel));
    const channelsOf = (names: readonly RoleName[]): unknown[] => names.map((name) => this.#channelOf(roles[name]));
    const [ofGyro, ofOdometry] = [channelsOf(['rate', 'angle']), channelsOf(['odometryAngle', 'odometryRate'])];
    const others = channelsOf(ROLE_NAMES.filter((name) => drivePartOf(name) || name === 'forwardSpeed'));
    return inCompany(byLineTypes(current, this.#survey), this.#survey).map((each) => {
      if (ofGyro.includes(each.channel)) return { ...each, subject: undefined };
      if (ofOdometry.includes(each.channel)) return { ...each, subject: 'odometry' };
      return others.includes(each.channel) ? { ...each, subject: 'aside' } : each;
    });
  }

  #channelOf(role: Role | undefined): Channel | undefined {
    return role && this.#catalog.find(role.field)[0];
  }

  /** Returns the test of whether a field has none of these roles. */
  #freedomUnder(roles: Roles, others: readonly (Channel | undefined)[] = []): (channel: Channel) => boolean {
    const fields = ROLE_NAMES.flatMap((name) => fieldsOf(roles[name]));
    const taken = new Set([...fields.flatMap((field) => this.#catalog.find(field)), ...others]);
    return (channel) => !taken.has(channel);
  }

  /** Once a field has been named as the gyro, another joins it only if its name and unit leave no doubt. */
  #findGyro(vectors: readonly Vector[], sensors: readonly Meaning[], { roles }: Given): FoundRoles {
    const survey = this.#survey;
    const isNamed = [roles.rate, roles.rawGyro, roles.angle].some((role) => (role?.field ?? NO_FIELD) !== NO_FIELD);
    const isStated = ({ measure, parts: { z }, by }: Vector): boolean =>
      z!.isRosRate ||
      (by === 'name' &&
        (isNamed || z!.channel.title === z!.channel.name) &&
        (measure === 'rate'
          ? isRateUnit(z!.channel.unit)
          : degreesPer(z!.channel.unit) !== undefined && z!.words.length === 1));
    const isReadable = ({ measure, parts }: Vector): boolean =>
      measure !== 'angle' || !parts.z!.channel.unit || degreesPer(parts.z!.unit) !== undefined;
    const usable = vectors.filter((vector) => isReadable(vector) && (!isNamed || isStated(vector)));
    // A stream's only rate is its gyro, whichever axis that is.
    const [z, ...others] = sensors.filter(({ channel }) => isRateUnit(channel.unit));
    const only: Vector | undefined =
      z && others.length === 0 ? { measure: 'rate', parts: { z }, by: 'unit' } : undefined;
    const rate = roles.rate?.field === NO_FIELD ? undefined : (bestOf(usable, 'rate', survey) ?? only);
    const angle = bestOf(usable, 'angle', survey) ?? bestOf(usable, 'quaternion', survey);
    const isAlone = vectors.filter(({ measure }) => measure === 'rate').length <= 1;
    return {
      rate,
      isRateStated: rate && (roles.rate !== undefined || (isStated(rate) && isAlone)),
      isAngleStated: angle && isStated(angle),
      angle: roles.angle?.field === NO_FIELD ? undefined : angle,
      acceleration: bestOf(vectors, 'acceleration', survey),
    };
  }

  #findClock(found: FoundRoles, gyro: Channel | undefined, { roles, hz }: Given): void {
    if (hz !== undefined) return;
    const context = { survey: this.#survey, isTimed: this.#isTimed, gyro };
    const taken = [roles.angle, roles.leftEncoder, roles.rightEncoder].map((role) => this.#channelOf(role));
    const free = this.#meanings.filter(({ channel }) => !taken.includes(channel));
    const { bannerHz } = this.#catalog.facts;
    const [best, ...others] = roles.time ? [] : guessClocks(free, context);
    found.clock = best;
    if (best && isRosStamp(best.channel)) found.logClock = others.find(({ channel }) => /^%?time$/i.test(channel.name));
    const hasClock = best !== undefined || (roles.time !== undefined && roles.time.field !== NO_FIELD);
    if (!hasClock && gyro && bannerHz && bannerRateHolds(bannerHz, context))
      found.hz = { value: bannerHz, by: 'banner' };
    const clock = best?.nanoseconds ? undefined : (best?.channel ?? this.#channelOf(roles.time));
    const value = clock && coarseClockHz(clock, best?.unit ?? roles.time?.unit ?? clock.unit, this.#survey);
    if (value) found.hz = { value, by: clock };
  }

  #binsOf(found: FoundRoles, gyro: Channel | undefined, { roles, hz = found.hz?.value }: Given): Bins {
    const guessed = found.logClock ?? found.clock;
    return binsOf(this.#survey, {
      hz,
      paced: gyro ?? this.#catalog.channels[0],
      clock: guessed?.channel ?? this.#channelOf(roles.time),
      time: guessed ?? roles.time,
      isTimed: this.#isTimed,
    });
  }

  #motionOf(found: FoundRoles, bins: Bins, roles: Roles): Motion {
    const survey = this.#survey;
    const rate = this.#channelOf(roles.rawGyro ?? roles.rate) ?? found.rate?.parts.z?.channel;
    const angle =
      this.#channelOf(roles.angle) ?? (found.angle?.measure === 'angle' ? found.angle.parts.z?.channel : undefined);
    const { unit = rate?.unit, countsPerDps = 1 } =
      ((rate ? (roles.rate ?? found.rateUnit) : (roles.angle ?? found.angleUnit)) as Partial<UnitGuess>) ?? {};
    const dpsPerUnit = degreesPer(unit ?? '') && degreesPer(unit!)! / countsPerDps;
    const turning = rate
      ? bins.means(survey.columnOf(rate))
      : angle
        ? bins.paces(survey.columnOf(angle), 360 / (dpsPerUnit ?? 1))
        : [];
    return { survey, bins, turning, dpsPerUnit };
  }

  /** Adds the encoders, the odometry and the speed. */
  #findWheels(
    found: FoundRoles,
    meanings: readonly Meaning[],
    vectors: readonly Vector[],
    motion: Motion,
    { roles, sizes }: Given,
  ): void {
    const survey = this.#survey;
    const ofOdometry = meanings.filter(({ subject }) => subject === 'odometry' || subject === 'pose');
    const isFree = this.#freedomUnder(roles, [
      ...vectors.flatMap(({ parts }) => Object.values(parts).map((part) => part?.channel)),
      ...ofOdometry.flatMap(({ channel, measure, axis }) => ((measure ?? axis) ? channel : [])),
      found.clock?.channel,
    ]);
    const hasCountSize = (sizes.countsPerTurn ?? sizes.countsPerMetre) !== undefined;
    const [left, right] = [roles.leftEncoder, roles.rightEncoder].map((role) => this.#channelOf(role));
    const { unit, delta, isSpeed } = roles.leftEncoder ?? {};
    const isReadingOpen = (wheelUnitOf(unit ?? '')?.of ?? 'unknown') === 'unknown' && !(delta && unit);
    if (!roles.leftEncoder) found.encoders = guessEncoders(meanings, { isFree, hasCountSize }, motion);
    else if (left && right && isReadingOpen)
      found.namedEncoders = guessNamedEncoders([left, right], { isSpeed: unit ? true : isSpeed, hasCountSize }, motion);
    if (!roles.forwardSpeed) found.speed = guessSpeed(meanings, survey);
    const { angle, rate } = guessOdometry(ofOdometry, motion);
    found.odometry = { angle: roles.odometryAngle ? undefined : angle, rate: roles.odometryRate ? undefined : rate };
    const heading = found.angle?.measure === 'angle' && !roles.angle && !angle ? found.angle.parts.z! : undefined;
    if (!heading || !found.encoders || !isCountedHeading(heading.channel, found.encoders, survey)) return;
    const isRadians = heading.unit === '' && peakOf(survey.valuesOf(heading.channel)) <= 2 * Math.PI;
    const counted = { channel: heading.channel, unit: isRadians ? 'rad' : found.angleUnit!.unit };
    found.odometry = { ...found.odometry, angle: counted, isByCounts: true };
    found.angle = found.angleUnit = undefined;
  }

  /** One axis alone shows no gravity, but it does show whether the sensor is alive. */
  #loneAcceleration({ acceleration }: FoundRoles, sensors: readonly Meaning[]): Roles {
    const lone = sensors.find(({ measure }) => measure === 'acceleration');
    return acceleration || !lone ? {} : { accelerationX: roleOf(lone) };
  }

  /** The roll and the pitch that go with the heading, in its unit. */
  #tilt(vectors: readonly Vector[], found: FoundRoles, { roles }: Given): Roles {
    const named = this.#channelOf(roles.angle);
    const angles = named
      ? vectors.find(({ measure, parts }) => measure === 'angle' && parts.z?.channel === named)
      : (found.angle ?? bestOf(vectors, 'angle', this.#survey));
    if (angles?.measure !== 'angle') return {};
    const unit = roles.angle?.unit ?? found.angleUnit?.unit ?? angleUnitOf(angles, this.#survey)?.unit;
    const [roll, pitch] = [angles.parts.x, angles.parts.y].map((part) => part && { ...roleOf(part)!, unit });
    return { roll, pitch };
  }

  /** An angle that has not joined a named rate can still be held against it, if its unit is beyond doubt. */
  #sideAngle(vectors: readonly Vector[]): Roles {
    const survey = this.#survey;
    const angle = bestOf(vectors, 'angle', survey) ?? bestOf(vectors, 'quaternion', survey);
    const angleUnit = angle?.measure === 'angle' ? angleUnitOf(angle, survey) : { unit: 'deg' };
    return rolesOf({ angle, angleUnit }, survey);
  }

  #wrapOfGivenAngle(vectors: readonly Vector[], { roles: { angle } }: Given): Roles {
    const channel = this.#channelOf(angle);
    const isHeading = vectors.some(({ measure, parts }) => measure === 'angle' && parts.z?.channel === channel);
    if (!angle || !channel || channel.isComputed || angle.scale) return {};
    const wrap = headingWrap(channel, angle.unit ?? meaningOf(channel).unit, this.#survey);
    const hasWrapped = stepsOf(this.#survey.valuesOf(channel)).some((step) => Math.abs(step) > WRAP_SHARE * wrap!);
    return isHeading || hasWrapped ? { angle: { field: angle.field, wrap } } : {};
  }
}
