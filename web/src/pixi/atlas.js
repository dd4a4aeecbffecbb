// Loads texture files without `Assets`, as one atlas of sprites.

import { Sprite, Texture } from 'pixi.js';
import { entryOf } from '../entries.js';
import { repack } from '../index.js';
import { prepareDrawing } from './hooks.js';
import { AtlasPictures } from './pictures.js';
import { CrispSource } from './source.js';
import { setTint } from './tints.js';

/** @import { ColorSource, Renderer, SpriteOptions } from 'pixi.js' */
/** @import { RepackOptions, Repacked, Sources } from '../types.js' */

/** @typedef {Omit<SpriteOptions, 'texture'> & { tints?: Record<string, ColorSource> }} CrispSpriteOptions */

/** Textures that are drawn together. */
export class Atlas {
  /** @param {Repacked} repacked */
  constructor(repacked) {
    this.index = repacked.index;
    /** The GLSL library, for every texture of the atlas. */
    this.shader = repacked.shader;
    const pictures = new AtlasPictures(repacked);
    /** @private */
    this.textures = this.index.textures.map((entry) => new Texture({ source: new CrispSource(pictures, entry, { width: entry.size[0], height: entry.size[1] }) }));
    // `load` has waited for this. Any other caller's sprites are soft for a moment.
    prepareDrawing().catch(console.error);
  }

  /**
   * An ordinary texture. A drawing is 1,024 units across.
   * @param {string} [name] By default the first.
   */
  texture(name) {
    return this.textures[entryOf(this.index, name).id];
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
    for (const texture of this.textures) texture.destroy(true);
  }
}

/** A `Sprite` that knows its atlas. */
export class CrispSprite extends Sprite {
  /**
   * @param {Atlas} atlas
   * @param {string} [name] By default the first texture.
   * @param {CrispSpriteOptions} [options]
   */
  constructor(atlas, name, { tints = {}, ...options } = {}) {
    const entry = entryOf(atlas.index, name);
    super({ label: entry.name, ...options, texture: atlas.texture(name) });
    /** @readonly */
    this.atlas = atlas;
    /** What it shows. */
    this.entry = entry;
    for (const [tint, color] of Object.entries(tints)) this.setTint(tint, color);
  }

  /**
   * Shows another texture of the atlas.
   * @param {string} name
   */
  show(name) {
    this.entry = entryOf(this.atlas.index, name);
    this.texture = this.atlas.texture(name);
    return this;
  }

  /**
   * Sets a colour that was baked with `--tint`. The sprite's own `tint` multiplies the result.
   * @param {string} name
   * @param {ColorSource | null} color `null` goes back to the baked colour.
   */
  setTint(name, color) {
    return setTint(this, name, color);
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
  if (typeof renderer?.render !== 'function') throw new TypeError('crisptex: `load` takes the renderer first, and then the textures');
  const [repacked] = await Promise.all([repack(sources, options), prepareDrawing()]);
  return new Atlas(repacked);
}
