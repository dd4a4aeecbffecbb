// A sprite sheet is an index of frames, which names a texture's file for each.

import { fetched } from './sources.js';

/** @import { Fetch } from './sources.js' */
/** @import { Index, SheetIndex } from './types.js' */
/** @import { Loaded } from './wasm/jobs.js' */

/**
 * @typedef {object} Sheet
 * @property {SheetIndex} index
 * @property {Loaded[]} files Frames that are the same share one.
 * @property {number[]} places Of each frame among the files.
 */

/**
 * @param {any} json
 * @returns {json is SheetIndex}
 */
export function isSheetIndex(json) {
  return json?.version === 1 && Array.isArray(json.frames) && json.frames.every((/** @type {any} */ frame) => typeof frame?.name === 'string' && typeof frame.file === 'string');
}

/**
 * @param {Uint8Array} bytes
 * @returns {SheetIndex | undefined}
 */
export function sheetIndexOf(bytes) {
  if (bytes[0] !== '{'.charCodeAt(0)) return undefined;
  try {
    const json = JSON.parse(new TextDecoder().decode(bytes));
    return isSheetIndex(json) ? json : undefined;
  } catch {
    // It is then refused as any other file is that is no texture.
    return undefined;
  }
}

/**
 * @param {string} file A path, or a `data:` URL.
 * @param {unknown} index Where the index came from.
 */
function beside(file, index) {
  if (file.startsWith('data:')) return file;
  if (typeof index !== 'string' && !(index instanceof URL)) throw new Error('crisptex: an index of frames must be given by its URL, so that its files can be found');
  const isUrl = index instanceof URL || 'location' in globalThis || /^(https?|file):/.test(index);
  if (!isUrl) return index.replace(/[^/\\]*$/, () => file);
  return new URL(file.split('/').map(encodeURIComponent).join('/'), new URL(index, globalThis.location?.href));
}

/**
 * @param {SheetIndex} index
 * @param {unknown} source Where that came from.
 * @param {Fetch} [fetcher]
 * @returns {Promise<Sheet>}
 */
export async function readSheet(index, source, fetcher) {
  /** @type {Map<string, number>} */
  const placeOf = new Map();
  const firsts = index.frames.filter(({ file }) => !placeOf.has(file) && placeOf.set(file, placeOf.size));
  const files = await Promise.all(firsts.map(async ({ name, file }) => ({ name, label: `frame ${name}`, bytes: await fetched(beside(file, source), fetcher) })));
  return { index, files, places: index.frames.map(({ file }) => placeOf.get(file) ?? 0) };
}

/**
 * Gives an atlas's index what an export's has of a sheet.
 * @param {Index} index
 * @param {Sheet} sheet
 * @param {number} first The id of the sheet's first texture.
 * @param {string} prefix For the names of its frames and tags.
 */
export function describeSheet(index, { index: { frames, tags = [] }, places }, first, prefix) {
  /** @type {Map<string, number>} */
  const ids = new Map();
  for (const [i, frame] of frames.entries()) {
    const entry = index.textures[first + places[i]];
    const name = prefix + frame.name;
    ids.set(frame.name, entry.id);
    if (entry.name !== name) (entry.aliases ??= []).push(name);
    else Object.assign(entry, Object.fromEntries(Object.entries(frame).filter(([key]) => key !== 'name' && key !== 'file')));
  }
  for (const tag of tags) {
    const [from = first, to = first] = [tag.frames[0], tag.frames[tag.frames.length - 1]].map((name) => ids.get(name));
    (index.tags ??= []).push({ ...tag, name: prefix + tag.name, frames: tag.frames.map((name) => prefix + name), from, to });
  }
}
