import type { LearnedField } from '../../learning/field-kinds.js';
import type { LearnedProtocol } from '../../learning/protocol.js';
import { sumOf } from '../../statistics.js';

const UNITS = [
  ['s', 1],
  ['ms', 1e3],
  ['us', 1e6],
  ['ns', 1e9],
] as const;
/** With no times to go by, a clock's unit is the one that puts the packets nearest to this rate. */
const USUAL_HZ = 30;
const MAX_UNIT_ERROR = 0.25;

export interface LearnedRoles {
  readonly lines: readonly string[];
  readonly doubt?: string;
}

/** The counter and the clock of the header, or else of the busiest packet that has one. `durationS` is how long the frames took. */
export function rolesOf({ headerFields, packets }: LearnedProtocol, durationS: number | undefined): LearnedRoles {
  const allCount = sumOf(packets, ({ frameCount }) => frameCount);
  const owners = [
    { prefix: '', frameCount: allCount, fields: headerFields },
    ...packets.map(({ name, frameCount, fields }) => ({ prefix: `${name}.`, frameCount, fields })),
  ];
  const find = (wanted: LearnedField['kind']): { name: string; step: number; frameCount: number } | undefined =>
    owners.flatMap(({ prefix, frameCount, fields }) =>
      fields
        .filter(({ kind }) => kind === wanted)
        .map(({ name, step = 1 }) => ({ name: prefix + name, step, frameCount })),
    )[0];
  const [counter, clock] = [find('counter'), find('clock')];
  const lines = counter ? [`Sequence = ${counter.name}`] : [];
  if (!clock) return { lines };
  const ticksPerS = clock.step * (durationS ? clock.frameCount / durationS : USUAL_HZ);
  const errorOf = (perS: number): number => Math.abs(Math.log(ticksPerS / perS));
  const [unit, perS] = UNITS.reduce((best, each) => (errorOf(each[1]) < errorOf(best[1]) ? each : best));
  if (durationS && errorOf(perS) <= MAX_UNIT_ERROR) return { lines: [...lines, `Time = ${clock.name} unit=${unit}`] };
  if (durationS) {
    const scale = Number(ticksPerS.toPrecision(3));
    const doubt = `${clock.name} rose by about ${scale} a second, which is no usual unit. If it is no clock, remove the Time role.`;
    return { lines: [...lines, `Time = ${clock.name} unit=s scale=1/${scale}`], doubt };
  }
  const doubt = `That ${clock.name} is in ${unit} is a guess. Learning from the port, or from a recording, would settle it.`;
  return { lines: [...lines, `Time = ${clock.name} unit=${unit}`], doubt };
}
