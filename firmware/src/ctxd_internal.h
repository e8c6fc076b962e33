/* What the library's files share. A function that returns bool gives false for an invalid packet.
 */
#ifndef CTXD_INTERNAL_H
#define CTXD_INTERNAL_H

#include "ctxd_link.h"

#ifdef __GNUC__
#define CTXD_INLINE static inline __attribute__((always_inline))
#define CTXD_NOINLINE static __attribute__((noinline))
#else
#define CTXD_INLINE static inline
#define CTXD_NOINLINE static
#endif

/* The first byte of a packet in version 2, and a bit in the Welcome. */
enum { CTXD_CODEC_DENSE = 1, CTXD_CODEC_FAST = 2 };

/* The kinds of command. Kind 1 differs between the codecs. */
enum { CTXD_PIXELS = 0, CTXD_FILL = 2, CTXD_COPY = 3, CTXD_BRIGHTNESS = 4 };

struct ctxd_dense_codec {
    void (*reset)(ctxd_link *link);
    bool (*decode)(ctxd_link *link, const uint8_t *next, const uint8_t *end);
};

extern const struct ctxd_dense_codec ctxd_dense_codec;

bool ctxd_fast_decode(ctxd_link *link, const uint8_t *next, const uint8_t *end);

/* Begins a rectangle of square cells with this side, and sets its row to one colour. */
bool ctxd_begin_rect(ctxd_link *link, const ctxd_rect *rect, uint8_t side, ctxd_color color);
bool ctxd_fill(const ctxd_link *link, const ctxd_rect *rect, ctxd_color color);
bool ctxd_copy(const ctxd_link *link, const ctxd_rect *rect, uint16_t from_x, uint16_t from_y);
void ctxd_dim(const ctxd_link *link, uint8_t level);

/* Draws the current row's cells, from the first undrawn one up to `end`. */
void ctxd_draw_until(const ctxd_link *link, unsigned end);
/* Draws the rest of the current row, and moves to the start of the next. */
void ctxd_finish_row(ctxd_link *link);

CTXD_INLINE unsigned ctxd_min(unsigned a, unsigned b) {
    return a < b ? a : b;
}

CTXD_INLINE unsigned ctxd_color_bits(uint8_t format) {
    return format == CTXD_RGB565 ? 16 : format == CTXD_GRAY8 ? 8 : format == CTXD_MONO ? 1 : 24;
}

#endif
