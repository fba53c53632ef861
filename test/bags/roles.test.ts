import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { COURSE_DEG, course, drive, headerAt, imuAt, topicOf, WHOLE_ROBOT } from '../../scripts/lib/ros-robot.mjs';
import { DEGREES_PER_RADIAN } from '../../src/units.js';
import { analyzed, doubles, mcapOf, read, structSchema, wpilogOf } from '../support/bags.js';
import { reportOn } from '../support/drive.js';
import { dataPath, haveData } from '../support/needs.js';

const near = (deg) => expect.closeTo(deg, -0.3);
const robot = async (topics, flags = {}) => analyzed(await mcapOf(drive(topics, { hz: 40 })), flags);
const times =
  (factor) =>
  ({ rate, heading }) => ({ rate: factor * rate, heading: factor * heading });
const rateTimes =
  (factor) =>
  ({ rate }) => ({ rate: factor * rate });

describe('a ROS robot', () => {
  it('is read by its types, with its wheels sized by its odometry', async () => {
    const report = await robot(WHOLE_ROBOT);
    expect(report).toMatchObject({
      codes: [],
      angle: near(COURSE_DEG),
      wheelAngle: expect.closeTo(1.02 * COURSE_DEG, -0.6),
    });
    expect(report.roles).toMatchObject({
      rate: '/imu.angular_velocity.z',
      time: '/imu.header.stamp',
      leftEncoder: '/joint_states.position.left_wheel_joint',
      odometryRate: '/odom.twist.twist.angular.z',
    });
    expect(report.assumed.join()).toMatch(/10[01] mm in diameter and 29\d mm apart/);
  });

  it('is timed by its stamps, however slow the simulation', async () => {
    const slowed = [...drive(WHOLE_ROBOT, { hz: 40 })].map((message) => ({ ...message, timeS: 3 * message.timeS }));
    expect(await analyzed(await mcapOf(slowed))).toMatchObject({
      codes: [],
      angle: near(COURSE_DEG),
      rateHz: near(40),
    });
  });

  it('is timed by the logger where it fills in no stamps', async () => {
    const messages = [...drive({ '/imu': ['imu'] }, { hz: 40 })].map(({ topic, timeS }) => {
      const bytes = topic.write({ ...imuAt(timeS, { rate: course(timeS)[0], heading: 0 }), header: headerAt(0) });
      return { topic, timeS, bytes };
    });
    expect((await analyzed(await mcapOf(messages))).angle).toEqual(near(COURSE_DEG));
  });

  it.each([
    [
      'a gyro that counts clockwise',
      { '/imu': ['imu', times(-1)], '/odom': ['odom'] },
      'reversed',
      /ROS counts counterclockwise/,
    ],
    [
      'the same beside joints',
      { '/imu': ['imu', times(-1)], '/joint_states': ['joint_states'] },
      'reversed',
      /other way/,
    ],
    [
      'the same beside joints that are made up',
      { ...WHOLE_ROBOT, '/imu': ['imu', times(-1)], '/joint_states': ['joint_states', () => ({ left: 0, right: 0 })] },
      'reversed',
      /The odometry turned/,
    ],
    ['an odometry that counts clockwise', { ...WHOLE_ROBOT, '/odom': ['odom', times(-1)] }, 'odometry', /against both/],
    [
      'an odometry with the wrong track',
      { ...WHOLE_ROBOT, '/odom': ['odom', times(1.5)] },
      'scale',
      /odometry takes the wheels to be 19\d mm apart.* act as 30\d/,
    ],
    [
      'nothing but a rate in degrees',
      { '/imu': ['imu', ({ rate }) => ({ rate: rate * DEGREES_PER_RADIAN, heading: 0 })] },
      'scale',
      /sends deg\/s/,
    ],
    ['a rate against its orientation', { '/imu': ['imu', rateTimes(-1)] }, 'reversed', /The orientation turned/],
    ['a rate in degrees', { '/imu': ['imu', rateTimes(DEGREES_PER_RADIAN)], '/odom': ['odom'] }, 'scale', /57\.\d/],
    [
      'an odometry 60 times too small',
      { '/imu': ['imu'], '/odom': ['odom', times(1 / 60)] },
      'odometry',
      /5\d\.\d.* times too small/,
    ],
    ['the same beside joints', { ...WHOLE_ROBOT, '/odom': ['odom', times(1 / 60)] }, 'odometry', /too small/],
    [
      'a wheel that does not count',
      { ...WHOLE_ROBOT, '/joint_states': ['joint_states', () => ({ left: 0 })] },
      'encoder',
      /left/,
    ],
  ])('with %s gets that finding', async (_, topics, code, message) => {
    expect((await robot(topics)).findings).toMatchObject([{ code, message: expect.stringMatching(message) }]);
  });

  it('may have a gyro upside down, if its transforms say so', async () => {
    const topic = topicOf('/tf_static', 'tf2_msgs/TFMessage');
    const transform = { translation: { x: 0, y: 0, z: 0 }, rotation: { x: 1, y: 0, z: 0, w: 0 } };
    const bytes = topic.write({
      transforms: [{ header: headerAt(0, 'base_link'), child_frame_id: 'imu_link', transform }],
    });
    const flipped = drive(
      { '/imu': ['imu', ({ rate }) => ({ rate: -rate, gravity: -9.81 })], '/odom': ['odom'] },
      { hz: 40 },
    );
    const report = await analyzed(await mcapOf([{ topic, timeS: 0, bytes }, ...flipped]));
    expect(report).toMatchObject({ codes: [], angle: near(COURSE_DEG) });
    expect(report.assumed.join()).toMatch(/hangs upside down/);
  });

  it('may have wheels that are mirrored', async () => {
    const mirrored = ['joint_states', ({ right }) => ({ right: -right })];
    for (const topics of [WHOLE_ROBOT, { '/imu': ['imu'] }]) {
      const report = await robot({ ...topics, '/joint_states': mirrored });
      expect([report.codes, report.check.reversed]).toEqual([[], expect.stringMatching(/^passed/)]);
      expect(report.assumed.join()).toContain('left_wheel_joint, -position.right_wheel_joint');
    }
  });

  it("has no witness in an odometry that copies the IMU's heading", async () => {
    const report = await robot({
      '/imu': ['imu'],
      '/odom': ['odom', ({ heading }) => ({ heading: heading / 1.02 + 1 })],
    });
    expect(report).toMatchObject({ codes: [], wheelAngle: null });
    expect(report.check.lag).toBe('skipped: Needs encoders: the odometry only copies the gyro.');
  });

  it('with several IMUs takes the likeliest, says so, and takes another when told', async () => {
    const topics = { '/camera/imu': ['imu', times(0.5)], '/fake': ['imu', () => ({ rate: 0 })], '/imu/data': ['imu'] };
    const report = await robot(topics);
    expect(report.field).toBe('/imu/data.angular_velocity.z');
    expect(report.assumed[0]).toMatch(/from \/imu\/data, and not from .*\/camera\/imu.* --rate /);
    expect(await robot(topics, { rate: 'camera/imu/angular_velocity.z' })).toMatchObject({
      angle: near(COURSE_DEG / 2),
      roles: { time: '/camera/imu.header.stamp', accelerationZ: '/camera/imu.linear_acceleration.z' },
    });
  });
});

