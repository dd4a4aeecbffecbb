// Loads texture files in three.js.

import { repack } from '../index.js';
import { createAtlas } from './atlas.js';

/** @import { RepackOptions, Sources } from '../types.js' */
/** @typedef {import('./api.js').Atlas} Atlas */
/** @typedef {import('./api.js').AtlasTexture} AtlasTexture */
/** @typedef {import('./api.js').Renderer} Renderer */

/**
 * Textures of any of the three formats as one atlas, with the members of an export's module. Each is
 * named by its file's stem. They are repacked in a worker, so frames go on.
 * @param {Renderer} renderer
 * @param {Sources} sources
 * @param {RepackOptions} [options]
 * @returns {Promise<Atlas>}
 */
export async function load(renderer, sources, options) {
  if (typeof renderer?.render !== 'function') throw new TypeError('crisptex: `load` takes the renderer first, and then the textures');
  const { index, data, sheet, ...shaders } = await repack(sources, options);
  return createAtlas(index, shaders, async () => ({ data, sheet }));
}
