// A screen full of different icons in one draw call, from an export and from a bitmap atlas.
import * as THREE from 'three';

const [SCREEN, TILE, ROUNDS] = [640, 128, 5];
const renderer = new THREE.WebGLRenderer();
const side = { value: 1 };

/** Instance `i` fills square `i` of a grid over the target, and shows texture `i` of `count`. */
function material(count, head, colour, uniforms) {
  const vertexShader = `uniform float side; varying vec2 at; flat varying int id;
    void main() {
      int row = int(1.0001 / side);
      id = gl_InstanceID % ${count};
      at = uv;
      gl_Position = vec4(2.0 * side * (uv + vec2(gl_InstanceID % row, gl_InstanceID / row)) - 1.0, 0.0, 1.0);
    }`;
  const fragmentShader = `${head}\nvarying vec2 at; flat varying int id; void main() { gl_FragColor = ${colour}; }`;
  return new THREE.ShaderMaterial({ vertexShader, fragmentShader, uniforms: { side, ...uniforms }, blending: THREE.NoBlending });
}

function milliseconds(paint, target, pixels) {
  side.value = pixels / target.width;
  const mesh = new THREE.InstancedMesh(new THREE.PlaneGeometry(), paint, Math.floor(target.width / pixels) ** 2);
  mesh.frustumCulled = false;
  const start = performance.now();
  renderer.setRenderTarget(target);
  renderer.render(mesh, new THREE.Camera());
  renderer.readRenderTargetPixels(target, 0, 0, 1, 1, new Uint8Array(4));
  return performance.now() - start;
}

/** For each size, the export's frame time over that of an atlas of mipmapped bitmaps. */
window.ratios = async (url, sizes) => {
  const { index, shader, loadUniforms } = await import(url);
  const count = index.textures.length;
  const row = Math.ceil(Math.sqrt(count));
  const ours = material(count, shader, 'crisp_sample(id, at)', await loadUniforms(renderer));
  const atlas = new THREE.WebGLRenderTarget(row * TILE, row * TILE, { generateMipmaps: true, minFilter: THREE.LinearMipmapLinearFilter, colorSpace: THREE.SRGBColorSpace });
  milliseconds(ours, atlas, TILE);
  const plain = material(count, 'uniform sampler2D map;', `texture2D(map, (at + vec2(id % ${row}, id / ${row})) / ${row}.0)`, { map: { value: atlas.texture } });
  const screen = new THREE.WebGLRenderTarget(SCREEN, SCREEN);
  return sizes.map((pixels) => {
    const rounds = Array.from({ length: ROUNDS }, () => [ours, plain].map((paint) => milliseconds(paint, screen, pixels)));
    const [own, bitmap] = [0, 1].map((i) => Math.min(...rounds.map((round) => round[i])));
    return own / bitmap;
  });
};
