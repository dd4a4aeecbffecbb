// Bakes imports with the program, and keeps the results.

import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { digest, fingerprint } from '../node/fingerprint.js';
import { wasiPath } from '../node/paths.js';
import { PROGRAM, runProgram } from '../node/program.js';
import { inTurns } from '../turns.js';
import { FORMATS, commandOf } from './request.js';

/** @import { SheetIndex } from '../types.js' */
/** @import { Request, Settings } from './request.js' */

/**
 * @typedef {object} Bake
 * @property {Record<string, string>} read The fingerprint of each path that it depends on.
 * @property {string[]} warnings
 * @property {{ name: string, file: string }} [asset] What it is called, and where it is cached.
 * @property {string} [error] In place of the asset.
 */

const inTurn = inTurns(os.availableParallelism());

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

/**
 * A sheet as one file: its index of frames, with each frame's bytes in place of its file's name.
 * @param {string} folder
 * @param {string[]} outputs In order, from that folder.
 */
async function packedSheet(folder, outputs) {
  const written = path.join(folder, 'index.json');
  // Tiles and symbols have no index of their own.
  const numbered = () => ({ version: 1, frames: outputs.map((file) => ({ name: file.replace(/\.\w+$/, ''), file })), tags: [] });
  const index = /** @type {SheetIndex} */ (existsSync(written) ? JSON.parse(await fs.readFile(written, 'utf8')) : numbered());
  for (const frame of index.frames) frame.file = `data:;base64,${await fs.readFile(path.join(folder, frame.file), 'base64')}`;
  return JSON.stringify(index);
}

/**
 * The one file that stands for all that the program wrote.
 * @param {Request} request
 * @param {string} folder
 * @param {string} report The program's JSON.
 */
async function assetOf({ file, format }, folder, report) {
  const { name: stem } = path.parse(file);
  const written = /** @type {{ output: string }[]} */ (JSON.parse(report).files);
  const outputs = written.map(({ output }) => path.posix.relative(wasiPath(folder), output).split('/'));
  const [[first, ...below]] = outputs;
  if (below.length === 0) return { name: `${stem}.${format}`, contents: await fs.readFile(path.join(folder, first)) };
  return { name: `${stem}.index.json`, contents: await packedSheet(path.join(folder, first), outputs.map((parts) => parts.slice(1).join('/'))) };
}

/** @type {string | undefined} */
let programDigest;
/** @type {Promise<string[]> | undefined} */
let helps;

/**
 * Those defaults that a format takes. One that no format takes stays, for the program to refuse.
 * @param {Settings} defaults
 * @param {string} format
 */
async function suited(defaults, format) {
  if (defaults.length === 0) return defaults;
  /** @param {string} command */
  const helpOf = async (command) => (await runProgram([command, '--help'], { folder: os.tmpdir(), fonts: [], isCaptured: true })).stdout;
  const all = await (helps ??= Promise.all(FORMATS.map(helpOf)));
  return defaults.filter(([flag]) => {
    const takers = FORMATS.filter((_, i) => new RegExp(`^ +(-\\w, )?--${flag}( |$)`, 'm').test(all[i]));
    return takers.length === 0 || takers.includes(format);
  });
}

export class Baker {
  /**
   * @param {string} cache A folder.
   * @param {string[]} fonts Files or folders. No other fonts are seen, so a build is the same on every machine.
   * @param {Settings} defaults
   */
  constructor(cache, fonts, defaults) {
    this.cache = cache;
    this.fonts = fonts;
    this.defaults = defaults;
  }

  /**
   * Bakes, unless the same program has baked the same request from files that are still the same.
   * @param {Request} request
   * @returns {Promise<Bake>}
   */
  async bake(request) {
    programDigest ??= fingerprint(PROGRAM);
    const key = digest(JSON.stringify([programDigest, this.fonts, this.defaults, request, fingerprint(request.file)]));
    const record = path.join(this.cache, `${key}.json`);
    /** @type {Bake | undefined} */
    const kept = await fs.readFile(record, 'utf8').then(JSON.parse).catch(() => undefined);
    if (kept?.asset && existsSync(kept.asset.file) && Object.entries(kept.read).every(([file, was]) => fingerprint(file) === was)) return kept;
    const made = await inTurn(() => this.run(request));
    if (made.asset) await writeWhole(record, JSON.stringify(made));
    return made;
  }

  /**
   * @private
   * @param {Request} request
   * @returns {Promise<Bake>}
   */
  async run(request) {
    const { file, format, settings } = request;
    const defaults = (await suited(this.defaults, format)).filter(([flag]) => !settings.some(([own]) => own === flag));
    const folder = await fs.realpath(await fs.mkdtemp(path.join(os.tmpdir(), 'crisptex-')));
    try {
      const output = format === 'umb' ? ['--output', path.join(folder, 'patches.umb')] : ['--out-dir', folder];
      const command = [...commandOf({ file, format, settings: [...defaults, ...settings] }), ...output, '--json'];
      const finished = await runProgram(command, { folder: path.dirname(file), fonts: this.fonts, env: { CRISPTEX_IN_VITE: '1' }, isCaptured: true });
      const inputs = Object.entries(finished.read).map(([own, print]) => [path.resolve(own), print]);
      const read = Object.fromEntries(inputs.filter(([own]) => !own.startsWith(folder)));
      /** @param {string} label */
      const said = (label) => finished.stderr.split('\n').filter((line) => line.startsWith(label)).map((line) => line.slice(label.length));
      if (finished.status !== 0) return { read, warnings: [], error: said('error: ').join('\n') };

      const { name, contents } = await assetOf(request, folder, finished.stdout);
      // The URL changes with the contents, and holds nothing that means something in a URL.
      const cached = path.join(this.cache, digest(contents), name.replace(/[^\p{L}\p{N}.@-]/gu, '_'));
      await writeWhole(cached, contents);
      return { read, warnings: said('warning: '), asset: { name, file: cached } };
    } finally {
      await fs.rm(folder, { recursive: true, force: true });
    }
  }
}
