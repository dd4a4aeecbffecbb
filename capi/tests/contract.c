/* Holds the library to its header. It needs the feature `bake`. */
#undef NDEBUG
#include <assert.h>
#include <string.h>

#include "crisptex.h"

static const char DISC[] = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 4 2'>"
                           "<circle cx='2' cy='1' r='1' style='fill: var(--team, red)'/></svg>";
static const float MIDDLE[2] = {0.5f, 0.5f};

static int says(const char *words) { return strstr(crisptex_message(), words) != NULL; }

static crisptex_buffer *baked(void) {
    crisptex_baker *baker;
    crisptex_buffer *file, *warnings;
    assert(!crisptex_baker_new(&baker));
    assert(crisptex_baker_set(baker, "wrapp", "repeat") == CRISPTEX_BAD_ARGUMENT && says("wrapp"));
    assert(crisptex_baker_set(baker, "wrap", "\xff") == CRISPTEX_BAD_ARGUMENT);
    assert(!crisptex_baker_set(baker, "wrap", "repeat,mirror") && !crisptex_baker_set(baker, "tint", "team"));
    assert(!crisptex_baker_set(baker, "var", "unused=red"));
    assert(crisptex_bake(baker, (const uint8_t *)"<svg", 4, &file, NULL) == CRISPTEX_BAD_INPUT);
    assert(!crisptex_bake(baker, (const uint8_t *)DISC, strlen(DISC), &file, &warnings));
    assert(strstr((const char *)crisptex_buffer_data(warnings), "unused"));
    crisptex_buffer_free(warnings);
    assert(!crisptex_baker_set(baker, "size", "99999"));
    assert(crisptex_bake(baker, (const uint8_t *)DISC, strlen(DISC), &warnings, NULL) == CRISPTEX_LIMIT);
    crisptex_baker_free(baker);
    return file;
}

static void bad_files_are_refused(uint8_t *bytes, size_t size) {
    crisptex_texture *texture = NULL;
    for (size_t cut = 0; cut < size; cut++) {
        assert(crisptex_load(bytes, cut, 0, &texture) == (cut < 4 ? CRISPTEX_NOT_A_TEXTURE : CRISPTEX_DAMAGED));
    }
    bytes[8] += 9;
    assert(crisptex_load(bytes, size, 0, &texture) == CRISPTEX_NEWER && says("upgrade"));
    bytes[8] -= 9;
    assert(crisptex_load(NULL, size, 0, &texture) == CRISPTEX_BAD_ARGUMENT);
    assert(crisptex_load(bytes, size, 0, NULL) == CRISPTEX_BAD_ARGUMENT);
    assert(texture == NULL);
}

static void lookups_follow_the_tint(crisptex_texture *texture) {
    crisptex_info info;
    crisptex_tint tint;
    float rgba[4];
    assert(!crisptex_describe(texture, &info) && info.format == CRISPTEX_FBT && info.width == 2 * info.height);
    assert(info.wrap_u == CRISPTEX_REPEAT && info.wrap_v == CRISPTEX_MIRROR && !info.is_data && info.tint_count == 1);
    assert(!crisptex_get_tint(texture, 0, &tint) && !strcmp(tint.name, "team") && tint.color == 0xff0000);
    assert(crisptex_get_tint(texture, 1, &tint) == CRISPTEX_BAD_ARGUMENT);
    assert(crisptex_set_tint(texture, "teem", 0) == CRISPTEX_BAD_INPUT && says("team"));
    assert(!crisptex_set_tint(texture, "team", 0x0000ff) && !crisptex_sample(texture, MIDDLE, NULL, NULL, rgba));
    assert(rgba[0] == 0 && rgba[2] == 1 && rgba[3] == 1);
    /* The disc covers pi / 8 of the whole. */
    const float dx[2] = {1, 0}, dy[2] = {0, 1};
    assert(!crisptex_sample(texture, MIDDLE, dx, dy, rgba) && rgba[3] > 0.385f && rgba[3] < 0.4f);
    assert(crisptex_sample(texture, MIDDLE, dx, NULL, rgba) == CRISPTEX_BAD_ARGUMENT);
}

