// Draws the sprites of one atlas together, as PixiJS does ordinary ones.

import { Batcher, Buffer, BufferUsage, ExtensionType, Geometry, GlProgram, Shader, UniformGroup } from 'pixi.js';

/** @import { BatchableSprite, InstructionSet, TextureSource } from 'pixi.js' */

/** In the order of a vertex, each with its size in words. */
const ATTRIBUTES = /** @type {const} */ ([
  ['aPosition', 'float32x2', 2], ['aUV', 'float32x2', 2], ['aColor', 'unorm8x4', 1], ['aIdAndRound', 'float32x2', 2],
  ['aTint1', 'unorm8x4', 1], ['aTint2', 'unorm8x4', 1], ['aTint3', 'unorm8x4', 1],
]);
const VERTEX_WORDS = ATTRIBUTES.reduce((sum, [, , words]) => sum + words, 0);
/** The corners of a quad, in the order of PixiJS's indices. */
const CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]];

const VERTEX = `#version 300 es
in vec2 aPosition, aUV, aIdAndRound;
in vec4 aColor, aTint1, aTint2, aTint3;
uniform mat3 uProjectionMatrix, uWorldTransformMatrix;
uniform vec4 uWorldColorAlpha;
uniform vec2 uResolution;
out vec2 vUV;
out vec4 vColor;
flat out int vId;
flat out vec4 vTint1, vTint2, vTint3;

void main() {
  vec2 at = (uProjectionMatrix * uWorldTransformMatrix * vec3(aPosition, 1.0)).xy;
  if (aIdAndRound.y > 0.0) at = floor((at * 0.5 + 0.5) * uResolution + 0.5) / uResolution * 2.0 - 1.0;
  gl_Position = vec4(at, 0.0, 1.0);
  vUV = aUV;
  vColor = vec4(aColor.rgb * aColor.a, aColor.a) * uWorldColorAlpha;
  vId = int(aIdAndRound.x);
  // Each was written as 0xffrrggbb.
  vTint1 = aTint1.bgra;
  vTint2 = aTint2.bgra;
  vTint3 = aTint3.bgra;
}`;

// PixiJS blends premultiplied colour that is still sRGB-encoded.
const FRAGMENT = `
in vec2 vUV;
in vec4 vColor;
flat in int vId;
flat in vec4 vTint1, vTint2, vTint3;
out vec4 finalColor;

void main() {
  vec4 colour = crisp_sample_tinted(vId, vUV, vTint1, vTint2, vTint3);
  if (crisp_is_colour(vId)) colour.rgb = crisp_display(colour) * colour.a;
  finalColor = colour * vColor;
}`;

function quadGeometry() {
  const buffer = new Buffer({ data: new Float32Array(1), usage: BufferUsage.VERTEX | BufferUsage.COPY_DST, shrinkToFit: false });
  const indexBuffer = new Buffer({ data: new Uint32Array(1), usage: BufferUsage.INDEX | BufferUsage.COPY_DST, shrinkToFit: false });
  const geometry = new Geometry({ attributes: {}, indexBuffer });
  let offset = 0;
  for (const [name, format, words] of ATTRIBUTES) {
    geometry.addAttribute(name, { buffer, format, stride: 4 * VERTEX_WORDS, offset });
    offset += 4 * words;
  }
  // The pipe writes the vertices to the first buffer.
  geometry.buffers.sort((a, b) => Number(b === buffer) - Number(a === buffer));
  return geometry;
}

/**
 * A batcher for one atlas. PixiJS makes its instances by name.
 * @param {string} name
 * @param {string} library
 * @param {TextureSource[]} pictures The data and the sheet.
 * @returns {{ new (options: { maxTextures: number }): Batcher, extension: { type: ExtensionType[], name: string } }}
 */
export function batcherFor(name, library, pictures) {
  const glProgram = GlProgram.from({ name: 'crisptex', vertex: VERTEX, fragment: `#version 300 es\n${library}${FRAGMENT}`, preferredFragmentPrecision: 'highp' });
  // A batch binds its textures in order. The first is the sprites' own, which only gives them a size.
  const units = new UniformGroup({ crisp_data: { value: 1, type: 'i32' }, crisp_sheet: { value: 2, type: 'i32' } }, { isStatic: true });
  const shader = new Shader({ glProgram, resources: { units } });

  return class extends Batcher {
    static extension = { type: [ExtensionType.Batcher], name };
    name = name;
    vertexSize = VERTEX_WORDS;
    geometry = quadGeometry();
    shader = shader;

    packAttributes() {
      throw new Error('crisptex: only sprites are batched');
    }

    /**
     * @param {BatchableSprite} element
     * @param {Float32Array} floats
     * @param {Uint32Array} words
     * @param {number} start
     */
    packQuadAttributes({ transform, bounds, color, roundPixels, renderable }, floats, words, start) {
      const { entry, tintColours } = /** @type {any} */ (renderable);
      let at = start;
      for (const [u, v] of CORNERS) {
        const x = u ? bounds.maxX : bounds.minX;
        const y = v ? bounds.maxY : bounds.minY;
        floats[at++] = transform.a * x + transform.c * y + transform.tx;
        floats[at++] = transform.b * x + transform.d * y + transform.ty;
        floats[at++] = u;
        floats[at++] = v;
        words[at++] = color;
        floats[at++] = entry.id;
        floats[at++] = roundPixels;
        for (const tint of tintColours) words[at++] = 0xff000000 + tint;
      }
    }

    /** @param {InstructionSet} instructions */
    break(instructions) {
      const first = this.batchIndex;
      super.break(instructions);
      for (const { textures } of this.batches.slice(first, this.batchIndex)) {
        for (const picture of pictures) textures.textures[textures.count++] = picture;
      }
    }

    destroy() {
      super.destroy({ shader: false });
    }
  };
}
