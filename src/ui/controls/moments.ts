import { type Finding, findingsOf } from '../../diagnosis/finding.js';
import { LINK_CHECKS } from '../../diagnosis/kinds.js';
import { firstSentence } from '../../errors.js';
import type { Row } from '../../protocol/rows.js';
import type { Channel } from '../../protocol/values.js';
import type { Binding } from '../../roles/binding.js';
import { medianOf } from '../../statistics.js';
import type { Monitor } from '../../telemetry/monitor.js';
import { RowSamples, wildestOf } from '../../telemetry/past/row-samples.js';
import type { RowList } from '../list/row-list.js';
import type { Messages } from '../messages.js';
import type { ViewState } from '../view-state.js';

/** A replay goes this far past a moment, so that the plots show what came after it. */
const AFTER_S = 2.5;
/** A moment's sample is the wildest within this of its time. Its neighbours give the level that it is held against. */
const REACH_S = 0.03;
const AROUND_S = 0.5;

interface Moment {
  readonly finding: Finding;
  readonly timeS: number;
}

export interface MomentHost {
  list(): RowList;
  showPlots(channels: readonly Channel[]): void;
}

/** The fields that a finding shows in, the plainest first. */
function fieldsOf({ code }: Finding, { roles, gyro }: Monitor): Channel[] {
  const { angle, leftEncoder, rightEncoder, odometryRate, odometryAngle } = roles.bindings;
  const own: Readonly<Record<string, readonly (Binding | undefined)[]>> = {
    odometry: [odometryRate, odometryAngle],
    encoder: [leftEncoder, rightEncoder],
    jump: [angle ?? roles.sideAngle],
  };
  return [...(own[code] ?? []), gyro.source].flatMap((binding) => binding?.channel ?? []);
}

/** Those that `n` goes to. Undefined until a replay has been judged as a whole. */
export function findingsToVisit({ player, diagnosis }: ViewState): readonly Finding[] | undefined {
  return player ? player.survey.findings : findingsOf(diagnosis().checks);
}

/** Goes from finding to finding, and holds the list and the plots at each of their moments. */
export class Moments {
  readonly #messages: Messages;
  readonly #host: MomentHost;
  #last: Moment | undefined;
  /** Waiting for a replay's findings, and then for its seek. */
  #wantedStep: 1 | -1 | undefined;
  #sought: Moment | undefined;
  /** The row that is held in a preview, to be held again once the replay has caught up. */
  #previewed: Row | undefined;

  constructor(messages: Messages, host: MomentHost) {
    this.#messages = messages;
    this.#host = host;
  }

  /** A finding's worst moment comes first, and the worst finding's before all. */
  step(direction: 1 | -1, viewState: ViewState): void {
    const { player } = viewState;
    const findings = findingsToVisit(viewState);
    this.#wantedStep = findings ? undefined : direction;
    if (!findings?.length) {
      const none = player ? 'Judged as a whole, this run has no finding to go to.' : 'There is no finding to go to.';
      this.#messages.say(findings ? none : 'Checking the whole run first...');
      return;
    }
    const moments = findings.flatMap((finding) => finding.atS.map((timeS) => ({ finding, timeS })));
    const last = this.#last;
    const at = moments.findIndex(
      ({ finding, timeS }) => finding.code === last?.finding.code && (timeS === last.timeS || finding.atS.length === 1),
    );
    const place = (Math.max(at, direction < 0 ? 0 : -1) + direction + moments.length) % moments.length;
    const moment = moments[place]!;
    const evidence = firstSentence(moment.finding.message);
    this.#last = this.#sought = moment;
    this.#messages.say(`${moment.finding.code}, ${place + 1} of ${moments.length}: ${evidence}`, 'warning');
    this.#host.list().follow();
    if (!player) return;
    player.paused = true;
    player.seek(moment.timeS + AFTER_S, moment.timeS);
  }

  /** To be called before each frame. */
  settle(viewState: ViewState): void {
    const { player } = viewState;
    if (this.#wantedStep && player?.survey.findings) this.step(this.#wantedStep, viewState);
    if (player?.seekTargetS !== undefined) {
      this.#previewed = undefined;
      return;
    }
    if (this.#sought) this.#arrive(this.#sought, viewState);
    const list = this.#host.list();
    const isPreview = player?.caughtUpShare !== undefined;
    if (!isPreview && this.#previewed) this.#holdAgain(this.#previewed, list);
    this.#previewed = isPreview ? list.selected : undefined;
  }

  #arrive({ finding, timeS }: Moment, { monitor, player }: ViewState): void {
    const list = this.#host.list();
    const { rows } = list;
    const isGone = rows.endId === rows.firstId || (rows.firstId > 0 && rows.row(rows.firstId).timeS > timeS);
    if (isGone && player && player.positionS > timeS + REACH_S) {
      player.seek(timeS);
      return;
    }
    this.#sought = undefined;
    if (isGone) {
      this.#messages.say(
        `The ${finding.code} at ${timeS.toFixed(1)} s has left the scrollback. Only a recording has it.`,
        'warning',
      );
      return;
    }
    const channels = fieldsOf(finding, monitor);
    const isOfLink = LINK_CHECKS.some(({ code }) => code === finding.code);
    const around =
      channels[0] && !isOfLink ? new RowSamples(rows, channels[0], timeS - AROUND_S, timeS + AROUND_S).all : [];
    const near = around.filter((sample) => Math.abs(sample.timeS - timeS) <= REACH_S);
    const sample =
      wildestOf(near, medianOf(around.map(({ value }) => value))) ?? around.find((each) => each.timeS >= timeS);
    list.show(sample?.id ?? Math.min(rows.idAt(timeS), rows.endId - 1));
    this.#host.showPlots(channels);
  }

  #holdAgain({ timeS, bytes }: Row, list: RowList): void {
    const { rows } = list;
    for (let id = rows.idAt(timeS); id < rows.endId && rows.row(id).timeS === timeS; id++) {
      if (Buffer.compare(rows.row(id).bytes, bytes) !== 0) continue;
      list.show(id);
      return;
    }
  }
}
