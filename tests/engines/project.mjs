// An empty Vite project outside the checkout, with the packed package installed as a user would.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { PNG } from 'pngjs';
import { crisptex, here, root, run } from './support.mjs';

const PAGES = ['materials', 'recipes', 'tiles', 'package-three', 'package-pixi', 'pixi-table', 'pixi-assets', 'pixi-crowd'];

const svg = (body) => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 64 64">${body}</svg>`;
const drawings = (opacity) => ({
  one: `<path d="M0 0H64V64H0Z" fill="#e04030" opacity="${opacity}"/><circle cx="24" cy="26" r="17" fill="#30e0d0"/><path d="M40 64 64 30V64Z" fill="#80a0ff"/>`,
  two: `<path d="M0 0H64V64H0Z" fill="#40d0f0"/><path d="M6 50 34 5 58 44Z" fill="#f03090"/>`.replace('H64V64H0Z"', `H64V64H0Z" opacity="${opacity}"`),
  three: `<path d="M0 0H64V64H0Z" fill="#9090c0" opacity="${opacity}"/><ellipse cx="38" cy="36" rx="11" ry="23" fill="#f0f090"/>`,
});
export const ART = Object.fromEntries(Object.entries({
  ...drawings(1),
  ...Object.fromEntries(Object.entries(drawings(0.2)).map(([name, body]) => [`faint-${name}`, body])),
  team: '<path d="M0 0H64V64H0Z" fill="#fec"/><circle cx="32" cy="30" r="22" style="fill: var(--team, #c00)"/><path d="M0 40H64V52H0Z" opacity=".4"/>',
}).map(([name, body]) => [name, svg(body)]));

/** One square with texture coordinates and normals. */
function model() {
  const corners = [[0, 0], [0, 1], [1, 0], [1, 0], [0, 1], [1, 1]];
  const arrays = [corners.map(([u, v]) => [2 * u - 1, 1 - 2 * v, 0]), corners.map(() => [0, 0, 1]), corners].map((rows) => Buffer.from(Float32Array.from(rows.flat()).buffer));
  return JSON.stringify({
    asset: { version: '2.0' },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    materials: [{ pbrMetallicRoughness: { metallicFactor: 0 } }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, NORMAL: 1, TEXCOORD_0: 2 }, material: 0 }] }],
    buffers: arrays.map((bytes) => ({ byteLength: bytes.length, uri: `data:application/octet-stream;base64,${bytes.toString('base64')}` })),
    bufferViews: arrays.map((bytes, buffer) => ({ buffer, byteLength: bytes.length })),
    accessors: ['VEC3', 'VEC3', 'VEC2'].map((type, bufferView) => ({ type, bufferView, componentType: 5126, count: 6, ...(bufferView ? {} : { min: [-1, -1, 0], max: [1, 1, 0] }) })),
  });
}

/** Three by three tiles. The even ones are grass, with no red; those between them are red. */
function tileSheet() {
  const sheet = new PNG({ width: 48, height: 48 });
  for (let i = 0; i < 48 * 48; i++) {
    const [x, y] = [i % 48, Math.floor(i / 48)];
    const tile = Math.floor(x / 16) + 3 * Math.floor(y / 16);
    const disc = Math.min(Math.max(3 + tile / 4 - Math.hypot((x % 16) - 7.5, (y % 16) - 7.5), 0), 1);
    sheet.data.set(tile % 2 ? [255, 0, 0, 255] : [0, 160, 200 * disc, 255], 4 * i);
  }
  return PNG.sync.write(sheet);
}

