// Road signs and a map on a floor of leaves, from texture files that are repacked as they load.
import * as THREE from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { bake } from 'crisptex/bake';
import { load } from 'crisptex/three';
import badge from '../../testdata/art/badge.svg?fbt';
import compass from '../../testdata/art/compass.svg?fbt';
import stopSign from '../../testdata/art/stop-sign.svg?fbt';
import yinYang from '../../testdata/art/yin-yang.svg?fbt';
import island from '../../testdata/maps/island.svg?fbt&regions';
import autumn from './built/autumn.umb?url';

/** @import { Atlas, AtlasTexture } from 'crisptex/three' */
/** @typedef {{ mesh: THREE.Mesh<THREE.PlaneGeometry, THREE.MeshBasicMaterial>, crisp: AtlasTexture, bytes: number, bitmap?: THREE.Texture }} Shown */

const renderer = new THREE.WebGLRenderer({ antialias: true });
document.body.append(renderer.domElement);
const sky = new THREE.Color('#bcd7ea');
const scene = Object.assign(new THREE.Scene(), { background: sky, fog: new THREE.Fog(sky, 6, 22) });
const camera = new THREE.PerspectiveCamera(55, 1, 0.002, 60);
camera.position.set(0.15, 0.75, 2.1);
const controls = Object.assign(new OrbitControls(camera, renderer.domElement), { zoomToCursor: true, maxPolarAngle: 1.56 });
controls.target.set(0, 0.58, 0);
controls.update();

/**
 * The texture drawn once into a bitmap that takes as much memory on the GPU, mip levels included.
 * @param {THREE.Texture} map
 * @param {number} bytes
 */
function bitmapOf(map, bytes) {
  const side = Math.round(Math.sqrt(bytes * 3 / 16));
  const wrap = map.repeat.x > 1 ? THREE.RepeatWrapping : THREE.ClampToEdgeWrapping;
  const target = new THREE.WebGLRenderTarget(side, side, { wrapS: wrap, wrapT: wrap, generateMipmaps: true, minFilter: THREE.LinearMipmapLinearFilter, colorSpace: THREE.SRGBColorSpace, anisotropy: 8 });
  const once = map.clone();
  once.repeat.setScalar(1);
  target.texture.repeat.copy(map.repeat);
  const quad = new THREE.Mesh(new THREE.PlaneGeometry(2, 2), new THREE.MeshBasicMaterial({ map: once, blending: THREE.NoBlending, transparent: true }));
  renderer.setRenderTarget(target);
  renderer.render(quad, new THREE.OrthographicCamera(-1, 1, 1, -1, -1, 1));
  renderer.setRenderTarget(null);
  return target.texture;
}

/**
 * The first texture of an atlas, or the one that is named.
 * @param {Atlas} atlas
 * @param {string} [name]
 */
async function textureOf(atlas, name) {
  const crisp = await atlas.loadTexture(renderer, { name });
  const entry = atlas.index.textures.find((own) => own.name === crisp.name) ?? atlas.index.textures[0];
  return { crisp, entry, bytes: entry.gpu_bytes };
}

const art = await load(renderer, { autumn, badge, compass, island, stopSign, yinYang });
/** @type {Shown[]} */
const shown = [];

/**
 * @param {string} name
 * @param {number} side
 * @param {[number, number, number]} position
 * @param {[pitch: number, yaw: number]} turn
 */
async function place(name, side, position, [pitch, yaw]) {
  const { crisp, entry, bytes } = await textureOf(art, name);
  const material = new THREE.MeshBasicMaterial({ map: crisp, transparent: entry.alpha !== 'opaque', side: THREE.DoubleSide });
  const mesh = new THREE.Mesh(new THREE.PlaneGeometry(side, side), material);
  mesh.position.set(...position);
  mesh.rotation.set(pitch, yaw, 0);
  scene.add(mesh);
  return shown[shown.push({ mesh, crisp, bytes }) - 1];
}

/**
 * @param {string} name
 * @param {number} x
 * @param {number} z
 * @param {number} yaw
 */
