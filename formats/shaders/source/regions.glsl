// Regions that take their colours from a palette. A region's number is its index plus 1.

// What a probe finds in a region: whether it is the one that is asked about, 1, and its number.
vec4 crisp_probed(CrispTexture tex, float region) {
    return vec4(float(region == tex.probe), 1.0, region, 0.0);
}

// A stored colour under a palette's entry. The response is its colour when the region is black, and
// the share of the region's colour in it.
vec4 crisp_recoloured(vec4 baked, vec4 response, vec4 entry) {
    return vec4(mix(baked.rgb, response.rgb + entry.rgb * response.a, entry.a), baked.a);
}

// A flat fill's record has the baked colour in its low bytes, the response in the next, and their alphas above.
vec4 crisp_baked(vec4 record) {
    return vec4(record.xyz - 256.0 * floor(record.xyz * 0.00390625), floor(record.x / 65536.0)) * (1.0 / 255.0);
}

// The colour of a flat fill in a region, or what a probe finds there.
vec4 crisp_region_fill(CrispTexture tex, vec4 record) {
    float region = record.w - CRISP_REGION_FILL;
    if (tex.shows == 0.0) { return crisp_probed(tex, region); }
    vec4 response = crisp_baked(floor(record * 0.00390625));
    response.a = floor(record.y / 65536.0) * (1.0 / 255.0);
    return crisp_decode(tex, crisp_recoloured(crisp_baked(record), response, crisp_fetch(tex.palette + int(region))));
}

// What a block adds to the far raster, where each of its columns and rows has a weight.
vec4 crisp_block(CrispTexture tex, vec4 block, vec4 across, vec4 down) {
    float rest = dot(across, crisp_all(1.0)) * dot(down, crisp_all(1.0));
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 1024; i++) {
        float share = rest;
        int address = int(block.x);
        if (float(i) < block.z) {
            // Each channel is a row: four shares, and above them a part of the record's address.
            ivec4 entry = crisp_words(int(block.y) + i) - CRISP_WORD_BIAS;
            vec4 first = vec4(float(entry.x & 16777215), float(entry.y & 16777215), float(entry.z & 16777215), float(entry.w & 16777215));
            vec4 second = floor(first * 0.015625);
            vec4 third = floor(second * 0.015625);
            vec4 fourth = floor(third * 0.015625);
            vec4 rows = (first - 64.0 * second) * across.x + (second - 64.0 * third) * across.y + (third - 64.0 * fourth) * across.z + fourth * across.w;
            share = dot(rows, down) * (1.0 / 63.0);
            address = (entry.x >> 24) | ((entry.y >> 24) << CRISP_SHARE_BITS) | ((entry.z >> 24) << 12) | ((entry.w >> 24) << 18);
        }
        if (address != 0 && share > 0.0) {
            vec4 record = crisp_fetch(address);
            sum += (crisp_region_fill(tex, record) - crisp_decode(tex, crisp_baked(record)) * tex.shows) * share;
        }
        rest -= share;
        if (float(i) >= block.z) { break; }
    }
    return sum;
}

// The parts of four texels, from `start` on, that lie between `low` and `high`.
vec4 crisp_overlaps(float start, float low, float high) {
    vec4 sides = start + vec4(0.0, 1.0, 2.0, 3.0);
    return max(min(sides + 1.0, crisp_all(high)) - max(sides, crisp_all(low)), crisp_all(0.0));
}

// What the palette adds to a level of the far raster, summed over a box in its texels.
vec4 crisp_blocks(CrispTexture tex, int first_block, vec2 texels, vec2 low, vec2 high) {
    vec2 first = floor(low);
    vec2 at = first;
    vec4 sum = crisp_all(0.0);
    for (int i = 0; i < 25; i++) {
        // The box may run on over a side that repeats, where the last block is cut short.
        vec2 lap = texels * floor((at + 0.5) / texels);
        vec2 block = floor((at - lap) * 0.25);
        vec2 start = lap + 4.0 * block;
        vec2 end = min(min(start + 4.0, lap + texels), high);
        vec4 own = crisp_fetch(first_block + int(block.y * ceil(texels.x * 0.25) + block.x));
        sum += crisp_block(tex, own, crisp_overlaps(start.x, low.x, end.x), crisp_overlaps(start.y, low.y, end.y));
        at.x = end.x;
        if (at.x >= high.x) { at = vec2(first.x, end.y); }
        if (at.y >= high.y) { break; }
    }
    return sum;
}
