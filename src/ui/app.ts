import type { Diagnosis } from '../diagnosis/diagnosis.js';
import { sentences } from '../errors.js';
import { printable } from '../protocol/bytes.js';
import { fieldProblem, lossWarnings, unansweredWarning } from '../telemetry/advice.js';
import { ANGLE_UNITS, type AngleUnit } from '../units.js';
import type { Controls } from './controls/controls.js';
import { LiveControls } from './controls/live-controls.js';
import { findingsToVisit, Moments } from './controls/moments.js';
import { ReplayControls } from './controls/replay-controls.js';
import type { RowList } from './list/row-list.js';
import { Messages, PacedFramingAdvice } from './messages.js';
import { tellNews } from './news.js';
import { Help } from './overlays/help.js';
import { PacedDiagnosis } from './paced-diagnosis.js';
import { Prompt } from './prompt.js';
import type { Run, Surface } from './surface.js';
import type { Key } from './terminal/keyboard.js';
import type { Scene } from './terminal/terminal.js';
import { bold, inverted } from './theme.js';
import type { KeyHint, Overlay, Pane, RunView, ViewState } from './view-state.js';
import { DriveView } from './views/drive-view.js';
import { FindingsView } from './views/findings-view.js';
import { MainView } from './views/main-view.js';
import { MapView } from './views/map-view.js';
import { PlotsView } from './views/plots-view.js';
import { SpectrumView } from './views/spectrum-view.js';
import { drawKeyLine } from './widgets/key-line.js';
import { drawRunBar } from './widgets/run-bar.js';
import { drawStatusLine } from './widgets/status-line.js';

/** In the order of their keys, after the main view and the plots. */
const VIEWS: Readonly<Record<string, new () => Pane>> = {
  findings: FindingsView,
  map: MapView,
  spectrum: SpectrumView,
  drive: DriveView,
};
const VIEW_NAMES = ['main', 'plots', ...Object.keys(VIEWS)];
const MIN_ROWS_FOR_BAR = 12;
const MAX_NOTICE_ROWS = 5;
const MAX_PARAGRAPH_ROWS = 4;
/** Rows still come for a while after the last byte, and gauges turn stale. */
const SETTLE_S = 2;
const SLOW_REDRAW_S = 5;
const FILTER_HELP = 'A name or text, !name to hide, rate>300deg/s, hex bytes (02 ?? 14), bad, tx or rx.';

export interface AppHost {
  /** At once. */
  redraw(): void;
  /** At the frame rate. */
  wake(): void;
  ring(): void;
  quit(): void;
}

/** The console: it routes keys, and lays out the screen. */
export class App implements Scene {
  readonly messages: Messages;
  readonly controls: Controls;
  readonly #runView: RunView;
  readonly #host: AppHost;
  readonly #main: MainView;
  readonly #plots: PlotsView;
  readonly #moments: Moments;
  readonly #views: Pane[];
  /** By stream. */
  readonly #diagnoses: PacedFramingAdvice[];
  readonly #diagnosis = new PacedDiagnosis();
  readonly #filters: string[] = [];
  #viewIndex = 0;
  #unit: AngleUnit;
  #overlay: Overlay | undefined;
  #prompt: Prompt | undefined;

