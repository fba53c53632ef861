import { isDeepStrictEqual } from 'node:util';
import { parseProfile } from '../config/profile/profile-reader.js';
import { framesOf, type Profile } from '../protocol/profile.js';
import type { Channel } from '../protocol/values.js';
import { sumOf } from '../statistics.js';
import type { Stream } from '../telemetry/stream.js';
import type { Learned } from './learn.js';
import { LEARNED_DESCRIPTION, STILL_STEM } from './profile-text.js';

const FIRST_LEFT_OVER_BYTES = 200;
/** A link that is just noisy is looked at ever more seldom. */
const LEFT_OVER_GROWTH = 4;
const USUAL_FRAME_BYTES = 20;
const MIN_COVERAGE = 0.9;
/** A field that leaves its range by this many times its span may have taken in a neighbour that was still. */
const RANGE_GROWTH = 8;
const LEARNED_NAME = /^(head_)?(still|value|counter|clock)_\d+$/;
const LEARNED_ROLES = ['time', 'sequence'];

/** Whether learning anew would lose nothing: `learn` wrote it, and nobody has added names, scales, roles or commands. */
export function isAsLearned({ description, commands, packets, roles }: Profile): boolean {
  return (
    description === LEARNED_DESCRIPTION &&
    commands.length === 0 &&
    Object.entries(roles).every(([name, role]) => role === undefined || LEARNED_ROLES.includes(name)) &&
    packets
      .flatMap(({ fields }) => fields)
      .every(
        ({ name, multiplier, divisor, offset, unit }) =>
          LEARNED_NAME.test(name) && multiplier === divisor && !offset && !unit,
      )
  );
}

/** Tells when a stream does what its learned profile does not explain. Learning takes seconds, so it waits for that. */
export class News {
  readonly #stream: Stream;
  /** Where each field has been. That of a still field is empty until its first value. */
  readonly #ranges = new Map<Channel, { min: number; max: number }>();
  #leftOverLimitBytes = FIRST_LEFT_OVER_BYTES;

  /** Without `learned`, as for a profile from a file, only the still fields have a known range. */
  constructor(stream: Stream, learned?: Learned) {
    this.#stream = stream;
    for (const channel of stream.catalog.channels) {
      const fields = learned?.packets.find(({ name }) => name === channel.packet)?.fields;
      const range = channel.name.startsWith(STILL_STEM)
        ? { min: Infinity, max: -Infinity }
        : fields?.find(({ name }) => name === channel.name);
      if (range) this.#ranges.set(channel, { min: range.min, max: range.max });
    }
  }

  /** Whether a field has gone far from where it was since the last call, or many more bytes have been in no good frame. */
  take(): boolean {
    let hasMoved = false;
    for (const [{ reading }, range] of this.#ranges) {
      const { last } = reading;
      const margin = RANGE_GROWTH * (range.max - range.min);
      const isFirst = range.min > range.max;
      if (!Number.isFinite(last) || (!isFirst && last >= range.min - margin && last <= range.max + margin)) continue;
      range.min = Math.min(range.min, last);
      range.max = Math.max(range.max, last);
      hasMoved ||= !isFirst;
    }
    const { junkByteCount, badCount } = this.#stream.health;
    const leftOverBytes = junkByteCount + USUAL_FRAME_BYTES * badCount;
    const isMisfit = leftOverBytes > this.#leftOverLimitBytes;
    if (isMisfit) this.#leftOverLimitBytes = LEFT_OVER_GROWTH * leftOverBytes;
    return isMisfit || hasMoved;
  }
}

/** The bits of the fields that have moved. Of two cuts of the same bits, that with more fields counts for more. */
function detailOf({ packets }: Profile): number {
  const moving = packets.flatMap(({ fields }) => fields).filter(({ name }) => !name.startsWith(STILL_STEM));
  return sumOf(moving, ({ type }) => type.bits + 1);
}

function framingOf(profile: Profile): unknown[] {
  return [profile, profile.sent]
    .flatMap((each) => (each ? framesOf(each) : []))
    .map(({ constants, headerSize, trailerSize, id, length, check, escapes }) => [
      constants,
      headerSize,
      trailerSize,
      id?.at,
      length?.at,
      check.name,
      escapes,
    ]);
}

/** Whether `next` is worth a change of profile. Cuts that merely differ are not, or the fields would never settle. */
export function showsMore(next: Learned, used: Profile, usedCoverage = MIN_COVERAGE): boolean {
  const losesCheck = next.check === null && framesOf(used).some(({ check }) => check.size > 0);
  if (losesCheck || next.all.coverage < Math.min(MIN_COVERAGE, usedCoverage)) return false;
  const profile = parseProfile(next.profile, 'learned.ini');
  return detailOf(profile) > detailOf(used) || !isDeepStrictEqual(framingOf(profile), framingOf(used));
}
