import { createRequire } from 'node:module';

type Binding = typeof import('serialport')['SerialPort']['binding'];
export type SerialHandle = Awaited<ReturnType<Binding['open']>>;

/**
 * serialport's binding, without its stream: the stream retries an empty read forever when a device hangs up,
 * and keeps writes made while closed for the next open.
 */
export function serialBinding(): Binding {
  const library = createRequire(import.meta.url)('serialport') as typeof import('serialport');
  return library.SerialPort.binding;
}

/** The binding over a terminal that is open already, with its settings untouched. Linux only. */
export function bindingOver(descriptor: number): SerialHandle {
  const library = createRequire(import.meta.url)(
    '@serialport/bindings-cpp',
  ) as typeof import('@serialport/bindings-cpp');
  return new library.LinuxPortBinding(descriptor, {} as never);
}
