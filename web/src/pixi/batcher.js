// Draws whatever PixiJS batches, when its texture is ours. What follows each other from one atlas is one draw.

import { Batcher, Buffer, BufferUsage, ExtensionType, Geometry, Shader, UniformGroup } from 'pixi.js';
import { PROJECTION, UNITS, joined, perVariant, tintsOf } from './shaders.js';

/** @import { BatchableElement, BatcherOptions, DefaultBatchableMeshElement, DefaultBatchableQuadElement, InstructionSet, RenderGroup, Texture } from 'pixi.js' */
/** @import { AtlasPictures } from './pictures.js' */
/** @import { CrispSource } from './source.js' */

/** In the order of a vertex, each with its size in words. Only an atlas with tints needs the last three. */
const ATTRIBUTES = /** @type {const} */ ([
  ['aPosition', 'float32x2', 2], ['aUV', 'float32x2', 2], ['aColor', 'unorm8x4', 1], ['aChoices', 'float32', 1],
  ['aTint1', 'unorm8x4', 1], ['aTint2', 'unorm8x4', 1], ['aTint3', 'unorm8x4', 1],
]);
const PLAIN_WORDS = 6;
const TINTED_WORDS = 9;
/** From its lowest bit, `aChoices` has whether to round, the wrapping along u and along v (each plus 1, in two bits), and the id. */
const ID_SHIFT = 5;

const VERTEX = `
in vec2 aPosition, aUV;
in vec4 aColor;
in float aChoices;
out vec2 vUV;
out vec4 vColor;
flat out int vChoices;
#ifdef TINTS
in vec4 aTint1, aTint2, aTint3;
flat out vec3 vTint1, vTint2, vTint3;
#endif
${PROJECTION}

void main() {
  vChoices = int(aChoices);
  gl_Position = projected(aPosition, (vChoices & 1) != 0);
  vUV = aUV;
  vColor = vec4(aColor.rgb * aColor.a, aColor.a) * uWorldColorAlpha;
#ifdef TINTS
  // Each was written as 0xrrggbb.
  vTint1 = aTint1.bgr;
  vTint2 = aTint2.bgr;
  vTint3 = aTint3.bgr;
#endif
}`;

const FRAGMENT = `
in vec2 vUV;
in vec4 vColor;
flat in int vChoices;
#ifdef TINTS
flat in vec3 vTint1, vTint2, vTint3;
#else
const vec3 vTint1 = vec3(0.0), vTint2 = vec3(0.0), vTint3 = vec3(0.0);
#endif
out vec4 finalColor;

void main() {
  ivec2 wrap = ((ivec2(vChoices) >> ivec2(1, 3)) & 3) - 1;
  finalColor = lookUp(vChoices >> ${ID_SHIFT}, vUV, dFdx(vUV), dFdy(vUV), wrap, vTint1, vTint2, vTint3) * vColor;
}`;

const [plainShader, tintedShader] = ['', '\n#define TINTS'].map((head) => perVariant(head + VERTEX, head + FRAGMENT, (glProgram) => (
  new Shader({ glProgram, resources: { units: new UniformGroup(UNITS, { isStatic: true }) } }))));

/** @param {number} vertexWords */
function batchGeometry(vertexWords) {
  const buffer = new Buffer({ data: new Float32Array(1), usage: BufferUsage.VERTEX | BufferUsage.COPY_DST, shrinkToFit: false });
  const indexBuffer = new Buffer({ data: new Uint32Array(1), usage: BufferUsage.INDEX | BufferUsage.COPY_DST, shrinkToFit: false });
  const geometry = new Geometry({ attributes: {}, indexBuffer });
  let offset = 0;
  for (const [name, format, words] of ATTRIBUTES) {
    if (offset < vertexWords) geometry.addAttribute(name, { buffer, format, stride: 4 * vertexWords, offset: 4 * offset });
    offset += words;
  }
  // The pipe writes the vertices to the first buffer.
  geometry.buffers.sort((a, b) => Number(b === buffer) - Number(a === buffer));
  return geometry;
}

