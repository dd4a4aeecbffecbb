// Loading, unloading and pointing, through PixiJS's `Assets`.
import 'crisptex/pixi/init';
import { alphaHitArea, pick, setTint } from 'crisptex/pixi';
import { AnimatedSprite, Assets, EventBoundary, NineSliceSprite, Rectangle, Sprite, Texture, autoDetectRenderer } from 'pixi.js';
import { pixiStage, psnr, stageOf } from './pixi-stage.js';

const verdicts = [];
const expect = (name, found, wanted) => verdicts.push({ name, holds: JSON.stringify(found) === JSON.stringify(wanted), detail: JSON.stringify(found) });
const atLeast = (name, score, least) => verdicts.push({ name, holds: score >= least, detail: `${score.toFixed(1)} dB` });
const sized = (name, data) => ({ alias: name, src: `textures/${name}.fbt`, data: { width: 64, ...data } });
const picture = async (name) => new Sprite(await Assets.load(`pictures/${name}.png`));
/** A plain canvas of a texture's own bitmap, which our shaders do not know. */
const softly = ({ source }) => new Sprite(Texture.from(source.resource, true));

async function checkBundle({ renderer, draw, drawn }) {
  const ourBatchers = () => Object.values(renderer.renderPipes.batch._batchersByInstructionSet).flatMap(Object.keys).filter((name) => name !== 'default');
  const onGpu = () => renderer.texture.managedTextures.filter(Boolean).length;
  const stage = stageOf();
  draw(stage);
  const before = onGpu();
  const art = await Assets.loadBundle('level');
  expect("an image's texture has the image's size", [art.badge instanceof Texture, art.badge.width, art.badge.height], [true, 96, 96]);
  const textures = [art.one, art.two, art.badge, ...Object.values(art.coin.textures)];
  stage.addChild(...Array.from({ length: 300 }, (_, i) => new Sprite({ texture: textures[i % textures.length], x: i % 50, width: 20, height: 20 })));
  stage.addChild(new NineSliceSprite(art.one));
  draw(stage);
  expect('a bundle, with its sheet, is one draw of two pictures', [drawn.length, onGpu() - before], [1, 2]);
  const readsUmbrellas = () => draw(stage) && drawn.some((shader) => shader.includes('crisp_umb'));
  const seen = [art.one, art.leaves, art.one].map((texture) => Object.assign(stage.children[0], { texture }) && readsUmbrellas());
  expect('a shader reads a .umb only while one is drawn', seen, [false, true, false]);
  const hidden = Object.assign(stage.children[0], { visible: false });
  draw(stage);
  hidden.texture = Texture.WHITE;
  expect('a hidden sprite can take a bitmap', draw(stage) && drawn.length, 1);
  stage.removeChildren();
  await Assets.unloadBundle('level');
  expect('unloading frees the pictures and the batcher', [onGpu() - before, ourBatchers(), art.one.destroyed], [0, [], true]);
  stage.addChild(new Sprite(await Assets.load('one')));
  atLeast('loaded again', psnr(draw(stage), draw(stageOf(await picture('one')))), 40);
}

async function checkSheet() {
  const sheet = await Assets.load({ alias: 'told', src: 'textures/coin/told.index.json' });
  const played = (tag) => sheet.animations[tag].map(({ texture, time }) => `${texture.label} ${time}`);
  expect('tags give animations, with their durations', ['back', 'sway'].map(played), [['c 70', 'b 60', 'a 50'], ['a 50', 'b 60', 'c 70', 'b 60']]);
  const sprite = new AnimatedSprite({ textures: sheet.animations.sway, updateAnchor: true, autoUpdate: false, autoPlay: true });
  const first = [sprite.anchor.x, sprite.anchor.y];
  // 55 milliseconds.
  sprite.update({ deltaTime: 3.3 });
  expect('frames have their anchors', [first, sprite.currentFrame, [sprite.anchor.x, sprite.anchor.y]], [[0.5, 1], 1, [0.25, 0.75]]);
  const panel = new NineSliceSprite(Assets.get('told/c'));
  expect('and their borders', [panel.leftWidth, panel.topHeight, panel.rightWidth, panel.bottomHeight], [1, 2, 3, 4]);
  expect("another program's index.json is left to PixiJS", await Assets.load('textures/index.json'), { version: 1 });
}

async function checkPointer({ draw }) {
  const sprite = new Sprite({ texture: await Assets.load(sized('faint-one')), anchor: 0.5, scale: 2, eventMode: 'static' });
  sprite.hitArea = alphaHitArea(sprite);
  const stage = stageOf(sprite);
  const hits = (...points) => draw(stage) && points.map(([x, y]) => new EventBoundary(stage).hitTest(x, y) === sprite);
  // The disc's left side is at 7 of 64.
  expect('a pointer follows the alpha', hits([-49, -12], [-51, -12], [50, -50], [70, 60]), [true, false, false, false]);
  sprite.texture = new Texture({ source: sprite.texture.source, frame: new Rectangle(0, 10, 32, 32) });
  expect('and a new frame', hits([-17, 0], [-19, 0]), [true, false]);
}

