import type { Channel } from '../../protocol/values.js';
import type { Monitor } from '../../telemetry/monitor.js';
import { NO_FIELD } from '../role.js';
import { referenceTo } from '../role-choice.js';
import type { RoleSettings } from '../role-settings.js';
import { MotionRecord } from './motion-record.js';
import { type FoundFields, findFields } from './role-finder.js';

export const STILL_S = 2;
const STEP_NAMES = ['still', 'turn', 'push'] as const;

/** The guided search for fields: it watches them all while the robot stands, turns and is pushed. */
export class RoleSearch {
  found: FoundFields | undefined;
  readonly #monitor: Monitor;
  readonly #stopListening: () => void;
  readonly #records: MotionRecord[];

  constructor(monitor: Monitor, nowS: number) {
    this.#monitor = monitor;
    this.#records = [new MotionRecord(nowS)];
    this.#stopListening = monitor.listen({
      packet: ({ readings, timeS }) => {
        const record = this.#records.at(-1)!;
        for (const reading of readings) record.of(reading).add(reading.last);
        record.endS = timeS;
        if (this.step === 'still' && record.seconds >= STILL_S) this.#records.push(new MotionRecord(timeS));
      },
    });
  }

  get step(): (typeof STEP_NAMES)[number] {
    return STEP_NAMES[this.#records.length - 1]!;
  }

  get stepSeconds(): number {
    return Math.max(0, this.#records.at(-1)!.seconds);
  }

  /** The user says that the turn, or the push, is done. */
  next(): void {
    const [still, turn, push] = this.#records;
    if (turn && !push) this.#records.push(new MotionRecord(turn.endS));
    if (!still || !turn || !push || this.found) return;
    this.stop();
    // A sequence number that wraps can leave its level and come back, as a rate does.
    const channels = this.#monitor.streams.flatMap(({ catalog, roles }) =>
      catalog.channels.filter((channel) => channel !== roles.bound.bindings.sequence?.channel),
    );
    this.found = findFields(channels, { still, turn, push });
  }

  stop(): void {
    this.#stopListening();
  }

  /** What was found, over the settings so far. Undefined if that is nothing. */
  settings(): RoleSettings | undefined {
    const { rate, angle, clock, encoders } = this.found ?? {};
    if (!rate && !angle && !encoders) return undefined;
    const { roleSettings } = this.#monitor;
    const name = ({ channel }: { channel: Channel }): string => referenceTo(channel);
    const sense = Math.sign((angle ?? rate)?.turnDeg ?? 0);
    // The rate has to count the same way as the angle.
    const rateSign = rate && Math.sign(rate.turnDeg) !== sense ? '-' : '';
    const gyro: RoleSettings = {
      raw: undefined,
      rate: rate ? `${name(rate)}:${rate.unit}` : NO_FIELD,
      rateScale: rate?.counts ? `${rateSign}1/${rate.counts.perDps}` : rateSign ? '-1' : undefined,
      angle: angle ? `${name(angle)}:${angle.unit}` : NO_FIELD,
      angleWrap: angle && String(angle.unit === 'deg' ? 360 : 2 * Math.PI),
      rotation: sense < 0 ? 'counterclockwise' : 'clockwise',
    };
    const sides = encoders?.sides.map((side) => (side.sign < 0 ? '-' : '') + name(side));
    return {
      ...roleSettings,
      ...(rate || angle ? gyro : {}),
      ...(clock ? { time: `${name(clock)}:${clock.unit}`, hz: undefined } : {}),
      ...(sides ? { encoders: `${sides.join()}:${encoders?.isDelta ? 'delta' : 'total'}` } : {}),
    };
  }
}
