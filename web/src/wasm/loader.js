// The modules that load textures and write shaders.

import { Interface } from './interface.js';
import { GLSL } from './jobs.js';
import { compiler, run } from './run.js';

/** @import { RepackOptions, Repacked } from '../types.js' */
/** @import { Loaded } from './jobs.js' */

const slim = compiler(() => new URL('../../wasm/load.wasm', import.meta.url));
const whole = compiler(() => new URL('../../wasm/load-any.wasm', import.meta.url));

/** How the files start that the slim module reads. */
const NEWEST_FBT = 'CRSPFBT \x04\0\0\0';
/** @param {Loaded} file */
const isNewestFbt = ({ bytes }) => String.fromCharCode(...bytes.subarray(0, NEWEST_FBT.length)) === NEWEST_FBT;

/**
 * @param {Loaded[]} files
 * @param {RepackOptions} [options]
 * @returns {Promise<Repacked>}
 */
export async function repackFiles(files, { exact = false, sheet, onWarning } = {}) {
  const module = await (files.every(isNewestFbt) ? slim() : whole());
  return run(module, { kind: 'repack', files, exact, isHalf: sheet === 'rgba16f' }, onWarning);
}

/**
 * A function that gives, at once, the GLSL that reads a variant in any atlas.
 * @returns {Promise<(variant: string) => string>}
 */
export async function shaderWriter() {
  const c = await Interface.of(await slim());
  return (variant) => c.textOf(c.get('generic_shader', GLSL, c.put(variant))[0]);
}
