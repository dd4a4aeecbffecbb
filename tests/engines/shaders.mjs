// The shaders against the CPU, under wgpu and in three.js.
import { check, crisptex, drawn, encoded, psnr, reference, truth, wgpu, withPage } from './support.mjs';

const BARS = { point: 45, frame: 35, relief: 35, lit: 35, 'soft-ray': 35 };
/** A .fbt is held to more where it is drawn from its curves. */
const bar = ({ format, label, mode }) => (format === 'fbt' && ['64x', '1:1'].includes(label) ? 45 : BARS[mode]);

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
    const own = jobs.map((job, i) => ({ ...job, ...scores[i], score: scores[i].score || 0 })).filter(({ format, label }) => `.${format} ${label}` === group);
    own.sort((a, b) => a.score - b.score);
    const [worst, median] = [own[0], own[own.length >> 1]];
    const detail = `least ${worst.score.toFixed(1)} dB (${worst.file}), median ${median.score.toFixed(1)} of ${own.length}`;
    check(`${engine} ${group}`, own.every((job) => job.score >= bar(job) || (job.beatsCpu && job.label !== '1:1')), detail);
  }
}

/** Exports the textures as one atlas, and draws each. */
export async function checkShaders(name, textures) {
  for (const target of ['wgsl', 'three']) crisptex('export', ...textures.map(({ file }) => file), '--target', target, '--out-dir', `${name}/${target}`, '--name', name);
  const jobs = textures.flatMap(jobsFor);
  const scorers = jobs.map((job) => {
    const cpu = job.mode === 'relief' ? encoded(wgpu(`${name}/wgsl/${name}`, [{ ...job, mode: 'cpu-relief', id: job.file }])[0].floats) : reference(job);
    if (job.mode !== 'frame' || job.label === '64x') return (frame) => ({ score: psnr(frame, cpu) });
    // From afar each side has mip levels and a filter of its own, so a larger render settles it.
    const exact = truth(job);
    return (frame) => ({ score: Math.max(psnr(frame, cpu), psnr(frame, exact)), beatsCpu: psnr(frame, exact) > psnr(cpu, exact) });
  });
  report('wgpu', jobs, wgpu(`${name}/wgsl/${name}`, jobs).map(({ floats }, i) => scorers[i](encoded(floats))));

  await withPage('three.html', { width: 64, height: 64 }, async (page) => {
    const draw = (job) => drawn(page, `${name}/three/${name}`, job);
    const scores = [];
    for (const [i, job] of jobs.entries()) scores.push(scorers[i](await draw(job)));
    report('three.js', jobs, scores);
    // The material works the slope out for itself, and must match the shader that is told it.
    for (const job of jobs.filter(({ mode }) => mode === 'relief').slice(0, 1)) {
      const lit = { ...job, mode: 'lit', label: 'relief on a lit material' };
      report('three.js', [lit], [{ score: psnr(await draw(lit), await draw({ ...job, mode: 'soft-ray' })) }]);
      const soft = { ...job, mode: 'soft-ray', label: 'one filtered ray against four' };
      report('three.js', [soft], [{ score: psnr(await draw(soft), await draw({ ...job, mode: 'four-rays' })) }]);
    }
  });
}

/**
 * Zooms slowly from 12 to 440 pixels, through every hand-over, and holds each frame against the last.
 * In linear light, the motion alone leaves them over 50 dB apart.
 */
export function checkZoom({ file, flags = [] }) {
  crisptex('export', file, ...flags, '--target', 'wgsl', '--out-dir', 'zoom', '--name', 'one');
  const [SIDE, BLOCKS, LEAST] = [12, 60, 12];
  const [{ floats }] = wgpu('zoom/one', [{ mode: 'zoom', id: 0, size: [SIDE * BLOCKS, SIDE * BLOCKS], view: [0, 0, 1 / LEAST, 1] }]);
  const frames = Array.from({ length: BLOCKS ** 2 }, (_, block) => Float32Array.from({ length: 4 * SIDE ** 2 }, (_, i) => {
    const row = SIDE * Math.floor(block / BLOCKS) + Math.floor(i / (4 * SIDE));
    return floats[4 * SIDE * (row * BLOCKS + (block % BLOCKS)) + (i % (4 * SIDE))];
  }));
  const steps = frames.slice(1).map((frame, i) => ({ pixels: LEAST * 1.001 ** i, score: psnr(frame, frames[i]) || 0 }));
  const [worst] = steps.sort((a, b) => a.score - b.score);
  check(`${[file, ...flags].join(' ')} does not pop in a slow zoom`, worst.score >= 50, `${worst.score.toFixed(1)} dB between frames at ${worst.pixels.toFixed(0)} pixels`);
}
