// Has WebGLRenderer's built-in materials look our textures up.

import * as THREE from 'three';
import { GLSL, libraryFor, lookupFunction, renamed } from './lookup.js';
import { DIRECTION_SLOTS, crispSlots, hook, hookCacheKey, refresh } from './slots.js';

/** @import { Material, WebGLProgramParametersWithUniforms as Program } from 'three' */

const INSTANCE = `
#ifdef USE_BATCHING
  vCrispInstance = int(getIndirectIndex(gl_DrawID));
#else
  vCrispInstance = gl_InstanceID;
#endif`;
const MARK = '// crisptex\n';

/** @param {Material} material */
function atlasesOf(material) {
  return [...new Set(crispSlots(material).map(([, texture]) => texture.atlas))];
}

/** @type {WeakMap<Material, number>} */
const mostAtlases = new WeakMap();

/**
 * three.js keeps the uniforms of a material's last compile, also when it goes back to an earlier
 * program. So each compile gets all that any has needed, and they read the material as it is drawn.
 * @param {Material} material
 * @param {Program} program
 */
function addUniforms(material, program) {
  const count = Math.max(mostAtlases.get(material) ?? 0, atlasesOf(material).length);
  mostAtlases.set(material, count);
  for (let place = 0; place < count; place++) {
    for (const part of /** @type {const} */ (['data', 'sheet'])) {
      program.uniforms[renamed(`crisp_${part}`, place)] = { get value() { return atlasesOf(material)[place]?.[part] ?? null; } };
    }
  }
}

/**
 * Replaces each read of a slot, in the shader and in the chunks that it includes.
 * @param {string} shader
 * @param {string} slot
 * @returns {string}
 */
function redirected(shader, slot) {
  const chunks = /** @type {Record<string, string | undefined>} */ (THREE.ShaderChunk);
  const read = new RegExp(`\\btexture(?:2D)?(Lod)?\\(\\s*${slot}\\s*,`, 'g');
  return shader.replace(read, `lookUp$1_${slot}(`).replace(/#include +<(\w+)>/g, (line, name) => {
    const chunk = chunks[name] ?? '';
    const changed = redirected(chunk, slot);
    return changed === chunk ? line : changed;
  });
}

/**
 * @param {Material} material
 * @param {Program} program
 */
function patch(material, program) {
  if (program.fragmentShader.includes(MARK) || 'isShaderMaterial' in material) return;
  addUniforms(material, program);
  const slots = crispSlots(material);
  if (slots.length === 0) return;
  const textures = slots.map(([, texture]) => texture);
  const atlases = atlasesOf(material);

  let varyings = '';
  if (textures.some(({ relief }) => relief)) {
    varyings += 'varying vec3 vCrispView;\n';
    program.vertexShader = program.vertexShader.replace('#include <logdepthbuf_vertex>', '$&\nvCrispView = mvPosition.xyz;');
  }
  if (textures.some(({ shown }) => shown.length > 1)) {
    varyings += 'flat varying int vCrispInstance;\n';
    program.vertexShader = program.vertexShader.replace(/void main\(\s*\)\s*{/, `$&${INSTANCE}\n`);
  }
  program.vertexShader = varyings + program.vertexShader;

  let head = MARK + varyings;
  for (const [place, atlas] of atlases.entries()) {
    head += renamed(libraryFor(textures.filter((texture) => texture.atlas === atlas)), place);
  }
  for (const [slot, texture] of slots) {
    const use = { name: `lookUpIn_${slot}`, place: atlases.indexOf(texture.atlas), isDirection: DIRECTION_SLOTS.includes(slot) };
    head += lookupFunction(GLSL, texture, use);
    head += `#define lookUp_${slot}(at) ${use.name}(${slot}, at, ${texture.shown.length > 1 ? 'vCrispInstance' : 0})\n`;
    head += `#define lookUpLod_${slot}(at, level) lookUp_${slot}(at)\n`;
    program.fragmentShader = redirected(program.fragmentShader, slot);
  }
  program.fragmentShader = head + program.fragmentShader;
}

/** @param {Material} target A material, or the prototype of them all. */
export function hookMaterial(target) {
  hookCacheKey(target, hookMaterial);
  // The user's own changes come first, so that they find the chunks that they expect.
  hook(target, 'onBeforeCompile', (original) => /** @this {Material} @param {Program} program @param {unknown} renderer */ function (program, renderer) {
    original.call(this, program, renderer);
    patch(this, program);
  });
  hook(target, 'onBeforeRender', (original) => /** @this {Material} @param {unknown[]} all */ function (...all) {
    original.apply(this, all);
    // It may have been given an `onBeforeCompile` of its own since.
    if (refresh(this)) hookMaterial(this);
  });
}

/**
 * On the prototypes, so that clones and the renderer's own shadow materials are served too.
 * @param {THREE.WebGLRenderer} renderer
 */
export function hookWebGL(renderer) {
  hookMaterial(THREE.Material.prototype);
  // This calls no `onBeforeRender`. A material with its own cache key would get a program that is never drawn.
  hook(renderer, 'compile', (original) => /** @param {THREE.Object3D} scene @param {unknown[]} rest */ (scene, ...rest) => {
    scene.traverse((/** @type {any} */ object) => [object.material ?? []].flat().filter(refresh).forEach(hookMaterial));
    return original.call(renderer, scene, ...rest);
  });
  hook(THREE.Object3D.prototype, 'onBeforeShadow', (original) => /** @this {THREE.Object3D} @param {any[]} all */ function (...all) {
    original.apply(this, all);
    const depthMaterial = all[5];
    refresh(depthMaterial);
  });
}
