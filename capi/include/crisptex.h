/* crisptex: loads .fbt, .silmap and .umb textures, looks them up, and repacks them for a GPU.
 *
 * A function that can fail returns a status. It then leaves its outputs alone, and
 * crisptex_message() says what went wrong and what to do. No input makes it crash or abort, and a
 * null pointer is CRISPTEX_BAD_ARGUMENT unless a comment allows it.
 *
 * Each object has a function that frees it, which ignores null. A pointer that an object gives out
 * is good until that object is changed or freed. Any number of threads may read one object; a
 * function that takes it without const needs it alone. Text is UTF-8, and ends in a zero.
 */
#ifndef CRISPTEX_H
#define CRISPTEX_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef uint32_t crisptex_status;
enum {
    CRISPTEX_OK = 0,
    CRISPTEX_BAD_ARGUMENT = 1,  /* A null pointer, or an unknown index or option. */
    CRISPTEX_NOT_A_TEXTURE = 2, /* The bytes are some other kind of file. */
    CRISPTEX_DAMAGED = 3,       /* The file is cut short, or its contents are wrong. */
    CRISPTEX_NEWER = 4,         /* A later release wrote the file. */
    CRISPTEX_LIMIT = 5,         /* The input is past one of the stated limits. */
    CRISPTEX_BAD_INPUT = 6,     /* Art, a name or a value cannot be used. */
    CRISPTEX_INTERNAL = 7       /* A fault of the library's own. Please report it. */
};

/* Why the last call on this thread failed. It is good until the next failure there. */
const char *crisptex_message(void);

/* Bytes that the library owns. A zero follows them, so text can be used as it is. */
typedef struct crisptex_buffer crisptex_buffer;

/* Makes one of zeros. It is how a WebAssembly host gets memory for its arguments. */
crisptex_status crisptex_buffer_new(size_t size, crisptex_buffer **out);
/* Aligned for any of the structs below. Null and 0 for null. */
uint8_t *crisptex_buffer_data(crisptex_buffer *buffer);
size_t crisptex_buffer_size(const crisptex_buffer *buffer);
void crisptex_buffer_free(crisptex_buffer *buffer);

/* Textures */

typedef struct crisptex_texture crisptex_texture;

enum { CRISPTEX_FBT = 0, CRISPTEX_SILMAP = 1, CRISPTEX_UMB = 2 };
enum { CRISPTEX_CLAMP = 0, CRISPTEX_REPEAT = 1, CRISPTEX_MIRROR = 2 };

typedef struct {
    uint32_t format;
    uint32_t width, height; /* The source's, which give the proportions. */
    uint32_t wrap_u, wrap_v;
    uint32_t is_data;       /* Whether its channels are masks or normals, and not colour. */
    uint32_t memory_bytes;
    uint32_t tint_count;
} crisptex_info;

typedef struct {
    const char *name;
    uint32_t color; /* 0xrrggbb, sRGB-encoded. */
} crisptex_tint;

/* Lookups filter in linear light and return it, as a renderer wants. Otherwise they stay sRGB-encoded. */
enum { CRISPTEX_LINEAR_LIGHT = 1 };
/* It is only to be repacked. That leaves out most of the work on a .fbt, which a first lookup then does. */
enum { CRISPTEX_FOR_GPU = 2 };

/* Reads the contents of a file of any of the three formats. It keeps no pointer to them. */
crisptex_status crisptex_load(const uint8_t *bytes, size_t size, uint32_t flags, crisptex_texture **out);
void crisptex_texture_free(crisptex_texture *texture);

crisptex_status crisptex_describe(const crisptex_texture *texture, crisptex_info *out);
/* The art's width and height: a drawing's in CSS pixels, and else those of crisptex_info. */
crisptex_status crisptex_natural_size(const crisptex_texture *texture, float size[2]);
crisptex_status crisptex_get_tint(const crisptex_texture *texture, uint32_t index, crisptex_tint *out);
/* Changes what lookups give, and the colour that a later repacking has as baked. */
crisptex_status crisptex_set_tint(crisptex_texture *texture, const char *name, uint32_t color);

