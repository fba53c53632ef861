import { readFileSync } from 'node:fs';
import { McapIndexedReader } from '@mcap/core';
import { describe, expect, it } from 'vitest';
import { Recorder } from '../../src/recording/recorder.js';
import { gyro, hex, motor, numbered, text } from '../support/frames.js';
import { haveProgram } from '../support/needs.js';
import { Place, until } from '../support/run.js';

const FORMULA = '=HYPERLINK("x","y")';
const RUN = Buffer.concat([
  gyro(),
  motor(-3),
  gyro({ seq: 1, angle: -1571 }),
  text(FORMULA),
  Buffer.from('-2+3;@a\n007\n'),
  hex('99'),
]);

async function exported(name, input = RUN, ...args) {
  const place = new Place({ 'run.bin': input });
  expect((await place.run('export', 'run.bin', '-o', name, ...args)).status).toBe(0);
  expect(place.list()).toEqual([name, 'run.bin']);
  return place;
}

describe.runIf(haveProgram('sqlite3'))('as read by the sqlite3 shell', () => {
  const query = async (place, ...args) => JSON.parse((await place.spawn(['sqlite3', '-json', ...args]).done).stdout);

  it('CSV has units in its header, and text that is no formula', async () => {
    const rows = await query(await exported('out.csv'), ':memory:', '.import --csv out.csv t', 'SELECT * FROM t');
    expect(rows).toMatchObject([
      { name: 'gyro' },
      { 'motor.left_encoder (counts)': '-3', 'gyro.angle (mrad)': '', hex: '0x02fd148c902fffff' },
      { 't (s)': '0.020000', 'gyro.angle (mrad)': '-1571', 'gyro.bias (counts)': '2031.25' },
      { 'text.text': `'${FORMULA}` },
      { text: "'-2+3;'@a" },
      { text: "'007" },
      { kind: 'junk' },
    ]);
  });

  it('SQLite has a table for each packet type, indexed by time', async () => {
    const place = await exported('out.sqlite');
    const ask = (sql) => query(place, 'out.sqlite', sql);
    expect(
      await ask(
        'SELECT t, angle, bias, hex(bytes) AS h FROM gyro JOIN raw_rows USING (t) WHERE id = row_id AND seq = 1',
      ),
    ).toEqual([
      { t: 0.02, angle: -1571, bias: 2031.25, h: gyro({ seq: 1, angle: -1571 }).toString('hex').toUpperCase() },
    ]);
    expect(await ask('SELECT text FROM text')).toEqual([{ text: FORMULA }]);
    expect((await ask("SELECT tbl_name FROM sqlite_master WHERE type = 'index'")).map((row) => row.tbl_name)).toEqual([
      'raw_rows',
      'gyro',
      'motor',
      'text',
    ]);
    expect(await ask('PRAGMA integrity_check')).toEqual([{ integrity_check: 'ok' }]);
  });

  it('SQLite keeps hostile and clashing names as names', async () => {
    const log = 'go\n>x); DROP TABLE raw_rows --:1\nt:2,T:3,row_id:4\nraw_rows 5 6\nsqlite_master 7 8\n';
    const place = await exported('out.sqlite', log);
    const ask = (sql) => query(place, 'out.sqlite', sql);
    expect(await ask('SELECT * FROM "values"')).toMatchObject([
      { 'x);DROP TABLE raw_rows --': 1 },
      { t_2: 2, T_3: 3, row_id_2: 4 },
    ]);
    expect(
      await ask(
        "SELECT a.c1 AS a, b.c1 AS b, (SELECT count(*) FROM raw_rows WHERE dir = 'rx') AS n FROM raw_rows_2 a, _sqlite_master b",
      ),
    ).toEqual([{ a: 5, b: 7, n: 5 }]);
  });

  it("SQLite keeps a profile's quotes as part of a name", async () => {
    const place = new Place({
      'own.ini': '[Frame]\nLayout = aa payload\n[Packet a"b]\nselect = u8',
      'run.bin': hex('aa 05'),
    });
    await place.run('export', 'run.bin', '-o', 'out.sqlite', '--profile', 'own.ini');
    expect(await query(place, 'out.sqlite', 'SELECT "select" AS x FROM "a""b"')).toEqual([{ x: 5 }]);
  });

  it('the queries in the docs run', async () => {
    const place = new Place();
    await place.run('simulate', 'noisy-link', '-o', 'run.mcap', '--duration', '10');
    await place.run('export', 'run.mcap', '-o', 'run.sqlite');
    const queries = [...readFileSync('docs/formats.md', 'utf8').matchAll(/```sql\n(.*?)```/gs)].map(
      (match) => match[1],
    );
    expect(queries).toHaveLength(2);
    for (const sql of queries) expect((await query(place, 'run.sqlite', sql)).length).toBeGreaterThan(1);
  });
});

it("MCAP is indexed, with schemas, for Foxglove's own reader", async () => {
  const place = await exported('out.mcap');
  const file = readFileSync(place.path('out.mcap'));
  const reader = await McapIndexedReader.Initialize({
    readable: {
      size: async () => BigInt(file.length),
      read: async (at, size) => file.subarray(Number(at), Number(at + size)),
    },
  });
  const parse = (bytes) => JSON.parse(Buffer.from(bytes));
  const angles = [];
  for await (const message of reader.readMessages({ topics: ['/gyro'] })) angles.push(parse(message.data).angle);
  expect(angles).toEqual([0, -1571]);
  const channel = [...reader.channelsById.values()].find(({ topic }) => topic === '/gyro');
  expect(parse(reader.schemasById.get(channel.schemaId).data).properties.angle).toEqual({
    type: 'number',
    description: 'mrad',
  });
});

