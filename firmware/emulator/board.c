/* A board with a framebuffer, which runs the library for `emulate` and for the tests.
 *
 * It reads records from the host and writes records back. A record is a kind (1 byte), a length
 * (4 bytes) and that many bytes. Numbers are little-endian.
 *
 *   In    B  boot: width, height, buffer, MHz, line rate (2 bytes each), format, options
 *         L  bytes from the line
 *         I  an input: kind, x (2), y (2)
 *         T  the touch screen's state: pressed, x (2), y (2), both signed
 *         S  asks for R and then P
 *   Out   L  bytes for the line
 *         R  a report: see report.h
 *         P  the picture: a ctxd_color for each pixel
 *
 * It stops with an error if the library draws off the screen. */
#include <string.h>

#include "ctxd_link.h"
#include "platform.h"
#include "report.h"

enum { SMALL = 1, CAN_READ = 2, CAN_COPY = 4 };
#ifdef __AVR__
enum { MAX_PIXELS = 960, MAX_RECORD = 256 };
#else
enum { MAX_PIXELS = 1 << 20, MAX_RECORD = 1 << 16 };
#endif

static ctxd_link panel;
static ctxd_memory memory;
static ctxd_config config;
static ctxd_color screen[MAX_PIXELS];

static struct report report;

static void send_record(uint8_t kind, const void *bytes, size_t count) {
    const uint8_t head[5] = {kind, (uint8_t)count, (uint8_t)(count >> 8),
                             (uint8_t)((uint32_t)count >> 16), 0};
    platform_write(head, sizeof head);
    platform_write(bytes, count);
}

static ctxd_color *locate(unsigned x, unsigned y, unsigned width, unsigned height) {
    if (width == 0 || height == 0 || x + width > config.width || y + height > config.height) {
        platform_exit(1);
    }
    return &screen[y * config.width + x];
}

static void write_line(void *user, const uint8_t *bytes, size_t count) {
    (void)user;
    send_record('L', bytes, count);
}

static void draw(void *user, uint16_t x, uint16_t y, uint16_t count, const ctxd_color *pixels) {
    (void)user;
    uint32_t start = platform_clock();
    ctxd_color *row = locate(x, y, count, 1);
    for (unsigned at = 0; at < count; at++) row[at] = pixels[at];
    report.pixels_drawn += count;
    report.drawing_instructions += platform_instructions_since(start);
}

static void fill(void *user, uint16_t x, uint16_t y, uint16_t width, uint16_t height,
                 ctxd_color color) {
    (void)user;
    uint32_t start = platform_clock();
    ctxd_color *row = locate(x, y, width, height);
    report.pixels_drawn += (uint32_t)width * height;
    for (; height > 0; height--, row += config.width) {
        for (unsigned at = 0; at < width; at++) row[at] = color;
    }
    report.drawing_instructions += platform_instructions_since(start);
}

static void copy(void *user, uint16_t x, uint16_t y, uint16_t width, uint16_t height,
                 uint16_t from_x, uint16_t from_y) {
    (void)user;
    uint32_t start = platform_clock();
    ctxd_color *to = locate(x, y, width, height);
    const ctxd_color *from = locate(from_x, from_y, width, height);
    for (unsigned line = 0; line < height; line++) {
        size_t offset = (size_t)(from_y < y ? height - 1u - line : line) * config.width;
        memmove(to + offset, from + offset, width * sizeof *to);
    }
    report.pixels_drawn += (uint32_t)width * height;
    report.drawing_instructions += platform_instructions_since(start);
}

static void read_back(void *user, uint16_t x, uint16_t y, uint16_t count, ctxd_color *pixels) {
    (void)user;
    uint32_t start = platform_clock();
    const ctxd_color *row = locate(x, y, count, 1);
    for (unsigned at = 0; at < count; at++) pixels[at] = row[at];
    report.drawing_instructions += platform_instructions_since(start);
}

static void dim(void *user, uint8_t level) {
    (void)user;
    report.brightness = level;
}

static uint16_t word(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] | (unsigned)bytes[1] << 8);
}

static void boot(const uint8_t *record) {
    uint8_t options = record[11];
    config = (ctxd_config){
        .width = word(record),
        .height = word(record + 2),
        .buffer = word(record + 4),
        .mhz = word(record + 6),
        .line_rate = word(record + 8),
        .format = (ctxd_format)record[10],
        .write = write_line,
        .draw = draw,
        .fill = fill,
        .copy = (options & CAN_COPY) ? copy : NULL,
        .read = (options & CAN_READ) ? read_back : NULL,
        .dim = dim,
        .touch = true,
        .buttons = true,
    };
    size_t pixels = (size_t)config.width * config.height;
    if (pixels > MAX_PIXELS) platform_exit(1);
    memset(screen, 0, pixels * sizeof *screen);
    report.brightness = 255;
    report.state_bytes = sizeof panel + sizeof config + ((options & SMALL) ? 0 : sizeof memory);
    /* The library must not count on memory that starts as zeros. */
    memset(&panel, 0xa5, sizeof panel);
    memset(&memory, 0xa5, sizeof memory);
    if (options & SMALL) {
        ctxd_link_init_small(&panel, &config);
    } else {
        ctxd_link_init(&panel, &config, &memory);
    }
}

static void receive(const uint8_t *bytes, size_t count) {
    /* In pieces, so that the clock cannot wrap around within one. */
    for (size_t done = 0; done < count; done += 256) {
        const uint8_t *top = platform_mark_stack();
        uint32_t start = platform_clock();
        ctxd_link_receive(&panel, bytes + done, count - done < 256 ? count - done : 256);
        report.instructions += platform_instructions_since(start);
        size_t stack = platform_stack_used(top);
        if (stack > report.stack_bytes) report.stack_bytes = stack;
    }
}

int main(void) {
    static uint8_t record[MAX_RECORD];
    uint8_t head[5];
    platform_start();
    while (platform_read(head, sizeof head)) {
        uint32_t length = word(head + 1) | (uint32_t)word(head + 3) << 16;
        if (length > MAX_RECORD || !platform_read(record, (size_t)length)) platform_exit(1);
        if (head[0] == 'B') {
            boot(record);
        } else if (head[0] == 'L') {
            receive(record, (size_t)length);
        } else if (head[0] == 'I') {
            ctxd_link_input(&panel, (ctxd_input)record[0], word(record + 1), word(record + 3));
        } else if (head[0] == 'T') {
            ctxd_link_touch(&panel, record[0], (int16_t)word(record + 1),
                            (int16_t)word(record + 3));
        } else if (head[0] == 'S') {
            send_record('R', &report, sizeof report);
            send_record('P', screen, (size_t)config.width * config.height * sizeof *screen);
        }
    }
    platform_exit(0);
}