it.each([
  ['sec', 'nanosec'],
  ['secs', 'nsecs'],
])('an echo is timed by %s and %s together, and its rate is summed', (sec, nanosec) => {
  const lines = Array.from({ length: 640 }, (_, step) => {
    const { stamp } = headerAt(step / 20);
    const rates = `  x: 0.001\n  y: 0.0\n  z: ${course(step / 20)[0] + 0.0001 * (step % 3)}`;
    return `header:\n  stamp:\n    ${sec}: ${stamp.sec}\n    ${nanosec}: ${stamp.nsec}\norientation:\n  x: 0.0\n  y: 0.0\n  z: 0.0\n  w: 1.0\nangular_velocity:\n${rates}\n---\n`;
  });
  expect(reportOn(lines.join(''))).toMatchObject({ angle: near(COURSE_DEG), seconds: expect.closeTo(31.95, 3) });
});

describe('a WPILib log', () => {
  /** `entriesAt` gives [name, type, bytes] for a heading and a rate. Each is stored only when it changes. */
  function logOf(entriesAt) {
    const last = new Map();
    const values = [structSchema('Rotation2d', 'double value')];
    for (let step = 0, heading = 0; step < 1600; step++) {
      const [rate] = course(step / 50);
      heading += rate / 50;
      for (const [name, type, bytes, metadata] of [
        ['/Timestamp', 'double', doubles(step)],
        ...entriesAt(heading, rate),
      ]) {
        if (!last.get(name)?.equals(bytes)) values.push([step / 50, name, type, bytes, metadata]);
        last.set(name, bytes);
      }
    }
    return wpilogOf(values);
  }
  const wrapped = (rad) => Math.atan2(Math.sin(rad), Math.cos(rad));

  it.each([
    ['a Rotation2d', (heading) => [['/Drive/Gyro/YawPosition', 'struct:Rotation2d', doubles(wrapped(heading))]]],
    ['radians by its name', (heading) => [['/Drive/GyroYawRad', 'double', doubles(heading)]]],
    [
      'degrees with no unit',
      (heading) => [['NT:/SmartDashboard/navX Yaw', 'double', doubles(wrapped(heading) * DEGREES_PER_RADIAN)]],
    ],
    ['a unit in its metadata', (heading) => [['/Pigeon/Yaw', 'double', doubles(1000 * heading), '{"unit":"mrad"}']]],
    ['a rate that holds for seconds', (_, rate) => [['/Gyro/YawVelocityRadPerSec', 'double', doubles(rate)]]],
  ])('has its gyro found as %s, and no gap where it stands', async (_, entriesAt) => {
    const others = (heading) => [
      ['/Gyro/Pitch', 'double', doubles(-heading)],
      ['/Vision/TargetYaw', 'double', doubles(9 * heading)],
    ];
    const report = await analyzed(logOf((heading, rate) => [...others(heading), ...entriesAt(heading, rate)]));
    expect(report).toMatchObject({ codes: [], angle: near(COURSE_DEG), gaps: { count: 0 }, seconds: near(32) });
  });

  it('takes an entry that is named, though its name has a colon', async () => {
    const path = logOf((heading) => [['NT:/Dash/odd', 'double', doubles(heading)]]);
    expect((await analyzed(path, { angle: 'NT:/Dash/odd' })).angle).toBeCloseTo(3.5, 1);
    expect((await analyzed(path, { angle: 'NT:/Dash/odd:rad' })).angle).toEqual(near(COURSE_DEG));
  });

  it('may count its time from 1970', async () => {
    const { rows } = await read(wpilogOf([0, 0.5].map((timeS) => [1.7e9 + timeS, 'a', 'double', doubles(1)])));
    expect(rows.map(({ timeS }) => timeS)).toEqual([0, 0.5]);
  });

  it('gives what it holds when it is damaged, or ends inside a record', async () => {
    const path = logOf(() => []);
    writeFileSync(path, readFileSync(path).fill(0xee, 5000, 5040).subarray(0, -3));
    const { rows, warning } = await read(path);
    expect(rows.length).toBeGreaterThan(1590);
    expect(warning).toMatch(/damaged at byte 50\d\d, .*, and is cut short at byte \d+/);
  });
});

