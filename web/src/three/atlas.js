// The members of an export's module, and of what `load` gives.

import * as THREE from 'three';
import { entryOf } from '../entries.js';
import { Palettes } from './palettes.js';
import { SLOTS, unsupported } from './slots.js';
import { CrispTexture } from './texture.js';
import { hookMaterial, hookWebGL } from './webgl.js';
import { hookWebGPU, textureNode } from './webgpu.js';

/** @import { WebGPURenderer } from 'three/webgpu' */
/** @import { Index, Picture, Pictures, Shaders } from '../types.js' */
/** @import { Atlas, Renderer, TextureOptions } from './api.js' */
/** @import { Loaded } from './texture.js' */

/** A cut-out blends its anti-aliased rim. Below this alpha it is a hole, and writes no depth. */
const HOLE_ALPHA = 0.02;

/**
 * @param {Picture} picture
 * @param {'rgba32f' | Index['sheet_format']} format
 */
function upload({ width, height, bytes }, format) {
  const [Numbers, type] = /** @type {const} */ ({
    rgba32f: [Float32Array, THREE.FloatType],
    rgba16f: [Uint16Array, THREE.HalfFloatType],
    srgb8: [Uint8Array, THREE.UnsignedByteType],
  })[format];
  const texels = new Numbers(/** @type {ArrayBuffer} */ (bytes.buffer), bytes.byteOffset, 4 * width * height);
  const texture = new THREE.DataTexture(texels, width, height, THREE.RGBAFormat, type);
  if (format !== 'rgba32f') texture.minFilter = texture.magFilter = THREE.LinearFilter;
  if (format === 'srgb8') texture.colorSpace = THREE.SRGBColorSpace;
  texture.needsUpdate = true;
  return texture;
}

/**
 * FNV-1a.
 * @param {string} text
 */
function digest(text) {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash.toString(36);
}

/**
 * @param {Renderer} renderer
 * @returns {renderer is WebGPURenderer}
 */
function usesNodes(renderer) {
  return 'isWebGPURenderer' in renderer;
}

/**
 * @param {Index} index
 * @param {Shaders} shaders
 * @param {() => Promise<Pictures>} getPictures It is called again after a failure.
 * @returns {Atlas}
 */
export function createAtlas(index, shaders, getPictures) {
  /** @type {Promise<Loaded> | undefined} */
  let loading;
  /**
   * A texture that is drawn after `dispose` uploads its pictures again. So while one may be, those
   * are the pictures to use and to free.
   * @type {WeakRef<Loaded> | undefined}
   */
  let last;

  /** @returns {Promise<Loaded>} */
  async function create() {
    const pictures = await getPictures();
    const data = upload(pictures.data, 'rgba32f');
    const sheet = upload(pictures.sheet, index.sheet_format);
    const palettes = new Palettes(pictures.data, data, index.textures.some(({ regions }) => regions));
    const atlas = { index, shaders, key: digest(shaders.shader), data, sheet, pictures, palettes };
    last = new WeakRef(atlas);
    return atlas;
  }

  /** @returns {Promise<Loaded>} */
  function loaded() {
    if (loading) return loading;
    const kept = last?.deref();
    const attempt = kept ? Promise.resolve(kept) : create();
    attempt.catch(() => {
      if (loading === attempt) loading = undefined;
    });
    return (loading = attempt);
  }

  /** @type {Atlas['loadUniforms']} */
  async function loadUniforms(renderer) {
    const { data, sheet, palettes } = await loaded();
    if (renderer) palettes.drawnBy(renderer);
    return { crisp_data: { value: data }, crisp_sheet: { value: sheet } };
  }

  /**
   * @param {Renderer} renderer
   * @param {TextureOptions} [options]
   */
  async function loadTexture(renderer, { name, flipY = true, relief = false, instances = 1, tints = {} } = {}) {
    if (relief && usesNodes(renderer)) throw new Error('crisptex: relief needs WebGLRenderer');
    const entries = typeof instances === 'number' ? Array(instances).fill(entryOf(index, name)) : instances.map((own) => entryOf(index, own));
    if (entries.length === 0) throw new RangeError('crisptex: `instances` needs at least one');
    if (usesNodes(renderer)) await hookWebGPU(renderer);
    else hookWebGL(renderer);
    const texture = Object.assign(new CrispTexture(await loaded(), entries), { flipY, relief });
    texture.atlas.palettes.drawnBy(renderer);
    for (const [tint, color] of Object.entries(tints)) texture.setTint(tint, color);
    return texture;
  }

  /** @type {Atlas['loadNode']} */
  async function loadNode(renderer, { uv, ...options } = {}) {
    const texture = Object.assign(await loadTexture(renderer, options), { readsAll: true });
    return /** @type {any} */ (textureNode(renderer, texture, uv));
  }

  /** @type {Atlas['loadMaterial']} */
  async function loadMaterial(renderer, options = {}) {
    const { slot = 'map' } = options;
    if (!SLOTS.includes(slot)) throw unsupported(slot);
    const texture = await loadTexture(renderer, options);
    const needs = (texture.readsAll ? index.textures : [texture.shown[0].entry]).map((entry) => entry.alpha);
    const { alpha = ['blend', 'cutout', 'opaque'].find((mode) => needs.some((need) => need === mode)) } = options;
    const material = options.material ?? new THREE.MeshBasicMaterial({ transparent: alpha !== 'opaque', alphaTest: alpha === 'cutout' ? HOLE_ALPHA : 0 });
    if (!(slot in material)) throw new Error(`crisptex: a ${material.type} has no ${slot}`);
    if (!usesNodes(renderer)) hookMaterial(material);
    return /** @type {any} */ (Object.assign(material, { [slot]: texture, needsUpdate: true }));
  }

  async function dispose() {
    const freed = loading;
    loading = undefined;
    const atlas = (await freed?.catch(() => undefined)) ?? last?.deref();
    atlas?.data.dispose();
    atlas?.sheet.dispose();
  }

  return { index, shader: shaders.shader, loadUniforms, loadTexture, loadNode, loadMaterial, dispose };
}
