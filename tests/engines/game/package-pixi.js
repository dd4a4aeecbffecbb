// Our sprites in PixiJS, against ordinary ones.
import { Assets, Sprite } from 'pixi.js';
import { repack } from 'crisptex';
import { Atlas, load } from 'crisptex/pixi';
import one from './art/one.svg?fbt';
import { pixiStage, psnr, stageOf } from './pixi-stage.js';

const SCENES = {
  placed: (sprite) => [sprite('one', { x: 32, y: 32, anchor: 0.5, angle: 90 }), sprite('two', { x: 64 })],
  'tinted and faded': (sprite) => [sprite('one'), sprite('two', { x: 16, tint: 0xff8040, alpha: 0.6 })],
  blended: (sprite) => [sprite('one'), sprite('faint-two', { blendMode: 'add' }), sprite('two', { x: 32, blendMode: 'multiply' })],
  'between ordinary sprites': (sprite, plain) => [sprite('one'), plain('three', { x: 16 }), sprite('faint-two', { x: 32 }), plain('faint-one', { x: 48 })],
};

window.run = async () => {
  const { renderer, draw, drawn } = await pixiStage(128, 64);
  const early = stageOf(new Atlas(await repack('textures/two.fbt')).sprite());
  draw(early);
  const atlas = await load(renderer, [one, ...['two', 'faint-two', 'team'].map((name) => `textures/${name}.fbt`)]);
  const pictures = {};
  for (const name of ['one', 'two', 'three', 'faint-one', 'faint-two', 'teal']) pictures[name] = await Assets.load(`pictures/${name}.png`);
  const ours = (name, options) => atlas.sprite(name, { width: 64, height: 64, ...options });
  const plain = (name, options) => new Sprite({ texture: pictures[name], ...options });
  const alike = (name, stage, expected) => {
    const score = psnr(draw(stage), draw(stageOf(...expected)));
    return { name: `PixiJS: ${name}`, holds: score >= 40, detail: `${score.toFixed(1)} dB` };
  };
  const verdicts = Object.entries(SCENES).map(([name, scene]) => alike(name, stageOf(...scene(ours, plain)), scene(plain, plain)));
  draw(early);
  verdicts.push({ name: 'PixiJS: an Atlas that is drawn as it is made turns sharp', holds: drawn[0].includes('crisp_fbt') });

  const changing = stageOf(ours('one'), ours('team'));
  draw(changing);
  changing.children[0].show('two');
  changing.children[1].setTint('team', 'teal').x = 64;
  verdicts.push(alike('changed after a frame', changing, [plain('two'), plain('teal', { x: 64 })]));
  draw(stageOf(...Array.from({ length: 300 }, (_, i) => ours(atlas.index.textures[i % 4].name, { x: i % 100, width: 20, height: 20 }))));
  verdicts.push({ name: 'PixiJS: 300 sprites are one draw', holds: drawn.length === 1, detail: `${drawn.length}` });
  atlas.dispose();
  const again = await load(renderer, 'textures/three.fbt');
  return [...verdicts, alike('loaded again', stageOf(again.sprite('three', { width: 64, height: 64 })), [plain('three')])];
};
