import type { Stream } from '../../telemetry/stream.js';
import { ageText, clockText, countText, endOf } from '../format.js';
import type { Run, Surface } from '../surface.js';
import { bold, inverted, type Theme } from '../theme.js';
import { staleAgeS, type ViewState } from '../view-state.js';
import { fieldStyle } from './row-line.js';

const LINK_FULL_PERCENT = 90;
const MIN_LABEL_COLUMNS = 8;

const FLOWING = ['LIVE', 'WATCHING', 'JOINED', 'SIMULATED', 'READING', 'REPLAY'];

function stateOf(
  { index, options: { source }, triedBaud, lastByteS }: Stream,
  viewState: ViewState,
  theme: Theme,
): Run {
  if (viewState.player) return ['REPLAY', theme.sent];
  const { link, isWatching } = viewState.live.session.ports[index]!;
  const { state } = link;
  if (state === 'held') return ['IN USE', theme.warning];
  if (state === 'ended') return ['ENDED', theme.plain];
  if (state !== 'live') return state === 'waiting' ? ['WAITING', theme.bad] : [state.toUpperCase(), theme.warning];
  if (!source.timed) return ['READING', theme.plain];
  if (source.simulated) return ['SIMULATED', theme.accent];
  if (triedBaud !== undefined) return ['FINDING BAUD', theme.warning];
  if (Number.isNaN(lastByteS)) return ['NO DATA', theme.warning];
  const ageS = staleAgeS(viewState, lastByteS);
  return ageS === undefined
    ? [isWatching ? 'WATCHING' : link.isShared ? 'JOINED' : 'LIVE', theme.good]
    : [`SILENT ${ageText(ageS)}`, theme.warning];
}

function loadOf({ health }: Stream, nowS: number, theme: Theme): Run {
  const { bytesPerS } = health.rates(nowS);
  const capacityBytesPerS = health.isNativeUsb ? undefined : health.capacityBytesPerS;
  if (!capacityBytesPerS) return [`${countText(bytesPerS)} B/s`, theme.plain];
  const percent = Math.round((100 * bytesPerS) / capacityBytesPerS);
  return [`link ${percent > 110 ? '>100' : percent}%`, percent >= LINK_FULL_PERCENT ? theme.warning : theme.plain];
}

const spaced = ([text, style]: Run): Run => [`  ${text}`, style];

/** The source's name, cut to fit, and how much flows. */
function soleRuns(surface: Surface, viewState: ViewState, room: number): Run[] {
  const { theme } = surface;
  const { main, clock } = viewState.monitor;
  const { health } = main;
  const flow: Run[] = clock.isTimed
    ? [
        [`  ${countText(health.rates(viewState.nowS).packetsPerS)} pkt/s`, theme.plain],
        spaced(loadOf(main, viewState.nowS, theme)),
      ]
    : [[`  ${countText(health.packetCount)} packets`, theme.plain]];
  while (flow.length > 0 && room - surface.widthOf(flow) < MIN_LABEL_COLUMNS) flow.pop();
  const columns = Math.max(1, room - surface.widthOf(flow));
  const label = viewState.player ? viewState.label : main.label;
  return [[` ${endOf(label, columns)}`, theme.strong], ...flow];
}

/** Each stream's name, and its packet rate or why it has none. Its source and load too, where there is room. */
function streamRuns(surface: Surface, viewState: ViewState, room: number): Run[] {
  const { theme } = surface;
  const runsOf = (stream: Stream, detail: number): Run[] => {
    const [state, style] = stateOf(stream, viewState, theme);
    const rate = `${countText(stream.health.rates(viewState.nowS).packetsPerS)}${detail > 0 ? ' pkt' : ''}/s`;
    const name: Run[] = [
      [`${stream.index > 0 ? '  ' : ' '}${stream.name} `, bold(fieldStyle(theme, stream.index))],
      [detail > 2 ? `${stream.label}  ` : '', theme.strong],
    ];
    if (!FLOWING.includes(state)) return [...name, [state, style]];
    return [...name, [rate, theme.plain], ...(detail > 1 ? [spaced(loadOf(stream, viewState.nowS, theme))] : [])];
  };
  const layouts = [3, 2, 1, 0].map((detail) => viewState.monitor.streams.flatMap((stream) => runsOf(stream, detail)));
  return layouts.find((runs) => surface.widthOf(runs) <= room) ?? layouts.at(-1)!;
}

function rightRuns({ live, player, nowS, monitor }: ViewState, theme: Theme): Run[] {
  if (player) {
    const motion =
      player.seekTargetS !== undefined
        ? 'seeking'
        : player.ended
          ? 'end'
          : player.paused
            ? `paused${player.speed === 1 ? '' : ` ${player.speed}x`}`
            : `${player.speed}x`;
    const total = `${clockText(player.survey.durationS)}${player.survey.isListed ? '' : '+'}`;
    return [
      [monitor.streams.some(({ options }) => options.source.simulated) ? 'SIMULATED ' : '', theme.accent],
      [`${clockText(player.positionS)}/${total} ${motion}`, theme.strong],
    ];
  }
  const recorder = live.recording.recorder;
  const readOnly: Run = [live.session.ports.every((port) => port.readOnly) ? 'read-only ' : '', theme.faint];
  if (!recorder) return [readOnly];
  return [
    readOnly,
    recorder.problem
      ? [' REC FAILED ', inverted(theme.bad)]
      : [`● REC ${clockText(Math.max(0, nowS - recorder.originS))}`, theme.bad],
  ];
}

export function drawStatusLine(surface: Surface, viewState: ViewState): void {
  const { theme } = surface;
  const { monitor } = viewState;
  const states = monitor.streams.map((stream) => stateOf(stream, viewState, theme));
  const [state, stateStyle] =
    ['SIMULATED', ...FLOWING].flatMap((wanted) => states.filter(([each]) => each === wanted))[0] ?? states[0]!;
  const right = rightRuns(viewState, theme);
  const counter = (name: string, count: number): Run => [
    `  ${name} ${countText(count)}`,
    count > 0 ? theme.bad : theme.plain,
  ];
  const badge: Run = [` ${state} `, inverted(bold(stateStyle))];
  // A seek skips part of the run, so what is counted until it has caught up is not the run's.
  const counters =
    viewState.player?.caughtUpShare === undefined
      ? [counter('bad', monitor.total('badCount')), counter('lost', monitor.total('lostCount'))]
      : [];
  const room = surface.width - surface.widthOf([badge, ...counters, ...right]) - 3;
  surface.runs(0, 0, [badge, ...(states.length > 1 ? streamRuns : soleRuns)(surface, viewState, room), ...counters]);
  surface.part(surface.widthOf([badge]), 0, surface.width - surface.widthOf([badge]) - 1).right(0, right);
}
