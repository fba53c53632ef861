import { groupsOf, meanOf, sumOf } from '../statistics.js';
import type { LearnedProtocol } from './protocol.js';

const FEW_FRAMES = 30;
const MAX_CHECK_BYTES = 4;
/** Noise changes a byte by 64 on average, going the short way round. */
const MIN_NOISE_STEP = 48;
const STILL_SHARE = 0.3;

/** How many bytes at the frames' end change as noise does. */
function noisyEndSize(frames: readonly Uint8Array[], skippedSize: number): number {
  const groups = [...groupsOf(frames, ({ length }) => length).values()];
  const isNoise = (back: number): boolean => {
    const steps = groups
      .flatMap((group) => group.slice(1).map((frame, index) => (frame.at(-back)! - group[index]!.at(-back)!) & 0xff))
      .map((step) => Math.min(step, 256 - step));
    return steps.length === 0 || meanOf(steps) >= MIN_NOISE_STEP / 2;
  };
  // The top byte of a sum changes little, so a quiet last byte does not rule a check out.
  let size = Number(isNoise(skippedSize + 2));
  while (size < MAX_CHECK_BYTES && isNoise(skippedSize + size + 1)) size++;
  return size;
}

function checkDoubts({ guess, trailerSize }: LearnedProtocol, frames: readonly Uint8Array[]): string[] {
  const { check } = guess;
  if (check) {
    const hasOneSize = frames.every(({ length }) => length === frames[0]!.length);
    return hasOneSize && /(init|xorout)=0x0*[1-9a-e]/.test(check.check.name)
      ? [
          "All frames have one size, so the check's start value may stand in for constant bytes. Frames of a second size would settle it.",
        ]
      : [];
  }
  const size = noisyEndSize(frames, trailerSize);
  const end = size === 1 ? 'The last byte of a frame changes' : `The last ${size} bytes of a frame change`;
  return [
    size > 0
      ? `${end} like a check, but no sum, XOR or CRC explains that. Frames are not checked, and it may show as a field.`
      : 'There seems to be no check, so damage goes unnoticed.',
    ...(guess.framing === 'binary' ? ["With no check, another constant byte could be the frame's true start."] : []),
  ];
}

/** What is uncertain, and what would settle it. */
export function doubtsOn(protocol: LearnedProtocol, frames: readonly Uint8Array[]): string[] {
  const { packets } = protocol;
  const fields = packets.flatMap((packet) => packet.fields);
  const stillCount = fields.filter(({ kind }) => kind === 'constant').length;
  const byteCount = sumOf(fields, ({ type }) => type.size);
  const hasOneSign = fields.some(({ kind, min, max }) => kind === 'integer' && min * max > 0);
  const rareCount = packets.filter(({ frameCount }) => frameCount < FEW_FRAMES).length;
  return [
    ...checkDoubts(protocol, frames),
    ...(stillCount > STILL_SHARE * byteCount || hasOneSign
      ? [
          "A field's width and sign show only when it moves far. To settle them, move the robot, turn it both ways, and learn again.",
        ]
      : []),
    ...(rareCount > 0
      ? [
          `${rareCount} of the ${packets.length} packets came under ${FEW_FRAMES} times. Listen for longer to be sure of their fields.`,
        ]
      : []),
  ];
}
