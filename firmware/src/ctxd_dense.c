/* Decodes the dense codec: commands and pixels through an adaptive range coder.
 *
 * docs/panel-link.md has the same model written for clarity. Here flat areas take a short loop of
 * their own, and the row has spare columns in place of tests for its ends. */

/* A Cortex-M0 has few registers, and GCC's -O2 and -O3 spill so many that this file runs slower.
 * The second option keeps loops from becoming calls of memset. */
#if defined(__GNUC__) && !defined(__clang__) && defined(__ARM_ARCH_6M__) && defined(__OPTIMIZE__)
#pragma GCC optimize("Os", "no-tree-loop-distribute-patterns")
#endif

#include "ctxd_internal.h"

enum { PIXELS_OVER = 1 };
/* Flags on a decoded pixel, which are context for the pixels right of it and below it. */
enum { UNCHANGED = 1, CACHED = 2, RESIDUAL = 4 };
/* The shape of four equal neighbours. */
enum { FLAT = 15 };
/* Dither and hatching repeat at this distance. */
enum { PERIOD = 8 };
enum { PRECISION = 13, EVEN = 4096, MAX_USES = 7, STEADY_SHIFT = 5 };
#define MIN_RANGE (UINT32_C(1) << 24)

/* Bits and numbers */

CTXD_INLINE uint8_t next_byte(ctxd_dense *d) {
    return d->next < d->end ? *d->next++ : 0;
}

CTXD_NOINLINE void refill(ctxd_dense *d) {
    do {
        d->code = d->code << 8 | next_byte(d);
        d->range <<= 8;
    } while (d->range >> 24 == 0);
}

CTXD_INLINE void set_range(ctxd_dense *d, uint32_t range) {
    d->range = range;
    if (range >> 24 == 0) refill(d);
}

CTXD_INLINE unsigned inline_bit(ctxd_dense *d, ctxd_bit_model *model) {
    static const uint8_t shifts[MAX_USES] = {1, 2, 2, 3, 3, 4, 4};
    unsigned state = *model, chance = state >> 3, shift = STEADY_SHIFT;
    if ((state & MAX_USES) != MAX_USES) shift = shifts[state++ & MAX_USES];
    uint32_t bound = (d->range >> PRECISION) * chance;
    if (d->code >= bound) {
        *model = (ctxd_bit_model)(state - (chance >> shift << 3));
        d->code -= bound;
        set_range(d, d->range - bound);
        return 1;
    }
    *model = (ctxd_bit_model)(state + ((2 * EVEN - chance) >> shift << 3));
    set_range(d, bound);
    return 0;
}

static unsigned bit(ctxd_dense *d, ctxd_bit_model *model) {
    return inline_bit(d, model);
}

/* Appends `count` bits, each as likely 0 as 1, to `value`. */
static uint32_t raw_bits(ctxd_dense *d, uint32_t value, unsigned count) {
    for (; count > 0; count--) {
        uint32_t range = d->range >> PRECISION << (PRECISION - 1);
        value <<= 1;
        if (d->code >= range) {
            d->code -= range;
            range = d->range - range;
            value++;
        }
        set_range(d, range);
    }
    return value;
}

CTXD_INLINE unsigned tree(ctxd_dense *d, ctxd_bit_model *models, unsigned size) {
    unsigned node = 1;
    do node = node << 1 | inline_bit(d, &models[node]);
    while (node < size);
    return node - size;
}

static uint16_t number(ctxd_dense *d, ctxd_number_model *model) {
    unsigned length = tree(d, model->length, 16);
    if (length < 2) return (uint16_t)length;
    return (uint16_t)raw_bits(d, 2 | bit(d, &model->second_bit[length]), length - 2);
}

/* Colours that no guess found */

CTXD_INLINE int level(ctxd_value color, unsigned shift, unsigned mask) {
    return (int)(color >> shift & mask);
}

CTXD_INLINE int clamp(int value, int least, int most) {
    return value < least ? least : value > most ? most : value;
}

CTXD_INLINE unsigned distance(int a, int b) {
    return (unsigned)(a < b ? b - a : a - b);
}

/* The length of `value` in bits, up to `most`. */
CTXD_INLINE unsigned magnitude(unsigned value, unsigned most) {
    unsigned bits = 0;
    while (bits < most && value >> bits) bits++;
    return bits;
}

