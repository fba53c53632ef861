import { type FieldSpec, type FramedProfile, isFramed, type Profile } from '../protocol/profile.js';
import type { Channel } from '../protocol/values.js';
import type { RoleSettings } from '../roles/role-settings.js';

/** The place in the frame of the byte that sets a field's scale. An integer keeps that byte when it turns out wider. */
function unitPlaceOf({ at, type }: FieldSpec, { frame }: FramedProfile): number {
  return frame.headerSize + at + (type.bigEndian ? type.size - 1 : 0);
}

/** What `channel` of `old` is called in `next`; undefined if no field there has its values. */
function successorOf({ packet, spec }: Channel, old: FramedProfile, next: FramedProfile): [string, string] | undefined {
  const sizeOf = ({ packets, frame }: FramedProfile, name: string): number =>
    frame.headerSize + (packets.find((each) => each.name === name)?.size ?? Number.NaN);
  const same =
    next.packets.find(({ name }) => name === packet) ??
    next.packets.find(({ name }) => sizeOf(next, name) === sizeOf(old, packet));
  const field = same?.fields.find(
    (each) =>
      unitPlaceOf(each, next) === unitPlaceOf(spec!, old) &&
      each.type.float === spec!.type.float &&
      (!each.type.float || each.type.size === spec!.type.size),
  );
  return field && [same!.name, field.name];
}

/**
 * The settings under a profile that was learned anew. Learned fields are named by their place, so a name may outlast
 * its field and mean other bytes. Undefined if one of `channels`, which have the roles, is no field any more.
 */
export function keptRoles(
  settings: RoleSettings,
  channels: readonly Channel[],
  old: Profile,
  next: Profile,
): RoleSettings | undefined {
  if (!isFramed(old) || !isFramed(next) || Object.keys(settings).length === 0) return settings;
  const names = new Map<string, string>();
  for (const channel of channels.filter(({ spec }) => spec !== undefined && spec.at >= 0)) {
    const successor = successorOf(channel, old, next);
    if (!successor) return undefined;
    names.set(channel.name, successor[1]).set(`${channel.packet}.${channel.name}`, successor.join('.'));
  }
  const renamed = (text: string): string => text.replace(/[a-z]\w*(\.\w+)?/gi, (word) => names.get(word) ?? word);
  return Object.fromEntries(Object.entries(settings).map(([key, text]) => [key, text && renamed(text)]));
}
