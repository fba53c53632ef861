import { bootLineIn } from '../../events/boot-lines.js';
import { Bunches } from '../../events/bunches.js';
import type { Break, Sign } from '../../events/restarts.js';
import { Silences } from '../../events/silences.js';
import { type ClockStart, ClockStarts, Pace, type StartOver, TotalStarts } from '../../events/start-overs.js';
import type { RowBatch } from '../../protocol/batch.js';
import { lineText } from '../../protocol/bytes.js';
import { BAD, JUNK, PACKET, type PacketType, TEXT } from '../../protocol/rows.js';
import type { Binding, Bindings } from '../../roles/binding.js';
import type { PacketUpdate } from '../packet-update.js';
import { Banners } from './banners.js';
import { Breaks } from './breaks.js';

const MAX_LINE_BYTES = 400;
const MAX_QUOTED_CHARACTERS = 60;
/** A kind of printed line that has come this often with nothing about a boot in it is not read again. */
const PLAIN_LINES = 50;
/** A damaged row, or a low battery, this few packets before a break belongs to it. */
const RECENT_PACKETS = 4;
const COMMAND_S = 2;
const RESTART_COMMAND = /re(?:boot|start)|\brst\b|^\W*reset\W*$/i;

export interface BoardHost {
  /** The battery is sagging, as of the last packet. */
  isSagging(): boolean;
  restarted(each: Break): void;
}

