// The shader function that stands in for three.js's own read of a texture.

import * as THREE from 'three';
import { INSTANCES_PER_ROW, TEXELS_PER_INSTANCE } from './texture.js';

/** @import { CrispTexture } from './texture.js' */

/**
 * @typedef {object} Dialect
 * @property {(name: string) => string} head
 * @property {(type: string, name: string) => string} local
 * @property {(text: string) => string} spelled GLSL's names, in this language.
 */

/** @type {Dialect} */
export const GLSL = {
  head: (name) => `vec4 ${name}(sampler2D table, vec2 at, int instance)`,
  local: (type, name) => `${type} ${name}`,
  spelled: (text) => text,
};

/** @type {Record<string, string>} */
const WGSL_NAMES = { vec2: 'vec2f', vec3: 'vec3f', vec4: 'vec4f', ivec2: 'vec2i', int: 'i32', texelFetch: 'textureLoad', dFdx: 'dpdx', dFdy: 'dpdy' };

/** @type {Dialect} */
export const WGSL = {
  head: (name) => `fn ${name}(table: texture_2d<f32>, at: vec2, instance: int) -> vec4`,
  local: (_, name) => `let ${name}`,
  spelled: (text) => text.replace(/\w+/g, (word) => WGSL_NAMES[word] ?? word),
};

/**
 * Gives a library other names, so that one shader can hold those of several atlases.
 * @param {string} text
 * @param {number} place The atlas's place among them.
 */
export function renamed(text, place) {
  return place === 0 ? text : text.replace(/\b(crisp|CRISP)(?=_)|\bCrisp(?=[A-Z])/g, `$&${place}`);
}

/**
 * The least GLSL that reads some textures of one atlas.
 * @param {CrispTexture[]} textures
 */
export function libraryFor(textures) {
  const { shader, variants } = textures[0].atlas.shaders;
  const { variant } = textures[0].shown[0].entry;
  const areAlike = textures.every(({ shown, readsAll }) => !readsAll && shown[0].entry.variant === variant);
  return (areAlike && variants[variant]) || shader;
}

/**
 * three.js cannot say "as baked", so its default stands for that.
 * @param {THREE.Wrapping} mode
 */
function wrapCode(mode) {
  if (mode === THREE.RepeatWrapping) return 1;
  return mode === THREE.MirroredRepeatWrapping ? 2 : -1;
}

/**
 * A function of the table, texture coordinates and the instance. It gives straight colour.
 * @param {Dialect} dialect
 * @param {CrispTexture} texture
 * @param {{ name: string, place: number, isDirection: boolean }} use
 */
export function lookupFunction({ head, local, spelled }, texture, { name, place, isDirection }) {
  const { atlas, shown, readsAll, relief } = texture;
  const entries = readsAll ? atlas.index.textures : [shown[0].entry];
  /** @param {number} i */
  const texel = (i) => `texelFetch(table, first + ivec2(${i}, 0), 0)`;
  const id = atlas.index.textures.length === 1 ? '0' : `int(dot(round(255.0 * ${texel(0)}.rgb), vec3(65536.0, 256.0, 1.0)))`;
  const tints = [0, 1, 2].map((i) => (atlas.index.textures.some(({ tints }) => tints.length > i) && entries.some(({ tints }) => tints.length > 0) ? texel(1 + i) : 'vec4(0.0)'));
  const call = relief && entries.some(({ format }) => format === 'umb')
    ? 'crisp_relief(id, uv, crisp_slope(uv, vCrispView, isOrthographic ? vec3(0.0, 0.0, 1.0) : -vCrispView), 0)'
    : `crisp_sample_material(id, uv, dFdx(uv), dFdy(uv), ivec2(${wrapCode(texture.wrapS)}, ${wrapCode(texture.wrapT)}), ${tints.join(', ')})`;
  return spelled(`${head(name)} {${renamed(`
  ${local('int', 'row')} = min(instance, ${shown.length - 1});
  ${local('ivec2', 'first')} = ivec2(${TEXELS_PER_INSTANCE} * (row % ${INSTANCES_PER_ROW}), row / ${INSTANCES_PER_ROW});
  ${local('int', 'id')} = ${id};
  ${local('vec2', 'uv')} = ${texture.flipY ? 'vec2(at.x, 1.0 - at.y)' : 'at'};
  ${local('vec4', 'colour')} = ${call};
  if (!crisp_is_colour(id)) { return colour; }
  return vec4(${isDirection ? 'crisp_display' : 'crisp_straight'}(colour), colour.a);`, place)}
}
`);
}
