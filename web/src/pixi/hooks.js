// Sends our textures to our shaders, at the four places where PixiJS picks its own.
//
// They are on the prototypes, so they serve renderers that exist already.

import { BatcherPipe, GlMeshAdaptor, MaskFilter, TilingSpritePipe, extensions } from 'pixi.js';
import { CrispBatcher, TintedBatcher } from './batcher.js';
import { canDraw, prepareShaders } from './shaders.js';
import { CrispSource } from './source.js';
import { applyMask, drawMesh, drawTiling } from './unbatched.js';

/** @import { RenderGroup, Renderer, Texture } from 'pixi.js' */

const PLAIN = CrispBatcher.extension.name;
const TINTED = TintedBatcher.extension.name;

/** @type {Set<RenderGroup | undefined> | undefined} Until our shaders are ready: the groups that were batched without them. */
let early = new Set();

/**
 * @param {Texture} texture
 * @param {Renderer} renderer
 */
function isSharp({ _source: source }, renderer) {
  return source instanceof CrispSource && !source.destroyed && canDraw(renderer);
}

function hookBatching() {
  const { addToBatch } = BatcherPipe.prototype;
  BatcherPipe.prototype.addToBatch = function (element, instructions) {
    const { batcherName: name, texture } = element;
    // What asks for another library's batcher keeps it, and is soft.
    const isOursToChoose = name === 'default' || name === PLAIN || name === TINTED;
    if (!isOursToChoose) return addToBatch.call(this, element, instructions);
    if (!isSharp(texture, this.renderer)) {
      if (texture._source instanceof CrispSource) early?.add(/** @type {any} */ (element).renderable?.parentRenderGroup);
      element.batcherName = 'default';
      return addToBatch.call(this, element, instructions);
    }
    const { pictures } = /** @type {CrispSource} */ (texture._source);
    element.batcherName = pictures.hasTints ? TINTED : PLAIN;
    const active = this['_activeBatch'];
    if (active instanceof CrispBatcher && active.current !== pictures) active.break(instructions);
    addToBatch.call(this, element, instructions);
    this['_activeBatch'].keeper = this['_activeBatches'];
  };
}

function hookMeshes() {
  const { execute } = GlMeshAdaptor.prototype;
  GlMeshAdaptor.prototype.execute = function (pipe, mesh) {
    if (!mesh.shader && isSharp(mesh.texture, pipe.renderer)) drawMesh(/** @type {any} */ (pipe.renderer), mesh);
    else execute.call(this, pipe, mesh);
  };
}

function hookTiling() {
  const { execute } = TilingSpritePipe.prototype;
  TilingSpritePipe.prototype.execute = function (sprite) {
    if (isSharp(sprite.texture, this['_renderer'])) drawTiling(this['_renderer'], sprite);
    else execute.call(this, sprite);
  };
}

function hookMasks() {
  const { apply } = MaskFilter.prototype;
  MaskFilter.prototype.apply = function (system, ...rest) {
    if (isSharp(this.sprite.texture, system.renderer)) applyMask(this, system, ...rest);
    else apply.call(this, system, ...rest);
  };
}

let isHooked = false;

/** Once this is done, our textures are drawn sharp. A game that loads none pays nothing. */
export async function prepareDrawing() {
  if (!isHooked) {
    isHooked = true;
    extensions.add(CrispBatcher, TintedBatcher);
    for (const hook of [hookBatching, hookMeshes, hookTiling, hookMasks]) hook();
  }
  await prepareShaders();
  for (const group of early ?? []) if (group) group.structureDidChange = true;
  early = undefined;
}
