// A tint that is set in the shader, against a bake in that colour.
import path from 'node:path';
import { check, crisptex, drawn, psnr, root, withPage } from './support.mjs';

const SHIELD = path.join(root, 'testdata/art/shield.svg');
const SCHEMES = [
  { team: '#1560bd', trim: '#e0e4ea', currentColor: '#ffd700' },
  { team: '#ffffff', trim: '#101010', currentColor: '#00c080' },
  { trim: '#8000ff' },
];
/** The last is where a translucent layer ends, on a gradient between two tints. */
const VIEWS = { '24 pixels': [[0, 0, 1, 1], 24], whole: [[0, 0, 1, 1], 256], '30x': [[0.483, 0.683, 1 / 30, 1 / 30], 256] };

const flagsOf = (scheme) => Object.entries(scheme).flatMap(([name, colour]) => (name === 'currentColor' ? ['--color', colour] : ['--var', `${name}=${colour}`]));

export async function checkTints() {
  crisptex('fbt', SHIELD, '--tint', 'team,trim,currentColor', '-o', 'tints/tinted.fbt');
  SCHEMES.forEach((scheme, i) => crisptex('fbt', SHIELD, ...flagsOf(scheme), '-o', `tints/with-${i}.fbt`));
  crisptex('export', 'tints/tinted.fbt', '--target', 'three', '--out-dir', 'tints');
  crisptex('export', ...SCHEMES.map((_, i) => `tints/with-${i}.fbt`), '--target', 'three', '--out-dir', 'tints');
  await withPage('three.html', { width: 64, height: 64 }, async (page) => {
    const draw = (name, job) => drawn(page, `tints/${name}`, { mode: 'frame', ...job });
    for (const [label, [view, side]] of Object.entries(VIEWS)) {
      const scores = [];
      for (const [id, tints] of SCHEMES.entries()) {
        const job = { view, size: [side, side] };
        scores.push(psnr(await draw('tinted', { ...job, id: 0, tints }), await draw('atlas', { ...job, id })));
      }
      check(`tints in the shader, ${label}`, Math.min(...scores) >= 44, `${scores.map((score) => score.toFixed(1)).join(', ')} dB`);
    }
  });
}
