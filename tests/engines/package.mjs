// The npm package, installed from its tarball.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { read } from 'ktx-parse';
import { ART, installed, project } from './project.mjs';
import { check, crisptex, report, root, scratch, withSite } from './support.mjs';

const same = (a, b) => Buffer.from(a).equals(Buffer.from(b));

/** Whether `repack` gives what `export` writes for some texture files. */
export async function isAsExported(files, flags = [], options = {}, sourceOf = (file) => file) {
  const { repack } = await installed('crisptex/src/index.js');
  const ours = await repack(files.map(sourceOf), options);
  crisptex('export', ...files, ...flags, '--target', 'three', '--name', 'same', '--out-dir', 'same');
  const written = (name) => fs.readFileSync(path.join(scratch, 'same', `same.${name}`));
  const index = JSON.parse(written('json'));
  // These tell of an export's files and sources.
  for (const field of ['data', 'sheet', 'name', 'target', 'files', 'tags']) delete index[field];
  for (const texture of index.textures) delete texture.aliases;
  return ['data', 'sheet'].every((part) => same(read(written(`${part}.ktx2`)).levels[0].levelData, ours[part].bytes))
    && isDeepStrictEqual(ours.index, index) && written('js').includes(JSON.stringify(ours.shader));
}

async function checkInNode(textures) {
  const files = textures.map(({ file }) => path.join(scratch, file));
  check('repack gives the bytes of export, for every kind of texture', await isAsExported(files));
  check('and with its options', await isAsExported(files.slice(0, 2), ['--exact', '--sheet', 'rgba16f'], { exact: true, sheet: 'rgba16f' }));
  check('and from a file: URL in a string', await isAsExported(files.slice(0, 1), [], {}, (file) => pathToFileURL(file).href));

  const { bake } = await installed('crisptex/src/bake.js');
  const asProgram = async (label, art, options, ...flags) => {
    crisptex(options.format ?? 'fbt', art, ...flags, '-o', 'program.bin');
    check(`bake gives the program's bytes for ${label}`, same(await bake(art, options), fs.readFileSync(path.join(scratch, 'program.bin'))));
  };
  const art = (name) => path.join(root, 'testdata/art', name);
  await asProgram('a drawing with tints', art('shield.svg'), { tint: ['team', 'trim'], var: { team: 'teal' }, wrap: 'repeat' }, '--tint', 'team,trim', '--var', 'team=teal', '--wrap', 'repeat');
  await asProgram('an image', art('badge.png'), {});
  await asProgram('a silhouette map', art('stop-sign.svg'), { format: 'silmap', size: 24 }, '--size', 24);
  const svg = (body) => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 20">${body}</svg>`;
  fs.writeFileSync(path.join(scratch, 'deep.svg'), svg(`${'<g opacity=".999">'.repeat(250)}<circle r="9"/>${'</g>'.repeat(250)}`));
  await asProgram('a drawing that nests to the limit', path.join(scratch, 'deep.svg'), {});

  const font = path.join(scratch, 'fonts/DejaVuSans.ttf');
  fs.cpSync('/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf', font);
  const name = path.join(scratch, 'name.svg');
  fs.writeFileSync(name, svg('<text y="15" font-family="DejaVu Sans">Ada</text>'));
  await asProgram('text, with its font as bytes', name, { fonts: [fs.readFileSync(font)] }, '--font-dir', 'fonts');
  const warnings = [];
  await bake(name, { onWarning: (warning) => warnings.push(warning) });
  check('bake warns of a missing font', warnings.some((warning) => /^name\.svg: .*DejaVu Sans.*`fonts`/.test(warning)), warnings.join(' '));
}

/** What the program says of a file, without its prefix. */
function programSays(...args) {
  const { stderr } = spawnSync(path.join(root, 'target/release/crisptex'), args, { cwd: project().path('dist/textures'), encoding: 'utf8' });
  return stderr.trim().replace(/^error: /, '');
}

async function checkInThree() {
  const whole = fs.readFileSync(project().path('dist/textures/two.fbt'));
  const bad = { 'damaged.fbt': whole.with(40, ~whole[40]), 'short.fbt': whole.subarray(0, 50), 'newer.fbt': whole.with(8, 9) };
  const tooDeep = `<svg xmlns="http://www.w3.org/2000/svg">${'<g>'.repeat(300)}${'</g>'.repeat(300)}</svg>`;
  for (const [name, contents] of Object.entries({ ...bad, 'the art': tooDeep })) project().write(`dist/textures/${name}`, contents);
  const expected = [...Object.keys(bad).map((name) => `${name === 'newer.fbt' ? 'newer' : 'damaged'}: ${programSays('info', name)}`), `limit: ${programSays('fbt', 'the art', '-o', 'x.fbt')}`];

  await withSite({ folder: project().site, file: 'package-three.html' }, async (page) => {
    const fetched = [];
    page.on('request', (request) => fetched.push(request.url()));
    await page.waitForFunction(() => window.churn);
    const worker = page.waitForEvent('worker');
    report('three.js: ', await page.evaluate(() => window.imported()));
    check('it repacks in a worker, and fetches no baker until it bakes', Boolean(await worker) && !fetched.some((url) => /bake.*wasm/.test(url)));
    const said = await page.evaluate((all) => window.refusals(...all), [Object.keys(bad), tooDeep]);
    said.forEach((message, i) => check("a bad file gets the program's message", message === expected[i], message));
    report('three.js, after those: ', [await page.evaluate((svg) => window.baked(svg), ART.two)]);

    const [before, after] = [await page.evaluate(() => window.churn(20)), await page.evaluate(() => window.churn(1000))];
    // One load's pictures are over 30 KiB, so a leak of them would be over 30 MiB.
    check('memory does not grow over 1,000 loads', after.textures === before.textures && after.heap - before.heap < 2 ** 20, `${after.heap - before.heap} bytes more`);
  });
}

/** The development server bakes an import, and the page follows a change to the art. */
async function checkReloading() {
  const { createServer } = await installed('vite/dist/node/index.js');
  const server = await createServer({ root: project().folder, logLevel: 'error', server: { host: '127.0.0.1', port: 0 }, optimizeDeps: { noDiscovery: true } });
  try {
    await withSite({ origin: (await server.listen()).resolvedUrls.local[0], file: 'package-three.html' }, async (page) => {
      await page.waitForFunction(() => window.imported);
      report('in development: ', await page.evaluate(() => window.imported()));
      const reloaded = page.waitForEvent('load');
      project().write('art/one.svg', ART.two);
      await reloaded;
      await page.waitForFunction(() => window.imported);
      report('once the art has changed: ', await page.evaluate(() => window.imported('two')));
    });
  } finally {
    project().write('art/one.svg', ART.one);
    await server.close();
  }
  const cached = fs.readdirSync(project().path('node_modules/.vite/crisptex')).filter((name) => name.endsWith('.json'));
  check('each distinct bake is cached once', cached.length === 3, `${cached.length}`);
}

export async function checkPackage(textures) {
  const size = gzipSync(fs.readFileSync(project().path('node_modules/crisptex/wasm/load.wasm'))).length / 1024;
  check('the loading module is at most 200 KiB gzipped', size <= 200, `${size.toFixed(0)} KiB`);
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--target', 'esnext', '--module', 'esnext', '--moduleResolution', 'bundler', 'types.ts'];
  const { status, stdout } = spawnSync(project().path('node_modules/.bin/tsc'), flags, { cwd: project().folder, encoding: 'utf8' });
  check("TypeScript accepts the package's declarations", status === 0, stdout);
  await checkInNode(textures);
  await checkInThree();
  await checkReloading();
}