static int predict(const ctxd_dense *d, unsigned shift, unsigned mask) {
    int west = level(d->west, shift, mask), north = level(d->north, shift, mask);
    int slope = west + north - level(d->north_west, shift, mask);
    return west < north ? clamp(slope, west, north) : clamp(slope, north, west);
}

/* A level, coded as 0, -1, 1, -2 and so on from `base`. */
static int offset(ctxd_dense *d, ctxd_number_model *model, int base, unsigned mask) {
    unsigned folded = number(d, model);
    return (int)(((unsigned)base + ((folded & 1) ? ~(folded >> 1) : folded >> 1)) & mask);
}

/* Red above blue, each predicted to be off by `drift`. */
static unsigned red_and_blue(ctxd_dense *d, int drift, unsigned red_shift, unsigned mask) {
    int base = clamp(predict(d, red_shift, mask) + drift, 0, (int)mask);
    int red = offset(d, &d->models.red[magnitude(distance(drift, 0), 3)], base, mask);
    ctxd_number_model *model = &d->models.blue[magnitude(distance(red, base), 3)];
    int blue = offset(d, model, clamp(predict(d, 0, mask) + drift, 0, (int)mask), mask);
    return (unsigned)red << 8 | (unsigned)blue;
}

CTXD_NOINLINE ctxd_color residual(ctxd_dense *d) {
    bool rgb565 = d->format == CTXD_RGB565;
    unsigned shift = rgb565 ? 5 : d->format == CTXD_GRAY8 ? 0 : 8, mask = rgb565 ? 63 : 255;
    int north = level(d->north, shift, mask);
    int north_west = level(d->north_west, shift, mask);
    unsigned roughness = distance(level(d->west, shift, mask), north_west) +
                         distance(north_west, north) +
                         distance(north, level(d->north_east, shift, mask));
    int predicted = predict(d, shift, mask);
    int green = offset(d, &d->models.green[magnitude(roughness, 6)], predicted, mask);
    if (d->format == CTXD_GRAY8) return (ctxd_color)green;

    uint16_t *recent = d->recent[green & 127];
    ctxd_bit_model *models = d->models.recent[d->history];
    unsigned pair, red_shift = rgb565 ? 11 : 16, known = 1;
    if (bit(d, &models[0])) {
        pair = recent[0];
    } else if (bit(d, &models[1])) {
        pair = recent[1];
    } else {
        /* Halved and rounded down, without shifting a negative number. */
        int drift = rgb565 ? ((green - predicted + 64) >> 1) - 32 : green - predicted;
        pair = red_and_blue(d, drift, red_shift, rgb565 ? 31 : 255);
        known = 0;
    }
    d->history = (uint8_t)(((unsigned)d->history << 1 | known) & 3);
    if (pair != recent[0]) {
        recent[1] = recent[0];
        recent[0] = (uint16_t)pair;
    }
    return (ctxd_color)((uint32_t)(pair >> 8) << red_shift | (unsigned)green << shift |
                        (pair & 255));
}

/* Pixels */

/* Notes that the guess in `d->color` was wrong. Returns true if that leaves only one colour. */
CTXD_NOINLINE bool reject(ctxd_dense *d) {
    if (d->format == CTXD_MONO) {
        d->color ^= 1;
        return true;
    }
    d->rejected[d->rejected_count++] = d->color;
    return false;
}

/* Whether this guess determines `d->color`. A repeated guess costs nothing. */
static bool guess(ctxd_dense *d, ctxd_value color, ctxd_bit_model *model) {
    for (unsigned at = d->rejected_count; at > 0; at--) {
        if (d->rejected[at - 1] == color) return false;
    }
    d->color = color;
    return bit(d, model) || reject(d);
}

CTXD_INLINE uint32_t mix(uint32_t hash, ctxd_value color) {
    return ((hash << 15 | hash >> 17) ^ color) * UINT32_C(0x9e3779b1);
}

/* One flag of the pixels to the west and to the north, as two bits. */
CTXD_INLINE unsigned flag_pair(const uint8_t *flags, unsigned flag) {
    return ((flags[-1] & flag) | (flags[0] & flag) << 1) / flag;
}

