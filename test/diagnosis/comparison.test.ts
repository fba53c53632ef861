import { describe, expect, it } from 'vitest';
import { analyzed } from '../../src/cli/wiring/analyzed.js';
import { aboutOf, FINDING_CODES, SUBJECTS } from '../../src/diagnosis/kinds.js';
import { whenText } from '../../src/diagnosis/proof.js';
import { brokenAtGaps } from '../../src/evidence/line.js';
import { plotsOf } from '../../src/evidence/plots.js';
import { Trace } from '../../src/page/field-traces.js';
import { compare } from '../../src/report/comparison.js';
import { SimulatedRobot } from '../../src/sim/robot.js';
import { SCENARIOS } from '../../src/sim/scenarios.js';
import { monitorWith, shipped } from '../support/decode.js';
import { counts, drive, examine } from '../support/drive.js';
import { dataPath, haveData } from '../support/needs.js';

async function judged(scenario, flags = {}) {
  const run = await analyzed(
    { source: `sim:${scenario}`, config: '/dev/null', ...flags },
    new AbortController().signal,
  );
  return { ...run, diagnosis: run.monitor.diagnosis };
}
const changesOf = ({ findings }) => findings.map(({ code, change }) => `${code} ${change}`);
const beyondChance = ({ figures }) => figures.filter((figure) => figure.beyondChance).map(({ name }) => name);

it('tells the findings that went, stayed and came, and the figures that changed', async () => {
  const [drift, spikes, noisy, healthy] = await Promise.all(
    ['drift', 'spikes', 'noisy-link', 'healthy'].map((name) => judged(name)),
  );
  expect(changesOf(compare(drift, spikes))).toEqual(['spikes came', 'drift went']);
  expect(changesOf(compare(drift, drift))).toEqual(['drift stayed']);
  expect(beyondChance(compare(drift, healthy))).toEqual(['bias', 'drift']);
  expect(beyondChance(compare(noisy, healthy))).toEqual(['bad frames', 'lost packets']);
});

it('does not say that a finding went, where its check could not run', async () => {
  const comparison = compare(await judged('reversed'), await judged('still'));
  expect(changesOf(comparison)).toContain('reversed unchecked');
  expect(comparison.verdict).toMatch(/Found in A, and not checked in B: reversed/);
});

it('finds nothing beyond chance between runs that differ only in their noise', async () => {
  const runs = await Promise.all([1, 2, 3, 4, 5].map((seed) => judged('healthy', { seed: String(seed) })));
  expect(runs.slice(1).flatMap((run, at) => beyondChance(compare(runs[at], run)))).toEqual([]);
});

const EVIDENCE = {
  odometry: ['odometry_heading'],
  'wrong-axis': ['adc', 'rate_x'],
  encoder: ['left_encoder', 'right_encoder'],
  jump: ['angle', 'rate'],
  stall: ['left_encoder', 'left_setpoint', 'left_power'],
  supply: ['battery', 'left_power'],
  restart: ['time_ms'],
};

it.each(FINDING_CODES)('%s has its moments within its span, and names its evidence', async (code) => {
  const { report, monitor } = await judged(code, { duration: code === 'scale' ? '30' : '20', slip: '1.5' });
  const { at, span, evidence } = report.findings.find((finding) => finding.code === code);
  const { atS, proof } = monitor.findings.find((finding) => finding.code === code);
  expect(at.length).toBeGreaterThan(0);
  expect(at.every((timeS, place) => timeS >= (at[place - 1] ?? span.startS) && timeS <= span.endS)).toBe(true);
  expect(span.endS).toBeLessThan(31);
  expect(atS.every((timeS, place) => timeS >= proof.windows[place].startS && timeS <= proof.windows[place].endS)).toBe(
    true,
  );
  expect(evidence.length > 0).toBe(!/link/.test(code));
  expect(evidence).toEqual(expect.arrayContaining(EVIDENCE[code] ?? []));
});

describe.runIf(haveData())('on real logs, a proof', () => {
  const findingIn = async (name) => {
    const { monitor } = await judged('', { source: dataPath(name) });
    return { ...monitor.findings[0].proof, monitor };
  };

  it('draws a heading that comes from a quaternion, over all of its move', async () => {
    const { shows, windows, monitor } = await findingIn('field/odometry_at_odds.db3');
    const [heading] = plotsOf(shows, monitor, monitor.diagnosis.drive);
    expect(heading.lines.map(({ label }) => label)).toEqual(['/odom.odometry_heading']);
    expect([windows[0].startS < 1, windows[0].endS > 9]).toEqual([true, true]);
  });

  it('spans a slide, and a step at the very start', async () => {
    const [slide, step] = await Promise.all(
      ['mistakes/yaw-slides-back.txt', 'motors/no_power_column.csv'].map(findingIn),
    );
    expect([slide.isThroughout, slide.span.endS]).toEqual([false, expect.closeTo(16.6, 0)]);
    expect(whenText(step)).toBe('from 0.0 to 0.9 s');
  });
});

