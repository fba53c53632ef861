import { expect, it } from 'vitest';
import { monitorWith, profileOf } from '../support/decode.js';

const profile = (fields, rest = '') => `
[Frame]
Layout = aa 55 payload check
Check = sum8
[Packet imu]
${fields}
${rest}`;

const monitorOn = (text) => monitorWith({ hz: '10' }, { timed: false }, text);

function send(monitor, ...payload) {
  const sum = payload.reduce((total, byte) => total + byte, 0);
  monitor.received(Uint8Array.of(0xaa, 0x55, ...payload, sum), 0);
  return monitor.gyro.angleDeg;
}

it('takes no sample from a special value', () => {
  const monitor = monitorOn(profile('yaw = u8 unit=deg invalid=255', '[Roles]\nAngle = yaw'));
  expect([10, 255, 255, 12].map((yaw) => send(monitor, yaw))).toEqual([10, 10, 10, 12]);
  expect(monitor.gyro.sampleCount).toBe(2);
});

it('uses the next choice of field while a flag says that the first is invalid', () => {
  const fields = 'fused = u8 unit=deg valid=flags.fix\ncompass = u8 unit=deg\nflags = u8 bits=fix';
  const monitor = monitorOn(profile(fields, '[Roles]\nAngle = fused | compass'));
  const packets = [
    [10, 11, 1],
    [0, 13, 0],
    [0, 14, 0],
    [15, 16, 1],
  ];
  expect(packets.map((payload) => send(monitor, ...payload))).toEqual([10, 13, 14, 15]);
});

it.each([
  ['yaw = u8 valid=fix', '', /fix/],
  ['yaw = u8 valid=flags.fox\nflags = u8 bits=fix', '', /fox/],
  ['yaw = u8 invalid=none', '', /none/],
  ['yaw = u8', '[Quirk old]\nField = roll\nScale = 0\nNote = Old firmware.', /roll/],
])('refuses %j %j, and names the cause', (fields, rest, cause) => {
  expect(() => profileOf(profile(fields, rest))).toThrow(cause);
});
