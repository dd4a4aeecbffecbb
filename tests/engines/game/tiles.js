// A map of tiles from one sheet. Its grass is one green, so a line between tiles changes the green,
// and only the background and the tiles' neighbours on the sheet have any red.
import * as THREE from 'three';

const atlases = import.meta.glob('./tiles/*.js');
const [SIDE, ACROSS, GREEN] = [96, 40, 160];
/** What an 8-bit sheet may move a colour by, and the frame's own rounding. */
const LEVELS = 2;

async function mapOf(renderer, { loadMaterial }) {
  const names = Array.from({ length: ACROSS ** 2 }, (_, i) => String(2 * ((i * i + (i >> 3)) % 5)));
  const map = new THREE.InstancedMesh(new THREE.PlaneGeometry(), await loadMaterial(renderer, { instances: names }), names.length);
  names.forEach((_, i) => map.setMatrixAt(i, new THREE.Matrix4().setPosition((i % ACROSS) - ACROSS / 2, Math.floor(i / ACROSS) - ACROSS / 2, 0)));
  return map;
}

/** The most by which a pixel's red or green is off, with a tile `pixels` wide. */
function worstIn(renderer, scene, pixels, offset, turn) {
  const half = SIDE / pixels / 2;
  const camera = new THREE.OrthographicCamera(-half, half, half, -half, 0.1, 10);
  camera.position.set(0.5 + offset / pixels, 0.5 - (0.7 * offset) / pixels, 2);
  renderer.render(scene, camera.rotateZ(turn));
  const [gl, frame] = [renderer.getContext(), new Uint8Array(4 * SIDE * SIDE)];
  gl.readPixels(0, 0, SIDE, SIDE, gl.RGBA, gl.UNSIGNED_BYTE, frame);
  return frame.reduce((worst, level, i) => Math.max(worst, [level, Math.abs(level - GREEN), 0, 0][i % 4]), 0);
}

window.run = async () => {
  const verdicts = [];
  for (const antialias of [false, true]) {
    const renderer = new THREE.WebGLRenderer({ antialias });
    renderer.setSize(SIDE, SIDE);
    for (const [file, load] of Object.entries(atlases)) {
      const scene = Object.assign(new THREE.Scene(), { background: new THREE.Color('red') }).add(await mapOf(renderer, await load()));
      const views = [3.7, 8, 16, 23.3, 61, 900].flatMap((pixels) => [[pixels, 0, 0], [pixels, 0.5, 0], [pixels, 0.27, 0.3]]);
      const worst = Math.max(...views.map((view) => worstIn(renderer, scene, ...view)));
      verdicts.push({ name: `a map of ${file} has no lines${antialias ? ', with MSAA' : ''}`, holds: worst <= LEVELS, detail: `${worst} levels` });
    }
  }
  return verdicts;
};
