import type { Glitch } from '../../events/glitches.js';
import { Glitches } from '../../events/glitches.js';
import { type Binding, type Bindings, readTheSame } from '../../roles/binding.js';
import { HeldTrack } from '../../signals/track.js';
import { wrappedStep } from '../../units.js';
import { LeapFilter } from './leap-filter.js';
import type { Moment } from './moment.js';
import { SpeedSum } from './speed-sum.js';

/** A sudden step is a glitch if it is larger than this, and faster than a robot starts to turn. */
const MIN_GLITCH_DEG = 10;
const MAX_SUDDEN_DPS = 150;
/** A step that nothing has followed for this long was no start of a turn. */
const MAX_WAIT_S = 1.2;
/** A heading that leaps to within this of zero was reset. */
const RESET_DEG = 0.05;
/** A rate may come this many values after the heading that it was worked out from. */
const WRAP_REACH_VALUES = 2;

/** One of the odometry's two accounts of the turning, with its glitches taken out. */
class TurnAccount {
  hasMoved = false;
  readonly track = new HeldTrack();
  readonly clock = new SpeedSum();
  /** A glitch that has just been shown to be one. */
  proven: Glitch | undefined;
  private readonly leaps = new LeapFilter();
  private suspect: Glitch | undefined;
  private stillS = 0;
  private changeS = 0;

  /** Returns the turn to count for this step. `describe` is asked about a step that may be a glitch. */
  take(stepDeg: number, describe: () => Glitch | undefined): number {
    const { leaps } = this;
    this.stillS += this.clock.intervalS;
    if (stepDeg === 0 && this.stillS < MAX_WAIT_S) return 0;
    if (this.suspect && !leaps.goesOn(stepDeg)) this.proven = this.suspect;
    this.suspect = undefined;
    if (stepDeg === 0) {
      leaps.leap = 0;
      return 0;
    }
    const turnDeg = leaps.pass(
      stepDeg,
      Math.max(MIN_GLITCH_DEG, MAX_SUDDEN_DPS * Math.max(this.clock.intervalS, this.changeS)),
    );
    if (turnDeg === 0) this.suspect = describe();
    // Values may be repeated between updates, and the shorter of two waits is nearer to their interval.
    this.changeS = this.stillS < MAX_WAIT_S ? Math.min(this.stillS, 2 * (this.changeS || this.stillS)) : this.changeS;
    this.stillS = 0;
    this.hasMoved ||= turnDeg !== 0;
    return turnDeg;
  }
}

/** The turn and the speed that the robot's own program works out from its wheels. */
export class Odometry {
  readonly heading = new TurnAccount();
  readonly rate = new TurnAccount();
  readonly wayTrack = new HeldTrack();
  readonly glitches = new Glitches();
  /** In the packet being read; NaN where it had none. */
  private headingDeg = Number.NaN;
  private rateDeg = Number.NaN;
  private wayM = Number.NaN;
  private angleBinding: Binding | undefined;
  private rateBinding: Binding | undefined;
  private speedBinding: Binding | undefined;
  private readonly way = new SpeedSum();
  private lastDeg = Number.NaN;
  private sinceWrapCount = Infinity;

  get hasTurn(): boolean {
    return this.angleBinding?.hasCome === true || this.rateBinding?.hasCome === true;
  }

  get hasCome(): boolean {
    return this.hasTurn || this.speedBinding?.hasCome === true;
  }

  get tracks(): HeldTrack[] {
    return [this.heading.track, this.rate.track, this.wayTrack];
  }

  get hasSpeed(): boolean {
    return this.speedBinding?.hasCome === true && this.speedBinding.topSpeed === undefined;
  }

  /** Whether its values so far are read as these roles read them. */
  goesOnUnder({ odometryAngle, odometryRate, forwardSpeed }: Bindings): boolean {
    return (
      readTheSame(odometryAngle, this.angleBinding) &&
      readTheSame(odometryRate, this.rateBinding) &&
      readTheSame(forwardSpeed, this.speedBinding)
    );
  }