describe.runIf(haveData())('the real files', () => {
  const exactly = (deg) => expect.closeTo(deg, 0);
  it.each([
    [
      'turtlebot_drive',
      {
        samples: 1256,
        angle: exactly(206.4),
        codes: ['odometry'],
        message: expect.stringMatching(/spiked once.* 31\.\d s, where its heading wraps/),
      },
    ],
    ['turtlebot_still', { samples: 575, codes: [] }],
    ['simulated_arm_robot', { samples: 4712, angle: exactly(3.8), codes: [] }],
    ['husky.bag', { samples: 11_865, angle: exactly(-206.3), wheelAngle: exactly(-198.4), codes: [] }],
    ['jackal_lz4.bag', { samples: 3061, angle: exactly(275.1), message: expect.stringMatching(/by no steady ratio/) }],
    ['tank.wpilog', { angle: exactly(439.8), codes: [], link: { packets: 19_015, bad: 0 } }],
    ['swerve.wpilog', { angle: exactly(12.3), angleBy: 'odometry', codes: [], link: { packets: 51_461, bad: 0 } }],
  ])('%s gives its truth', async (name, truth) => {
    const report = await analyzed(dataPath(`bags/${name}`));
    expect(report).toMatchObject(truth);
    expect(JSON.stringify(report.checks)).not.toMatch(/NaN|Infinity|undefined/);
  });

  it.each([
    ['db3_split', 6074],
    ['mcap_zstd_split', 6074],
    ['db3_zstd_file', 6],
    ['mcap_zstd_file', 6],
  ])('%s has %i messages', async (name, count) => {
    const { rows, warning } = await read(dataPath(`bags/${name}`));
    expect([rows.filter(({ fields }) => Object.keys(fields).length > 0).length, warning]).toEqual([count, undefined]);
  });
});
