// PixiJS's own classes with our textures, each against the same art as a large bitmap, and as a small one.
import 'crisptex/pixi/init';
import * as PIXI from 'pixi.js';
import { pixiStage, psnr, stageOf } from './pixi-stage.js';

const { Assets, Rectangle, Sprite, Texture } = PIXI;
/** The art's size in PixiJS's units, and the camera's zoom. */
const SIDE = 64;
const ZOOM = 4;
const NAMES = ['one', 'two', 'faint-one'];

const cut = (texture, ...frame) => new Texture({ source: texture.source, frame: new Rectangle(...frame) });
const set = (view, changes) => [view, () => Object.assign(view, changes)];

function plane(art, vertices) {
  const mesh = new PIXI.MeshPlane({ texture: art.one, verticesX: vertices, verticesY: vertices });
  return [mesh, () => {
    mesh.texture = art.two;
    mesh.geometry.positions = mesh.geometry.positions.map((at, i, all) => (i % 2 ? at : at + 3 * Math.sin(all[i + 1] / 12)));
  }];
}

function masked(art, options) {
  const [shown, mask] = [new Sprite({ texture: Texture.WHITE, width: SIDE, height: SIDE }), new Sprite(art['faint-one'])];
  shown.setMask({ mask, ...options });
  return [stageOf(shown, mask), () => Object.assign(mask, { texture: options.channel ? cut(art['faint-one'], 4, 4, 48, 48) : art.two, x: 4 })];
}

/** Each gives what to draw, and a change to make after the first frame. */
const SHARP = {
  Sprite: (art) => set(new Sprite(art.one), { texture: art.two, angle: 10, tint: 0xffc080, alpha: 0.9 }),
  'Sprite, of a frame': (art) => set(new Sprite(cut(art.one, 8, 8, 48, 40)), { texture: new Texture({ source: art.two.source, frame: new Rectangle(4, 0, 56, 56), rotate: 2 }) }),
  'Sprite, swapped from a bitmap': (art, bitmaps) => {
    const sprites = [new Sprite(bitmaps.two), new Sprite({ texture: cut(art.one, 0, 0, 32, 64) })];
    return [stageOf(...sprites), () => [art.one, cut(bitmaps.two, 0, 0, 32, 64)].forEach((texture, i) => { sprites[i].texture = texture; })];
  },
  'Sprite, between bitmaps': (art, bitmaps) => {
    const stage = stageOf(...[bitmaps.two, art.one, bitmaps['faint-one'], art['faint-one']].map((texture, i) => new Sprite({ texture, y: 12 * i })));
    return [stage, () => { stage.swapChildren(stage.children[0], stage.children[1]); stage.children[3].blendMode = 'add'; }];
  },
  AnimatedSprite: (art) => set(new PIXI.AnimatedSprite([art.one, art.two], false), { currentFrame: 1 }),
  NineSliceSprite: (art) => set(new PIXI.NineSliceSprite({ texture: art.one, leftWidth: 16, rightWidth: 16, topHeight: 16, bottomHeight: 16, width: 64, height: 60 }), { texture: art.two, width: 60, height: 64 }),
  TilingSprite: (art) => set(new PIXI.TilingSprite({ texture: art.one, width: 64, height: 64, tilePosition: { x: 20, y: 9 } }), { texture: art.two, tilePosition: { x: -30, y: 14 } }),
  'TilingSprite, of a frame': (art) => set(new PIXI.TilingSprite({ texture: cut(art.one, 4, 4, 40, 44), width: 60, height: 60, anchor: 0.5, x: 32, y: 32 }), { texture: cut(art.two, 8, 8, 48, 32), tilePosition: { x: 7, y: 3 } }),
  MeshPlane: (art) => plane(art, 4),
  'MeshPlane, too large to batch': (art) => plane(art, 16),
  MeshRope: (art) => set(new PIXI.MeshRope({ texture: art.one, points: [0, 20, 40, 64].map((x) => new PIXI.Point(x, 30 + x / 16)) }), { texture: art.two }),
  MeshSimple: (art) => set(new PIXI.MeshSimple({ texture: art.one, vertices: new Float32Array([0, 0, 64, 4, 6, 64]), uvs: new Float32Array([0, 0, 1, 0, 0, 1]), indices: new Uint32Array([0, 1, 2]) }), { texture: art.two }),
  PerspectiveMesh: (art) => set(new PIXI.PerspectiveMesh({ texture: art.one, x0: 4, y0: 0, x1: 60, y1: 0, x2: 64, y2: 64, x3: 0, y3: 64 }), { texture: art.two }),
  'Graphics, filled': (art) => {
    const shape = new PIXI.Graphics().rect(0, 0, 64, 64).fill({ texture: art.one });
    return [shape, () => shape.clear().poly([0, 0, 64, 0, 64, 64, 0, 40]).fill({ texture: art.two })];
  },
  'a mask': (art) => masked(art, {}),
  'an inverse mask, by alpha': (art) => masked(art, { inverse: true, channel: 'alpha' }),
  'a filter': (art) => set(new Sprite({ texture: art.one, filters: [new PIXI.AlphaFilter({ alpha: 0.9 })] }), { texture: art.two }),
  'a render group': (art) => {
    const group = new PIXI.Container({ isRenderGroup: true, children: [new Sprite(art.one)] });
    return [group, () => { group.children[0].texture = art.two; group.x = 5; }];
  },
};

const SOFT = {
  ParticleContainer: (art) => {
    const particles = new PIXI.ParticleContainer({ texture: art.one, particles: [new PIXI.Particle(art.one)] });
    particles.update();
    return [particles, () => { particles.particleChildren[0].x = 16; }];
  },
  'Graphics, too large to batch': (art) => {
    const shape = new PIXI.Graphics().rect(0, 0, 64, 64).fill({ texture: art.one });
    shape.context.batchMode = 'no-batch';
    return set(shape, { x: 16 });
  },
};

async function loaded(srcOf, data) {
  const textures = await Assets.load(NAMES.map((name) => ({ src: srcOf(name), data })));
  return Object.fromEntries(NAMES.map((name) => [name, textures[srcOf(name)]]));
}

window.run = async () => {
  const { draw } = await pixiStage(ZOOM * SIDE, ZOOM * SIDE);
  const ours = await loaded((name) => `textures/${name}.fbt`, { width: SIDE });
  const large = await loaded((name) => `pictures/${name}-large.png`, { resolution: 1024 / SIDE, autoGenerateMipmaps: true });
  const small = await loaded((name) => `pictures/${name}.png`, {});
  return Object.entries({ ...SHARP, ...SOFT }).map(([name, make]) => {
    const [own, expected, soft] = [ours, large, small].map((art) => {
      const [view, change] = make(art, large);
      const stage = stageOf(Object.assign(stageOf(view), { scale: ZOOM }));
      const first = draw(stage);
      change();
      return [first, draw(stage)];
    });
    const [scores, softScores] = [own, soft].map((frames) => frames.map((frame, i) => psnr(frame, expected[i])));
    const isGood = (score, i) => (name in SOFT ? score >= softScores[i] - 2 : score >= 38 && score >= softScores[i] + 6);
    const listed = (all) => all.map((score) => score.toFixed(1)).join(' and ');
    const holds = scores.every(isGood) && psnr(...expected) < 25;
    return { name: `${name} is ${name in SOFT ? 'soft' : 'sharp'}, before and after a change`, holds, detail: `${listed(scores)} dB, where a small bitmap has ${listed(softScores)}` };
  });
};
