import { describe, expect, it } from 'vitest';
import { counts, drive, examine, WHEELS } from '../support/drive.js';

const swing = (timeS) => ({ speed: 0, dps: timeS < 3 ? 0 : 200 * Math.sin(timeS - 3) });
const clip = (value, limit) => Math.max(-limit, Math.min(limit, value));

describe('saturation', () => {
  it.each([
    ['rad/s', 1 / 57.29578, { rate: 'gz:rad/s' }, /150°\/s/],
    ['counts', 100, { rate: undefined }, /15000 counts/],
  ])('is seen in %s', (unit, perDps, flags, level) => {
    const round = unit === 'counts' ? Math.round : Number;
    const lines = drive({
      motion: swing,
      print: ({ dps }, noise) => ({ gz: round(perDps * clip(dps + noise(), 150)) }),
    });
    expect(examine(lines, flags)).toMatchObject({ codes: ['saturation'], message: expect.stringMatching(level) });
  });

  it.each([
    ['a smooth peak, sampled fast', swing, 500, 0.001],
    ['a steady turn, printed coarsely', (timeS) => ({ speed: 0, dps: timeS > 3 && timeS < 9 ? 45 : 0 }), 50, 0.1],
  ])('is not seen in %s', (_, motion, hz, step) => {
    const print = ({ dps }, noise) => ({ gz: step * Math.round((dps + noise(0.05)) / step) });
    expect(examine(drive({ motion, hz, seconds: 12, print })).codes).toEqual([]);
  });
});

describe('frozen', () => {
  it('says what a hold cost, by the wheels', () => {
    // It holds at 60°/s for 2 s, while the turn ends after the first 0.9 s.
    const print = (truth, noise) => ({
      gz: truth.timeS >= 7.5 && truth.timeS < 9.5 ? 60 : truth.dps + noise(),
      ...counts(truth),
    });
    const report = examine(drive({ print }), WHEELS);
    expect(report).toMatchObject({
      codes: ['frozen'],
      message: expect.stringMatching(/2\.0 s, from 7\.5 s.*cost 6[5-7]°/),
    });
  });

  it.each([
    ['sends exactly zero at rest', (dps) => (Math.abs(dps) < 0.5 ? 0 : dps)],
    ['is printed in whole degrees', (dps) => Math.round(dps + 1)],
  ])('is not a device that %s', (_, read) => {
    const lines = drive({
      print: (truth, noise) => ({ gz: read(truth.dps + noise(truth.dps ? 1 : 0.1)), ...counts(truth) }),
    });
    expect(examine(lines, WHEELS).check.frozen).toMatch(/^passed/);
  });

  it("sees the device's angle stall while its rate turns", () => {
    const print = ({ dps, deg, timeS }, noise, at) => ({
      gz: dps + noise(),
      yaw: timeS > 22.4 && timeS < 26 ? at(22.4).deg : deg,
    });
    expect(examine(drive({ print }), { angle: 'yaw:deg' }).codes).toEqual(['frozen']);
  });
});

describe('spikes', () => {
  const withWild = (wild) =>
    drive({ print: ({ dps, timeS }, noise) => ({ gz: dps + noise() + (wild[Math.round(50 * timeS)] ?? 0) }) });

  it('are counted, with what they cost', () => {
    const report = examine(withWild({ 100: 500, 380: 250, 900: 250, 901: 250 }));
    expect(report).toMatchObject({
      codes: ['spikes'],
      message: expect.stringMatching(/^3 samples.* 500°\/s at 2\.0 s.*together 25°/),
    });
  });

  it('are not a knock that rings', () => {
    expect(examine(withWild({ 100: 200, 101: 10, 102: -140, 103: 90, 104: -50, 105: 20 })).codes).toEqual([]);
  });
});

describe('jump', () => {
  const heading = (deg) => (deg + 100 + 720) % 360;

  it.each([
    ['beside a rate', { angle: 'yaw:deg' }],
    ['that is not the angle shown', {}],
    ['that comes alone', { rate: 'none', angle: 'yaw:deg' }],
  ])('is seen in a heading %s', (_, flags) => {
    const print = ({ dps, deg, timeS }, noise) => ({ gz: dps + noise(), yaw: heading(deg + (timeS > 20 ? 40 : 0)) });
    expect(examine(drive({ print }), flags)).toMatchObject({
      codes: ['jump'],
      message: expect.stringMatching(/40° at (19|20)\.\d s/),
    });
  });

  it.each([
    ['a wrap', ({ deg }) => (deg + 300) % 360],
    ['a reset', ({ deg, timeS }) => (timeS < 10 ? deg : deg - 120)],
    ['a compass that counts the other way', ({ deg }) => heading(-deg)],
  ])('is not %s', (_, yaw) => {
    const lines = drive({ print: (truth, noise) => ({ gz: truth.dps + noise(), yaw: yaw(truth) }) });
    expect(examine(lines, { angle: 'yaw:deg' }).check.jump).toMatch(/^passed/);
  });
});
