// Generated animations against Chromium: at several times, the frame that the index gives must be what
// it draws, or the bake must warn. ANIMATIONS=FIRST-LAST picks other seeds. Those that differ are left in
// the scratch folder.
import fs from 'node:fs';
import path from 'node:path';
import process from 'node:process';
import { PNG } from 'pngjs';
import { FPS, animationOf } from './animations.mjs';
import { MOST_PATCHES, PIXELS, checkSeeds, countPatches, picturesOn } from './differential.mjs';
import { crisptex, scratch } from './support.mjs';

const SEEDS = '1-300';
/** In seconds, each at a frame. The last is past the end of most, so it tries the loop or the rest. */
const TIMES = [0, 0.4, 1, 1.6, 4.4];
/** Times are taken this late, so that rounding cannot put one before a change that it is at. */
const LATENESS = 1e-5;
/** SMIL's splines may start upright and go far in that time, so it is late by only one tick of its clock. */
const SMIL_LATENESS = 1e-6;

/** @typedef {{ frames: { file: string, duration: number }[], tags: { name: string, from: number }[] }} Index */

/**
 * The file that a player shows at a time.
 * @param {Index} index
 * @param {number} seconds
 */
function fileAt({ frames, tags }, seconds) {
  const loop = tags.find((tag) => tag.name === 'loop')?.from ?? frames.length - 1;
  let [place, left] = [0, 1000 * (seconds + LATENESS)];
  while (left >= frames[place].duration) {
    left -= frames[place].duration;
    place = place + 1 < frames.length ? place + 1 : loop;
  }
  return frames[place].file;
}

/**
 * In the page: puts each document in a tree of its own, and gives `seek`.
 * @param {string[]} documents
 */
function mount(documents) {
  const roots = documents.map((text) => {
    const host = document.body.appendChild(Object.assign(document.createElement('div'), { style: 'float:left;display:flex' }));
    const svg = new DOMParser().parseFromString(text, 'image/svg+xml').documentElement;
    return /** @type {SVGSVGElement} */ (host.attachShadow({ mode: 'open' }).appendChild(document.importNode(svg, true)));
  });
  const animations = roots.flatMap((root) => root.getAnimations({ subtree: true }));
  animations.forEach((animation) => animation.pause());
  roots.forEach((root) => root.pauseAnimations());
  const seek = (/** @type {number} */ forCss, /** @type {number} */ forSmil) => {
    animations.forEach((animation) => (animation.currentTime = 1000 * forCss));
    roots.forEach((root) => root.setCurrentTime(forSmil));
  };
  Object.assign(window, { seek });
}

/**
 * @param {import('playwright-core').Page} page
 * @param {number[]} seeds
 */
async function judge(page, seeds) {
  const file = (/** @type {string} */ name) => path.join(scratch, 'animated', name);
  const documents = seeds.map(animationOf);
  seeds.forEach((seed, i) => fs.writeFileSync(file(`${seed}.svg`), documents[i]));
  const { files } = JSON.parse(crisptex('fbt', ...seeds.map((seed) => file(`${seed}.svg`)), '--animation', '--fps', FPS, '--out-dir', 'animated', '--json'));
  const outcomes = seeds.map((seed) => {
    const own = files.filter((/** @type {{ input: string }} */ entry) => entry.input === file(`${seed}.svg`));
    return { seed, warnings: own.flatMap((/** @type {{ warnings: string[] }} */ entry) => entry.warnings), isRight: true };
  });
  await page.setContent('<!doctype html><body style="margin:0">');
  await page.evaluate(mount, documents);
  for (const seconds of TIMES) {
    await page.evaluate(`seek(${seconds + LATENESS}, ${seconds + SMIL_LATENESS})`);
    const expected = await picturesOn(page, seeds.length);
    seeds.forEach((seed, i) => {
      const index = JSON.parse(fs.readFileSync(file(`${seed}/index.json`), 'utf8'));
      const picture = file(`${seed}/${seconds}s.png`);
      crisptex('render', file(`${seed}/${fileAt(index, seconds)}`), '--size', PIXELS, '-o', picture);
      if (countPatches(expected[i].data, PNG.sync.read(fs.readFileSync(picture)).data) <= MOST_PATCHES) return;
      outcomes[i].isRight = false;
      fs.writeFileSync(file(`${seed}/${seconds}s.chromium.png`), PNG.sync.write(expected[i]));
    });
  }
  for (const { seed } of outcomes.filter(({ isRight }) => isRight)) [`${seed}`, `${seed}.svg`].forEach((name) => fs.rmSync(file(name), { recursive: true }));
  return outcomes;
}

export async function checkAnimations() {
  fs.mkdirSync(path.join(scratch, 'animated'), { recursive: true });
  await checkSeeds('animations', process.env.ANIMATIONS ?? SEEDS, judge);
}