static void an_atlas_has_its_parts(const crisptex_texture *texture) {
    const crisptex_texture *list[] = {texture, texture, NULL};
    crisptex_atlas *atlas;
    crisptex_picture data, sheet;
    crisptex_entry entry;
    crisptex_buffer *text;
    assert(crisptex_repack(list, 3, 0, &atlas) == CRISPTEX_BAD_ARGUMENT);
    assert(crisptex_repack(list, 0, 0, &atlas) == CRISPTEX_BAD_INPUT);
    assert(!crisptex_repack(list, 2, CRISPTEX_HALF_SHEET, &atlas));
    assert(!crisptex_atlas_picture(atlas, CRISPTEX_DATA, &data) && data.size == 16 * data.width * data.height);
    assert(!crisptex_atlas_picture(atlas, CRISPTEX_SHEET, &sheet) && sheet.format == CRISPTEX_RGBA16F);
    assert(!crisptex_atlas_entry(atlas, CRISPTEX_ALL, &entry) && entry.gpu_bytes == data.size + sheet.size);
    assert(!crisptex_atlas_entry(atlas, 1, &entry) && !strcmp(entry.variant, "fbt-tinted") && entry.alpha == CRISPTEX_CUTOUT);
    assert(crisptex_atlas_entry(atlas, 2, &entry) == CRISPTEX_BAD_ARGUMENT);
    assert(!crisptex_atlas_shader(atlas, CRISPTEX_WGSL, 0, &text));
    assert(strstr((const char *)crisptex_buffer_data(text), "fn crisp_sample_tinted("));
    crisptex_buffer_free(text);
    assert(crisptex_generic_shader(CRISPTEX_GLSL, "fbt-nothing", &text) == CRISPTEX_BAD_INPUT);
    assert(!crisptex_generic_shader(CRISPTEX_GLSL, "fbt-tinted-fbt-shaded", &text));
    assert(strstr((const char *)crisptex_buffer_data(text), "crisp_fbt_shade(") && !strstr((const char *)crisptex_buffer_data(text), "crisp_umb"));
    crisptex_buffer_free(text);
    assert(!crisptex_atlas_warnings(atlas, &text) && crisptex_buffer_size(text) == 0);
    crisptex_buffer_free(text);
    crisptex_atlas_free(atlas);
}

static void regions_are_picked_and_recoloured(void) {
    static const char MAP[] = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 40 20'>"
                              "<rect id='west' width='10' height='20'/><rect id='east' x='10' width='30' height='20'/></svg>";
    const uint32_t colors[] = {CRISPTEX_NONE, 0x00ff00};
    const crisptex_marks marks = {0, 0xffffff80, 2, 0x000000ff};
    crisptex_baker *baker;
    crisptex_buffer *file;
    crisptex_texture *texture;
    crisptex_atlas *atlas;
    crisptex_region region;
    crisptex_picked picked;
    crisptex_picture data;
    uint32_t count, address, rows[2];
    float rgba[4], size[2], texels[12];
    assert(!crisptex_baker_new(&baker) && !crisptex_baker_set(baker, "regions", "true"));
    assert(!crisptex_bake(baker, (const uint8_t *)MAP, strlen(MAP), &file, NULL));
    assert(!crisptex_load(crisptex_buffer_data(file), crisptex_buffer_size(file), CRISPTEX_FOR_GPU, &texture));
    assert(!crisptex_natural_size(texture, size) && size[0] == 40 && size[1] == 20);
    assert(!crisptex_region_count(texture, &count) && count == 2);
    assert(!crisptex_get_region(texture, 1, &region) && !strcmp(region.name, "east") && region.parent == CRISPTEX_NONE);
    assert(region.bounds[0] == 0.25f && region.bounds[2] == 1 && crisptex_get_region(texture, 2, &region) == CRISPTEX_BAD_ARGUMENT);
    assert(!crisptex_pick(texture, region.label, &picked) && picked.region == 1 && picked.alpha == 1);

    assert(!crisptex_repack((const crisptex_texture *const *)&texture, 1, 0, &atlas));
    assert(crisptex_atlas_set_palette(atlas, 0, colors, 1, NULL, rows) == CRISPTEX_BAD_ARGUMENT && says("2 regions"));
    assert(!crisptex_atlas_set_palette(atlas, 0, colors, 2, &marks, rows) && !crisptex_atlas_palette_address(atlas, 0, &address));
    assert(!crisptex_atlas_picture(atlas, CRISPTEX_DATA, &data) && rows[0] == address / data.width && rows[1] >= 1);
    memcpy(texels, data.texels + 16 * address, sizeof texels);
    assert(texels[2] == 2 && texels[7] > 0.5f && texels[7] < 0.51f && texels[9] == 1 && texels[11] == 1);

    assert(!crisptex_set_palette(texture, colors, 2) && !crisptex_sample(texture, MIDDLE, NULL, NULL, rgba) && rgba[1] == 1);
    crisptex_atlas_free(atlas);
    crisptex_texture_free(texture);
    crisptex_buffer_free(file);
    crisptex_baker_free(baker);
}

