// What the engine checks share: running the program, comparing frames, and a browser.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { PNG } from 'pngjs';

export const here = import.meta.dirname;
export const root = path.resolve(here, '../..');
export const scratch = path.join(root, 'target/engines/out');

export const run = (program, args, options) => execFileSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
export const crisptex = (...args) => run(path.join(root, 'target/release/crisptex'), ['--quiet', ...args.map(String)], { cwd: scratch });

/** Runs jobs under wgpu, and returns each one's floats and milliseconds. */
export function wgpu(prefix, jobs) {
  const line = ({ mode, id, view, size }, i) => `${mode} ${id} ${view.join(' ')} ${size.join(' ')} frame-${i}.f32\n`;
  const env = { ...process.env, XDG_RUNTIME_DIR: process.env.XDG_RUNTIME_DIR ?? scratch };
  const times = run(path.join(root, 'target/engines/debug/crisptex-wgpu-check'), [prefix], { cwd: scratch, env, input: jobs.map(line).join('') });
  return times.trim().split('\n').map((time, i) => {
    const file = path.join(scratch, `frame-${i}.f32`);
    const floats = new Float32Array(new Uint8Array(fs.readFileSync(file)).buffer);
    fs.rmSync(file);
    return { floats, milliseconds: Number(time) };
  });
}

const encode = (c) => (c <= 0.0031308 ? c * 12.92 : 1.055 * c ** (1 / 2.4) - 0.055);
export const decode = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);

/** Premultiplied linear floats as premultiplied sRGB, the form in which frames are compared. */
export const encoded = (floats) => floats.map((c, i) => (i % 4 === 3 ? c : encode(Math.max(c, 0) / (floats[i | 3] || 1)) * floats[i | 3]));

export function readPng(bytes) {
  const { data } = PNG.sync.read(bytes);
  return Float32Array.from(data, (c, i) => (c / 255) * (i % 4 === 3 ? 1 : data[i | 3] / 255));
}

function rendered({ file, mode, view, size, wrap }) {
  const filter = mode === 'point' ? 'bilinear' : 'auto';
  crisptex('render', file, '--linear-light', '--filter', filter, ...(wrap ? ['--wrap', wrap] : []), `--view=${view}`, '--size', size.join('x'), '-o', 'reference.png');
  return fs.readFileSync(path.join(scratch, 'reference.png'));
}

/** What `render` draws for a job. */
export const reference = (job) => readPng(rendered(job));

const LINEAR = Float32Array.from({ length: 256 }, (_, level) => decode(level / 255));

/** The true mean over each pixel of a job: a larger render, filtered down in linear light. */
export function truth({ size: [width, height], ...job }) {
  const scale = Math.ceil(1024 / Math.max(width, height));
  const { data } = PNG.sync.read(rendered({ ...job, size: [width * scale, height * scale] }));
  const sums = new Float32Array(4 * width * height);
  for (let y = 0, i = 0; y < height * scale; y++) {
    for (let x = 0; x < width * scale; x++, i += 4) {
      const [pixel, alpha] = [4 * (Math.floor(y / scale) * width + Math.floor(x / scale)), data[i + 3] / 255 / scale ** 2];
      for (let c = 0; c < 3; c++) sums[pixel + c] += LINEAR[data[i + c]] * alpha;
      sums[pixel + 3] += alpha;
    }
  }
  return encoded(sums);
}

/** Has three.html draw a job from an export's module. */
export async function drawn(page, module, job) {
  await page.waitForFunction(() => window.draw);
  const base64 = await page.evaluate((all) => window.draw(...all), [`/target/engines/out/${module}.js`, job]);
  return encoded(new Float32Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer));
}

/** A place to magnify: the steepest step between two pixels of a texture. */
export function edgeOf(file) {
  const SIDE = 256;
  const frame = reference({ file, view: [0, 0, 1, 1], size: [SIDE, SIDE] });
  const step = (i) => ((i >> 2) % SIDE === SIDE - 1 ? 0 : Math.abs(frame[i + 4] - frame[i]));
  const pixel = frame.reduce((best, _, i) => (step(i) > step(best) ? i : best), 0) >> 2;
  return [((pixel % SIDE) + 1) / SIDE, (Math.floor(pixel / SIDE) + 0.5) / SIDE];
}

/** Capped at 60 dB. NaN if either frame holds one. */
export const psnr = (a, b) => Math.min(60, -10 * Math.log10(a.reduce((sum, v, i) => sum + (v - b[i]) ** 2, 0) / b.length));

export const tally = { passed: 0, failed: 0 };

export function check(name, holds, detail = '') {
  tally[holds ? 'passed' : 'failed']++;
  console.log(`${holds ? 'ok    ' : 'FAILED'} ${name}${detail && `: ${detail}`}`);
}

const WEBGPU = ['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader'];

export function launch(flags = []) {
  const executablePath = process.env.CHROMIUM ?? run('sh', ['-c', 'command -v chromium']).trim();
  return chromium.launch({ executablePath, args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-gpu-watchdog', ...flags] });
}

/** Checks each verdict that a page has given. */
export function report(prefix, verdicts) {
  for (const { name, holds, detail } of verdicts) check(prefix + name, holds, detail);
}

async function serve(folder) {
  const types = { '.js': 'text/javascript', '.mjs': 'text/javascript', '.html': 'text/html', '.wasm': 'application/wasm' };
  const server = http.createServer((request, response) => {
    const wanted = path.join(folder, new URL(request.url, 'http://localhost').pathname);
    fs.readFile(wanted, (error, bytes) => response.writeHead(error ? 404 : 200, { 'content-type': types[path.extname(wanted)] ?? 'application/octet-stream' }).end(bytes));
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  return server;
}

/** Opens a page, of a folder that it serves on the loopback address or at `origin`, and gives what `use` makes of it. */
export async function withSite({ folder, origin, file, viewport = { width: 64, height: 64 } }, use) {
  const server = folder && await serve(folder);
  const browser = await launch([...(/ordinary|materials|pixi-assets/.test(file) ? WEBGPU : []), '--js-flags=--expose-gc', '--enable-precise-memory-info']);
  try {
    const page = await browser.newPage({ viewport });
    page.setDefaultTimeout(240_000);
    const errors = [];
    page.on('console', (message) => message.type() === 'error' && !message.text().includes('404') && errors.push(message.text()));
    // A page that has thrown would only be waited for.
    const thrown = new Promise((_, reject) => page.on('pageerror', reject));
    thrown.catch(() => {});
    await page.goto((origin ?? `http://127.0.0.1:${server.address().port}/`) + file);
    const result = await Promise.race([use(page), thrown]);
    check(`${path.basename(file)} logs no error`, errors.length === 0, errors.join('\n').slice(0, 2000));
    return result;
  } finally {
    await browser.close();
    server?.close();
  }
}

/** The same for a page beside this file, which can reach the whole repository. */
export const withPage = (file, viewport, use) => withSite({ folder: root, file: `tests/engines/${file}`, viewport }, use);
