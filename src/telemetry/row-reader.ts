import type { Listeners } from '../listeners.js';
import type { RowBatch } from '../protocol/batch.js';
import { PACKET, type RowKind } from '../protocol/rows.js';
import type { MonitorListener } from './monitor-listener.js';
import type { Note } from './notes.js';
import type { RobotModel } from './robot-model.js';
import type { Stream } from './stream.js';
import { TimedRows } from './timed-rows.js';

/** Takes each row through the robot's model and its stream's counts, and gives the listeners rows and notes in their order. */
export class RowReader {
  readonly #model: RobotModel;
  readonly #listeners: Listeners<MonitorListener>;
  /** Kept apart, since they are called for every packet. */
  #packetListeners: readonly MonitorListener[] = [];
  /** By origin. */
  readonly #rows: TimedRows[] = [];
  #dueNote: Note | undefined;

  constructor(model: RobotModel, listeners: Listeners<MonitorListener>) {
    this.#model = model;
    this.#listeners = listeners;
  }

  /** Returns the way to stop listening. */
  listen(listener: MonitorListener): () => void {
    const stop = this.#listeners.add(listener);
    const sort = (): void => {
      this.#packetListeners = this.#listeners.all.filter((each) => each.packet);
    };
    sort();
    return () => {
      stop();
      sort();
    };
  }

  read(stream: Stream, batch: RowBatch): void {
    const { kinds, types, offsets, origin } = batch;
    if (!origin.isSent && stream.roles.lookAhead(batch)) this.#model.rebind([stream]);
    this.#rows[origin.index] ??= new TimedRows(batch);
    const rows = this.#rows[origin.index]!;
    rows.batch = batch;
    rows.from = rows.to = 0;
    if (rows.computed.size > 0) rows.computed.clear();
    const { computed } = this.#model;
    const { clock } = this.#model.signals;
    const { health, board } = stream;
    const isReceived = !origin.isSent && stream.triedBaud === undefined;
    clock.setArrival(batch.arrivalS);
    for (let index = 0, start = offsets[0]!; index < batch.count && !clock.isPastLimit; index++) {
      const kind = kinds[index] as RowKind;
      const end = offsets[index + 1]!;
      if (isReceived && kind === PACKET) this.#readPacket(stream, batch, index);
      else if (isReceived) board.other(batch, index, clock.nowS);
      else if (origin.isSent) board.sent(batch, index);
      if (origin.isSent === true && kind === PACKET)
        this.#model.readSent(
          stream,
          types[index]!,
          types[index]!.fields(batch.bytes.subarray(start, end)),
          batch.arrivalS,
        );
      if (computed.isEmpty === false && (isReceived || origin.isSent) && kind === PACKET)
        rows.computed.set(index, computed.fresh);
      if (isReceived) health.count(kind, end - start, clock.nowS);
      rows.timesS[index] = clock.nowS;
      rows.to = index + 1;
      start = end;
      if (this.#dueNote === undefined) continue;
      this.#deliver(rows);
      this.tellDueNote(stream, clock.nowS);
    }
    if (isReceived) board.noteLast(batch);
    this.#deliver(rows);
  }

  note(note: Note, arrivalS: number): void {
    const { isTimed, nowS } = this.#model.signals.clock;
    const timeS = isTimed ? arrivalS : nowS;
    this.#listeners.tell((listener) => listener.note?.(note, timeS));
  }

  /** The note is to follow the row being read. */
  noteAfterRow(note: Note): void {
    this.#dueNote = note;
  }

  tellDueNote(stream: Stream, timeS: number): void {
    const note = this.#dueNote;
    this.#dueNote = undefined;
    if (note) this.note({ kind: note.kind, text: stream.about(note.text), streamIndex: stream.index }, timeS);
  }

  #readPacket(stream: Stream, batch: RowBatch, index: number): void {
    const model = this.#model;
    const type = batch.types[index]!;
    const update = model.read(stream, type, batch, batch.offsets[index]!, batch.offsets[index + 1]!);
    const { health } = stream;
    const { bindings, senders } = stream.roles.bound;
    if (bindings.sequence?.isFresh === true) health.sequence(bindings.sequence, senders);
    const listeners = this.#packetListeners;
    for (let i = 0; i < listeners.length; i++) listeners[i]!.packet?.(update);
    const { gaps, gyro } = model.signals.trackers;
    if (update.sample !== undefined) this.#dueNote = gaps.next(gyro);
    stream.board.packet(batch, index, bindings, update);
  }

  #deliver(rows: TimedRows): void {
    if (rows.to > rows.from) this.#listeners.tell((listener) => listener.rows?.(rows));
    rows.from = rows.to;
  }
}