/* The premultiplied colour at uv, which is (0, 0) at the top left. dx and dy say how uv changes
 * across one pixel, whose mean is then taken. If both are null, it is the colour at the point. */
crisptex_status crisptex_sample(const crisptex_texture *texture, const float uv[2], const float dx[2],
                                const float dy[2], float rgba[4]);

/* Atlases: textures as two pictures and a shader. docs/engines.md lists the shader's functions. */

typedef struct crisptex_atlas crisptex_atlas;

/* Flags: as `--exact` and `--sheet rgba16f` of `crisptex export`. */
enum { CRISPTEX_EXACT = 1, CRISPTEX_HALF_SHEET = 2 };
/* The pictures: bind the first as crisp_data with no filtering, and the second as crisp_sheet with linear. */
enum { CRISPTEX_DATA = 0, CRISPTEX_SHEET = 1 };
enum { CRISPTEX_RGBA32F = 0, CRISPTEX_RGBA16F = 1, CRISPTEX_SRGB8_ALPHA8 = 2 };
enum { CRISPTEX_GLSL = 0, CRISPTEX_WGSL = 1, CRISPTEX_HLSL = 2 };
enum { CRISPTEX_OPAQUE = 0, CRISPTEX_CUTOUT = 1, CRISPTEX_BLEND = 2 };
/* In place of a texture's id: the whole atlas. */
#define CRISPTEX_ALL UINT32_MAX

typedef struct {
    const uint8_t *texels; /* One level, row by row from the top, with no padding. */
    size_t size;
    uint32_t width, height;
    uint32_t format;
} crisptex_picture;

typedef struct {
    const char *variant; /* Textures of one variant have the same shader. */
    size_t gpu_bytes;
    uint32_t alpha;      /* How a material should treat it. */
} crisptex_entry;

/* A texture's id in the shader is its place in the list. The atlas keeps no pointer to it. */
crisptex_status crisptex_repack(const crisptex_texture *const *textures, size_t count, uint32_t flags,
                                crisptex_atlas **out);
void crisptex_atlas_free(crisptex_atlas *atlas);

crisptex_status crisptex_atlas_picture(const crisptex_atlas *atlas, uint32_t which, crisptex_picture *out);
crisptex_status crisptex_atlas_entry(const crisptex_atlas *atlas, uint32_t id, crisptex_entry *out);
/* The library that reads one texture, and any other of its variant. That of CRISPTEX_ALL is slower. */
crisptex_status crisptex_atlas_shader(const crisptex_atlas *atlas, uint32_t language, uint32_t id,
                                      crisptex_buffer **out);
/* The library that reads a variant in any atlas, and is a little slower. Join several variants with '-'. */
crisptex_status crisptex_generic_shader(uint32_t language, const char *variant, crisptex_buffer **out);
/* Whatever may keep a GPU from drawing it, a line each. */
crisptex_status crisptex_atlas_warnings(const crisptex_atlas *atlas, crisptex_buffer **out);

/* Regions: the parts of a .fbt that was baked with the option regions. Each is known by its index. */

/* In place of a region, or of a colour. */
#define CRISPTEX_NONE UINT32_MAX

typedef struct {
    const char *name;
    uint32_t parent; /* The region that holds it, whose colour it takes while it has none. */
    uint32_t color;  /* 0xrrggbb, if crisptex_set_palette has given it one. */
    float bounds[4]; /* Left, top, right and bottom. All are 0 if it shows nowhere. */
    float label[2];  /* A point well inside it. */
} crisptex_region;

typedef struct {
    uint32_t region;
    float alpha;
} crisptex_picked;

