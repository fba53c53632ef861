import type { Catalog } from '../protocol/catalog.js';
import type { Reading } from '../protocol/values.js';
import { ROLE_NAMES, type Role, type RoleName, type Roles } from './role.js';

/** One way to fill a role, and the readings that say whether it can. */
class Option {
  readonly role: Role;
  readonly #readings: readonly Reading[];
  readonly #conditionReadings: readonly Reading[];
  readonly #wanted: number | undefined;
  #isMet = false;

  constructor(role: Role, catalog: Catalog) {
    const readingsOf = (field: string): Reading[] => catalog.find(field).map(({ reading }) => reading);
    this.role = { ...role, fallbacks: undefined, condition: undefined };
    this.#readings = readingsOf(role.field);
    this.#conditionReadings = role.condition ? readingsOf(role.condition.field) : [];
    this.#wanted = role.condition?.value;
  }

  /** Once true, it stays so. */
  get isPresent(): boolean {
    const hasCome = ({ packetNumber }: Reading): boolean => packetNumber >= 0;
    this.#isMet ||=
      this.#wanted === undefined ||
      this.#conditionReadings.some((each) => hasCome(each) && each.value === this.#wanted);
    return this.#isMet && this.#readings.some(hasCome);
  }
}

/** For a device that may send any of several things: gives each role the best field that has come so far. */
export class PresentRoles {
  readonly #declared: Roles;
  readonly #options: ReadonlyMap<RoleName, readonly Option[]>;
  /** Those that would beat the ones in use. */
  #awaited: Option[] = [];

  /** Undefined for a profile that names one field for each role. */
  static of(declared: Roles, catalog: Catalog): PresentRoles | undefined {
    const hasChoice = ROLE_NAMES.some((name) => declared[name]?.fallbacks ?? declared[name]?.condition);
    return hasChoice ? new PresentRoles(declared, catalog) : undefined;
  }

  private constructor(declared: Roles, catalog: Catalog) {
    const optionsOf = (role: Role | undefined): Option[] =>
      role ? [role, ...(role.fallbacks ?? [])].map((each) => new Option(each, catalog)) : [];
    this.#declared = declared;
    this.#options = new Map(ROLE_NAMES.map((name) => [name, optionsOf(declared[name])]));
  }

  /** A better field has come since `roles` was last called. */
  get hasNews(): boolean {
    for (let i = 0; i < this.#awaited.length; i++) if (this.#awaited[i]!.isPresent) return true;
    return false;
  }

  roles(): Roles {
    this.#awaited = [];
    const present = [...this.#options].map(([name, options]) => {
      const at = options.findIndex(({ isPresent }) => isPresent);
      this.#awaited.push(...options.slice(0, at < 0 ? undefined : at));
      return [name, options[at]?.role];
    });
    return { ...this.#declared, ...Object.fromEntries(present) };
  }
}

/** Turns since the last packet make a rate only with a clock. Without one, they are summed as the angle. */
export function withUsableDeltas(roles: Roles): Roles {
  const { rate, angle, time, quaternionW } = roles;
  const counterclockwise =
    angle?.counterclockwise ?? quaternionW?.counterclockwise ?? rate?.counterclockwise ?? roles.counterclockwise;
  if (!rate?.delta || time) return { ...roles, counterclockwise };
  return {
    ...roles,
    counterclockwise,
    rate: undefined,
    rateX: undefined,
    rateY: undefined,
    angle: angle ?? (quaternionW ? undefined : rate),
  };
}
