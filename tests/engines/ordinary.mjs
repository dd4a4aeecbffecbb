// In three.js, each thing that an ordinary texture does, on each back end.
import path from 'node:path';
import { check, crisptex, root, withPage } from './support.mjs';

export async function checkOrdinary() {
  crisptex('fbt', path.join(root, 'testdata/art/badge.svg'), '-o', 'ordinary/badge.fbt');
  crisptex('export', 'ordinary/badge.fbt', '--target', 'three', '--out-dir', 'ordinary');
  crisptex('render', 'ordinary/badge.fbt', '--size', 256, '--linear-light', '-o', 'ordinary/badge.png');
  await withPage('ordinary.html', { width: 64, height: 64 }, async (page) => {
    await page.waitForFunction(() => window.compare);
    for (const backend of ['webgl', 'webgpu on webgl', 'webgpu']) {
      const folder = '/target/engines/out/ordinary';
      const scores = await page.evaluate((args) => window.compare(...args), [backend, `${folder}/badge.js`, `${folder}/badge.png`]);
      for (const [name, { ours, white }] of Object.entries(scores)) {
        check(`three.js, ${backend}: ${name}`, ours >= 30 && ours >= white + 6, `${ours.toFixed(1)} dB, where a white texture scores ${white.toFixed(1)}`);
      }
    }
  });
}
