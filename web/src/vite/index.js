// A Vite plugin. `import sign from './sign.svg?fbt'` bakes the art, and gives a URL for `load` or `Assets.load`.

import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { settingsOf } from '../settings.js';
import { Baker } from './baker.js';
import { requestOf, withFormatLast } from './request.js';

/** @import { Plugin, ViteDevServer } from 'vite' */
/** @import { ImportOptions } from '../types.js' */

/** What this package imports. */
const ENGINES = ['three', 'pixi.js'];

/**
 * @param {string} name
 * @param {string} root
 */
function isInstalled(name, root) {
  try {
    return Boolean(createRequire(path.resolve(root, 'package.json')).resolve(name));
  } catch {
    return false;
  }
}

/**
 * The part of the plugin that a worker's bundle needs too.
 * @param {ImportOptions} options
 * @returns {Plugin}
 */
function importing({ fonts = [], ...defaults }) {
  /** @type {Baker} */
  let baker;
  /** @type {ViteDevServer | undefined} */
  let server;
  /**
   * For each import, the paths that it read or looked for. As Vite's watched files they would count as
   * modules, which a missing file or a folder cannot be, and a style sheet would take its own updates.
   * @type {Map<string, string[]>}
   */
  const dependencies = new Map();

  return {
    name: 'crisptex',
    // Before Vite takes the art for an ordinary asset.
    enforce: 'pre',

    configResolved({ root, cacheDir }) {
      const settings = settingsOf(defaults).map(([flag, value]) => /** @type {[string, string]} */ ([flag, flag.endsWith('-dir') ? path.resolve(root, value) : value]));
      const fontPaths = fonts.map((font) => path.resolve(root, font));
      const missing = fontPaths.find((font) => !existsSync(font));
      if (missing) throw new Error(`crisptex: ${missing} does not exist; check the plugin's \`fonts\``);
      baker = new Baker(path.join(cacheDir, 'crisptex'), fontPaths, settings);
    },

    configureServer(started) {
      server = started;
      // Vite serves only what is imported from outside the workspace, and the WebAssembly is fetched.
      server.config.server.fs.allow.push(fileURLToPath(new URL('../..', import.meta.url)).replaceAll(path.sep, '/').replace(/\/$/, ''));
    },

    resolveId(id, importer, options) {
      const ordered = withFormatLast(id);
      return ordered === id ? undefined : this.resolve(ordered, importer, options);
    },

    async load(id) {
      const request = requestOf(id);
      if (!request) return undefined;
      const { read, warnings, asset, error } = await baker.bake(request).catch((cause) => this.error(`${request.file}: ${cause.message}`));
      dependencies.set(id, Object.keys(read));
      for (const [file, print] of Object.entries(read)) {
        if (!server) this.addWatchFile(file);
        else if (print) server.watcher.add(file);
      }
      if (!asset) return this.error(error ?? '');
      for (const warning of warnings) this.warn(warning);
      // As an ordinary asset, it gets its URL by all of Vite's rules. The fragment keeps its name free of any hash.
      const source = `${asset.file.replaceAll(path.sep, '/')}?url&no-inline`;
      return `import url from ${JSON.stringify(source)};\nexport default url + ${JSON.stringify(`#${encodeURIComponent(asset.name)}`)};`;
    },

    hotUpdate({ type, file, modules }) {
      const changed = [path.resolve(file), ...(type === 'update' ? [] : [path.resolve(file, '..')])];
      const stale = [...dependencies].filter(([, paths]) => changed.some((own) => paths.includes(own)));
      const ours = stale.flatMap(([id]) => this.environment.moduleGraph.getModuleById(id) ?? []);
      return ours.length > 0 ? [...new Set([...modules, ...ours])] : undefined;
    },
  };
}

/**
 * @param {ImportOptions} [defaults] For every import, whose own query comes first. Fonts and folders
 *   are paths from the project's root.
 * @returns {Plugin}
 */
export default function crisptex(defaults = {}) {
  return {
    ...importing(defaults),
    config: ({ root = '.' }) => ({
      optimizeDeps: {
        // Bundled ahead of time, the package would lose its worker and its WebAssembly.
        exclude: ['crisptex'],
        // Vite does not look into what is excluded, and would serve it a second copy of an engine.
        include: ENGINES.filter((name) => isInstalled(name, root)),
      },
      worker: { plugins: () => [importing(defaults)] },
    }),
  };
}
