import {
  areAlike,
  hasCheckedFrames,
  isPrintable,
  looksOversampled,
  makesSense,
  mayBeClean,
} from '../../detection/garbling.js';
import type { BaudState } from '../../link/stream.js';
import { isWithinFactor } from '../../units.js';
import { BaudTrial } from './baud-trial.js';
import { RateWatch, type WatchedPort } from './rate-watch.js';

/** The likeliest first. Never 1200 or 134, which start the boot loaders of some boards. */
export const SEARCH_RATES = [
  115_200, 9600, 57_600, 38_400, 19_200, 230_400, 460_800, 921_600, 250_000, 74_880, 1_000_000, 500_000, 420_000,
  2_000_000, 1_500_000, 28_800, 14_400, 4800,
];

/** Each rate gets this long, or a few of the device's pauses if those are longer. */
const TRIAL_S = 0.4;
const TRIAL_PAUSES = 2.6;
/** It takes this many frames to find an unknown check, so a rate whose bytes look clean gets longer. */
const CHECKABLE_PAUSES = 10;
const LONGEST_TRIAL_S = 6;
/** An adapter may still deliver bytes of the last rate for this long. */
const SETTLE_S = 0.04;
/** First bytes wait this long to be judged. */
const HOLD_S = 0.3;
/** Fewer garbled bytes or reads in a row may be the noise of a reset, unless it happens this many times within so long. */
const SURELY_GARBLED_BYTES = 12;
const STEADY_READS = 4;
const MAX_STRIKES = 3;
const STRIKE_MEMORY_S = 8;
const MIN_COMPARED_BYTES = 100;
/** A round that ends with this many silent rates was cut short by the device. */
const SILENT_END_RATES = 4;

export interface BaudPort extends WatchedPort {
  baud(): number;
  /** False if the adapter cannot do this rate. */
  setBaud(baud: number): Promise<boolean>;
  deliver(bytes: Uint8Array, timeS: number): void;
  tell(state: BaudState, timeS: number): void;
  nowS(): number;
}

/**
 * Finds a port's baud rate by listening. It stands between the port and its readers, and holds bytes back until it can
 * say whether they came at the right rate. It sends nothing, and does not reopen the port.
 */
export class BaudSearch {
  /** `listening` is at the rate that the port has, before anything has been proved. `fixed` is for good. */
  state: 'listening' | 'trying' | 'found' | 'fixed';
  readonly #port: BaudPort;
  #trial = new BaudTrial();
  #timer: NodeJS.Timeout | undefined;
  /** When garbled bytes were last heard while listening. */
  #strikesS: number[] = [];
  #lastHeardS = Number.NaN;
  #pauseS = 0;
  #holdEndS = 0;
  #home = { baud: 0, trial: new BaudTrial() };
  #untried: number[] = [];
  #trialStartS = Infinity;
  #silentTrialCount = 0;
  /** Counts up with every change, so that the end of an earlier one is ignored. */
  #change = 0;
  /** Since the rate was last found. */
  #watch: RateWatch | undefined;

  constructor(port: BaudPort, { isWanted }: { isWanted: boolean }) {
    this.#port = port;
    this.state = isWanted ? 'listening' : 'fixed';
  }