/* Adds to a context whether `color` is that of west, and of north. */
CTXD_INLINE unsigned with_equal_neighbors(const ctxd_dense *d, unsigned context, ctxd_value color) {
    context <<= 2;
    if (color == d->west) context += 1;
    if (color == d->north) context += 2;
    return context;
}

/* The two guesses that most pixels do without: what the display shows, and a repeating pattern.
 * `cached` is null unless the cache knows these neighbours. */
CTXD_NOINLINE bool guess_early(ctxd_dense *d, const ctxd_color *cell, const uint8_t *flags,
                               const ctxd_color *cached) {
    if (d->over) {
        unsigned context = (flags[1] & (unsigned)UNCHANGED) << 2 | flag_pair(flags, UNCHANGED);
        ctxd_value shown = d->shown[flags - d->flags - 1];
        context = with_equal_neighbors(d, context, shown);
        if (guess(d, shown, &d->models.unchanged[context])) return true;
    }
    if (d->streak < 2) return false;
    unsigned context = (d->streak >= 6 ? 2u : 0u) | (cached && *cached == cell[-PERIOD]);
    return guess(d, cell[-PERIOD], &d->models.periodic[context]);
}

/* `guess`, without the call where it is the pixel's first. */
CTXD_INLINE bool guess_quickly(ctxd_dense *d, ctxd_value color, ctxd_bit_model *model) {
    if (d->rejected_count > 0) return guess(d, color, model);
    d->color = color;
    return inline_bit(d, model) || reject(d);
}

/* What is left once the likelier of west and north has failed. Returns the pixel's flags. */
CTXD_NOINLINE unsigned guess_late(ctxd_dense *d, unsigned context) {
    if (guess(d, d->west == d->north_west ? d->west : d->north, &d->models.other[context]))
        return 0;
    if (guess(d, d->background, &d->models.background[context])) return 0;
    d->color = residual(d);
    return RESIDUAL;
}

CTXD_INLINE ctxd_value likelier_neighbor(const ctxd_dense *d) {
    return d->west == d->north_west ? d->north : d->west;
}

CTXD_INLINE unsigned guess_neighbors(ctxd_dense *d, const uint8_t *flags, unsigned shape) {
    unsigned context = shape << 2 | flag_pair(flags, RESIDUAL);
    if (guess_quickly(d, likelier_neighbor(d), &d->models.nearest[context])) return 0;
    return guess_late(d, context);
}

CTXD_INLINE bool has_early_guess(const ctxd_dense *d) {
    return d->over || d->streak >= 2;
}

/* A colour that the cache got wrong wears its entry down, and then replaces it. */
CTXD_INLINE void cache_miss(uint8_t *tag, ctxd_color *cached, uint8_t check, ctxd_value color) {
    if (*tag & 3) {
        --*tag;
    } else {
        *tag = check;
        *cached = (ctxd_color)color;
    }
}

CTXD_INLINE unsigned shape_of(const ctxd_dense *d) {
    unsigned shape = 0;
    if (d->west == d->north_west) shape += 1;
    if (d->north == d->north_west) shape += 2;
    if (d->north == d->north_east) shape += 4;
    if (d->west == d->north) shape += 8;
    return shape;
}

/* These two set `d->color`, and return the pixel's flags. `cell` is its place in the row. */
CTXD_NOINLINE unsigned flat_pixel(ctxd_dense *d, const ctxd_color *cell, const uint8_t *flags) {
    bool found = has_early_guess(d) && guess_early(d, cell, flags, NULL);
    unsigned new_flags = found ? 0 : guess_neighbors(d, flags, FLAT);
    if (d->color == d->north) d->background = d->color;
    return new_flags;
}

CTXD_NOINLINE unsigned edge_pixel(ctxd_dense *d, const ctxd_color *cell, const uint8_t *flags) {
    uint32_t hash = mix(mix(mix(mix(1, d->west), d->north), d->north_west), d->north_east);
    uint8_t *tag = &d->cache_tags[hash >> 21];
    ctxd_color *cached = &d->cache_colors[hash >> 21];
    const uint8_t check = (uint8_t)(hash >> 13 & 0xfc);
    unsigned new_flags = 0;
    if ((*tag ^ check) > 3) {
        if (!(has_early_guess(d) && guess_early(d, cell, flags, NULL))) {
            new_flags = guess_neighbors(d, flags, shape_of(d));
        }
        if (d->color != likelier_neighbor(d)) cache_miss(tag, cached, check, d->color);
        return new_flags;
    }

    if (!(has_early_guess(d) && guess_early(d, cell, flags, cached))) {
        unsigned context = (*tag & 3u) << 2 | flag_pair(flags, CACHED);
        context = with_equal_neighbors(d, context, *cached);
        if (!guess_quickly(d, *cached, &d->models.cached[context])) {
            new_flags = guess_neighbors(d, flags, shape_of(d));
        }
    }
    if (d->color != *cached) {
        cache_miss(tag, cached, check, d->color);
        return new_flags;
    }
    if ((*tag & 3) < 3) ++*tag;
    return new_flags | CACHED;
}

