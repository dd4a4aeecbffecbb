// What a game sees of an atlas in three.js.
import type { ColorRepresentation, DataTexture, Material, MeshBasicMaterial, Texture, WebGLRenderer } from 'three';
import type { Node, WebGPURenderer } from 'three/webgpu';
import type { Alpha, Index, Picked, RegionPalette } from '../types.js';

export type Renderer = WebGLRenderer | WebGPURenderer;

export type Slot =
  | 'map' | 'alphaMap' | 'normalMap' | 'bumpMap' | 'emissiveMap' | 'roughnessMap' | 'metalnessMap' | 'aoMap' | 'lightMap'
  | 'specularMap' | 'specularColorMap' | 'specularIntensityMap' | 'clearcoatMap' | 'clearcoatNormalMap'
  | 'clearcoatRoughnessMap' | 'sheenColorMap' | 'sheenRoughnessMap' | 'iridescenceMap' | 'iridescenceThicknessMap'
  | 'transmissionMap' | 'thicknessMap' | 'anisotropyMap' | 'diffuseRoughnessMap' | 'matcap' | 'gradientMap';

/** It goes wherever a built-in material takes an ordinary texture. */
export interface AtlasTexture extends DataTexture {
  /** Shows another texture of the atlas, on one instance or on all. */
  show(name: string, instance?: number): this;
  /** Sets a tint, on one instance or on all. `null` goes back to the baked colour. */
  setTint(name: string, color: ColorRepresentation | null, instance?: number): this;
  /** The colours of its regions. Reading it throws if it has none. */
  readonly palette: RegionPalette<ColorRepresentation>;
  /** The region and the alpha at a geometry's `uv`, such as a raycast gives. */
  pick(uv: { x: number; y: number }, instance?: number): Picked;
}

export interface TextureOptions {
  /** Which texture of an atlas; by default the first. */
  name?: string;
  /** True for three.js's own geometries, false for glTF models. */
  flipY?: boolean;
  /** Whether the patches of a .umb stand out of the surface. */
  relief?: boolean;
  /** For an InstancedMesh or a BatchedMesh: how many instances there are, or each one's texture. */
  instances?: number | string[];
  /** Colours for tints, by name. */
  tints?: Record<string, ColorRepresentation>;
}

export interface MaterialOptions<M extends Material> extends TextureOptions {
  /** Any built-in material to put it on; by default an unlit one. */
  material?: M;
  slot?: Slot;
  /** How the default material treats alpha; by default as the texture needs. */
  alpha?: Alpha;
}

export interface Atlas {
  index: Index;
  /** The GLSL library, for every texture of the atlas. */
  shader: string;
  /** The two uniforms that `shader` reads. They are loaded once. */
  loadUniforms(renderer: Renderer): Promise<{ crisp_data: { value: Texture }; crisp_sheet: { value: Texture } }>;
  loadTexture(renderer: Renderer, options?: TextureOptions): Promise<AtlasTexture>;
  /** A TSL node of straight colour. Its `value` is its texture. */
  loadNode(renderer: WebGPURenderer, options?: Omit<TextureOptions, 'relief'> & { uv?: Node }): Promise<Node & { value: AtlasTexture }>;
  loadMaterial<M extends Material = MeshBasicMaterial>(renderer: Renderer, options?: MaterialOptions<M>): Promise<M>;
  /** Frees the atlas's memory on the GPU. Loading again afterwards works. */
  dispose(): Promise<void>;
}
