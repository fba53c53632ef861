import { describe, expect, it } from 'vitest';
import { bunchAdvice } from '../../src/telemetry/advice.js';
import { monitorWith } from '../support/decode.js';

const BOOT =
  'ets Jul 29 2019 12:21:46\r\n\r\nrst:0xc (SW_CPU_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\r\nconfigsip: 0, SPIWP:0xee\r\n';
const UP = { type: 'link', state: 'up', detail: 'Opened.' };
const noise = (count) => (0.1 * Math.sin(7 * count ** 2)).toFixed(2);

/** A sketch that prints at 50 Hz, on a port or into a log. */
function sketch({ isLive = true, flags = {} } = {}) {
  const monitor = monitorWith(flags, { timed: isLive });
  const run = {
    monitor,
    nowS: 0,
    print: (text) => monitor.received(Buffer.from(text), isLive ? run.nowS : 0) ?? run,
    wait(seconds) {
      run.nowS += seconds;
      monitor.tick(isLive ? run.nowS : 0);
      return run;
    },
    /** `lineOf` gets the line's number. */
    lines(count, lineOf) {
      for (let at = 0; at < count; at++) run.wait(0.02).print(`${lineOf(at)}\n`);
      return run;
    },
    clocked: (count, fromMs, rest = () => '') =>
      run.lines(count, (at) => `ms:${fromMs + 20 * at} gz:${noise(at)}${rest(at)}`),
    plain: (count) => run.lines(count, (at) => `ax:0.1 ay:${noise(at)}`),
    event: (event) => monitor.event(event, run.nowS) ?? run,
    check(code) {
      if (!isLive) monitor.end({ isComplete: true });
      monitor.doctor.catchUp();
      return monitor.checks.find((check) => check.code === code);
    },
    /** The status of `restart`, and the count in the link's figures. */
    restarts() {
      const { status, isQuestion } = run.check('restart');
      return [isQuestion ? 'question' : status, monitor.total('restartCount')];
    },
  };
  return isLive ? run.event(UP) : run;
}
const log = (flags) => sketch({ isLive: false, flags });
const counting = (at) => ` encL:${30 * at} encR:${31 * at}`;

