// From what a caller names to bytes, and to the names of textures.

/** @import { Source, Sources } from './types.js' */
/** @import { Loaded } from './wasm/jobs.js' */

/**
 * @param {string | URL} url
 * @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
export async function fetched(url) {
  // Node's `fetch` takes no files. An import of its modules would trouble every bundler.
  const files = globalThis.process?.getBuiltinModule?.('node:fs/promises');
  const isFile = url instanceof URL ? url.protocol === 'file:' : !/^(https?|data|blob):/.test(url);
  try {
    if (files && isFile) return new Uint8Array(await files.readFile(url));
    const response = await fetch(url);
    if (!response.ok) throw new Error(`status ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (cause) {
    throw new Error(`crisptex: ${String(url).slice(0, 200)} cannot be fetched: ${/** @type {Error} */ (cause).message}`, { cause });
  }
}

/**
 * @param {unknown} value
 * @returns {value is Source}
 */
function isSource(value) {
  return typeof value === 'string' || ArrayBuffer.isView(value) || [URL, Blob, ArrayBuffer].some((kind) => value instanceof kind);
}

/** @param {Source} source */
export async function bytesOf(source) {
  if (!isSource(source)) throw new TypeError(`crisptex: expected a URL, a Blob or bytes, and got ${source}`);
  if (typeof source === 'string' || source instanceof URL) return fetched(source);
  if (source instanceof Blob) return new Uint8Array(await source.arrayBuffer());
  // A copy, so that the rest of a large buffer does not go to the worker with it.
  return ArrayBuffer.isView(source) ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength).slice() : new Uint8Array(source);
}

/**
 * The name of a source's file, if it has one. A URL's fragment stands for it, since a bundler
 * puts a hash into the name itself.
 * @param {Source} source
 * @returns {string | undefined}
 */
export function fileName(source) {
  if (source instanceof Blob) return 'name' in source ? String(source.name) : undefined;
  if (typeof source !== 'string' && !(source instanceof URL)) return undefined;
  const { protocol, pathname, hash } = new URL(source, 'file:///');
  const name = hash.slice(1) || (['data:', 'blob:'].includes(protocol) ? '' : pathname.slice(pathname.lastIndexOf('/') + 1));
  try {
    return decodeURIComponent(name) || undefined;
  } catch {
    // A lone percent sign is part of the name.
    return name;
  }
}

/**
 * As in `crisptex export`, extensions join the names only where they are needed. Bytes have only
 * their place in the list.
 * @param {Source[]} sources
 */
function namesOf(sources) {
  const files = sources.map((source, i) => fileName(source) ?? String(i));
  const stems = files.map((file) => file.replace(/(.)\.[^.]*$/, '$1'));
  const names = new Set(stems).size === stems.length ? stems : files;
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  if (twice !== undefined) throw new Error(`crisptex: two textures are called ${twice}; give the sources by name, as { name: url }`);
  return names;
}

/**
 * @param {Sources} sources
 * @returns {Promise<Loaded[]>}
 */
export async function readAll(sources) {
  if (typeof sources !== 'string' && (typeof sources !== 'object' || sources === null)) throw new TypeError(`crisptex: expected textures, and got ${sources}`);
  const list = isSource(sources) ? [sources] : Object.values(sources);
  const names = isSource(sources) || Array.isArray(sources) ? namesOf(list) : Object.keys(sources);
  return Promise.all(list.map(async (source, i) => ({ name: names[i], label: fileName(source) ?? `texture ${names[i]}`, bytes: await bytesOf(source) })));
}
