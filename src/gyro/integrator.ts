import { StampClock } from '../signals/stamp-clock.js';

const MIN_BUNCHED_SHARE = 0.3;
const BUNCHING_MEMORY_SAMPLES = 100;
const EVENING_S = 2;

/** Integrates a rate over the time that its samples' stamps cover. */
export class RateIntegrator extends StampClock {
  #angleDeg = 0;
  #burstSumDps = 0;
  /** What the latest run of like gaps would have added. */
  #skippedDeg = 0;
  /** The share of recent samples that came right after another. */
  #bunchedShare = 0;
  /** Time that bursty stamps have run ahead of the samples' even pace. It is passed on to the angle gradually. */
  #owedS = 0;

  get angleDeg(): number {
    return this.burstCount === 0 ? this.#angleDeg : this.#angleDeg + this.#meanDps * (this.creditedS + this.#owedS);
  }

  add(stampS: number, rateDps: number): void {
    this.stamp(stampS);
    this.#burstSumDps = this.burstCount === 1 ? rateDps : this.#burstSumDps + rateDps;
  }

  /** The rates so far have turned out to be this many times what they were taken for. */
  rescale(factor: number): void {
    this.#angleDeg *= factor;
    this.#burstSumDps *= factor;
    this.#skippedDeg *= factor;
  }

  override forgetClock(): void {
    const { angleDeg } = this;
    super.forgetClock();
    this.#angleDeg = angleDeg;
    this.#owedS = 0;
  }

  /** Stamps that come in bursts tell when samples arrived, and were taken evenly. Other stamps are believed. */
  protected override burstClosed(creditedS: number): void {
    const count = this.burstCount;
    const owedS = this.#owedS + creditedS;
    const evenS = count * this.meanIntervalS;
    this.#bunchedShare += ((count - 1) / count - this.#bunchedShare) * Math.min(1, count / BUNCHING_MEMORY_SAMPLES);
    const keptShare = this.#bunchedShare < MIN_BUNCHED_SHARE ? 0 : Math.max(0, 1 - evenS / EVENING_S);
    this.#owedS = keptShare * (owedS - evenS);
    this.#angleDeg += this.#meanDps * (owedS - this.#owedS);
  }

  protected override gapFound(skippedS: number, followsLikeGap: boolean): void {
    this.#skippedDeg = this.#meanDps * skippedS + (followsLikeGap ? this.#skippedDeg : 0);
  }

  protected override gapTakenBack(): void {
    this.#angleDeg += this.#skippedDeg;
  }

  get #meanDps(): number {
    return this.#burstSumDps / this.burstCount;
  }
}
