// Fetches an export's pictures. three.js's own loader would bring a transcoder that they never need.

/** @import { Picture } from '../types.js' */

const KTX_MAGIC = 0x58544bab;
/** Where a KTX2 header has the size, and its first level's offset and length. */
const KTX_FIELDS = { width: 20, height: 24, offset: 80, length: 88 };

/**
 * @param {URL} url A KTX2 file of one uncompressed level.
 * @returns {Promise<Picture>}
 */
export async function fetchPicture(url) {
  const response = await fetch(url).catch((cause) => {
    throw new Error(`crisptex: ${url} cannot be fetched: ${cause.message}`, { cause });
  });
  if (!response.ok) throw new Error(`crisptex: ${url} cannot be fetched: status ${response.status}`);
  const file = new DataView(await response.arrayBuffer());
  /** @param {number} at */
  const word = (at) => (at + 4 <= file.byteLength ? file.getUint32(at, true) : NaN);
  const [width, height, offset, length] = Object.values(KTX_FIELDS).map(word);
  if (word(0) !== KTX_MAGIC || !(offset + length <= file.byteLength)) {
    throw new Error(`crisptex: ${url} is not a whole KTX2 file; serve the export's pictures beside its module`);
  }
  return { width, height, bytes: new Uint8Array(file.buffer, offset, length) };
}
