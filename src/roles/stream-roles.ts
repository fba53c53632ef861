import { isDeepStrictEqual } from 'node:util';
import { defined } from '../config/values.js';
import type { Wheels } from '../gyro/sensor.js';
import type { RowBatch } from '../protocol/batch.js';
import { Catalog } from '../protocol/catalog.js';
import { isCatchAll } from '../protocol/detection/profile-fit.js';
import type { Profile } from '../protocol/profile.js';
import { isFramed } from '../protocol/profile.js';
import type { RoleOverrides, StreamOptions } from '../telemetry/options.js';
import type { BoundRoles, PacketCounter } from './binding.js';
import { NO_ROLES } from './binding.js';
import type { ChosenRoles } from './choose.js';
import { chooseRoles } from './choose.js';
import type { Assumption } from './guessing/assumptions.js';
import { NO_GUESS } from './guessing/guess.js';
import { GuessKeeper } from './guessing/guess-keeper.js';
import { Survey } from './guessing/survey.js';
import { PresentRoles, withUsableDeltas } from './present-roles.js';
import type { Role } from './role.js';
import { GYRO_ROLES, NO_FIELD, WHEEL_ROLES } from './role.js';
import { RoleBinder } from './role-binder.js';
import { parseRoleSettings } from './role-settings.js';

const NO_CATALOG = new Catalog();

/** The roles that one stream's fields can fill: as the user states, else as its profile declares, else by a guess. */
export class StreamRoles {
  bound: BoundRoles = NO_ROLES;
  /** What is only guessed. */
  assumed: readonly Assumption[] = [];
  /** Of the run's roles, those whose field this stream has. */
  claimed: RoleOverrides['fields'] = {};
  /** Those that the settings state for this stream alone. */
  readonly own: RoleOverrides;
  /** Kept where its packets may have to be gone over again. */
  survey: Survey | undefined;
  readonly binder: RoleBinder;
  readonly #options: StreamOptions;
  #profile: Profile | undefined;
  #catalog = NO_CATALOG;
  #keeper: GuessKeeper | undefined;
  #present: PresentRoles | undefined;
  #chosen: ChosenRoles | undefined;
  #boundChannelCount = 0;

  constructor(options: StreamOptions, packets: PacketCounter) {
    this.#options = options;
    this.own = parseRoleSettings(options.roles);
    this.binder = new RoleBinder(packets);
  }

  get isGuessing(): boolean {
    return this.#keeper !== undefined;
  }

  /** The guess does not yet rest on all that has come. */
  get isBehind(): boolean {
    return this.#keeper?.hasNews === true;
  }

  /** The packet just decoded holds a better field for a role. */
  get hasBetterField(): boolean {
    return this.#present?.hasNews === true;
  }

  /** By the settings, or else the profile. */
  get statedWheels(): Partial<Wheels> {
    const stated = (name: keyof Wheels): number | undefined =>
      this.#options.wheels[name] ?? this.#profile?.wheels[name];
    return {
      diameterMm: stated('diameterMm'),
      countsPerTurn: stated('countsPerTurn'),
      trackWidthMm: stated('trackWidthMm'),
    };
  }

  use(profile: Profile, catalog: Catalog): void {
    const { name, source } = this.#options;
    const declaresMotion = [...GYRO_ROLES, ...WHEEL_ROLES].some((role) => profile.roles[role]);
    const guesses = profile.framing === 'text' ? isCatchAll(profile) : isFramed(profile) && !declaresMotion;
    this.#profile = profile;
    this.#catalog = catalog;
    this.survey = guesses || name !== '' ? new Survey() : undefined;
    this.#keeper = guesses ? new GuessKeeper(catalog, this.survey!, source) : undefined;
    this.#present = PresentRoles.of(profile.roles, catalog);
    this.#chosen = undefined;
  }

  /** Text shows its fields, and what those hold, as it goes. Returns whether `rebind` is due before this batch. */
  lookAhead(batch: RowBatch): boolean {
    if (this.#profile?.framing === 'text') this.survey?.addPrinted(batch);
    return this.#keeper?.isDue(batch.arrivalS) === true || this.#catalog.channels.length !== this.#boundChannelCount;
  }

  /** Returns whether `bound` has changed. */
  rebind(ofRun: RoleOverrides): boolean {
    const [profile, catalog] = [this.#profile, this.#catalog];
    if (!profile) return false;
    const stated = this.#statedHere(ofRun);
    const guess = this.#keeper?.guess(profile.roles, stated, this.statedWheels) ?? NO_GUESS;
    const chosen = chooseRoles(guess, withUsableDeltas(this.#present?.roles() ?? profile.roles), stated, catalog);
    this.assumed = guess.assumed;
    if (isDeepStrictEqual(chosen, this.#chosen) && catalog.channels.length === this.#boundChannelCount) return false;
    this.#chosen = chosen;
    this.#boundChannelCount = catalog.channels.length;
    this.bound = this.binder.bind(chosen, stated, catalog);
    return true;
  }

  /** The run's roles beat the stream's own. Among several streams, each takes those whose field it has. */
  #statedHere({ fields, ...options }: RoleOverrides): RoleOverrides {
    const isHere = ({ field }: Role): boolean =>
      this.#options.name === '' || field === NO_FIELD || this.#catalog.find(field).length > 0;
    this.claimed = Object.fromEntries(Object.entries(fields).filter(([, role]) => role && isHere(role)));
    return { ...this.own, ...defined(options), fields: { ...this.own.fields, ...this.claimed } };
  }
}
