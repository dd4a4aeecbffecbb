// Draws what PixiJS does not batch: a large mesh, a TilingSprite of a frame, and a mask.

import { Filter, Matrix, QuadGeometry, Shader, State, Texture, UniformGroup, color32BitToUniform } from 'pixi.js';
import { PROJECTION, UNITS, perVariant, tintsOf } from './shaders.js';

/** @import { FilterSystem, Geometry, MaskFilter, Mesh, RenderSurface, TilingSprite, WebGLRenderer } from 'pixi.js' */
/** @import { CrispSource } from './source.js' */

/** Looks up a place in a texture's frame, given from 0 to 1. */
const IN_FRAME = `
uniform int uId;
uniform ivec2 uWrap;
uniform ivec3 uTints;
uniform mat3 uFrameMatrix;
in vec2 vUV;
out vec4 finalColor;

vec3 tint(int word) {
  return vec3((ivec3(word) >> ivec3(16, 8, 0)) & 255) / 255.0;
}

vec2 inSource(vec2 at) {
  return (uFrameMatrix * vec3(at, 1.0)).xy;
}

vec4 inFrame(vec2 at) {
  mat2 toSource = mat2(uFrameMatrix);
  return lookUp(uId, inSource(at), toSource * dFdx(vUV), toSource * dFdy(vUV), uWrap, tint(uTints.x), tint(uTints.y), tint(uTints.z));
}`;

const frameUniforms = new UniformGroup({
  uId: { value: 0, type: 'i32' },
  uWrap: { value: new Int32Array(2), type: 'vec2<i32>' },
  uTints: { value: new Int32Array(3), type: 'vec3<i32>' },
  uFrameMatrix: { value: new Matrix(), type: 'mat3x3<f32>' },
});

/**
 * Sets the uniforms of `IN_FRAME`.
 * @param {{ texture: Texture }} view
 * @param {boolean} wraps Whether its coordinates may run past the source.
 */
function show(view, wraps) {
  const source = /** @type {CrispSource} */ (view.texture.source);
  const { uniforms } = frameUniforms;
  uniforms.uId = source.entry.id;
  uniforms.uWrap.set(wraps ? source.wrap : [-1, -1]);
  uniforms.uTints.set(tintsOf(source, view));
  uniforms.uFrameMatrix = view.texture.textureMatrix.mapCoord;
  return source;
}

const MESH_VERTEX = `
in vec2 aPosition, aUV;
uniform mat3 uTransformMatrix, uUVMatrix;
uniform vec4 uColor;
uniform float uRound;
out vec2 vUV;
out vec4 vColor;
${PROJECTION}

void main() {
  gl_Position = projected((uTransformMatrix * vec3(aPosition, 1.0)).xy, uRound > 0.0);
  vUV = (uUVMatrix * vec3(aUV, 1.0)).xy;
  vColor = uColor * uWorldColorAlpha;
}`;

const MESH_FRAGMENT = `${IN_FRAME}
in vec4 vColor;
uniform float uTiles;

void main() {
  // A pixel on the seam between two tiles is moved into one, so that nothing outside the frame shows.
  vec2 reach = min(0.5 * fwidth(vUV), 0.5);
  finalColor = inFrame(uTiles > 0.0 ? clamp(fract(vUV), reach, 1.0 - reach) : vUV) * vColor;
}`;

const meshUniforms = new UniformGroup({
  ...UNITS,
  uTransformMatrix: { value: new Matrix(), type: 'mat3x3<f32>' },
  uUVMatrix: { value: new Matrix(), type: 'mat3x3<f32>' },
  uColor: { value: new Float32Array(4), type: 'vec4<f32>' },
  uRound: { value: 0, type: 'f32' },
  uTiles: { value: 0, type: 'f32' },
});
const meshShader = perVariant(MESH_VERTEX, MESH_FRAGMENT, (glProgram) => new Shader({ glProgram, resources: { frameUniforms, meshUniforms } }));

/**
 * @param {WebGLRenderer} renderer
 * @param {Mesh | TilingSprite} view
 * @param {{ geometry: Geometry, state: State, transform: Matrix, tiling?: Matrix }} how `tiling` takes its coordinates to tiles.
 */
