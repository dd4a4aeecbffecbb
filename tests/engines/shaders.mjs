// The shaders against the CPU, under wgpu and in three.js.
import fs from 'node:fs';
import path from 'node:path';
import { check, crisptex, encoded, psnr, reference, scratch, wgpu, withPage } from './support.mjs';

const BARS = { point: 45, frame: 35, relief: 35, lit: 35 };

/** A point lookup and frames magnified, at 1:1 and minified. `at` is where to magnify. */
function jobsFor({ file, at }, id) {
  const { size: own, format, wrap } = JSON.parse(crisptex('info', file, '--json'));
  const fit = (side) => own.map((v) => Math.max(1, Math.round((v * side) / Math.max(...own))));
  const near = (zoom) => [...at.map((v) => Math.min(Math.max(v - 0.5 / zoom, 0), 1 - 1 / zoom)), 1 / zoom, 1 / zoom];
  // Off the grid, where no point lies exactly on an edge and either side would be right.
  const whole = wrap[0] === 'repeat' ? [-0.30137, 0.20219, 1, 1] : [0.00137, 0.00219, 0.99, 0.99];
  const jobs = [
    ['points', 'point', whole, fit(256)],
    ['64x', 'frame', near(64), fit(256)],
    ['1:1', 'frame', whole, fit(256)],
    ['minified', 'frame', whole, fit(45)],
    ['far', 'frame', [0, 0, 1, 1], fit(12)],
    ...(format === 'umb' ? [['relief', 'relief', near(8), fit(192)]] : []),
  ];
  return jobs.map(([label, mode, view, size]) => ({ file, id, format, label, mode, view, size }));
}

function report(engine, jobs, scores) {
  for (const group of new Set(jobs.map(({ format, label }) => `.${format} ${label}`))) {
    const own = jobs.map((job, i) => ({ ...job, score: scores[i] || 0 })).filter(({ format, label }) => `.${format} ${label}` === group);
    own.sort((a, b) => a.score - b.score);
    const [worst, median] = [own[0], own[own.length >> 1]];
    const detail = `least ${worst.score.toFixed(1)} dB (${worst.file}), median ${median.score.toFixed(1)} of ${own.length}`;
    check(`${engine} ${group}`, worst.score >= BARS[worst.mode], detail);
  }
}

/** Exports the textures as one atlas, and draws each. */
export async function checkShaders(name, textures) {
  for (const target of ['wgsl', 'three']) crisptex('export', ...textures.map(({ file }) => file), '--target', target, '--out-dir', name, '--name', name);
  const jobs = textures.flatMap(jobsFor);
  const expected = jobs.map((job) => (job.mode === 'relief' ? encoded(wgpu(`${name}/${name}`, [{ ...job, mode: 'cpu-relief', id: job.file }])[0].floats) : reference(job)));
  report('wgpu', jobs, wgpu(`${name}/${name}`, jobs).map(({ floats }, i) => psnr(encoded(floats), expected[i])));

  await withPage('three.html', { width: 64, height: 64 }, async (page) => {
    await page.waitForFunction(() => window.draw);
    const draw = async (job) => {
      const base64 = await page.evaluate(([url, job]) => window.draw(url, job), [`/target/engines/out/${name}/${name}.js`, job]);
      return encoded(new Float32Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer));
    };
    const scores = [];
    for (const [i, job] of jobs.entries()) scores.push(psnr(await draw(job), expected[i]));
    report('three.js', jobs, scores);
    // The material works the slope out for itself, and must match the shader that is told it.
    for (const job of jobs.filter(({ mode }) => mode === 'relief').slice(0, 1)) {
      const lit = { ...job, mode: 'lit', label: 'relief on a lit material' };
      report('three.js', [lit], [psnr(await draw(lit), await draw({ ...job, mode: 'four-rays' }))]);
    }
  });
}

/** Each texture's memory on the GPU, against its `memory_bytes`. */
export function checkMemory(textures) {
  const excess = textures.map(({ file }) => {
    crisptex('export', file, '--target', 'glsl', '--out-dir', 'one', '--name', 'one');
    const index = JSON.parse(fs.readFileSync(path.join(scratch, 'one/one.json')));
    return { file, bytes: index.gpu_bytes - 2 * index.textures[0].memory_bytes };
  });
  const [worst] = excess.sort((a, b) => b.bytes - a.bytes);
  check('GPU memory is at most twice memory_bytes and 8 KiB', worst.bytes <= 8192, `twice and ${worst.bytes} bytes at most (${worst.file})`);
}

/** Prints fetches a pixel, and frame time against one tap of a plain texture. */
export function benchmark(textures) {
  console.log('texture | view | fetches a pixel | ms | times a plain texture');
  for (const { file, at } of textures) {
    crisptex('export', file, '--target', 'wgsl', '--out-dir', 'one', '--name', 'one');
    for (const [label, view] of [['whole', [0, 0, 1, 1]], ['64x', [...at, 1 / 64, 1 / 64]], ['far', [0, 0, 64, 64]]]) {
      const modes = ['fetches', ...Array(6).fill('plain'), ...Array(6).fill('frame')];
      const [counts, ...frames] = wgpu('one/one', modes.map((mode) => ({ mode, id: 0, view, size: [1024, 1024] })));
      const median = (from) => frames.slice(from + 1, from + 6).map((frame) => frame.milliseconds).sort((a, b) => a - b)[2];
      const fetches = counts.floats.reduce((sum, v, i) => sum + (i % 4 ? 0 : v), 0) / 1024 ** 2;
      console.log([file, label, fetches.toFixed(0), median(6).toFixed(0), (median(6) / median(0)).toFixed(0)].join(' | '));
    }
  }
}
