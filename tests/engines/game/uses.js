// Uses that are not one texture in one slot, each against ordinary textures.
import * as THREE from 'three';
import { ordinary, quad, verdict } from './stage.js';

const basic = (settings) => new THREE.MeshBasicMaterial(settings);
const PLACES = [[-0.5, 0.5], [0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]];
const at = (i) => new THREE.Matrix4().makeScale(0.5, 0.5, 1).setPosition(...PLACES[i], 0);
const placed = (mesh, i) => Object.assign(mesh, { matrixAutoUpdate: false, matrix: at(i) });
/** Four quads that show the pictures of half the size. */
const fourOf = (...names) => Promise.all(names.map(async (name, i) => placed(quad(basic({ map: await ordinary(`${name}-small`) })), i)));

/** Each draws a first frame, changes something, and gives the objects to draw and those to expect. */
const USES = {
  'materials with equal settings': async ({ texture }) => {
    const names = ['one', 'two', 'three', 'two'];
    return [await Promise.all(names.map(async (name, i) => placed(quad(basic({ map: await texture(name) })), i))), await fourOf(...names)];
  },
  'three slots from two exports': async ({ texture }) => Promise.all([texture, ordinary].map(async (get) => (
    [quad(basic({ map: await get('one'), aoMap: await get('two'), alphaMap: await get('three'), transparent: true }))]))),
  'a second set of coordinates': async ({ texture }) => Promise.all([texture, ordinary].map(async (get) => {
    const mesh = quad(basic({ map: Object.assign(await get('one'), { channel: 1 }) }));
    mesh.geometry.setAttribute('uv1', new THREE.Float32BufferAttribute([1, 0, 1, 1, 0, 0, 0, 1], 2));
    return [mesh];
  })),
  ...Object.fromEntries(['Repeat', 'MirroredRepeat'].map((mode) => [`${mode}Wrapping, set after a frame`, async ({ texture, draw }) => {
    const meshes = [quad(basic({ map: await texture('one') })), quad(basic({ map: await ordinary('one-small') }))];
    await draw(meshes[0]);
    for (const { material: { map } } of meshes) {
      map.wrapS = map.wrapT = THREE[`${mode}Wrapping`];
      map.repeat.set(2, 2);
      // Half a pixel, so that the seams run through the middles of pixels.
      map.offset.set(1 / 64, 1 / 64);
    }
    return meshes.map((mesh) => [mesh]);
  }])),
  'an InstancedMesh': async ({ texture, draw }) => {
    const mesh = new THREE.InstancedMesh(new THREE.PlaneGeometry(2, 2), basic({ map: await texture('one', { instances: ['one', 'two', 'team', 'one'] }) }), 4);
    PLACES.forEach((_, i) => mesh.setMatrixAt(i, at(i)));
    await draw(mesh);
    mesh.material.map.show('team', 3).setTint('team', 'teal', 3);
    return [[mesh], await fourOf('one', 'two', 'team', 'teal')];
  },
  'a BatchedMesh': async ({ texture, draw }) => {
    const mesh = new THREE.BatchedMesh(600, 4, 6, basic({ map: await texture('one', { instances: 600 }) }));
    const geometry = mesh.addGeometry(new THREE.PlaneGeometry(2, 2));
    const shown = [3, 255, 256, 599];
    for (let i = 0; i < 600; i++) mesh.setVisibleAt(mesh.addInstance(geometry), shown.includes(i));
    shown.forEach((instance, i) => mesh.setMatrixAt(instance, at(i)));
    await draw(mesh);
    mesh.material.map.show('two', 255).show('team', 256).show('team', 599).setTint('--team', 0x008080, 599);
    return [[mesh], await fourOf('one', 'two', 'team', 'teal')];
  },
  'tints on clones, set and unset': async ({ texture, draw }) => {
    const first = await texture('team', { tints: { team: 'teal' } });
    const meshes = PLACES.map((_, i) => placed(quad(basic({ map: i ? first.clone() : first })), i));
    await draw(...meshes);
    meshes[1].material.map.setTint('team', null);
    meshes[2].material.map.show('two');
    return [meshes, await fourOf('teal', 'team', 'two', 'teal')];
  },
  'a shadow whose texture is swapped': async ({ texture, draw, sun }) => {
    sun.castShadow = true;
    const scenes = [];
    for (const get of [texture, ordinary]) {
      const card = Object.assign(quad(basic({ map: await get('faint-one'), alphaTest: 0.5, side: THREE.DoubleSide, colorWrite: false, depthWrite: false })), { castShadow: true });
      const floor = Object.assign(quad(new THREE.MeshLambertMaterial()), { receiveShadow: true }).translateZ(-0.2);
      await draw(card, floor);
      card.material.map = await get('faint-three');
      scenes.push([card, floor]);
    }
    return scenes;
  },
};

