// Runs the program once, on a thread of its own.

import { parentPort, workerData } from 'node:worker_threads';
import { fingerprint } from './fingerprint.js';
import { runCommand } from './wasi.js';

const { module, args, env, isCaptured } = workerData;
/** @type {Record<string, string>} */
const read = {};
/** @type {Record<number, Uint8Array[]>} */
const printed = { 1: [], 2: [] };

/** @type {Pick<import('./wasi.js').Host, 'onRead' | 'onPrint'>} */
const capturing = {
  onRead(path) {
    read[path] ??= fingerprint(path);
  },
  onPrint(stream, bytes) {
    printed[stream].push(bytes);
  },
};
const status = runCommand(module, { args, env, ...(isCaptured && capturing) });
const [stdout, stderr] = [1, 2].map((stream) => Buffer.concat(printed[stream]).toString());
parentPort?.postMessage({ status, stdout, stderr, read });
