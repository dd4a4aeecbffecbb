// Checks the exports in real engines. Run it with `just engines`.
//   check.mjs [files|shaders|zoom|seams|patches|tints|regions|ordinary|materials|package|pixi|vite|styles|godot|viewer]...
//                                               the checks; all of them by default
//   check.mjs all-materials                     every slot of every material, on each back end, by export and by load
//   check.mjs art FOLDER...                     the .fbt shaders on every SVG and PNG in the folders
//   check.mjs scene                             the example scene, and the README's picture of it
//   check.mjs bench [FOLDER]                    fetches, memory, first frames and frame times
//   check.mjs icons FOLDER [FLAG]...            a screen full of icons at each size; the flags go to `export`
//   check.mjs download FOLDER                   what a web game fetches for that art, and how long it repacks
//   check.mjs maps [SVG]...                     maps with regions, against the same in fixed colours
//   check.mjs sprites FOLDER                    5,000 moving sprites of that art in PixiJS, against a bitmap atlas
import fs from 'node:fs';
import path from 'node:path';
import { read } from 'ktx-parse';
import { benchmark } from './benchmark.mjs';
import { benchmarkDownload } from './download.mjs';
import { checkGodot } from './godot.mjs';
import { benchmarkIcons } from './icons.mjs';
import { checkMaterials } from './materials.mjs';
import { checkOrdinary } from './ordinary.mjs';
import { checkPackage } from './package.mjs';
import { checkPatches } from './patches.mjs';
import { benchmarkSprites, checkPixi } from './pixi.mjs';
import { benchmarkRegions, checkRegions } from './regions.mjs';
import { checkScene } from './scene.mjs';
import { checkSeams } from './seams.mjs';
import { checkStyles } from './styles.mjs';
import { checkShaders, checkZoom } from './shaders.mjs';
import { check, crisptex, edgeOf, here, root, run, scratch, tally } from './support.mjs';
import { checkTints } from './tints.mjs';
import { checkViewer } from './viewer.mjs';
import { checkVite } from './vite.mjs';

fs.rmSync(scratch, { recursive: true, force: true });
fs.mkdirSync(scratch, { recursive: true });
const art = (name) => path.join(root, 'testdata', name);

function bake(file, input, at, ...flags) {
  crisptex(path.extname(file).slice(1), input, ...flags, '-o', file);
  return { file, at };
}

function ownTextures() {
  return [
    bake('compass.fbt', art('art/compass.svg'), [0.5, 0.5]),
    bake('badge.silmap', art('art/badge.svg'), [0.42, 0.3], '--size', 32),
    bake('autumn.umb', art('patches/autumn.toml'), [0.3, 0.6], '--count', 400),
    bake('stop.fbt', art('art/stop-sign.svg'), [0.2, 0.39]),
    bake('yin-yang.fbt', art('art/yin-yang.svg'), [0.5, 0.45], '--wrap', 'repeat,mirror'),
    bake('traced.fbt', art('art/badge.png'), [0.42, 0.3]),
    bake('fine.silmap', art('art/yin-yang.svg'), [0.5, 0.45], '--precision', 8, '--wrap', 'repeat'),
    bake('nearest.silmap', art('art/stop-sign.svg'), [0.2, 0.39], '--nearest'),
    bake('tiled.fbt', art('art/stripes.svg'), [0.999, 0.999], '--wrap', 'repeat'),
    bake('squares.fbt', art('art/badge.png'), [0.42, 0.3], '--edges', 'pixels'),
    bake('shield.fbt', art('art/shield.svg'), [0.5, 0.7], '--tint', 'team,trim'),
    bake('island.fbt', art('maps/island.svg'), [0.5, 0.45], '--regions'),
    bake('sparse.umb', art('patches/autumn.toml'), [0.3, 0.6], '--count', 3000, '--coverage', 0.2),
    bake('morph.umb', art('patches/autumn.toml'), [0.3, 0.6], '--levels', 'morph', '--background', art('art/stripes.svg')),
  ];
}

function checkFiles(textures) {
  for (const target of ['glsl', 'hlsl', 'unity', 'bevy']) crisptex('export', ...textures.map(({ file }) => file), '--target', target, '--out-dir', target);
  const body = 'crisp_sample(0, uv) + crisp_point(0, uv) + crisp_relief(0, uv, crisp_slope(uv, uv.xyx, uv.yxy), 4)';
  const stages = {
    glsl: [(text) => `#version 300 es\n${text}in vec2 uv; out vec4 colour; void main() { colour = ${body}; }`, []],
    hlsl: [(text) => `${text}float4 main(float2 uv : TEXCOORD0) : SV_Target { return ${body}; }`, ['-D', '-V', '-Od', '-e', 'main']],
  };
  for (const [language, [wrap, flags]] of Object.entries(stages)) {
    fs.writeFileSync(path.join(scratch, 'stage.frag'), wrap(fs.readFileSync(path.join(scratch, language, `atlas.${language}`), 'utf8')));
    let complaint = '';
    try { run('glslangValidator', [...flags, 'stage.frag'], { cwd: scratch }); } catch (error) { complaint = error.stdout || error.message; }
    check(`glslang accepts the ${language.toUpperCase()}`, !complaint, complaint);
  }
  for (const [part, vkFormat, bytes] of [['data', 109, 16], ['sheet', 97, 8]]) {
    const file = read(fs.readFileSync(path.join(scratch, `glsl/atlas.${part}.ktx2`)));
    const isWhole = file.levels[0].levelData.length === file.pixelWidth * file.pixelHeight * bytes;
    check(`ktx-parse opens the ${part}`, file.vkFormat === vkFormat && isWhole && file.dataFormatDescriptor[0].transferFunction === 1);
    check(`only the sheet is marked premultiplied: the ${part}`, file.dataFormatDescriptor[0].flags === Number(part === 'sheet'));
  }
  checkMemory(textures);
  checkTypes(textures[0]);
}

