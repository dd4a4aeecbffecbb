// Times moving sprites, with our textures and with a bitmap atlas of the same art.
import 'crisptex/pixi/init';
import { Assets, Rectangle, Sprite, Texture, autoDetectRenderer } from 'pixi.js';
import { stageOf } from './pixi-stage.js';

const [WIDTH, HEIGHT, SPRITES, SIDE, BITMAP] = [1280, 720, 5000, 24, 128];
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function bitmapAtlas(urls) {
  const across = Math.ceil(Math.sqrt(urls.length));
  const canvas = Object.assign(document.createElement('canvas'), { width: across * BITMAP, height: across * BITMAP });
  const frames = urls.map((_, i) => new Rectangle(BITMAP * (i % across), BITMAP * Math.floor(i / across), BITMAP, BITMAP));
  for (const [i, url] of urls.entries()) canvas.getContext('2d').drawImage((await Assets.load(url)).source.resource, frames[i].x, frames[i].y, BITMAP, BITMAP);
  const { source } = Texture.from({ resource: canvas, autoGenerateMipmaps: true });
  return frames.map((frame) => new Texture({ source, frame }));
}

/** `unseen` is loaded with our textures, and never drawn. Each case gives milliseconds of JavaScript, and of a whole frame. */
window.run = async (names, unseen, rounds) => {
  const renderer = await autoDetectRenderer({ preference: 'webgl', width: WIDTH, height: HEIGHT });
  const loaded = async (query, ...more) => {
    const urls = names.map((name) => `${name}.fbt${query}`);
    const textures = await Assets.load([...urls, ...more]);
    return urls.map((url) => textures[url]);
  };
  const cases = { bitmaps: await bitmapAtlas(names.map((name) => `${name}.png`)), ours: await loaded(''), 'ours, beside a .umb': await loaded('?again', unseen) };
  const runs = Object.entries(cases).map(([name, textures]) => {
    const sprites = Array.from({ length: SPRITES }, (_, i) => new Sprite({ texture: textures[i % textures.length], width: SIDE, height: SIDE }));
    return { name, stage: stageOf(...sprites), scripts: [], frames: [] };
  });
  const pixel = new Uint8Array(4);
  for (let round = 0; round < rounds; round++) {
    for (const { stage, scripts, frames } of runs) {
      const start = performance.now();
      stage.children.forEach((sprite, i) => sprite.position.set((i * 97.3 + round * 1.7) % (WIDTH - SIDE), (i * 57.1 + round * 1.1) % (HEIGHT - SIDE)));
      renderer.render(stage);
      scripts.push(performance.now() - start);
      renderer.gl.readPixels(0, 0, 1, 1, renderer.gl.RGBA, renderer.gl.UNSIGNED_BYTE, pixel);
      frames.push(performance.now() - start);
    }
  }
  // The first third warms up. The clock counts in tenths of a millisecond, so the scripts take a mean of their middle half.
  const settled = (times) => times.slice(rounds / 3).sort((a, b) => a - b);
  const middleMean = (sorted) => sorted.slice(sorted.length / 4, (3 * sorted.length) / 4).reduce((sum, time, _, all) => sum + time / all.length, 0);
  return runs.map(({ name, scripts, frames }) => ({ name, script: middleMean(settled(scripts)), frame: median(settled(frames)) }));
};