/** By the rules of the specification. */
function readWpilog(path) {
  const file = readFileSync(path);
  const entries = new Map();
  for (let at = 12; at < file.length; ) {
    const lengths = file[at++];
    const [id, size, timeUs] = [lengths & 3, (lengths >> 2) & 3, (lengths >> 4) & 7].map((extra) => {
      at += extra + 1;
      return file.readUIntLE(at - extra - 1, extra + 1);
    });
    const payload = file.subarray(at, at + size);
    at += size;
    const entry = entries.get(id);
    if (id === 0)
      entries.set(payload.readUInt32LE(1), {
        name: payload.toString('utf8', 9, 9 + payload.readUInt32LE(5)),
        isDouble: payload.includes('double'),
        metadata: /\{.*\}$/s.exec(payload.toString('latin1'))?.[0],
        values: [],
      });
    else entry.values.push([timeUs, entry.isDouble ? payload.readDoubleLE() : String(payload)]);
  }
  return Object.fromEntries([...entries.values()].map((entry) => [entry.name, entry]));
}

it('wpilog reads back, in units that AdvantageScope knows', async () => {
  const entries = readWpilog((await exported('out.wpilog')).path('out.wpilog'));
  const valuesOf = (name) => entries[name].values;
  expect(['angle', 'rate', 'time_ms', 'adc'].map((field) => JSON.parse(entries[`/gyro/${field}`].metadata))).toEqual([
    { unit: 'rad' },
    { unit: 'rad per sec' },
    { unit: 'ms' },
    { description: 'counts' },
  ]);
  expect([valuesOf('/gyro/angle'), valuesOf('/text/text')]).toEqual([
    [
      [0, 0],
      [20_000, -1.571],
    ],
    [[20_001, FORMULA]],
  ]);
});

it.each(['rpm', 'RPM', 'Rpm'])('wpilog keeps %s as revolutions a minute', async (unit) => {
  const place = new Place({ 'log.csv': `time (s),wheel (${unit})\n0,120\n1,130\n` });
  await place.run('export', 'log.csv', '-o', 'out.wpilog');
  const [, wheel] = Object.entries(readWpilog(place.path('out.wpilog'))).find(([name]) => name.endsWith('/wheel'));
  expect([JSON.parse(wheel.metadata), wheel.values.map(([, value]) => value)]).toEqual([{ unit: 'rpm' }, [120, 130]]);
});

it('shows progress on a long file, and leaves nothing when interrupted', async () => {
  const place = new Place({ 'run.bin': Buffer.concat(Array(10).fill(numbered(0, 100_000))), 'out.csv': 'old' });
  const job = place.start('export', 'run.bin', '-o', 'out.csv', '--overwrite');
  await until(
    () => /Exporting: (1[6-9]|[2-9]\d) %/.test(job.stderr),
    () => job.stderr,
    100_000,
  );
  job.child.kill('SIGINT');
  expect((await job.done).status).toBe(1);
  expect([place.list(), place.read('out.csv')]).toEqual([['out.csv', 'run.bin'], 'old']);
});

describe('packets that came in bunches', () => {
  const PERIOD_US = 20_000;
  /** 600 cycles, delivered five at a time, each bunch a little late. */
  async function exportedBunches(cycle, source = { capacityBytesPerS: 1920 }) {
    const place = new Place();
    const header = {
      startMs: 1.8e12,
      streams: [{ source: { label: 'usb', timed: true, ...source }, settings: {}, candidates: [] }],
    };
    const recorder = new Recorder(place.path('run.mcap'), header, { overwrite: false });
    for (let first = 0; first < 600; first += 5) {
      const bytes = Buffer.concat([0, 1, 2, 3, 4].map((i) => cycle(first + i)));
      recorder.received(bytes, 0.1 + (first + 5) * 0.02 + (first % 35) / 5000);
    }
    recorder.close();
    await place.run('export', 'run.mcap', '-o', 'out.wpilog');
    const entries = readWpilog(place.path('out.wpilog'));
    const stepsOf = (name) => entries[name].values.slice(1).map(([timeUs], i) => timeUs - entries[name].values[i][0]);
    return { place, stepsOf };
  }

  it("are timed by the device's clock, across its wrap, while dump keeps their arrival", async () => {
    const { place, stepsOf } = await exportedBunches((seq) =>
      Buffer.concat([motor(), gyro({ seq, timeMs: 60_000 + 20 * seq })]),
    );
    for (const name of ['/gyro/angle', '/motor/left_power']) {
      expect(stepsOf(name)).toHaveLength(599);
      expect(Math.max(...stepsOf(name).map((stepUs) => Math.abs(stepUs - PERIOD_US)))).toBeLessThan(4000);
    }
    expect(new Set((await place.rows('run.mcap')).map(({ t }) => t)).size).toBe(120);
  });

  it('are timed by their place on the wire where there is no clock', async () => {
    const { stepsOf } = await exportedBunches(() => motor());
    const wireUs = Math.round((8 * 1e6) / 1920);
    expect(stepsOf('/motor/left_power').filter((stepUs) => Math.abs(stepUs - wireUs) <= 1)).toHaveLength(480);
  });

  it('rise on a link of unknown speed, and when the clock starts over', async () => {
    const { stepsOf } = await exportedBunches((seq) => gyro({ seq, timeMs: 20 * (seq % 203) }), {});
    expect(Math.min(...stepsOf('/gyro/angle'))).toBeGreaterThan(0);
    expect(Math.max(...stepsOf('/gyro/angle'))).toBeLessThan(2 * PERIOD_US);
  });
});
