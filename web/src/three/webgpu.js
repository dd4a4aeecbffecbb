// Has WebGPURenderer look our textures up, wherever a node reads one.
//
// It works through the renderer's node builders. An import of `three/tsl` would put all of that
// renderer into the bundle of every game that does not use it.

import * as THREE from 'three';
import { GLSL, WGSL, libraryFor, lookupFunction, renamed } from './lookup.js';
import { DIRECTION_SLOTS, crispSlots, hook, hookCacheKey, refresh } from './slots.js';

/** @import { Node, WebGPURenderer } from 'three/webgpu' */
/** @import { CrispTexture, Loaded } from './texture.js' */
/** @typedef {any} Builder three.js declares few of its members. */

const READS = ['generateTexture', 'generateTextureBias', 'generateTextureGrad', 'generateTextureLevel'];

/**
 * What has been added to one shader.
 * @typedef {{ atlases: Loaded[], functions: Map<CrispTexture, string> }} Added
 */

/**
 * @param {Builder} builder
 * @param {string} code
 */
function addCode(builder, code) {
  (builder.codes.fragment ??= []).push({ code });
}

/**
 * Binds an atlas's pictures, and adds the library that reads them.
 * @param {Builder} builder
 * @param {CrispTexture} texture
 * @param {number} place
 */
function addLibrary(builder, texture, place) {
  const { atlas } = texture;
  const TextureNode = builder.currentNode.constructor;
  const [data, sheet] = [atlas.data, atlas.sheet].map((picture) => builder.getPropertyName(builder.getUniformFromNode(new TextureNode(picture), 'texture', 'fragment')));
  /** @type {Record<string, string>} */
  const bound = { data, sheet, sampler: `${sheet}_sampler` };
  const all = [texture, ...crispSlots(builder.material).map(([, other]) => other).filter((other) => other.atlas === atlas)];
  // A node elsewhere in the material may show any texture of the atlas.
  const isPlain = !builder.material.isNodeMaterial;
  const library = builder.renderer.backend.isWebGPUBackend ? atlas.shaders.wgsl : isPlain ? libraryFor(all) : atlas.shaders.shader;
  const unbound = library.replace(/^(@group|uniform).*$/gm, '');
  addCode(builder, renamed(unbound.replace(/\bcrisp_(data|sheet|sampler)\b/g, (_, name) => bound[name]), place));
}

/**
 * The instance's index in the fragment stage.
 * @param {Builder} builder
 * @returns {string}
 */
function instanceIndex(builder) {
  const int = builder.getType('int');
  if (builder.object.isBatchedMesh) return `${int}(vBatchIndirectId)`;
  const name = 'vCrispInstance';
  if (!builder.varyings.some((/** @type {{ name: string }} */ varying) => varying.name === name)) {
    const varying = builder.getVaryingFromNode(new builder.currentNode.constructor(), name, 'int');
    varying.needsInterpolation = true;
    builder.setShaderStage('vertex');
    builder.flowCode.vertex += `\t${builder.getPropertyName(varying)} = ${int}(${builder.getInstanceIndex()});\n`;
    builder.setShaderStage('fragment');
  }
  return name;
}

/**
 * The call that replaces a read of a texture.
 * @param {Builder} builder
 * @param {Added} added
 * @param {CrispTexture} texture
 * @param {string} table
 * @param {string} uv
 */
function lookupCall(builder, { atlases, functions }, texture, table, uv) {
  if (builder.shaderStage !== 'fragment') throw new Error('crisptex: a texture can be read only in the fragment stage');
  if (texture.relief) throw new Error('crisptex: relief needs WebGLRenderer');
  if (!atlases.includes(texture.atlas)) addLibrary(builder, texture, atlases.push(texture.atlas) - 1);
  if (!functions.has(texture)) {
    const isDirection = DIRECTION_SLOTS.some((slot) => builder.material[slot] === texture);
    const use = { name: `lookUp${functions.size}`, place: atlases.indexOf(texture.atlas), isDirection };
    addCode(builder, lookupFunction(builder.renderer.backend.isWebGPUBackend ? WGSL : GLSL, texture, use));
    functions.set(texture, use.name);
  }
  return `${functions.get(texture)}(${table}, ${uv}, ${texture.shown.length > 1 ? instanceIndex(builder) : 0})`;
}

/** @param {Builder} builder */
function hookBuilder(builder) {
  /** @type {Added} */
  const added = { atlases: [], functions: new Map() };
  for (const name of READS) {
    hook(builder, name, (original) => /** @param {any} texture @param {string} table @param {string} uv @param {unknown[]} rest */ (texture, table, uv, ...rest) => {
      // `textureNode` learns the class of the nodes in this way.
      texture.userData.onNode?.(builder.currentNode);
      return texture.isCrispTexture ? lookupCall(builder, added, texture, table, uv) : original.call(builder, texture, table, uv, ...rest);
    });
  }
  return builder;
}

/** @param {WebGPURenderer} renderer */
export async function hookWebGPU(renderer) {
  // Its back end is not settled before this.
  await renderer.init();
  hook(renderer.backend, 'createNodeBuilder', (original) => /** @param {unknown[]} all */ (...all) => hookBuilder(original.apply(renderer.backend, all)));
  hook(renderer, 'renderObject', (original) => /** @param {any[]} all */ (...all) => {
    const [, scene, , , material] = all;
    // The shadow pass lends a material's alpha map to one of its own.
    if (refresh(material) && scene.overrideMaterial) hookCacheKey(scene.overrideMaterial);
    original.apply(renderer, all);
  });
}

/** @type {WeakMap<WebGPURenderer, any>} */
const textureNodeClasses = new WeakMap();

/**
 * As `texture(texture, uv)` of TSL.
 * @param {WebGPURenderer} renderer
 * @param {CrispTexture} texture
 * @param {Node} [uv]
 * @returns {Promise<Node>}
 */
export async function textureNode(renderer, texture, uv) {
  if (!textureNodeClasses.has(renderer)) {
    const map = Object.assign(new THREE.DataTexture(new Uint8Array(4)), { needsUpdate: true });
    map.userData.onNode = (/** @type {Node} */ node) => textureNodeClasses.set(renderer, node.constructor);
    const material = Object.assign(new THREE.MeshBasicMaterial({ map }), { customProgramCacheKey: () => map.uuid });
    const probe = Object.assign(new THREE.Mesh(new THREE.PlaneGeometry(), material), { frustumCulled: false });
    await renderer.compileAsync(probe, new THREE.PerspectiveCamera());
    for (const part of [map, material, probe.geometry]) part.dispose();
  }
  const TextureNode = textureNodeClasses.get(renderer);
  return new TextureNode(texture, uv ?? null);
}
