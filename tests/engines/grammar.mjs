// Seeded choices, which the generators of documents are written in.

/** The side of every document, in pixels. */
export const SIDE = 96;

/**
 * Mulberry32.
 * @param {number} seed
 * @returns {() => number} numbers from 0 up to 1
 */
function randomNumbers(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** @typedef {string | (() => string)} Choice */

let random = randomNumbers(0);

/** @param {number} seed */
export function startFrom(seed) {
  random = randomNumbers(seed);
}

/** @type {(share: number) => boolean} */
export const chance = (share) => random() < share;
/** @type {(low: number, high: number) => number} */
export const int = (low, high) => low + Math.floor(random() * (high - low + 1));
/** @type {(choice: Choice) => string} */
const made = (choice) => (typeof choice === 'string' ? choice : choice());
/** @type {(...choices: Choice[]) => string} */
export const pick = (...choices) => made(choices[int(0, choices.length - 1)]);
/** @type {(words: string) => string} */
export const word = (words) => pick(...words.split(' '));
/** @type {(share: number, choice: Choice) => string} */
export const maybe = (share, choice) => (chance(share) ? made(choice) : '');
/** @type {(low: number, high: number, make: () => string, joint?: string) => string} */
export const some = (low, high, make, joint = '') => Array.from({ length: int(low, high) }, make).join(joint);
/** @type {(number: number) => number} */
export const rounded = (number) => Math.round(number * 100) / 100;

export const named = () => word('teal gold crimson navy olive purple orange rebeccapurple lime tomato');
/** @type {(name: string, value: string) => string} */
export const attribute = (name, value) => ` ${name}="${value.replaceAll('"', '&quot;')}"`;
