// Materials that change as a game runs, in a production bundle with two exports.
import fs from 'node:fs';
import path from 'node:path';
import { project } from './project.mjs';
import { check, report, withSite } from './support.mjs';

const BACKENDS = ['webgl', 'webgpu on webgl', 'webgpu'];

/** Opens a page of the bundle, and calls one of its functions. */
export function callIn(name, action, ...args) {
  return withSite({ folder: project().site, file: `${name}.html` }, async (page) => {
    await page.waitForFunction((own) => window[own], action);
    return page.evaluate(([own, all]) => window[own](...all), [action, args]);
  });
}

/** A short run has the main slots, and `load` on one back end. A whole one has everything. */
export async function checkMaterials(isWhole) {
  const runs = [...BACKENDS.map((backend) => [backend, 'export']), ...(isWhole ? BACKENDS : ['webgl']).map((backend) => [backend, 'load'])];
  for (const [backend, route] of runs) report(`${backend}, by ${route}: `, await callIn('materials', 'run', backend, route, isWhole));
  for (const page of ['recipes', 'tiles']) report('', await callIn(page, 'run'));

  await withSite({ folder: project().site, file: 'materials.html' }, async (page) => {
    await page.waitForFunction(() => window.retry);
    await page.route('**/*.ktx2', (route) => route.fulfill({ status: 404 }), { times: 1 });
    const [failure, isLoaded] = await page.evaluate(() => window.retry());
    check('a failed fetch is told, and a retry works', failure.includes('status 404') && isLoaded, failure);
  });

  const assets = path.join(project().build('lean', 'lean'), 'assets');
  const code = fs.readdirSync(assets).filter((name) => !name.endsWith('.ktx2'));
  const text = fs.readFileSync(path.join(assets, code[0]), 'utf8');
  check('an export brings no transcoder and no node renderer into a bundle', code.length === 1 && !/basis_transcoder|WGSLNodeBuilder|isNodeUniform/.test(text), code.join(', '));
}
