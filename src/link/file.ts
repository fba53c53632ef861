import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { TextDecoder } from 'node:util';
import { causeOf, Failure } from '../errors.js';
import { utf16Of } from '../protocol/bytes.js';
import type { Connection, ConnectionHandlers, Source } from './source.js';

/** Converts a file's pieces in turn. A log saved as UTF-16 becomes UTF-8, which is what its device printed. */
export function asPrinted(): (bytes: Buffer) => Uint8Array {
  let decoder: TextDecoder | undefined;
  let isFirst = true;
  return (bytes) => {
    const utf16 = isFirst ? utf16Of(bytes) : undefined;
    if (utf16) decoder = new TextDecoder(utf16);
    isFirst = false;
    return decoder ? Buffer.from(decoder.decode(bytes, { stream: true })) : bytes;
  };
}

function readStream(stream: Readable, name: string, handlers: ConnectionHandlers): Connection {
  const convert = asPrinted();
  let isFirst = true;
  stream.on('data', (bytes: Buffer) => {
    if (isFirst && bytes.toString('latin1', 0, 5) === '\x89MCAP') {
      handlers.closed(`${name} holds a recording. Give botscope the file's name, not its contents.`);
      return;
    }
    isFirst = false;
    handlers.data(convert(bytes));
  });
  stream.on('end', () => handlers.closed(undefined));
  stream.on('error', (error) => handlers.closed(`Cannot read ${name}: ${causeOf(error)}.`));
  return {
    setPaused: (paused) => (paused ? stream.pause() : stream.resume()),
    close: async () => void stream.destroy(),
  };
}

/** `timed` is for a named pipe, whose bytes come as they are made. */
export function fileSource(path: string, timed: boolean): Source {
  return {
    kind: 'file',
    label: path,
    timed,
    async open(handlers) {
      const stream = createReadStream(path);
      await once(stream, 'open').catch((error: unknown) =>
        Promise.reject(new Failure(`Cannot open ${path}: ${causeOf(error)}.`)),
      );
      return readStream(stream, path, handlers);
    },
  };
}

export function stdinSource(timed: boolean): Source {
  return {
    kind: 'file',
    label: 'stdin',
    timed,
    open: async (handlers) => readStream(process.stdin, 'stdin', handlers),
  };
}
