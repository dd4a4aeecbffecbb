// The system calls of WASI preview 1 that the program makes, on the real file system.
//
// Node's own `node:wasi` is experimental, prints a warning, and cannot say which files were read.

import { randomFillSync } from 'node:crypto';
import fs from 'node:fs';
import tty from 'node:tty';
import { hostPath, wasiPath } from './paths.js';

/**
 * @typedef {object} Host
 * @property {string[]} args With the program's name first.
 * @property {Record<string, string>} env
 * @property {(path: string) => void} [onRead] Told of a file or folder before it is read, and of one that was looked for in vain.
 * @property {(stream: number, bytes: Uint8Array) => void} [onPrint] Takes the place of standard output and error.
 */

/** @typedef {{ path: string, fd?: number, position: number | null, entries?: fs.Dirent[] }} Open A folder has no `fd`, and a stream no `position`. */

/** @type {Record<string, number>} */
const ERRNO = {
  EACCES: 2, EAGAIN: 6, EBADF: 8, EBUSY: 10, EDQUOT: 19, EEXIST: 20, EFBIG: 22, EINVAL: 28, EIO: 29, EISDIR: 31, ELOOP: 32, EMFILE: 33,
  ENAMETOOLONG: 37, ENOENT: 44, ENOSPC: 51, ENOSYS: 52, ENOTDIR: 54, ENOTEMPTY: 55, EPERM: 63, EPIPE: 64, EROFS: 69, ESPIPE: 70, EXDEV: 75,
};
const TYPE = { unknown: 0, terminal: 2, folder: 3, file: 4, link: 7 };
const OPEN = { create: 1, folder: 2, exclusive: 4, truncate: 8 };
const RIGHT = { read: 1n << 1n, seek: 1n << 2n, tell: 1n << 5n, write: 1n << 6n, all: (1n << 30n) - 1n };
const APPEND = 1;
const FOLLOW_LINKS = 1;
const REAL_TIME = 0;
/** The descriptor of `/`, which is the one folder that the program starts with. */
const ROOT = 3;
const DIRENT_BYTES = 24;
const EVENT_BYTES = 32;
/** Between two tries of a pipe that is not ready, in milliseconds. */
const PIPE_WAIT = 2;

class Exit extends Error {
  /** @param {number} status */
  constructor(status) {
    super();
    this.status = status;
  }
}

/** @param {string} code */
const failure = (code) => Object.assign(new Error(code), { code });
/** @param {string} text */
const encoded = (text) => new TextEncoder().encode(text);
/** @param {number} milliseconds */
const sleep = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

/** @param {any} error Anything but a failure of the system is thrown on. */
function errnoOf(error) {
  if (typeof error.code !== 'string') throw error;
  return ERRNO[error.code] ?? ERRNO.EIO;
}

/** @param {fs.Dirent | fs.Stats | fs.BigIntStats} found */
function typeOf(found) {
  if (found.isFile()) return TYPE.file;
  if (found.isDirectory()) return TYPE.folder;
  return found.isSymbolicLink() ? TYPE.link : TYPE.unknown;
}

/**
 * Node leaves pipes and terminals in a mode where they do not wait.
 * @param {() => number} transfer
 */
function blocking(transfer) {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code } = /** @type {NodeJS.ErrnoException} */ (error);
      // Windows ends a pipe with an error.
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN') throw error;
      sleep(PIPE_WAIT);
    }
  }
}

/** The module's memory, which moves whenever it grows. Addresses arrive as signed numbers. */
class Memory {
  /** @param {() => ArrayBuffer} buffer */
  constructor(buffer) {
    this.buffer = buffer;
  }

  /** @param {number} at @param {number} [size] */
  bytes(at, size) {
    return new Uint8Array(this.buffer(), at >>> 0, size);
  }

  /** @param {number} at */
  view(at) {
    return new DataView(this.buffer(), at >>> 0);
  }

