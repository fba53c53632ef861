import { configure, configureStream, settingsFile } from '../../src/cli/wiring/configure.js';
import { createMonitor } from '../../src/cli/wiring/create-monitor.js';
import { parseProfile } from '../../src/config/profile/profile-reader.js';
import { shippedNames, shippedProfile } from '../../src/config/profile-store.js';
import { Detector } from '../../src/detection/detector.js';
import { lineText, toHex } from '../../src/protocol/bytes.js';
import { Decoder } from '../../src/protocol/decoder.js';
import { fieldsOf } from '../../src/protocol/describe.js';
import { ROW_KINDS } from '../../src/protocol/rows.js';

export const SHIPPED = shippedNames().map((name) => shippedProfile(name));
export const shipped = (name) => SHIPPED.find((profile) => profile.name === name);
export const profileOf = (text) => parseProfile(text, 'test.ini');

function plainRow({ kind, type, bytes }, fields) {
  return {
    kind: ROW_KINDS[kind],
    name: type.name,
    hex: toHex(bytes),
    text: lineText(bytes),
    fields: Object.fromEntries(fields.map(({ channel, value }) => [channel.name, value])),
    problem: ROW_KINDS[kind] === 'bad' ? type.problem(bytes) : undefined,
  };
}

/** The way from bytes to rows, and the rows that it has given so far. With no profile, it detects one. */
export function decoding(profile?) {
  const rows = [];
  const profiles = [];
  const decoder = new Decoder({
    profile: (used) => profiles.push(used),
    batch(batch) {
      for (let i = 0; i < batch.count; i++) rows.push(plainRow(batch.row(i), fieldsOf(batch.row(i))));
    },
  });
  const detector = new Detector({ named: profile, shipped: SHIPPED }, decoder);
  detector.start();
  return { decoder: detector, rows, profiles };
}

/** The rows of a whole stream, fed in chunks whose sizes cycle through `sizes`. */
export function decode(profile, input, sizes = [Infinity]) {
  const bytes = Buffer.from(input);
  const { decoder, rows } = decoding(profile);
  for (let at = 0, i = 0; at < bytes.length; at += sizes[i++ % sizes.length]) {
    decoder.received(bytes.subarray(at, at + sizes[i % sizes.length]), 0);
  }
  decoder.end({ isComplete: true });
  return rows;
}

export const bytesOf = (rows) => Buffer.from(rows.map((row) => row.hex.replaceAll(' ', '')).join(''), 'hex');
export const packetsOf = (rows) => rows.filter((row) => row.kind === 'packet');

/** A monitor as these flags would set it up, with no settings file. `profileText` stands for a named profile's file. */
export function monitorWith(flags = {}, source = {}, profileText?) {
  const own = configure({ config: '/dev/null', ...flags });
  const configuration = profileText ? { ...own, profiles: { ...own.profiles, named: profileOf(profileText) } } : own;
  return createMonitor([{ configuration, source: { label: 'test', timed: true, ...source } }]);
}

/** The same for several streams, by their names. */
export function monitorOf(names, flags = {}, source = {}) {
  const all = { config: '/dev/null', ...flags };
  const file = settingsFile(all);
  return createMonitor(
    names.map((name) => ({
      configuration: configureStream(all, file, name),
      source: { label: name, timed: true, ...source },
    })),
  );
}

/** A list that fills with a monitor's rows. */
export function rowsOf(monitor) {
  const rows = [];
  monitor.listen({
    rows(timed) {
      for (const row of timed)
        rows.push({ ...plainRow(row, fieldsOf(row)), ...row.origin, timeS: row.timeS, replyS: row.replyS });
    },
  });
  return rows;
}
