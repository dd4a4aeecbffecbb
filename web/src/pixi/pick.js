// Lets pointer events follow the art's alpha and its regions.

import { CrispSource } from './source.js';

/** @import { IHitArea, PointData, Sprite } from 'pixi.js' */
/** @import { Picked } from '../types.js' */

/**
 * @param {string} caller
 * @param {Sprite} sprite
 */
function checkSprite(caller, sprite) {
  if (sprite?.renderPipeId !== 'sprite') throw new TypeError(`crisptex: \`${caller}\` takes a Sprite or an AnimatedSprite`);
}

/**
 * @param {Sprite} sprite
 * @param {PointData} point In the sprite's own space.
 * @returns {Picked | undefined} Undefined outside the sprite.
 */
function pickLocal(sprite, { x, y }) {
  const { minX, minY, maxX, maxY } = sprite.visualBounds;
  if (x < minX || x > maxX || y < minY || y > maxY) return undefined;
  const { source, uvs } = sprite.texture;
  if (!(source instanceof CrispSource)) return { region: null, alpha: 1 };
  const across = (x - minX) / (maxX - minX);
  const down = (y - minY) / (maxY - minY);
  const u = uvs.x0 + across * (uvs.x1 - uvs.x0) + down * (uvs.x3 - uvs.x0);
  const v = uvs.y0 + across * (uvs.y1 - uvs.y0) + down * (uvs.y3 - uvs.y0);
  return source.pick(u, v);
}

/**
 * The region and the alpha of a sprite's art at a point of the screen.
 * @param {Sprite} sprite
 * @param {PointData} global Such as a pointer event's `global`.
 */
export function pick(sprite, global) {
  checkSprite('pick', sprite);
  return pickLocal(sprite, sprite.toLocal(global)) ?? { region: null, alpha: 0 };
}

/**
 * A `hitArea` that leaves out a sprite's clear parts. It follows the sprite's texture, frame and anchor as they change.
 * @param {Sprite} sprite
 * @param {number} [threshold] The least alpha that is hit, from 0 to 1.
 * @returns {IHitArea}
 */
export function alphaHitArea(sprite, threshold = 0.5) {
  checkSprite('alphaHitArea', sprite);
  return { contains: (x, y) => (pickLocal(sprite, { x, y })?.alpha ?? -1) >= threshold };
}
