// Loads texture files in PixiJS 8, as sprites.

import { BufferImageSource, Color, Rectangle, RendererType, Sprite, Texture, extensions } from 'pixi.js';
import { entryOf, tintColours, tintName } from '../entries.js';
import { repack } from '../index.js';
import { batcherFor } from './batcher.js';

/** @import { ColorSource, RenderLayer, InstructionSet, Renderer, SpriteOptions } from 'pixi.js' */
/** @import { Entry, Index, Picture, RepackOptions, Repacked, Sources } from '../types.js' */

/** @typedef {Omit<SpriteOptions, 'texture'> & { tints?: Record<string, ColorSource> }} CrispSpriteOptions */

/**
 * @param {Picture} picture
 * @param {'rgba32f' | Index['sheet_format']} kind
 */
function sourceOf({ width, height, bytes }, kind) {
  const [Numbers, format, scaleMode] = /** @type {const} */ ({
    rgba32f: [Float32Array, 'rgba32float', 'nearest'],
    rgba16f: [Uint16Array, 'rgba16float', 'linear'],
    srgb8: [Uint8Array, 'rgba8unorm-srgb', 'linear'],
  })[kind];
  const resource = new Numbers(/** @type {ArrayBuffer} */ (bytes.buffer), bytes.byteOffset, 4 * width * height);
  // Any other mode would multiply the packed numbers by their last channel.
  return new BufferImageSource({ resource, width, height, format, scaleMode, alphaMode: 'no-premultiply-alpha' });
}

let atlases = 0;

/** Textures that are drawn together. */
export class Atlas {
  /** @param {Repacked} repacked */
  constructor({ index, data, sheet, shader }) {
    this.index = index;
    /** The GLSL library, for every texture of the atlas. */
    this.shader = shader;
    /** @private */
    this.sources = [sourceOf(data, 'rgba32f'), sourceOf(sheet, index.sheet_format)];
    /** @private */
    this.blank = new BufferImageSource({ resource: new Uint8Array(4), width: 1, height: 1, format: 'rgba8unorm' });
    /** @private */
    this.sizes = index.textures.map(({ size }) => new Texture({ source: this.blank, orig: new Rectangle(0, 0, ...size) }));
    /** @private */
    this.batcher = batcherFor(`crisptex-${atlases++}`, shader, this.sources);
    extensions.add(this.batcher);
  }

  /**
   * @param {string} [name] By default the first texture.
   * @param {CrispSpriteOptions} [options]
   */
  sprite(name, options) {
    return new CrispSprite(this, name, options);
  }

  /** Frees the atlas. Destroy its sprites first. */
  dispose() {
    extensions.remove(this.batcher);
    for (const part of [...this.sizes, ...this.sources, this.blank]) part.destroy();
  }
}

/**
 * It is placed, tinted and blended as any sprite is. Those of one atlas that follow each other are
 * one draw. A drawing is 1,024 units across until you give it a size.
 */
export class CrispSprite extends Sprite {
  /**
   * @param {Atlas} atlas
   * @param {string} [name] By default the first texture.
   * @param {CrispSpriteOptions} [options]
   */
  constructor(atlas, name, { tints = {}, ...options } = {}) {
    const entry = entryOf(atlas.index, name);
    super({ label: entry.name, ...options, texture: atlas['sizes'][entry.id] });
    /** @readonly */
    this.atlas = atlas;
    /** What it shows. */
    this.entry = entry;
    /** @private @type {Map<string, number>} */
    this.chosen = new Map();
    /** @private */
    this.tintColours = tintColours(entry, this.chosen);
    for (const [tint, color] of Object.entries(tints)) this.setTint(tint, color);
  }

  /**
   * Shows another texture of the atlas.
   * @param {string} name
   */
  show(name) {
    this.entry = entryOf(this.atlas.index, name);
    this.texture = this.atlas['sizes'][this.entry.id];
    return this.retint();
  }

  /**
   * Sets a colour that was baked with `--tint`. The sprite's own `tint` multiplies the result.
   * @param {string} name
   * @param {ColorSource | null} color `null` goes back to the baked colour.
   */
  setTint(name, color) {
    const known = tintName(this.atlas.index, name);
    if (color === null) this.chosen.delete(known);
    else this.chosen.set(known, new Color(color).toNumber());
    return this.retint();
  }

  /** @private */
  retint() {
    this.tintColours = tintColours(this.entry, this.chosen);
    this.onViewUpdate();
    return this;
  }

  /**
   * @param {InstructionSet} instructions
   * @param {Renderer} renderer
   * @param {RenderLayer} layer
   */
  collectRenderablesSimple(instructions, renderer, layer) {
    renderer.renderPipes.sprite['_getGpuSprite'](this).batcherName = this.atlas['batcher'].extension.name;
    super.collectRenderablesSimple(instructions, renderer, layer);
  }
}

/**
 * Textures of any of the three formats as one atlas. Each is named by its file's stem. They are
 * repacked in a worker, so frames go on.
 * @param {Renderer} renderer
 * @param {Sources} sources
 * @param {RepackOptions} [options]
 * @returns {Promise<Atlas>}
 */
export async function load(renderer, sources, options) {
  if (renderer?.type !== RendererType.WEBGL) {
    throw new Error("crisptex: `load` takes a WebGL renderer first; start PixiJS with `preference: 'webgl'`");
  }
  return new Atlas(await repack(sources, options));
}