/* Takes up to `count` bits from a model that has had all its uses, for as long as they are 1 and
 * no byte must be read. Returns how many it took. */
CTXD_NOINLINE unsigned take_ones(ctxd_dense *d, ctxd_bit_model *model, unsigned count) {
    if (d->code >= d->range) return 0; /* only in a forged packet */
    /* A 1 takes as much from the code as from the range, so their difference stays. */
    const uint32_t gap = d->range - d->code, least = gap > MIN_RANGE ? gap : MIN_RANGE;
    uint32_t range = d->range, chance = *model >> 3;
    unsigned left = count;
    do {
        uint32_t next = range - (range >> PRECISION) * chance;
        if (next < least) break;
        range = next;
        chance -= chance >> STEADY_SHIFT;
    } while (--left > 0);
    d->code = range - gap;
    d->range = range;
    *model = (ctxd_bit_model)(chance << 3 | MAX_USES);
    return count - left;
}

/* How many of up to `most` pixels have the first one's flags, and its colour to the north-east. */
CTXD_NOINLINE unsigned count_alike(const ctxd_color *cell, const uint8_t *flags, unsigned most) {
    const ctxd_color color = *cell;
    const uint8_t first = *flags, *at = flags, *end = flags + most;
    do {
        if (*++cell != color || *at != first) break;
    } while (++at != end);
    return (unsigned)(at - flags);
}

/* Where all neighbours have one colour, the first guess is that colour, always from one model, and
 * a hit changes almost nothing. Decodes up to `most` such pixels, and returns how many. */
CTXD_NOINLINE unsigned flat_run(ctxd_dense *d, const ctxd_color *cell, uint8_t *flags,
                                unsigned most) {
    const unsigned wanted = d->over ? UNCHANGED : 0, context = d->over ? UNCHANGED : RESIDUAL;
    ctxd_bit_model *model = d->over ? &d->models.unchanged[31] : &d->models.nearest[FLAT << 2];
    if ((flags[-1] & context) != wanted || (flags[0] & context) != wanted) return 0;
    if ((*model & MAX_USES) != MAX_USES) return 0;

    unsigned count = count_alike(cell, flags, most);
    if (d->over) {
        const ctxd_color *shown = &d->shown[flags - d->flags - 1];
        if (!(flags[count] & UNCHANGED)) count--;
        most = count;
        for (count = 0; count < most && shown[count] == *cell;) count++;
    }
    if (count > 0) count = take_ones(d, model, count);
    if (count > 0) d->background = *cell;
    if (*flags != wanted) {
        for (unsigned at = 0; at < count; at++) flags[at] = (uint8_t)wanted;
    }
    return count;
}

/* The spare columns repeat their neighbours, as the model asks for at the ends of a row. */
static void begin_row(const ctxd_link *link, ctxd_dense *d) {
    ctxd_color *row = link->row;
    uint16_t width = link->columns;
    d->north_west = row[-1] = row[0];
    row[width] = row[width - 1];
    d->flags[0] = d->flags[1];
    d->flags[width + 1] = d->flags[width];
    d->streak = 0;
    if (d->over) {
        const ctxd_config *config = link->config;
        config->read(config->user, link->remaining.x, link->remaining.y, width, d->shown);
    }
}

/* Keeps what later pixels need to know of the one in `d->color`. */
CTXD_INLINE void store(ctxd_dense *d, ctxd_color *cell, uint8_t *flags, unsigned new_flags) {
    ctxd_value color = d->color;
    if (color != d->west || d->streak > 0) {
        if (flags - d->flags <= PERIOD || color != cell[-PERIOD]) {
            d->streak = 0;
        } else if (color != d->west && d->streak < 255) {
            d->streak++;
        }
    }
    if (d->over && color == d->shown[flags - d->flags - 1]) new_flags |= UNCHANGED;
    *flags = (uint8_t)new_flags;
    *cell = (ctxd_color)color;
    d->north_west = d->north;
    d->west = color;
}

