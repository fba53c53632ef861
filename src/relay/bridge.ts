import type { Server, Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { causeOf, messageOf } from '../errors.js';
import type { LinkState } from '../link/link.js';
import { Link } from '../link/link.js';
import { deviceAt } from '../link/port-users.js';
import type { SerialOptions, SerialSource } from '../link/serial.js';
import { serialSource } from '../link/serial.js';
import type { SerialConnection } from '../link/serial-connection.js';
import { grantLike, listenForJoiners } from '../link/sharing/join-socket.js';
import { monotonicS, readTap, TapWriter } from '../link/sharing/tap.js';
import { VirtualPort } from '../link/sharing/virtual-port.js';
import type { Layout, Source } from '../link/source.js';
import { Interleaver } from './interleaver.js';
import { Outlet } from './outlet.js';

export interface BridgeOptions {
  readonly port: string;
  readonly serial: SerialOptions;
  readonly ptyPath: string;
  readonly isReadOnly: boolean;
}

/** A program that only listens may set a speed too. */
const SPEED_LOOK_MS = 20;
/** A program that reads nothing for this much is stuck, and a real port would have dropped bytes long before. */
const MAX_UNREAD_BYTES = 4 * 1024 * 1024;
const IDLE_LOOK_MS = 1;

/** Passes bytes between a serial port and a virtual one, and tells its taps of them. It decodes and records nothing. */
export class Bridge {
  readonly #options: BridgeOptions;
  readonly #source: SerialSource;
  readonly #link: Link;
  readonly #virtual: VirtualPort;
  readonly #toRobot: Outlet;
  readonly #toProgram: Outlet;
  readonly #interleaver = new Interleaver((bytes) => this.#send(bytes));
  readonly #taps = new Set<TapWriter>();
  /** That of the `serve` that started it. */
  readonly #owner: TapWriter;
  #port: SerialConnection | undefined;
  /** Where viewers join, and the device that it is named after. */
  #joining: { readonly server: Server; readonly device: string } | undefined;
  /** The program's bytes and changes of speed, in their order. */
  #turn: Promise<void> = Promise.resolve();
  #dropped = { toRobot: 0, toProgram: 0 };
  #refusedBaud = 0;

  constructor(options: BridgeOptions, owner: Socket) {
    this.#options = options;
    const source = serialSource(options.port, options.serial);
    this.#source = source;
    const open: Source['open'] = async (handlers) => {
      this.#port = await source.open(handlers);
      return this.#port;
    };
    this.#link = new Link(
      Object.create(source, { open: { value: open } }),
      { waitForIt: true, reconnect: true },
      {
        data: (bytes) => this.#fromRobot(bytes),
        changed: (state) => void this.#linkChanged(state),
        notice: (message) => this.#tell(message),
      },
    );
    this.#virtual = new VirtualPort(options.ptyPath, {
      data: (bytes) => this.#fromProgram(Uint8Array.from(bytes)),
      changed: (isOpen) => this.#programChanged(isOpen),
    });
    this.#toRobot = new Outlet(
      () => this.#port,
      () => this.#virtual.connection?.holdBack(false),
    );
    this.#toProgram = new Outlet(
      () => this.#virtual.connection,
      () => this.#tellDropped('toProgram'),
    );
    this.#owner = this.#accept(owner);
  }

  async start(): Promise<void> {
    await this.#link.start();
    await this.#virtual.offer(this.#source.speed.baud);
    this.#owner.say('up', this.#label);
    if (this.#link.problem) this.#tell(`${this.#link.problem} Waiting for it.`);
    setInterval(() => {
      if (this.#virtual.connection) this.#inTurn(() => this.#followSpeed());
      // The name of a device that has gone may be given to another, whose user must not be joined to this robot.
      if (!this.#port && this.#joining && deviceAt(this.#source.locate()) !== this.#joining.device) this.#stopJoining();
    }, SPEED_LOOK_MS);
  }

  /** Takes away the paths that it has made. */
  cleanUp(): void {
    this.#virtual.remove();
    this.#stopJoining();
  }

  /** Viewers that have joined stay. */
  #stopJoining(): void {
    this.#joining?.server.close();
    this.#joining = undefined;
  }

  get #label(): string {
    return `${this.#source.label}, shared at ${this.#options.ptyPath}`;
  }

  #accept(socket: Socket): TapWriter {
    const tap = new TapWriter(socket);
    this.#taps.add(tap);
    socket.on('error', () => {}).on('close', () => this.#taps.delete(tap));
    readTap(socket, (kind, content) => kind === 'command' && this.#fromViewer(content, tap));
    return tap;
  }

  #fromViewer(content: Buffer, tap: TapWriter): void {
    const dropped = (reason: string): void => tap.say('notice', `A command was dropped: ${reason}.`);
    try {
      const { hex, layout } = JSON.parse(content.toString()) as { hex: string; layout?: Layout };
      if (this.#options.isReadOnly || !this.#port) dropped(this.#port ? 'serve is read-only' : 'the port is not there');
      else this.#interleaver.fromViewer(Buffer.from(hex, 'hex'), layout, dropped);
    } catch (error) {
      dropped(messageOf(error));
    }
  }

  #fromRobot(bytes: Uint8Array): void {
    this.#virtual.look();
    if (this.#toProgram.waitingBytes > MAX_UNREAD_BYTES) this.#drop('toProgram', bytes.length);
    else if (this.#virtual.connection) this.#toProgram.write(bytes);
    const timeS = monotonicS();
    for (const tap of this.#taps) tap.bytes('received', bytes, timeS);
  }

  /** Nothing says when a program sets a speed, so it is looked up before its bytes go out. */
  #fromProgram(bytes: Uint8Array): void {
    this.#virtual.connection?.holdBack(true);
    this.#inTurn(async () => {
      await this.#followSpeed();
      this.#interleaver.fromProgram(bytes);
      if (this.#toRobot.isIdle) this.#virtual.connection?.holdBack(false);
    });
  }

  #inTurn(step: () => Promise<void>): void {
    this.#turn = this.#turn.then(step);
  }

  async #followSpeed(): Promise<void> {
    const baud = await this.#virtual.baud();
    if (baud === this.#source.speed.baud || baud === this.#refusedBaud || baud === 0) return;
    while (!this.#toRobot.isIdle) await delay(IDLE_LOOK_MS);
    await this.#port?.drain();
    this.#refusedBaud = (await this.#link.setBaud(baud)) ? 0 : baud;
    this.#tell(
      this.#refusedBaud ? `The program set ${baud} baud, which the port cannot do.` : `The program set ${baud} baud.`,
    );
    for (const tap of this.#taps) tap.say('up', this.#label);
  }

  #send(bytes: Uint8Array): void {
    if (!this.#port) {
      this.#drop('toRobot', bytes.length);
      return;
    }
    const timeS = monotonicS();
    this.#toRobot.write(bytes);
    for (const tap of this.#taps) tap.bytes('sent', bytes, timeS);
  }

  #drop(way: 'toRobot' | 'toProgram', count: number): void {
    const why =
      way === 'toRobot'
        ? "The program's bytes are dropped while the port is gone."
        : "The program is not reading, so the robot's bytes to it are dropped.";
    if (this.#dropped[way] === 0) this.#tell(why);
    this.#dropped[way] += count;
  }

  #tellDropped(way: 'toRobot' | 'toProgram'): void {
    if (this.#dropped[way] > 0)
      this.#tell(`${this.#dropped[way]} bytes to the ${way === 'toRobot' ? 'robot' : 'program'} were dropped.`);
    this.#dropped[way] = 0;
  }

  #programChanged(isOpen: boolean): void {
    if (!isOpen) this.#inTurn(async () => this.#interleaver.forgetProgram());
    this.#tell(`A program has ${isOpen ? 'opened' : 'closed'} ${this.#options.ptyPath}.`);
  }

  async #linkChanged(state: LinkState): Promise<void> {
    const isLost = state !== 'live' && this.#port !== undefined;
    if (isLost) {
      this.#port = undefined;
      this.#tell(`${this.#link.problem} Waiting for it.`);
    }
    if (state !== 'live') return;
    const device = deviceAt(this.#source.locate());
    this.#tell(`Opened ${this.#source.label}.`);
    this.#tellDropped('toRobot');
    this.#stopJoining();
    try {
      grantLike(device, this.#virtual.device);
      const server = await listenForJoiners(device, (socket) => this.#accept(socket).say('up', this.#label));
      this.#joining = { server, device };
    } catch (error) {
      this.#tell(`Viewers cannot join: ${causeOf(error)}.`);
    }
  }

  #tell(message: string): void {
    for (const tap of this.#taps) tap.say('notice', message);
  }
}
