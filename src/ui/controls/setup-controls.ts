import { parseEntry } from '../../config/ini-file.js';
import { baudOrAuto, defined } from '../../config/values.js';
import type { Port } from '../../control/port.js';
import { RoleChoice } from '../../control/role-choice.js';
import { type Relearn, RoleSearch } from '../../control/search/role-search.js';
import { Failure } from '../../errors.js';
import { parseRoleSettings, type RoleSettings } from '../../roles/role-settings.js';
import type { Messages } from '../messages.js';
import { FieldsDialog } from '../overlays/fields-dialog.js';
import { Question } from '../overlays/question.js';
import type { SearchOutcome } from '../overlays/search-dialog.js';
import { SearchDialog } from '../overlays/search-dialog.js';
import type { LiveRun, Overlay } from '../view-state.js';

/** Sets the baud rate and the roles while the console runs, and saves them. */
export class SetupControls {
  readonly #live: LiveRun;
  readonly #messages: Messages;
  readonly #open: (overlay: Overlay) => void;

  readonly #relearn: Relearn;

  constructor(live: LiveRun, messages: Messages, open: (overlay: Overlay) => void, relearn: Relearn) {
    this.#relearn = relearn;
    this.#live = live;
    this.#messages = messages;
    this.#open = open;
  }

  async setBaud(text: string, { link, baud }: Port): Promise<void> {
    if (!link.source.speed) throw new Failure(`${link.source.label} is no serial port, so it has no baud rate to set.`);
    const wanted = parseEntry({ key: 'baud', value: text, place: ':baud' }, baudOrAuto);
    // A new rate is told as news, which would leave the last answer standing.
    this.#messages.clear();
    if (!(await baud.choose(wanted))) throw new Failure(`This adapter cannot do ${wanted} baud.`);
    if (wanted === 'auto') this.#messages.say('Listening: if the bytes make no sense, other rates will be tried.');
  }

  chooseSender(text: string): void {
    const { monitor } = this.#live.session;
    if (!monitor.streams.some(({ roles }) => roles.senders)) throw new Failure('This protocol names no senders.');
    this.#assign({ ...monitor.roleSettings, sender: text === 'auto' ? undefined : text });
    this.#messages.say(monitor.main.roles.senders?.sentence ?? 'That is the only sender with a gyro.');
  }

  chooseFields(): void {
    const messages = this.#messages;
    this.#open(
      new FieldsDialog({
        assign: (settings) => messages.attempt(() => this.#assign(settings)),
        search: () => messages.attempt(() => this.#search()),
        save: () => messages.attempt(() => this.save()),
        say: (text) => messages.say(text, 'warning'),
      }),
    );
  }

  save(path: string = this.#live.setup.path): void {
    const roles = new RoleChoice(this.#live.session.monitor).pinned();
    this.#saveWithLeave(path, (to) => this.#live.setup.save(to, roles));
  }

  saveScaleFactor(factor: number): void {
    const { setup } = this.#live;
    this.#saveWithLeave(setup.path, (to) => setup.saveScaleFactor(to, factor));
  }

  #saveWithLeave(path: string, write: (path: string) => string): void {
    const { setup } = this.#live;
    const saveTo = (to: string): void => this.#messages.attempt(() => this.#messages.say(write(to), 'good'));
    const objection = setup.objection(path);
    if (objection === undefined) {
      saveTo(path);
      return;
    }
    const other = setup.otherPath();
    this.#open(
      new Question('Save', objection, [
        { key: 'Enter', text: `Keep it, and save as ${other}`, act: () => this.save(other) },
        { key: 'y', text: 'Replace it', act: () => saveTo(path) },
      ]),
    );
  }

  #assign(settings: RoleSettings): void {
    // A field's name may be one that no setting can hold.
    parseRoleSettings(settings);
    this.#messages.clear();
    this.#live.session.emit({ type: 'roles', settings: defined(settings) });
  }

  #search(): void {
    const { session } = this.#live;
    if (!session.monitor.clock.isTimed) throw new Failure('This is a file, and the search needs a robot to move.');
    const search = new RoleSearch(session.monitor, session.nowS(), this.#relearn);
    const done = (outcome: SearchOutcome): void => {
      const settings = outcome === 'dropped' ? undefined : search.settings({ keepsDoubts: outcome === 'kept' });
      const isCorrected = outcome === 'used' && search.doubts.length > 0;
      this.chooseFields();
      if (!settings) return;
      this.#assign(settings);
      const bias = search.found?.rate?.bias;
      if (bias !== undefined) session.emit({ type: 'gyro', bias, reset: !search.found?.angle });
      if (outcome === 'saved') this.save();
      else if (isCorrected)
        this.#messages.say('Corrected here only: the robot still sends the same. Press s to save.', 'warning');
      else this.#messages.say('These fields are in use. Press s to save them.', 'good');
    };
    this.#open(new SearchDialog(search, this.#messages, (outcome) => this.#messages.attempt(() => done(outcome))));
  }
}
