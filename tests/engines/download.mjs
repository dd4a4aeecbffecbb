// What a web game fetches for a folder of art, and how long repacking takes there and natively.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { isAsExported } from './package.mjs';
import { project } from './project.mjs';
import { check, crisptex, scratch, withSite } from './support.mjs';

const ROUNDS = 3;
const kib = (files) => (files.reduce((sum, file) => sum + gzipSync(fs.readFileSync(file)).length, 0) / 1024).toFixed(0);
const listed = (folder) => fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name)).filter((file) => fs.statSync(file).isFile());

export async function benchmarkDownload(art) {
  const folder = path.join(project().site, 'many');
  crisptex('fbt', art, '--out-dir', folder);
  const files = listed(folder).sort();
  check('repack gives the bytes of export', await isAsExported(files));
  const native = Math.min(...Array.from({ length: ROUNDS }, () => {
    const start = performance.now();
    crisptex('export', ...files, '--threads', 1, '--target', 'three', '--out-dir', 'many');
    return performance.now() - start;
  }));
  const runs = await withSite({ folder: project().site, file: 'package-three.html' }, async (page) => {
    await page.waitForFunction(() => window.timed);
    const all = [];
    for (let i = 0; i < ROUNDS; i++) all.push(await page.evaluate((urls) => window.timed(urls), files.map((file) => path.relative(project().site, file))));
    return all;
  });
  const installed = project().path('node_modules/crisptex');
  const scripts = listed(path.join(installed, 'src')).filter((file) => file.endsWith('.js') && !/pixi|vite|node|bake/.test(path.relative(installed, file)));
  const [loader, anyLoader, baker] = ['load', 'load-any', 'bake'].map((name) => path.join(installed, `wasm/${name}.wasm`));
  const exported = listed(path.join(scratch, 'many')).filter((file) => /\.(js|ktx2)$/.test(file));
  console.log(`${files.length} textures, in KiB gzipped: ${kib(files)} of files, ${kib([loader])} of WebAssembly and ${kib(scripts)} of scripts; as an export, ${kib(exported)}. The loader of any file is ${kib([anyLoader])}, and the baker ${kib([baker])}`);
  console.log(`load takes ${runs.map(({ total }) => total.toFixed(0)).join(', ')} ms in turn, and the program on one thread ${native.toFixed(0)}`);
  console.log(`the main thread is held for at most ${Math.max(...runs.map(({ longest }) => longest)).toFixed(0)} ms`);
}
