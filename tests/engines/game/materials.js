// Runs the table and the other uses on one renderer, from two exports or from files that `load` repacks.
import { WebGLRenderer } from 'three';
import * as nodes from 'three/webgpu';
import { load } from 'crisptex/three';
import * as first from './exports/first.js';
import * as second from './exports/second.js';
import { stageFor } from './stage.js';
import { runTable } from './table.js';
import { runUses } from './uses.js';

window.run = async (backend, route, isWhole) => {
  const renderer = backend === 'webgl' ? new WebGLRenderer() : await new nodes.WebGPURenderer({ forceWebGL: backend !== 'webgpu' }).init();
  if (backend === 'webgpu' && !renderer.backend.isWebGPUBackend) throw new Error('WebGPU is not available');
  renderer.shadowMap.enabled = true;
  const repacked = ({ index }) => load(renderer, index.textures.map(({ name }) => `textures/${name}.fbt`));
  const atlases = route === 'export' ? [first, second] : await Promise.all([first, second].map(repacked));
  const stage = stageFor(renderer);
  return [...await runTable(stage, atlases, isWhole), ...await runUses(stage, atlases, nodes)];
};

/** The test fails the first fetch. */
window.retry = async () => {
  const failure = await second.loadUniforms(new WebGLRenderer()).then(() => 'no error', (error) => error.message);
  return [failure, (await second.loadUniforms(new WebGLRenderer())).crisp_data.value.isTexture];
};
