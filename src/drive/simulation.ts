/** power(t - dead time) = kS x sign(speed) + kV x speed + kA x acceleration. The wheel stands while |power| <= kS. */

import type { Samples } from './actuator.js';

export interface Constants {
  readonly kS: number;
  readonly kV: number;
  /** kA / kV */
  readonly timeConstantS: number;
  /** Down to minus one interval, for a log that gives each speed with the power that came before it. */
  readonly deadTimeS: number;
}

/** e^-x. For a small x this form is as good, and several times as fast. */
function decayOf(x: number): number {
  return x < 0.5 ? (12 - 6 * x + x * x) / (12 + 6 * x + x * x) : Math.exp(-x);
}

/** A motor's speed and way, under a power that holds. */
class Shaft {
  speed = 0;
  way = 0;

  private readonly kS: number = Number.NaN;
  private readonly speedPerPower: number = Number.NaN;
  private readonly timeConstantS: number = Number.NaN;

  constructor({ kS, kV, timeConstantS }: Constants) {
    this.kS = kS;
    this.speedPerPower = 1 / kV;
    this.timeConstantS = timeConstantS;
  }

  run(power: number, forS: number): void {
    const { kS, timeConstantS } = this;
    const from = this.speed;
    if (forS === 0 || (from === 0 && Math.abs(power) <= kS)) return;
    const direction = Math.sign(from || power);
    const target = (power - kS * direction) * this.speedPerPower;
    const to = target + (from - target) * decayOf(forS / timeConstantS);
    // Friction turns round with the speed, so a stop ends this stretch.
    const stopS = to * direction < 0 ? timeConstantS * Math.log(1 - from / target) : forS;
    this.speed = stopS < forS ? 0 : to;
    this.way += target * stopS + (from - this.speed) * timeConstantS;
    if (stopS < forS && from !== 0) this.run(power, forS - stopS);
  }
}

/** The speeds that the model gives for the fine samples. It starts from the measured speed after each break. */
export function simulate(
  samples: Samples,
  powers: Float64Array,
  constants: Constants,
  into: Float64Array,
): Float64Array {
  const { timesS, speeds, breaks, fineFrom, areMeans } = samples;
  const { deadTimeS } = constants;
  const shaft = new Shaft(constants);
  let next = fineFrom;
  let power = 0;
  for (let i = fineFrom; i < timesS.length; i++) {
    if (i === fineFrom || breaks[i] === 1 || Number.isNaN(powers[i - 1])) {
      into[i] = speeds[i]!;
      shaft.speed = areMeans && breaks[i + 1] === 0 && speeds[i] !== 0 ? speeds[i + 1]! : speeds[i]!;
      power = speeds[i] === 0 ? 0 : powers[i]!;
      next = i;
      continue;
    }
    let nowS = timesS[i - 1]!;
    shaft.way = 0;
    for (; next <= i && timesS[next]! + deadTimeS < timesS[i]!; next++) {
      const fromS = Math.max(nowS, timesS[next]! + deadTimeS);
      shaft.run(power, fromS - nowS);
      nowS = fromS;
      power = powers[next]!;
    }
    shaft.run(power, timesS[i]! - nowS);
    into[i] = areMeans ? shaft.way / (timesS[i]! - timesS[i - 1]!) : shaft.speed;
  }
  return into;
}

export interface StepResponse {
  readonly overshootPercent: number;
  /** Until it stays within 5 %. */
  readonly settlingS: number;
}

export interface Gains {
  readonly kP: number;
  readonly kI: number;
}

const SETTLED_SHARE = 0.05;
const MAX_PASSES = 20_000;

/** What a PI loop that reads counts every `intervalS` makes of a step from rest. */
export function stepResponseOf(
  constants: Constants,
  { kP, kI }: Gains,
  wanted: number,
  intervalS: number,
): StepResponse {
  const shaft = new Shaft(constants);
  const wholePasses = Math.floor(constants.deadTimeS / intervalS);
  const partS = constants.deadTimeS - wholePasses * intervalS;
  const powers: number[] = [];
  const passCount = Math.min(MAX_PASSES, (12 * (constants.timeConstantS + 2 * constants.deadTimeS)) / intervalS + 40);
  let [integral, peak, settlingS] = [0, 0, 0];
  for (let pass = 0; pass < passCount; pass++) {
    const error = wanted - shaft.way / intervalS;
    integral += error * intervalS;
    powers.push(kP * error + kI * integral);
    shaft.way = 0;
    shaft.run(powers[pass - wholePasses - 1] ?? 0, partS);
    shaft.run(powers[pass - wholePasses] ?? 0, intervalS - partS);
    peak = Math.max(peak, shaft.speed);
    if (Math.abs(shaft.speed / wanted - 1) > SETTLED_SHARE) settlingS = (pass + 2) * intervalS;
  }
  return { overshootPercent: Math.max(0, 100 * (peak / wanted - 1)), settlingS };
}
