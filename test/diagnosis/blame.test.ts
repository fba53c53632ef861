import { describe, expect, it } from 'vitest';
import { counts, course, drive, examine, reportOn, WHEELS } from '../support/drive.js';

const RAD = Math.PI / 180;
const gyro = (truth, noise) => ({ gz: truth.dps + noise() });
const SIZED = { encoders: 'encL,encR', ...WHEELS };
const straight = (timeS) => ({ speed: course(timeS).speed, dps: 0 });

describe('wheels of two sizes', () => {
  const withRatio = (ratio, flags = SIZED) =>
    examine(
      drive({
        print: (truth, noise) => ({ ...gyro(truth, noise), ...counts({ ...truth, right: ratio * truth.right }) }),
      }),
      flags,
    );

  it.each([0.9, 0.96, 1.03, 1.15])('are measured at a ratio of %d, and nothing else is blamed', (ratio) => {
    for (const flags of [SIZED, {}]) {
      const { codes, geometry } = withRatio(ratio, flags);
      expect([codes, geometry.wheelRatio.value]).toEqual([['wheel-size'], expect.closeTo(ratio, 2)]);
    }
  });

  it('come with constants that even them out', () => {
    const [, left, right] = /by ([\d.]+), and the right one's by ([\d.]+)\./.exec(withRatio(1.05).message);
    expect((1.05 * right) / left).toBeCloseTo(1, 2);
  });

  it("do not pass for a wrong scale where the gyro's sharp turns are clipped", () => {
    const motion = (timeS) => {
      const { speed, dps } = course(timeS);
      return { speed, dps: dps + speed * (timeS % 16 > 8 ? 60 : -8) };
    };
    const print = (truth, noise) => ({
      gz: Math.max(-40, Math.min(40, truth.dps + noise())),
      ...counts({ ...truth, right: 1.15 * truth.right }),
    });
    const { codes, geometry } = examine(drive({ motion, print }), SIZED);
    // Neither wheel is known to be right, so the track is measured by their mean.
    expect([codes, geometry.trackWidthMm.value]).toEqual([['saturation', 'wheel-size'], expect.closeTo(430, -1)]);
  });

  it('pass when alike, and their ratio and track are still reported', () => {
    const { codes, geometry, verdict } = withRatio(1);
    expect([codes, geometry.wheelRatio.value, geometry.trackWidthMm.value]).toEqual([
      [],
      expect.closeTo(1, 2),
      expect.closeTo(400, -1),
    ]);
    expect(verdict).toMatch(/^No findings\. The gyro and the wheels look healthy\. The motors were not checked: /);
  });
});

describe("an encoder's values", () => {
  const faulty = (change) =>
    examine(drive({ print: (truth, noise) => ({ ...gyro(truth, noise), ...change(counts(truth), truth) }) }), SIZED);

  it.each([
    ['leap and come back', (encL) => encL + 5000],
    ['read 0 for a moment', () => 0],
  ])('are blamed when they %s', (_, wrong) => {
    const { findings, wheelAngle } = faulty(({ encL, encR }, { timeS }) => ({
      encL: timeS > 5 && Math.round(timeS * 50) % 200 === 0 ? wrong(encL) : encL,
      encR,
    }));
    expect(findings).toMatchObject([{ code: 'encoder', message: expect.stringContaining('encL') }]);
    expect(wheelAngle).toBeCloseTo(0, -0.5);
  });

  it('hide no graver fault of the other wheel by their leaps', () => {
    const { codes, message } = faulty(({ encL, encR }, { timeS }) => ({
      encL: timeS === 10 || timeS === 20 ? encL + 5000 : encL,
      encR: -encR,
    }));
    expect([codes, message]).toEqual([['encoder'], expect.stringMatching(/is reversed.* Also: encL leapt/)]);
  });

  it('are not called healthy when both stop while the gyro goes on turning', () => {
    const print = (truth, noise, at) => ({ ...gyro(truth, noise), ...counts(at(Math.min(truth.timeS, 16))) });
    const { codes, check, verdict } = examine(drive({ print }), SIZED);
    expect([codes, check.encoder]).toEqual([[], expect.stringMatching(/^skipped: Neither encoder counted after 14/)]);
    expect(verdict).toContain("Not checked: the wheels' counts");
  });

  it('name the one wheel of four that stands', () => {
    const print = (truth, noise) => {
      const { encL, encR } = counts(truth);
      return { ...gyro(truth, noise), enc_fl: encL, enc_rl: encL + 3, enc_fr: encR, enc_rr: 0 };
    };
    const { findings } = examine(drive({ print }), { encoders: 'enc_fl+enc_rl,enc_fr+enc_rr', ...WHEELS });
    expect(findings).toMatchObject([{ code: 'encoder', message: expect.stringContaining('enc_rr') }]);
  });
});

