// What a screen full of icons costs at each size, against a bitmap atlas.
import fs from 'node:fs';
import path from 'node:path';
import { crisptex, scratch, withPage } from './support.mjs';

const SIZES = [12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 56, 64, 80, 96, 128, 160];
const BITMAP_BYTES = (128 ** 2 * 16) / 3;

/** `flags` go to `export`. */
export async function benchmarkIcons(folder, flags) {
  crisptex('export', folder, ...flags, '--target', 'three', '--name', 'icons', '--out-dir', 'icons');
  const { gpu_bytes: bytes, textures } = JSON.parse(fs.readFileSync(path.join(scratch, 'icons/icons.json')));
  await withPage('icons.html', { width: 64, height: 64 }, async (page) => {
    await page.waitForFunction(() => window.ratios);
    const ratios = await page.evaluate((sizes) => window.ratios('/target/engines/out/icons/icons.js', sizes), SIZES);
    console.log(`${textures.length} icons take ${(bytes / textures.length / BITMAP_BYTES).toFixed(2)} times the memory of 128-pixel bitmaps`);
    console.log(`pixels: ${SIZES.map((size) => String(size).padStart(5)).join('')}`);
    console.log(`time:   ${ratios.map((ratio) => ratio.toFixed(1).padStart(5)).join('')}`);
  });
}
