// Compiles a module once, and runs its jobs in a worker wherever there can be one.

import { fetched } from '../sources.js';
import { perform } from './jobs.js';

/** @import { Job, Reply } from './jobs.js' */

/** Each takes a core and its own memory. */
const MOST_WORKERS = 2;

/**
 * @param {WebAssembly.Module} module
 * @param {Job} job
 * @returns {Promise<Reply>}
 */
function inWorker(module, job) {
  const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = reject;
    worker.postMessage({ module, job });
  // Ending it gives all of the job's memory back at once.
  }).finally(() => worker.terminate());
}

let running = 0;
/** @type {(() => void)[]} */
const waiting = [];

/**
 * @param {WebAssembly.Module} module
 * @param {Job} job
 */
async function inTurn(module, job) {
  if (running < MOST_WORKERS) running++;
  else await new Promise((start) => waiting.push(() => start(undefined)));
  try {
    return await inWorker(module, job);
  } catch {
    // Node has no such workers, and a page cannot start one from another origin.
    return await perform(module, job);
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running--;
  }
}

/**
 * @param {() => URL} locate Where the module is.
 * @returns {(job: Job, onWarning?: (message: string) => void) => Promise<any>}
 */
export function runner(locate) {
  /** @type {Promise<WebAssembly.Module> | undefined} */
  let compiling;
  return async (job, onWarning = (message) => console.warn(`crisptex: ${message}`)) => {
    const url = locate();
    compiling ??= fetched(url).then((bytes) => WebAssembly.compile(bytes).catch((cause) => {
      throw new Error(`crisptex: ${url} is not WebAssembly; with Vite, add the plugin of crisptex/vite`, { cause });
    }));
    const module = await compiling.catch((error) => {
      compiling = undefined;
      throw error;
    });
    const reply = await inTurn(module, job);
    if ('message' in reply) throw Object.assign(new Error(reply.message), { code: reply.code });
    for (const warning of reply.warnings) onWarning(warning);
    return reply.value;
  };
}
