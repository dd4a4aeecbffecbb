// From an import's query to a command of the program.

import { flagOf } from '../settings.js';

/** @typedef {[flag: string, value: string][]} Settings */
/** @typedef {{ file: string, format: string, settings: Settings }} Request */

export const FORMATS = ['fbt', 'silmap', 'umb'];
/** Vite adds these to an import by itself. */
const VITES_OWN = ['import', 't', 'v'];

/** @param {string} id */
function split(id) {
  const [, file, query] = /^([^?]*)\??(.*)$/s.exec(id) ?? [];
  const parts = query.split('&');
  return { file, query, parts, format: FORMATS.find((name) => parts.includes(name) || parts.includes(`${name}=`)) };
}

/**
 * Vite takes an import that ends in `frames=hero.json` for JSON. This gives it with its format last.
 * @param {string} id
 */
export function withFormatLast(id) {
  const { file, parts, format } = split(id);
  if (!format || !/\.\w+$/.test(parts.at(-1) ?? '')) return id;
  return `${file}?${[...parts.filter((part) => part !== format), format].join('&')}`;
}

/**
 * @param {string} id
 * @returns {Request | undefined} Nothing, unless it asks for a texture.
 */
export function requestOf(id) {
  const { file, query, format } = split(id);
  if (!format) return undefined;
  const given = [...new URLSearchParams(query)].filter(([key]) => key !== format && !VITES_OWN.includes(key));
  return { file, format, settings: given.map(([key, value]) => [flagOf(key), value || 'true']) };
}

/**
 * The program's arguments, but for its output. Every flag is passed on, so the program alone knows them.
 * @param {Request} request
 */
export function commandOf({ file, format, settings }) {
  // The program takes this one as part of a file's name.
  const symbol = settings.findLast(([flag]) => flag === 'symbol');
  const flags = settings.filter(([flag, value]) => flag !== 'symbol' && value !== 'false');
  return [format, symbol ? `${file}#${symbol[1]}` : file, ...flags.map(([flag, value]) => (value === 'true' ? `--${flag}` : `--${flag}=${value}`))];
}
