// Written by crisptex. Usage: mesh.material = await loadMaterial(renderer);
import * as THREE from 'three';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';

export const index = {{index}};

/** The shader library, for every texture of the export. */
export const shader = {{shader}};

// The libraries of those textures that need less than all of it.
const variants = { {{variants}} };

// The library for WebGPU.
const wgsl = {{wgsl}};

let loading;

/** The two uniforms that `shader` reads. They are loaded once. */
export function loadUniforms(renderer) {
  const load = async (url, filter) => {
    if (renderer.isWebGPURenderer) await renderer.init();
    const texture = await new KTX2Loader().detectSupport(renderer).loadAsync(url.href);
    // An 8-bit sheet is sRGB, which the GPU decodes.
    const colorSpace = texture.type === THREE.UnsignedByteType ? THREE.SRGBColorSpace : THREE.NoColorSpace;
    const settings = { minFilter: filter, magFilter: filter, colorSpace };
    return { value: Object.assign(texture, settings, { generateMipmaps: false, premultiplyAlpha: false }) };
  };
  loading ??= Promise.all([
    load(new URL('./{{name}}.data.ktx2', import.meta.url), THREE.NearestFilter),
    load(new URL('./{{name}}.sheet.ktx2', import.meta.url), THREE.LinearFilter),
  ]);
  return loading.then(([crisp_data, crisp_sheet]) => ({ crisp_data, crisp_sheet }));
}

/** Frees the export's memory on the GPU. Loading again afterwards works. */
export async function dispose() {
  const uniforms = loading;
  loading = undefined;
  for (const { value } of (await uniforms) ?? []) value.dispose();
}

function entryOf(name = index.textures[0].name) {
  const entry = index.textures.find((texture) => texture.name === name);
  if (!entry) throw new Error(`crisptex: no texture is called ${name}`);
  return entry;
}

// For each slot of a material: its shader chunk, its coordinates, its node, and what it does.
const SLOTS = {
  map: ['map_fragment', 'vMapUv', 'colorNode', 'diffuseColor *= $;'],
  alphaMap: ['alphamap_fragment', 'vAlphaMapUv', 'opacityNode', 'diffuseColor.a *= $.g;'],
  emissiveMap: ['emissivemap_fragment', 'vEmissiveMapUv', 'emissiveNode', 'totalEmissiveRadiance *= $.rgb;'],
  roughnessMap: ['roughnessmap_fragment', 'vRoughnessMapUv', 'roughnessNode', 'float roughnessFactor = roughness * $.g;'],
  metalnessMap: ['metalnessmap_fragment', 'vMetalnessMapUv', 'metalnessNode', 'float metalnessFactor = metalness * $.b;'],
};

const crispSlots = (material) => Object.keys(SLOTS).filter((slot) => material[slot]?.source?.crisptex);

/** A function of texture coordinates that gives straight colour, as `texture2D` would. */
function lookup(slot, texture) {
  const { entry, relief } = texture.source.crisptex;
  // three.js cannot say "as baked", so its default stands for that.
  const wrap = [texture.wrapS, texture.wrapT].map((mode) => ({ [THREE.RepeatWrapping]: 1, [THREE.MirroredRepeatWrapping]: 2 })[mode] ?? -1);
  const call = relief && entry.format === 'umb'
    ? 'crisp_relief(crisp_id_$, uv, crisp_slope(uv, crisp_view, isOrthographic ? vec3(0.0, 0.0, 1.0) : -crisp_view), 0)'
    : `crisp_sample_wrapped(crisp_id_$, uv, dFdx(uv), dFdy(uv), ivec2(${wrap}))`;
  return `uniform int crisp_id_$;
vec4 crisp_$(vec2 uv) {
  ${texture.flipY ? 'uv.y = 1.0 - uv.y;' : ''}
  vec4 colour = ${call};
  return ${entry.encoding === 'data' ? 'colour' : 'vec4(crisp_straight(colour), colour.a)'};
}
`.replaceAll('$', slot);
}

function patch(material, program) {
  const slots = crispSlots(material);
  if (slots.length === 0) return;
  const all = slots.map((slot) => material[slot].source.crisptex);
  const [first] = all;
  if (all.some(({ url }) => url !== first.url)) throw new Error('crisptex: the textures of one material must come from one export');
  let head = `${all.every(({ library }) => library === first.library) ? first.library : first.shader}\n`;
  if (all.some(({ relief }) => relief)) {
    head += 'varying vec3 crisp_view;\n';
    program.vertexShader = `varying vec3 crisp_view;\n${program.vertexShader.replace('#include <logdepthbuf_vertex>', '$&\ncrisp_view = mvPosition.xyz;')}`;
  }
  Object.assign(program.uniforms, first.uniforms);
  for (const slot of slots) {
    const [chunk, uv, , effect] = SLOTS[slot];
    program.uniforms[`crisp_id_${slot}`] = { value: material[slot].source.crisptex.entry.id };
    head += lookup(slot, material[slot]);
    program.fragmentShader = program.fragmentShader.replace(`#include <${chunk}>`, effect.replace('$', `crisp_${slot}(${uv})`));
  }
  program.fragmentShader = head + program.fragmentShader;
}

