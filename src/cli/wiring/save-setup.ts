import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { saveSettings } from '../../config/settings-edit.js';
import { SETTINGS_FILE_NAME } from '../../config/settings-file.js';
import { keyOf, SETTING_NAMES } from '../../config/settings-schema.js';
import type { Session } from '../../control/session.js';
import { causeOf, Failure } from '../../errors.js';
import type { Profile } from '../../protocol/profile.js';
import { defined } from '../../roles/role-choice.js';
import { ROLE_SETTING_NAMES, type RoleSettings } from '../../roles/role-settings.js';
import type { Configuration } from './configure.js';

export function settingsPath({ file }: Configuration): string {
  return file?.path ?? SETTINGS_FILE_NAME;
}

/** A path in a settings file counts from that file's folder, so a profile's is made absolute. */
function profileSetting({ monitor: { profile } }: Session, { settings, profiles }: Configuration): string | undefined {
  const given = profiles.named ? settings.given.get('profile')?.value : undefined;
  if (given && /[./\\]/.test(given)) return resolve(given);
  return profiles.named?.name ?? (profile?.framing === 'raw' ? undefined : profile?.name);
}

/** Writes the learned profile beside the settings, and returns its name. No other file is overwritten. */
function saveLearned({ source }: Profile, settingsFile: string): string {
  for (let number = 1; ; number++) {
    const name = `learned${number === 1 ? '' : `-${number}`}.ini`;
    const path = join(dirname(settingsFile), name);
    try {
      if (!existsSync(path)) writeFileSync(path, source, { flag: 'wx' });
      if (readFileSync(path, 'utf8') === source) return name;
    } catch (error) {
      throw new Failure(`Cannot write ${path}: ${causeOf(error)}.`);
    }
  }
}

/** Saves what it takes to start this run again with no arguments. */
export function saveSetup(
  sourceName: string,
  session: Session,
  configuration: Configuration,
  roles: RoleSettings,
): { path: string; keys: string[]; learnedName?: string } {
  const { kind, speed } = session.link.source;
  if (session.baud.isInDoubt) throw new Failure('Not saved: the baud rate is still being found.');
  const flagged = (['line', 'dataBits', 'parity', 'stopBits', 'check', 'lineEnding'] as const).flatMap((name) => {
    const entry = configuration.settings.given.get(name);
    return entry?.place.startsWith('--') ? [[name, entry.value]] : [];
  });
  const path = settingsPath(configuration);
  const { learnedProfile } = session.monitor;
  const learnedName = learnedProfile && saveLearned(learnedProfile, path);
  const values = {
    ...defined({
      port: kind === 'serial' || kind === 'network' ? sourceName : undefined,
      // The rate that a silent port was opened at is not known to be right.
      baud: speed && session.baud.state !== 'listening' ? String(speed.baud) : undefined,
      profile: learnedName ?? profileSetting(session, configuration),
      ...Object.fromEntries(flagged),
    }),
    ...Object.fromEntries(ROLE_SETTING_NAMES.map((name) => [name, roles[name]])),
  };
  saveSettings(path, values);
  return { path, keys: SETTING_NAMES.filter((name) => values[name] !== undefined).map(keyOf), learnedName };
}
