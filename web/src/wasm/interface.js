// Calls the C interface, as `crisptex.h` declares it. An instance serves one job and is then dropped
// whole, so nothing is freed, and a job that fails leaves nothing behind.

/** The names of the statuses, by their numbers. */
const CODES = ['ok', 'bad-argument', 'not-a-texture', 'damaged', 'newer', 'limit', 'bad-input', 'internal'];
/** Room for the largest struct that a function gives back. */
const RESULT_WORDS = 9;
/** WASI's answer for a descriptor that is not open. */
const BAD_DESCRIPTOR = 8;

/**
 * The baker shares its build with the program, and so asks for WASI. It gets no files, no environment and no clock.
 * @param {WebAssembly.Module} module
 * @param {() => ArrayBuffer} memory
 */
function emptySystem(module, memory) {
  /** @type {Record<string, (...all: number[]) => unknown>} */
  const calls = {
    random_get: (at, size) => crypto.getRandomValues(new Uint8Array(memory(), at >>> 0, size)),
    environ_sizes_get: (...places) => places.forEach((at) => new DataView(memory()).setUint32(at >>> 0, 0)),
  };
  /** @type {Record<string, Record<string, Function>>} */
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] = (/** @type {number[]} */ ...all) => {
      calls[name]?.(...all);
      // A C function that is missing from the module gives a null pointer.
      return name in calls || from === 'env' ? 0 : BAD_DESCRIPTOR;
    };
  }
  return imports;
}

export class Interface {
  /** @param {WebAssembly.Module} module */
  static async of(module) {
    /** @type {Interface} */
    const c = new Interface(await WebAssembly.instantiate(module, emptySystem(module, () => c.memory.buffer)));
    (c.functions._initialize ?? c.functions.__wasm_call_ctors)?.();
    return c;
  }

  /** @param {WebAssembly.Instance} instance */
  constructor({ exports }) {
    this.functions = /** @type {Record<string, (...all: number[]) => number>} */ (exports);
    this.memory = /** @type {WebAssembly.Memory} */ (exports.memory);
    // Results go to a page of our own, which the module's allocator never hands out.
    this.out = this.memory.grow(1) * 2 ** 16;
  }

  /**
   * Calls a function that returns a status.
   * @param {string} name Without `crisptex_`.
   * @param {number[]} all
   */
  call(name, ...all) {
    const status = this.functions[`crisptex_${name}`](...all);
    if (status !== 0) throw Object.assign(new Error(this.text(this.functions.crisptex_message())), { code: CODES[status] });
  }

  /**
   * The same for one whose last argument is its result, which is returned as words.
   * @param {string} name
   * @param {number[]} all
   */
  get(name, ...all) {
    this.call(name, ...all, this.out);
    return this.result();
  }

  result() {
    return [...new Uint32Array(this.memory.buffer, this.out, RESULT_WORDS)];
  }

  /** The latest result, as floats. */
  floats() {
    return [...new Float32Array(this.memory.buffer, this.out, RESULT_WORDS)];
  }

  /**
   * Copies bytes or text in, with a zero after them.
   * @param {Uint8Array | string} value
   * @returns {number} Their address.
   */
  put(value) {
    const bytes = typeof value === 'string' ? new TextEncoder().encode(value) : value;
    const at = this.functions.crisptex_buffer_data(this.get('buffer_new', bytes.length)[0]) >>> 0;
    new Uint8Array(this.memory.buffer).set(bytes, at);
    return at;
  }

  /**
   * @param {number} at
   * @param {number} size
   */
  bytes(at, size) {
    return new Uint8Array(this.memory.buffer, at >>> 0, size).slice();
  }

  /** @param {number} at */
  text(at) {
    const rest = new Uint8Array(this.memory.buffer, at >>> 0);
    return new TextDecoder().decode(rest.subarray(0, rest.indexOf(0)));
  }

  /** @param {number} buffer */
  contents(buffer) {
    return this.bytes(this.functions.crisptex_buffer_data(buffer), this.functions.crisptex_buffer_size(buffer));
  }

  /** @param {number} buffer */
  textOf(buffer) {
    return this.text(this.functions.crisptex_buffer_data(buffer));
  }
}
