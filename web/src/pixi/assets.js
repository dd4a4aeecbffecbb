// Has `Assets` load texture files and sheets.

import { DOMAdapter, ExtensionType, LoaderParserPriority, Texture, createTexture, getResolutionOfUrl } from 'pixi.js';
import { isSheetIndex, readSheet } from '../sheets.js';
import { fetched, fileName } from '../sources.js';
import { repackFiles } from '../wasm/loader.js';
import { prepareDrawing } from './hooks.js';
import { AtlasPictures } from './pictures.js';
import { joined } from './shaders.js';
import { CrispSheet } from './sheet.js';
import { CrispSource } from './source.js';

/** @import { CacheParser, ColorSource, LoaderParser, TextureStyleOptions } from 'pixi.js' */
/** @import { Entry, RepackOptions } from '../types.js' */
/** @import { Loaded } from '../wasm/jobs.js' */

/**
 * An asset's `data`. With one side alone, the other keeps the proportions. `resolution` divides the art's own size.
 * @typedef {RepackOptions & Pick<TextureStyleOptions, 'addressMode' | 'addressModeU' | 'addressModeV'>
 *   & { width?: number, height?: number, resolution?: number, tints?: Record<string, ColorSource> }} CrispAssetData
 */

/** @typedef {{ pictures: AtlasPictures, entries: Entry[] }} Placed One asset's textures in an atlas. */
/** @typedef {{ files: Promise<Loaded[]>, resolve: (placed: Placed) => void, reject: (error: unknown) => void }} Waiting */

const TEXTURE_NAME = /\.(fbt|silmap|umb)$/i;
const INDEX_NAME = /(^|\.)index\.json$/;

/** @param {string} url */
const fetcher = (url) => DOMAdapter.get().fetch(url);

/**
 * Makes one atlas. If that fails, each asset is tried alone, so that only one at fault fails.
 * @param {Waiting[]} assets
 * @param {RepackOptions} options
 */
async function repackTogether(assets, options) {
  const lists = await Promise.all(assets.map(({ files }) => files.catch(() => [])));
  const ready = assets.map((asset, i) => ({ asset, files: lists[i] })).filter(({ files }) => files.length > 0);
  if (ready.length === 0) return;
  try {
    const [repacked] = await Promise.all([repackFiles(ready.flatMap(({ files }) => files), options), prepareDrawing()]);
    const pictures = new AtlasPictures(repacked);
    const entries = [...repacked.index.textures];
    for (const { asset, files } of ready) asset.resolve({ pictures, entries: entries.splice(0, files.length) });
  } catch (error) {
    if (ready.length === 1) ready[0].asset.reject(error);
    else for (const { asset } of ready) repackTogether([asset], options);
  }
}

/** @type {Map<string, Waiting[]>} By their options. */
const waiting = new Map();

/**
 * `Assets` hands a list or a bundle over one file at a time. All that is asked for in one task goes into one atlas.
 * @param {Promise<Loaded[]>} files
 * @param {RepackOptions} options
 * @returns {Promise<Placed>} It never settles if there are no files.
 */
function place(files, { exact = false, sheet, onWarning }) {
  const key = `${exact} ${sheet}`;
  const assets = waiting.get(key) ?? [];
  if (assets.length === 0) {
    waiting.set(key, assets);
    setTimeout(() => {
      waiting.delete(key);
      repackTogether(assets, { exact, sheet, onWarning });
    });
  }
  return new Promise((resolve, reject) => {
    assets.push({ files, resolve, reject });
    files.catch(reject);
  });
}

/**
 * @param {Entry} entry
 * @param {string} url
 * @param {CrispAssetData} data
 */
function sizeOf(entry, url, { width, height, resolution = getResolutionOfUrl(url) }) {
  const [across, down] = entry.natural_size ?? entry.size;
  if (width !== undefined) return { width, height: height ?? (width * down) / across };
  if (height !== undefined) return { width: (height * across) / down, height };
  return { width: across / resolution, height: down / resolution };
}

/**
 * @param {Placed} placed
 * @param {string} url
 * @param {CrispAssetData} data
 */
function sourcesOf({ pictures, entries }, url, data) {
  const { addressMode = 'clamp-to-edge', addressModeU, addressModeV, tints = {} } = data;
  const variant = joined(entries.map((entry) => entry.variant));
  const sources = entries.map((entry) => new CrispSource(pictures, entry, { addressMode, addressModeU, addressModeV, variant, ...sizeOf(entry, url, data) }));
  for (const source of sources) for (const [name, color] of Object.entries(tints)) source.setTint(name, color);
  return sources;
}

/**
 * Any other `index.json` is given back as it is, for the other parsers.
 * @param {string} url
 * @param {CrispAssetData} data
 */
async function loadIndex(url, data) {
  const reading = fetched(url, fetcher).then(async (bytes) => {
    const json = JSON.parse(new TextDecoder().decode(bytes));
    return { json, sheet: isSheetIndex(json) && json.frames.length > 0 ? await readSheet(json, url, fetcher) : undefined };
  });
  // Its place is kept from the start, so that it shares the atlas of what was asked for with it.
  const placing = place(reading.then(({ sheet }) => sheet?.files ?? []), data);
  placing.catch(() => {});
  const { json, sheet } = await reading;
  if (!sheet) return json;
  const sources = sourcesOf(await placing, url, data);
  return new CrispSheet(sheet.index, sheet.places.map((own) => sources[own]));
}

/** @type {LoaderParser<any, CrispAssetData>} */
export const loadParser = {
  extension: { type: ExtensionType.LoadParser, priority: LoaderParserPriority.High, name: 'crisptex' },
  id: 'crisptex',
  name: 'crisptex',
  test: (url) => [TEXTURE_NAME, INDEX_NAME].some((pattern) => pattern.test(fileName(url) ?? '')),

  async load(url, asset, loader) {
    const data = asset?.data ?? {};
    const name = fileName(url) ?? 'the texture';
    if (name.endsWith('.json')) return loadIndex(url, data);
    const files = fetched(url, fetcher).then((bytes) => [{ name, label: name, bytes }]);
    return createTexture(sourcesOf(await place(files, data), url, data)[0], /** @type {any} */ (loader), url);
  },

  unload(asset) {
    if (asset instanceof Texture) asset.destroy(true);
    else if (asset instanceof CrispSheet) asset.destroy();
  },
};

/**
 * Puts a sheet's frames in the cache too, as `hero/walk 1` for the alias `hero`.
 * @type {CacheParser}
 */
export const cacheParser = {
  extension: { type: ExtensionType.CacheParser, name: 'crisptex' },
  test: (asset) => asset instanceof CrispSheet,
  getCacheableAssets: (keys, sheet) => Object.fromEntries(keys.flatMap((key) => (
    [[key, sheet], ...Object.entries(sheet.textures).map(([name, texture]) => [`${key}/${name}`, texture])]))),
};
