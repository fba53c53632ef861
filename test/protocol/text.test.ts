import { describe, expect, it } from 'vitest';
import { decode, decoding, packetsOf, shipped } from '../support/decode.js';

const TEXT = shipped('text');
const fieldsOf = (input, sizes?) => packetsOf(decode(TEXT, input, sizes)).map((row) => row.fields);

describe('reads what people print', () => {
  it.each([
    ['a:1,b:2', { a: 1, b: 2 }],
    ['A1: 512', { A1: 512 }],
    ['x = 1 | y = -2', { x: 1, y: -2 }],
    ['Sensor 1: 5, Sensor 2: 7', { 'Sensor 1': 5, 'Sensor 2': 7 }],
    ['Rotation X: 0.01, Y: 0.02, Z: .5 rad/s', { 'Rotation X': 0.01, 'Rotation Y': 0.02, 'Rotation Z': 0.5 }],
    ['Accel X: 1, Y: 2 m/s^2', { 'Accel X': 1, 'Accel Y': 2 }],
    ['Gyro:\tx= 0.1 |\ty= 0.2', { x: 0.1, y: 0.2 }],
    ['#YPR=-12.5,3,0.1', { YPR_1: -12.5, YPR_2: 3, YPR_3: 0.1 }],
    ['!ANG:1,2,3', { c1: 1, c2: 2, c3: 3 }],
    ['a:\t1\tb:\t2', { a: 1, b: 2 }],
    ['error:0.5', { error: 0.5 }],
    ['mode:auto,speed:3', { speed: 3 }],
    ['{"gx":1.5,"gy":-2}', { gx: 1.5, gy: -2 }],
    ['x 1 y 2', { x: 1, y: 2 }],
    ['heading 270', { heading: 270 }],
    ['ypr\t1.5\t-2\t3', { c1: 1.5, c2: -2, c3: 3 }],
    ['ypr: 1 2 3', { c1: 1, c2: 2, c3: 3 }],
    ['a/g:\t1\t2', { c1: 1, c2: 2 }],
    ['1,2,3', { c1: 1, c2: 2, c3: 3 }],
    ['1,,3', { c1: 1, c3: 3 }],
    ['1,2,3;', { c1: 1, c2: 2, c3: 3 }],
    ['   2.98e-02   3.2786000e+04', { c1: 0.0298, c2: 32_786 }],
    ['1,5;-2,25;3', { c1: 1.5, c2: -2.25, c3: 3 }],
    ['"1,5","2"', { c1: 1.5, c2: 2 }],
    ['42', { c1: 42 }],
    ['v=12.5V t=25°C d=3m/s', { v: 12.5, t: 25, d: 3 }],
    ['12.5V,3mA', { c1: 12.5, c2: 3 }],
    ['reg=0x1F', { reg: 31 }],
    ['a:nan,b:-inf,c:5e-324,d:1e308', { a: Number.NaN, b: -Infinity, c: 5e-324, d: 1e308 }],
    ['>speed:1.5', { speed: 1.5 }],
    ['>speed:1627551892437:1.5§m/s|g', { time_ms: 1_627_551_892_437, speed: 1.5 }],
    ['12:30:45.123 -> a:1', { log_time: 45_045.123, a: 1 }],
    ['$GPXTE,A,0.67,L,2*7E', { c2: 0.67, c4: 2 }],
    ['a:\u22121.5,\u00a0b:2', { a: -1.5, b: 2 }],
    ['\x1b[0;32ma:1\x1b[0m', { a: 1 }],
    ['a:1,a:2', { a: 1, a_2: 2 }],
    ['Sensor 1:\t5', { 'Sensor 1': 5 }],
    ['Pitch, Roll: 1.20, 3.40', { Pitch: 1.2, Roll: 3.4 }],
    ['Motor 2 speed: -50 rpm', { 'Motor 2 speed': -50 }],
    ['gyro (np.float64(0.5), np.float64(2.0))', { gyro_1: 0.5, gyro_2: 2 }],
    ['2024-01-02 00:00:01,500 - imu - INFO - gz=5', { log_time: 1_704_153_601.5, gz: 5 }],
    ['gyro[0]=1 gyro[1]=2', { gyro_0: 1, gyro_1: 2 }],
    ['Acc: x=1 y=2 Gyro: x=3 y=4 t=5', { 'Acc x': 1, 'Acc y': 2, 'Gyro x': 3, 'Gyro y': 4, t: 5 }],
    ['{"id":"no 7","gyro":{"x":1},"acc":[2,3]}', { 'gyro.x': 1, acc_1: 2, acc_2: 3 }],
    ['Imu { gyro: Vec3 { x: 1.5, y: 2 } }', { 'gyro.x': 1.5, 'gyro.y': 2 }],
    ['gyro [1. 2. 3.]', { gyro_1: 1, gyro_2: 2, gyro_3: 3 }],
    ['12.5 deg yaw, 3 deg pitch', { yaw: 12.5, pitch: 3 }],
    ['gx,1,gy,2,gz,3', { gx: 1, gy: 2, gz: 3 }],
    ['0,0.1,idle,auto,left,ok', { c1: 0, c2: 0.1 }],
    ['[  1234][I][main.cpp:12] loop(): yaw=5', { log_time: 1.234, yaw: 5 }],
    ['[INFO] [17.5] [imu_node]: yaw: 5', { log_time: 17.5, yaw: 5 }],
    ['2024-01-02 00:00:01,500 - INFO - yaw: 5', { log_time: 1_704_153_601.5, yaw: 5 }],
    ['1:02:03 PM,5,6', { c1: 46_923, c2: 5, c3: 6 }],
  ])('%j', (line, fields) => {
    for (const ending of ['\n', '\r', '\r\n'])
      expect(fieldsOf(line + ending + line + ending, [1])).toEqual([fields, fields]);
  });
});

