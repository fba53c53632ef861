/** Puts a rate right by what the stream has shown: its axis, its sense, and the quirks of healthy firmware. */

import { GOOD_MATCH } from '../../fits/following.js';
import type { OpenQuirk } from '../../gyro/sensor.js';
import { type Catalog, labelOf } from '../../protocol/catalog.js';
import type { Quirk } from '../../protocol/profile.js';
import type { Role, Roles } from '../../protocol/role.js';
import type { Channel } from '../../protocol/values.js';
import type { Survey } from '../../signals/survey.js';
import { greatestOf, medianOf, spreadOf } from '../../statistics.js';
import { degreesPer, isWithinFactor } from '../../units.js';
import { flagText } from '../../wording.js';
import type { ChosenRoles } from '../choose.js';
import type { Assumption } from './assumptions.js';
import { binsOf, headingsDeg, turnFit } from './motion.js';

/** One g is at least this in any usual unit. */
const MIN_GRAVITY = 0.8;
const MIN_SAMPLES = 5;
/** Gravity has to lie along one axis for this share of the time. */
const STEADY_SHARE = 0.8;
/** An axis that swings this much more than the upright one has the turns, so the two sensors' axes differ. */
const SWING_FACTOR = 5;
const MIN_TRAVEL_DEG = 20;
/** Quirks' scales lie 14 % apart. */
const QUIRK_FACTOR = 1.07;

export interface Corrected {
  /** The roles that are to be read in another way. */
  readonly changes: Roles;
  readonly assumed: readonly Assumption[];
  readonly openQuirks?: readonly OpenQuirk[];
}

const NONE: Corrected = { changes: {}, assumed: [] };
const withScale = (role: Role | undefined, scale: number): Role | undefined => role && { ...role, scale };
const saying = (brief: string, sentence: string): Assumption[] => [{ about: 'rate', brief, sentence }];

export class RateCorrector {
  readonly #catalog: Catalog;
  readonly #survey: Survey;
  readonly #quirks: readonly Quirk[];
  readonly #isTimed: boolean;

  constructor(catalog: Catalog, survey: Survey, quirks: readonly Quirk[], { timed }: { timed: boolean }) {
    this.#catalog = catalog;
    this.#survey = survey;
    this.#quirks = quirks;
    this.#isTimed = timed;
  }

  /** A rate that the user has named keeps its axis, and one whose scale is stated has no quirk. */
  correct({ roles, hz }: ChosenRoles, stated: { hasField: boolean; hasScale: boolean }): Corrected {
    const upright = (stated.hasField ? undefined : this.#upright(roles)) ?? NONE;
    const channel = this.#channelOf(roles.rate);
    const quirks = this.#quirks.filter(({ field }) => !stated.hasScale && this.#channelOf({ field }) === channel);
    const matched = this.#matched({ ...roles, ...upright.changes }, hz, quirks);
    return {
      ...matched,
      changes: { ...upright.changes, ...matched.changes },
      assumed: [...upright.assumed, ...matched.assumed],
    };
  }

  #channelOf(role: Role | undefined): Channel | undefined {
    return role && greatestOf(this.#catalog.find(role.field), (each) => this.#survey.columnOf(each).values.length);
  }

  #valuesOf(role: Role | undefined): readonly number[] {
    const channel = this.#channelOf(role);
    return channel ? this.#survey.valuesOf(channel) : [];
  }