/** @param {{ texture: Texture }} element */
const sourceOf = (element) => /** @type {CrispSource} */ (element.texture._source);

/** @type {Set<CrispBatcher>} */
const batchers = new Set();

/** PixiJS makes one for each render group that needs it. */
export class CrispBatcher extends Batcher {
  static extension = { type: [ExtensionType.Batcher], name: 'crisptex' };

  /** @param {BatcherOptions} options */
  constructor(options, vertexWords = PLAIN_WORDS) {
    // A batch binds only its atlas's two pictures, however many textures it shows.
    super({ ...options, maxTextures: Infinity });
    this.name = new.target.extension.name;
    this.vertexSize = vertexWords;
    this.geometry = batchGeometry(vertexWords);
    /** @type {any} Each batch has its own. */
    this.shader = null;
    /** @type {AtlasPictures | undefined} Of the elements since the last break. */
    this.current = undefined;
    /** @type {Set<AtlasPictures>} All that its batches show. */
    this.shown = new Set();
    /** @type {RenderGroup | undefined} */
    this.group = undefined;
    /** @type {Record<string, Batcher> | undefined} Where the pipe keeps it. */
    this.keeper = undefined;
    batchers.add(this);
  }

  begin() {
    super.begin();
    this.shown.clear();
  }

  /** @param {BatchableElement} element */
  add(element) {
    this.current = sourceOf(element).pictures;
    super.add(element);
  }

  /**
   * Gives each new batch its atlas, and a program for just what it shows.
   * @param {InstructionSet} instructions
   */
  break(instructions) {
    const first = this.batchIndex;
    super.break(instructions);
    for (const batch of this.batches.slice(first, this.batchIndex)) {
      const sources = /** @type {CrispSource[]} */ (batch.textures.textures.slice(0, batch.textures.count));
      const { pictures } = sources[0];
      const variants = new Set(sources.map(({ variant }) => variant));
      const shader = (this.vertexSize === PLAIN_WORDS ? plainShader : tintedShader)(joined(variants));
      batch.textures.clear();
      for (const picture of [pictures.data, pictures.sheet]) batch.textures.textures[batch.textures.count++] = picture;
      // The pipe binds the geometry and the shader of a starting batch's batcher.
      Object.assign(batch, { action: 'startBatch', batcher: { geometry: this.geometry, shader, pictures, variants } });
      const { renderable } = /** @type {any} */ (batch.elements)[0];
      this.group = renderable?.renderGroup ?? renderable?.parentRenderGroup ?? this.group;
      this.shown.add(pictures);
    }
  }

  /**
   * Whether an element can take another texture and stay in its batch.
   * @param {BatchableElement} element
   * @param {Texture} texture
   */
  checkAndUpdateTexture(element, texture) {
    if (texture === element.texture) return true;
    const source = sourceOf({ texture });
    // A hidden element's batch may have gone to another batcher since, and its old texture may be destroyed.
    const { pictures, variants } = /** @type {any} */ (element._batch?.batcher ?? {});
    if (source.pictures !== pictures || !variants?.has(source.variant)) return false;
    // Another format's code may be the dearest in the batch, and needed no longer.
    if (source.entry.format !== sourceOf(element)?.entry.format) return false;
    element.texture = texture;
    return true;
  }