it.each([
  'starting in 3 sec',
  'Firmware version: 1.2',
  'Version 2',
  'MPU6050 connection successful',
  'Found device at address: 0x68',
  'Enabling interrupt detection (Arduino external interrupt 12)...',
  'Error: timeout after 500 ms',
  'Built 2026-12-20 10:15',
  'IP 192.168.1.20',
  'Info: all good',
  'configsip: 0, SPIWP:0xee',
  'load:0x3fff0030,len:1184',
  'mode:DIO, clock div:1',
  'Gyroscope sample rate = 104.00 Hz',
  'Gyro range set to: +- 500 deg/s',
  'FIFO packet size = 28',
  ' * Gyroscope:     2000 dps',
  'I (200) cpu_start: cpu freq: 160000000 Hz',
  'Scanning 5 devices',
  '3 devices found',
  'Progress: 3/10',
  'ets Jun  8 2016 00:22:57',
  '0312,FFFFFE64,0707,0011',
  'Yaw: - 12.5',
  'time,sensor 1,sensor 2',
  '12:30:45 link up',
])('keeps the banner %j as text', (line) => {
  expect(decode(TEXT, `${line}\n`)).toMatchObject([{ kind: 'text', text: line }]);
});

describe('headers', () => {
  it.each([
    ['t,x\n1,2\n', { t: 1, x: 2 }],
    ['My log\n\n"Time (s)";"Gyro Z [deg/s]"\n;\n1,5;2\n', { Time: 1.5, 'Gyro Z': 2 }],
    ['# t\tx\n1\t2\n', { t: 1, x: 2 }],
    ['time (s) rate (deg/s)\n1 2\n', { time: 1, rate: 2 }],
    ['n,phase,adc\n0,bias,2037\n', { n: 0, adc: 2037 }],
    ['\ufefft,x\n1,2\n', { t: 1, x: 2 }],
    ['MPU6050 connection successful\n1 2 3\n', { c1: 1, c2: 2, c3: 3 }],
    ['when,x\n2024-01-02T10:00:00.100,1.5\n', { when: 1_704_189_600.1, x: 1.5 }],
    ['t,gz\ns,deg/s\n1,2\n', { t: 1, gz: 2 }],
    ['t,x,note\n1,2,ok\0\n', { t: 1, x: 2 }],
    ['t, x;\n1, 2;\n', { t: 1, x: 2 }],
    ['g[0],g[1]\n1,2\n', { g: 1, g_2: 2 }],
    ['t,gyro\n1,"(2, 3, 4)"\n', { t: 1, gyro_1: 2, gyro_2: 3, gyro_3: 4 }],
    ['t,x,note\n1,2,late, and wet\n', { t: 1, x: 2 }],
    ['t,x,note\n1,2,see a=5\n', { t: 1, x: 2 }],
    ["t;x;y\n12'345;1.234.567,5;0,5\n", { t: 12_345, x: 1_234_567.5, y: 0.5 }],
    ['date time x\n2024-01-02 00:00:01 5\n', { time: 1_704_153_601, x: 5 }],
    ['12:00:00.000 -> t,x\n12:00:00.500 -> 1,2\n', { log_time: 43_200.5, t: 1, x: 2 }],
    ['Hello, world\n1,2\n', { c1: 1, c2: 2 }],
  ])('%j', (input, fields) => {
    expect(fieldsOf(input)).toEqual([fields]);
  });

  it('outlasts a message among the rows', () => {
    expect(fieldsOf('t x\n1 2\nlow battery\n3 4\n')).toEqual([
      { t: 1, x: 2 },
      { t: 3, x: 4 },
    ]);
  });
});