it('shows a lasting fault for as long as it claims, and marks a jump at its step', async () => {
  const [warmUp, jump] = await Promise.all(['warm-up', 'jump'].map((name) => judged(name)));
  const [{ proof, reason }] = warmUp.monitor.findings;
  expect([warmUp.report.findings[0].throughout, jump.report.findings[0].throughout]).toEqual([true, false]);
  expect(proof.windows[0].endS - proof.windows[0].startS).toBeGreaterThanOrEqual(Number(/in (\d+) s/.exec(reason)[1]));
  const robot = new SimulatedRobot(shipped('robot'), SCENARIOS.jump, 1);
  const monitor = monitorWith();
  let [stepS, lastDeg] = [0, 0];
  while (!stepS) {
    monitor.received(robot.step(), robot.timeS);
    if (Math.abs(monitor.gyro.angleDeg - lastDeg) > 20) stepS = robot.timeS;
    lastDeg = monitor.gyro.angleDeg;
  }
  expect(Math.abs(jump.report.findings[0].at[0] - stepS)).toBeLessThan(0.05);
});

it('has each check under one subject, with words of its own', () => {
  expect(
    Object.values(SUBJECTS)
      .flatMap((checks) => checks.map(({ code }) => code))
      .sort(),
  ).toEqual([...FINDING_CODES].sort());
  expect(new Set(FINDING_CODES.map(aboutOf)).size).toBe(FINDING_CODES.length);
  expect(aboutOf('not-calibrated')).toBe('calibration');
});

it('tells leaps at rest from a slide, and spreads the moments of a lasting fault over it', async () => {
  const [[leaps], [noise]] = (await Promise.all([judged('jump'), judged('noisy-link')])).map(
    ({ report }) => report.findings,
  );
  expect(leaps.message).toMatch(/^The heading leapt \d+ times/);
  expect(Math.max(...noise.at)).toBeGreaterThan(50);
});

function pointsOfProof({ monitor }) {
  const [{ proof }] = monitor.findings;
  const lines = plotsOf(proof.shows, monitor, monitor.diagnosis.drive).flatMap((plot) => plot.lines);
  return Object.fromEntries(lines.map(({ label, pointsIn }) => [label, pointsIn?.(proof.windows[0])]));
}

it('draws a proof whose plot begins in a gap of the log', () => {
  const lines = drive({
    print: ({ timeS, dps, deg }, noise) => ({
      t: timeS + 100 * Math.floor(timeS / 4),
      gz: dps / 2 + noise(),
      yaw: deg,
    }),
  });
  const report = examine(lines, { angle: 'yaw:deg' });
  expect(report.codes).toEqual(['scale']);
  expect(pointsOfProof(report).gyro.length).toBeGreaterThan(20);
});

it('lays wheels of unknown size over a late gyro', () => {
  const print = (truth, noise, at) => ({ gz: at(truth.timeS - 0.2).dps + noise(), ...counts(truth) });
  const report = examine(drive({ print }), { encoders: 'encL,encR' });
  expect(report.codes).toEqual(['lag']);
  const sizes = pointsOfProof(report)['wheels, scaled to fit'].map(({ value }) => Math.abs(value) || 0);
  expect(Math.max(...sizes) / 60).toBeCloseTo(1, 0);
});

it('breaks the line of a plot at a gap', () => {
  const points = [...Array(40).keys()].map((index) => ({ timeS: index / 50 + Number(index >= 20), value: 3 }));
  expect(
    brokenAtGaps(points)
      .slice(19, 22)
      .map(({ value }) => value),
  ).toEqual([3, Number.NaN, 3]);
});

it("a spike's moment is its own row's time", () => {
  const print = ({ timeS }, noise) => ({ gz: [2, 20.5].includes(timeS) ? 900 : noise() });
  expect(examine(drive({ print })).findings).toMatchObject([{ code: 'spikes', at: [2, 20.5] }]);
});

it('a trace of any length stays small, and keeps each spike at its time and height', () => {
  const trace = new Trace();
  const spikes = new Map([
    [7, 900],
    [123_457, -800],
    [299_999, 500],
  ]);
  for (let at = 0; at < 300_000; at++) trace.add(at, spikes.get(at) ?? Math.sin(at));
  const { points } = trace;
  expect(points.length).toBeLessThanOrEqual(4096);
  expect(new Map(points.filter(({ value }) => Math.abs(value) > 1).map(({ timeS, value }) => [timeS, value]))).toEqual(
    spikes,
  );
});
