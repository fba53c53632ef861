import { Glitches, isSpeedWrap } from '../../events/glitches.js';
import { RestLevel } from '../../events/rest-level.js';
import { Sags } from '../../events/sags.js';
import { drivePartOf, ROLE_NAMES, type RoleName } from '../../protocol/role.js';
import type { Binding, Bindings } from '../../roles/binding.js';
import { TICK_S, Track } from '../../signals/track.js';
import { ValueLog } from '../../signals/value-log.js';
import type { Moment } from './moment.js';

const LEVEL_ROLES = ROLE_NAMES.filter((name) => drivePartOf(name) || name === 'connected');

/** A field that is stored only when it changes is noted at least this often. */
const HELD_INTERVAL_S = 0.03;

/** A value that holds until the next one comes, as a command or a motor's power does. */
export class Level {
  readonly track = new Track();
  readonly glitches = new Glitches();
  readonly rest = new RestLevel();
  /** Of its field, and of each of its partners. */
  readonly logs: readonly ValueLog[];
  /** For a battery. */
  readonly sags: Sags | undefined;
  binding: Binding;
  /** Its largest value so far, whichever way. */
  peak = 0;
  private readonly packetNumbers: number[];
  private value = Number.NaN;
  private sinceS = Number.NaN;
  /** Before this, only a new value is news. */
  private quietUntilS = Infinity;
  private packetNumber = -1;

  constructor(binding: Binding, role: RoleName) {
    this.sags = role === 'battery' ? new Sags() : undefined;
    this.binding = binding;
    this.logs = [binding, ...binding.partners].map(() => new ValueLog());
    this.packetNumbers = this.logs.map(() => -1);
  }

  hasNews({ signalS }: Moment): boolean {
    return this.binding.reading.packetNumber !== this.packetNumber || signalS >= this.quietUntilS;
  }

  read(moment: Moment): void {
    const { binding } = this;
    const { partners } = binding;
    if (binding.hasCome === false) return;
    let value = binding.scaled;
    this.log(binding, 0, moment);
    if (this.sags !== undefined && binding.isDue === true) this.sags.add(value, moment.signalS);
    for (let i = 0; i < partners.length; i++) {
      this.log(partners[i]!, i + 1, moment);
      value += (partners[i]!.scaled - value) / (i + 2);
    }
    if (value !== this.value || !(moment.signalS < this.sinceS + TICK_S)) this.lay(value, moment);
    // A held gyro's repeats are tracked before the packet itself, and must not use up a battery's new value.
    if (this.sags === undefined || binding.isDue === true) this.packetNumber = binding.reading.packetNumber;
    this.quietUntilS = partners.length === 0 && binding.isHeld === false ? this.sinceS + TICK_S : -Infinity;
  }

  private lay(value: number, { signalS: timeS, rowS }: Moment): void {
    if (isSpeedWrap(this.value, value)) this.glitches.add({ kind: 'wrap', rowS, size: value });
    this.track.add(timeS, this.value * (timeS - this.sinceS) || 0);
    if (value === this.value) this.rest.add(value, timeS - this.sinceS);
    this.value = value;
    if (Math.abs(value) > this.peak) this.peak = Math.abs(value);
    this.sinceS = timeS;
  }

  /** A value that was sent is noted with the next packet that comes. */
  private log(binding: Binding, at: number, { driveS: timeS }: Moment): void {
    const { packetNumber } = binding.reading;
    const log = this.logs[at]!;
    if (packetNumber === this.packetNumbers[at] && !(timeS > log.lastS + HELD_INTERVAL_S && binding.isDue)) return;
    this.packetNumbers[at] = packetNumber;
    if (Number.isFinite(binding.value)) log.add(timeS, binding.scaled);
  }
}

/** The levels of the roles that have one. */
export class Levels {
  byRole: Partial<Record<RoleName, Level>> = {};
  all: Level[] = [];
  #admitted: Level[] = [];

  bind(bindings: Bindings): void {
    const levels = LEVEL_ROLES.flatMap((name) => {
      const [binding, before] = [bindings[name], this.byRole[name]];
      if (!binding) return [];
      return [
        [
          name,
          before?.binding.readsAs(binding) ? Object.assign(before, { binding }) : new Level(binding, name),
        ] as const,
      ];
    });
    this.byRole = Object.fromEntries(levels);
    this.all = levels.map(([, level]) => level);
    this.admit();
  }

  /** Takes over the levels that have no past here from those that have read it. */
  adopt(other: Levels): void {
    for (const name of LEVEL_ROLES)
      if (this.byRole[name]?.track.hasBegun === false) this.byRole[name] = other.byRole[name];
    this.all = Object.values(this.byRole);
  }

  /** Nothing tells when a field is first sent to the robot, so those are always looked at. */
  admit(): void {
    this.#admitted = this.all.filter(({ binding }) => binding.hasCome || binding.channel.catalog.origin.isSent);
  }

  read(moment: Moment): void {
    const all = this.#admitted;
    for (let i = 0; i < all.length; i++) if (all[i]!.hasNews(moment) === true) all[i]!.read(moment);
  }
}
