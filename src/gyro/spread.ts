/** The mean and the deviation of values that come one by one. */
export class Spread {
  count = 0;
  /** Sums are taken about the first value, which keeps them exact under a large offset. */
  #origin = 0;
  #sum = 0;
  #squares = 0;

  get mean(): number {
    return this.#origin + this.#sum / this.count;
  }

  get deviation(): number {
    return Math.sqrt(Math.max(0, this.#squares - this.#sum ** 2 / this.count) / Math.max(1, this.count - 1));
  }

  add(value: number): void {
    if (this.count++ === 0) this.#origin = value;
    this.#sum += value - this.#origin;
    this.#squares += (value - this.#origin) ** 2;
  }

  clear(): void {
    this.count = this.#sum = this.#squares = 0;
  }
}
