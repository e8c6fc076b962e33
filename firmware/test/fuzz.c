/* A libFuzzer target. The input is two bytes of settings, and then messages, each behind its
 * length. Most get a valid frame, which no fuzzer would find. It stops if a callback leaves the
 * screen. */
#include <stdlib.h>
#include <string.h>

#include "ctxd_link.h"

static ctxd_config config;
static volatile ctxd_color sink;

static void check(unsigned x, unsigned y, unsigned width, unsigned height) {
    if (width == 0 || height == 0 || x + width > config.width || y + height > config.height)
        abort();
}

static void write_line(void *user, const uint8_t *bytes, size_t count) {
    (void)user;
    if (bytes[0] != 0 || memchr(bytes + 1, 0, count - 1) != bytes + count - 1) abort();
}

static void draw(void *user, uint16_t x, uint16_t y, uint16_t count, const ctxd_color *pixels) {
    (void)user;
    check(x, y, count, 1);
    sink = pixels[0] ^ pixels[count - 1];
}

static void fill(void *user, uint16_t x, uint16_t y, uint16_t width, uint16_t height,
                 ctxd_color color) {
    (void)user;
    check(x, y, width, height);
    sink = color;
}

static void copy(void *user, uint16_t x, uint16_t y, uint16_t width, uint16_t height,
                 uint16_t from_x, uint16_t from_y) {
    (void)user;
    check(x, y, width, height);
    check(from_x, from_y, width, height);
}

static void read_back(void *user, uint16_t x, uint16_t y, uint16_t count, ctxd_color *pixels) {
    (void)user;
    check(x, y, count, 1);
    for (unsigned at = 0; at < count; at++) pixels[at] = (ctxd_color)((x + at) / 9 % 2);
}

static void send_framed(ctxd_link *link, const uint8_t *message, size_t length) {
    uint8_t wire[2 + 255 + 5] = {0};
    uint32_t crc = UINT32_MAX;
    for (size_t at = 0; at < length; at++) {
        crc ^= wire[2 + at] = message[at];
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ ((crc & 1) ? 0x82f63b78 : 0);
    }
    for (size_t at = 0; at < 4; at++) wire[2 + length + at] = (uint8_t)(~crc >> 8 * at);
    size_t end = 2 + length + 4;
    for (size_t at = end - 1, zero = end; at > 0; at--) {
        if (wire[at] != 0) continue;
        wire[at] = (uint8_t)(zero - at);
        zero = at;
    }
    ctxd_link_receive(link, wire, end + 1);
}

/* Makes the most of the fuzzer's time: a packet number counts from the one that is due, and a dense
 * packet has few steps unless it has 65534. */
static void send_data(ctxd_link *link, const uint8_t *message, size_t length) {
    uint8_t data[255] = {0};
    memcpy(data, message, length);
    data[0] = (uint8_t)((link->next_packet + (data[0] < 64 ? 0 : data[0] - 68)) & 0x7f);
    uint8_t *many_steps = link->version == 1 ? &data[3] : data[2] == 1 ? &data[4] : NULL;
    if (many_steps && (many_steps[0] != 0xff || many_steps[-1] != 0xfe)) *many_steps &= 1;
    send_framed(link, data, length);
}

static void configure(uint8_t screen, uint8_t options) {
    static const uint16_t sizes[4][2] = {{40, 24}, {300, 5}, {1, 1}, {32767, 32767}};
    unsigned format = screen & 3;
    if (format == 1 && sizeof(ctxd_color) == 2) format = CTXD_RGB565;
    bool huge = (screen >> 2 & 3) == 3;
    config = (ctxd_config){
        .width = sizes[screen >> 2 & 3][0],
        .height = sizes[screen >> 2 & 3][1],
        .format = (ctxd_format)format,
        .write = write_line,
        .draw = draw,
        .fill = fill,
        /* Copying a gigapixel row by row is finite, but would take all the fuzzer's time. */
        .copy = (options & 1) || huge ? copy : NULL,
        .read = (options & 2) ? read_back : NULL,
    };
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2) return 0;
    configure(data[0], data[1]);
    /* On the heap, so that the sanitizers know their ends. */
    ctxd_link *link = malloc(sizeof *link);
    ctxd_memory *memory = malloc(sizeof *memory);
    if (!link || !memory) abort();
    if (data[1] & 4) {
        ctxd_link_init_small(link, &config);
    } else {
        ctxd_link_init(link, &config, memory);
    }
    /* The sanitizers do not see an overrun from one field into the next, so the two buffers that
     * are reached by pointer get blocks of their own. The dense codec has two spare columns. */
    size_t spare = link->memory ? 1 : 0;
    ctxd_color *row = malloc((link->max_width + 2 * spare) * sizeof *row);
    link->frame = malloc(link->max_packet + (size_t)CTXD_FRAME_OVERHEAD);
    if (!row || !link->frame) abort();
    link->row = row + spare;

    const uint8_t hello[6] = {0x80, (data[1] & 8) ? 1 : 2};
    for (size_t at = 2; at + 1 < size;) {
        size_t length = data[at] < size - at - 1 ? data[at] : size - at - 1;
        const uint8_t *message = &data[at + 1];
        if (!ctxd_link_is_connected(link)) send_framed(link, hello, sizeof hello);
        if (message[0] == 0xff) {
            ctxd_link_receive(link, message, length);
        } else if (message[0] >= 0xf0) {
            ctxd_link_input(link, (ctxd_input)(message[0] % 5), data[at], 0);
        } else if (message[0] < 0x80) {
            send_data(link, message, length);
        } else {
            send_framed(link, message, length);
        }
        at += 1 + length;
    }
    free(row);
    free(link->frame);
    free(link);
    free(memory);
    return 0;
}
