import type { Job } from '../drive/model.js';
import type { DriveSources } from '../drive/sources.js';
import { type Drive, NO_STUDY, studyDrive } from '../drive/study.js';

/** In the background, it works this long at a time, and then rests many times as long as a study took. */
const SLICE_MS = 3;
const REST_FACTOR = 60;
const MIN_REST_MS = 1500;

const RECENT_SAMPLES = 6000;
const RECENT_S = 180;

function recentOf(sources: DriveSources): DriveSources {
  const backS = sources.motors[0]?.speed.log.timeBackS(RECENT_SAMPLES) ?? -Infinity;
  return { ...sources, fromS: Math.max(backS, sources.keptSpans.at(-1)!.endS - RECENT_S) };
}

/** Keeps the study of the drive. A fit takes longer than a key should wait, so a console has it done between frames. */
export class DriveWatch {
  /** While this is set, `drive` gives the last study at once, and starts the next, of the last minutes only. */
  isInBackground = false;
  readonly sourcesOf: () => DriveSources;
  #kept: { readonly key: string; readonly drive: Drive } | undefined;
  #job: Job<Drive> | undefined;
  #dueMs = 0;

  constructor(sourcesOf: () => DriveSources) {
    this.sourcesOf = sourcesOf;
  }

  /** `key` changes when there is news. */
  drive(key: string): Drive {
    if (this.#kept?.key === key) return this.#kept.drive;
    if (!this.isInBackground) return this.#finish(key);
    this.#kept ??= { key: '', drive: NO_STUDY };
    if (!this.#job && this.#kept.key !== `recent ${key}` && performance.now() >= this.#dueMs) {
      const job = studyDrive(recentOf(this.sourcesOf()));
      this.#job = job;
      setImmediate(() => this.#carryOn(job, `recent ${key}`, 0));
    }
    return this.#kept.drive;
  }

  /** The roles have changed, or the next study is to rest on all that has come. */
  outdate(): void {
    this.#kept &&= { ...this.#kept, key: '' };
    this.#job = undefined;
  }

  #finish(key: string): Drive {
    const job = studyDrive(this.sourcesOf());
    let step = job.next();
    while (!step.done) step = job.next();
    this.#job = undefined;
    this.#kept = { key, drive: step.value };
    return step.value;
  }

  #carryOn(job: Job<Drive>, key: string, spentMs: number): void {
    if (job !== this.#job) return;
    const startMs = performance.now();
    let step = job.next();
    while (!step.done && performance.now() < startMs + SLICE_MS) step = job.next();
    const tookMs = spentMs + performance.now() - startMs;
    if (!step.done) return void setTimeout(() => this.#carryOn(job, key, tookMs), SLICE_MS).unref();
    this.#job = undefined;
    this.#kept = { key, drive: step.value };
    this.#dueMs = performance.now() + Math.max(MIN_REST_MS, REST_FACTOR * tookMs);
  }
}
