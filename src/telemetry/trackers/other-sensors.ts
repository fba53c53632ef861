import { turnAboutZDeg } from '../../gyro/quaternion.js';
import type { GyroSample } from '../../gyro/sample.js';
import type { Binding, Bindings, BoundRoles } from '../../roles/binding.js';
import type { QuaternionHeading } from '../../roles/quaternion-heading.js';
import { ReportedAngle } from './reported-angle.js';

/** What a device sends besides the rate that is shown: the other axes, acceleration, temperature and attitude. */
export class OtherSensors {
  readonly #roles: Bindings;
  readonly #sideAngle: Binding | undefined;
  readonly #side = new ReportedAngle();
  readonly #heading: QuaternionHeading | undefined;
  #sampledDeg = Number.NaN;
  #pitchDeg = Number.NaN;

  constructor({ bindings, sideAngle, heading }: BoundRoles) {
    this.#heading = heading;
    this.#roles = bindings;
    this.#sideAngle = sideAngle;
  }

  get hasCome(): boolean {
    const { rateX, accelerationX, temperature, roll } = this.#roles;
    return (
      this.#heading !== undefined ||
      [rateX, accelerationX, temperature, roll, this.#sideAngle].some((each) => each?.hasCome)
    );
  }

  /** Adds their latest values to a sample. */
  addTo(sample: GyroSample): void {
    const { rateX, rateY, accelerationX: x, accelerationY: y, accelerationZ: z, temperature } = this.#roles;
    sample.hasOtherAxes = rateX?.hasCome === true && rateY?.hasCome === true;
    if (sample.hasOtherAxes === true) {
      sample.xDps = rateX!.scaled;
      sample.yDps = rateY!.scaled;
    }
    sample.hasAcceleration = x?.hasCome === true && y?.hasCome === true && z?.hasCome === true;
    if (sample.hasAcceleration === true) {
      sample.accelerationX = x!.scaled;
      sample.accelerationY = y!.scaled;
      sample.accelerationZ = z!.scaled;
    }
    // Weights that are no multiples of each other keep two changes from cancelling.
    if (x?.hasCome === true || sample.hasOtherAxes === true)
      sample.othersDigest =
        (x?.value ?? 0) +
        1.1 * sample.accelerationY +
        1.31 * sample.accelerationZ +
        1.71 * sample.xDps +
        2.13 * sample.yDps;
    if (temperature?.hasCome === true) sample.temperature = temperature.scaled;
    if (this.#sideAngle?.hasCome === true) this.#addSideAngle(sample, this.#sideAngle);
    const { roll, pitch } = this.#roles;
    const heading = this.#heading;
    if (heading !== undefined) this.#addTilt(sample, heading.rollDeg, heading.pitchDeg);
    else if (roll?.hasCome === true && pitch?.hasCome === true) this.#addTilt(sample, roll.scaled, pitch.scaled);
  }

  #addSideAngle(sample: GyroSample, angle: Binding): void {
    this.#side.take(angle);
    sample.ownTurnDeg = this.#side.turnIn(this.#side.deg - this.#sampledDeg || 0, sample.rateDps * sample.intervalS);
    this.#sampledDeg = this.#side.deg;
  }

  #addTilt(sample: GyroSample, rollDeg: number, pitchDeg: number): void {
    sample.ownAboutZDeg = turnAboutZDeg(sample.ownTurnDeg, pitchDeg - this.#pitchDeg || 0, rollDeg, pitchDeg);
    this.#pitchDeg = pitchDeg;
  }
}
