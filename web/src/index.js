// Repacks texture files for a renderer of your own.

import { readAll } from './sources.js';
import { runner } from './wasm/run.js';

/** @import { RepackOptions, Repacked, Sources } from './types.js' */

const run = runner(() => new URL('../wasm/load.wasm', import.meta.url));

/**
 * Textures of any of the three formats as two pictures and a shader, exactly as `crisptex export`
 * makes them. Each is named by its file's stem.
 * @param {Sources} sources
 * @param {RepackOptions} [options]
 * @returns {Promise<Repacked>}
 */
export async function repack(sources, { exact = false, sheet, onWarning } = {}) {
  return run({ kind: 'repack', files: await readAll(sources), exact, isHalf: sheet === 'rgba16f' }, onWarning);
}