/* What a GPU draws over the regions. The colours are 0xrrggbbaa. */
typedef struct {
    uint32_t highlighted;
    uint32_t highlight_color; /* Its alpha is its strength. */
    float border_width;       /* Of a line along the borders, in pixels of the screen. */
    uint32_t border_color;
} crisptex_marks;

crisptex_status crisptex_region_count(const crisptex_texture *texture, uint32_t *out);
crisptex_status crisptex_get_region(const crisptex_texture *texture, uint32_t index, crisptex_region *out);
/* The region and the alpha at uv, in a texture of any format. */
crisptex_status crisptex_pick(const crisptex_texture *texture, const float uv[2], crisptex_picked *out);
/* Changes what lookups give. It takes 0xrrggbb for each region, or CRISPTEX_NONE to leave it as baked. */
crisptex_status crisptex_set_palette(crisptex_texture *texture, const uint32_t *colors, size_t count);

/* The same for a GPU, cheap enough for every frame. It writes into the picture CRISPTEX_DATA, and gives
 * the first row to upload again and how many. marks may be null. */
crisptex_status crisptex_atlas_set_palette(crisptex_atlas *atlas, uint32_t id, const uint32_t *colors,
                                           size_t count, const crisptex_marks *marks, uint32_t rows[2]);
/* The texel of that picture at which the palette starts, for those who write it themselves; 0 for none. */
crisptex_status crisptex_atlas_palette_address(const crisptex_atlas *atlas, uint32_t id, uint32_t *out);

/* Baking. These are only in a library that was built with the feature `bake`. */

typedef struct crisptex_baker crisptex_baker;

crisptex_status crisptex_baker_new(crisptex_baker **out);
void crisptex_baker_free(crisptex_baker *baker);

/* Sets an option as the flag of that name of `crisptex fbt` or `silmap` would, such as size, wrap or
 * tint. That is any flag about the texture, and for a sheet tiles, margin, spacing and fps. A switch
 * takes true or false. Also: format (fbt or silmap), and symbol (the id of the one part to bake). */
crisptex_status crisptex_baker_set(crisptex_baker *baker, const char *name, const char *value);
/* Copies the contents of a font file. Once there is one, the system's fonts are not used. */
crisptex_status crisptex_baker_add_font(crisptex_baker *baker, const uint8_t *bytes, size_t size);

/* From the contents of an SVG or an image to those of a texture's file. Links are read only from
 * a resource-dir. warnings may be null; it gets a line for each thing approximated or left out. */
crisptex_status crisptex_bake(const crisptex_baker *baker, const uint8_t *bytes, size_t size,
                              crisptex_buffer **out, crisptex_buffer **warnings);

/* Sprite sheets and animations. These too need the feature `bake`. */

typedef struct crisptex_sheet crisptex_sheet;

/* Copies a file that a list of frames names: the image of a page, or the list of another page. */
crisptex_status crisptex_baker_add_file(crisptex_baker *baker, const char *name, const uint8_t *bytes,
                                        size_t size);

/* From the contents of an image, if tiles is set; of an animated GIF, PNG, WebP or SVG; or of a list
 * of frames in JSON, Sparrow's XML or an .atlas. warnings may be null. */
crisptex_status crisptex_sheet_open(const crisptex_baker *baker, const uint8_t *bytes, size_t size,
                                    crisptex_sheet **out, crisptex_buffer **warnings);
void crisptex_sheet_free(crisptex_sheet *sheet);

/* Its frames and tags as JSON: the index of frames of docs/commands.md, without its files. */
crisptex_status crisptex_sheet_index(const crisptex_sheet *sheet, crisptex_buffer **out);
/* As crisptex_bake, for the frame of that name. Give it the baker that opened the sheet. */
crisptex_status crisptex_sheet_bake(const crisptex_baker *baker, const crisptex_sheet *sheet, const char *name,
                                    crisptex_buffer **out, crisptex_buffer **warnings);

#ifdef __cplusplus
}
#endif

#endif
