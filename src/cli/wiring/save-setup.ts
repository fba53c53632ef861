import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { readIniBytes } from '../../config/ini-file.js';
import { profilePath } from '../../config/profile-store.js';
import type { Layer } from '../../config/settings.js';
import { editSettings, type SettingTexts } from '../../config/settings-edit.js';
import { readSettingsFile, SETTINGS_FILE_NAME } from '../../config/settings-file.js';
import { keyOf, SETTING_NAMES, type SettingName, specOf } from '../../config/settings-schema.js';
import { onOff } from '../../config/values.js';
import { pollsOf } from '../../control/poller.js';
import type { Session } from '../../control/session.js';
import { Failure } from '../../errors.js';
import { numberedPath, writeWhole } from '../../files.js';
import { devicePath } from '../../link/ports.js';
import type { Profile } from '../../protocol/profile.js';
import { defined } from '../../roles/role-choice.js';
import { ROLE_SETTING_NAMES, type RoleSettings } from '../../roles/role-settings.js';
import type { SetupFile } from '../../ui/view-state.js';
import type { Configuration } from './configure.js';

type Section = ReturnType<typeof specOf>['section'];

/** What describes a robot. The bias does not, since it changes from day to day. */
const SETUP_SECTIONS: readonly Section[] = ['Link', 'Protocol', 'Roles', 'Gyro', 'Wheels'];
const SETUP_NAMES = SETTING_NAMES.filter((name) => SETUP_SECTIONS.includes(specOf(name).section) && name !== 'bias');

const bytesAt = (path: string): Buffer => (existsSync(path) ? readIniBytes(path) : Buffer.alloc(0));

function deviceOf(port: string): string {
  const path = devicePath(port);
  return existsSync(path) ? realpathSync(path) : path;
}

/** Writes a learned profile beside the settings, and returns its name. No other file is overwritten. */
function saveLearned({ source }: Profile, folder: string): string {
  const isFree = (path: string): boolean => !existsSync(path) || readFileSync(path, 'utf8') === source;
  const path = numberedPath(join(folder, 'learned'), '.ini', isFree);
  if (!existsSync(path)) writeWhole(path, source);
  return basename(path);
}

/** Saves what it takes to start a run again with no arguments. */
export class SetupSaver implements SetupFile {
  path: string;
  readonly #sourceName: string;
  readonly #session: Session;
  readonly #given: Layer;
  /** The file as this run has read it, or last written it. */
  #bytes: Buffer;

  constructor(sourceName: string, session: Session, { file, settings }: Configuration) {
    this.#sourceName = sourceName;
    this.#session = session;
    this.#given = settings.given;
    this.path = file?.path ?? SETTINGS_FILE_NAME;
    this.#bytes = file?.bytes ?? Buffer.alloc(0);
  }

  otherPath(): string {
    const port = basename(this.#sourceName).replace(/\W+/g, '-').replace(/^-|-$/g, '');
    return numberedPath(join(dirname(this.path), `botscope-${port || 'stdin'}`), '.ini');
  }

  objection(path: string): string | undefined {
    const bytes = bytesAt(path);
    if (bytes.length === 0) return undefined;
    if (resolve(path) !== resolve(this.path)) return `${path} exists already.`;
    const port = readSettingsFile(path, bytes).layer.get('port')?.value;
    if (port !== undefined && deviceOf(port) !== deviceOf(this.#sourceName))
      return `${path} holds the setup for ${port}, and this is ${this.#sourceName}.`;
    return bytes.equals(this.#bytes) ? undefined : `${path} has changed since this console read it.`;
  }

  save(path: string, roles: RoleSettings): string {
    const { link, baud, monitor, readOnly } = this.#session;
    const { kind, speed } = link.source;
    const { learnedProfile, profile } = monitor;
    const { isAngleReported, factor, options } = monitor.robot.gyro;
    if (baud.isInDoubt) throw new Failure('Not saved: the baud rate is still being found.');
    const learnedName = learnedProfile && saveLearned(learnedProfile, dirname(path));
    const found = defined({
      port: kind === 'serial' || kind === 'network' ? this.#sourceName : undefined,
      // The rate that a silent port was opened at is not known to be right.
      baud: speed && baud.state !== 'listening' ? String(speed.baud) : undefined,
      profile: learnedName ?? this.#profileSetting(dirname(path)),
    });
    const isAsNamed = profile === monitor.detector.choice.named;
    const values = {
      ...Object.fromEntries(SETUP_NAMES.map((name) => [name, this.#givenText(name)])),
      ...(isAsNamed || !monitor.options.profiles.named ? {} : { profile: undefined, check: undefined }),
      ...Object.fromEntries(ROLE_SETTING_NAMES.map((name) => [name, roles[name]])),
      ...found,
      ...(isAngleReported || factor === options.factor ? {} : { scaleFactor: String(factor) }),
    };
    const isNews = (name: SettingName): boolean =>
      name in found || name in roles || this.#given.get(name)?.place.startsWith('--') === true;
    const keys = SETUP_NAMES.filter((name) => values[name] !== undefined && isNews(name)).map(keyOf);
    const learned = learnedName ? `, and the learned profile to ${learnedName}` : '';
    const polls = !readOnly && !isAsNamed && pollsOf(profile).length > 0;
    return [
      `Saved ${keys.join(', ') || 'nothing new'} to ${path}${learned}.`,
      ...this.#write(path, values),
      ...(polls ? ['With its profile named, the next run will poll the device, unless it is --read-only.'] : []),
    ].join(' ');
  }

  saveScaleFactor(path: string, factor: number): string {
    this.#write(path, { scaleFactor: String(factor) });
    return `Scale factor ${factor} is in use in the console, and saved to ${path}.`;
  }

  #givenText(name: SettingName): string | undefined {
    const entry = this.#given.get(name);
    return entry?.place.startsWith('--') && specOf(name).isSwitch ? (onOff(entry.value) ? 'on' : 'off') : entry?.value;
  }

  /** A path in a settings file counts from that file's folder, so a profile's is made absolute. */
  #profileSetting(folder: string): string | undefined {
    const { profile, detector } = this.#session.monitor;
    const entry = detector.choice.named && this.#given.get('profile');
    if (!entry || entry.value.toLowerCase() === 'auto') return profile?.framing === 'raw' ? undefined : profile?.name;
    const path = profilePath(entry);
    if (path === undefined) return entry.value;
    return resolve(dirname(path)) === resolve(folder) && /\./.test(basename(path)) ? basename(path) : resolve(path);
  }

  /** Returns how to use a file that is not the one that was read. */
  #write(path: string, values: SettingTexts): string[] {
    const isNew = resolve(path) !== resolve(this.path);
    const bytes = editSettings(path, isNew ? this.#bytes : bytesAt(path), values);
    writeWhole(path, bytes);
    [this.path, this.#bytes] = [path, bytes];
    return isNew ? [`Start with: botscope --config ${/\s/.test(path) ? JSON.stringify(path) : path}`] : [];
  }
}