describe('a check', () => {
  it('is skipped where the run could not show its fault', () => {
    const print = (truth, noise) => ({ ...gyro(truth, noise), ...counts(truth) });
    const { check, verdict } = examine(drive({ motion: straight, print }), SIZED);
    for (const code of ['stuck', 'reversed', 'scale', 'lag']) expect(check[code]).toMatch(/^skipped/);
    expect(verdict).toMatch(/Not checked: the gyro's response to a turn and scale/);
  });

  it('asks for no more turns from a robot that was turned by hand', () => {
    const [turned, driven] = [course, straight].map((motion) =>
      drive({ motion, print: (truth, noise) => (motion === course ? gyro(truth, noise) : counts(truth)) }),
    );
    const lines = turned.map((line, at) => `${line.trim()} ${driven[at].replace(/^\S+ /, '')}`);
    const { checks, verdict } = examine(lines, SIZED);
    expect(checks.map(({ reason }) => reason).join()).not.toContain('Drive a turn each way');
    expect(verdict ?? '').not.toContain('sound');
  });

  it('gives both causes and a test, where the gyro and the wheels disagree', () => {
    const print = (truth, noise) => ({ gz: 1.4 * truth.dps + noise(), ...counts(truth) });
    expect(examine(drive({ print }), SIZED).message).toMatch(
      /The gyro or the wheels may be off\. Turn the robot once round.*If the gyro shows 360°.*If not/,
    );
  });
});

it('asks about an odometry that turns twice as far as the gyro, where the encoders cannot tell', () => {
  const print = (truth, noise) => ({ ...gyro(truth, noise), ...counts(truth), odom_yaw_rad: 2 * truth.deg * RAD });
  expect(examine(drive({ print })).questions).toMatchObject([
    { code: 'odometry', message: expect.stringContaining('turns 2 times as far as the gyro') },
  ]);
  const withOwnAngle = (truth, noise) => ({ ...print(truth, noise), yaw: 2 * truth.deg });
  expect(examine(drive({ print: withOwnAngle }), { angle: 'yaw:deg' })).toMatchObject({
    codes: ['scale'],
    questions: [],
  });
});

it('tells a reversed gyro also where all its turns are clipped', () => {
  const print = (truth, noise) => ({ gz: Math.max(-25, Math.min(25, noise() - truth.dps)), ...counts(truth) });
  expect(examine(drive({ print }), { ...SIZED, rotation: 'clockwise' }).codes).toEqual(['reversed', 'saturation']);
  expect(examine(drive({ print }), { ...SIZED, rotation: 'counterclockwise' }).codes).toEqual(['saturation']);
});

it('does not take a reversed encoder for a reversed gyro in arcs that are all clipped', () => {
  // Its one spin makes the counts go alike.
  const motion = (timeS) => ({
    speed: course(timeS).speed,
    dps: timeS > 6.5 && timeS < 8.5 ? -20 : 120 * course(timeS).speed,
  });
  const print = (truth, noise) => ({
    gz: Math.min(40, truth.dps + noise()),
    ...counts({ ...truth, left: -truth.left }),
  });
  expect(examine(drive({ motion, print }), { ...SIZED, rotation: 'clockwise' }).codes).toEqual(['saturation']);
});

it('finds a reversed rate beside an angle that is frozen', () => {
  const print = (truth, noise, at) => ({
    gz: noise() - truth.dps,
    yaw: -at(Math.min(truth.timeS, 7)).deg,
    ...counts(truth),
  });
  const flags = { ...SIZED, angle: 'yaw:deg', rotation: 'clockwise' };
  expect(examine(drive({ print }), flags).codes).toEqual(['reversed', 'frozen']);
});

it("takes each side's theta for a wheel, and not for the heading", () => {
  const print = (truth, noise) => ({ theta_L: truth.left / 50, theta_R: truth.right / 50, ...gyro(truth, noise) });
  const { codes, monitor } = reportOn(drive({ print }).join(''));
  expect([codes, monitor.roles.bindings.leftEncoder.channel.name]).toEqual([[], 'theta_L']);
});

it.each([
  ['an even one', 0, 0],
  ['an even one with a stray count', 1, 0],
  ['an uneven one with a stray count', 1, 10],
])('finds no fault after a turn by hand that is longer than all rest: %s', (_, strayCount, swingDps) => {
  const motion = (timeS) => course(Math.max(0, timeS - 16));
  const handDps = (timeS) => (timeS > 6 && timeS < 18 ? -30 - swingDps * Math.sin(3 * timeS) : 0);
  const print = (truth, noise) => ({
    gz: truth.dps + handDps(truth.timeS) + noise(),
    ...counts({ ...truth, left: truth.left + (truth.timeS > 12 ? strayCount : 0) }),
  });
  const { codes, geometry } = examine(drive({ seconds: 34, motion, print }), SIZED);
  expect([codes, geometry.wheelRatio.value]).toEqual([[], expect.closeTo(1, 2)]);
});

it('does not take a turn by hand that cancels a large bias for rest', () => {
  const motion = (timeS) => ({ speed: 0, dps: Math.abs(course(Math.max(0, timeS - 6)).dps) });
  const handDps = (timeS) => (timeS > 4 && timeS < 7 ? -15 : 0);
  const print = (truth, noise) => ({ gz: 15 + truth.dps + handDps(truth.timeS) + noise(), ...counts(truth) });
  expect(examine(drive({ seconds: 38, motion, print }), SIZED).geometry.trackWidthMm.value).toBeCloseTo(400, -1);
});

it.each([3, 6, 8])('takes a turn by hand of %d s after the drive for no new level of the gyro', (seconds) => {
  const motion = (timeS) => course(Math.min(timeS, 31));
  const handDps = (timeS) =>
    timeS > 32 && timeS < 32 + seconds ? 60 * Math.sin((Math.PI * (timeS - 32)) / seconds) ** 0.2 : 0;
  const print = (truth, noise) => ({ gz: truth.dps - handDps(truth.timeS) + noise(), ...counts(truth) });
  // A live run is judged in the middle of the turn too.
  for (const endS of [32 + 0.9 * seconds, 35 + seconds])
    expect(examine(drive({ seconds: endS, motion, print }), { ...SIZED, rotation: 'clockwise' }).codes).toEqual([]);
});

it.each([
  [0, 'yaw:deg'],
  [3, 'yaw:deg'],
  [-3, 'yaw:deg'],
  [20, 'none'],
  [-20, 'none'],
])('blames nothing else for a gyro that dies at a level of %d°/s, with the angle %s', (levelDps, angle) => {
  const print = (truth, noise) => ({
    ...{ gz: (truth.timeS < 16 ? truth.dps : levelDps) + noise(), yaw: truth.deg },
    ...counts(truth),
  });
  expect(examine(drive({ print }), { ...SIZED, angle, rotation: 'clockwise' }).codes).toEqual(['stuck']);
});

describe('a guess', () => {
  it('is named in a finding that rests on it, and not once it is given', () => {
    const lines = drive({ print: (truth, noise) => ({ gz: truth.dps + 2 + noise() }) });
    expect(reportOn(lines.join('')).message).toMatch(/This rests on a guess: gz is the gyro's rate, in deg\/s\.$/);
    expect(examine(lines).message).not.toContain('guess');
  });

  it('makes a question of a finding that another guess would remove', () => {
    const print = (truth, noise) => ({ ...gyro(truth, noise), p: Math.round(truth.right), q: Math.round(truth.left) });
    const lines = drive({ print });
    const asked = examine(lines, { rotation: 'clockwise' });
    expect([asked.codes, asked.questions.map(({ code }) => code)]).toEqual([[], ['reversed']]);
    expect(asked.verdict).not.toContain('sound');
    expect(examine(lines, { rotation: 'clockwise', encoders: 'p,q' }).codes).toEqual(['reversed']);
  });

  it('has other checks wait for that question, and not for a cure', () => {
    const print = (truth, noise) => ({ ...gyro(truth, noise), p: Math.round(truth.left), q: -Math.round(truth.right) });
    const { codes, check } = examine(drive({ print }));
    expect([codes, check.stuck]).toEqual([[], 'skipped: The question on encoder comes first.']);
  });
});

it('gives no angle by the wheels that holds some of a misread gyro', () => {
  const lines = drive({ print: (truth) => ({ gz: 65_535, ...counts(truth) }) });
  expect(examine(lines, SIZED)).toMatchObject({ codes: ['no-sensor'], wheelAngle: null });
});

it('suggests a flag that works as typed, and keeps the unit', () => {
  const print = (truth, noise) => ({
    ...{ gx: noise(0.002), gy: truth.dps * RAD + noise(0.002), gz: noise(0.002) },
    ...counts(truth),
  });
  const lines = drive({ print });
  const { codes, message } = examine(lines, { ...SIZED, rate: 'gz:rad/s' });
  const [, rate] = /--rate[ =](\S+?)\.?(\s|$)/.exec(message);
  expect([codes, rate]).toEqual([['wrong-axis'], 'gy:rad/s']);
  expect(examine(lines, { ...SIZED, rate }).check.scale).toMatch(/^passed/);
});

it('counts every hole in the clock as a gap, and no motion', () => {
  const print = (truth, noise) => ({ ...gyro(truth, noise), ...counts(truth) });
  const isInHole = (timeS) => [4, 7, 10].some((fromS) => timeS > fromS && timeS < fromS + 1);
  const { gaps, codes } = examine(
    drive({ print }).filter((_, at) => !isInHole(at / 50)),
    SIZED,
  );
  expect([gaps.count, codes]).toEqual([3, []]);
});

describe('what the wheels are told', () => {
  const setpoints = ({ timeS }, motion = course) => {
    const { speed, dps } = motion(timeS);
    return { sp_left: speed + dps * RAD * 0.2, sp_right: speed - dps * RAD * 0.2 };
  };
  const judged = (print, motion = course) => reportOn(drive({ motion, print }).join(''));

  it('shows that left and right are swapped', () => {
    const print = (truth, noise) => ({
      ...{ ...gyro(truth, noise), ...setpoints(truth) },
      ...counts({ left: truth.right, right: truth.left }),
    });
    expect(judged(print).findings).toMatchObject([{ code: 'encoder', message: expect.stringContaining('swapped') }]);
    expect(examine(drive({ print }), { ...SIZED, rotation: 'clockwise' }).codes).toEqual(['encoder']);
  });

  it('shows that a veer on a straight is no reversed encoder', () => {
    const straight = (timeS) => ({ speed: timeS % 11 > 5 ? 0.3 : 0, dps: timeS % 11 > 5 ? 2.6 : 0 });
    const print = (truth, noise) => {
      const way = (truth.left + truth.right) / 2;
      const { speed } = straight(truth.timeS);
      return { ...gyro(truth, noise), ...counts({ left: 6 * way, right: 6 * way }), sp_left: speed, sp_right: speed };
    };
    expect(judged(print, straight).check.encoder).toMatch(/^passed: Both count, in step/);
  });

  it('shows that opposite counts are a spin', () => {
    const spin = (timeS) => ({ speed: 0, dps: 120 * course(timeS).speed });
    const print = (truth) => ({ ...counts(truth), cmd_v: 0, cmd_w: spin(truth.timeS).dps * RAD });
    expect(judged(print, spin).codes).toEqual([]);
  });

  it('shows that both encoders are dead, and the robot was not turned by hand', () => {
    const print = (truth, noise) => ({ ...gyro(truth, noise), ...setpoints(truth), encL: 0, encR: 0 });
    expect(judged(print).findings).toMatchObject([{ code: 'encoder', message: expect.stringMatching(/^Neither/) }]);
  });

  it('shows that both encoders died in a drive that never stops', () => {
    const weave = (timeS) => (timeS < 4 ? { speed: 0, dps: 0 } : { speed: 0.4, dps: 50 * Math.sin(timeS) });
    const print = (truth, noise, at) => ({
      ...{ ...gyro(truth, noise), ...setpoints(truth, weave) },
      ...counts(at(Math.min(truth.timeS, 16))),
    });
    expect(judged(print, weave).codes).toEqual(['encoder']);
  });

  it('shows that both encoders are dead, and no wheel is blocked, where the robot is told to go straight and veers', () => {
    const veer = (timeS) => ({ speed: course(timeS).speed, dps: 30 * course(timeS).speed });
    const print = (truth, noise) => ({ ...gyro(truth, noise), ...setpoints(truth, straight), encL: 0, encR: 0 });
    expect(judged(print, veer).codes).toEqual(['encoder']);
  });

  it('takes no leftover power for driving, on a robot that is then turned by hand', () => {
    const print = (truth, noise, at) => {
      const powers = Object.values(setpoints(truth)).map((speed) => Math.round(400 * speed));
      const [pwm_left, pwm_right] = truth.timeS < 16 ? powers : [truth.timeS < 22 ? 0 : 2, 0];
      return { ...gyro(truth, noise), pwm_left, pwm_right, ...counts(at(Math.min(truth.timeS, 16))) };
    };
    expect(judged(print).codes).toEqual([]);
  });

  it.each([
    ['has no sign', (speed) => 400 * Math.abs(speed)],
    ["is a servo's pulse", (speed) => 1500 + 400 * speed],
  ])('shows that both encoders are dead also by a power that %s', (_, powerOf) => {
    const print = (truth, noise) => {
      const [pwm_left, pwm_right] = Object.values(setpoints(truth)).map((speed) => Math.round(powerOf(speed)));
      return { ...gyro(truth, noise), pwm_left, pwm_right, encL: 0, encR: 0 };
    };
    expect(judged(print).codes).toEqual(['encoder']);
  });

  it('blames no encoder in a spin that a gyro of unknown scale follows, though one motor is mirrored', () => {
    const spin = (timeS) => ({ speed: 0, dps: course(timeS).dps });
    const print = (truth, noise) => {
      const power = Math.round(2 * truth.dps);
      return { gz: Math.round(131 * (truth.dps + noise())), ...counts(truth), pwm_left: power, pwm_right: power };
    };
    expect(judged(print, spin).codes).toEqual([]);
  });

  it('shows by its setpoints that an encoder is reversed, beside a gyro of unknown scale', () => {
    const spin = (timeS) => ({ speed: 0, dps: course(timeS).dps });
    const reportWith = (motion, sign) =>
      judged(
        (truth, noise) => ({
          ...{ gz: Math.round(131 * (truth.dps + noise())), ...setpoints(truth, motion) },
          ...counts({ ...truth, right: sign * truth.right }),
        }),
        motion,
      );
    const veer = (timeS) => ({ speed: course(timeS).speed, dps: 8 * course(timeS).speed });
    for (const motion of [straight, veer])
      expect(reportWith(motion, -1)).toMatchObject({ unit: 'counts', codes: ['encoder'] });
    expect(reportWith(spin, 1)).toMatchObject({ unit: 'counts', codes: [] });
  });

  it('shows that both encoders died in mid-run, and no wheel was blocked', () => {
    const print = (truth, noise, at) => ({
      ...{ ...gyro(truth, noise), ...setpoints(truth) },
      ...counts(at(Math.min(truth.timeS, 16))),
    });
    expect(judged(print).findings).toMatchObject([{ message: expect.stringMatching(/^Neither .* after 14/) }]);
  });

  it.each([
    ['is not connected', () => -1, ['no-sensor', 'encoder']],
    ['sees nothing', (noise) => noise(), ['encoder']],
  ])('shows a reversed encoder beside a gyro that %s', (_, rateOf, codes) => {
    const print = (truth, noise) => ({
      ...{ gz: rateOf(noise), ...setpoints(truth) },
      ...counts({ ...truth, right: -truth.right }),
    });
    const { findings } = judged(print);
    expect(findings.map(({ code }) => code)).toEqual(codes);
    expect(findings.at(-1).message).toContain('the right encoder is reversed');
  });

  describe('shows a blocked wheel', () => {
    const isBlocked = (timeS) => timeS > 19.3 && timeS < 21.8;
    const motion = (timeS) => (isBlocked(timeS) ? { speed: 0.25, dps: -0.25 / 0.2 / RAD } : course(timeS));

    it.each([
      ['is not connected', () => -1, 'no-sensor'],
      ['sees nothing', (_, noise) => noise(), 'stuck'],
      ['is in radians', (dps, noise) => RAD * (dps + noise()), 'scale'],
    ])('beside a gyro that %s', (_, rateOf, code) => {
      const print = (truth, noise) => ({ gz: rateOf(truth.dps, noise), ...setpoints(truth), ...counts(truth) });
      expect(examine(drive({ motion, print }), SIZED).codes).toEqual([code, 'stall']);
    });

    it('only as a question where a sound gyro saw the robot go straight on, and judges the other times', () => {
      const print = (truth, noise, at) => {
        const missed = at(Math.min(truth.timeS, 21.4)).left - at(Math.min(truth.timeS, 20)).left;
        return { ...gyro(truth, noise), ...setpoints(truth), ...counts({ ...truth, left: truth.left - missed }) };
      };
      const { codes, questions, check } = examine(drive({ print }), SIZED);
      expect([codes, questions.map(({ code }) => code)]).toEqual([[], ['stall']]);
      expect(check.mismatch).toMatch(/^passed/);
    });

    it.each([
      ['a gyro with a large bias', () => 10, ['drift', 'stall']],
      ['a robot that is then turned by hand', (timeS) => (timeS > 18 ? 50 * Math.sin(3 * timeS) : 0), ['stall']],
    ])('on both sides up to the end, and no dead encoders, for %s', (_, extraDps, codes) => {
      const stopped = (timeS) => (timeS < 18 ? course(timeS) : { speed: 0, dps: 0 });
      const print = (truth, noise) => ({
        ...{ gz: truth.dps + noise() + extraDps(truth.timeS), ...setpoints(truth) },
        ...counts(truth),
      });
      expect(examine(drive({ motion: stopped, print }), SIZED).codes).toEqual(codes);
    });
  });

  it.each([1, 5])('shows no step in a log that opens in mid-drive, with new counts in one line of %d', (lineCount) => {
    const print = (truth, noise, at) => {
      const way = 2.55 * at((lineCount * Math.floor((Math.round(50 * truth.timeS) + 3) / lineCount)) / 50).left;
      return { ...gyro(truth, noise), ...counts({ left: way, right: way }), sp_left: 0.5, sp_right: 0.5 };
    };
    const { codes, check } = reportOn(drive({ seconds: 4, motion: () => ({ speed: 0.5, dps: 0 }), print }).join(''));
    expect([codes, check.overshoot]).toEqual([[], 'skipped: Step the setpoint, and hold it for a second.']);
  });

  it('names an odometry that differs from both it and the gyro', () => {
    const print = (truth, noise) => ({
      ...gyro(truth, noise),
      ...{ cmd_w: course(truth.timeS).dps * RAD, odom_yaw_rad: 3 * truth.deg * RAD },
    });
    expect(judged(print).codes).toEqual(['odometry']);
  });
});

it('blames nothing on a robot that drives a gentle arc', () => {
  const motion = (timeS) => ({ speed: course(timeS).speed, dps: 14 * course(timeS).speed });
  const lines = drive({ motion, print: (truth, noise) => ({ ...gyro(truth, noise), ...counts(truth) }) });
  for (const flags of [{}, SIZED]) expect(examine(lines, flags)).toMatchObject({ codes: [], questions: [] });
});

it.each([
  [-1, /^enc_rl counts against enc_fl/],
  [0.5, /^enc_rl counts 0\.5 times as much as enc_fl/],
])('names the one wheel of four that counts %d times as much', (factor, message) => {
  const print = (truth, noise) => {
    const { encL, encR } = counts(truth);
    return { ...gyro(truth, noise), enc_fl: encL, enc_rl: Math.round(factor * encL), enc_fr: encR, enc_rr: encR };
  };
  expect(reportOn(drive({ print }).join('')).findings).toMatchObject([
    { code: 'encoder', message: expect.stringMatching(message) },
  ]);
});