static void a_list_gives_its_frames(void) {
    static const char LIST[] = "page.tga\nright\nbounds: 1,0,1,1\norigin: 1,0\n";
    /* Two pixels, red and then blue. */
    static const uint8_t PAGE[] = {0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 24, 0, 0, 0, 255, 255, 0, 0};
    crisptex_baker *baker;
    crisptex_sheet *sheet;
    crisptex_buffer *index, *file;
    crisptex_texture *texture;
    float rgba[4];
    assert(!crisptex_baker_new(&baker));
    assert(crisptex_baker_set(baker, "tiles", "wide") == CRISPTEX_BAD_ARGUMENT);
    assert(crisptex_sheet_open(baker, (const uint8_t *)LIST, strlen(LIST), &sheet, NULL) == CRISPTEX_BAD_INPUT && says("page.tga"));
    assert(!crisptex_baker_add_file(baker, "page.tga", PAGE, sizeof PAGE));
    assert(!crisptex_sheet_open(baker, (const uint8_t *)LIST, strlen(LIST), &sheet, NULL));
    assert(!crisptex_sheet_index(sheet, &index) && strstr((const char *)crisptex_buffer_data(index), "\"anchor\":[1,1]"));
    assert(crisptex_sheet_bake(baker, sheet, "left", &file, NULL) == CRISPTEX_BAD_ARGUMENT);
    assert(!crisptex_sheet_bake(baker, sheet, "right", &file, NULL));
    assert(!crisptex_load(crisptex_buffer_data(file), crisptex_buffer_size(file), 0, &texture));
    assert(!crisptex_sample(texture, MIDDLE, NULL, NULL, rgba) && rgba[0] == 0 && rgba[2] == 1);
    crisptex_texture_free(texture);
    crisptex_buffer_free(file);
    crisptex_buffer_free(index);
    crisptex_sheet_free(sheet);
    crisptex_baker_free(baker);
}

int main(void) {
    a_list_gives_its_frames();
    crisptex_buffer *file = baked();
    crisptex_texture *texture;
    bad_files_are_refused(crisptex_buffer_data(file), crisptex_buffer_size(file));
    assert(!crisptex_load(crisptex_buffer_data(file), crisptex_buffer_size(file), 0, &texture));
    crisptex_buffer_free(file);
    lookups_follow_the_tint(texture);
    regions_are_picked_and_recoloured();
    an_atlas_has_its_parts(texture);
    crisptex_texture_free(texture);
    crisptex_texture_free(NULL);
    assert(crisptex_buffer_new(SIZE_MAX, &file) == CRISPTEX_LIMIT);
    return 0;
}
