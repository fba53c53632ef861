import { drift } from './drift.js';
import { encoder } from './encoder.js';
import type { GyroCheck } from './examination.js';
import { frozen } from './frozen.js';
import { jump } from './jump.js';
import { lag } from './lag.js';
import type { LinkCheck } from './link-check.js';
import { linkFull } from './link-full.js';
import { noisyLink } from './noisy-link.js';
import { notCalibrated } from './not-calibrated.js';
import { reversed } from './reversed.js';
import { saturation } from './saturation.js';
import { scale } from './scale.js';
import { spikes } from './spikes.js';
import { stuck } from './stuck.js';
import { vibration } from './vibration.js';
import { warmUp } from './warm-up.js';
import { wrongAxis } from './wrong-axis.js';

/** Worst first. */
export const GYRO_CHECKS: readonly GyroCheck[] = [
  stuck,
  wrongAxis,
  reversed,
  scale,
  encoder,
  frozen,
  saturation,
  jump,
  spikes,
  notCalibrated,
  drift,
  warmUp,
  vibration,
  lag,
];
export const LINK_CHECKS: readonly LinkCheck[] = [linkFull, noisyLink];

export const FINDING_CODES: readonly string[] = [...GYRO_CHECKS, ...LINK_CHECKS].map(({ code }) => code);
