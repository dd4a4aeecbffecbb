// Tells whether what the program read is still the same.

import { createHash } from 'node:crypto';
import fs from 'node:fs';

/** @param {Uint8Array | string} contents */
export function digest(contents) {
  return createHash('sha256').update(contents).digest('hex');
}

/**
 * Of a file's contents, or a folder's names. It is empty where there is nothing to read.
 * @param {string} path
 */
export function fingerprint(path) {
  try {
    const stats = fs.statSync(path);
    if (stats.isDirectory()) return digest(fs.readdirSync(path).sort().join('/'));
    return stats.isFile() ? digest(fs.readFileSync(path)) : '';
  } catch {
    return '';
  }
}