function draw(renderer, view, { geometry, state, transform, tiling }) {
  const { pictures, variant } = show(view, !tiling);
  const { uniforms } = meshUniforms;
  uniforms.uTransformMatrix = transform;
  uniforms.uUVMatrix = tiling ?? Matrix.IDENTITY;
  uniforms.uTiles = Number(Boolean(tiling));
  uniforms.uRound = renderer._roundPixels | view._roundPixels;
  color32BitToUniform(view.groupColorAlpha, uniforms.uColor, 0);
  const shader = meshShader(variant);
  renderer.shader.bind(shader);
  renderer.shader.updateUniformGroup(renderer.globalUniforms.uniformGroup);
  renderer.texture.bind(pictures.data, UNITS.crisp_data.value);
  renderer.texture.bind(pictures.sheet, UNITS.crisp_sheet.value);
  renderer.encoder.draw({ geometry, shader, state, skipSync: true });
}

/**
 * @param {WebGLRenderer} renderer
 * @param {Mesh} mesh
 */
export function drawMesh(renderer, mesh) {
  draw(renderer, mesh, { geometry: mesh.geometry, state: mesh.state, transform: mesh.groupTransform });
}

const square = new QuadGeometry();
const tilingState = State.for2d();

/**
 * @param {WebGLRenderer} renderer
 * @param {TilingSprite} sprite
 */
export function drawTiling(renderer, sprite) {
  const { width, height, anchor } = sprite;
  // PixiJS has worked this out for its own shader.
  const tiling = /** @type {any} */ (sprite._gpuData[renderer.uid]).shader.resources.tilingUniforms.uniforms.uTextureTransform;
  const transform = new Matrix(width, 0, 0, height, -anchor.x * width, -anchor.y * height).prepend(sprite.groupTransform);
  tilingState.blendMode = sprite.groupBlendMode;
  draw(renderer, sprite, { geometry: square, state: tilingState, transform, tiling });
}

const MASK_VERTEX = `
in vec2 aPosition;
uniform vec4 uInputSize, uOutputFrame, uOutputTexture;
uniform mat3 uSpriteMatrix;
out vec2 vInput, vUV;

void main() {
  vec2 at = 2.0 * (aPosition * uOutputFrame.zw + uOutputFrame.xy) / uOutputTexture.xy - 1.0;
  gl_Position = vec4(at.x, at.y * uOutputTexture.z, 0.0, 1.0);
  vInput = aPosition * uOutputFrame.zw * uInputSize.zw;
  vUV = (uSpriteMatrix * vec3(vInput, 1.0)).xy;
}`;

const MASK_FRAGMENT = `${IN_FRAME}
in vec2 vInput;
uniform sampler2D uTexture;
uniform vec4 uFrame;
uniform float uInverse, uByAlpha;

void main() {
  vec4 mask = inFrame(vUV);
  vec2 at = inSource(vUV);
  float shown = float(all(greaterThanEqual(vec4(at, uFrame.zw), vec4(uFrame.xy, at)))) * mask.a * mix(mask.r, 1.0, uByAlpha);
  finalColor = texture(uTexture, vInput) * abs(uInverse - shown);
}`;

const maskUniforms = new UniformGroup({
  uSpriteMatrix: { value: new Matrix(), type: 'mat3x3<f32>' },
  uFrame: { value: new Float32Array(4), type: 'vec4<f32>' },
  uInverse: { value: 0, type: 'f32' },
  uByAlpha: { value: 0, type: 'f32' },
});
const NO_PICTURES = { crisp_data: Texture.EMPTY.source, crisp_sheet: Texture.EMPTY.source };
const maskFilter = perVariant(MASK_VERTEX, MASK_FRAGMENT, (glProgram) => new Filter({ glProgram, resources: { frameUniforms, maskUniforms, ...NO_PICTURES } }));

/**
 * As `MaskFilter.apply`.
 * @param {MaskFilter} mask
 * @param {FilterSystem} system
 * @param {Texture} input
 * @param {RenderSurface} output
 * @param {boolean} clear
 */
export function applyMask({ sprite, inverse, channel }, system, input, output, clear) {
  const { pictures, variant, width, height } = show(sprite, false);
  const { left, top, right, bottom } = sprite.texture.frame;
  const { uniforms } = maskUniforms;
  system.calculateSpriteMatrix(uniforms.uSpriteMatrix, sprite);
  uniforms.uFrame.set([left / width, top / height, right / width, bottom / height]);
  uniforms.uInverse = Number(inverse);
  uniforms.uByAlpha = Number(channel === 'alpha');
  const filter = maskFilter(variant);
  Object.assign(filter.resources, { crisp_data: pictures.data, crisp_sheet: pictures.sheet });
  system.applyFilter(filter, input, output, clear);
  // The filter outlives the atlas.
  Object.assign(filter.resources, NO_PICTURES);
}