describe('a restart shows in', () => {
  it('a clock that starts over after a pause', () => {
    const run = sketch().clocked(200, 90_000).wait(1.5).clocked(100, 40);
    expect(run.restarts()).toEqual(['raised', 1]);
    expect(run.check('restart').atS[0]).toBeCloseTo(4);
  });

  it('counts that start over after a pause, with no clock', () => {
    const line = (at) => `gz:${noise(at)}${counting(at)}`;
    expect(sketch().lines(300, line).wait(1).lines(100, line).restarts()).toEqual(['raised', 1]);
  });

  it('a banner that comes again, also in the middle of a line', () => {
    const run = log()
      .print('Robot ready\n')
      .plain(100)
      .print('ax:0.Robot ready\n')
      .plain(170)
      .print('Robot ready\n')
      .plain(30);
    expect(run.restarts()).toEqual(['raised', 2]);
    expect(run.check('restart').reason).toContain('"Robot ready"');
  });

  it("a boot ROM's lines, once for all their signs, with the cause that came before them", () => {
    const run = sketch()
      .clocked(200, 7000)
      .print('ms:11Brownout detector was triggered\r\n')
      .wait(0.6)
      .print(BOOT)
      .wait(4)
      .clocked(100, 900);
    expect(run.restarts()).toEqual(['raised', 1]);
    expect(run.check('restart').cure).toMatch(/^The board's supply dips/);
    expect(run.check('silent').status).toBe('passed');
  });

  it.each([
    [`Guru Meditation Error: Core  1 panic'ed (LoadProhibited). Exception was unhandled.\n${BOOT}`, /crashed/],
    ['rst:0xf (RTCWDT_BROWN_OUT_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\n', /supply dips/],
    ['rst:0x8 (TG1WDT_SYS_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\n', /watchdog ran out/],
    [' ets Jan  8 2013,rst cause:4, boot mode:(3,6)\n', /watchdog ran out/],
  ])('%j', (text, cure) => {
    expect(log().plain(100).print(text).plain(50).check('restart').cure).toMatch(cure);
  });

  it('a banner and a clock that starts at zero, as a plain sketch has', () => {
    const run = sketch();
    for (const count of [200, 200, 200, 100]) run.print('Robot ready\n').clocked(count, 0).wait(1.5);
    expect(run.restarts()).toEqual(['raised', 3]);
  });

  it('a banner that was not seen before, after a pause', () => {
    expect(sketch().plain(200).wait(1.5).print('Booting firmware v1.2\n').plain(50).restarts()).toEqual(['raised', 1]);
  });

  it('a banner just where the clock might have wrapped', () => {
    expect(
      log().print('Robot ready\n').clocked(200, 61_550).print('Robot ready\n').clocked(100, 20).restarts(),
    ).toEqual(['raised', 1]);
  });

  it('a boot loop that never gets to its values', () => {
    expect(log().print(BOOT.repeat(80)).restarts()).toEqual(['raised', 79]);
  });

  it('a port that goes and returns, unless the clock ran on', () => {
    const unplugged = () =>
      sketch()
        .clocked(200, 7000)
        .event({ type: 'link', state: 'down', detail: 'Gone.', isLost: true })
        .wait(2)
        .event(UP);
    expect(unplugged().clocked(50, 700).restarts()).toEqual(['raised', 1]);
    expect(unplugged().clocked(50, 13_000).restarts()).toEqual(['passed', 0]);
  });

  it('what the motors and the battery did just before', () => {
    const load = (at) => (at < 190 ? ` pwm:0 vbat:7.${5 + (at % 2)}` : ' pwm:200 vbat:5.1');
    const run = log().clocked(
      200,
      1000,
      (at) => ` encL:${Math.max(0, at - 190)} encR:${Math.max(0, at - 191)}${load(at)}`,
    );
    run.clocked(200, 30, (at) => ` encL:0 encR:0${load(at % 2)}`);
    expect(run.check('restart').reason).toMatch(
      /^A restart at 4\.0 s, within 0\.2 s of the motors starting; the battery fell to 5\.1 V\./,
    );
    expect(run.check('supply').reason).toMatch(
      /^vbat fell from 7\.\d V to 5\.1 V .* as the motors started, with pwm at 200/,
    );
  });

  it.each([
    ['rests at 0', (at) => (at > 20 && at < 60 ? 200 : 0)],
    ['rests at 1500', (at) => (at > 20 && at < 60 ? 1700 : 1500)],
    ['is 0 once before it rests at 1500', (at) => (at === 0 ? 0 : 1500)],
    ['rests at 1500, and is 0 for longer while it is disarmed', (at) => (at > 20 && at < 150 ? 0 : 1500)],
    ['begins at half of 255', (at) => (at < 50 ? 128 : 0)],
  ])('motors that were off, by a power that is first sent late and %s', (_, powerAt) => {
    const run = sketch({ flags: { power: 'pa,pb' } }).clocked(100, 1000);
    run.clocked(200, 3000, (at) => `\npa:${powerAt(at)} pb:${powerAt(at)}`);
    expect(run.wait(1.5).clocked(200, 30).check('restart').reason).toMatch(
      /^A restart at 6\.0 s, with the motors off\./,
    );
  });
});

describe('no restart is found in', () => {
  it('the opening of the port, nor its reopening', () => {
    const run = sketch().clocked(4, 500_000).wait(1.6).print(`${BOOT}Robot ready\n`).clocked(300, 30);
    run.event({ type: 'link', state: 'down', detail: 'Port released.' }).wait(20).event(UP);
    run.wait(1.6).print(`${BOOT}Robot ready\n`).clocked(100, 30);
    expect([...run.restarts(), run.check('silent').status]).toEqual(['passed', 0, 'passed']);
  });

  it.each([65_536, 2 ** 32])('a clock that wraps at %d', (span) => {
    for (const run of [sketch(), log()]) {
      run.lines(400, (at) => `ms:${(span - 4000 + 20 * at) % span} gz:${noise(at)}`);
      expect(run.restarts()).toEqual(['passed', 0]);
    }
  });

  it('one garbled stamp', () => {
    expect(log().clocked(200, 7000).print('ms:11 gz:0.1\n').clocked(100, 11_020).restarts()).toEqual(['passed', 0]);
  });

  it('tests that each start their timer and their counts at zero', () => {
    for (const run of [sketch(), log()]) {
      for (const count of [200, 260, 150]) run.print('Starting test\n').clocked(count, 0, counting).wait(1);
      expect(run.restarts()).toEqual(['skipped', 0]);
    }
  });

  it('a line that comes again while the clock runs on', () => {
    const run = sketch().print('Gyro ready\n').clocked(200, 100).print('Gyro ready\n').wait(1).clocked(100, 5100);
    expect(run.restarts()).toEqual(['passed', 0]);
  });

  it('a prompt, or an opening line that comes again with no pause', () => {
    const run = sketch()
      .print('Ready\nMotors started\n')
      .plain(200)
      .print('Motors started\n')
      .plain(130)
      .wait(1)
      .print('Ready\n')
      .plain(50);
    expect(run.restarts()).toEqual(['passed', 0]);
  });

  it('counts that a command zeroes, however long that takes', () => {
    const line = (at) => `gz:${noise(at)}${counting(at)}`;
    const run = sketch().lines(300, line);
    run.monitor.sent(Buffer.from('z\n'), run.nowS);
    expect(run.wait(0.5).lines(100, line).restarts()).toEqual(['passed', 0]);
  });

  it('counts that are zeroed with no pause', () => {
    const line = (at) => `gz:${noise(at)}${counting(at % 200)}`;
    expect(sketch().lines(500, line).restarts()).toEqual(['passed', 0]);
  });

  it('a wake from deep sleep, or a reboot that was asked for', () => {
    const slept = log().plain(100).print('rst:0x5 (DEEPSLEEP_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)\n').plain(50);
    const asked = sketch().plain(200);
    asked.monitor.sent(Buffer.from('reboot\n'), asked.nowS);
    expect([slept.restarts(), asked.wait(0.3).print(BOOT).plain(50).restarts()]).toEqual([
      ['passed', 1],
      ['passed', 1],
    ]);
  });

  it("a log's clock that starts over with no other sign, which is a question", () => {
    expect(log().clocked(200, 2300).clocked(300, 2200).restarts()).toEqual(['question', 0]);
  });
});

describe('silent', () => {
  it('is raised after 3 s, says what came last, and is over once the data is back', () => {
    const run = sketch().plain(200).print('reading the IMU\n');
    expect(run.wait(2.9).check('silent').status).toBe('passed');
    expect(run.wait(0.2).check('silent')).toMatchObject({
      current: true,
      reason: expect.stringContaining('"reading the IMU"'),
    });
    expect(run.plain(100).check('silent')).toMatchObject({ status: 'raised', current: false });
  });

  it('outlasts a console that was killed meanwhile', () => {
    const run = sketch().plain(200).wait(8).event({ type: 'listening' }).wait(100).event(UP);
    expect(run.check('silent').reason).toContain('none came for the next 8.0 s');
  });

  it('needs no protocol', () => {
    const run = sketch({ flags: { profile: 'raw' } }).lines(200, () => '\x93\x01\xf7');
    expect(run.wait(4).check('silent').status).toBe('raised');
  });

  it('waits 20 intervals for a slow stream', () => {
    const run = sketch();
    for (let count = 0; count < 15; count++) run.wait(1).plain(1);
    expect([run.wait(15).check('silent').status, run.wait(10).check('silent').status]).toEqual(['passed', 'raised']);
  });

  it('counts for a polled device only while it is asked', () => {
    const ask = (run) => run.wait(0.1).monitor.sent(Buffer.from('e\r'), run.nowS) ?? run;
    const run = sketch();
    for (let count = 0; count < 40; count++) ask(run).plain(1);
    expect(run.wait(10).check('silent').status).toBe('passed');
    for (let count = 0; count < 5; count++) ask(run);
    expect(run.wait(1).check('silent').reason).toContain('5 requests got no answer');
  });

  it('is not what was only held up on our side', () => {
    expect(sketch().plain(200).wait(5).print('ax:0.1 ay:0.2\n'.repeat(250)).check('silent').status).toBe('passed');
  });
});

it("takes a battery's level from more than its first reading, and a fall that stays for no sag", () => {
  const statusOf = (voltsAt) =>
    log()
      .clocked(1500, 0, (at) => ` pwm:${100 + (at % 200)} vbat:${voltsAt(at) + (at % 2) / 10}`)
      .check('supply').status;
  expect(statusOf((at) => (at === 0 ? 65.5 : at > 500 && at < 520 ? 8.5 : 12))).toBe('raised');
  expect(statusOf((at) => (at === 0 ? 40 : 12))).not.toBe('raised');
  expect(statusOf((at) => (at < 500 ? 14.6 : 11.3))).not.toBe('raised');
});

it('advises on frames that come in bunches, and not on ones that come evenly', () => {
  const adviceAt = (holdS) => {
    const { monitor } = sketch();
    for (let at = 0; at < 1000; at++)
      monitor.received(Buffer.from(`ms:${5 * at} gz:${noise(at)}\n`), holdS * Math.ceil((0.005 * at) / holdS));
    return bunchAdvice(monitor);
  };
  expect(adviceAt(0.016)).toEqual([expect.stringMatching(/bunches of 3 every 16 ms.*latency_timer/)]);
  expect(adviceAt(0.001)).toEqual([]);
});

it("tells a delay that grows from a filter's", () => {
  const turnAt = (timeS) => (timeS % 6 > 3 && timeS % 6 < 5 ? (50 + timeS) * (timeS % 12 > 6 ? 1 : -1) : 0);
  const cureFor = (delayAt) => {
    let count = 0;
    const run = log({ encoders: 'left,right', rate: 'gz:deg/s' }).lines(1600, (at) => {
      count += turnAt(at / 50) / 5;
      const dps = turnAt(at / 50 - delayAt(at / 50)) + Number(noise(at));
      return `ms:${20 * at} gz:${dps.toFixed(2)} left:${count} right:${-count}`;
    });
    const { reason, cure } = run.check('lag');
    return `${reason} ${cure}`;
  };
  expect(cureFor((timeS) => 0.02 * timeS)).toMatch(/by (1[89]|2[0-3]) ms a second.*queue/);
  expect(cureFor(() => 0.3)).toMatch(/30[05] ms behind.*filter/);
});
