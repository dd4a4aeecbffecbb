// Where a texture ends: at a seam that its material makes, and beside its neighbours in an atlas.
import fs from 'node:fs';
import path from 'node:path';
import { check, crisptex, drawn, psnr, reference, root, scratch, truth, withPage } from './support.mjs';

const STRIPES = path.join(root, 'testdata/art/stripes.svg');
const svg = (body) => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10">${body}</svg>`;

/** Textures that were baked clamped, and whose opposite sides differ. */
function clamped() {
  fs.writeFileSync(path.join(scratch, 'corner.svg'), svg('<path d="M0 0H10V10H0Z" fill="#fff"/><path d="M0 0H7L0 8Z" fill="#006"/>'));
  crisptex('fbt', 'corner.svg', '-o', 'corner.fbt');
  crisptex('silmap', 'corner.svg', '--size', 32, '-o', 'corner.silmap');
  crisptex('render', 'corner.fbt', '--size', 16, '-o', 'corner.png');
  crisptex('fbt', 'corner.png', '--edges', 'pixels', '-o', 'squares-of-corner.fbt');
  return ['corner.fbt', 'corner.silmap', 'squares-of-corner.fbt'];
}

async function checkWrapping(page) {
  const files = clamped();
  crisptex('export', ...files, '--target', 'three', '--out-dir', 'seams', '--name', 'wrapped');
  // The seams run through the middles of pixels.
  const views = { 'the corner of four tiles': [[-0.0638, -0.0638, 0.128, 0.128], 32], 'tiles of 8 pixels': [[-0.06, -0.06, 4, 4], 32] };
  for (const [id, file] of files.entries()) {
    for (const wrap of ['repeat', 'mirror']) {
      const job = { file, id, wrap, mode: 'frame' };
      const scores = [];
      for (const [[x, y, w, h], side] of Object.values(views)) {
        const own = { ...job, view: [x - w / side / 2, y - h / side / 2, w, h], size: [side, side] };
        scores.push(psnr(await drawn(page, 'seams/wrapped', own), truth(own)));
      }
      // From the horizon, every pixel is the mean of the whole.
      const mean = truth({ ...job, wrap: undefined, view: [0, 0, 1, 1], size: [1, 1] });
      const horizon = await drawn(page, 'seams/wrapped', { ...job, view: [0, 0, 77.7, 431.3], size: [32, 32] });
      scores.push(psnr(horizon, horizon.map((_, i) => mean[i % 4])));
      check(`${file} under ${wrap}: at a corner, in small tiles and on the horizon`, Math.min(...scores) >= 35, `${scores.map((score) => score.toFixed(1)).join(', ')} dB`);
    }
  }
}

/** Black textures among white ones, whose bitmaps lie side by side in a wide sheet. */
async function checkNeighbours(page) {
  const files = Array.from({ length: 200 }, (_, i) => {
    const level = i % 2 ? 255 - (i >> 1) : 0;
    fs.writeFileSync(path.join(scratch, `tiles/${String(i).padStart(3, '0')}.svg`), svg(`<path d="M0 0H10V10H0Z" fill="rgb(${level} ${level} ${level})" opacity="${1 - (i >> 1) / 255}"/><circle cx="5" cy="5" r="2"/>`));
    return i;
  });
  crisptex('export', 'tiles', '--target', 'three', '--out-dir', 'seams', '--name', 'tiles');
  let brightest = 0;
  for (const id of files.filter((i) => i % 22 === 0)) {
    for (const side of [3, 13, 37]) {
      const frame = await drawn(page, 'seams/tiles', { id, mode: 'frame', view: [-0.013, -0.013, 1.03, 1.03], size: [side, side] });
      brightest = Math.max(brightest, ...frame.filter((_, i) => i % 4 !== 3));
    }
  }
  check('no neighbour in the atlas bleeds in', 255 * brightest < 2, `${(255 * brightest).toFixed(1)} levels`);
}

/** An exact export is exact at a size at which the usual one is not. */
async function checkExact(page) {
  crisptex('fbt', STRIPES, '-o', 'exact.fbt');
  crisptex('export', 'exact.fbt', '--exact', '--target', 'three', '--out-dir', 'seams');
  const job = { file: 'exact.fbt', id: 0, mode: 'frame', view: [0, 0, 1, 1], size: [35, 35] };
  const score = psnr(await drawn(page, 'seams/exact', job), reference(job));
  check('--exact draws 35 pixels from the curves', score >= 55, `${score.toFixed(1)} dB`);
}

export function checkSeams() {
  fs.mkdirSync(path.join(scratch, 'tiles'), { recursive: true });
  return withPage('three.html', { width: 64, height: 64 }, async (page) => {
    for (const part of [checkWrapping, checkNeighbours, checkExact]) await part(page);
  });
}