async function checkRegions({ renderer, draw }) {
  const map = new Sprite({ texture: await Assets.load('textures/map.fbt'), eventMode: 'static' });
  expect("a drawing's texture has the drawing's size", [map.width, map.height], [64, 64]);
  map.on('pointerdown', (event) => map.texture.source.palette.set(pick(map, event.global).region, 'blue'));
  const stage = stageOf(map);
  const colours = () => [10, 54].map((x) => [...draw(stage).subarray(4 * (32 * 64 + x)).slice(0, 3)]);
  expect('regions start as baked', colours(), [[255, 0, 0], [255, 0, 0]]);
  document.body.append(renderer.canvas);
  const { left, top } = renderer.canvas.getBoundingClientRect();
  renderer.canvas.dispatchEvent(new PointerEvent('pointerdown', { pointerType: 'mouse', clientX: left + 34, clientY: top + 40 }));
  expect('a pointer event recolours the region under it', colours(), [[255, 0, 0], [0, 0, 255]]);
}

async function checkTints({ draw }) {
  const team = await Assets.load(sized('team'));
  const [baked, teal] = [draw(stageOf(await picture('team'))), draw(stageOf(await picture('teal')))];
  const stage = stageOf(new Sprite(team));
  atLeast('a soft bitmap has the baked tints', psnr(draw(stageOf(softly(team))), baked), 35);
  draw(stage);
  team.source.setTint('team', 'teal');
  atLeast("a source's tint, set after a frame", psnr(draw(stage), teal), 40);
  atLeast('and its soft bitmap', psnr(draw(stageOf(softly(team))), teal), 35);
  setTint(stage.children[0], 'team', '#c00');
  atLeast("a sprite's own tint comes first", psnr(draw(stage), baked), 40);
}

async function checkOthers({ draw }) {
  const errors = [];
  const some = await Assets.load([sized('three'), 'textures/missing.fbt', 'textures/bad.fbt'], { strategy: 'skip', onError: ({ message }) => errors.push(message) });
  expect('a bad file fails alone', [some.three?.width, errors.map((message) => /missing\.fbt.*404|^bad\.fbt: /.test(message))], [64, [true, true]]);
  for (const [src, data] of [['textures/leaves.umb', {}], ['textures/one.silmap', {}], ['textures/faint-two.fbt', { sheet: 'rgba16f' }]]) {
    const texture = await Assets.load({ src: `${src}?soft`, data: { width: 64, ...data } });
    atLeast(`the soft bitmap of ${src}`, psnr(draw(stageOf(softly(texture))), draw(stageOf(new Sprite(texture)))), 27);
  }
}

window.run = async () => {
  const assets = [sized('one'), sized('two'), ...Object.entries({ badge: 'coin/face.fbt', coin: 'coin/index.json', leaves: 'leaves.umb' }).map(([alias, file]) => ({ alias, src: `textures/${file}` }))];
  await Assets.init({ manifest: { bundles: [{ name: 'level', assets }] } });
  const stage = await pixiStage(64, 64);
  for (const part of [checkBundle, checkSheet, checkPointer, checkRegions, checkTints, checkOthers]) await part(stage);
  return verdicts;
};

window.onWebGPU = async () => {
  const warnings = [];
  console.warn = (message) => warnings.push(message);
  const renderer = await autoDetectRenderer({ preference: 'webgpu', width: 64, height: 64 });
  const frames = [];
  for (const sprite of [new Sprite(await Assets.load(sized('one'))), await picture('one')]) {
    const { source } = renderer.generateTexture(stageOf(sprite));
    // Read from the GPU itself: a headless browser shows no WebGPU canvas.
    const { device } = renderer.gpu;
    const buffer = device.createBuffer({ size: 4 * 64 * 64, usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ });
    const encoder = device.createCommandEncoder();
    encoder.copyTextureToBuffer({ texture: renderer.texture.getGpuSource(source) }, { buffer, bytesPerRow: 4 * 64 }, [64, 64]);
    device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(GPUMapMode.READ);
    frames.push(new Uint8Array(buffer.getMappedRange()));
  }
  expect('WebGPU gets one warning', [renderer.name, warnings.filter((message) => message.includes('soft bitmaps')).length, frames[1].some(Boolean)], ['webgpu', 1, true]);
  atLeast('and the bitmap', psnr(...frames), 35);
  return verdicts;
};