CTXD_NOINLINE void decode_span(ctxd_dense *d, ctxd_color *cell, uint8_t *flags, unsigned count) {
    const uint8_t *end = flags + count;
    d->west = cell[-1];
    do {
        ctxd_value north = d->north = *cell;
        unsigned new_flags;
        d->north_east = cell[1];
        d->rejected_count = 0;
        if (d->north_east != north || d->west != north || d->north_west != north) {
            new_flags = edge_pixel(d, cell, flags);
        } else {
            unsigned run = d->streak == 0 ? flat_run(d, cell, flags, (unsigned)(end - flags)) : 0;
            if (run > 0) {
                cell += run;
                flags += run;
                continue;
            }
            new_flags = flat_pixel(d, cell, flags);
        }
        store(d, cell++, flags++, new_flags);
    } while (flags != end);
}

/* Decodes pixels up to the end of the row, but at most `steps`. Returns how many. */
static unsigned pixels(ctxd_link *link, ctxd_dense *d, unsigned steps) {
    unsigned x = link->column, count = ctxd_min(steps, link->columns - x), end = x + count;
    if (x == 0) begin_row(link, d);
    decode_span(d, &link->row[x], &d->flags[x + 1], count);
    link->column = (uint16_t)end;
    if (end == link->columns) ctxd_finish_row(link);
    return count;
}

/* Commands and packets */

CTXD_NOINLINE bool command(ctxd_link *link, ctxd_dense *d) {
    ctxd_dense_models *models = &d->models;
    unsigned kind = tree(d, models->kind, 8);
    if (kind >= CTXD_BRIGHTNESS) {
        if (kind == CTXD_BRIGHTNESS) ctxd_dim(link, (uint8_t)raw_bits(d, 0, 8));
        return kind == CTXD_BRIGHTNESS;
    }
    ctxd_rect rect;
    rect.x = number(d, &models->position);
    rect.y = number(d, &models->position);
    rect.width = number(d, &models->size);
    rect.height = number(d, &models->size);
    if (kind == CTXD_FILL) {
        d->background = (ctxd_value)raw_bits(d, 0, ctxd_color_bits(d->format));
        return ctxd_fill(link, &rect, (ctxd_color)d->background);
    }
    if (kind == CTXD_COPY) {
        uint16_t from_x = number(d, &models->position);
        uint16_t from_y = number(d, &models->position);
        return ctxd_copy(link, &rect, from_x, from_y);
    }
    d->over = kind == PIXELS_OVER;
    if (d->over && !link->config->read) return false;
    if (!ctxd_begin_rect(link, &rect, 1, (ctxd_color)d->background)) return false;
    for (unsigned x = 1; x <= rect.width; x++) d->flags[x] = 0;
    return true;
}

static bool decode(ctxd_link *link, const uint8_t *next, const uint8_t *end) {
    if (end - next < 2) return false;
    ctxd_dense *d = &link->memory->dense;
    unsigned steps = next[0] | (unsigned)next[1] << 8;
    d->next = next + 2;
    d->end = end;
    d->range = UINT32_MAX;
    for (unsigned count = 0; count < 4; count++) d->code = d->code << 8 | next_byte(d);
    while (steps > 0) {
        if (link->remaining.height > 0) {
            steps -= pixels(link, d, steps);
        } else if (command(link, d)) {
            steps--;
        } else {
            return false;
        }
    }
    return true;
}

static void reset(ctxd_link *link) {
    ctxd_dense *d = &link->memory->dense;
    unsigned char *bytes = (unsigned char *)d;
    for (size_t at = 0; at < sizeof *d; at++) bytes[at] = 0;
    /* The struct holds nothing but bit models. */
    ctxd_bit_model *models = (ctxd_bit_model *)(void *)&d->models;
    for (size_t at = 0; at < sizeof d->models / sizeof *models; at++) models[at] = EVEN * 8u;
    d->format = link->format;
}

const struct ctxd_dense_codec ctxd_dense_codec = {reset, decode};
