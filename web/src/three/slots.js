// Which of a material's textures are ours, and when its program must change with them.

/** @import { Material } from 'three' */
/** @import { CrispTexture } from './texture.js' */

/** The slots that three.js reads as a 2D texture in the fragment shader. */
export const SLOTS = [
  'map', 'alphaMap', 'normalMap', 'bumpMap', 'emissiveMap', 'roughnessMap', 'metalnessMap', 'aoMap', 'lightMap',
  'specularMap', 'specularColorMap', 'specularIntensityMap', 'clearcoatMap', 'clearcoatNormalMap',
  'clearcoatRoughnessMap', 'sheenColorMap', 'sheenRoughnessMap', 'iridescenceMap', 'iridescenceThicknessMap',
  'transmissionMap', 'thicknessMap', 'anisotropyMap', 'diffuseRoughnessMap', 'matcap', 'gradientMap',
];
const OTHER_SLOTS = ['displacementMap', 'envMap'];
/** These hold directions, which are never meant to be decoded from sRGB. */
export const DIRECTION_SLOTS = ['normalMap', 'clearcoatNormalMap', 'anisotropyMap'];

/** Every export has a copy of this code. The first to load serves them all, and marks its hooks so. */
export const HOOKED = Symbol.for('crisptex.three.1');

/**
 * @param {string} slot
 * @returns {Error}
 */
export function unsupported(slot) {
  return new Error(`crisptex: a texture cannot be a material's ${slot}; use one of ${SLOTS.join(', ')}`);
}

/**
 * @param {Material} material
 * @returns {[slot: string, texture: CrispTexture][]}
 */
export function crispSlots(material) {
  const own = /** @type {Record<string, any>} */ (material);
  // The shadow pass hands one material every caster's map, and reads it only to cut holes.
  if ((own.isMeshDepthMaterial || own.isMeshDistanceMaterial) && own.alphaTest === 0 && !own.alphaHash && !own.transparent) return [];
  for (const slot of OTHER_SLOTS) if (own[slot]?.isCrispTexture) throw unsupported(slot);
  /** @type {[string, CrispTexture][]} */
  const found = [];
  for (const slot of SLOTS) if (own[slot]?.isCrispTexture) found.push([slot, own[slot]]);
  return found;
}

/**
 * All that a material's program depends on. Which texture of a variant it shows is not part of it.
 * @param {Material} material
 */
function programKey(material) {
  return crispSlots(material).map(([slot, { atlas, shown, readsAll, flipY, wrapS, wrapT, relief }]) =>
    `${slot} ${atlas.key} ${atlas.data.id} ${readsAll || shown[0].entry.variant} ${shown.length} ${flipY} ${wrapS} ${wrapT} ${relief};`).join('');
}

/**
 * Replaces a method, unless that has been done.
 * @param {any} target
 * @param {string} name
 * @param {(original: Function) => Function} wrap
 */
export function hook(target, name, wrap) {
  const original = target[name];
  if (original[HOOKED]) return;
  // three.js keys programs by the text of `onBeforeCompile`.
  const value = Object.assign(wrap(original), { [HOOKED]: true, toString: () => original.toString() });
  Object.defineProperty(target, name, { value, writable: true, configurable: true });
}

/**
 * @param {Material} target A material, or the prototype of them all.
 * @param {(material: Material) => void} [prepare] Makes sure that a program with our key is one that reads our textures.
 */
export function hookCacheKey(target, prepare) {
  hook(target, 'customProgramCacheKey', (original) => /** @this {Material} */ function () {
    const key = programKey(this);
    if (key !== '') prepare?.(this);
    return original.call(this) + key;
  });
}

/** @type {WeakMap<Material, string>} */
const drawnWith = new WeakMap();

/**
 * Asks for another program if a material's textures now need one. Call it before each draw.
 * @param {Material} material
 * @returns {boolean} Whether it holds any of ours.
 */
export function refresh(material) {
  const key = programKey(material);
  if (key !== (drawnWith.get(material) ?? '')) {
    drawnWith.set(material, key);
    material.needsUpdate = true;
  }
  if (key !== '') hookCacheKey(material);
  return key !== '';
}
