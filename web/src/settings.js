// From options, as JavaScript spells them, to the program's flags.

/** @param {string} name In camel case, or already with dashes. */
export function flagOf(name) {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/**
 * Each flag with each of its values.
 * @param {object} options
 * @returns {[flag: string, value: string][]}
 */
export function settingsOf(options) {
  return Object.entries(options).flatMap(([name, value]) => {
    const values = name === 'var' ? Object.entries(value ?? {}).map((pair) => pair.join('=')) : [value ?? []].flat();
    return values.map((one) => /** @type {[string, string]} */ ([flagOf(name), String(one)]));
  });
}
