// Written by crisptex. Usage: mesh.material = await loadMaterial(renderer);
import * as THREE from 'three';
import { KTX2Loader } from 'three/addons/loaders/KTX2Loader.js';

export const index = {{index}};

/** The shader library, for every texture of the export. */
export const shader = {{shader}};

// The libraries of those textures that need less than all of it.
const variants = { {{variants}} };

let loading;

/** The two uniforms that `shader` reads. They are loaded once. */
export function loadUniforms(renderer) {
  const load = async (url, filter) => {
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

/**
 * A material that shows a texture where its `map` would be.
 *
 * - `name`: which texture of an atlas; by default the first.
 * - `material`: any built-in mesh material to put it on; by default an unlit one.
 * - `flipY`: true for three.js's own geometries, false for glTF models.
 * - `relief`: whether the patches of a .umb stand out of the surface.
 */
export async function loadMaterial(renderer, options = {}) {
  const { name = index.textures[0].name, flipY = true, relief = false } = options;
  const { material = new THREE.MeshBasicMaterial({ transparent: true }) } = options;
  const entry = index.textures.find((texture) => texture.name === name);
  if (!entry) throw new Error(`crisptex: no texture is called ${name}`);
  const uniforms = { ...(await loadUniforms(renderer)), crisp_id: { value: entry.id } };
  const lookup = relief && entry.format === 'umb'
    ? 'crisp_relief(crisp_id, crisp_uv, crisp_slope(crisp_uv, crisp_view, isOrthographic ? vec3(0.0, 0.0, 1.0) : -crisp_view), 4)'
    : 'crisp_sample(crisp_id, crisp_uv)';
  const colour = entry.encoding === 'data' ? 'crisp' : 'vec4(crisp_straight(crisp), crisp.a)';
  const varyings = 'varying vec2 crisp_uv;\nvarying vec3 crisp_view;\n';
  material.onBeforeCompile = (program) => {
    Object.assign(program.uniforms, uniforms);
    program.vertexShader = varyings + program.vertexShader.replace('#include <project_vertex>',
      `$&\ncrisp_uv = vec2(uv.x, ${flipY ? '1.0 - ' : ''}uv.y);\ncrisp_view = mvPosition.xyz;`);
    program.fragmentShader = `${varyings}uniform int crisp_id;\n${variants[entry.variant] ?? shader}\n` + program.fragmentShader.replace(
      '#include <map_fragment>', `vec4 crisp = ${lookup};\ndiffuseColor *= ${colour};`);
  };
  material.customProgramCacheKey = () => `crisptex ${import.meta.url} ${entry.variant} ${lookup} ${colour} ${flipY}`;
  return material;
}
