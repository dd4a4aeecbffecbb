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
const decode = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);

/** Premultiplied linear floats as premultiplied sRGB, the form in which frames are compared. */
export const encoded = (floats) => floats.map((c, i) => (i % 4 === 3 ? c : encode(Math.max(c, 0) / (floats[i | 3] || 1)) * floats[i | 3]));

export function readPng(bytes) {
  const { data } = PNG.sync.read(bytes);
  return Float32Array.from(data, (c, i) => (c / 255) * (i % 4 === 3 ? 1 : data[i | 3] / 255));
}

/** What `render` draws for a job. */
export function reference({ file, mode, view, size }) {
  const filter = mode === 'point' ? 'bilinear' : 'auto';
  crisptex('render', file, '--linear-light', '--filter', filter, `--view=${view}`, '--size', size.join('x'), '-o', 'reference.png');
  return readPng(fs.readFileSync(path.join(scratch, 'reference.png')));
}

/** The true mean over each pixel of a job: a larger render, filtered down in linear light. */
export function truth({ size: [width, height], ...job }) {
  const scale = Math.ceil(1024 / Math.max(width, height));
  const large = reference({ ...job, size: [width * scale, height * scale] });
  const sums = new Float32Array(4 * width * height);
  large.forEach((c, i) => {
    const [x, y, alpha] = [(i >> 2) % (width * scale), Math.floor((i >> 2) / (width * scale)), large[i | 3]];
    const pixel = Math.floor(y / scale) * width + Math.floor(x / scale);
    sums[4 * pixel + (i & 3)] += (i % 4 === 3 ? c : decode(c / (alpha || 1)) * alpha) / scale ** 2;
  });
  return encoded(sums);
}

/** Capped at 60 dB. NaN if either frame holds one. */
export const psnr = (a, b) => Math.min(60, -10 * Math.log10(a.reduce((sum, v, i) => sum + (v - b[i]) ** 2, 0) / b.length));

export const tally = { passed: 0, failed: 0 };

export function check(name, holds, detail = '') {
  tally[holds ? 'passed' : 'failed']++;
  console.log(`${holds ? 'ok    ' : 'FAILED'} ${name}${detail && `: ${detail}`}`);
}

export function launch(flags = []) {
  const executablePath = process.env.CHROMIUM ?? run('sh', ['-c', 'command -v chromium']).trim();
  return chromium.launch({ executablePath, args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--disable-gpu-watchdog', ...flags] });
}

/** Opens a page of the repository, served on the loopback address, and calls `use` with it. */
export async function withPage(file, viewport, use) {
  const types = { '.js': 'text/javascript', '.html': 'text/html', '.wasm': 'application/wasm' };
  const server = http.createServer((request, response) => {
    const wanted = path.join(root, new URL(request.url, 'http://localhost').pathname);
    fs.readFile(wanted, (error, bytes) => response.writeHead(error ? 404 : 200, { 'content-type': types[path.extname(wanted)] ?? 'application/octet-stream' }).end(bytes));
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const browser = await launch();
  try {
    const page = await browser.newPage({ viewport });
    page.setDefaultTimeout(240_000);
    const errors = [];
    page.on('console', (message) => message.type() === 'error' && !message.text().includes('404') && errors.push(message.text()));
    page.on('pageerror', (error) => errors.push(error.message));
    await page.goto(`http://127.0.0.1:${server.address().port}/tests/engines/${file}`);
    await use(page);
    check(`${file} logs no error`, errors.length === 0, errors.join('\n').slice(0, 2000));
  } finally {
    await browser.close();
    server.close();
  }
}