describe('two quantities never share a field', () => {
  const namesOf = (cycle) => [
    ...new Set(
      packetsOf(decode(TEXT, cycle.repeat(3))).flatMap(({ name, fields }) =>
        Object.keys(fields).map((key) => `${name}.${key}`),
      ),
    ),
  ];

  it.each([
    ['Left:\nspeed: 1\nRight:\nspeed: 2\n', ['Left.speed', 'Right.speed']],
    ['--- Gyro ---\n1,2\n--- Accel ---\n3,4\n', ['Gyro.c1', 'Gyro.c2', 'Accel.c1', 'Accel.c2']],
    ['pose:\n  linear:\n    x: 1\n  angular:\n    x: 2\nseq: 3\n', ['pose linear.x', 'pose angular.x', 'values.seq']],
    ['{"sensor":"gyro","x":1}\n{"sensor":"accel","x":2}\n', ['gyro.x', 'accel.x']],
    ['5,IMU,1,2\n6,GPS,3,4\n', ['IMU.c1', 'IMU.IMU_1', 'IMU.IMU_2', 'GPS.c1', 'GPS.GPS_1', 'GPS.GPS_2']],
    ['Gyro in dps:\n1 2\nMag in µTesla:\n3 4\nTemp: 5\n', ['Gyro.c1', 'Gyro.c2', 'Mag.c1', 'Mag.c2', 'values.Temp']],
    ['IMU1:\nyaw: 1\nIMU2:\nyaw: 2\n', ['IMU1.yaw', 'IMU2.yaw']],
    [
      '传感 器;Gyro;1;2;3\nКолёса;Position;4;5;6\n',
      [1, 2, 3].map((i) => `传感 器.Gyro_${i}`).concat([1, 2, 3].map((i) => `Колёса.Position_${i}`)),
    ],
    ['z: 1 rad/s\nz: 2 m/s^2\n', ['values.z', 'values.z_2']],
    ['GyroX: 1 Y: 2\nAccX: 3 Y: 4\n', ['values.GyroX', 'values.Y', 'values.AccX', 'values.Acc Y']],
  ])('%j', (cycle, names) => expect(namesOf(cycle)).toEqual(names));

  it.each([
    ['Readings:\ntemp: 1\n', ['values.temp']],
    ['Sample 1:\nx=1\nSample 2:\nx=2\n', ['values.x']],
    ['Before:\nx=1\nx=2\nAfter:\nx=3\nx=4\n', ['values.x']],
    ['x=1\nGyro saturated\nx=2\nAccel saturated\n', ['values.x']],
    ['1,idle,2\n3,run,4\n', ['values.c1', 'values.c3']],
    ['1,2,ANGLE_MODE\n3,4,GYRO_MODE\n', ['values.c1', 'values.c2']],
    ['v: 1 fast\nv: 2 slow\n', ['values.v']],
  ])('but one quantity is not split: %j', (cycle, names) => expect(namesOf(cycle)).toEqual(names));
});

