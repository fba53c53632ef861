import { parentPort, workerData } from 'node:worker_threads';
import { learn } from './learn.js';
import type { Sample } from './sample.js';

parentPort?.postMessage(learn(workerData as Sample));
