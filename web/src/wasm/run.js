// Compiles a module once, and runs its jobs in a worker wherever there can be one.

import { fetched } from '../sources.js';
import { inTurns } from '../turns.js';
import { perform } from './jobs.js';

/** @import { Job, Reply } from './jobs.js' */

/** Each takes a core and its own memory. */
const MOST_WORKERS = 2;
const inTurn = inTurns(MOST_WORKERS);

/**
 * @param {WebAssembly.Module} module
 * @param {Job} job
 * @returns {Promise<Reply>}
 */
async function inWorker(module, job) {
  const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = reject;
    worker.postMessage({ module, job });
  // Ending it gives all of the job's memory back at once.
  }).finally(() => worker.terminate());
}

/**
 * @param {WebAssembly.Module} module
 * @param {Job} job
 * @param {(message: string) => void} [onWarning]
 * @returns {Promise<any>}
 */
export async function run(module, job, onWarning = (message) => console.warn(`crisptex: ${message}`)) {
  // Node has no such workers, and a page cannot start one from another origin.
  const reply = await inTurn(() => inWorker(module, job).catch(() => perform(module, job)));
  if ('message' in reply) throw Object.assign(new Error(reply.message), { code: reply.code });
  for (const warning of reply.warnings) onWarning(warning);
  return reply.value;
}

/** @param {URL} url */
async function compile(url) {
  const bytes = await fetched(url);
  if (new TextDecoder().decode(bytes.subarray(0, 4)) !== '\0asm') throw new Error(`crisptex: ${url} is not WebAssembly; with Vite, add the plugin of crisptex/vite`);
  return WebAssembly.compile(bytes).catch((cause) => {
    // Each browser words the refusal in its own way, but a policy never stops `validate`.
    const fault = WebAssembly.validate(bytes)
      ? "WebAssembly is blocked; add 'wasm-unsafe-eval' to the script-src of the page's content security policy"
      : `${url} is damaged, or too new for this browser`;
    throw new Error(`crisptex: ${fault} (${cause.message})`, { cause });
  });
}

/**
 * @param {() => URL} locate Where the module is.
 * @returns {() => Promise<WebAssembly.Module>} It tries again after a failure.
 */
export function compiler(locate) {
  /** @type {Promise<WebAssembly.Module> | undefined} */
  let compiling;
  return () => (compiling ??= compile(locate()).catch((error) => {
    compiling = undefined;
    throw error;
  }));
}
