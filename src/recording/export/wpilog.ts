import { toHex } from '../../protocol/bytes.js';
import { type CreateExporter, isLogged, OutputFile } from './exporter.js';
import { advantageScopeUnit } from './wpilog-units.js';

/** WPILib's data log, version 1.0, with no extra header. */
export const WPILOG_HEADER: Uint8Array = Buffer.from('WPILOG\x00\x01\x00\x00\x00\x00', 'latin1');
const CONTROL_ENTRY = 0;
const START_CONTROL = 0;

/** Little-endian, in as few bytes as it takes. */
function compact(value: number): number[] {
  const bytes = [value % 256];
  for (let rest = Math.floor(value / 256); rest > 0; rest = Math.floor(rest / 256)) bytes.push(rest % 256);
  return bytes;
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

export function dataRecord(entry: number, timeUs: number, payload: Uint8Array): Buffer {
  const [id, size, time] = [compact(entry), compact(payload.length), compact(timeUs)];
  const lengths = (id.length - 1) | ((size.length - 1) << 2) | ((time.length - 1) << 4);
  return Buffer.concat([Buffer.from([lengths, ...id, ...size, ...time]), payload]);
}

export function startRecord(entry: number, timeUs: number, name: string, type: string, metadata: string): Buffer {
  const strings = [name, type, metadata].flatMap((text) => [uint32(Buffer.byteLength(text)), Buffer.from(text)]);
  return dataRecord(CONTROL_ENTRY, timeUs, Buffer.concat([Buffer.of(START_CONTROL), uint32(entry), ...strings]));
}

export const createExporter: CreateExporter = (path, tables) => {
  const file = new OutputFile(path);
  file.write(WPILOG_HEADER);
  let entryCount = 0;
  const start = (name: string, isText: boolean, unit: string): { id: number; scale: number } => {
    const known = advantageScopeUnit(unit);
    const metadata = known ? JSON.stringify({ unit: known.name }) : unit && JSON.stringify({ description: unit });
    file.write(startRecord(++entryCount, 0, name, isText ? 'string' : 'double', metadata));
    return { id: entryCount, scale: known?.scale ?? 1 };
  };
  const entries = new Map(
    tables.map((table) => [
      table,
      table.columns.map(({ name, isText, unit }) => start(`/${table.name}/${name}`, isText, unit)),
    ]),
  );
  const logEntry = start('/log', true, '');
  const double = Buffer.alloc(8);
  return {
    add(row) {
      const { timeS, dir, kind, name, text, bytes, table, values } = row;
      const timeUs = Math.round(timeS * 1e6);
      if (isLogged(row)) {
        const line = [dir, kind === 'packet' || kind === 'event' ? name : kind, text ?? toHex(bytes)]
          .filter(Boolean)
          .join(' ');
        file.write(dataRecord(logEntry.id, timeUs, Buffer.from(line)));
      }
      for (const [index, { id, scale }] of ((table && entries.get(table)) ?? []).entries()) {
        const value = values[index];
        // Dividing keeps 1571 mrad at exactly 1.571.
        if (typeof value === 'number') double.writeDoubleLE(value / (1 / scale));
        if (value !== undefined)
          file.write(dataRecord(id, timeUs, typeof value === 'string' ? Buffer.from(value) : double));
      }
    },
    finish: () => file.close(),
  };
};
