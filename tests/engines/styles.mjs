// Drawings in the manner of today's editors, against Chromium.
import fs from 'node:fs';
import path from 'node:path';
import { check, crisptex, launch, psnr, readPng, root, scratch } from './support.mjs';

export async function checkStyles() {
  const [folder, browser] = [path.join(root, 'testdata/styles'), await launch()];
  const page = await browser.newPage({ viewport: { width: 256, height: 256 } });
  for (const name of fs.readdirSync(folder)) {
    crisptex('fbt', path.join(folder, name), '--strict', '-o', 'styled.fbt');
    crisptex('render', 'styled.fbt', '--size', 256, '-o', 'styled.png');
    await page.goto(`file://${path.join(folder, name)}`);
    const score = psnr(readPng(await page.screenshot()), readPng(fs.readFileSync(path.join(scratch, 'styled.png'))));
    check(`${name} looks as in Chromium`, score >= 35, `${score.toFixed(1)} dB`);
  }
  await browser.close();
}