/** Has a material, or the prototype of them all, look crisp textures up. */
function hook(target) {
  const { onBeforeCompile, customProgramCacheKey } = target;
  if (onBeforeCompile.crisptex) return;
  target.onBeforeCompile = function (program, renderer) {
    if (!program.fragmentShader.includes('crisp_id_')) patch(this, program);
    onBeforeCompile.call(this, program, renderer);
  };
  Object.assign(target.onBeforeCompile, { crisptex: true, toString: () => onBeforeCompile.toString() });
  target.customProgramCacheKey = function () {
    const key = (slot) => `${this[slot].source.crisptex.url} ${this[slot].source.crisptex.entry.variant} ${lookup(slot, this[slot])}`;
    return customProgramCacheKey.call(this) + crispSlots(this).map(key).join();
  };
}

async function standIn(renderer, { name, flipY = true, relief = false }) {
  const entry = entryOf(name);
  const texture = new THREE.DataTexture(new Uint8Array([255, 255, 255, 255]));
  // Clones of a texture share its source.
  texture.source.crisptex = { entry, relief, shader, library: variants[entry.variant] ?? shader, url: import.meta.url, uniforms: await loadUniforms(renderer) };
  return Object.assign(texture, { name: entry.name, flipY, needsUpdate: true });
}

/** A texture for `WebGLRenderer`, to use as any built-in material's `map`, `alphaMap` and so on. */
export async function loadTexture(renderer, options = {}) {
  if (renderer.isWebGPURenderer) throw new Error('crisptex: with WebGPURenderer, use loadMaterial or loadNode');
  // On the prototype, so that clones and the renderer's own shadow materials have it too.
  hook(THREE.Material.prototype);
  return standIn(renderer, options);
}

/** A TSL node of straight colour, for `WebGPURenderer`. `uv` is a node. */
export async function loadNode(renderer, { name, flipY = true, uv } = {}) {
  const [tsl, { crisp_data, crisp_sheet }, entry] = [await import('three/tsl'), await loadUniforms(renderer), entryOf(name)];
  const [data, sheet] = [tsl.texture(crisp_data.value).setName('crisp_data'), tsl.texture(crisp_sheet.value).setName('crisp_sheet')];
  const given = uv ?? tsl.uv();
  const at = flipY ? tsl.vec2(given.x, given.y.oneMinus()) : given;
  // The pictures are arguments only so that three.js declares them, under the names that the library reads.
  const colour = renderer.backend.isWebGPUBackend
    ? tsl.wgslFn('fn crisp_node(id: i32, uv: vec2f, data: texture_2d<f32>, sheet: texture_2d<f32>, linear: sampler) -> vec4f { return crisp_sample(id, uv); }',
      [tsl.wgsl(wgsl.replace(/^@group.*$/gm, '').replaceAll('crisp_sampler', 'crisp_sheet_sampler'))])(tsl.int(entry.id), at, data, sheet, tsl.sampler(sheet))
    : tsl.glslFn('vec4 crisp_node(int id, vec2 uv, vec4 data, vec4 sheet) { return crisp_sample(id, uv); }',
      [tsl.glsl((variants[entry.variant] ?? shader).replace(/^uniform.*$/gm, ''))])(tsl.int(entry.id), at, data, sheet);
  return entry.encoding === 'data' ? colour : tsl.vec4(colour.rgb.div(colour.a.max(1e-6)), colour.a);
}

/** A material's clones keep what was set on it here. */
function keepInClones(material, keys) {
  const { clone } = material;
  material.clone = function () {
    return Object.assign(clone.call(this), Object.fromEntries([...keys, 'clone'].map((key) => [key, this[key]])));
  };
}

/** A material that shows a texture. The declarations beside this file give the options. */
export async function loadMaterial(renderer, options = {}) {
  const { slot = 'map', alpha = entryOf(options.name).alpha } = options;
  if (!SLOTS[slot]) throw new Error(`crisptex: a texture cannot be a material's ${slot}`);
  // A cut-out blends its anti-aliased rim, and its holes write no depth.
  const { material = new THREE.MeshBasicMaterial({ transparent: alpha !== 'opaque', alphaTest: alpha === 'cutout' ? 0.02 : 0 }) } = options;
  if (renderer.isWebGPURenderer) {
    if (options.relief) throw new Error('crisptex: relief needs WebGLRenderer');
    const [tsl, texture, key] = [await import('three/tsl'), await standIn(renderer, options), SLOTS[slot][2]];
    const matrix = tsl.uniform(new THREE.Matrix3()).onObjectUpdate(({ material: drawn }) => {
      const own = drawn[slot] ?? texture;
      own.updateMatrix();
      return own.matrix;
    });
    const node = await loadNode(renderer, { ...options, uv: matrix.mul(tsl.vec3(tsl.uv(), 1)).xy });
    // Each of these is the material's own value times its stand-in, which is white. Here three.js
    // reads an alpha map's red.
    const nodes = {
      map: () => node.mul(tsl.materialColor),
      alphaMap: () => node.r.mul(tsl.materialOpacity),
      emissiveMap: () => node.rgb.mul(tsl.materialEmissive),
      roughnessMap: () => node.g.mul(tsl.materialRoughness),
      metalnessMap: () => node.b.mul(tsl.materialMetalness),
    };
    Object.assign(material, { [slot]: texture, [key]: nodes[slot]() });
    keepInClones(material, [key]);
  } else {
    material[slot] = await loadTexture(renderer, options);
    hook(material);
  }
  material.needsUpdate = true;
  return material;
}
