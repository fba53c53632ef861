import { SIDES } from '../../diagnosis/robot.js';
import { WHEEL_COUNTS, WheelScale } from '../../gyro/wheels.js';
import type { WheelSizes } from '../../protocol/profile.js';
import { GYRO_ROLES, ODOMETRY_ROLES, WHEEL_ROLES } from '../../protocol/role.js';
import type { Channel } from '../../protocol/values.js';
import type { Binding, BoundRoles } from '../../roles/binding.js';
import type { Track } from '../../signals/track.js';
import { WheelSide } from './encoder.js';
import type { Moment } from './moment.js';
import { Odometry } from './odometry.js';

/** Two files that are piped in at once come faster than this, too fast for their arrival to pair them. */
const MAX_PACE = 20;
const OWN_ROLES = [...WHEEL_ROLES, ...ODOMETRY_ROLES, 'forwardSpeed'] as const;

/** What can fall silent by itself: a stream, or a topic, unless silence only means that it has not changed. */
function senderOf({ catalog, topic }: Channel): object {
  return topic && topic.encoding !== 'wpilog' ? topic : catalog.origin;
}

/** What the encoders and the odometry say of the robot's motion. It knows nothing of the gyro's values. */
export class WheelTracker {
  left = new WheelSide();
  right = new WheelSide();
  /** Undefined for a robot that sends neither an odometry nor its speed. */
  odometry: Odometry | undefined;
  sizes: WheelSizes = {};
  scale = new WheelScale(WHEEL_COUNTS, {});
  /** When the last of their values came; NaN before any. */
  lastS = Number.NaN;
  /** The packet being read has some of their fields. */
  hasNews = false;
  #bindings: readonly Binding[] = [];
  #admitted: readonly Binding[] = [];
  #admittedOdometry: Odometry | undefined;
  #statedSense: number | undefined;
  /** They come from another sender than the gyro, or even on another stream. */
  #isApart = false;
  #isOnOtherStream = false;

  get hasEncoders(): boolean {
    return this.left.hasCome || this.right.hasCome;
  }

  get tracks(): Track[] {
    return [...this.left.tracks, ...this.right.tracks, ...(this.odometry?.tracks ?? [])];
  }

  get isByOdometry(): boolean {
    return this.odometry?.hasTurn === true && !this.hasEncoders;
  }

  /** Whether their turn can be given in degrees, and their way in metres. */
  get isTurnKnown(): boolean {
    return this.isByOdometry || this.scale.lacks.length === 0;
  }

  get isTravelKnown(): boolean {
    return this.isByOdometry ? this.odometry!.hasSpeed : this.scale.isTravelKnown;
  }

  /** 1 where the gyro is meant to count clockwise, else -1. It is meant to count as an odometry does. */
  get statedSense(): number | undefined {
    return this.#statedSense ?? (this.isByOdometry ? -1 : undefined);
  }

  /** By the encoders, clockwise, in the packet being read; NaN where it had none of them. */
  get turnDeg(): number {
    const [left, right] = [this.left.step, this.right.step];
    return !this.hasNews || (Number.isNaN(left) && Number.isNaN(right))
      ? Number.NaN
      : ((left || 0) - (right || 0)) * this.scale.degPerValue;
  }

  /** Returns whether a field is now read in another way. Other sizes are no such change. */
  bind({ bindings, statedSense, sizes }: BoundRoles): boolean {
    const encoder = bindings.leftEncoder ?? bindings.rightEncoder;
    const gyro = GYRO_ROLES.map((name) => bindings[name]).find(Boolean)?.channel;
    const isApart = (binding: Binding | undefined): boolean =>
      gyro !== undefined && binding !== undefined && senderOf(binding.channel) !== senderOf(gyro);
    const turning = encoder ?? bindings.odometryRate ?? bindings.odometryAngle;
    this.#bindings = OWN_ROLES.flatMap((name) => bindings[name] ?? []).flatMap((each) => [each, ...each.partners]);
    this.sizes = sizes;
    this.scale = new WheelScale(encoder?.wheelUnit ?? WHEEL_COUNTS, sizes, encoder?.topSpeed);
    this.#statedSense = statedSense;
    this.#isApart = isApart(turning);
    this.#isOnOtherStream = this.#isApart && turning!.channel.catalog !== gyro!.catalog;
    const before = this.odometry;
    const hasOdometry = bindings.forwardSpeed || ODOMETRY_ROLES.some((name) => bindings[name]);
    this.odometry = hasOdometry ? (before?.goesOnUnder(bindings) ? before : new Odometry()) : undefined;
    this.odometry?.bind(bindings, isApart);
    const news = SIDES.map((side) => this[side].bind(bindings[`${side}Encoder`], this.scale, this.#isApart));
    this.admit();
    return news.includes(true) || this.odometry !== before;
  }

  /** Takes over the parts that have no past here from one that has read it. The others keep theirs, which may be fuller. */
  adopt(other: WheelTracker): void {
    for (const side of SIDES) if (!this[side].track.hasBegun) this[side] = other[side];
    if (!this.odometry?.tracks.some(({ hasBegun }) => hasBegun)) this.odometry = other.odometry;
    this.lastS = other.lastS;
  }

  admit(): void {
    this.#admitted = this.#bindings.filter(({ hasCome }) => hasCome);
    this.#admittedOdometry = this.odometry?.hasCome ? this.odometry : undefined;
  }

  /** Takes the roles of a packet. `countedS` is the time by the gyro's samples, where their rate is stated. */
  read(moment: Moment, countedS: number | undefined): void {
    const bindings = this.#admitted;
    let at = 0;
    while (at < bindings.length && bindings[at]!.isDue === false) at++;
    this.hasNews = at < bindings.length;
    if (this.hasNews === true) this.#take(moment, countedS);
  }

  #take(moment: Moment, countedS: number | undefined): void {
    const { left, right } = this;
    const odometry = this.#admittedOdometry;
    const { rowS } = moment;
    moment.summedS = countedS === undefined || this.#isApart === true ? rowS : countedS;
    left.read(moment);
    right.read(moment);
    if (!Number.isNaN(left.step) || !Number.isNaN(right.step)) this.lastS = rowS;
    if (odometry?.read(moment) === true) this.#takeOdometry(odometry, moment);
  }

  #takeOdometry(odometry: Odometry, { rowS }: Moment): void {
    const { left, right } = this;
    if (this.isByOdometry) this.lastS = rowS;
    const glitch = odometry.takeGlitch();
    const wrapped = glitch && [...left.encoders, ...right.encoders].find(({ wrappedS }) => wrappedS === glitch.rowS);
    if (glitch) odometry.glitches.add({ ...glitch, countSpan: wrapped?.wrappedSpan });
  }

  /** Puts what `read` has found at its time on the signals' clock, and on the drive's. */
  lay(moment: Moment): void {
    if (this.#isOnOtherStream === true && moment.signalS > MAX_PACE * moment.rowS + 1) return;
    this.left.lay(moment);
    this.right.lay(moment);
    this.#admittedOdometry?.lay(moment);
  }

  /** Totals may start over. */
  interrupt(): void {
    for (const side of SIDES) this[side].interrupt();
    this.odometry?.interrupt();
  }
}
