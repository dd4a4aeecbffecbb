// Generated documents against Chromium: each must be drawn as it draws it, or give a warning.
// DOCUMENTS=FIRST-LAST picks other seeds. Those that differ are left in the scratch folder.
import fs from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { PNG } from 'pngjs';
import { documentOf } from './documents.mjs';
import { drawingOf } from './drawings.mjs';
import { SIDE } from './grammar.mjs';
import { check, crisptex, launch, scratch } from './support.mjs';

const SEEDS = '1-2400';
/** Seeds up to this are of styles, and later ones of text, filters, patterns and flat shapes. */
const LAST_OF_STYLES = 2000;
const MOST_WARNED = 0.02;
/** A page holds this many documents along each side. */
export const ACROSS = 10;
/** Pictures are compared at this many pixels to a pixel of the document. */
const SCALE = 2;
export const PIXELS = SCALE * SIDE;
/** How far outside the range of the other picture's neighbourhood a pixel may be, in levels. */
const SLACK = 12;
/**
 * A browser blends each edge in turn, which leaves a seam one pixel wide where two coincide. So only
 * squares of 2 by 2 strays count, and a sharp corner or a sliver can still make this many.
 */
export const MOST_PATCHES = 6;

/**
 * Whether no blend of the 3 by 3 pixels of `b` around a place gives the pixel of `a` there.
 * @param {Uint8Array} a
 * @param {Uint8Array} b
 * @param {number} x
 * @param {number} y
 */
function strays(a, b, x, y) {
  for (let channel = 0; channel < 3; channel++) {
    const own = a[4 * (y * PIXELS + x) + channel];
    if (Math.abs(own - b[4 * (y * PIXELS + x) + channel]) <= SLACK) continue;
    let [low, high] = [255, 0];
    for (let row = y - 1; row <= y + 1; row++) {
      for (let column = x - 1; column <= x + 1; column++) {
        const level = b[4 * (row * PIXELS + column) + channel];
        [low, high] = [Math.min(low, level), Math.max(high, level)];
      }
    }
    if (own < low - SLACK || own > high + SLACK) return true;
  }
  return false;
}

/**
 * @param {Uint8Array} a
 * @param {Uint8Array} b
 */
export function countPatches(a, b) {
  const isStray = (/** @type {number} */ x, /** @type {number} */ y) => strays(a, b, x, y) || strays(b, a, x, y);
  let count = 0;
  for (let y = 1; y < PIXELS - 2; y++) {
    for (let x = 1; x < PIXELS - 2; x++) count += Number(isStray(x, y) && isStray(x + 1, y) && isStray(x, y + 1) && isStray(x + 1, y + 1));
  }
  return count;
}

/**
 * Chromium's picture of each document.
 * @param {import('playwright-core').Page} page
 * @param {string[]} documents
 * @returns {Promise<PNG[]>}
 */
async function inChromium(page, documents) {
  const image = (/** @type {string} */ text) => `<img style="float:left" src="data:image/svg+xml,${encodeURIComponent(text)}">`;
  await page.setContent(`<!doctype html><body style="margin:0">${documents.map(image).join('')}`);
  return picturesOn(page, documents.length);
}

/**
 * The first pictures of a page's grid.
 * @param {import('playwright-core').Page} page
 * @param {number} count
 */
export async function picturesOn(page, count) {
  const sheet = PNG.sync.read(await page.screenshot());
  return Array.from({ length: count }, (_, i) => {
    const picture = new PNG({ width: PIXELS, height: PIXELS });
    PNG.bitblt(sheet, picture, (i % ACROSS) * PIXELS, Math.floor(i / ACROSS) * PIXELS, PIXELS, PIXELS, 0, 0);
    return picture;
  });
}

/**
 * @param {import('playwright-core').Page} page
 * @param {number[]} seeds
 * @returns {Promise<{ seed: number, warnings: string[], isRight: boolean }[]>}
 */
async function judge(page, seeds) {
  const file = (/** @type {number} */ seed, /** @type {string} */ ending) => path.join(scratch, 'generated', `${seed}.${ending}`);
  const documents = seeds.map((seed) => (seed <= LAST_OF_STYLES ? documentOf(seed) : drawingOf(seed)));
  seeds.forEach((seed, i) => fs.writeFileSync(file(seed, 'svg'), documents[i]));
  const expected = await inChromium(page, documents);
  const { files } = JSON.parse(crisptex('fbt', ...seeds.map((seed) => file(seed, 'svg')), '--out-dir', 'generated', '--json'));
  return seeds.map((seed, i) => {
    crisptex('render', file(seed, 'fbt'), '--size', PIXELS, '-o', file(seed, 'png'));
    const isRight = countPatches(expected[i].data, PNG.sync.read(fs.readFileSync(file(seed, 'png'))).data) <= MOST_PATCHES;
    if (isRight) ['svg', 'fbt', 'png'].forEach((ending) => fs.rmSync(file(seed, ending)));
    else fs.writeFileSync(file(seed, 'chromium.png'), PNG.sync.write(expected[i]));
    return { seed, warnings: files[i].warnings, isRight };
  });
}

/**
 * Judges each seed of a range, a page at a time.
 * @param {string} what The documents, for the report.
 * @param {string} range As `FIRST-LAST`.
 * @param {typeof judge} judgePage
 */
export async function checkSeeds(what, range, judgePage) {
  const [first, last] = range.split('-').map(Number);
  const seeds = Array.from({ length: last - first + 1 }, (_, i) => first + i);
  const browser = await launch(['--disable-gpu', '--font-render-hinting=none', '--disable-lcd-text']);
  const outcomes = [];
  try {
    const page = await browser.newPage({ viewport: { width: ACROSS * SIDE, height: ACROSS * SIDE }, deviceScaleFactor: SCALE, locale: 'en' });
    for (let i = 0; i < seeds.length; i += ACROSS ** 2) outcomes.push(...(await judgePage(page, seeds.slice(i, i + ACROSS ** 2))));
  } finally {
    await browser.close();
  }
  const warned = outcomes.filter(({ warnings }) => warnings.length);
  const wrong = outcomes.filter(({ warnings, isRight }) => !isRight && !warnings.length).map(({ seed }) => seed);
  check(`each of ${seeds.length} generated ${what} looks as in Chromium, or warns`, wrong.length === 0, wrong.length ? `not ${wrong.join(' ')}` : '');
  const examples = warned.slice(0, 5).map(({ seed, warnings }) => `\n         ${seed}: ${warnings[0]}`).join('');
  check(`at most ${100 * MOST_WARNED}% of them warn`, warned.length <= MOST_WARNED * seeds.length, `${warned.length} do${examples}`);
}

export async function checkGenerated() {
  fs.mkdirSync(path.join(scratch, 'generated'), { recursive: true });
  await checkSeeds('documents', process.env.DOCUMENTS ?? SEEDS, judge);
}
