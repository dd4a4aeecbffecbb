// Palettes in the shader against bakes in their colours, picking in JavaScript, and what regions cost.
import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';
import { check, crisptex, drawn, encoded, psnr, root, scratch, withPage } from './support.mjs';

const VIEWS = { '60 pixels': [[0, 0, 1, 1], 60], '700 pixels': [[0, 0, 1, 1], 700], '40x': [[0.51, 0.24, 1 / 40, 1 / 40], 256] };

/** @param {number} seed */
const random = (seed) => () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;

/** 3,000 provinces with curved borders, under a soft shadow and a road. */
export function generatedMap() {
  const [across, down, next] = [75, 40, random(5)];
  const place = (i, count) => 20 * (i + (i % count ? 0.6 * (next() - 0.5) : 0));
  const corners = Array.from({ length: down + 1 }, (_, y) => Array.from({ length: across + 1 }, (_, x) => [place(x, across), place(y, down)]));
  const bends = new Map();
  const side = (a, b) => {
    const key = `${[a, b].sort()}`;
    if (!bends.has(key)) bends.set(key, a.map((v, i) => (v + b[i]) / 2 + (v === b[i] ? 0 : 5 * (next() - 0.5))));
    return `Q${bends.get(key)} ${b}`;
  };
  const shapes = Array.from({ length: across * down }, (_, i) => {
    const [x, y] = [i % across, Math.floor(i / across)];
    const ring = [corners[y][x], corners[y][x + 1], corners[y + 1][x + 1], corners[y + 1][x]];
    return `<path id="p${i}" fill="#c8c8c8" d="M${ring[0]}${ring.map((corner, k) => side(corner, ring[(k + 1) % 4])).join('')}"/>`;
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1500 800">${shapes.join('')}
    <radialGradient id="g"><stop stop-opacity=".6"/><stop offset="1" stop-opacity="0"/></radialGradient>
    <circle cx="760" cy="220" r="120" fill="url(#g)"/><path d="M0 0Q900 100 1500 800" fill="none" stroke="#fff" stroke-width="3"/></svg>`;
}

/** Exports a map with regions, and the same in random fixed colours. Each path has its id, and then its fill. */
function exportPair(name, text) {
  const [palette, next] = [{}, random(9)];
  const fixed = text.replace(/id="([^"]+)" fill="[^"]+"/g, (_, id) => `fill="${(palette[id] = `#${Math.floor(next() * 2 ** 24).toString(16).padStart(6, '0')}`)}"`);
  for (const [kind, own, flags] of [['live', text, ['--regions']], ['fixed', fixed, []]]) {
    fs.writeFileSync(path.join(scratch, `${name}-${kind}.svg`), own);
    crisptex('fbt', `${name}-${kind}.svg`, ...flags, '-o', `regions/${name}-${kind}.fbt`);
    crisptex('export', `regions/${name}-${kind}.fbt`, '--target', 'three', '--out-dir', 'regions');
  }
  const { size } = JSON.parse(crisptex('info', `regions/${name}-live.fbt`, '--json'));
  return { name, palette, sizeOf: (side) => [side, Math.round((side * size[1]) / size[0])] };
}

async function checkPalette(page, { name, palette, sizeOf }) {
  for (const [label, [view, side]] of Object.entries(VIEWS)) {
    const job = { mode: 'frame', id: 0, view, size: sizeOf(side) };
    // The palette comes after a first frame.
    await drawn(page, `regions/${name}-live`, { ...job, palette: Object.fromEntries(Object.keys(palette).map((id) => [id, null])) });
    const score = psnr(await drawn(page, `regions/${name}-live`, { ...job, palette }), await drawn(page, `regions/${name}-fixed`, job));
    check(`a palette in the shader, ${name} at ${label}`, score >= 44, `${score.toFixed(1)} dB`);
  }
}

/** Each region's colour is its index, so a frame of points shows what the GPU finds at each. */
async function checkPicking(page, { name, palette }) {
  const SIDE = 150;
  const names = Object.keys(palette);
  const found = await page.evaluate((all) => window.picked(...all), [`/target/engines/out/regions/${name}-live.js`, SIDE]);
  const numbered = Object.fromEntries(names.map((id, i) => [id, ((i % 64) * 4) << 16 | ((i >> 6) * 4) << 8]));
  await drawn(page, `regions/${name}-live`, { mode: 'frame', id: 0, view: [0, 0, 1, 1], size: [4, 4], palette: numbered });
  const frame = await drawn(page, `regions/${name}-live`, { mode: 'point', id: 0, view: [0, 0, 1, 1], size: [SIDE, SIDE] });
  const shown = (i) => names[Math.round((frame[4 * i] * 255) / 4) + 64 * Math.round((frame[4 * i + 1] * 255) / 4)];
  // The shadow and the road change the colours in the upper half, and to the right.
  const clear = found.map((_, i) => i).filter((i) => i / SIDE > SIDE / 2 && i % SIDE < SIDE / 2);
  check('picking finds the region that the GPU shows', clear.every((i) => found[i] === shown(i)), `${clear.filter((i) => found[i] !== shown(i)).length} of ${clear.length} differ`);
  check('picking finds a region under shadows and roads too', found.every((region) => region !== null));
}

/** Two white halves, so the only dark pixels are the line's. */
async function checkMarks(page) {
  fs.writeFileSync(path.join(scratch, 'halves.svg'), '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100" fill="#fff"><path id="west" d="M0 0H50V100H0"/><path id="east" d="M50 0H100V100H50"/><path d="M10 0H20V100H10" fill="#fff" opacity=".99"/></svg>');
  crisptex('export', 'halves.svg', '--regions', '--target', 'three', '--out-dir', 'regions');
  const SIDE = 64;
  const row = async (view, marks) => {
    const base64 = await page.evaluate((all) => window.draw(...all), ['/target/engines/out/regions/halves.js', { mode: 'frame', id: 0, view, size: [SIDE, SIDE], ...marks }]);
    return new Float32Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer).subarray(4 * SIDE * 30, 4 * SIDE * 31);
  };
  for (const zoom of [0.3, 1, 7, 300]) {
    for (const width of [1, 3]) {
      const pixels = await row([0.5 - 0.48 / zoom, 0.5 - 0.5 / zoom, 1 / zoom, 1 / zoom], { border: width });
      const ink = pixels.reduce((sum, c, i) => sum + (i % 4 ? 0 : 1 - c), 0);
      check(`a border of ${width} pixels at ${zoom}x`, Math.abs(ink - width) < 0.1 * width + 0.1, `${ink.toFixed(2)} pixels`);
    }
  }
  const lit = encoded(await row([0, 0, 1, 1], { border: 0, highlight: ['east', 0xff0000, 0.5] }));
  check('a highlight mixes into one region', Math.abs(lit[4 * 50 + 1] - 0.5) < 0.01 && lit[4 * 20 + 1] > 0.99, `${lit[4 * 50 + 1]}`);
}

export async function checkRegions() {
  const map = exportPair('generated', generatedMap());
  await withPage('three.html', { width: 64, height: 64 }, async (page) => {
    await checkPalette(page, map);
    await checkPicking(page, map);
    await checkMarks(page);
  });
}

/** Frames of a map with regions against the same in fixed colours, and the time to change every colour. */
export async function benchmarkRegions(files) {
  const read = (file) => String((file.endsWith('z') ? zlib.gunzipSync : Buffer.from)(fs.readFileSync(path.resolve(root, file))));
  const maps = [exportPair('generated', generatedMap()), ...files.map((file) => exportPair(path.parse(file).name, read(file)))];
  await withPage('three.html', { width: 64, height: 64 }, async (page) => {
    for (const map of maps) {
      await checkPalette(page, map);
      for (const [label, [view]] of Object.entries(VIEWS)) {
        // A small map is drawn many times over, so that each frame fills as many pixels.
        const laps = label === '60 pixels' ? 700 / 60 : 1;
        const job = { mode: 'frame', id: 0, wrap: laps > 1 ? 'repeat' : undefined, view: [view[0], view[1], view[2] * laps, view[3] * laps], size: map.sizeOf(700) };
        const time = (kind, more) => page.evaluate((all) => window.time(...all), [`/target/engines/out/regions/${map.name}-${kind}.js`, { ...job, ...more }]);
        const fixed = await time('fixed');
        const live = await time('live', { palette: map.palette, border: 0 });
        const lined = await time('live', { border: 1 });
        console.log(`${map.name} at ${label}: ${fixed.frame.toFixed(1)} ms in fixed colours, ${(live.frame / fixed.frame).toFixed(2)} times that with a palette, ${(lined.frame / fixed.frame).toFixed(2)} with borders; ${live.change.toFixed(2)} ms to change every colour`);
        await time('live', { border: 0 });
      }
    }
  });
}