  bind({ odometryAngle, odometryRate, forwardSpeed }: Bindings, mayFallSilent: (binding?: Binding) => boolean): void {
    [this.angleBinding, this.rateBinding, this.speedBinding] = [odometryAngle, odometryRate, forwardSpeed];
    this.heading.track.mayFallSilent = mayFallSilent(odometryAngle);
    this.rate.track.mayFallSilent = mayFallSilent(odometryRate);
    this.wayTrack.mayFallSilent = mayFallSilent(forwardSpeed);
  }

  /** Returns whether the packet had any of its fields. */
  read({ rowS, summedS: stampS }: Moment): boolean {
    const { angleBinding: angle, rateBinding: rate, speedBinding: speed } = this;
    this.headingDeg = angle?.isFresh === true ? this.readHeading(angle, rowS, stampS) : Number.NaN;
    this.rateDeg = rate?.isDue === true ? this.readRate(rate, rowS, stampS) : Number.NaN;
    this.wayM = speed?.isDue === true ? this.readSpeed(speed, stampS) : Number.NaN;
    return !(Number.isNaN(this.headingDeg) && Number.isNaN(this.rateDeg) && Number.isNaN(this.wayM));
  }

  lay({ signalS: timeS }: Moment): void {
    if (!Number.isNaN(this.headingDeg)) this.heading.track.add(timeS, this.headingDeg);
    if (!Number.isNaN(this.rateDeg)) this.rate.track.add(timeS, this.rateDeg);
    if (!Number.isNaN(this.wayM)) this.wayTrack.add(timeS, this.wayM);
  }

  /** The glitch that has been proven since this was last asked, if one has. */
  takeGlitch(): Glitch | undefined {
    const account = this.heading.proven ? this.heading : this.rate;
    const glitch = account.proven;
    account.proven = undefined;
    return glitch;
  }

  /** Its heading may start over. */
  interrupt(): void {
    this.lastDeg = Number.NaN;
    for (const track of this.tracks) track.interrupt();
  }

  /** A speed with no unit is taken for metres a second, unless it is too large for that. Then it only shows driving. */
  private readSpeed(speed: Binding, stampS: number): number {
    this.way.advance(speed, stampS);
    return this.way.wayAt(
      speed.scaled * (speed.wheelUnit.of === 'length' ? speed.wheelUnit.size : 1 / (speed.topSpeed ?? 1)),
    );
  }

  private readHeading(angle: Binding, rowS: number, stampS: number): number {
    const { clock } = this.heading;
    const deg = angle.scaled;
    const rawDeg = angle.delta ? deg : deg - this.lastDeg || 0;
    const stepDeg = wrappedStep(rawDeg, 360);
    clock.advance(angle, stampS);
    this.lastDeg = deg;
    this.sinceWrapCount = stepDeg === rawDeg ? this.sinceWrapCount + 1 : 0;
    // Across a gap the robot may have turned any way at all.
    const isAcrossGap = clock.intervalS === 0 && Math.abs(stepDeg) > MIN_GLITCH_DEG;
    return this.heading.take(isAcrossGap ? 0 : stepDeg, () =>
      Math.abs(deg) <= RESET_DEG ? undefined : { kind: 'leap', rowS, size: stepDeg },
    );
  }

  private readRate(rate: Binding, rowS: number, stampS: number): number {
    const { clock } = this.rate;
    clock.advance(rate, stampS);
    const stepDeg = rate.scaled * clock.intervalS;
    const isAtWrap = this.sinceWrapCount <= WRAP_REACH_VALUES || Math.abs(Math.abs(stepDeg) / 360 - 1) < 0.15;
    return this.rate.take(stepDeg, () => ({ kind: isAtWrap ? 'wrap' : 'spike', rowS, size: rate.scaled }));
  }
}
