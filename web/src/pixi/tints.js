// Tints that belong to one sprite or mesh, and not to its texture.

import { tintColours, tintName } from '../entries.js';
import { CrispSource, chooseTint } from './source.js';

/** @import { ColorSource, Texture, ViewContainer } from 'pixi.js' */

/**
 * Sets a colour that was baked with `--tint`, on one sprite or mesh. It stays when the texture changes.
 * @template {ViewContainer & { texture: Texture }} View
 * @param {View} view
 * @param {string} name
 * @param {ColorSource | null} color `null` goes back to the texture's colour.
 */
export function setTint(view, name, color) {
  const { source } = view.texture;
  if (!(source instanceof CrispSource)) throw new TypeError('crisptex: `setTint` needs a sprite or a mesh that shows a texture of ours');
  const known = tintName(source.pictures.repacked.index, name);
  const own = /** @type {any} */ (view);
  chooseTint((own.crispTints ??= new OwnTints()).chosen, known, color);
  own.crispTints.baked = undefined;
  own.onViewUpdate();
  return view;
}

export class OwnTints {
  /** @type {Map<string, number>} */
  chosen = new Map();
  /** @type {number[] | undefined} The source's tints, for which `mixed` was worked out. */
  baked;
  /** @type {number[]} */
  mixed = [];

  /** @param {CrispSource} source */
  over(source) {
    if (this.baked !== source.tints) {
      this.baked = source.tints;
      this.mixed = tintColours(source.entry, new Map([...source.chosen, ...this.chosen]));
    }
    return this.mixed;
  }
}
