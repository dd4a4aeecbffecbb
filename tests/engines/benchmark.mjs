// What the shaders cost: fetches under wgpu; memory, frame times and first frames in three.js.
import fs from 'node:fs';
import path from 'node:path';
import { crisptex, edgeOf, root, scratch, wgpu, withPage } from './support.mjs';

const SERVED = '/target/engines/out';
const MOST_DRAWINGS = 20;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const spread = (values, digits = 1) => `${median(values).toFixed(digits)} (${Math.max(...values).toFixed(digits)})`;
const columns = (rows, digits) => rows[0].map((_, i) => spread(rows.map((row) => row[i]), digits)).join(' | ');

function prepare(format, input, name, flags) {
  const file = `${name}.${format}`;
  crisptex(format, input, ...flags, '-o', file);
  crisptex('render', file, '--size', 1024, '-o', `${name}.png`);
  for (const target of ['wgsl', 'three']) crisptex('export', file, '--target', target, '--out-dir', target);
  const index = JSON.parse(fs.readFileSync(path.join(scratch, `three/${name}.json`)));
  return { file, name, at: edgeOf(file), kib: index.gpu_bytes / 1024, isFlat: !index.variant.includes('shaded') };
}

/** The mean and the most fetches a pixel: whole, at 64x, in tiles, and on a floor. */
function fetches({ name, at }) {
  const views = [[0, 0, 1, 1], [...at.map((v) => v - 1 / 128), 1 / 64, 1 / 64], [0, 0, 8, 8], [0, 0, 1, -1]];
  return wgpu(`wgsl/${name}`, views.map((view) => ({ mode: 'fetches', id: 0, view, size: [768, 768] }))).map(({ floats }) => {
    const counts = floats.filter((_, i) => i % 4 === 0);
    return { mean: counts.reduce((sum, count) => sum + count) / counts.length, most: counts.reduce((a, b) => Math.max(a, b)) };
  });
}

async function inPage(use) {
  let result;
  await withPage('cost.html', { width: 64, height: 64 }, async (page) => {
    await page.waitForFunction(() => window.ratios);
    result = await use(page);
  });
  return result;
}

/** What one tint and three cost, over the same drawing with none. */
async function tintLines() {
  const exported = (name, ...flags) => {
    crisptex('export', path.join(root, 'testdata/art/shield.svg'), ...flags, '--name', name, '--target', 'three', '--out-dir', 'three');
    return `${SERVED}/three/${name}.js`;
  };
  const untinted = exported('untinted');
  const lines = [];
  for (const tints of ['team', 'team,trim,currentColor']) {
    const urls = [untinted, exported(`tinted-${lines.length}`, '--tint', tints)];
    const ratios = await inPage((page) => page.evaluate((urls) => window.tintRatios(...urls), urls));
    lines.push(`--tint ${tints} over none, whole | 30x | 96-pixel tiles | 24-pixel tiles: ${ratios.map((ratio) => ratio.toFixed(2)).join(' | ')}`);
  }
  return lines;
}

/** Prints medians over the SVGs of a folder, each with the worst in brackets. */
export async function benchmark(folder, recipe) {
  const all = fs.readdirSync(folder).filter((name) => name.endsWith('.svg')).map((name) => path.join(folder, name));
  const drawings = all.filter((_, i) => i % Math.ceil(all.length / MOST_DRAWINGS) === 0);
  const fbts = drawings.map((input, i) => prepare('fbt', input, `f${i}`, []));
  const groups = {
    '.fbt, flat colour': fbts.filter(({ isFlat }) => isFlat),
    '.fbt, shaded': fbts.filter(({ isFlat }) => !isFlat),
    '.silmap, 64 cells': drawings.map((input, i) => prepare('silmap', input, `s${i}`, ['--size', 64])),
    '.umb, 2,000 patches': [prepare('umb', recipe, 'u', ['--count', 2000])],
  };
  const lines = ['Each is the median, and the worst in brackets, for: whole | 64x | 96-pixel tiles | floor'];
  const filled = Object.entries(groups).filter(([, textures]) => textures.length > 0);
  crisptex('export', ...filled.map(([, [first]]) => first.file), '--target', 'three', '--out-dir', 'three', '--name', 'mixed');
  for (const [label, textures] of filled) {
    const counts = textures.map(fetches);
    const served = (module, name) => [`${SERVED}/three/${module}.js`, name, `${SERVED}/${name}.png`];
    const ratios = await inPage(async (page) => {
      const rows = [];
      for (const { name, at } of textures) rows.push(await page.evaluate((args) => window.ratios(...args), [at, ...served(name, name)]));
      return rows;
    });
    const firstFrame = async (module) => {
      const runs = [];
      for (let i = 0; i < 3; i++) runs.push(await inPage((page) => page.evaluate((args) => window.firstFrames(...args), served(module, textures[0].name))));
      return median(runs.map(([plain, own]) => own / plain)).toFixed(1);
    };
    lines.push(
      `${label}: ${textures.length} textures, ${spread(textures.map(({ kib }) => kib), 0)} KiB`,
      `  times a plain texture: ${columns(ratios)}`,
      `  mean fetches a pixel:  ${columns(counts.map((views) => views.map(({ mean }) => mean)))}`,
      `  the worst pixel's:     ${columns(counts.map((views) => views.map(({ most }) => most)), 0)}`,
      `  first frame: ${await firstFrame(textures[0].name)} times a plain material's, and ${await firstFrame('mixed')} in a mixed atlas`,
    );
  }
  lines.push(...(await tintLines()));
  const relief = await inPage((page) => page.evaluate((url) => window.reliefRatios(url), `${SERVED}/three/u.js`));
  lines.push(`Relief over flat, from above | at a slant | from near the ground: ${relief.map((ratio) => ratio.toFixed(1)).join(' | ')}`);
  console.log(lines.join('\n'));
}
