// Only compiled, beside an export called `art`.
import { MeshStandardMaterial, type WebGLRenderer } from 'three';
import type { Node, WebGPURenderer } from 'three/webgpu';
import { dispose, index, loadMaterial, loadNode, loadTexture, loadUniforms, shader } from './art.js';

export async function use(gl: WebGLRenderer, gpu: WebGPURenderer): Promise<[Node, string, number]> {
  const lit = await loadMaterial(gl, { material: new MeshStandardMaterial(), slot: 'emissiveMap' });
  lit.roughnessMap = await loadTexture(gl, { name: index.textures[0].name, flipY: false });
  (await loadMaterial(gpu, { alpha: 'cutout' })).map = (await loadUniforms(gl)).crisp_sheet.value;
  // @ts-expect-error: there is no such slot.
  await loadMaterial(gl, { slot: 'displacementMap' });
  await dispose();
  return [await loadNode(gpu), shader, index.gpu_bytes];
}
