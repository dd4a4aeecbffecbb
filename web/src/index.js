// Repacks texture files for a renderer of your own.

import { describeSheet, readSheet, sheetIndexOf } from './sheets.js';
import { readAll } from './sources.js';
import { repackFiles } from './wasm/loader.js';

export { Palette } from './palette.js';
export { pick } from './pick.js';

/** @import { RepackOptions, Repacked, Sources } from './types.js' */

/**
 * Textures of any of the three formats as two pictures and a shader, exactly as `crisptex export`
 * makes them. Each is named by its file's stem. An index of frames stands for all of its frames.
 * @param {Sources} sources
 * @param {RepackOptions} [options]
 * @returns {Promise<Repacked>}
 */
export async function repack(sources, options) {
  const given = await readAll(sources);
  const parts = await Promise.all(given.map(async ({ source, ...file }) => {
    const index = sheetIndexOf(file.bytes);
    const sheet = index && await readSheet(index, source);
    const prefix = given.length > 1 ? `${file.name}/` : '';
    return { sheet, prefix, files: sheet?.files.map((frame) => ({ ...frame, name: prefix + frame.name })) ?? [file] };
  }));
  const repacked = await repackFiles(parts.flatMap(({ files }) => files), options);
  let first = 0;
  for (const { sheet, prefix, files } of parts) {
    if (sheet) describeSheet(repacked.index, sheet, first, prefix);
    first += files.length;
  }
  return repacked;
}
