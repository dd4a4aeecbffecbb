// The `crisptex` program, as WebAssembly.

import fs from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { wasiPath } from './paths.js';

/**
 * @typedef {object} Finished All but the status is empty unless the run was captured.
 * @property {number} status
 * @property {string} stdout
 * @property {string} stderr
 * @property {Record<string, string>} read Each path that it read or looked for, with its `fingerprint` at that time.
 */

export const PROGRAM = fileURLToPath(new URL('../../wasm/program.wasm', import.meta.url));
/** As much as the native program's threads have, since drawings nest deeply. */
const STACK_MIB = 64;

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiling;

/**
 * @param {string[]} args
 * @param {{ folder: string, fonts: string[], env?: Record<string, string>, isCaptured?: boolean }} options
 *   It starts in `folder`, and `fonts` are the files and folders that it takes for the system's.
 * @returns {Promise<Finished>}
 */
export async function runProgram(args, { folder, fonts, env, isCaptured = false }) {
  compiling ??= fs.readFile(PROGRAM).then((bytes) => WebAssembly.compile(bytes));
  const workerData = {
    module: await compiling,
    args: ['crisptex', ...args.map(wasiPath)],
    env: { ...env, PWD: wasiPath(folder), _: wasiPath(PROGRAM), CRISPTEX_FONTS: fonts.map(wasiPath).join('\n') },
    isCaptured,
  };
  // The parent's own flags, such as a loader or `--eval`, are not for it.
  const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData, execArgv: [], resourceLimits: { stackSizeMb: STACK_MIB } });
  return new Promise((resolve, reject) => {
    worker.once('message', resolve);
    worker.once('error', (cause) => reject(new Error(`an internal fault, or a lack of memory, stopped the work (${cause.message}); please report it with these files`, { cause })));
  });
}
