// What a PixiJS 8 game may need beside `crisptex/pixi/init`.

export { Atlas, CrispSprite, load } from './atlas.js';
export { alphaHitArea, pick } from './pick.js';
export { CrispSheet } from './sheet.js';
export { CrispSource } from './source.js';
export { setTint } from './tints.js';

/** @typedef {import('./assets.js').CrispAssetData} CrispAssetData */
/** @typedef {import('./atlas.js').CrispSpriteOptions} CrispSpriteOptions */
