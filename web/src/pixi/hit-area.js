// Lets pointer events follow the art's alpha.

import { CrispSource } from './source.js';

/** @import { IHitArea, Sprite } from 'pixi.js' */

/**
 * A `hitArea` that leaves out a sprite's clear parts. It follows the sprite's texture, frame and anchor as they change.
 * @param {Sprite} sprite
 * @param {number} [threshold] The least alpha that is hit, from 0 to 1.
 * @returns {IHitArea}
 */
export function alphaHitArea(sprite, threshold = 0.5) {
  if (sprite?.renderPipeId !== 'sprite') throw new TypeError('crisptex: `alphaHitArea` takes a Sprite or an AnimatedSprite');
  return {
    contains(x, y) {
      const { minX, minY, maxX, maxY } = sprite.visualBounds;
      if (x < minX || x > maxX || y < minY || y > maxY) return false;
      const { source, uvs } = sprite.texture;
      if (!(source instanceof CrispSource)) return true;
      const across = (x - minX) / (maxX - minX);
      const down = (y - minY) / (maxY - minY);
      const u = uvs.x0 + across * (uvs.x1 - uvs.x0) + down * (uvs.x3 - uvs.x0);
      const v = uvs.y0 + across * (uvs.y1 - uvs.y0) + down * (uvs.y3 - uvs.y0);
      return source.alphaAt(u, v) >= threshold;
    },
  };
}
