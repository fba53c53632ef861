import { type Catalog, fullNameOf, labelOf } from '../../protocol/catalog.js';
import type { Role } from '../../protocol/role.js';
import type { Channel } from '../../protocol/values.js';
import type { Column, Survey } from '../../signals/survey.js';
import { NO_COLUMN } from '../../signals/survey.js';
import { shareOf, stepsOf } from '../../statistics.js';
import { flagText } from '../../wording.js';
import { headingsDeg } from '../guessing/motion.js';

export const STAMP = 'header.stamp';
const QUATERNION_PARTS = ['w', 'x', 'y', 'z'];
/** Stamps may repeat or step back now and then. Those that hardly ever rise are not filled in. */
const MIN_RISING_SHARE = 0.3;

/** One topic's fields, with the values that they have had. */
export class TopicView {
  readonly name: string;
  readonly channels: readonly Channel[];
  readonly #catalog: Catalog;
  readonly #survey: Survey;

  constructor(name: string, catalog: Catalog, survey: Survey) {
    this.name = name;
    this.channels = catalog.topics.channelsOf(name);
    this.#catalog = catalog;
    this.#survey = survey;
  }

  /** Undefined where its messages have no stamps that can be used. */
  get clock(): Role | undefined {
    const steps = stepsOf(this.column(STAMP).values);
    return steps.length === 0 || shareOf(steps, (step) => step > 0) >= MIN_RISING_SHARE ? this.role(STAMP) : undefined;
  }

  channel(field: string): Channel | undefined {
    return this.#catalog.topics.at(`${this.name}.${field}`);
  }

  column(field: string): Column {
    const channel = this.channel(field);
    return channel ? this.#survey.columnOf(channel) : NO_COLUMN;
  }

  /** Whether the field has ever been other than 0, but for rounding. */
  isFilled(field: string): boolean {
    return this.column(field).values.some((value) => Math.abs(value) > 1e-9);
  }

  varies(field: string): boolean {
    return this.column(field).values.some((value, _, [first]) => Math.abs(value - first!) > 0);
  }

  role(field: string, options: Omit<Role, 'field'> = {}): Role | undefined {
    const channel = this.channel(field);
    return channel && { field: fullNameOf(channel), ...options };
  }

  /** The flag that names this field. */
  flag(name: string, field: string): string {
    return flagText(name, labelOf(this.channel(field)!));
  }

  /** A first covariance of -1 says that there is no such reading. */
  lacks(reading: string): boolean {
    return this.channel(`${reading}_covariance[0]`)?.reading.last === -1;
  }

  /** The w, x, y and z under `field`. */
  quaternion(field: string): (Role | undefined)[] {
    return QUATERNION_PARTS.map((part) => this.role(`${field}.${part}`));
  }

  turns(quaternion: string): boolean {
    return QUATERNION_PARTS.some((part) => this.varies(`${quaternion}.${part}`));
  }

  headingsDeg(quaternion: string): Column {
    return headingsDeg(QUATERNION_PARTS.map((part) => this.column(`${quaternion}.${part}`)));
  }
}