  constructor(runView: RunView, unit: AngleUnit, host: AppHost) {
    this.#runView = runView;
    this.#unit = unit;
    this.#diagnoses = runView.monitor.streams.map(() => new PacedFramingAdvice());
    if (runView.live && runView.monitor.clock.isTimed) runView.monitor.audience = 'console';
    this.#host = host;
    const messages = new Messages(host.redraw);
    const open = (overlay: Overlay): void => {
      this.#overlay = overlay;
    };
    const list = (): RowList => this.#main.list(this.#viewState());
    this.messages = messages;
    this.#main = new MainView(open, () => this.controls.listNote?.());
    const plots = new PlotsView(list);
    this.#plots = plots;
    this.#moments = new Moments(messages, {
      list,
      showFinding: (finding, window) => {
        plots.showFinding(finding, window, this.#viewState());
        this.#viewIndex = this.#views.indexOf(plots);
      },
    });
    this.#views = [this.#main, plots, ...Object.values(VIEWS).map((View) => new View())];
    this.controls = runView.live
      ? new LiveControls(runView.live, runView.timeline.history, messages, {
          open,
          list,
          prompt: (options) => {
            this.#prompt = new Prompt(options);
          },
          showMain: () => {
            this.#viewIndex = 0;
          },
          ring: host.ring,
        })
      : new ReplayControls(runView.player, messages, { open, list });
    runView.live?.session.tap({ received: host.wake, sent: host.wake, event: host.wake });
    if (runView.live) tellNews(runView.live.session, messages);
  }

  get isTyping(): boolean {
    return this.#prompt !== undefined;
  }

  restMs(): number {
    const { player, live, monitor, nowS } = this.#viewState();
    const silentS = monitor.clock.isTimed
      ? nowS - (monitor.lastByteS || 0)
      : live?.session.main.link.state === 'ended'
        ? Infinity
        : 0;
    const isPlaying =
      player && (!(player.paused || player.ended) || player.seekTargetS !== undefined || !player.survey.findings);
    if (this.#overlay?.isMoving || this.controls.progress() || isPlaying || (live && silentS < SETTLE_S)) return 0;
    return live?.recording.recorder || (live && silentS < SLOW_REDRAW_S) ? 1000 : 1000 * SLOW_REDRAW_S;
  }

  key(key: Key): void {
    const viewState = this.#viewState();
    const pane = this.#overlay ?? this.#views[this.#viewIndex]!;
    if (key.name === 'ctrl-c') {
      this.#host.quit();
    } else if (this.#prompt) {
      this.#prompt.key(key);
      if (this.#prompt.closed) this.#prompt = undefined;
    } else if (pane.find && (key.name === 'ctrl-f' || (key.name === '/' && this.#overlay))) {
      this.#prompt = new Prompt(pane.find());
    } else {
      const overlay = this.#overlay;
      const isTaken = overlay?.key(key, viewState);
      if (overlay?.closed && overlay === this.#overlay) this.#overlay = undefined;
      if (isTaken) return;
      const view = this.#views[this.#viewIndex]!;
      const isOfControls = !view.takesFirst?.(key) && this.controls.key(key);
      if (!isOfControls && !view.key(key, viewState)) this.#screenKey(key, viewState);
    }
  }

  paste(text: string): void {
    if (this.#prompt) this.#prompt.insert(text);
    else this.messages.say('Pasted text is ignored. To send it, press : first.', 'warning');
  }

  draw(whole: Surface): void {
    this.#moments.settle(this.#viewState());
    const viewState = this.#viewState();
    const { player } = viewState;
    const barRows = player && whole.height >= MIN_ROWS_FOR_BAR ? 1 : 0;
    if (player && barRows > 0) drawRunBar(whole.part(1, 1, whole.width - 2, 1), player);
    const surface = whole.part(0, barRows);
    const { height } = surface;
    const footer = surface.part(1, 0, surface.width - 2);
    const notices = this.#notices(footer, viewState).slice(-MAX_NOTICE_ROWS);
    const body = surface.part(0, 1, Infinity, height - 2 - notices.length);
    const view = this.#views[this.#viewIndex]!;
    if (body.height >= 3) view.draw(body, viewState);
    this.#overlay?.draw(body, viewState);
    notices.forEach(([text, style], index) => {
      footer.text(0, height - 1 - notices.length + index, text, style);
    });
    this.#drawTabs(footer.part(footer.widthOf(notices.at(-1)![0]), height - 2));
    const keyLine = surface.part(0, Math.max(1, height - 1));
    if (this.#prompt) this.#prompt.draw(keyLine);
    else if (this.#overlay) drawKeyLine(keyLine, this.#overlay.hints(viewState), [['q', 'quit']]);
    else
      drawKeyLine(keyLine, this.#hints(view, viewState), [
        ['?', 'help'],
        ['q', 'quit'],
      ]);
    const statusLine = whole.part(0, 0, Infinity, 1);
    statusLine.fill();
    drawStatusLine(statusLine, viewState);
  }

  #viewState(): ViewState {
    const run = this.#runView;
    const { monitor, timeline } = run;
    const clockS = run.player ? run.player.positionS : run.live.session.nowS();
    const nowS = monitor.clock.isTimed ? clockS : timeline.endS;
    const diagnosis = (): Diagnosis => {
      const isStreaming = run.player
        ? !run.player.paused && !run.player.ended
        : run.live.session.main.link.state === 'live';
      // While an earlier run is being read, the present is far ahead of its bytes.
      if (run.live?.session.main.link.state !== 'connecting') monitor.seeUpTo(clockS);
      const isGlancedAt = !run.player && this.#viewIndex === 0 && nowS - monitor.lastByteS < SETTLE_S;
      const gyro = this.#diagnosis.of(monitor, {
        isStreaming,
        isLive: !run.player,
        isGlancedAt,
      });
      // A preview has seen too little to judge.
      return {
        ...gyro,
        checks: run.player?.caughtUpShare === undefined ? [...gyro.checks, ...monitor.linkChecks] : [],
      };
    };
    return { ...run, unit: this.#unit, nowS, historyEndS: Math.min(nowS, timeline.endS + SETTLE_S), diagnosis };
  }

  /** Where the view and the controls name the same key, the view's place and wording count. */
  #hints(view: Pane, viewState: ViewState): KeyHint[] {
    const own = view.hints(viewState);
    const others = this.controls.hints().filter(([key]) => !own.some(([ownKey]) => ownKey === key));
    const hints = [...own, ...others];
    if (findingsToVisit(viewState)?.length) hints.splice(1, 0, ['n', 'finding']);
    return hints;
  }

  #screenKey({ name }: Key, viewState: ViewState): void {
    const viewCount = this.#views.length;
    if (name === 'q') this.#host.quit();
    else if (name === '?') this.#overlay = new Help();
    else if (name === 'n' || name === 'N') this.#moments.step(name === 'n' ? 1 : -1, viewState);
    else if (name === 'escape') this.messages.clear();
    else if (name === 'u') this.#unit = ANGLE_UNITS[(ANGLE_UNITS.indexOf(this.#unit) + 1) % ANGLE_UNITS.length]!;
    else if (name === 'tab' || name === 'shift-tab')
      this.#viewIndex = (this.#viewIndex + (name === 'tab' ? 1 : viewCount - 1)) % viewCount;
    else if (Number(name) >= 1 && Number(name) <= viewCount) this.#viewIndex = Number(name) - 1;
    else if (name === ':') this.#prompt = new Prompt(this.controls.prompt());
    if (name === '2' || name === ':') this.#plots.showFields();
    if (name !== 'v' && name !== '/') return;
    this.#viewIndex = 0;
    if (name === 'v') {
      this.#main.toggleLatest();
      return;
    }
    const words = viewState.timeline.history.latestOfEachType().map(({ row }) => row.type.name);
    const streams = viewState.monitor.streams.flatMap(({ name }) => name || []);
    const submit = (text: string): void => this.#main.setFilter(text, this.#viewState());
    this.#prompt = new Prompt({
      sign: '/',
      history: this.#filters,
      words: [...new Set([...streams, ...words]), 'bad'],
      help: () => sentences(FILTER_HELP, streams.length > 1 && `Streams: ${streams.join(', ')}.`),
      submit,
    });
  }

  /**
   * Earlier messages, lasting problems and the latest message, which is the order that they give way in.
   * The last line is there without a message too, so that the layout keeps still.
   */
  #notices(footer: Surface, { monitor }: ViewState): Run[] {
    const { theme } = footer;
    const problems = [
      ...this.controls.problems(),
      ...monitor.streams.map(
        (stream, at) => this.controls.offer?.(stream) ?? this.#diagnoses[at]!.of(stream, monitor.audience),
      ),
      fieldProblem(monitor),
      ...lossWarnings(monitor),
      unansweredWarning(monitor),
    ];
    const earlier = this.messages.current;
    const message = earlier.pop();
    const latest = [message?.text, this.controls.progress()].filter(Boolean).join(' ');
    const last: Run = this.#prompt ? [this.#prompt.help, theme.faint] : [latest, theme[message?.tone ?? 'plain']];
    const paragraphs = [
      ...(this.#prompt ? [] : earlier).map(({ text, tone }): Run => [text, theme[tone]]),
      ...problems.map((text): Run => [text ?? '', theme.warning]),
      last,
    ].filter(([text]) => text !== '');
    const lines = paragraphs.flatMap(([text, style]) =>
      footer
        .wrap(printable(text))
        .slice(0, MAX_PARAGRAPH_ROWS)
        .map((line): Run => [line, style]),
    );
    return last[0] === '' ? [...lines, last] : lines;
  }

  /** They stand beside the latest message, and give way to a long one. */
  #drawTabs(room: Surface): void {
    const { theme } = room;
    const tabs = VIEW_NAMES.map(
      (name, index): Run => [
        ` ${index + 1} ${name} `,
        index === this.#viewIndex ? inverted(bold(theme.accent)) : theme.faint,
      ],
    );
    if (room.widthOf(tabs) + 2 <= room.width && !this.#prompt) room.right(0, tabs);
  }
}
