// Each material, with a texture in each slot, through each change.
import * as THREE from 'three';
import { ordinary, quad, verdict } from './stage.js';

const shiny = { color: '#222', roughness: 0.5 };
const glass = { transmission: 1, roughness: 0.3, thickness: 1, attenuationColor: '#f40', attenuationDistance: 0.5 };

/** For each material and slot, settings under which the slot shows. */
const TABLE = {
  MeshBasicMaterial: { map: {}, alphaMap: { transparent: true }, aoMap: {}, lightMap: {} },
  MeshStandardMaterial: { map: {}, normalMap: {}, bumpMap: {}, emissiveMap: { emissive: '#fff', color: '#000' }, roughnessMap: { color: '#222' }, metalnessMap: { metalness: 1 } },
  SpriteMaterial: { map: {}, alphaMap: {} },
  PointsMaterial: { map: { size: 64, sizeAttenuation: false }, alphaMap: { size: 64, sizeAttenuation: false, transparent: true } },
  MeshLambertMaterial: { map: {} },
  MeshPhongMaterial: { specularMap: { color: '#000', specular: '#fff', shininess: 4 }, normalMap: {} },
  MeshToonMaterial: { map: {}, gradientMap: {} },
  MeshMatcapMaterial: { matcap: {} },
  MeshPhysicalMaterial: {
    specularColorMap: { ...shiny, ior: 2.3 },
    specularIntensityMap: { ...shiny, ior: 2.3 },
    clearcoatMap: { color: '#000', clearcoat: 1, clearcoatRoughness: 0.5 },
    clearcoatRoughnessMap: { color: '#000', clearcoat: 1, clearcoatRoughness: 1 },
    clearcoatNormalMap: { color: '#000', clearcoat: 1, clearcoatRoughness: 0.5 },
    sheenColorMap: { color: '#000', sheen: 1, sheenColor: '#fff' },
    sheenRoughnessMap: { color: '#000', sheen: 1, sheenColor: '#fff' },
    iridescenceMap: { ...shiny, metalness: 1, color: '#888', iridescence: 1 },
    iridescenceThicknessMap: { ...shiny, metalness: 1, color: '#888', iridescence: 1 },
    transmissionMap: glass,
    thicknessMap: glass,
    anisotropyMap: { metalness: 1, roughness: 0.3, anisotropy: 1 },
    diffuseRoughnessMap: { diffuseRoughness: 1 },
  },
};
/** Every shader costs a software GPU a second or more, so a short run has only these. */
const MAIN = ['MeshBasicMaterial map', 'MeshStandardMaterial normalMap', 'MeshStandardMaterial bumpMap', 'SpriteMaterial map', 'PointsMaterial map', 'MeshToonMaterial gradientMap'];
const DIRECTIONS = ['normalMap', 'clearcoatNormalMap', 'anisotropyMap'];
/** These slots are read for their alpha, which only these textures vary. */
const BY_ALPHA = ['specularIntensityMap', 'sheenRoughnessMap', 'diffuseRoughnessMap'];

function objectFor(material) {
  if (material.isSpriteMaterial) return Object.assign(new THREE.Sprite(material), { matrixAutoUpdate: false, matrix: new THREE.Matrix4().makeScale(2, 2, 2) });
  if (material.isPointsMaterial) return new THREE.Points(new THREE.BufferGeometry().setFromPoints([new THREE.Vector3()]), material);
  // A flat face would magnify the matcap, and the ordinary one would blur.
  if (material.isMeshMatcapMaterial) return new THREE.Mesh(new THREE.SphereGeometry(0.7), material);
  return quad(material);
}

async function throughChanges({ renderer, draw }, [first, second], type, slot, settings) {
  const [one, two, three] = ['one', 'two', 'three'].map((name) => (BY_ALPHA.includes(slot) ? `faint-${name}` : name));
  const plain = {};
  const expected = {};
  const reference = objectFor(new THREE[type](settings));
  for (const name of [one, two, three]) {
    plain[name] = await ordinary(name, DIRECTIONS.includes(slot) ? { colorSpace: THREE.NoColorSpace } : {});
    Object.assign(reference.material, { [slot]: plain[name], needsUpdate: true });
    expected[name] = await draw(reference);
  }

  const object = objectFor(await first.loadMaterial(renderer, { material: new THREE[type](settings), slot, name: one }));
  const own = object.material[slot];
  // None sets `needsUpdate`, as none would for an ordinary texture.
  const changes = [
    ['first frame', one, () => {}],
    ['swap', two, async () => { object.material[slot] = await first.loadTexture(renderer, { name: two }); }],
    ['swap to another export', three, async () => { object.material[slot] = await second.loadTexture(renderer, { name: three }); }],
    ['swap to an ordinary texture', two, () => { object.material[slot] = plain[two]; }],
    ['swap back', one, () => { object.material[slot] = own; }],
    ['clone', two, () => { object.material = Object.assign(object.material.clone(), { [slot]: own.clone().show(two) }); }],
    ['dispose', two, async () => { object.material[slot].dispose(); await first.dispose(); }],
    ['load again', one, async () => { object.material[slot] = await first.loadTexture(renderer, { name: one }); }],
  ];
  const verdicts = [];
  for (const [change, shows, act] of changes) {
    await act();
    verdicts.push(verdict(change, await draw(object), expected[shows], expected[shows === one ? two : one]));
  }
  const worst = verdicts.find(({ holds }) => !holds) ?? verdicts[0];
  return { name: `${type}.${slot} through ${changes.length} changes`, holds: worst.holds, detail: `${worst.name}: ${worst.detail}` };
}

export async function runTable(stage, atlases, isWhole) {
  const verdicts = [];
  for (const [type, slots] of Object.entries(TABLE)) {
    // WebGPU draws a point as one pixel, with no coordinates.
    if (type === 'PointsMaterial' && !stage.renderer.isWebGLRenderer) continue;
    for (const [slot, settings] of Object.entries(slots)) {
      // Node materials read no iridescenceMap, ordinary or not.
      if (slot === 'iridescenceMap' && !stage.renderer.isWebGLRenderer) continue;
      if (isWhole || MAIN.includes(`${type} ${slot}`)) verdicts.push(await throughChanges(stage, atlases, type, slot, settings));
    }
  }
  return verdicts;
}
