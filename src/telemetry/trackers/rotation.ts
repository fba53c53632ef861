const SMOOTHING_S = 0.3;
const MIN_TURN_DEG = 20;
/** This share of the turning has to agree. */
const MIN_AGREEMENT = 0.6;

/** Works out from the wheels which way a gyro counts. */
export class RotationFinder {
  /** 1 where clockwise is positive, -1 where counterclockwise is, and undefined until the wheels have shown it. */
  sense: number | undefined;
  #gyroDps = 0;
  #wheelDps = 0;
  #products = 0;
  #sizes = 0;
  #turnedDeg = 0;

  /** `wheelDeg` is clockwise. */
  add(gyroDeg: number, wheelDeg: number, stepS: number): void {
    const kept = Math.max(0, 1 - stepS / SMOOTHING_S);
    this.#gyroDps = kept * this.#gyroDps + gyroDeg / SMOOTHING_S;
    this.#wheelDps = kept * this.#wheelDps + wheelDeg / SMOOTHING_S;
    const product = this.#gyroDps * this.#wheelDps;
    this.#products += product;
    this.#sizes += Math.abs(product);
    this.#turnedDeg += Math.abs(this.#wheelDps) * stepS;
    if (this.#turnedDeg >= MIN_TURN_DEG && Math.abs(this.#products) > MIN_AGREEMENT * this.#sizes)
      this.sense = Math.sign(this.#products);
  }
}