  /** @param {number} at @param {number} size */
  text(at, size) {
    return new TextDecoder().decode(this.bytes(at, size));
  }

  /** @param {number} at @param {number} value */
  setWord(at, value) {
    this.view(at).setUint32(0, value, true);
  }

  /** @param {number} at @param {bigint[]} values */
  setLongs(at, ...values) {
    values.forEach((value, i) => this.view(at).setBigUint64(8 * i, value, true));
  }

  /**
   * Copies as much as fits, and stores the count.
   * @param {Uint8Array} bytes @param {number} at @param {number} room @param {number} countAt
   */
  fill(bytes, at, room, countAt) {
    this.bytes(at).set(bytes.subarray(0, room));
    this.setWord(countAt, Math.min(bytes.length, room));
  }

  /** @param {number} at @param {number} count */
  vectors(at, count) {
    const list = this.view(at);
    return Array.from({ length: count }, (_, i) => this.bytes(list.getUint32(8 * i, true), list.getUint32(8 * i + 4, true)));
  }
}

/**
 * @param {Memory} memory
 * @param {'args' | 'environ'} name
 * @param {string[]} texts
 */
function listCalls(memory, name, texts) {
  const items = texts.map((text) => encoded(`${text}\0`));
  return {
    /** @param {number} countAt @param {number} sizeAt */
    [`${name}_sizes_get`](countAt, sizeAt) {
      memory.setWord(countAt, items.length);
      memory.setWord(sizeAt, items.reduce((sum, item) => sum + item.length, 0));
    },
    /** @param {number} listAt @param {number} at */
    [`${name}_get`](listAt, at) {
      for (const [i, item] of items.entries()) {
        memory.setWord(listAt + 4 * i, at);
        memory.bytes(at).set(item);
        at += item.length;
      }
    },
  };
}

/**
 * @param {Memory} memory
 * @returns {Record<string, (...all: any[]) => void>}
 */
function processCalls(memory) {
  return {
    clock_time_get: (clock, _, at) => memory.setLongs(at, clock === REAL_TIME ? BigInt(Date.now()) * 1_000_000n : process.hrtime.bigint()),
    random_get: (at, size) => randomFillSync(memory.bytes(at, size)),
    // The program polls only to sleep, on one relative clock.
    poll_oneoff(askedAt, eventAt, _, countAt) {
      const asked = memory.view(askedAt);
      sleep(Number(asked.getBigUint64(24, true)) / 1e6);
      memory.bytes(eventAt, EVENT_BYTES).fill(0);
      memory.setLongs(eventAt, asked.getBigUint64(0, true));
      memory.setWord(countAt, 1);
    },
    sched_yield() {},
    proc_exit(status) {
      throw new Exit(status);
    },
  };
}

/**
 * @param {Memory} memory
 * @param {Map<number, Open>} open
 * @param {Host} host
 * @returns {Record<string, (...all: any[]) => void>}
 */
