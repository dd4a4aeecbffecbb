// Finds textures and tints in an index.

/** @import { Entry, Index } from './types.js' */

/**
 * @param {Index} index
 * @param {string} [name] By default the first.
 * @returns {Entry}
 */
export function entryOf(index, name = index.textures[0].name) {
  const entry = index.textures.find((texture) => texture.name === name || texture.aliases?.includes(name));
  if (!entry) throw new Error(`crisptex: no texture is called ${name}`);
  return entry;
}

/**
 * The name that the index has for a tint, which may be given with its dashes.
 * @param {Index} index
 * @param {string} name
 * @returns {string}
 */
export function tintName(index, name) {
  const bare = name.replace(/^--/, '');
  if (index.textures.some(({ tints }) => tints.some((tint) => tint.name === bare))) return bare;
  const known = new Set(index.textures.flatMap(({ tints }) => tints.map((tint) => tint.name)));
  const advice = known.size > 0 ? `the tints are ${[...known].join(', ')}` : `bake it with --tint ${bare}`;
  throw new Error(`crisptex: no texture has a tint called ${bare}; ${advice}`);
}

/**
 * A texture's three tints, each as 0xrrggbb. One that is not chosen has its baked colour.
 * @param {Entry} entry
 * @param {ReadonlyMap<string, number>} chosen
 * @returns {number[]}
 */
export function tintColours(entry, chosen) {
  return [0, 1, 2].map((i) => {
    const tint = entry.tints[i];
    return tint ? (chosen.get(tint.name) ?? parseInt(tint.color.slice(1), 16)) : 0;
  });
}
