/* The layout of ctxd_link and ctxd_memory, so that a program can declare them. Their fields are
 * private. ctxd_link.h includes this file.
 *
 * The fields that are used most come first, where a Cortex-M0 or an AVR reaches them in one
 * instruction.
 */
#ifndef CTXD_STATE_H
#define CTXD_STATE_H

enum {
    CTXD_MAX_PACKET = 247,
    CTXD_MAX_WIDTH = 256,
    CTXD_SLOTS = 8,
    CTXD_SMALL_PACKET = 96,
    CTXD_SMALL_WIDTH = 128,
    /* What a frame adds to a packet: the COBS code, the number, the stamp and the CRC. */
    CTXD_FRAME_OVERHEAD = 7,
    CTXD_MAX_INPUTS = 16,
    CTXD_INPUT_BYTES = 5,
    CTXD_FAST_CACHE = 64,
    CTXD_DENSE_CACHE = 2048
};

typedef struct {
    uint16_t x, y, width, height;
} ctxd_rect;

/* The chance that a bit is 0, in 8192ths, above a three-bit count of its uses. */
typedef uint16_t ctxd_bit_model;

typedef struct {
    ctxd_bit_model length[16], second_bit[16];
} ctxd_number_model;

typedef struct {
    ctxd_bit_model unchanged[32], periodic[4], cached[64], nearest[64], other[64], background[64];
    ctxd_bit_model recent[4][2], kind[8];
    ctxd_number_model position, size, green[7], red[4], blue[4];
} ctxd_dense_models;

/* A colour in the size that the processor handles best. */
#ifdef CTXD_WIDE_COLOR
typedef uint32_t ctxd_value;
#else
typedef unsigned ctxd_value;
#endif

typedef struct {
    uint8_t format, streak, history, rejected_count;
    bool over;
    /* The neighbours of the pixel that is being decoded. */
    ctxd_value west, north, north_west, north_east;
    ctxd_value color, background, rejected[6];
    uint32_t code, range;
    const uint8_t *next, *end;
    ctxd_dense_models models;
    /* Like the row, this has a spare column on each side. */
    uint8_t flags[CTXD_MAX_WIDTH + 2];
    ctxd_color shown[CTXD_MAX_WIDTH];
    uint16_t recent[128][2];
    /* Six bits of the neighbours' hash above two of confidence, and the colour that followed. */
    uint8_t cache_tags[CTXD_DENSE_CACHE];
    ctxd_color cache_colors[CTXD_DENSE_CACHE];
} ctxd_dense;

/* What the full profile needs beside the link. */
typedef struct {
    ctxd_dense dense;
    ctxd_color row[CTXD_MAX_WIDTH + 2];
    uint8_t frame[CTXD_MAX_PACKET + CTXD_FRAME_OVERHEAD];
    /* A ring of the packets that came early. */
    uint8_t slot_lengths[CTXD_SLOTS - 1];
    uint8_t slots[CTXD_SLOTS - 1][CTXD_MAX_PACKET];
} ctxd_memory;

typedef struct ctxd_link {
    /* The unfinished rectangle: its remaining rows, the column reached, and its codec. */
    ctxd_rect remaining;
    uint16_t columns, column, undrawn;
    uint8_t side, codec;

    uint8_t format, cache_oldest, frame_length, max_packet;
    /* That of the session, or 0 without one. */
    uint8_t version;
    uint8_t stamp, next_packet, held, first_slot;
    uint8_t input_count, first_input;
    bool has_move, touching;
    uint16_t max_width, move_x, move_y, touch_x, touch_y;
    uint32_t session;

    const ctxd_config *config;
    ctxd_color *row;
    uint8_t *frame;
    /* Null in the small profile, whose programs then link without the dense codec. */
    ctxd_memory *memory;
    const struct ctxd_dense_codec *dense;

    ctxd_color cache[CTXD_FAST_CACHE];
    uint8_t inputs[CTXD_MAX_INPUTS * CTXD_INPUT_BYTES];
    ctxd_color small_row[CTXD_SMALL_WIDTH];
    uint8_t small_frame[CTXD_SMALL_PACKET + CTXD_FRAME_OVERHEAD];
} ctxd_link;

#endif
