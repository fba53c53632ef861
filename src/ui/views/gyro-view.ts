import { DEGREES_PER } from '../../gyro/units.js';
import { noGyroSentence } from '../../telemetry/advice.js';
import { angleText, brief, fixed } from '../format.js';
import { Scroll } from '../scroll.js';
import type { Run, Surface } from '../surface.js';
import type { Key } from '../terminal/keyboard.js';
import { bold, type Theme } from '../theme.js';
import { type KeyHint, type Pane, staleAgeS, type ViewState } from '../view-state.js';
import { panel, placeholder } from '../widgets/panel.js';
import { drawPlot } from '../widgets/plot.js';
import { biasText, calibrationState, gyroRateText } from '../widgets/rate-gauge.js';
import { TimeSpan } from './time-span.js';

const CODE_COLUMNS = 17;
const MIN_ROWS_TO_STACK = 24;

function figures(viewState: ViewState, theme: Theme): Run[] {
  const { gyro } = viewState.monitor.robot;
  const { noiseDps, driftDegPerMin } = viewState.monitor.gyroDiagnosis;
  const { gapCount, gapS, meanIntervalS } = gyro.integrator;
  const parts = [
    biasText(gyro),
    noiseDps !== undefined && `noise ${noiseDps.toFixed(2)}°/s`,
    driftDegPerMin !== undefined && `drift ${fixed(driftDegPerMin, 1)}°/min`,
    gyro.deviceDeadband !== undefined && `deadband ${gyro.deviceDeadband}`,
    gapCount > 0 && `gaps ${gapS.toFixed(1)} s`,
    meanIntervalS > 0 && `${Number((1 / meanIntervalS).toPrecision(3))} Hz`,
  ];
  return [[parts.filter(Boolean).join('  '), theme.faint]];
}

/** `column` is as wide as the sentences may be. */
function assumedLines(column: Surface, { monitor }: ViewState): Run[][] {
  const { theme } = column;
  return monitor.assumed.flatMap((sentence) =>
    column.wrap(sentence).map((line, index): Run[] => [
      [(index === 0 ? '? guess' : '').padEnd(CODE_COLUMNS), theme.warning],
      [line, theme.plain],
    ]),
  );
}

/** What is wrong with the gyro, over its rate and angle. */
export class GyroView implements Pane {
  readonly #span = new TimeSpan();
  readonly #scroll = new Scroll();

  key({ name }: Key, viewState: ViewState): boolean {
    return this.#scroll.key(name) || this.#span.key(name, viewState);
  }

  hints({ live }: ViewState): KeyHint[] {
    return live ? [['c', 'calibrate'], ['f', 'scale factor'], this.#span.hint] : [this.#span.hint];
  }

  draw(surface: Surface, viewState: ViewState): void {
    const { theme } = surface;
    const gyro = viewState.monitor.robot.gyro;
    const hasGyro = gyro.sampleCount > 0;
    const column = surface.part(0, 0, surface.width - 4 - CODE_COLUMNS);
    const lines = [...this.#findingLines(column, viewState, hasGyro), ...assumedLines(column, viewState)];
    const rows = Math.min(Math.max(lines.length, 3) + 2, Math.max(3, Math.round(surface.height * 0.55)));
    const hasMore = this.#scroll.fit(lines.length, rows - 2);
    const inside = panel(surface.part(0, 0, Infinity, rows), 'Findings', {
      note: hasMore
        ? [['↓ more', theme.warning]]
        : hasGyro
          ? [calibrationState(viewState, theme)].filter(([text]) => text)
          : [],
      footnote: hasGyro ? figures(viewState, theme) : [],
    });
    lines.slice(this.#scroll.top).forEach((runs, y) => {
      inside.runs(0, y, runs);
    });

    const area = surface.part(0, rows);
    if (!hasGyro) {
      placeholder(panel(area, 'Rate and angle'), [[noGyroSentence(viewState.monitor), theme.faint]]);
      return;
    }
    const isStale = staleAgeS(viewState, gyro.lastS) !== undefined;
    const isStacked = area.height >= MIN_ROWS_TO_STACK;
    const halves = isStacked
      ? [area.part(0, 0, Infinity, area.height >> 1), area.part(0, area.height >> 1)]
      : [area.part(0, 0, area.width >> 1), area.part(area.width >> 1, 0)];
    const isScaled = gyro.unscaledUnit === undefined;
    const plots = [
      {
        title: 'Rate',
        series: viewState.timeline.tracked.rate,
        value: gyroRateText(gyro, viewState.unit),
        aroundZero: true,
      },
      {
        title: 'Angle',
        series: viewState.timeline.tracked.angle,
        value: isScaled ? angleText(gyro.angleDeg, viewState.unit) : `${brief(gyro.angleDeg)} ${gyro.unscaledUnit}·s`,
        aroundZero: false,
      },
    ];
    plots.forEach(({ title, series, value, aroundZero }, index) => {
      const style = isStale ? theme.faint : theme.series[index]!;
      const footnote: Run[] = index === 0 ? [[this.#span.label, theme.faint]] : [];
      const plot = panel(halves[index]!, title, { note: [[`${isStale ? 'stale ' : ''}${value}`, style]], footnote });
      drawPlot(plot, series, {
        endS: this.#span.endS(viewState),
        spanS: this.#span.spanS,
        style,
        aroundZero,
        scale: isScaled ? 1 / DEGREES_PER[viewState.unit] : 1,
      });
    });
  }

  /** `column` is as wide as the messages may be. */
  #findingLines(column: Surface, { monitor }: ViewState, hasGyro: boolean): Run[][] {
    const { theme } = column;
    const findings = monitor.findings.sort((a, b) => Number(b.current) - Number(a.current));
    if (findings.length === 0 && monitor.robot.gyro.isDisabled)
      return [[['The gyro is disabled, so its heading stands still.', theme.bad]]];
    if (findings.length === 0 && monitor.robot.gyro.unscaledUnit !== undefined)
      return [[['The gyro is not checked while its scale is not known.', theme.warning]]];
    if (findings.length === 0) {
      const advice = 'To test for everything, let the robot stand for 5 s, then turn it with its wheels.';
      return hasGyro
        ? [[['Nothing wrong so far.', theme.good]], ...column.wrap(advice).map((line): Run[] => [[line, theme.faint]])]
        : [];
    }
    return findings.flatMap(({ code, message, current }) =>
      column.wrap(current ? message : `Earlier: ${message}`).map((line, index): Run[] => [
        [
          (index === 0 ? `${current ? '▲' : ' '} ${code}` : '').padEnd(CODE_COLUMNS),
          current ? bold(theme.warning) : theme.faint,
        ],
        [line, current ? theme.plain : theme.faint],
      ]),
    );
  }
}
