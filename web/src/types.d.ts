// What an atlas is made of, whether it was exported or repacked as it loaded.

export type Alpha = 'opaque' | 'cutout' | 'blend';

/** A colour that is chosen at run time. */
export interface Tint {
  /** A custom property without its dashes, or `currentColor`. */
  name: string;
  /** What it was baked with, as `#rrggbb`. */
  color: string;
}

/** A part of a texture that was baked with `--regions`. */
export interface Region {
  /** An element's id, or an image's colour as `#rrggbb`. */
  name: string;
  /** The index of the region that holds it. */
  parent: number | null;
  /** What its file's own palette gives it, as `#rrggbb`. */
  color: string | null;
  /** Left, top, right and bottom, from 0 to 1 with v running down. Null if it shows nowhere. */
  bounds: [number, number, number, number] | null;
  /** A point well inside it. */
  label: [number, number] | null;
}

/** What lies at a point of a texture. */
export interface Picked {
  region: Region | null;
  alpha: number;
}

/** The colours of a texture's regions, wherever it is shown. A change costs no repacking. */
export interface RegionPalette<Color> {
  readonly regions: Region[];
  /** Recolours a region, and those in it that have no colour of their own. `null` goes back to the baked colours. */
  set(region: string | Region, color: Color | null): this;
  /** The same for many at once, by name. */
  set(colors: Record<string, Color | null>): this;
  /** Mixes a colour into one region: by default white, at a strength of 0.4. `null` highlights none. */
  highlight(region: string | Region | null, color?: Color, strength?: number): this;
  /** Draws a line along the borders, so many pixels wide on the screen. By default it is black. */
  border(width: number, color?: Color, opacity?: number): this;
}

/** What a sprite sheet says of a frame. */
export interface FrameDetails {
  /** How long it lasts in an animation, in milliseconds. */
  duration?: number;
  /** From 0 to 1. */
  anchor?: [number, number];
  /** For a nine-slice panel, in the frame's pixels. */
  borders?: { left: number; top: number; right: number; bottom: number };
  slices?: unknown;
}

export interface Entry extends FrameDetails {
  name: string;
  /** Other names that lead to it. */
  aliases?: string[];
  id: number;
  format: 'fbt' | 'silmap' | 'umb';
  size: [number, number];
  /** A drawing's own size, in CSS pixels, where its file keeps that. */
  natural_size?: [number, number];
  encoding: 'srgb' | 'data';
  alpha: Alpha;
  memory_bytes: number;
  gpu_bytes: number;
  variant: string;
  tints: Tint[];
  regions?: Region[];
  /** The texel of the data picture at which their palette starts. */
  palette?: number;
}

/** A named run of frames, such as a walk. */
export interface Tag {
  name: string;
  /** The textures' names, and the ids of the first and the last. */
  frames: string[];
  from: number;
  to: number;
  direction: 'forward' | 'reverse' | 'pingpong' | 'pingpong_reverse';
  /** How many times it plays; null for no end. */
  repeat: number | null;
}

export interface Index {
  version: number;
  sheet_format: 'srgb8' | 'rgba16f';
  gpu_bytes: number;
  variant: string;
  textures: Entry[];
  /** Those of its sprite sheets. */
  tags?: Tag[];
}

/** The `index.json` beside a sheet's baked frames. */
export interface SheetIndex {
  version: number;
  frames: (FrameDetails & { name: string; file: string })[];
  tags?: Tag[];
}

export interface Picture {
  width: number;
  height: number;
  /** It starts at a multiple of four in its buffer. */
  bytes: Uint8Array;
}

export interface Pictures {
  data: Picture;
  sheet: Picture;
}

export interface Shaders {
  /** GLSL that reads every texture. */
  shader: string;
  /** GLSL for each variant that needs less than that. */
  variants: Record<string, string>;
  wgsl: string;
}

export type Bytes = ArrayBuffer | ArrayBufferView;

/** A file: where to fetch it, or its contents. A `File` has a name of its own. */
export type Source = string | URL | Blob | Bytes;

/** One file, a list of them, or files by name. */
export type Sources = Source | Source[] | Record<string, Source>;

export interface RepackOptions {
  /** As `--exact` of `crisptex export`. */
  exact?: boolean;
  /** By default `srgb8`, unless a texture holds data. */
  sheet?: 'rgba16f';
  /** Told whatever may keep a GPU from drawing the atlas. By default it goes to the console. */
  onWarning?: (message: string) => void;
}

export interface Repacked extends Pictures, Shaders {
  index: Index;
}

/** Each is as the flag of `crisptex fbt` or `silmap` that has its name. */
export interface BakeOptions {
  format?: 'fbt' | 'silmap';
  size?: number | string;
  maxBytes?: number | string;
  wrap?: string;
  data?: boolean;
  edges?: 'auto' | 'trace' | 'canny' | 'pixels' | 'none';
  imageKernel?: string | number;
  imageLight?: 'srgb' | 'linear';
  invalidate?: number;
  inspect?: boolean;
  precision?: 3 | 8;
  nearest?: boolean;
  key?: string;
  premultiplied?: boolean;
  color?: string;
  colorScheme?: 'light' | 'dark';
  var?: Record<string, string>;
  tint?: string | string[];
  regions?: boolean;
  maxGpuBytes?: number | string;
  /** The id of the one symbol to bake. */
  symbol?: string;
  /** TrueType, OpenType or WOFF files, for text. There are no others. */
  fonts?: Source[];
  /** Told whatever is approximated or left out. By default it goes to the console. */
  onWarning?: (message: string) => void;
}

/** The Vite plugin's defaults. Any other flag of `crisptex fbt`, `silmap` or `umb` may be given too, in camel case. */
export interface ImportOptions extends Omit<BakeOptions, 'fonts' | 'format' | 'onWarning'> {
  /** Font files, or folders of them. */
  fonts?: string[];
  resourceDir?: string;
  strict?: boolean;
  [flag: string]: unknown;
}
