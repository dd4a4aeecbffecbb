// Written by crisptex.
import type { Material, MeshBasicMaterial, Texture, WebGLRenderer } from 'three';
import type { Node, WebGPURenderer } from 'three/webgpu';

export type Alpha = 'opaque' | 'cutout' | 'blend';

export interface Entry {
  name: string;
  id: number;
  format: 'fbt' | 'silmap' | 'umb';
  size: [number, number];
  encoding: 'srgb' | 'data';
  alpha: Alpha;
  memory_bytes: number;
  variant: string;
}

export interface TextureOptions {
  /** Which texture of an atlas; by default the first. */
  name?: string;
  /** True for three.js's own geometries, false for glTF models. */
  flipY?: boolean;
  /** Whether the patches of a .umb stand out of the surface. */
  relief?: boolean;
}

export interface MaterialOptions<M extends Material> extends TextureOptions {
  /** Any built-in material to put it on; by default an unlit one. */
  material?: M;
  slot?: 'map' | 'alphaMap' | 'emissiveMap' | 'roughnessMap' | 'metalnessMap';
  /** How the default material treats alpha; by default as the texture needs. */
  alpha?: Alpha;
}

export const index: { version: number; gpu_bytes: number; textures: Entry[] };
export const shader: string;
export function loadUniforms(renderer: WebGLRenderer | WebGPURenderer): Promise<{ crisp_data: { value: Texture }; crisp_sheet: { value: Texture } }>;
export function loadTexture(renderer: WebGLRenderer, options?: TextureOptions): Promise<Texture>;
export function loadNode(renderer: WebGPURenderer, options?: Omit<TextureOptions, 'relief'> & { uv?: Node }): Promise<Node>;
export function loadMaterial<M extends Material = MeshBasicMaterial>(renderer: WebGLRenderer | WebGPURenderer, options?: MaterialOptions<M>): Promise<M>;
export function dispose(): Promise<void>;
