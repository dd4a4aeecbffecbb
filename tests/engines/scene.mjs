// The example scene, built as its own script says.
import fs from 'node:fs';
import path from 'node:path';
import { check, psnr, readPng, root, run, scratch, withSite } from './support.mjs';

export async function checkScene(picture) {
  const folder = path.join(root, 'examples/scene/dist');
  run('bash', [path.join(root, 'examples/scene/build.sh')]);
  await withSite({ folder, file: 'index.html', viewport: { width: 880, height: 420 } }, async (page) => {
    await page.waitForSelector('body[data-drawn]');
    const fetched = await page.evaluate(() => performance.getEntriesByType('resource').reduce((sum, { decodedBodySize }) => sum + decodedBodySize, 0));
    check('the scene is under 3 MB, uncompressed and with three.js', fetched < 3e6, `${(fetched / 1e6).toFixed(2)} MB`);
    await page.screenshot({ path: picture, quality: 85 });
    const untaken = readPng(await page.screenshot());
    await page.mouse.click(440, 135);
    await page.waitForSelector('#said:has-text("is taken")');
    let last = readPng(await page.screenshot({ path: path.join(scratch, 'taken.png') }));
    // The caption below the map changes too.
    const reddened = last.filter((green, i) => i % 4 === 1 && i < 4 * 880 * 220 && untaken[i] - green > 0.15).length;
    check("a click recolours one province of the scene's map", reddened > 100 && reddened < 3000, `${reddened} pixels`);
    for (const [name, type] of [['shield.svg', 'image/svg+xml'], ['badge.png', 'image/png']]) {
      await page.evaluate(([bytes, name, type]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name, { type }));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
      }, [[...fs.readFileSync(path.join(root, 'testdata/art', name))], name, type]);
      await page.waitForSelector(`#said:has-text("${name} is")`);
      const [before, after] = [last, (last = readPng(await page.screenshot({ path: path.join(scratch, `dropped-${name}.png`) })))];
      check(`the scene shows a dropped ${name}`, psnr(before, after) < 30);
    }
    await page.click('#bitmaps');
    await page.screenshot({ path: path.join(scratch, 'bitmaps.png') });
  });
}