class Project {
  folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'crisptex-game-')));

  path(name) {
    return path.join(this.folder, name);
  }

  write(name, contents) {
    fs.mkdirSync(path.dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), contents);
  }

  install() {
    const tarball = fs.readdirSync(path.join(root, 'target/web')).find((name) => name.endsWith('.tgz'));
    const versions = Object.assign({}, ...[here, path.join(root, 'web')].map((folder) => JSON.parse(fs.readFileSync(path.join(folder, 'package.json'))).devDependencies));
    const others = ['three', '@types/three', 'pixi.js', 'vite', 'typescript'].map((name) => `${name}@${versions[name]}`);
    this.write('package.json', '{ "private": true, "type": "module" }');
    run('npm', ['install', '--no-audit', '--no-fund', '--silent', '--ignore-scripts', '--prefer-offline', path.join(root, 'target/web', tarball), ...others], { cwd: this.folder });
    fs.cpSync(path.join(here, 'game'), this.folder, { recursive: true });
    for (const page of [...PAGES, 'lean']) this.write(`${page}.html`, `<!doctype html><script type="module" src="./${page}.js"></script>`);
    const input = `(process.env.PAGES ?? '${PAGES}').split(',').map((page) => page + '.html')`;
    this.write('vite.config.js', `import crisptex from 'crisptex/vite';\nexport default { plugins: [crisptex()], build: { rollupOptions: { input: ${input} } } };`);
  }

  picture(name, texture, side, ...flags) {
    crisptex('render', this.path(texture), '--size', `${side}x${side}`, ...flags, '-o', this.path(`public/pictures/${name}.png`));
  }

  addArt() {
    for (const [name, text] of Object.entries(ART)) this.write(`art/${name}.svg`, text);
    const texture = (name) => `public/textures/${name}.fbt`;
    crisptex('fbt', this.path('art'), '--out-dir', this.path('public/textures'));
    crisptex('fbt', this.path('art/team.svg'), '--tint', 'team', '-o', this.path(texture('team')));
    crisptex('fbt', this.path('art/team.svg'), '--var', 'team=teal', '-o', this.path(texture('teal')));
    for (const name of [...Object.keys(ART), 'teal']) {
      this.picture(name, texture(name), 64, '--linear-light');
      this.picture(`${name}-small`, texture(name), 32, '--linear-light');
    }
    // The first textures of the two are of one variant.
    for (const [name, members] of [['first', ['one', 'two', 'faint-one', 'faint-two', 'team']], ['second', ['three', 'faint-three']]]) {
      crisptex('export', ...members.map((own) => this.path(texture(own))), '--target', 'three', '--name', name, '--out-dir', this.path('exports'));
    }
  }

  /** Large bitmaps, the other formats, a sheet and bad files. */
  addPixiArt() {
    for (const name of ['one', 'two', 'faint-one']) this.picture(`${name}-large`, `public/textures/${name}.fbt`, 1024);
    const textures = this.path('public/textures');
    const example = (name) => path.join(root, 'examples/game/art', name);
    crisptex('fbt', example('coin.png'), '--frames', example('coin.json'), '--out-dir', textures);
    crisptex('silmap', this.path('art/one.svg'), '--out-dir', textures);
    crisptex('umb', path.join(root, 'testdata/patches/autumn.toml'), '--count', 50, '-o', path.join(textures, 'leaves.umb'));
    this.write('map.svg', svg('<path id="west" d="M0 0H40L24 64H0Z" fill="red"/><path id="east" d="M40 0H64V64H24Z" fill="red"/>'));
    crisptex('fbt', this.path('map.svg'), '--regions', '--out-dir', textures);
    const frames = [
      { name: 'a', file: 'face.fbt', duration: 50, anchor: [0.5, 1] },
      { name: 'b', file: 'edge.fbt', duration: 60, anchor: [0.25, 0.75] },
      { name: 'c', file: 'face.fbt', duration: 70, borders: { left: 1, top: 2, right: 3, bottom: 4 } },
    ];
    const tags = Object.entries({ back: 'reverse', sway: 'pingpong' }).map(([name, direction]) => ({ name, direction, frames: ['a', 'b', 'c'], from: 0, to: 2, repeat: null }));
    this.write('public/textures/coin/told.index.json', JSON.stringify({ version: 1, frames, tags }));
    this.write('public/textures/index.json', '{ "version": 1 }');
    this.write('public/textures/bad.fbt', 'no texture');
  }

  /** Runs the commands in a section of the docs, and makes a module of the code of each of its parts. */
  addSection(page, heading) {
    const [intro, ...recipes] = fs.readFileSync(path.join(root, 'docs', page), 'utf8').split(`\n## ${heading}\n`)[1].split('\n## ')[0].split('\n### ');
    const blocks = (text, language) => text.split(`\`\`\`${language}\n`).slice(1).map((block) => block.split('```')[0]).join('');
    const env = { ...process.env, PATH: `${path.join(root, 'target/release')}:${process.env.PATH}` };
    run('sh', ['-ec', blocks([intro, ...recipes].join(''), 'sh')], { cwd: this.path('recipes'), env, stdio: 'pipe' });
    for (const recipe of recipes) {
      const lines = (blocks(intro, 'js') + blocks(recipe, 'js')).split('\n');
      const [imports, body] = [true, false].map((wanted) => lines.filter((line) => line.startsWith('import ') === wanted).join('\n'));
      this.write(`recipes/${recipe.split('\n')[0].toLowerCase().replaceAll(' ', '-')}.js`, `${imports}\nexport default async ({ THREE, renderer, scene }) => {\n${body}};`);
    }
  }

  /** The docs' recipes, and the ordinary textures to hold them against. */
  addRecipes() {
    fs.cpSync(path.join(root, 'testdata'), this.path('recipes/testdata'), { recursive: true });
    this.addSection('engines.md', 'Recipes');
    this.addSection('guide.md', 'Sprite sheets');
    const baked = (name, art, side, ...flags) => {
      crisptex('fbt', this.path(`recipes/testdata/art/${art}.svg`), ...flags, '-o', this.path('one.fbt'));
      this.picture(name, 'one.fbt', side, '--linear-light');
    };
    for (const name of ['badge', 'stop-sign', 'shield', 'yin-yang']) baked(name, name, 256);
    baked('bumps', 'bumps', 256, '--data');
    baked('shield-blue', 'shield', 128, '--var', 'team=royalblue');
    baked('shield-green', 'shield', 128, '--var', 'team=seagreen', '--var', 'trim=silver');
    this.write('public/model.gltf', model());
    fs.cpSync(path.join(root, 'testdata/sheets/coin.png'), this.path('public/pictures/coin.png'));
  }

  /** The same tiles as squares, as traced edges and as plain samples. */
  addTiles() {
    this.write('ground.png', tileSheet());
    for (const edges of ['pixels', 'trace', 'none']) {
      crisptex('export', this.path('ground.png'), '--tiles', '16x16', '--edges', edges, '--target', 'three', '--name', edges, '--out-dir', this.path('tiles'));
    }
  }

  /** For production. Returns the folder. */
  build(out, pages) {
    run(this.path('node_modules/.bin/vite'), ['build', '--logLevel', 'error', '--outDir', out], { cwd: this.folder, env: { ...process.env, ...(pages && { PAGES: pages }) } });
    return this.path(out);
  }
}

let made;

/** Made once, and removed at the end. */
export function project() {
  if (made) return made;
  made = new Project();
  process.on('exit', () => fs.rmSync(made.folder, { recursive: true, force: true }));
  made.install();
  made.addArt();
  made.addPixiArt();
  made.addRecipes();
  made.addTiles();
  made.site = made.build('dist');
  return made;
}

/** A module of the project's `node_modules`. */
export const installed = (name) => import(pathToFileURL(project().path(`node_modules/${name}`)));
