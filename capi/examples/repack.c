/* Loads textures, looks one up, and repacks them as an engine would before it uploads them.
 *
 *     repack sign.fbt leaves.umb ...
 */
#include <stdio.h>
#include <stdlib.h>

#include "crisptex.h"

enum { MOST_TEXTURES = 64 };

/* Returns null, and says why, if the file cannot be used. */
static crisptex_texture *load(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        return NULL;
    }
    long size = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    rewind(file);
    uint8_t *bytes = size >= 0 ? malloc((size_t)size + 1) : NULL;
    crisptex_texture *texture = NULL;
    if (!bytes || fread(bytes, 1, (size_t)size, file) != (size_t)size) {
        fprintf(stderr, "%s: cannot be read\n", path);
    } else if (crisptex_load(bytes, (size_t)size, CRISPTEX_LINEAR_LIGHT, &texture) != CRISPTEX_OK) {
        fprintf(stderr, "%s: %s\n", path, crisptex_message());
    }
    free(bytes);
    fclose(file);
    return texture;
}

static void describe(const char *path, const crisptex_texture *texture) {
    const float middle[2] = {0.5f, 0.5f};
    crisptex_info info;
    float rgba[4];
    if (crisptex_describe(texture, &info) || crisptex_sample(texture, middle, NULL, NULL, rgba)) return;
    printf("%s: %ux%u, and (%.2f, %.2f, %.2f, %.2f) in the middle\n", path, info.width, info.height, rgba[0],
           rgba[1], rgba[2], rgba[3]);
}

static int repack(const crisptex_texture *const *textures, size_t count) {
    crisptex_atlas *atlas = NULL;
    crisptex_buffer *shader = NULL;
    crisptex_picture data, sheet;
    int failed = crisptex_repack(textures, count, 0, &atlas) || crisptex_atlas_picture(atlas, CRISPTEX_DATA, &data) ||
                 crisptex_atlas_picture(atlas, CRISPTEX_SHEET, &sheet) ||
                 crisptex_atlas_shader(atlas, CRISPTEX_GLSL, CRISPTEX_ALL, &shader);
    if (failed) {
        fprintf(stderr, "%s\n", crisptex_message());
    } else {
        /* Here an engine uploads data.texels and sheet.texels, and puts the shader before its own. */
        printf("data %ux%u, sheet %ux%u, and %zu bytes of GLSL\n", data.width, data.height, sheet.width,
               sheet.height, crisptex_buffer_size(shader));
    }
    crisptex_buffer_free(shader);
    crisptex_atlas_free(atlas);
    return failed;
}

int main(int argc, char **argv) {
    if (argc < 2 || argc - 1 > MOST_TEXTURES) {
        fprintf(stderr, "give from 1 to %d textures\n", MOST_TEXTURES);
        return 2;
    }
    crisptex_texture *textures[MOST_TEXTURES];
    size_t count = 0;
    for (int i = 1; i < argc; i++) {
        textures[count] = load(argv[i]);
        if (textures[count]) describe(argv[i], textures[count++]);
    }
    int failed = count != (size_t)argc - 1 || repack((const crisptex_texture *const *)textures, count);
    while (count > 0) crisptex_texture_free(textures[--count]);
    return failed;
}