/** A material with its own `onBeforeCompile`. `prepare` comes before its first draw. */
const rotatingChannels = (order, prepare) => async (stage) => {
  const meshes = [];
  for (const get of [stage.texture, ordinary]) {
    const mesh = quad(basic({ map: await get('one') }));
    const rotate = (program) => {
      program.fragmentShader = program.fragmentShader.replace('#include <map_fragment>', `$&\ndiffuseColor.rgb = diffuseColor.${order};`);
    };
    // three.js tells programs apart by this text.
    mesh.material.onBeforeCompile = Object.assign(rotate, { toString: () => order });
    await prepare?.(mesh, stage);
    meshes.push([mesh]);
  }
  return meshes;
};

const WEBGL_USES = {
  'an onBeforeCompile that is set later': rotatingChannels('gbr'),
  'an onBeforeCompile, after compileAsync': rotatingChannels('brg', (mesh, { compile }) => compile(mesh)),
  'and with its own cache key': rotatingChannels('bgr', (mesh, { compile }) => compile(Object.assign(mesh.material, { customProgramCacheKey: () => 'own' }) && mesh)),
};

const NODE_USES = {
  'a node': async ({ renderer, atlases, nodes, draw }) => {
    const node = await atlases[0].loadNode(renderer, { name: 'one', uv: nodes.TSL.uv() });
    const mesh = quad(new nodes.MeshBasicNodeMaterial({ colorNode: node.mul(1) }));
    await draw(mesh);
    node.value.show('team').setTint('team', 'teal');
    return [[mesh], [quad(basic({ map: await ordinary('teal') }))]];
  },
};

async function refusal(name, words, act) {
  const message = await act().then(() => 'no error', (error) => error.message);
  return { name: `${name} is refused`, holds: message.includes(words), detail: message.slice(0, 90) };
}

/** `nodes` is the module `three/webgpu`. */
export async function runUses(stage, atlases, nodes) {
  const { renderer, draw, sun } = stage;
  const texture = (name, options) => atlases[name.endsWith('three') ? 1 : 0].loadTexture(renderer, { name, ...options });
  const verdicts = [];
  const stale = await draw(quad(basic({ map: await ordinary('two') })));
  for (const [name, use] of Object.entries({ ...USES, ...(renderer.isWebGLRenderer ? WEBGL_USES : NODE_USES) })) {
    const [ours, expected] = await use({ ...stage, atlases, nodes, texture });
    // An ordinary texture is filtered more softly between its texels, and a shadow's edge is all or nothing.
    verdicts.push(verdict(name, await draw(...ours), await draw(...expected), stale, /Wrapping|shadow/.test(name) ? 27 : 35));
    sun.castShadow = false;
  }
  return [
    ...verdicts,
    await refusal('an unknown tint', 'the tints are team', async () => (await texture('team')).setTint('teem', 'red')),
    await refusal('an instance past the last', 'instances: 1', async () => (await texture('one')).show('two', 1)),
    await refusal('a slot that the material lacks', 'has no normalMap', () => atlases[0].loadMaterial(renderer, { slot: 'normalMap' })),
    // Last, since it leaves the renderer in the middle of a frame.
    await refusal('a displacement map', 'displacementMap', async () => draw(quad(new THREE.MeshLambertMaterial({ displacementMap: await texture('one') })))),
  ];
}