  /**
   * @param {DefaultBatchableQuadElement} element
   * @param {Float32Array} floats
   * @param {Uint32Array} words
   * @param {number} start
   */
  packQuadAttributes(element, floats, words, start) {
    const { a, b, c, d, tx, ty } = element.transform;
    const { minX, minY, maxX, maxY } = element.bounds;
    const { uvs, _source: source } = element.texture;
    const { color } = element;
    // A sprite wraps as it was baked, also when a TilingSprite has made its source repeat.
    const choices = (/** @type {CrispSource} */ (source).entry.id << ID_SHIFT) | element.roundPixels;
    const size = this.vertexSize;
    writeVertex(floats, words, start, a * minX + c * minY + tx, b * minX + d * minY + ty, uvs.x0, uvs.y0, color, choices);
    writeVertex(floats, words, start + size, a * maxX + c * minY + tx, b * maxX + d * minY + ty, uvs.x1, uvs.y1, color, choices);
    writeVertex(floats, words, start + 2 * size, a * maxX + c * maxY + tx, b * maxX + d * maxY + ty, uvs.x2, uvs.y2, color, choices);
    writeVertex(floats, words, start + 3 * size, a * minX + c * maxY + tx, b * minX + d * maxY + ty, uvs.x3, uvs.y3, color, choices);
    if (size === TINTED_WORDS) writeTints(element, words, start);
  }

  /**
   * @param {DefaultBatchableMeshElement} element
   * @param {Float32Array} floats
   * @param {Uint32Array} words
   * @param {number} start
   */
  packAttributes(element, floats, words, start) {
    const { a, b, c, d, tx, ty } = element.transform;
    const { positions, uvs, color, attributeOffset, attributeSize } = element;
    const { entry, wrap } = sourceOf(element);
    const choices = (entry.id << ID_SHIFT) | ((wrap[1] + 1) << 3) | ((wrap[0] + 1) << 1) | element.roundPixels;
    for (let vertex = 0; vertex < attributeSize; vertex++) {
      const i = 2 * (attributeOffset + vertex);
      const x = positions[i];
      const y = positions[i + 1];
      writeVertex(floats, words, start + vertex * this.vertexSize, a * x + c * y + tx, b * x + d * y + ty, uvs[i], uvs[i + 1], color, choices);
    }
    if (this.vertexSize === TINTED_WORDS) writeTints(element, words, start);
  }

  destroy() {
    batchers.delete(this);
    super.destroy();
  }
}

export class TintedBatcher extends CrispBatcher {
  static extension = { type: [ExtensionType.Batcher], name: 'crisptex-tinted' };

  /** @param {BatcherOptions} options */
  constructor(options) {
    super(options, TINTED_WORDS);
  }
}

/**
 * @param {Float32Array} floats @param {Uint32Array} words @param {number} at
 * @param {number} x @param {number} y @param {number} u @param {number} v @param {number} color @param {number} choices
 */
function writeVertex(floats, words, at, x, y, u, v, color, choices) {
  floats[at] = x;
  floats[at + 1] = y;
  floats[at + 2] = u;
  floats[at + 3] = v;
  words[at + 4] = color;
  floats[at + 5] = choices;
}

/**
 * @param {BatchableElement} element
 * @param {Uint32Array} words
 * @param {number} start
 */
function writeTints(element, words, start) {
  const tints = tintsOf(sourceOf(element), /** @type {any} */ (element).renderable);
  const end = start + element.attributeSize * TINTED_WORDS;
  for (let at = start + PLAIN_WORDS; at < end; at += TINTED_WORDS) {
    words[at] = tints[0];
    words[at + 1] = tints[1];
    words[at + 2] = tints[2];
  }
}

/**
 * Has PixiJS batch again all that shows an atlas.
 * @param {AtlasPictures} pictures
 */
export function rebatch(pictures) {
  for (const { shown, group } of batchers) if (group && shown.has(pictures)) group.structureDidChange = true;
}

/**
 * Frees each batcher that has nothing else to show. PixiJS makes another when it needs one.
 * @param {AtlasPictures} pictures
 */
export function forgetAtlas(pictures) {
  rebatch(pictures);
  for (const batcher of batchers) {
    batcher.shown.delete(pictures);
    if (batcher.current === pictures) batcher.current = undefined;
    if (batcher.shown.size > 0) continue;
    delete batcher.keeper?.[batcher.name];
    batcher.destroy();
  }
}
