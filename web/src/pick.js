// Finds what lies at a point of a texture, from the pictures that the GPU was given. It is the shader's
// lookup for a box of no size.

import { FarRaster } from './far-raster.js';
import { LAYOUT, Texels, pairOf } from './layout.js';

/** @import { Entry, Picked, Repacked } from './types.js' */
/** @typedef {Pick<Repacked, 'index' | 'data' | 'sheet'>} Pictured */

/**
 * @param {number} value
 * @param {number} mode
 */
function folded(value, mode) {
  if (mode === LAYOUT.REPEAT) value -= Math.floor(value);
  if (mode === LAYOUT.MIRROR) value = Math.abs(value - 2 * Math.round(value / 2));
  return Math.min(Math.max(value || 0, 0), 1 - 2 ** -24);
}

/**
 * What an edge adds to its fill's coverage at a point of the padded cell.
 * @param {number[]} edge
 * @param {number[]} point
 */
function edgeTerm([first, second, third, flags], [x, y]) {
  const [start, lead, extent] = [first, second, third].map(pairOf);
  const flip = flags & LAYOUT.RISES ? -1 : 1;
  let term = flags & LAYOUT.HAS_STEP && y >= start[1] ? 1 : 0;
  if (y >= start[1] !== y >= start[1] + flip * extent[1]) {
    const gap = Math.abs(y - start[1]);
    const t = gap && gap / (lead[1] + Math.sqrt(Math.max(lead[1] ** 2 + (extent[1] - 2 * lead[1]) * gap, 0)));
    if (x >= start[0] + t * (2 * lead[0] + t * (extent[0] - 2 * lead[0]))) term -= flip;
  }
  return flags & LAYOUT.IS_FLOOR ? -term : term;
}

/**
 * The index of the fill whose run of edges covers a point, or 0.
 * @param {Texels} texels
 * @param {number} address Of the list.
 * @param {number[]} point
 */
function coveringFill(texels, address, point) {
  if (address === 0) return 0;
  for (let coverage = 0; ; address++) {
    const edge = texels.words(address);
    const flags = edge[3];
    coverage += edgeTerm(edge, point);
    if (flags & LAYOUT.MORE_EDGES) continue;
    if (coverage + (flags & LAYOUT.STARTS_FULL ? 1 : 0) > 0) return flags >> LAYOUT.FILL_SHIFT;
    if (!(flags & LAYOUT.MORE_RUNS)) return 0;
    coverage = 0;
  }
}

/**
 * The smallest cell that holds a point, and the point's place in it from 0 to 1.
 * @param {Texels} texels
 * @param {Float32Array} grid The header's second texel.
 * @param {number[]} uv
 */
function cellAt(texels, [across, down, first, row], uv) {
  let at = [uv[0] * across, uv[1] * down];
  let cell = texels.words(first + Math.floor(at[1]) * row + Math.floor(at[0]));
  while (cell[3] > 0) {
    at = at.map((value) => (value % 1) * LAYOUT.SPLIT);
    cell = texels.words(cell[3] + Math.floor(at[1]) * LAYOUT.SPLIT + Math.floor(at[0]));
  }
  return { cell, at: at.map((value) => value % 1) };
}

/**
 * The region and the alpha at a texture coordinate, which is (0, 0) at the top left. Nothing is read
 * back from the GPU. The alpha of a `.silmap` or a `.umb` comes from a small bitmap of it.
 * @param {Pictured} atlas
 * @param {Entry} entry
 * @param {number} u
 * @param {number} v
 * @param {number[]} [wrap] Along u and v: 0 clamps, 1 repeats, 2 mirrors, and -1 is as baked.
 * @returns {Picked}
 */
export function pick(atlas, entry, u, v, wrap = [-1, -1]) {
  const texels = new Texels(atlas.data);
  const [width, height, , modes] = texels.floats(LAYOUT.HEADER_TEXELS * entry.id);
  const grid = texels.floats(LAYOUT.HEADER_TEXELS * entry.id + 1);
  const uv = [u, v].map((value, i) => folded(value, wrap[i] < 0 ? (modes >> (LAYOUT.WRAP_V_SHIFT * i)) & 3 : wrap[i]));
  if (entry.format !== 'fbt') return { region: null, alpha: new FarRaster(atlas, entry).alphaAt(uv[0], uv[1]) };
  if (grid[3] === 0) {
    // Pixel art has no cells.
    const [x, y] = [width, height].map((side, i) => (Math.floor(uv[i] * side) + 0.5) / side);
    return { region: null, alpha: new FarRaster(atlas, entry).alphaAt(x, y) };
  }

  const { cell, at } = cellAt(texels, grid, uv);
  const widest = modes & LAYOUT.IS_EXACT ? LAYOUT.NARROW_BOX : LAYOUT.WIDE_BOX;
  const paddings = [width, height].map((side, i) => (LAYOUT.PADDING * widest * grid[i]) / side);
  const point = paddings.map((padding, i) => ((at[i] + padding) * LAYOUT.PAIR_MAX) / (1 + 2 * padding));
  const fill = coveringFill(texels, cell[2] >> 1, point) || (cell[2] & 1 ? cell[0] : 0);
  if (fill === 0) return { region: null, alpha: pairOf(cell[1])[1] / LAYOUT.COLOUR_STEPS };

  const record = texels.floats(grid[2] - fill);
  const regionOf = (/** @type {number} */ number) => entry.regions?.[number - 1] ?? null;
  if (record[3] >= LAYOUT.REGION_FILL) return { region: regionOf(record[3] - LAYOUT.REGION_FILL), alpha: (record[0] >> 16) / 255 };
  if (record[3] >= 0) return { region: null, alpha: record[3] % LAYOUT.TINTED_FILL };
  const lattice = new FarRaster(atlas, entry, grid[2] - fill + 1);
  const [x, y] = [lattice.width, lattice.height].map((side, i) => ((uv[i] - record[i]) * Math.abs(record[2 + i]) + 0.5) / side);
  return { region: regionOf(texels.words(grid[2] - fill + 1)[3]), alpha: lattice.alphaAt(x, y) };
}
