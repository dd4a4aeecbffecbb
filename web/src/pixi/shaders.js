// The programs that draw our textures. Each reads one variant in any atlas, so loading more art compiles nothing.

import { GlProgram, RendererType } from 'pixi.js';
import { shaderWriter } from '../wasm/loader.js';

/** @import { Renderer, WebGLRenderer } from 'pixi.js' */
/** @import { CrispSource } from './source.js' */

// PixiJS blends premultiplied colour that is still sRGB-encoded.
const LOOKUP = `
vec4 lookUp(int id, vec2 uv, vec2 dx, vec2 dy, ivec2 wrap, vec3 tint1, vec3 tint2, vec3 tint3) {
  vec4 colour = crisp_sample_material(id, uv, dx, dy, wrap, vec4(tint1, 1.0), vec4(tint2, 1.0), vec4(tint3, 1.0));
  if (crisp_is_colour(id)) colour.rgb = crisp_display(colour) * colour.a;
  return colour;
}`;

/** For a vertex shader: from a render group's space to the screen, as PixiJS does it. */
export const PROJECTION = `
uniform mat3 uProjectionMatrix, uWorldTransformMatrix;
uniform vec4 uWorldColorAlpha;
uniform vec2 uResolution;

vec4 projected(vec2 position, bool isRounded) {
  vec2 at = (uProjectionMatrix * uWorldTransformMatrix * vec3(position, 1.0)).xy;
  if (isRounded) at = floor((at * 0.5 + 0.5) * uResolution + 0.5) / uResolution * 2.0 - 1.0;
  return vec4(at, 0.0, 1.0);
}`;

/** The texture units of an atlas's pictures, as uniforms. */
export const UNITS = /** @type {const} */ ({ crisp_data: { value: 0, type: 'i32' }, crisp_sheet: { value: 1, type: 'i32' } });

/** @type {((variant: string) => string) | undefined} */
let libraryFor;
/** @type {Promise<void> | undefined} */
let preparing;

/** Until this is done, textures are drawn as their soft bitmaps. */
export function prepareShaders() {
  return (preparing ??= shaderWriter().then((writer) => {
    libraryFor = writer;
  }, (error) => {
    preparing = undefined;
    throw error;
  }));
}

/** @type {WeakSet<Renderer>} */
const warned = new WeakSet();

/**
 * Whether a renderer can run our programs. If it never will, this says so once.
 * @param {Renderer} renderer
 */
export function canDraw(renderer) {
  if (renderer.type === RendererType.WEBGL && /** @type {WebGLRenderer} */ (renderer).context.webGLVersion === 2) return libraryFor !== undefined;
  if (!warned.has(renderer)) console.warn("crisptex: this renderer is not WebGL2, so textures are drawn as soft bitmaps; start PixiJS with `preference: 'webgl'`");
  warned.add(renderer);
  return false;
}

/**
 * The least variant that reads all of some others. Equal ones have equal names.
 * @param {Iterable<string>} variants
 */
export function joined(variants) {
  return [...new Set([...variants].flatMap((variant) => variant.split('-')))].sort().join('-');
}

/**
 * Gives a function that makes something from a program, once for each variant.
 * @template T
 * @param {string} vertex
 * @param {string} fragment It may call `lookUp`.
 * @param {(program: GlProgram) => T} make
 * @returns {(variant: string) => T}
 */
export function perVariant(vertex, fragment, make) {
  /** @type {Map<string, T>} */
  const made = new Map();
  return (variant) => {
    if (!made.has(variant)) {
      const stages = { vertex: `#version 300 es\n${vertex}`, fragment: `#version 300 es\n${libraryFor?.(variant)}${LOOKUP}${fragment}` };
      made.set(variant, make(GlProgram.from({ name: 'crisptex', ...stages, preferredFragmentPrecision: 'highp' })));
    }
    return /** @type {T} */ (made.get(variant));
  };
}

/**
 * A source's three tints as something shows it, each as 0xrrggbb.
 * @param {CrispSource} source
 * @param {any} view
 * @returns {number[]}
 */
export function tintsOf(source, view) {
  return view?.crispTints?.over(source) ?? source.tints;
}
