import { BUILT_IN_WHEELS, metresPerCount } from '../gyro/wheels.js';
import { CommandMatcher, type MatchedCommand } from '../protocol/commands/command-matcher.js';
import { Encoder } from '../protocol/commands/commands.js';
import type { CommandSpec, Profile } from '../protocol/profile.js';
import { DEGREES_PER } from '../units.js';
import { AnalogGyro, sinceMishap, UPDATE_S } from './analog-gyro.js';
import { Chassis } from './chassis.js';
import { GyroDriver } from './gyro-driver.js';
import { Random } from './random.js';
import type { Scenario } from './scenarios.js';
import { countsPerSAt } from './wheel.js';

export const SIM_BYTES_PER_S = 1920;
const QUEUE_BYTES = 96;
const REPEAT_WINDOW_S = 3;
const MAGNET_PULL_DEG = 35;
const AXIS_NOISE_DPS = 0.15;
const BATTERY_VOLTS = 12.4;
/** A board that browns out does so above this share of the motors' most current, and takes this long to boot. */
const BROWN_OUT_CURRENT = 0.17;
const BOOT_STEPS = 40;
/** Its capacitor bridges about so many updates. */
const SUPPLY_STEPS = 4;

const RESERVED_COMMAND_IDS = [0x18, 0x19, 0x1a, 0x1b, 0x1f];

/** Firmware also hears what the console would never send, an argument out of range or an unknown ID, and says no. */
function asHeardByFirmware(profile: Profile): Profile {
  const known = profile.commands.map((command): CommandSpec => {
    const fields = command.arguments.map((field) => ({ ...field, min: undefined, max: undefined }));
    const parts = command.parts.map((part) =>
      part.kind === 'argument' ? { ...part, field: fields[command.arguments.indexOf(part.field)]! } : part,
    );
    return { ...command, arguments: fields, parts };
  });
  const unknown = RESERVED_COMMAND_IDS.map(
    (id): CommandSpec => ({
      name: 'unknown',
      help: '',
      form: 'frame',
      parts: [{ kind: 'literal', bytes: [id] }, { kind: 'token' }],
      arguments: [],
      steps: [],
    }),
  );
  return { ...profile, commands: [...known, ...unknown] };
}

/** A robot that speaks the `robot` profile over a 19200 baud line. It has no clock: the caller steps it. */
export class SimulatedRobot {
  readonly chassis: Chassis;
  readonly #scenario: Scenario;
  readonly #random: Random;
  readonly #sensor: AnalogGyro;
  readonly #driver = new GyroDriver();
  readonly #encoder: Encoder;
  #rightTotal = 0;
  readonly #matcher: CommandMatcher;
  readonly #byteTotals = new Uint8Array(2);
  #stepCount = 0;
  /** The step at which the board last came up. */
  #bootStep = 0;
  #smoothedCurrent = 0;
  #incoming: Uint8Array = new Uint8Array(0);
  #outgoing: number[] = [];
  #lastAnswer: { id: number; token: number; result: number; timeS: number } | undefined;

