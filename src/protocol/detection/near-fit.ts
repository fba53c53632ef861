import { CHECKS } from '../checks.js';
import { FrameFormat } from '../frame-format.js';
import type { FramedProfile, FrameSpec } from '../profile.js';
import { MIN_FIT, MIN_FRAMES, type Trial } from './trial.js';

const FRAMES_TRIED = 50;
const LENGTH_ERRORS = [1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6, 7, -7, 8, -8];

/** A change to a profile that makes more frames pass. */
export interface NearFit {
  readonly sentence: string;
  /** The share of the bytes that valid frames then cover. */
  readonly coverage: number;
}

/** Other ways to check the same frames, nearest to the profile first, each with the lines that select it. */
function* otherChecks(spec: FrameSpec): Generator<[string, FrameSpec]> {
  const starts = new Set([spec.checkFrom, ...Array(spec.headerSize + 2).keys()]);
  for (const checkFrom of starts) {
    for (const check of CHECKS.filter(({ size }) => size === spec.check.size)) {
      for (const checkBigEndian of check.size > 1
        ? [spec.checkBigEndian, !spec.checkBigEndian]
        : [spec.checkBigEndian]) {
        const lines = [
          check !== spec.check && `Check=${check.name}`,
          checkFrom !== spec.checkFrom && `CheckFrom=${checkFrom}`,
          checkBigEndian !== spec.checkBigEndian && `CheckOrder=${checkBigEndian ? 'big' : 'little'}`,
        ].filter(Boolean);
        if (lines.length > 0) yield [lines.join(' with '), { ...spec, check, checkFrom, checkBigEndian }];
      }
    }
  }
}

/** Zeros pass most checks, so they say nothing of which is right. */
function holdsData(frame: Uint8Array, { headerSize, trailerSize }: FrameSpec): boolean {
  return frame.some((byte, at) => byte !== 0 && at >= Math.min(headerSize, frame.length - trailerSize - 1));
}

function otherCheckFit(profile: FramedProfile, bytes: Uint8Array, trial: Trial): NearFit | undefined {
  const all = trial.frames.filter((frame) => holdsData(frame, profile.frame));
  const frames = all.slice(-FRAMES_TRIED);
  if (frames.length < MIN_FRAMES || trial.good.length >= MIN_FIT * trial.frames.length) return undefined;
  for (const [lines, spec] of otherChecks(profile.frame)) {
    const format = new FrameFormat(spec, []);
    const fits = (frame: Uint8Array): boolean => format.checkPasses(frame, 0, frame.length);
    if (!frames.slice(-MIN_FRAMES).some(fits)) continue;
    const count = frames.filter(fits).length;
    if (count < MIN_FIT * frames.length) continue;
    const coveredSize = all.filter(fits).reduce((sum, frame) => sum + frame.length, 0);
    return {
      sentence: `${lines} fits ${count} of the last ${frames.length} frames.`,
      coverage: coveredSize / bytes.length,
    };
  }
  return undefined;
}

/** The same profile with payloads `error` bytes longer, each with the line that says so. */
function otherLengths(profile: FramedProfile, error: number): [string, FramedProfile][] {
  const spec = profile.frame;
  if (spec.length) {
    const lengthAdjust = spec.lengthAdjust + error;
    return [[`LengthAdjust=${lengthAdjust}`, { ...profile, frame: { ...spec, lengthAdjust } }]];
  }
  if (spec.payloadSize !== undefined) {
    const payloadSize = spec.payloadSize + error;
    return [[`PayloadSize=${payloadSize}`, { ...profile, frame: { ...spec, payloadSize } }]];
  }
  return profile.packets.map((packet) => {
    const size = packet.size + error;
    const packets = profile.packets.map((other) => (other === packet ? { ...packet, size } : other));
    return [`a ${packet.name} payload of ${size} bytes, not ${packet.size},`, { ...profile, packets }];
  });
}

function countValid(profile: FramedProfile, bytes: Uint8Array): { count: number; size: number } {
  const format = new FrameFormat(profile.frame, profile.packets);
  const valid = { count: 0, size: 0 };
  for (let at = 0; at < bytes.length; at++) {
    const size = format.canStart[bytes[at]!] ? format.wholeSize(bytes, at, bytes.length) : 0;
    if (size === 0 || !format.checkPasses(bytes, at, at + size)) continue;
    if (!holdsData(bytes.subarray(at, at + size), profile.frame)) continue;
    valid.count++;
    valid.size += size;
    at += size - 1;
  }
  return valid;
}

function otherLengthFit(profile: FramedProfile, bytes: Uint8Array, trial: Trial): NearFit | undefined {
  const { check, terminatorSize, escapes } = profile.frame;
  // With nothing to prove where a frame ends, any length fits.
  if (profile.framing !== 'binary' || escapes.size > 0 || check.size + terminatorSize === 0) return undefined;
  const now = countValid(profile, bytes);
  for (const [line, other] of LENGTH_ERRORS.flatMap((error) => otherLengths(profile, error))) {
    const { count, size } = countValid(other, bytes);
    if (count - now.count >= MIN_FRAMES && size - now.size >= trial.failedBytes / 4) {
      return {
        sentence: `The length is off: ${line} fits ${count - now.count} more frames.`,
        coverage: size / bytes.length,
      };
    }
  }
  return undefined;
}

/** Another check or length for the profile's first shape of frame, if one fits these bytes better. */
export function nearFit(profile: FramedProfile, bytes: Uint8Array, trial: Trial): NearFit | undefined {
  return otherCheckFit(profile, bytes, trial) ?? otherLengthFit(profile, bytes, trial);
}