  /** The rate may be wrong, so nothing is to be sent. */
  get isInDoubt(): boolean {
    const wasGarbled = this.#port.nowS() - (this.#strikesS.at(-1) ?? -Infinity) < 1;
    return this.state === 'trying' || (this.state === 'listening' && (this.#trial.isHolding || wasGarbled));
  }

  /** The stream has not got beyond this time, if bytes are being held. */
  get heldSinceS(): number | undefined {
    return this.#trial.heldSinceS;
  }

  received(bytes: Uint8Array, timeS: number): void {
    if (this.state === 'fixed' || this.state === 'found') {
      this.#port.deliver(bytes, timeS);
      if (this.state !== 'found') return;
      this.#watch?.note(bytes, timeS);
      if (this.#watch?.isLost) this.#listen();
      return;
    }
    if (timeS - this.#lastHeardS < STRIKE_MEMORY_S && this.state === 'listening')
      this.#pauseS = Math.max(this.#pauseS, timeS - this.#lastHeardS);
    this.#lastHeardS = timeS;
    if (this.state === 'trying' && timeS < this.#trialStartS + SETTLE_S) {
      this.#port.deliver(bytes, timeS);
      return;
    }
    this.#trial.hold(bytes, timeS);
    if (this.#judge() || this.state !== 'listening') return;
    this.#holdOn(timeS);
  }

  /** Takes the user's rate, or searches anew. False if the adapter cannot do it. */
  async choose(baud: number | 'auto'): Promise<boolean> {
    if (baud === 'auto') {
      this.#stop();
      if (this.state === 'trying') return this.#goHome('waiting');
      this.#listen();
      return true;
    }
    const wasTrying = this.state === 'trying';
    const change = this.#stop();
    const isSet = await this.#port.setBaud(baud);
    if (change !== this.#change) return isSet;
    if (isSet) this.#settle('fixed', 'set');
    else if (wasTrying) await this.#goHome('waiting');
    return isSet;
  }

  /** The port has closed. A search starts over when it is back. */
  interrupt(): void {
    this.#stop();
    if (this.state !== 'trying') return;
    void this.#port.setBaud(this.#home.baud);
    this.#settle('listening', 'waiting');
  }

  /** Returns whether the rate is settled. */
  #judge(): boolean {
    const port = this.#port;
    const trial = this.#trial;
    const isListening = this.state === 'listening';
    const isNative = trial.exceeds(port.capacityBytesPerS());
    const from = isNative
      ? 0
      : trial.senseFrom((bytes) => makesSense(bytes, port.profiles, { isLikelyRate: isListening }));
    if (from !== undefined) this.#accept(from, isNative);
    return from !== undefined;
  }

  /** Frames of an unknown protocol vouch for a rate too. Looking takes longer, so it is done once for each rate. */
  #judgeByChecks(): boolean {
    const isChecked = hasCheckedFrames(this.#trial.sample());
    if (isChecked) this.#accept(0, false);
    return isChecked;
  }

  /** `from` is the first held chunk that came at this rate. */
  #accept(from: number, isNative: boolean): void {
    const port = this.#port;
    const trial = this.#trial;
    if (this.state !== 'listening') {
      trial.release((bytes, timeS) => port.deliver(bytes, timeS), from);
      // Just ahead of the bytes that it applies to.
      port.tell(isNative ? 'ignored' : 'found', (trial.heldSinceS ?? port.nowS()) - 1e-6);
    }
    this.state = 'found';
    this.#stop();
    this.#watch = new RateWatch(port, port.nowS());
  }

  /** A slow computer reads nothing while it judges. That time is no pause on the line, so the hold does not count it. */
  #holdOn(heardS: number): void {
    const nowS = this.#port.nowS();
    this.#lastHeardS = nowS;
    if (this.#timer && this.#trial.heldChunkCount > STEADY_READS) return;
    this.#holdEndS = (this.#timer ? this.#holdEndS : heardS + HOLD_S) + nowS - heardS;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#endHold(), 1000 * Math.max(0, this.#holdEndS - nowS));
  }

  #endHold(): void {
    const trial = this.#trial;
    const nowS = this.#port.nowS();
    const held = trial.heldBytes();
    this.#timer = undefined;
    const isGarbled = !isPrintable(held);
    if (isGarbled && this.#judgeByChecks()) return;
    this.#strikesS = [...this.#strikesS, ...(isGarbled ? [nowS] : [])].filter(
      (timeS) => nowS - timeS < STRIKE_MEMORY_S,
    );
    const isSteady =
      held.length >= SURELY_GARBLED_BYTES &&
      trial.heldChunkCount >= STEADY_READS &&
      nowS - this.#lastHeardS < HOLD_S / 2;
    if (isGarbled && (isSteady || this.#strikesS.length >= MAX_STRIKES)) this.#begin();
    else this.#passOn();
  }

  /** A device that only answers sends one frame at a time, which has to do as proof. */
  #passOn(): void {
    const port = this.#port;
    const packetCount = port.packetCount();
    this.#trial.release((bytes, timeS) => port.deliver(bytes, timeS));
    if (port.profiles.named?.frame && port.packetCount() > packetCount) this.#accept(0, false);
  }

  #begin(): void {
    const baud = this.#port.baud();
    this.#home = { baud, trial: this.#trial };
    const isHomeWorthTime = mayBeClean(this.#trial.sample());
    this.#untried = [...(isHomeWorthTime ? [baud] : []), ...SEARCH_RATES.filter((rate) => rate !== baud)];
    this.#silentTrialCount = 0;
    this.state = 'trying';
    this.#port.tell('lost', (this.heldSinceS ?? this.#port.nowS()) - 1e-6);
    void this.#tryNext();
  }

  async #tryNext(): Promise<void> {
    const change = this.#stop();
    const baud = this.#untried.shift();
    if (baud === undefined) {
      await this.#goHome(this.#silentTrialCount >= SILENT_END_RATES ? 'waiting' : 'unknown');
      return;
    }
    const isSet = await this.#port.setBaud(baud);
    if (change !== this.#change) return;
    if (!isSet) return this.#tryNext();
    this.#trialStartS = this.#port.nowS();
    this.#port.tell('trying', this.#trialStartS);
    const trialS = Math.min(LONGEST_TRIAL_S, Math.max(TRIAL_S, TRIAL_PAUSES * this.#pauseS));
    this.#timer = setTimeout(() => this.#endTrial(trialS), 1000 * trialS);
  }

  #endTrial(trialS: number): void {
    const trial = this.#trial;
    const home = this.#home.trial;
    if (this.#judgeByChecks()) return;
    const checkableS = Math.min(LONGEST_TRIAL_S, CHECKABLE_PAUSES * this.#pauseS);
    if (trialS < checkableS && mayBeClean(trial.sample())) {
      this.#timer = setTimeout(() => this.#endTrial(checkableS), 1000 * (checkableS - trialS));
      return;
    }
    this.#silentTrialCount = trial.size > 0 ? 0 : this.#silentTrialCount + 1;
    const [bytes, homeBytes] = [trial.sample(), home.sample()];
    const isAsFast = isWithinFactor(trial.size / (trialS - SETTLE_S), home.bytesPerS, 1.3);
    const isEnough = Math.min(bytes.length, homeBytes.length) >= MIN_COMPARED_BYTES;
    // Through a UART, rates this far apart never give like bytes, unless both are far too fast.
    const isFarOff = Math.abs(Math.log(this.#port.baud() / this.#home.baud)) > Math.log(4);
    const isIgnored = isEnough && isFarOff && isAsFast && areAlike(bytes, homeBytes) && !looksOversampled(bytes);
    void (isIgnored ? this.#goHome('ignored') : this.#tryNext());
  }

  async #goHome(reason: 'waiting' | 'unknown' | 'ignored'): Promise<boolean> {
    const change = this.#stop();
    await this.#port.setBaud(this.#home.baud);
    if (change === this.#change) this.#settle(reason === 'waiting' ? 'listening' : 'fixed', reason);
    return true;
  }

  #settle(state: 'listening' | 'fixed', news: BaudState): void {
    this.#stop();
    this.#listen();
    this.state = state;
    this.#port.tell(news, this.#port.nowS());
  }

  #listen(): void {
    this.state = 'listening';
    this.#strikesS = [];
    this.#pauseS = 0;
    this.#lastHeardS = Number.NaN;
  }

  /** Passes on what is held, and drops what is under way. Returns the number of the change that may follow. */
  #stop(): number {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#trialStartS = Infinity;
    const trial = this.#trial;
    this.#trial = new BaudTrial();
    trial.release((bytes, timeS) => this.#port.deliver(bytes, timeS));
    return ++this.#change;
  }
}