function fileCalls(memory, open, { onRead, onPrint }) {
  let next = ROOT + 1;

  /** @param {number} descriptor */
  function opened(descriptor) {
    const file = open.get(descriptor);
    if (!file) throw failure('EBADF');
    return file;
  }

  /** @param {number} folder @param {number} at @param {number} size */
  const named = (folder, at, size) => `${opened(folder).path}/${memory.text(at, size)}`;
  /** @param {number} folder @param {number} at @param {number} size */
  const located = (folder, at, size) => hostPath(named(folder, at, size));

  /** @param {number} at @param {fs.BigIntStats} stats */
  function setStats(at, stats) {
    memory.setLongs(at, stats.dev, stats.ino, BigInt(typeOf(stats)), stats.nlink, stats.size, stats.atimeNs, stats.mtimeNs, stats.ctimeNs);
  }

  /**
   * Moves the first part that is not empty. The caller asks again for the rest.
   * @param {(fd: number, bytes: Uint8Array, offset: number, size: number, position: number | null) => number} move
   * @returns {(descriptor: number, at: number, count: number, movedAt: number) => void}
   */
  const transfer = (move) => (descriptor, at, count, movedAt) => {
    const file = opened(descriptor);
    const { fd } = file;
    if (fd === undefined) throw failure('EISDIR');
    const bytes = memory.vectors(at, count).find((part) => part.length > 0);
    const moved = bytes ? blocking(() => move(fd, bytes, 0, bytes.length, file.position)) : 0;
    if (file.position !== null) file.position += moved;
    memory.setWord(movedAt, moved);
  };

  return {
    fd_prestat_get(descriptor, at) {
      if (descriptor !== ROOT) throw failure('EBADF');
      // A folder, whose name has one byte.
      memory.setLongs(at, 1n << 32n);
    },
    fd_prestat_dir_name: (_, at) => memory.bytes(at).set(encoded('/')),
    fd_fdstat_get(descriptor, at) {
      const { fd } = opened(descriptor);
      const isTerminal = fd !== undefined && !onPrint && tty.isatty(fd);
      const type = fd === undefined ? TYPE.folder : typeOf(fs.fstatSync(fd));
      // The C library knows a terminal by its lack of a position.
      memory.setLongs(at, BigInt(isTerminal ? TYPE.terminal : type), isTerminal ? RIGHT.all & ~(RIGHT.seek | RIGHT.tell) : RIGHT.all, RIGHT.all);
    },
    fd_filestat_get(descriptor, at) {
      const { fd, path } = opened(descriptor);
      setStats(at, fd === undefined ? fs.statSync(hostPath(path), { bigint: true }) : fs.fstatSync(fd, { bigint: true }));
    },
    fd_read: transfer(fs.readSync),
    fd_write: transfer((fd, bytes, ...rest) => {
      if (!onPrint || fd >= ROOT) return fs.writeSync(fd, bytes, ...rest);
      onPrint(fd, bytes.slice());
      return bytes.length;
    }),
    fd_seek(descriptor, offset, whence, at) {
      const file = opened(descriptor);
      if (file.fd === undefined || file.position === null) throw failure('ESPIPE');
      file.position = [0, file.position, fs.fstatSync(file.fd).size][whence] + Number(offset);
      memory.setLongs(at, BigInt(file.position));
    },
    fd_tell: (descriptor, at) => memory.setLongs(at, BigInt(opened(descriptor).position ?? 0)),
    fd_readdir(descriptor, at, room, first, usedAt) {
      const folder = opened(descriptor);
      folder.entries ??= fs.readdirSync(hostPath(folder.path), { withFileTypes: true });
      const records = [];
      for (let i = Number(first), size = 0; i < folder.entries.length && size < room; i++) {
        const name = encoded(folder.entries[i].name);
        // The next entry's place, an inode that nothing reads, and the name's length with the type.
        const head = BigUint64Array.of(BigInt(i + 1), 1n, BigInt(name.length) | BigInt(typeOf(folder.entries[i])) << 32n);
        records.push(new Uint8Array(head.buffer), name);
        size += DIRENT_BYTES + name.length;
      }
      memory.fill(Buffer.concat(records), at, room, usedAt);
    },
    fd_close(descriptor) {
      const { fd } = opened(descriptor);
      open.delete(descriptor);
      if (fd !== undefined && descriptor > ROOT) fs.closeSync(fd);
    },
    path_open(folder, _, at, size, flags, rights, __, modes, descriptorAt) {
      const path = named(folder, at, size);
      const real = hostPath(path);
      const isWritten = (rights & RIGHT.write) !== 0n;
      if (!isWritten) onRead?.(real);
      if (!isWritten && fs.statSync(real).isDirectory()) {
        open.set(next, { path, position: null });
      } else {
        if (flags & OPEN.folder) throw failure('ENOTDIR');
        const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND } = fs.constants;
        const writing = rights & RIGHT.read ? O_RDWR : O_WRONLY;
        const making = (flags & OPEN.create && O_CREAT) | (flags & OPEN.exclusive && O_EXCL) | (flags & OPEN.truncate && O_TRUNC);
        const fd = fs.openSync(real, (isWritten ? writing : O_RDONLY) | making | (modes & APPEND && O_APPEND));
        open.set(next, { path, fd, position: modes & APPEND || !fs.fstatSync(fd).isFile() ? null : 0 });
      }
      memory.setWord(descriptorAt, next++);
    },
    path_filestat_get(folder, flags, at, size, statsAt) {
      const real = located(folder, at, size);
      const stats = (flags & FOLLOW_LINKS ? fs.statSync : fs.lstatSync)(real, { bigint: true, throwIfNoEntry: false });
      if (stats) return setStats(statsAt, stats);
      onRead?.(real);
      throw failure('ENOENT');
    },
    path_readlink: (folder, at, size, targetAt, room, usedAt) => memory.fill(encoded(wasiPath(fs.readlinkSync(located(folder, at, size)))), targetAt, room, usedAt),
    path_create_directory: (folder, at, size) => fs.mkdirSync(located(folder, at, size)),
    path_remove_directory: (folder, at, size) => fs.rmdirSync(located(folder, at, size)),
    path_unlink_file: (folder, at, size) => fs.unlinkSync(located(folder, at, size)),
    path_rename: (folder, at, size, toFolder, toAt, toSize) => fs.renameSync(located(folder, at, size), located(toFolder, toAt, toSize)),
  };
}

