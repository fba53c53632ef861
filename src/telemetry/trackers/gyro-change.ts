// What a change of roles means for the gyro's samples so far.

import type { Rescaling } from '../../gyro/windows.js';
import type { Binding, BoundRoles } from '../../roles/binding.js';

/** Every field of the gyro that has come keeps its role, if by another scale. */
export function keepsFields({ bindings: before }: BoundRoles, { bindings: now }: BoundRoles): boolean {
  return (['rawGyro', 'rate', 'angle'] as const).every((name) => {
    const [old, binding] = [before[name], now[name]];
    return !old?.hasCome || old.isOfFieldOf(binding) || (old.isInterchangeable && binding?.isInterchangeable === true);
  });
}

const ratioOf = (old: Binding | undefined, binding: Binding | undefined): number =>
  old?.isOfFieldOf(binding) ? binding!.scale / old.scale : 1;

const readingOf = ({ bindings }: BoundRoles): Binding | undefined => bindings.rawGyro ?? bindings.rate;
const angleOf = ({ bindings, sideAngle }: BoundRoles): Binding | undefined => bindings.angle ?? sideAngle;

/** Undefined unless a field has turned out to be in another unit. */
export function rescalingBetween(before: BoundRoles, now: BoundRoles): Rescaling | undefined {
  const angle = ratioOf(angleOf(before), angleOf(now));
  const rate = readingOf(before) ? ratioOf(readingOf(before), readingOf(now)) : angle;
  const axes = ratioOf(before.bindings.rateX, now.bindings.rateX);
  const rescaling = { rate, angle, axes, shown: before.bindings.angle ? angle : rate };
  return Object.values(rescaling).some((ratio) => ratio !== 1) ? rescaling : undefined;
}
