import { spawnSync } from 'node:child_process';
import { McapRecordBuilder } from '@mcap/core';
import { expect, it } from 'vitest';
import { writeRos1, zstd } from '../../scripts/lib/bag-writers.mjs';
import { BOTSCOPE } from '../../scripts/lib/pty.mjs';
import { COURSE_DEG, drive, topicOf } from '../../scripts/lib/ros-robot.mjs';
import { mcapOf, messagesIn, read } from '../support/bags.js';
import { Place } from '../support/run.js';

/** The peak in `resourceUsage` would begin at the size of the test's own process, which Linux hands down. */
const PEAK =
  'data:text/javascript,import fs from "node:fs";process.on("exit",()=>console.error(fs.readFileSync("/proc/self/status","utf8")))';

function dumped(path, ...flags) {
  const [node, ...command] = BOTSCOPE;
  const { stdout, stderr } = spawnSync(node, ['--import', PEAK, ...command, 'dump', path, ...flags], {
    encoding: 'utf8',
  });
  return { stdout, peakMb: Number(/VmHWM:\s*(\d+)/.exec(stderr)[1]) / 1024 };
}

function built(write) {
  const builder = new McapRecordBuilder();
  write(builder);
  return Buffer.from(builder.buffer);
}

it('gives the first row of a chunk of a million messages in little memory', async () => {
  const message = built((to) =>
    to.writeMessage({ channelId: 1, sequence: 0, logTime: 0n, publishTime: 0n, data: Buffer.from('123') }),
  );
  const records = Buffer.alloc(1e6 * message.length, message);
  const packed = (await zstd()).compress(records);
  const file = built((to) => {
    to.writeMagic();
    to.writeHeader({ profile: '', library: '' });
    to.writeChannel({ id: 1, schemaId: 0, topic: '/n', messageEncoding: 'json', metadata: new Map() });
    const sizes = { uncompressedSize: BigInt(records.length), uncompressedCrc: 0 };
    to.writeChunk({ messageStartTime: 0n, messageEndTime: 0n, ...sizes, compression: 'zstd', records: packed });
  });
  const { stdout, peakMb } = dumped(new Place({ 'many.mcap': file }).path('many.mcap'), '--count', '1');
  expect(stdout).toContain('/n');
  expect(peakMb).toBeLessThan(200);
});

it('sorts the topics of a chunk that is read in pieces', async () => {
  const [first, second] = ['/a', '/b'].map((name) => topicOf(name, 'std_msgs/String'));
  const bytes = first.write({ data: 'x'.repeat(10_000) });
  const messages = [first, second].flatMap((topic) =>
    Array.from({ length: 200 }, (_, timeS) => ({ topic, timeS, bytes })),
  );
  const { timesS, warning } = await messagesIn(await mcapOf(messages, { chunkSize: 1e7, compression: 'zstd' }));
  expect([timesS, warning]).toEqual([messages.map((_, at) => at >> 1), undefined]);
});

it('names the limit where too much would have to wait for an earlier message', async () => {
  const [first, second] = ['/a', '/b'].map((name) => topicOf(name, 'std_msgs/String'));
  const bytes = first.write({ data: 'x'.repeat(16_000) });
  const messages = Array.from({ length: 2200 }, (_, at) => ({ topic: first, timeS: at, bytes }));
  const path = await mcapOf([...messages, { topic: second, timeS: 0, bytes }], { chunkSize: 17e6 });
  expect((await messagesIn(path)).warning).toMatch(/too far out of order to be sorted in the limit of 32 MB/);
});

it("allocates nothing for an array's count that its message cannot hold", () => {
  const path = new Place().path('run.bag');
  const topic = { name: '/list', type: 'my/List', encoding: 'ros1', schema: 'string[] texts' };
  writeRos1(
    path,
    [0, 1].map((timeS) => ({ topic, timeS, bytes: Buffer.from(Uint32Array.of(33e6).buffer) })),
  );
  const { stdout, peakMb } = dumped(path);
  expect(stdout).toContain('are no my/List');
  expect(peakMb).toBeLessThan(200);
});

function jsonTopics(prefix, topicCount, fieldCount) {
  const bytes = Buffer.from(
    JSON.stringify(Object.fromEntries(Array.from({ length: fieldCount }, (_, at) => [at.toString(36), 0]))),
  );
  return Array.from({ length: topicCount }, (_, at) => ({
    topic: { name: `/${prefix}${at}`, type: 'my/Table', encoding: 'json', schema: '' },
    timeS: 0,
    bytes,
  }));
}

it('keeps fields for small topics after wide ones, and for an Imu after both', async () => {
  const messages = [
    ...jsonTopics('wide', 9, 1000),
    ...jsonTopics('small', 40, 60),
    ...drive({ '/imu': ['imu'] }, { hz: 10 }),
  ];
  const { monitor, report } = await read(await mcapOf(messages), { keepsRows: false });
  expect(monitor.main.catalog.topics.channelsOf('/small0')).toHaveLength(60);
  expect(report().angle).toBeCloseTo(COURSE_DEG, 0);
  expect(report().warnings).toContainEqual(expect.stringMatching(/^More than 8192 fields: .* \/wide8, \/small34, /));
});

it('names each limit in analyze, dump and export, also where no gyro is found', async () => {
  const path = await mcapOf([...jsonTopics('huge', 1, 2060), ...jsonTopics('wide', 7, 1000)]);
  const place = new Place();
  const runs = [['analyze', '--json'], ['dump'], ['export', '-o', 'out.csv']].map(([command, ...flags]) =>
    place.run(command, path, ...flags),
  );
  for (const { stderr } of await Promise.all(runs)) {
    expect(stderr).toContain('More than 2048 fields in one topic: the rest are left out of /huge0.');
    expect(stderr).toContain('More than 8192 fields: some or all are left out of /wide6.');
  }
});

it('names the topic whose messages are too long to be decoded, and not an image', async () => {
  const [text, camera] = [topicOf('/text', 'std_msgs/String'), topicOf('/camera', 'sensor_msgs/Image')];
  const long = [text, text, camera].map((topic) => ({
    topic,
    timeS: 0,
    bytes: text.write({ data: 'x'.repeat(17_000) }),
  }));
  const { report } = await read(await mcapOf([...long, ...drive({ '/imu': ['imu'] }, { hz: 10 })]));
  expect(report().warnings).toContain('Not decoded, with a message over the limit of 16 kB: /text.');
});

it('names a silence that is left out', async () => {
  const topic = topicOf('/text', 'std_msgs/String');
  const messages = [0, 3000, 10_200, 10_201].map((timeS) => ({ topic, timeS, bytes: topic.write({ data: '' }) }));
  const { timesS, warning } = await messagesIn(await mcapOf(messages));
  expect(timesS).toEqual([0, 3000, 3000, 3001]);
  expect(warning).toMatch(/^Silences of over an hour .* left out: 7200 s at 3000.00 s\.$/);
});
