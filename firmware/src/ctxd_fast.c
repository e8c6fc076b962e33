/* Decodes the fast codec: commands and pixels in whole bytes. */
#include "ctxd_internal.h"

enum { BLOCKS = 1 };
/* The first opcode of each range. Those below CACHED are near colours. */
enum { CACHED = 0x80, FAR = 0xc0, NORTH = 0xd0, WEST = 0xe0, SKIP = 0xf0, LITERAL = 0xff };
enum { MONO_PIXELS = 7, GRAY_BIAS = 64 };

/* Past the end of the packet it gives zeros and sets `failed`, which is checked before drawing. */
typedef struct {
    const uint8_t *next, *end;
    bool failed;
} reader;

static uint8_t read_byte(reader *in) {
    if (in->next < in->end) return *in->next++;
    in->failed = true;
    return 0;
}

static uint16_t read_number(reader *in) {
    unsigned low = read_byte(in);
    return (uint16_t)(low < 0x80 ? low : (low & 0x7f) | (unsigned)read_byte(in) << 7);
}

static ctxd_color read_color(reader *in, uint8_t format) {
    ctxd_color color = read_byte(in);
    if (format == CTXD_MONO) return color & 1;
    if (format == CTXD_GRAY8) return color;
    color = (ctxd_color)(color | (unsigned)read_byte(in) << 8);
#ifdef CTXD_WIDE_COLOR
    if (format == CTXD_RGB888) color |= (ctxd_color)read_byte(in) << 16;
#endif
    return color;
}

CTXD_NOINLINE bool command(ctxd_link *link, reader *in) {
    uint8_t kind = read_byte(in);
    if (kind == CTXD_BRIGHTNESS) {
        uint8_t level = read_byte(in);
        if (!in->failed) ctxd_dim(link, level);
        return !in->failed;
    }
    ctxd_rect rect;
    rect.x = read_number(in);
    rect.y = read_number(in);
    rect.width = read_number(in);
    rect.height = read_number(in);
    if (kind == CTXD_FILL) {
        ctxd_color color = read_color(in, link->format);
        return !in->failed && ctxd_fill(link, &rect, color);
    }
    if (kind == CTXD_COPY) {
        uint16_t from_x = read_number(in);
        uint16_t from_y = read_number(in);
        return !in->failed && ctxd_copy(link, &rect, from_x, from_y);
    }
    uint8_t side = kind == BLOCKS ? read_byte(in) : 1;
    return kind <= BLOCKS && !in->failed && ctxd_begin_rect(link, &rect, side, 0);
}

/* The colour left of the cursor; in the first column, the one above it. */
CTXD_INLINE ctxd_color west(const ctxd_link *link) {
    return link->row[link->column ? link->column - 1 : 0];
}

/* The mean of west and north in each channel, rounded down. */
CTXD_INLINE ctxd_color predict(const ctxd_link *link) {
    ctxd_color a = west(link), b = link->row[link->column];
    ctxd_color all_but_low_bits = link->format == CTXD_RGB565 ? 0xf7de : (ctxd_color)0xfefefeul;
    return (ctxd_color)((a & b) + (((a ^ b) & all_but_low_bits) >> 1));
}

/* Adds differences to the prediction. They are stored plus `green_bias` and `bias`, and red and
 * blue also follow green. Unsigned sums wrap, which subtracts the biases. */
CTXD_INLINE ctxd_color add_difference(const ctxd_link *link, unsigned green, unsigned red,
                                      unsigned blue, unsigned green_bias, unsigned bias) {
    ctxd_color predicted = predict(link);
#ifdef CTXD_WIDE_COLOR
    if (link->format == CTXD_RGB888) {
        uint32_t gray = (uint32_t)green - green_bias - bias;
        return (predicted + ((gray + red) << 16) + ((gray + bias) << 8) + gray + blue) & 0xfffffful;
    }
#endif
    unsigned drift = (green >> 1) - (green_bias >> 1) - bias;
    return (uint16_t)(predicted + ((drift + red) << 11) + ((green - green_bias) << 5) + drift +
                      blue);
}

CTXD_INLINE void put(ctxd_link *link, ctxd_color color) {
    link->row[link->column] = color;
    if (++link->column == link->columns) ctxd_finish_row(link);
}

/* A run goes on from row to row, and is cut off at the end of the rectangle. */
static void run(ctxd_link *link, unsigned kind, unsigned length) {
    ctxd_color color = west(link);
    while (length > 0 && link->remaining.height > 0) {
        unsigned start = link->column, count = ctxd_min(length, link->columns - start);
        length -= count;
        link->column = (uint16_t)(start + count);
        if (kind == WEST) {
            ctxd_color *cells = link->row + start;
            do cells[--count] = color;
            while (count > 0);
        } else if (kind == SKIP) {
            ctxd_draw_until(link, start);
            link->undrawn = link->column;
        }
        if (link->column == link->columns) ctxd_finish_row(link);
    }
}

CTXD_INLINE void near_color(ctxd_link *link, unsigned opcode) {
    if (link->format < CTXD_GRAY8) {
        put(link, add_difference(link, opcode >> 4, opcode >> 2 & 3, opcode & 3, 4, 2));
    } else if (link->format == CTXD_GRAY8) {
        put(link, (uint8_t)(predict(link) + opcode - GRAY_BIAS));
    } else {
        for (unsigned bit = 0; bit < MONO_PIXELS && link->remaining.height > 0; bit++) {
            put(link, opcode >> bit & 1);
        }
    }
}

/* A far or a literal colour, which replaces the oldest in the cache. */
static bool new_color(ctxd_link *link, reader *in, unsigned opcode) {
    ctxd_color color;
    if (opcode == LITERAL) {
        color = read_color(in, link->format);
    } else {
        if (link->format >= CTXD_GRAY8) return false;
        unsigned low = read_byte(in);
        color = add_difference(link, (opcode & 15) << 2 | low >> 6, low >> 3 & 7, low & 7, 32, 4);
    }
    if (in->failed) return false;
    link->cache[link->cache_oldest] = color;
    link->cache_oldest = (uint8_t)((link->cache_oldest + 1u) % CTXD_FAST_CACHE);
    put(link, color);
    return true;
}

bool ctxd_fast_decode(ctxd_link *link, const uint8_t *next, const uint8_t *end) {
    reader in = {next, end, false};
    while (in.next < end) {
        if (link->remaining.height == 0) {
            if (!command(link, &in)) return false;
            continue;
        }
        unsigned opcode = *in.next++;
        if (opcode < CACHED) {
            near_color(link, opcode);
        } else if (opcode < FAR) {
            put(link, link->cache[opcode - CACHED]);
        } else if (opcode < NORTH || opcode == LITERAL) {
            if (!new_color(link, &in, opcode)) return false;
        } else {
            unsigned length = (opcode & 15) ? opcode & 15 : read_number(&in);
            if (in.failed) return false;
            run(link, opcode & 0xf0, length);
        }
    }
    return true;
}
