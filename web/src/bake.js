// Bakes art in a browser or in Node. Its module is fetched when it is first used.

import { settingsOf } from './settings.js';
import { bakeFrames } from './sheet.js';
import { bytesOf, fileName } from './sources.js';
import { compiler, run } from './wasm/run.js';

/** @import { BakeOptions, Source } from './types.js' */

const compiled = compiler(() => new URL('../wasm/bake.wasm', import.meta.url));

/**
 * From an SVG or an image to the contents of a texture's file, which `load` takes.
 * @param {Source} art A string is the text of an SVG if it starts with `<`, and else a URL.
 * @param {BakeOptions} [options]
 * @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
export async function bake(art, { fonts = [], onWarning, ...options } = {}) {
  const source = typeof art === 'string' && art.trimStart().startsWith('<') ? new TextEncoder().encode(art) : art;
  const label = fileName(source) ?? 'the art';
  const [bytes, ...fontFiles] = await Promise.all([source, ...fonts].map(bytesOf));
  return run(await compiled(), { kind: 'bake', file: { name: label, label, bytes }, settings: settingsOf(options), fonts: fontFiles }, onWarning);
}

/**
 * From a grid of tiles, an animation or a list of frames to each frame's texture, and their index.
 * @param {Source} art A string is the text of an SVG or a list if it starts with `<` or `{`, or has several lines, and else a URL.
 * @param {BakeOptions & import('./sheet.js').SheetOptions} [options]
 */
export function bakeSheet(art, { fonts = [], files = {}, onWarning = (message) => console.warn(`crisptex: ${message}`), ...options } = {}) {
  const source = typeof art === 'string' && /^\s*[<{]|\n/.test(art) ? new TextEncoder().encode(art) : art;
  return bakeFrames(new URL('../wasm/bake.wasm', import.meta.url), source, { settings: Object.entries(options).flatMap(settingsOf), fonts, files, onWarning });
}