/**
 * C's `realpath`, for a build whose C library has none. The result is always newly allocated.
 * @param {Memory} memory
 * @param {any} exports
 * @param {number} at
 */
function realpath(memory, { malloc, free, getcwd, errno }, at) {
  /** As in WASI's C library. */
  const PATH_BYTES = 4096;
  /** @param {number} start */
  const text = (start) => memory.text(start, memory.bytes(start).indexOf(0));
  const given = text(at);
  const result = malloc(PATH_BYTES);
  try {
    const absolute = given.startsWith('/') ? given : `${text(getcwd(result, PATH_BYTES))}/${given}`;
    const real = encoded(`${wasiPath(fs.realpathSync.native(hostPath(absolute)))}\0`);
    if (real.length > PATH_BYTES) throw failure('ENAMETOOLONG');
    memory.bytes(result).set(real);
    return result;
  } catch (error) {
    free(result);
    memory.setWord(errno.value, errnoOf(error));
    return 0;
  }
}

/**
 * Runs a WASI command to its end.
 * @param {WebAssembly.Module} module
 * @param {Host} host
 * @returns {number} Its exit status.
 */
export function runCommand(module, host) {
  const memory = new Memory(() => exports.memory.buffer);
  /** @type {Map<number, Open>} */
  const open = new Map([0, 1, 2].map((fd) => [fd, { path: '', fd, position: null }]));
  open.set(ROOT, { path: '', position: null });
  const env = Object.entries(host.env).map((pair) => pair.join('='));
  /** @type {Record<string, (...all: any[]) => void>} */
  const calls = { ...listCalls(memory, 'args', host.args), ...listCalls(memory, 'environ', env), ...processCalls(memory), ...fileCalls(memory, open, host) };

  /** @type {Record<string, Record<string, Function>>} */
  const imports = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    (imports[from] ??= {})[name] = (/** @type {any[]} */ ...all) => {
      if (name === 'realpath') return realpath(memory, exports, all[0]);
      if (!calls[name]) return ERRNO.ENOSYS;
      try {
        calls[name](...all);
        return 0;
      } catch (error) {
        return errnoOf(error);
      }
    };
  }
  const exports = /** @type {any} */ (new WebAssembly.Instance(module, imports).exports);
  try {
    exports.__wasm_call_ctors?.();
    exports._start();
    return 0;
  } catch (error) {
    if (error instanceof Exit) return error.status;
    throw error;
  }
}
