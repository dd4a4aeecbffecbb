// WASI has one root and forward slashes. On Windows, `C:\art` is `/C:/art` there.

const IS_WINDOWS = process.platform === 'win32';

/**
 * A path, or an argument that may hold one, as the program takes it.
 * @param {string} text
 */
export function wasiPath(text) {
  return IS_WINDOWS ? text.replaceAll('\\', '/').replace(/(^|=)([a-z]:\/)/i, '$1/$2') : text;
}

/** @param {string} path An absolute one of the program's. */
export function hostPath(path) {
  return IS_WINDOWS ? path.replace(/^\/+([a-z]:)\/?/i, '$1/') : path;
}
