import { parentPort, workerData } from 'node:worker_threads';
import { type Exchange, learnBothWays } from './both-ways.js';

parentPort?.postMessage(learnBothWays(workerData as Exchange));