  /** A robot turns about the axis that gravity lies along. */
  #upright(roles: Roles): Corrected | undefined {
    const { rate, rateX, rateY, accelerationX, accelerationY, accelerationZ } = roles;
    if (!rate || rate.isMounted || !rateX || !rateY || !accelerationZ) return undefined;
    // Elsewhere, "linear" means that gravity has been taken out.
    if (/linear/i.test(accelerationZ.field) && !rate.convention) return undefined;
    const [x = [], y = [], z = []] = [accelerationX, accelerationY, accelerationZ].map((role) => this.#valuesOf(role));
    const isX = Math.abs(medianOf(x)) > Math.abs(medianOf(y));
    const [along, across, vertical] = isX ? [x, y, rateX] : [y, x, rateY];
    const up = Math.sign(medianOf(along));
    const steady = along.filter((part, at) => up * part > Math.max(MIN_GRAVITY, 2 * Math.hypot(across[at]!, z[at]!)));
    if (steady.length < Math.max(MIN_SAMPLES, STEADY_SHARE * along.length)) return undefined;
    const swingOf = (role: Role): number => spreadOf(this.#valuesOf(role)).deviation;
    if (swingOf(rate) > SWING_FACTOR * swingOf(vertical)) return undefined;
    const scale = Math.abs(rate.scale ?? 1) * up * (roles.counterclockwise === false ? -1 : 1);
    const [label = '', usual = ''] = [vertical, rate].map((role) => labelOf(this.#channelOf(role)!));
    return {
      changes: {
        roll: undefined,
        pitch: undefined,
        rate: { ...rate, field: vertical.field, scale },
        [isX ? 'rateX' : 'rateY']: { ...vertical, field: rate.field },
      },
      assumed: saying(
        `${label}, on its side`,
        `The sensor lies on its side, with gravity along ${up < 0 ? '-' : ''}${isX ? 'x' : 'y'}, so the turn is read from ${label} and not from ${usual}. To correct it: ${flagText('rate', `${usual}:UNIT`)}.`,
      ),
    };
  }

  #matched(roles: Roles, hz: number | undefined, quirks: readonly Quirk[]): Corrected {
    const { rate, rateX, rateY } = roles;
    const channel = this.#channelOf(rate);
    if (!rate || !channel || rate.delta || rate.convention) return NONE;
    const label = labelOf(channel);
    const unfilled = quirks.find(({ scale }) => scale === 0);
    const values = unfilled ? [rate, rateX, rateY].flatMap((role) => this.#valuesOf(role)) : [];
    if (unfilled && values.length >= MIN_SAMPLES && !values.some(Boolean)) {
      const sentence = `${label} is always 0, so the rate is the angle's change. ${unfilled.note}`;
      return { changes: { rate: undefined, rateX: undefined, rateY: undefined }, assumed: saying('', sentence) };
    }
    const scale = rate.scale ?? 1;
    const factor = this.#factorOf(roles, channel, hz);
    const open = quirks
      .filter((quirk) => quirk.scale !== 0 && quirk.scale !== scale)
      .map((quirk) => ({ ...quirk, factor: scale / quirk.scale, isUnlikely: this.#isRuledOut(quirk) }));
    if (factor === undefined) return { ...NONE, openQuirks: open };
    const quirk = open.find((each) => isWithinFactor(factor, each.factor, QUIRK_FACTOR));
    if (quirk) {
      const [z, x, y] = [rate, rateX, rateY].map((role) => withScale(role, quirk.scale));
      const sentence = `${label} is scaled to fit the device's own angle. ${quirk.note}`;
      return { changes: { rate: z, rateX: x, rateY: y }, assumed: saying(quirk.name, sentence) };
    }
    if (factor > 0) return NONE;
    const sentence = `${label} counts against the device's own angle, so it is shown negated.`;
    return { changes: { rate: withScale(rate, -scale) }, assumed: saying('', sentence) };
  }

  #isRuledOut({ unless }: Quirk): boolean {
    return unless.some(({ field, value }) => this.#valuesOf({ field }).includes(value));
  }

  /** What the rate sums to, over the device's own angle. Undefined until they have turned together. */
  #factorOf(roles: Roles, rate: Channel, hz: number | undefined): number | undefined {
    const degPerUnit = (role: Role, { unit }: Channel): number =>
      (degreesPer(role.unit ?? unit) ?? 1) * (role.scale ?? 1);
    const angle = roles.angle?.delta ? undefined : this.#channelOf(roles.angle);
    const parts = [roles.quaternionW, roles.quaternionX, roles.quaternionY, roles.quaternionZ].flatMap(
      (role) => this.#channelOf(role) ?? [],
    );
    if (!angle && parts.length < 4) return undefined;
    const survey = this.#survey;
    const clock = this.#channelOf(roles.time);
    const bins = binsOf(survey, { hz, paced: rate, clock, time: roles.time, isTimed: this.#isTimed });
    const angleDeg = angle ? degPerUnit(roles.angle!, angle) : 1;
    const angles = angle ? survey.columnOf(angle) : headingsDeg(parts.map((part) => survey.columnOf(part)));
    const fit = turnFit(
      bins.paces(angles, 360 / Math.abs(angleDeg)),
      bins.means(survey.columnOf(rate)),
      bins,
      GOOD_MATCH,
    );
    const isSure = fit && fit.referenceDeg * Math.abs(angleDeg) >= MIN_TRAVEL_DEG;
    return isSure ? (fit.factor * degPerUnit(roles.rate!, rate)) / angleDeg : undefined;
  }
}