function sign(name, x, z, yaw) {
  const post = new THREE.Mesh(new THREE.CylinderGeometry(0.02, 0.02, 1.2), new THREE.MeshBasicMaterial({ color: '#4a4540' }));
  post.position.set(x, 0.6, z - 0.06);
  scene.add(post);
  return place(name, 0.8, [x, 1, z], [0, yaw]);
}

const ground = await place('autumn', 30, [0, 0, 0], [-Math.PI / 2, 0]);
ground.crisp.repeat.setScalar(2);
await place('compass', 1.2, [0.1, 0.01, 0.4], [-Math.PI / 2, 0]);
const nearest = await sign('stopSign', -0.85, 0.45, 0.35);
await sign('badge', 1.15, -0.2, -0.35);
await sign('yinYang', -1.05, -2.6, 0);

const map = await sign('island', 0.2, -0.5, 0);
map.mesh.scale.set(1.4, 1.05, 1);
map.crisp.palette.border(1, '#3b2f22', 0.8);

const draw = () => renderer.render(scene, camera);
function resize() {
  renderer.setPixelRatio(devicePixelRatio);
  renderer.setSize(innerWidth, innerHeight);
  Object.assign(camera, { aspect: innerWidth / innerHeight }).updateProjectionMatrix();
  draw();
}

const bitmaps = /** @type {HTMLInputElement} */ (document.getElementById('bitmaps'));
function chooseTextures() {
  for (const one of shown) one.mesh.material.map = bitmaps.checked ? (one.bitmap ??= bitmapOf(one.crisp, one.bytes)) : one.crisp;
  draw();
}

const said = /** @type {HTMLElement} */ (document.getElementById('said'));

/**
 * The province of the map under the pointer, if any.
 * @param {MouseEvent} event
 */
function provinceAt({ clientX, clientY }) {
  const raycaster = new THREE.Raycaster();
  raycaster.setFromCamera(new THREE.Vector2((2 * clientX) / innerWidth - 1, 1 - (2 * clientY) / innerHeight), camera);
  const uv = raycaster.intersectObject(map.mesh)[0]?.uv;
  return uv ? map.crisp.pick(uv).region : null;
}

const TEAMS = ['#c8372d', '#2c63c7', '#e9b420'];
let turns = 0;
renderer.domElement.addEventListener('pointermove', (event) => {
  map.crisp.palette.highlight(provinceAt(event));
  draw();
});
renderer.domElement.addEventListener('click', (event) => {
  const province = provinceAt(event);
  if (!province) return;
  map.crisp.palette.set(province, TEAMS[turns++ % TEAMS.length]);
  said.textContent = `${province.name} is taken.`;
  draw();
});

/** @type {Atlas | undefined} */
let dropped;

/**
 * Bakes a file, and puts it on the nearest sign.
 * @param {File} file
 */
async function show(file) {
  said.textContent = `Baking ${file.name}…`;
  /** @type {string[]} */
  const warnings = [];
  const baked = await bake(file, { onWarning: (warning) => warnings.push(warning) });
  const atlas = await load(renderer, baked);
  const { crisp, entry, bytes } = await textureOf(atlas);
  await dropped?.dispose();
  dropped = atlas;
  Object.assign(nearest, { crisp, bytes, bitmap: undefined });
  const [width, height] = entry.size.map((side) => side / Math.max(...entry.size));
  nearest.mesh.scale.set(width, height, 1);
  chooseTextures();
  said.textContent = [`${file.name} is ${(baked.length / 1024).toFixed(1)} KiB as a .fbt.`, ...warnings].join(' ');
}

bitmaps.addEventListener('change', chooseTextures);
addEventListener('dragover', (event) => event.preventDefault());
addEventListener('drop', (event) => {
  event.preventDefault();
  const file = event.dataTransfer?.files[0];
  if (file) show(file).catch((error) => { said.textContent = error.message; });
});
controls.addEventListener('change', draw);
addEventListener('resize', resize);
resize();
document.body.dataset.drawn = 'true';
