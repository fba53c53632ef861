import { VERSION } from '../../config/version.js';
import { toHex } from '../../protocol/bytes.js';
import { toLogTime } from '../format.js';
import { mcap } from '../mcap-library.js';
import { type Column, type CreateExporter, isLogged, nameMaker, OutputFile, type Table } from './exporter.js';

const LOG_COLUMNS: Column[] = ['dir', 'kind', 'name', 'text', 'hex'].map((name) => ({ name, unit: '', isText: true }));

/** Indexed, with a JSON channel and schema for each type of packet; all other rows go to /log. */
export const createExporter: CreateExporter = async (path, tables, startMs) => {
  const file = new OutputFile(path);
  const writer = new (mcap().McapWriter)({
    writable: { write: async (bytes) => file.write(bytes), position: () => BigInt(file.sizeBytes) },
  });
  await writer.start({ profile: '', library: `botscope ${VERSION}` });
  const topicName = nameMaker([]);
  const register = async ({ name, columns }: Table): Promise<number> => {
    const properties = columns.map((column) => [
      column.name,
      { type: column.isText ? 'string' : 'number', description: column.unit },
    ]);
    const topic = topicName(name);
    const data = Buffer.from(
      JSON.stringify({ title: name, type: 'object', properties: Object.fromEntries(properties) }),
    );
    const schemaId = await writer.registerSchema({ name: `botscope.${topic}`, encoding: 'jsonschema', data });
    return writer.registerChannel({ topic: `/${topic}`, schemaId, messageEncoding: 'json', metadata: new Map() });
  };
  const channelIds = new Map<Table, number>();
  for (const table of tables) channelIds.set(table, await register(table));
  const logChannelId = await register({ name: 'log', columns: LOG_COLUMNS });

  let waiting: { channelId: number; timeS: number; json: string }[] = [];
  let sequence = 0;
  const drain = async (): Promise<void> => {
    const messages = waiting;
    waiting = [];
    for (const { channelId, timeS, json } of messages) {
      const logTime = toLogTime(startMs, timeS);
      await writer.addMessage({
        channelId,
        sequence: sequence++ >>> 0,
        logTime,
        publishTime: logTime,
        data: Buffer.from(json),
      });
    }
  };
  return {
    add(row) {
      const { timeS, dir, kind, name, text, bytes, table, values } = row;
      const post = (channelId: number, message: object): void =>
        void waiting.push({ channelId, timeS, json: JSON.stringify(message) });
      if (isLogged(row)) post(logChannelId, { dir, kind, name, text: text ?? '', hex: toHex(bytes) });
      if (!table) return;
      // JSON has no NaN, and a null would break the schema, so such a value is left out.
      const fields = table.columns
        .map((column, index) => [column.name, values[index]] as const)
        .filter(([, value]) => typeof value !== 'number' || Number.isFinite(value));
      post(channelIds.get(table)!, Object.fromEntries(fields));
    },
    drain,
    async finish() {
      await drain();
      await writer.end();
      file.close();
    },
  };
};
