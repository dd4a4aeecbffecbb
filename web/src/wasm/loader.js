// The small module, which loads textures and writes shaders.

import { Interface } from './interface.js';
import { GLSL } from './jobs.js';
import { compiler, run } from './run.js';

/** @import { RepackOptions, Repacked } from '../types.js' */
/** @import { Loaded } from './jobs.js' */

const compiled = compiler(() => new URL('../../wasm/load.wasm', import.meta.url));

/**
 * @param {Loaded[]} files
 * @param {RepackOptions} [options]
 * @returns {Promise<Repacked>}
 */
export async function repackFiles(files, { exact = false, sheet, onWarning } = {}) {
  return run(await compiled(), { kind: 'repack', files, exact, isHalf: sheet === 'rgba16f' }, onWarning);
}

/**
 * A function that gives, at once, the GLSL that reads a variant in any atlas.
 * @returns {Promise<(variant: string) => string>}
 */
export async function shaderWriter() {
  const c = await Interface.of(await compiled());
  return (variant) => c.textOf(c.get('generic_shader', GLSL, c.put(variant))[0]);
}
