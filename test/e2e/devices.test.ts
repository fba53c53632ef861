import { once } from 'node:events';
import { createRequire } from 'node:module';
import { PassThrough } from 'node:stream';
import { common, MavLinkPacketParser, MavLinkPacketSplitter, MavLinkProtocolV2 } from 'node-mavlink';
import { describe, expect, it, onTestFinished } from 'vitest';
import { jsonLines, Place, until } from '../support/run.js';

const ServerSerial = createRequire(import.meta.url)('modbus-serial/servers/serverserial');

describe('MAVLink commands, as node-mavlink reads them', () => {
  /** Sends a command to a vehicle that gives `result` for each COMMAND_LONG. */
  async function send(words, result = 0) {
    const place = new Place();
    const cable = place.cable().plug();
    const input = new PassThrough();
    const heard = [];
    cable.onData = (bytes) => input.write(bytes);
    input
      .pipe(new MavLinkPacketSplitter())
      .pipe(new MavLinkPacketParser())
      .on('data', ({ header, protocol, payload }) => {
        const message = protocol.data(payload, common.REGISTRY[header.msgid]);
        heard.push(message);
        if (!(message instanceof common.CommandLong)) return;
        const ack = Object.assign(new common.CommandAck(), { command: message.command, result });
        cable.write(new MavLinkProtocolV2(1, 1).serialize(ack, heard.length));
      });
    const outcome = await place.run('send', cable.path, '--profile', 'mavlink', ...words);
    return { ...outcome, message: await until(() => heard[0]) };
  }

  it.each([
    [['request-streams', '4'], { targetSystem: 1, reqStreamId: 0, reqMessageRate: 4, startStop: 1 }],
    [['request-attitude'], { targetSystem: 1, command: 511, _param1: 30, _param2: 50_000 }],
    [['request-message', '105', '20', '7'], { targetSystem: 7, command: 511, _param1: 105, _param2: 20_000 }],
    [['calibrate-gyro'], { command: 241, _param1: 1, _param2: 0, _param5: 0 }],
  ])('%j', async (words, fields) => {
    expect(await send(words)).toMatchObject({ status: 0, message: fields });
  });

  it('names a refusal', async () => {
    expect(await send(['calibrate-gyro'], 2)).toMatchObject({ status: 1, stderr: expect.stringContaining('denied') });
  });
});

describe('polling', () => {
  /** A Modbus library's server on one cable, joined to a second cable for botscope. */
  async function modbusSensor(registers) {
    const place = new Place();
    const [far, cable] = [place.cable('far').plug(), place.cable().plug()];
    const requests = [];
    far.onData = (bytes) => cable.write(bytes);
    cable.onData = (bytes) => requests.push(bytes.toString('hex')) && far.write(bytes);
    const server = new ServerSerial(
      { getHoldingRegister: (address) => registers[address] ?? 0 },
      { path: far.path, baudRate: 9600, unitID: 0x50, interval: 5 },
    );
    onTestFinished(() => server.close(() => {}));
    await once(server, 'initialized');
    return { place, cable, requests };
  }
  const REGISTERS = { 57: 0x0800, 63: 0xc000, 46: 1234 };
  const MODBUS = ['--profile', 'witmotion-modbus'];

  it('is answered by a Modbus server', async () => {
    const { place, cable } = await modbusSensor(REGISTERS);
    const job = place.start('dump', cable.path, ...MODBUS, '--format', 'jsonl');
    const replies = () => jsonLines(job.stdout.replace(/[^\n]*$/, '')).filter(({ name }) => name === 'imu');
    await until(
      () => replies().length >= 5,
      () => job.stdout + job.stderr,
    );
    expect(replies()[4].fields).toMatchObject({ address: 0x50, rate_z: 125, yaw: -90 });
  });

  it('is left off by send, which prints the reply to its own request', async () => {
    const { place, cable, requests } = await modbusSensor(REGISTERS);
    const { status, stdout } = await place.run('send', cable.path, ...MODBUS, 'read-version');
    expect([status, stdout]).toEqual([0, expect.stringMatching(/version.1234/)]);
    expect(new Set(requests.map((request) => request.slice(0, 12)))).toEqual(new Set(['5003002e0001']));
  });

  it("lets the user's command through, and stops with p", async () => {
    const { place, cable, requests } = await modbusSensor(REGISTERS);
    const screen = place.console([cable.path, ...MODBUS]);
    await screen.sees('< imu');
    await screen.command('read-version');
    await screen.sees(/version.1234/);
    screen.press('p');
    await screen.sees('Polling is off');
    const count = requests.length;
    await screen.sees('SILENT');
    expect(requests.length).toBeLessThanOrEqual(count + 1);
  });

  it.each([
    ['with --read-only', ['--profile', 'msp', '--read-only'], 0, 0, /--read-only sends none/],
    ['with no profile named', [], 0, 0, /needs its --profile/],
    ['to a silent device', ['--profile', 'msp'], 1, 6, /answered no request/],
  ])('sends little or nothing %s', async (_, flags, least, most, advice) => {
    const place = new Place();
    const cable = place.cable().plug();
    let sent = '';
    cable.onData = (bytes) => {
      sent += bytes.toString('latin1');
    };
    const { stderr } = await place.run('dump', cable.path, ...flags, '--duration', '2');
    const count = sent.split('$').length - 1;
    expect(count >= least && count <= most, `${count} requests`).toBe(true);
    expect(stderr).toMatch(advice);
  });
});