describe('lines printed at the start', () => {
  it.each([
    'Hold still\nX : -1.84\nY : 0.92\n',
    'Gyro biases X/Y/Z:\n-2.41, 1.17, 0.38\n',
    'Range: 250\n',
    'W (12) imu: retries: 3\n',
  ])('make no fields: %j', (boot) => {
    expect(fieldsOf(`${boot}a:1\na:2\n`)).toEqual([{ a: 1 }, { a: 2 }]);
  });

  it('are data from the first on if they recur, whatever they are called', () => {
    expect(fieldsOf('Lidar ready\nrange: 25\nrange: 26\n')).toEqual([{ range: 25 }, { range: 26 }]);
  });

  it('make no fields when the board restarts either', () => {
    const run = `Hold still\nX : -1.84\n${'a:1\n'.repeat(100)}`;
    expect(fieldsOf(run + run)).toEqual(Array(200).fill({ a: 1 }));
  });

  it('are not taken for a setting that is printed among the data', () => {
    expect(fieldsOf('a:1\na:2\noffset:3\n').at(-1)).toEqual({ offset: 3 });
  });
});

describe('a first line joined halfway', () => {
  it.each(['gyro:-1.5,accel:22', 'ypr\t1.5\t2.5\t3', '10,20,30', '>speed:12'])('of %j invents no channel', (line) => {
    const whole = Object.keys(fieldsOf(`${line}\n`)[0]);
    for (let cut = 1; cut < line.length; cut++) {
      for (const fields of fieldsOf(`${line.slice(cut)}\n${line}\n${line}\n`))
        expect(Object.keys(fields)).toEqual(whole);
    }
  });

  it('is told from a whole line that merely ends another', () => {
    expect(fieldsOf('x:1\nmax:2\nx:3\n')).toEqual([{ x: 1 }, { max: 2 }, { x: 3 }]);
  });
});

it('reads thousands in a table with no header', () => {
  expect(fieldsOf('1,000\t2.5\n1,010\t2.6\n')).toEqual([
    { c1: 1000, c2: 2.5 },
    { c1: 1010, c2: 2.6 },
  ]);
});

it('checks NMEA lines', () => {
  expect(decode(TEXT, '$VNYPR,1,2*00\n')).toMatchObject([{ kind: 'bad', problem: 'check 00, expected 40' }]);
});

it('shows an open line after a short wait, and never reads half a number as a value', () => {
  const { decoder, rows } = decoding(TEXT);
  decoder.received(Buffer.from('Calculating Gyro Bias...'), 0);
  decoder.tick(0.35);
  expect(rows).toMatchObject([{ kind: 'text', text: 'Calculating Gyro Bias...' }]);
  decoder.received(Buffer.from('Done\na:31'), 8);
  decoder.received(Buffer.from('42\na:31'), 9);
  decoder.received(Buffer.from('42\n'), 12);
  expect(packetsOf(rows).map((row) => row.fields)).toEqual([{ a: 3142 }]);
});

it('stops at 512 channels, and keeps the rest as text', () => {
  const rows = decode(TEXT, Array.from({ length: 600 }, (_, i) => `k${i}x:1\n`).join(''));
  expect([packetsOf(rows).length, rows.length]).toEqual([512, 600]);
});
