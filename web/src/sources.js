// From what a caller names to bytes, and to the names of textures.

/** @import { Source, Sources } from './types.js' */
/** @import { Loaded } from './wasm/jobs.js' */

/** @typedef {(url: string) => Promise<Response>} Fetch */

/**
 * @param {string | URL} url
 * @param {Fetch} [fetcher]
 * @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
export async function fetched(url, fetcher = (own) => fetch(own)) {
  // Node's `fetch` takes no files. An import of its modules would trouble every bundler.
  const files = globalThis.process?.getBuiltinModule?.('node:fs/promises');
  const text = String(url);
  try {
    // A content security policy may keep `fetch` from these.
    const [, base64] = /^data:[^,]*;base64,([\w+/=]*)$/.exec(text) ?? [];
    if (base64) return Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    if (files && !/^(https?|data|blob):/.test(text)) return new Uint8Array(await files.readFile(text.startsWith('file:') ? new URL(text) : text));
    const response = await fetcher(text);
    if (!response.ok) throw new Error(`status ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (cause) {
    throw new Error(`crisptex: ${text.slice(0, 200)} cannot be fetched: ${/** @type {Error} */ (cause).message}`, { cause });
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
  // An index of frames is named as its sheet is, and the program writes it in a folder of that name.
  const stems = files.map((file, i) => (file === 'index.json' && fileName(String(sources[i]).replace(/[/\\]index\.json([?#].*)?$/, ''))) || file.replace(/(.)(\.index\.json|\.[^.]*)$/, '$1'));
  const names = new Set(stems).size === stems.length ? stems : files;
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  if (twice !== undefined) throw new Error(`crisptex: two textures are called ${twice}; give the sources by name, as { name: url }`);
  return names;
}

/**
 * @param {Sources} sources
 * @returns {Promise<(Loaded & { source: Source })[]>}
 */
export async function readAll(sources) {
  if (typeof sources !== 'string' && (typeof sources !== 'object' || sources === null)) throw new TypeError(`crisptex: expected textures, and got ${sources}`);
  const list = isSource(sources) ? [sources] : Object.values(sources);
  const names = isSource(sources) || Array.isArray(sources) ? namesOf(list) : Object.keys(sources);
  return Promise.all(list.map(async (source, i) => ({ source, name: names[i], label: fileName(source) ?? `texture ${names[i]}`, bytes: await bytesOf(source) })));
}
