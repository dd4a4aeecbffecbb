// Drawings in the manner of today's editors, against Chromium.
import fs from 'node:fs';
import path from 'node:path';
import { checkAnimations } from './playback.mjs';
import { checkGenerated } from './differential.mjs';
import { check, crisptex, launch, psnr, readPng, root, scratch } from './support.mjs';

/** In decibels. Chromium thickens small letters, and puts them on other fractions of a pixel. */
const [LEAST, LEAST_WITH_TEXT] = [35, 24];

export async function checkStyles() {
  const [folder, browser] = [path.join(root, 'testdata/styles'), await launch(['--font-render-hinting=none', '--disable-lcd-text'])];
  const page = await browser.newPage({ viewport: { width: 256, height: 256 } });
  for (const name of fs.readdirSync(folder)) {
    crisptex('fbt', path.join(folder, name), '--strict', '-o', 'styled.fbt');
    crisptex('render', 'styled.fbt', '--size', 256, '-o', 'styled.png');
    await page.goto(`file://${path.join(folder, name)}`);
    const score = psnr(readPng(await page.screenshot()), readPng(fs.readFileSync(path.join(scratch, 'styled.png'))));
    check(`${name} looks as in Chromium`, score >= (name === 'labels.svg' ? LEAST_WITH_TEXT : LEAST), `${score.toFixed(1)} dB`);
  }
  await browser.close();
  await checkGenerated();
  await checkAnimations();
}
