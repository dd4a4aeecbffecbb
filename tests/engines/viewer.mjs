// The viewer, opened from disk and driven as a person would.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { check, crisptex, launch, psnr, readPng, scratch } from './support.mjs';

// A file name cannot hold a slash, so the closing tag comes from a folder.
const HOSTILE = 'a"b\'<img src=x onerror=alert(1)><!--<script>{{script}}</script>.fbt';

export async function checkViewer([first, ...others], tinted) {
  fs.mkdirSync(path.join(scratch, path.dirname(HOSTILE)), { recursive: true });
  const names = [HOSTILE, `${path.dirname(HOSTILE)}.fbt`];
  for (const name of names) fs.copyFileSync(path.join(scratch, first), path.join(scratch, name));
  crisptex('view', first, ...others, tinted, 'island.fbt', ...names, '-o', 'viewer.html');
  const url = pathToFileURL(path.join(scratch, 'viewer.html')).href;

  const browser = await launch();
  const page = await browser.newPage({ viewport: { width: 900, height: 520 } });
  page.setDefaultTimeout(240_000);
  const surprises = [];
  for (const kind of ['pageerror', 'dialog']) page.on(kind, (event) => surprises.push(`${kind} ${event}`));
  page.on('request', (request) => request.url() === url || surprises.push(request.url()));
  await page.goto(url);
  const shot = async (name) => {
    await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
    return readPng(await page.locator('canvas').screenshot({ path: path.join(scratch, `viewer-${name}.png`) }));
  };
  let last = await shot('start');
  const changes = async (name, act) => {
    await act();
    const [before, after] = [last, (last = await shot(name))];
    check(`viewer: ${name} changes the picture`, psnr(before, after) < 35, `${psnr(before, after).toFixed(1)} dB from the last`);
  };
  await changes('zoom', () => page.mouse.move(450, 300).then(() => page.mouse.wheel(0, -1200)));
  check('viewer: shows the zoom', (await page.textContent('#zoom')) === '16×');
  await changes('pan', async () => { await page.mouse.down(); await page.mouse.move(470, 290); await page.mouse.up(); });
  await changes('slider', () => page.fill('#split', '0.8'));
  await changes('grid', () => page.check('#grid'));
  await changes('edges', () => page.check('#edges'));
  await page.click('#measure');
  const costs = [...(await page.textContent('#cost')).matchAll(/([\d.]+) times a plain texture/g)].map((match) => Number(match[1]));
  check('viewer: measures four views', costs.length === 4 && costs.every((cost) => cost > 0), costs.join(', '));
  await shot('measured');
  await changes('texture', async () => { await page.uncheck('#grid'); await page.uncheck('#edges'); await page.selectOption('#texture', String(others.length)); });
  await changes('tilt', () => page.fill('#tilt', '60').then(() => page.mouse.wheel(0, -600)));
  await changes('relief', () => page.check('#relief'));
  await page.screenshot({ path: path.join(scratch, 'viewer-page.png') });
  await changes('tinted', () => page.fill('#tilt', '0').then(() => page.selectOption('#texture', tinted)));
  check('viewer: has a picker for each tint', `${await page.locator('#tints label').allTextContents()}` === 'team,trim');
  await changes('picker', () => page.fill('#tints input >> nth=0', '#1560bd'));
  await changes('map', () => page.selectOption('#texture', 'island.fbt'));
  const box = await page.locator('canvas').boundingBox();
  await page.mouse.move(box.x + box.width / 2 + 1, box.y + 0.42 * box.height);
  check('viewer: names the region under the pointer', (await page.textContent('#region')) === 'Hazel', await page.textContent('#region'));
  const listed = await page.locator('option').allTextContents();
  check('viewer: names stay text', names.every((name) => listed.includes(path.basename(name))) && (await page.locator('img').count()) === 0);
  check('viewer: no error, dialog or request', surprises.length === 0, surprises.join(', '));
  await browser.close();

  const without = await launch(['--disable-3d-apis']);
  const plain = await without.newPage();
  await plain.goto(url);
  check('viewer: says when WebGL2 is missing', (await plain.innerText('#trouble')).includes('needs WebGL2'));
  await without.close();
}
