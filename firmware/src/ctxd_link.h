/* The device's end of ctxd's panel link, in portable C99. It allocates nothing and reads no clock.
 *
 * Fill in a ctxd_config, call ctxd_link_init or ctxd_link_init_small, and pass every byte from the
 * host to ctxd_link_receive. Call all functions from one thread, and none from an interrupt or from
 * one of the callbacks. The manual is ctxd's docs/firmware.md.
 */
#ifndef CTXD_LINK_H
#define CTXD_LINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Colours have 16 bits, unless the whole program is built with -DCTXD_WIDE_COLOR. */
#ifdef CTXD_WIDE_COLOR
typedef uint32_t ctxd_color;
/* Other symbols, so that a mixture of the two builds fails to link. */
#define ctxd_link_init ctxd_link_init_wide
#define ctxd_link_init_small ctxd_link_init_small_wide
#else
typedef uint16_t ctxd_color;
#endif

typedef enum {
    CTXD_RGB565 = 0, /* red in the top five bits, in the processor's byte order */
#ifdef CTXD_WIDE_COLOR
    CTXD_RGB888 = 1, /* 0xRRGGBB */
#endif
    CTXD_GRAY8 = 2, /* 0 is black and 255 white */
    CTXD_MONO = 3   /* 0 is dark and 1 lit */
} ctxd_format;

typedef enum {
    CTXD_PRESS,
    CTXD_MOVE,
    CTXD_RELEASE,
    CTXD_BUTTON_DOWN, /* x is the button's number */
    CTXD_BUTTON_UP
} ctxd_input;

/* The display and the line. Start from all zeros: what is optional may stay so. Every rectangle and
 * run that a callback is given has pixels, and lies wholly on the screen. */
typedef struct {
    uint16_t width, height; /* 1 to 32767 */
    ctxd_format format;
    /* How many received bytes can wait while the library draws: 32 or more, and 512 or more to keep
     * a UART busy. Below 128, pass bytes on promptly. For USB and TCP, which lose none, say 32768.
     */
    uint16_t buffer;

    /* Sends one whole message to the host. */
    void (*write)(void *user, const uint8_t *bytes, size_t count);
    /* Draws `count` pixels, from (x, y) to the right. They must not be changed, and are valid only
     * until it returns. */
    void (*draw)(void *user, uint16_t x, uint16_t y, uint16_t count, const ctxd_color *pixels);
    /* Paints a rectangle in one colour. */
    void (*fill)(void *user, uint16_t x, uint16_t y, uint16_t width, uint16_t height,
                 ctxd_color color);

    /* Optional: gives a rectangle the pixels of the one at (from_x, from_y), which may overlap it.
     */
    void (*copy)(void *user, uint16_t x, uint16_t y, uint16_t width, uint16_t height,
                 uint16_t from_x, uint16_t from_y);
    /* Optional: reads back exactly what was drawn. The library then needs no `copy` to scroll. */
    void (*read)(void *user, uint16_t x, uint16_t y, uint16_t count, ctxd_color *pixels);
    /* Optional: sets the backlight, from 0 (off) to 255. */
    void (*dim)(void *user, uint8_t level);
    /* Optional: the first argument of each callback. */
    void *user;

    /* Optional: whether the device reports touches, and buttons. */
    bool touch, buttons;
    /* Optional, for the host's choice of codec: the processor's clock, and the nanoseconds that the
     * display takes for a pixel. */
    uint16_t mhz, draw_ns;
    /* Optional: the kilobytes a second that native USB or Wi-Fi brings. 0 for a UART. */
    uint16_t line_rate;
} ctxd_config;

#include "ctxd_state.h"

/* Starts the full profile, which has both codecs and also serves hosts of version 1. All three
 * arguments must outlive the link. It sends a message, so the line must be ready. */
void ctxd_link_init(ctxd_link *link, const ctxd_config *config, ctxd_memory *memory);

/* Starts the small profile, which has only the fast codec and needs no more memory than `link`. */
void ctxd_link_init_small(ctxd_link *link, const ctxd_config *config);

/* Takes bytes from the host, cut anywhere. It draws and answers before it returns. */
void ctxd_link_receive(ctxd_link *link, const uint8_t *bytes, size_t count);

/* Asks the host for a new session and the whole picture. Call it when the picture is lost, the
 * configuration has changed, or a new connection has been accepted. */
void ctxd_link_announce(ctxd_link *link);

/* Whether a host has said hello. */
bool ctxd_link_is_connected(const ctxd_link *link);

/* Reports the state of a touch screen, as often as you like: changes become a press, moves and a
 * release. The position is clamped to the screen, and ignored unless `pressed`. */
void ctxd_link_touch(ctxd_link *link, bool pressed, int32_t x, int32_t y);

/* Reports one event, and repeats it until the host has it. Returns false if it was dropped, because
 * no host is listening. */
bool ctxd_link_input(ctxd_link *link, ctxd_input kind, uint16_t x, uint16_t y);

#ifdef __cplusplus
}
#endif

#endif
