// The edges of a drawn patch at 1,000x, in three.js and in `render`.
import fs from 'node:fs';
import path from 'node:path';
import { check, crisptex, drawn, reference, scratch, withPage } from './support.mjs';

const [SIDE, ZOOM] = [256, 1000];

/** The strongest of red, green and blue at each pixel of a frame, and whether it is a blend. */
const hue = (frame, i) => [0, 1, 2].reduce((best, c) => (frame[4 * i + c] > frame[4 * i + best] ? c : best));
const isBlend = (frame, i) => frame[4 * i + hue(frame, i)] < 0.97;

/** Closes in on a place where two hues meet along the middle row. */
function edgeBetween(file, hues) {
  let [left, width] = [0, 1];
  for (const pixels of [4096, 64]) {
    const height = width / pixels;
    const row = reference({ file, mode: 'point', view: [left, 0.5 - height / 2, width, height], size: [pixels, 1] });
    const i = Array.from({ length: pixels - 1 }, (_, i) => i).find((i) => `${[hue(row, i), hue(row, i + 1)].sort()}` === `${hues}`);
    [left, width] = [left + i * height, 2 * height];
  }
  return left + width / 2;
}

/** Blended pixels for each pixel of the edge's length. */
function edgeWidth(frame) {
  const pixels = Array.from({ length: SIDE * (SIDE - 1) }, (_, i) => i).filter((i) => i % SIDE < SIDE - 1);
  const [across, down] = [1, SIDE].map((step) => pixels.filter((i) => hue(frame, i) !== hue(frame, i + step)).length);
  return pixels.filter((i) => isBlend(frame, i)).length / Math.hypot(across, down);
}

export async function checkPatches() {
  const disc = '<circle cx="50" cy="50" r="40" fill="red"/><circle cx="50" cy="50" r="20" fill="blue"/>';
  fs.writeFileSync(path.join(scratch, 'disc.svg'), `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">${disc}</svg>`);
  fs.writeFileSync(path.join(scratch, 'discs.toml'), 'count = 20\nsize = 0.2\nvariation = 0\nshadow = 0\nbackground = "#0f0"\n[[patch]]\nfile = "disc.svg"\n');
  const file = 'discs.umb';
  crisptex('umb', 'discs.toml', '-o', file);
  crisptex('export', file, '--target', 'three', '--out-dir', 'discs');
  await withPage('three.html', { width: 64, height: 64 }, async (page) => {
    for (const [name, hues] of [['the outline of', [0, 1]], ['an edge inside', [0, 2]]]) {
      const view = [edgeBetween(file, hues) - 0.5 / ZOOM, 0.5 - 0.5 / ZOOM, 1 / ZOOM, 1 / ZOOM];
      const job = { file, id: 0, mode: 'frame', view, size: [SIDE, SIDE] };
      const frames = { 'three.js': await drawn(page, 'discs/discs', job), render: reference(job) };
      for (const [engine, frame] of Object.entries(frames)) {
        const width = edgeWidth(frame);
        check(`${engine}: ${name} a patch at ${ZOOM}x`, width > 0.5 && width < 1.5, `${width.toFixed(2)} pixels wide`);
      }
    }
  });
}
