// The work that is done in WebAssembly. Jobs take and give plain data, so that a worker can run them.

import { Interface } from './interface.js';

/** @import { Entry, Index, Picture, Region, Repacked } from '../types.js' */
/** @typedef {{ name: string, label: string, bytes: Uint8Array }} Loaded `label` is for messages. */
/** @typedef {{ kind: 'repack', files: Loaded[], exact: boolean, isHalf: boolean }} RepackJob */
/** @typedef {{ kind: 'bake', file: Loaded, settings: [string, string][], fonts: Uint8Array[] }} BakeJob */
/** @typedef {RepackJob | BakeJob} Job */
/** @typedef {{ value: any, warnings: string[] } | { message: string, code: string }} Reply */

// The header's constants.
const FORMATS = /** @type {const} */ (['fbt', 'silmap', 'umb']);
const ALPHAS = /** @type {const} */ (['opaque', 'cutout', 'blend']);
const [EXACT, HALF_SHEET] = [1, 2];
const [DATA, SHEET] = [0, 1];
export const [GLSL, WGSL] = [0, 1];
const RGBA16F = 1;
const ALL = 0xffffffff;
const NONE = 0xffffffff;
const FOR_GPU = 2;

/**
 * Names the file in any error of `work`.
 * @template T
 * @param {Loaded} file
 * @param {() => T} work
 */
function inFile({ label }, work) {
  try {
    return work();
  } catch (error) {
    throw Object.assign(/** @type {Error} */ (error), { label });
  }
}

/** @param {string} text */
const lines = (text) => text.split('\n').filter(Boolean);

/** @param {number} color */
const hex = (color) => `#${color.toString(16).padStart(6, '0')}`;

/**
 * @param {Interface} c
 * @param {number} texture
 * @param {number} index
 * @returns {Region}
 */
function region(c, texture, index) {
  const [name, parent, color] = c.get('get_region', texture, index);
  // As short as in an export's index.
  const [left, top, right, bottom, u, v] = c.floats().slice(3).map((value) => Math.round(value * 1e6) / 1e6);
  const shows = right > 0;
  return { name: c.text(name), parent: parent === NONE ? null : parent, color: color === NONE ? null : hex(color), bounds: shows ? [left, top, right, bottom] : null, label: shows ? [u, v] : null };
}

/**
 * @param {Interface} c
 * @param {{ atlas: number, texture: number, id: number, name: string }} which
 * @returns {Entry}
 */
function entry(c, { atlas, texture, id, name }) {
  const [format, width, height, , , isData, memoryBytes, tintCount] = c.get('describe', texture);
  const [variant, gpuBytes, alpha] = c.get('atlas_entry', atlas, id);
  const tints = Array.from({ length: tintCount }, (_, i) => {
    const [tint, color] = c.get('get_tint', texture, i);
    return { name: c.text(tint), color: hex(color) };
  });
  const encoding = isData ? 'data' : 'srgb';
  c.get('natural_size', texture);
  const [across, down] = c.floats();
  const regions = Array.from({ length: c.get('region_count', texture)[0] }, (_, i) => region(c, texture, i));
  const live = regions.length > 0 && { regions, palette: c.get('atlas_palette_address', atlas, id)[0] };
  return { name, id, format: FORMATS[format], size: [width, height], natural_size: [across, down], encoding, memory_bytes: memoryBytes, gpu_bytes: gpuBytes, variant: c.text(variant), tints, ...live, alpha: ALPHAS[alpha] };
}

/**
 * @param {Interface} c
 * @param {RepackJob} job
 * @returns {{ value: Repacked, warnings: string[] }}
 */
function repack(c, { files, exact, isHalf }) {
  const textures = files.map((file) => inFile(file, () => c.get('load', c.put(file.bytes), file.bytes.length, FOR_GPU)[0]));
  const list = c.put(new Uint8Array(Uint32Array.from(textures).buffer));
  const [atlas] = c.get('repack', list, textures.length, (exact ? EXACT : 0) | (isHalf ? HALF_SHEET : 0));
  /** @param {number} which @returns {Picture} */
  const picture = (which) => {
    const [at, size, width, height] = c.get('atlas_picture', atlas, which);
    return { width, height, bytes: c.bytes(at, size) };
  };
  /** @param {number} language @param {number} id */
  const shader = (language, id) => c.textOf(c.get('atlas_shader', atlas, language, id)[0]);

  const entries = textures.map((texture, id) => entry(c, { atlas, texture, id, name: files[id].name }));
  const [wholeVariant, gpuBytes] = c.get('atlas_entry', atlas, ALL);
  const variant = c.text(wholeVariant);
  /** @type {Record<string, string>} */
  const variants = {};
  for (const own of entries) if (own.variant !== variant) variants[own.variant] ??= shader(GLSL, own.id);
  const [, , , , sheetFormat] = c.get('atlas_picture', atlas, SHEET);
  const index = { version: 1, sheet_format: /** @type {Index['sheet_format']} */ (sheetFormat === RGBA16F ? 'rgba16f' : 'srgb8'), gpu_bytes: gpuBytes, variant, textures: entries };
  const value = { index, data: picture(DATA), sheet: picture(SHEET), shader: shader(GLSL, ALL), variants, wgsl: shader(WGSL, ALL) };
  return { value, warnings: lines(c.textOf(c.get('atlas_warnings', atlas)[0])) };
}

/**
 * @param {Interface} c
 * @param {BakeJob} job
 */
function bake(c, { file, settings, fonts }) {
  const [baker] = c.get('baker_new');
  for (const [name, value] of settings) c.call('baker_set', baker, c.put(name), c.put(value));
  for (const font of fonts) c.call('baker_add_font', baker, c.put(font), font.length);
  inFile(file, () => c.call('bake', baker, c.put(file.bytes), file.bytes.length, c.out, c.out + Uint32Array.BYTES_PER_ELEMENT));
  const [baked, warnings] = c.result();
  return { value: c.contents(baked), warnings: lines(c.textOf(warnings)).map((warning) => `${file.label}: ${warning}`) };
}

/**
 * @param {WebAssembly.Module} module
 * @param {Job} job
 * @returns {Promise<Reply>}
 */
export async function perform(module, job) {
  try {
    const c = await Interface.of(module);
    return job.kind === 'repack' ? repack(c, job) : bake(c, job);
  } catch (error) {
    // An error with no code is a trap: a panic, or the end of the memory or the stack.
    const { message, code, label } = /** @type {Error & { code?: string, label?: string }} */ (error);
    const said = code ? message : `an internal fault, or a lack of memory, stopped the work (${message}); please report it with this file`;
    return { message: label ? `${label}: ${said}` : said, code: code ?? 'internal' };
  }
}
