// Runs the recipes of the docs, which the test writes into `recipes/`, against ordinary textures.
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { ordinary, stageFor, verdict } from './stage.js';

const recipes = import.meta.glob('./recipes/*.js', { import: 'default' });

async function card(name, [width, height], [x, y]) {
  const mesh = new THREE.Mesh(new THREE.PlaneGeometry(width, height), new THREE.MeshBasicMaterial({ map: await ordinary(name), transparent: true }));
  return mesh.translateX(x).translateY(y);
}

/** A corner or a side of the panel: one of three by three parts of the picture, stretched. */
async function slice(column, row) {
  const [xs, ys, cuts] = [[-0.9, -0.65, 0.65, 0.9], [-0.5, -0.25, 0.25, 0.5], [0, 0.25, 0.75, 1]];
  const mesh = await card('yin-yang', [xs[column + 1] - xs[column], ys[row + 1] - ys[row]], [(xs[column] + xs[column + 1]) / 2, (ys[row] + ys[row + 1]) / 2]);
  mesh.material.map.offset.set(cuts[column], cuts[row]);
  mesh.material.map.repeat.set(cuts[column + 1] - cuts[column], cuts[row + 1] - cuts[row]);
  return mesh;
}

/** One of the four frames, from the sheet itself. */
async function coin(frame) {
  const mesh = await card('coin', [1, 1], [0, 0]);
  mesh.material.map.offset.x = frame / 4;
  mesh.material.map.repeat.x = 1 / 4;
  return mesh;
}

const EXPECTED = {
  'from-a-sheet-to-moving-frames': async () => [await coin(1)],
  'many-icons-in-one-draw': () => Promise.all(['badge', 'stop-sign', 'shield', 'yin-yang'].map((name, i) => card(name, [0.5, 0.5], [i / 2 - 0.75, 0]))),
  'flip-book-frames': async () => [await card('stop-sign', [1, 1], [0, 0])],
  'a-nine-slice-panel': () => Promise.all([0, 1, 2].flatMap((column) => [0, 1, 2].map((row) => slice(column, row)))),
  'team-colours': () => Promise.all([card('shield-blue', [1, 1], [-0.5, 0]), card('shield-green', [1, 1], [0.5, 0])]),
  'a-model-with-colour-and-normal-maps': async () => {
    const { scene } = await new GLTFLoader().loadAsync('model.gltf');
    const maps = { map: await ordinary('badge', { flipY: false }), normalMap: await ordinary('bumps', { flipY: false, colorSpace: THREE.NoColorSpace }) };
    scene.traverse(({ material }) => material && Object.assign(material, maps));
    return [scene];
  },
};

window.run = async () => {
  const { renderer, draw } = stageFor(new THREE.WebGLRenderer(), 256);
  const verdicts = [];
  for (const [name, expected] of Object.entries(EXPECTED)) {
    const scene = new THREE.Group();
    let loop;
    renderer.setAnimationLoop = (step) => { loop = step; };
    await (await recipes[`./recipes/${name}.js`]())({ THREE, renderer, scene });
    loop?.(0);
    await draw(scene);
    // Into the second frame of an animation.
    loop?.(100);
    const frame = await draw(scene);
    if (name.startsWith('many')) verdicts.push({ name: 'the icons are one draw', holds: renderer.info.render.calls === 1 });
    verdicts.push(verdict(`the recipe for ${name}`, frame, await draw(...await expected()), await draw(), 30));
  }
  return verdicts;
};