/** Compiles a use of each declaration. It lies here so that it finds three.js's own types. */
function checkTypes({ file }) {
  const folder = path.join(here, 'node_modules/.exported');
  crisptex('export', file, '--target', 'three', '--out-dir', folder, '--name', 'art');
  fs.copyFileSync(path.join(here, 'types.ts'), path.join(folder, 'types.ts'));
  let complaint = '';
  const flags = ['--noEmit', '--strict', '--target', 'esnext', '--module', 'esnext', '--moduleResolution', 'bundler', '--types', 'three'];
  try { run(path.join(here, 'node_modules/.bin/tsc'), [...flags, 'types.ts'], { cwd: folder }); } catch (error) { complaint = error.stdout || error.message; }
  check('TypeScript accepts the declarations', !complaint, complaint);
}

/** Each texture's memory on the GPU, against its `memory_bytes`. */
function checkMemory(textures) {
  // The smallest far raster of a .fbt, in half floats, and its grid of cells.
  const FIXED = 64 * 1024;
  const excess = textures.map(({ file }) => {
    crisptex('export', file, '--target', 'glsl', '--out-dir', 'one', '--name', 'one');
    const index = JSON.parse(fs.readFileSync(path.join(scratch, 'one/one.json')));
    // Each tint adds two planes to the far raster.
    const planes = 2 * index.textures[0].tints.length * FIXED;
    return { file, bytes: index.gpu_bytes - planes - (file.endsWith('.fbt') ? 4 : 3) * index.textures[0].memory_bytes };
  });
  const [worst] = excess.sort((a, b) => b.bytes - a.bytes);
  check('GPU memory is at most 64 KiB a plane and four times memory_bytes for a .fbt, or three times for the others', worst.bytes <= FIXED, `${worst.bytes} bytes more at most (${worst.file})`);
}

const wanted = process.argv.slice(2);
if (wanted[0] === 'art') {
  const inputs = wanted.slice(1).flatMap((folder) => fs.readdirSync(folder).filter((name) => /\.(svgz?|png)$/.test(name)).map((name) => path.resolve(folder, name)));
  const textures = inputs.map((input) => {
    const { file } = bake(`${path.parse(input).name}.fbt`, input);
    return { file, at: edgeOf(file) };
  });
  await checkShaders('art', textures);
} else if (wanted[0] === 'scene') {
  await checkScene(path.join(root, 'docs/pictures/scene.jpg'));
} else if (wanted[0] === 'all-materials') {
  await checkMaterials(true);
} else if (wanted[0] === 'download') {
  await benchmarkDownload(path.resolve(wanted[1]));
} else if (wanted[0] === 'maps') {
  await benchmarkRegions(wanted.slice(1));
} else if (wanted[0] === 'sprites') {
  await benchmarkSprites(path.resolve(wanted[1]));
} else if (wanted[0] === 'icons') {
  await benchmarkIcons(path.resolve(wanted[1]), wanted.slice(2));
} else if (wanted[0] === 'bench') {
  await benchmark(path.resolve(wanted[1] ?? art('art')), art('patches/autumn.toml'));
} else {
  const textures = ownTextures();
  const oneOfEach = textures.slice(0, 3).map(({ file }) => file);
  const checks = { files: () => checkFiles(textures), shaders: () => checkShaders('own', textures), zoom: () => [...textures.slice(0, 4), { ...textures[3], flags: ['--exact'] }].forEach(checkZoom), seams: checkSeams, patches: checkPatches, tints: checkTints, regions: checkRegions, ordinary: checkOrdinary, materials: () => checkMaterials(false), package: () => checkPackage(textures), pixi: checkPixi, vite: checkVite, styles: checkStyles, godot: () => checkGodot(oneOfEach, 'shield.fbt'), viewer: () => checkViewer(oneOfEach, 'shield.fbt') };
  for (const name of wanted.length ? wanted : Object.keys(checks)) await checks[name]();
}
if (wanted[0] !== 'bench') console.log(`engines: ${tally.passed} passed, ${tally.failed} failed`);
process.exitCode = tally.failed ? 1 : 0;
