// A Vite plugin. `import sign from './sign.svg?fbt'` bakes the art, and gives a URL for `load`.

import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { bake } from './bake.js';

/** @import { Plugin, ResolvedConfig } from 'vite' */
/** @import { BakeOptions } from './types.js' */

const FORMATS = /** @type {const} */ (['fbt', 'silmap']);
/** Where the development server has the baked files. */
const SERVED = '@crisptex/';
/** Vite adds these to an import by itself. */
const VITES_OWN = ['import', 't', 'v'];

/**
 * The file that an import names, and the options in its query, if it asks for a texture.
 * @param {string} id
 */
function parse(id) {
  const [, file, query] = /^([^?]*)\??(.*)$/s.exec(id) ?? [];
  const given = new URLSearchParams(query);
  const format = FORMATS.find((name) => given.has(name));
  if (!format) return undefined;
  /** @type {Record<string, unknown>} */
  const options = { format };
  for (const key of new Set(given.keys())) {
    if (key === format || VITES_OWN.includes(key)) continue;
    const values = given.getAll(key).map((value) => value || 'true');
    options[key] = key === 'var' ? Object.fromEntries(values.map((value) => value.split(/=(.*)/s, 2))) : values;
  }
  return { file, format, options };
}

/**
 * @param {string} file
 * @param {Uint8Array | string} contents
 */
async function writeWhole(file, contents) {
  const draft = `${file}.${randomUUID()}`;
  await fs.mkdir(path.dirname(file), { recursive: true });
  await fs.writeFile(draft, contents);
  await fs.rename(draft, file);
}

/** @type {Promise<Buffer> | undefined} */
let bakerDigest;

/**
 * Bakes, unless the cache holds the result of the same art, options, fonts and baker.
 * @param {string} cache
 * @param {string} file
 * @param {BakeOptions} options
 * @param {string[]} fontFiles
 */
async function cachedBake(cache, file, options, fontFiles) {
  bakerDigest ??= fs.readFile(new URL('../wasm/bake.wasm', import.meta.url)).then((bytes) => createHash('sha256').update(bytes).digest());
  const [art, ...fonts] = await Promise.all([file, ...fontFiles].map((name) => fs.readFile(name)));
  const hash = createHash('sha256').update(await bakerDigest).update(JSON.stringify([file, options]));
  for (const part of [art, ...fonts]) hash.update(`${part.length}:`).update(part);
  const key = hash.digest('hex');
  const [baked, said] = [key, `${key}.json`].map((name) => path.join(cache, name));
  try {
    return { key, bytes: await fs.readFile(baked), warnings: /** @type {string[]} */ (JSON.parse(await fs.readFile(said, 'utf8'))) };
  } catch {
    /** @type {string[]} */
    const warnings = [];
    const bytes = await bake(new File([art], file), { ...options, fonts, onWarning: (warning) => warnings.push(warning) });
    await Promise.all([writeWhole(baked, bytes), writeWhole(said, JSON.stringify(warnings))]);
    return { key, bytes, warnings };
  }
}

/**
 * @param {Omit<BakeOptions, 'fonts' | 'format' | 'onWarning'> & { fonts?: string[] }} [defaults] For
 *   every import, whose own query comes first. Fonts are paths from the project's root.
 * @returns {Plugin}
 */
export default function crisptex({ fonts = [], ...defaults } = {}) {
  /** @type {ResolvedConfig} */
  let config;
  const cache = () => path.join(config.cacheDir, 'crisptex');
  return {
    name: 'crisptex',
    // Before Vite takes the art for an ordinary asset.
    enforce: 'pre',

    // Bundled ahead of time, the package would lose its worker and its WebAssembly.
    config: () => ({ optimizeDeps: { exclude: ['crisptex'] } }),

    configResolved(resolved) {
      config = resolved;
    },

    configureServer(server) {
      server.middlewares.use((request, response, next) => {
        const key = new RegExp(`/${SERVED}([0-9a-f]{64})$`).exec(request.url ?? '')?.[1];
        if (!key) return next();
        fs.readFile(path.join(cache(), key)).then((bytes) => response.setHeader('content-type', 'application/octet-stream').end(bytes), () => next());
      });
    },

    async load(id) {
      const asked = parse(id);
      if (!asked) return undefined;
      const fontFiles = fonts.map((font) => path.resolve(config.root, font));
      for (const file of [asked.file, ...fontFiles]) this.addWatchFile(file);
      const { key, bytes, warnings } = await cachedBake(cache(), asked.file, { ...defaults, ...asked.options }, fontFiles);
      for (const warning of warnings) this.warn(warning);
      const name = `${path.parse(asked.file).name}.${asked.format}`;
      const url = config.command === 'build'
        ? `import.meta.ROLLUP_FILE_URL_${this.emitFile({ type: 'asset', name, source: bytes })}`
        : JSON.stringify(config.base + SERVED + key);
      // The fragment keeps the texture's name free of any hash.
      return `export default ${url} + ${JSON.stringify(`#${encodeURIComponent(name)}`)};`;
    },
  };
}
