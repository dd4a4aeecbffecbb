// Bakes the frames of a sprite sheet or an animation.

import { bytesOf, fetched } from './sources.js';
import { Interface } from './wasm/interface.js';

/** @import { Source } from './types.js' */

/**
 * @typedef {object} SheetOptions
 * @property {string | number} [tiles] The size of a grid's tiles, such as `'16x24'`.
 * @property {number} [margin]
 * @property {number} [spacing]
 * @property {number} [fps] The frames for each second of an animated SVG.
 * @property {Record<string, Source>} [files] The images that a list names, and the lists of its other pages.
 */

/**
 * @typedef {object} BakedSheet
 * @property {{ frames: ({ name: string } & Record<string, any>)[], tags: Record<string, any>[] }} index As `index.json`, without its files.
 * @property {Record<string, Uint8Array>} textures By each frame's name, as `load` takes them.
 */

/**
 * It works on the caller's thread, and gives that up between frames.
 * @param {URL} module Where the baker is.
 * @param {Source} source
 * @param {{ settings: [string, string][], fonts: Source[], files: Record<string, Source>, onWarning: (message: string) => void }} job
 * @returns {Promise<BakedSheet>}
 */
export async function bakeFrames(module, source, { settings, fonts, files, onWarning }) {
  const c = new Interface((await WebAssembly.instantiate(await fetched(module))).instance);
  const sized = (/** @type {Uint8Array} */ bytes) => [c.put(bytes), bytes.length];
  const [baker] = c.get('baker_new');
  for (const [name, value] of settings) c.call('baker_set', baker, c.put(name), c.put(value));
  for (const font of fonts) c.call('baker_add_font', baker, ...sized(await bytesOf(font)));
  for (const [name, file] of Object.entries(files)) c.call('baker_add_file', baker, c.put(name), ...sized(await bytesOf(file)));

  const said = new Set(['']);
  /** Calls a function whose last arguments are its result and its warnings. @type {(name: string, ...all: number[]) => number} */
  const made = (name, ...all) => {
    c.call(name, ...all, c.out, c.out + Uint32Array.BYTES_PER_ELEMENT);
    const [result, warnings] = c.result();
    for (const warning of c.textOf(warnings).split('\n').filter((line) => !said.has(line))) {
      said.add(warning);
      onWarning(warning);
    }
    return result;
  };
  const sheet = made('sheet_open', baker, ...sized(await bytesOf(source)));
  /** @type {BakedSheet['index']} */
  const index = JSON.parse(c.textOf(c.get('sheet_index', sheet)[0]));
  const textures = [];
  for (const name of new Set(index.frames.map((frame) => frame.name))) {
    const buffer = made('sheet_bake', baker, sheet, c.put(name));
    textures.push([name, c.contents(buffer)]);
    c.functions.crisptex_buffer_free(buffer);
    await new Promise((resume) => setTimeout(resume));
  }
  return { index, textures: Object.fromEntries(textures) };
}
