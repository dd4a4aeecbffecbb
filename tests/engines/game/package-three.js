// A game that imports its art, and bakes more as it runs.
import * as THREE from 'three';
import { bake } from 'crisptex/bake';
import { load } from 'crisptex/three';
import one from './art/one.svg?fbt';
import team from './art/team.svg?tint=team&fbt';
import { ordinary, quad, stageFor, verdict } from './stage.js';

const { renderer, draw } = stageFor(new THREE.WebGLRenderer());
const bytesOf = async (url) => new Uint8Array(await (await fetch(url)).arrayBuffer());
const refusal = (attempt) => attempt.then(() => 'no error', (error) => `${error.code}: ${error.message}`);

async function shows(label, material, name) {
  const picture = async (own) => draw(quad(new THREE.MeshBasicMaterial({ map: await ordinary(own) })));
  return verdict(label, await draw(quad(material)), await picture(name), await picture('three'));
}

window.imported = async (shown = 'one') => {
  const atlas = await load(renderer, [one, team]);
  return [
    await shows('imported art, by its stem', await atlas.loadMaterial(renderer, { name: 'one' }), shown),
    await shows('imported art with a tint', await atlas.loadMaterial(renderer, { name: 'team', tints: { team: 'teal' } }), 'teal'),
  ];
};

window.baked = async (svg) => shows('art that is baked in the browser', await (await load(renderer, { emblem: await bake(svg) })).loadMaterial(renderer), 'two');

window.refusals = async (names, svg) => {
  const said = await Promise.all(names.map((name) => refusal(load(renderer, ['textures/one.fbt', `textures/${name}`]))));
  return [...said, await refusal(bake(svg))];
};

/** The longest wait between frames while `load` runs, and its whole time. */
window.timed = async (urls) => {
  const files = await Promise.all(urls.map(bytesOf));
  let [last, longest] = [performance.now(), 0];
  const ticking = setInterval(() => { longest = Math.max(longest, performance.now() - last); last = performance.now(); }, 5);
  const start = performance.now();
  await load(renderer, files);
  clearInterval(ticking);
  return { longest, total: performance.now() - start };
};

/** Loads, uploads and disposes, and gives what is then held. */
window.churn = async (count) => {
  const file = await bytesOf('textures/one.fbt');
  const once = async () => {
    const atlas = await load(renderer, file);
    const texture = await atlas.loadTexture(renderer);
    for (const own of [texture, ...Object.values(await atlas.loadUniforms(renderer)).map(({ value }) => value)]) renderer.initTexture(own);
    texture.dispose();
    await atlas.dispose();
  };
  for (let i = 0; i < count; i += 2) await Promise.all([once(), once()]);
  for (let i = 0; i < 3; i++) await window.gc({ type: 'major', execution: 'async' });
  return { heap: performance.memory.usedJSHeapSize, textures: renderer.info.memory.textures };
};