  constructor(profile: Profile, scenario: Scenario, seed: number) {
    this.#scenario = scenario;
    this.#random = new Random(seed);
    this.chassis = new Chassis(scenario, this.#random);
    this.#sensor = new AnalogGyro(scenario, this.#random);
    this.#encoder = new Encoder(profile);
    this.#matcher = new CommandMatcher(asHeardByFirmware(profile));
    if (scenario.calibrated) this.#driver.setBias(this.#sensor.meanCounts(scenario.turningAtCalibrationDps));
    this.#send('hello', { version: 1 });
  }

  get timeS(): number {
    return (this.#stepCount * 1000 * UPDATE_S) / 1000;
  }

  receive(bytes: Uint8Array): void {
    if (this.#isDown) return;
    this.#incoming = Buffer.concat([this.#incoming, bytes]);
    while (this.#incoming.length > 0) {
      const match = this.#matcher.match(this.#incoming);
      if (match === 'partial') return;
      if (match) this.#answer(match, this.#incoming[0]!);
      this.#incoming = this.#incoming.subarray(match?.size ?? 1);
    }
  }

  /** Lives through one update, and returns what went down the line meanwhile. */
  step(): Uint8Array {
    const driver = this.#driver;
    const { left, right } = this.chassis;
    const current = (left.current + right.current) / 2;
    const hasSettled = this.#stepCount > this.#bootStep + BOOT_STEPS;
    this.#smoothedCurrent += (current - this.#smoothedCurrent) / SUPPLY_STEPS;
    if (this.#scenario.brownsOut && hasSettled && this.#smoothedCurrent > BROWN_OUT_CURRENT)
      this.#bootStep = this.#stepCount + BOOT_STEPS;
    this.chassis.step(UPDATE_S, driver.calibrating || this.#isDown);
    if (this.#isDown) return this.#stayDown();
    const { roadShakeDps } = this.#scenario;
    const roadDps = roadShakeDps > 0 && left.speedMPerS !== 0 ? this.#random.normal(roadShakeDps) : 0;
    const adc = this.#sensor.update(this.chassis.turnDps + roadDps);
    driver.update(adc);
    const seq = this.#stepCount++;
    if (this.#scenario.mishap === 'magnet' && sinceMishap(seq) === 0)
      driver.angleMrad += MAGNET_PULL_DEG / DEGREES_PER.mrad;
    const { order } = this.chassis;
    if (order && this.#scenario.drivetrain.loop)
      this.#send('setpoints', { left_setpoint: countsPerSAt(order[0]), right_setpoint: countsPerSAt(order[1]) });
    this.#send('motor', {
      left_encoder: left.counts,
      right_encoder: this.#countRight(right.counts),
      left_power: left.power,
      right_power: right.power,
    });
    if (this.#scenario.printsDebug && seq % 2 === 0) this.#enqueue(Buffer.from(`loop ${seq} adc ${adc} err 0\r\n`));
    if (this.#scenario.isOnEdge && seq % 2 === 0) this.#sendAxes();
    if (this.#scenario.hasByteOdometry) this.#sendOdometry();
    const { sagVolts } = this.#scenario;
    if (sagVolts && seq % 2 === 0) this.#send('battery', { battery: BATTERY_VOLTS - sagVolts * current });
    const isExtended = true;
    const flags = [driver.calibrating, driver.calibrated, this.#sensor.clipped, !driver.enabled, isExtended];
    this.#send('gyro', {
      seq: seq - this.#bootStep,
      time_ms: 1000 * (this.timeS - this.#bootStep * UPDATE_S),
      status: flags.reduce((bits, flag, bit) => bits | (Number(flag) << bit), 0),
      adc,
      bias: driver.biasCounts,
      rate: Math.max(-32_768, Math.min(32_767, driver.rateMradPerS)),
      angle: driver.angleMrad,
    });
    const perStep = SIM_BYTES_PER_S * UPDATE_S;
    const sent = this.#outgoing.splice(0, Math.floor(this.#stepCount * perStep) - Math.floor(seq * perStep));
    return new Uint8Array(this.#scenario.byteErrorRate > 0 ? sent.map((byte) => this.#damage(byte)) : sent);
  }

  get #isDown(): boolean {
    return this.#stepCount < this.#bootStep || this.timeS >= this.#scenario.hangsAtS;
  }

  /** Its bias is kept in flash, so only the angle is lost. */
  #stayDown(): Uint8Array {
    if (++this.#stepCount === this.#bootStep) {
      this.#driver.angleMrad = 0;
      this.#send('hello', { version: 1 });
    }
    return new Uint8Array(0);
  }

  #countRight(counts: number): number {
    const before = Math.round(this.#rightTotal);
    this.#rightTotal += counts * this.#scenario.rightEncoderGain;
    return Math.round(this.#rightTotal) - before;
  }

  #sendAxes(): void {
    const mradOf = (dps: number): number => (dps + this.#random.normal(AXIS_NOISE_DPS)) / DEGREES_PER.mrad;
    this.#send('axes', { rate_x: mradOf(this.chassis.turnDps), rate_y: mradOf(0) });
  }

  #sendOdometry(): void {
    const totals = this.#byteTotals;
    totals[0]! += this.chassis.left.counts;
    totals[1]! += this.chassis.right.counts;
    const mradPerCount = (1e6 * metresPerCount(BUILT_IN_WHEELS)) / BUILT_IN_WHEELS.trackWidthMm;
    if (this.#stepCount % 2 === 0)
      this.#send('odometry', { odometry_heading: (totals[0]! - totals[1]!) * mradPerCount });
  }

  #damage(byte: number): number {
    const isHit = this.#random.between(0, 1) < this.#scenario.byteErrorRate;
    return isHit ? byte ^ (1 << Math.floor(this.#random.between(0, 8))) : byte;
  }

  #answer({ command, values, token }: MatchedCommand, id: number): void {
    if (command.name === 'read-settings') {
      this.#send('settings', { token, cal_factor: this.#driver.factor, deadband: this.#driver.deadbandCounts });
      return;
    }
    const last = this.#lastAnswer;
    const isRepeat = last?.id === id && last.token === token && this.timeS - last.timeS < REPEAT_WINDOW_S;
    const result = isRepeat ? last.result : this.#driver.obey(command.name, values[0] ?? 0);
    this.#lastAnswer = { id, token, result, timeS: this.timeS };
    this.#send('ack', { token, command: id, result });
  }

  #send(packet: string, values: Record<string, number>): void {
    this.#enqueue(this.#encoder.packet(packet, values));
  }

  /** What does not fit in the transmit queue is dropped whole. */
  #enqueue(bytes: Uint8Array): void {
    if (this.#outgoing.length + bytes.length <= QUEUE_BYTES) this.#outgoing.push(...bytes);
  }
}