/** Watches one stream for what befalls its board and its link: restarts, silences, and frames that come in bunches. */
export class BoardWatch {
  readonly breaks: Breaks;
  readonly silences = new Silences(() => this.#lastRow);
  readonly bunches = new Bunches();
  /** Its rows say when they came, whatever the device's clock does. */
  hasArrivals = false;
  readonly #host: BoardHost;
  readonly #banners = new Banners();
  /** By packet type. */
  readonly #plainCounts: number[] = [];
  #time: Binding | undefined;
  #clock: ClockStarts | undefined;
  readonly #totals = new TotalStarts();
  readonly #pace = new Pace();
  /** A sign has come since the last packet. */
  #awaitsPacket = false;
  /** When something was last sent, and when that last came after a long wait. */
  #sentS = -Infinity;
  #commandS = -Infinity;
  #awaitsClock = false;
  #isLost = false;
  /** The packet counts at which these were last seen. */
  #cutAt = -Infinity;
  #saggedAt = -Infinity;
  #lastRow = '';

  constructor(host: BoardHost) {
    this.#host = host;
    this.breaks = new Breaks(host.restarted);
  }

  /** Whether a restart would have shown. */
  get canTell(): boolean {
    return (
      this.#clock !== undefined ||
      (this.hasArrivals && this.#totals.hasCome) ||
      this.#banners.hasOne ||
      this.breaks.all.some(({ signs }) => signs.has('rom') || signs.has('hello'))
    );
  }

  /** A port that comes back after it was lost may have a board behind it that lost its power. */
  opened(timeS: number): void {
    if (this.#isLost) this.#add('port', timeS);
    else this.breaks.open(timeS);
    this.hasArrivals = true;
    this.#isLost = false;
    this.silences.open();
  }

  closed(timeS: number, { isLost = false } = {}): void {
    this.#isLost = isLost;
    this.silences.close(timeS);
  }

  /** For a row that was sent. */
  sent(batch: RowBatch, index: number): void {
    if (batch.arrivalS - this.#sentS > COMMAND_S) this.#commandS = batch.arrivalS;
    this.#sentS = batch.arrivalS;
    const words = [batch.types[index]!.name, this.#lineOf(batch, index)];
    if (words.some((each) => RESTART_COMMAND.test(each))) this.breaks.commandS = batch.arrivalS;
  }

  /** For a row that was received and is no packet. */
  other(batch: RowBatch, index: number, rowS: number): void {
    const kind = batch.kinds[index];
    if (kind === TEXT) this.#read(this.#lineOf(batch, index), rowS);
    else if (kind === BAD || kind === JUNK) this.#cutAt = this.breaks.packetCount;
    this.breaks.rowS = rowS;
  }

  /** For a packet that was received, once its values have been read. */
  packet(batch: RowBatch, index: number, bindings: Bindings, { timeS: rowS }: PacketUpdate): void {
    const { time, logTime, leftEncoder, rightEncoder, battery } = bindings;
    const type = batch.types[index]!;
    if (type.isRestart === true) this.#add('hello', rowS);
    const isUnfamiliar = type.printed === true && !(this.#plainCounts[type.index]! >= PLAIN_LINES);
    // What such a line seems to hold is no value of the robot's.
    if (isUnfamiliar && this.#tellsOfBoot(type, this.#lineOf(batch, index), rowS)) return;
    const { breaks } = this;
    const hasArrivals = this.hasArrivals === true || logTime !== undefined;
    if (this.#awaitsPacket === true) this.#resume(rowS, hasArrivals);
    this.#pace.add(rowS);
    if (time?.isFresh === true) this.#stamp(time, rowS, hasArrivals);
    if (rightEncoder?.isTotal === true && rightEncoder.isFresh === true && leftEncoder !== undefined) {
      const start = this.#totals.add(Math.abs(leftEncoder.value) + Math.abs(rightEncoder.value), rowS);
      if (start !== undefined) this.#countsStarted(start, rowS);
    }
    if (this.#awaitsClock === true && time?.isFresh === true) this.#settleClock(time, hasArrivals);
    if (battery?.isFresh === true && this.#host.isSagging()) this.#saggedAt = breaks.packetCount;
    breaks.packetCount++;
    breaks.rowS = rowS;
  }

  /** After each batch that was received. */
  noteLast(batch: RowBatch): void {
    const index = batch.count - 1;
    const kind = batch.kinds[index];
    if (kind === TEXT) this.#lastRow = `the line "${this.#lineOf(batch, index).slice(0, MAX_QUOTED_CHARACTERS)}"`;
    else this.#lastRow = kind === PACKET ? 'an ordinary packet' : '';
  }

  get #isBeforeValues(): boolean {
    const { breaks } = this;
    return breaks.isOpening(breaks.rowS) || breaks.packetCount === 0;
  }

  #lineOf({ bytes, offsets }: RowBatch, index: number): string {
    const end = offsets[index + 1]!;
    return lineText(bytes, Math.max(offsets[index]!, end - MAX_LINE_BYTES), end).trim();
  }

  #tellsOfBoot({ index }: PacketType, line: string, rowS: number): boolean {
    const isOfBoot = this.#read(line, rowS, { hasValues: true });
    this.#plainCounts[index] = isOfBoot ? 0 : (this.#plainCounts[index] ?? 0) + 1;
    return isOfBoot;
  }

  /** Returns whether the line tells of a boot. */
  #read(line: string, rowS: number, { hasValues = false } = {}): boolean {
    const { breaks } = this;
    const boot = bootLineIn(line);
    if (boot) this.#add(boot.isBoot ? 'rom' : 'last words', rowS, (each) => breaks.quote(each, boot));
    const isLate = this.hasArrivals && !this.#isBeforeValues;
    const banner = boot
      ? undefined
      : (this.#banners.find(line, breaks.packetCount) ?? (isLate ? Banners.firstSeen(line) : undefined));
    if (banner?.isAfterCut) this.#cutAt = breaks.packetCount;
    if (banner) {
      const name = (each: Break): void => {
        each.banner ??= banner.text;
      };
      this.#add(banner.sign, rowS, name, {
        isRepeat: breaks.all.at(-1)?.banner === banner.text && !this.#awaitsPacket,
      });
    } else if (!boot && !hasValues && this.#isBeforeValues) this.#banners.learn(line, breaks.packetCount);
    return boot !== undefined || banner !== undefined;
  }

  #resume(rowS: number, hasArrivals: boolean): void {
    const last = this.breaks.all.at(-1)!;
    this.#awaitsPacket = false;
    if (hasArrivals && this.#pace.isPause(rowS - this.#pace.lastS)) last.signs.add('pause');
    this.breaks.review();
  }

  #stamp(time: Binding, rowS: number, hasArrivals: boolean): void {
    if (time !== this.#time) this.#useClock(time);
    const clock = this.#clock!;
    const start = clock.add(time.scaled, rowS);
    if (hasArrivals === true) this.bunches.add(time.scaled, rowS);
    if (start !== undefined) this.#clockStarted(start, rowS, hasArrivals);
  }

  // These two are apart, since a function that holds a closure makes garbage on every call.

  #clockStarted(start: ClockStart, rowS: number, hasArrivals: boolean): void {
    this.#startOver('clock', start, rowS, (each) => {
      const isLikeFirstTest = start.isAtFirstStep && !hasArrivals && !each.signs.has('banner');
      each.clock = start.isAtZero || isLikeFirstTest ? 'timer' : 'uptime';
    });
  }

  #countsStarted(start: StartOver & { readonly wasMoving: boolean }, rowS: number): void {
    this.#startOver('counts', start, rowS, (each) => start.wasMoving && each.signs.add('moving'));
  }

  #settleClock(time: Binding, hasArrivals: boolean): void {
    const clock = this.#clock!;
    if (clock.pending) return;
    this.#awaitsClock = false;
    const last = this.breaks.all.at(-1)!;
    // A log's only clock may be its logger's, and so may a message's stamp. Those run on through a restart, with a hole.
    const mayBeOthers = clock.isAfterPause && (!hasArrivals || time.channel.topic !== undefined);
    if (last.clock === 'awaited') last.clock = mayBeOthers || clock.hasGoneBack ? undefined : 'ran on';
    this.breaks.review();
  }

  #useClock(time: Binding): void {
    const wrapsS = [time.scaledWrap ?? 0, 2 ** 16 * time.scale, 2 ** 32 * time.scale];
    if (!time.readsAs(this.#time)) this.#clock = new ClockStarts(wrapsS);
    this.#time = time;
  }

  #startOver(sign: Sign, { atS, isAfterPause }: StartOver, rowS: number, describe?: (each: Break) => void): void {
    const withPause = (each: Break): void => {
      if (isAfterPause) each.signs.add('pause');
      describe?.(each);
    };
    this.#add(sign, rowS, withPause, { atS });
  }

  #add(sign: Sign, rowS: number, describe?: (each: Break) => void, options?: Parameters<Breaks['add']>[3]): void {
    const isRecent = (packetCount: number): boolean => this.breaks.packetCount - packetCount <= RECENT_PACKETS;
    const withFacts = (each: Break): void => {
      if (isRecent(this.#cutAt)) each.signs.add('cut');
      if (isRecent(this.#saggedAt)) each.signs.add('sag');
      if (this.#clock && !each.signs.has('clock')) each.clock = 'awaited';
      each.isTimed = this.hasArrivals;
      each.followsCommand ||= Math.abs(each.atS - this.#commandS) <= COMMAND_S;
      describe?.(each);
      this.#awaitsPacket ||= sign === 'banner';
      this.#awaitsClock = each.clock === 'awaited';
    };
    this.breaks.add(sign, rowS, withFacts, options);
  }
}
