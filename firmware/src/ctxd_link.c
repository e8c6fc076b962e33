/* Frames, sessions, the order of packets, and inputs. */
#include "ctxd_internal.h"

enum { HELLO = 0x80, POLL = 0x81, WELCOME = 0xc0, STATUS = 0xc1, RESTARTED = 0xc2 };
enum { READ_BACK = 1, DIMS = 2, TOUCH = 4, BUTTONS = 8, COPIES = 16 };
enum { NUMBER_MASK = 0x7f, CRC_BYTES = 4, STATUS_HEADER = 5, WELCOME_BYTES = 31 };
/* On the wire a zero and the COBS code come before a message, and the CRC and a zero after it. */
enum { HEAD = 2, FRAMING = HEAD + CRC_BYTES + 1 };
/* A frame_length that no frame has: this one is too long, and is being dropped. */
enum { TOO_LONG = 255 };
/* Instructions on a Cortex-M0+ for each pixel and each byte, fitted to the benchmark. */
enum { DENSE_PIXEL = 25, DENSE_BYTE = 1000, FAST_PIXEL = 2, FAST_BYTE = 90 };

/* The CRC-32C of a message followed by its own. */
#define CRC_RESIDUE UINT32_C(0x48674bc7)

CTXD_INLINE uint32_t crc_byte(uint32_t crc) {
#ifdef __AVR__
    /* There the table would take RAM. */
    for (uint8_t bit = 0; bit < 8; bit++) crc = (crc & 1) ? crc >> 1 ^ 0x82f63b78 : crc >> 1;
    return crc;
#else
    static const uint32_t nibbles[16] = {
        0x00000000, 0x105ec76f, 0x20bd8ede, 0x30e349b1, 0x417b1dbc, 0x5125dad3,
        0x61c69362, 0x7198540d, 0x82f63b78, 0x92a8fc17, 0xa24bb5a6, 0xb21572c9,
        0xc38d26c4, 0xd3d3e1ab, 0xe330a81a, 0xf36e6f75,
    };
    crc = crc >> 4 ^ nibbles[crc & 15];
    return crc >> 4 ^ nibbles[crc & 15];
#endif
}

static uint32_t crc32c(const uint8_t *next, const uint8_t *end) {
    uint32_t crc = UINT32_MAX;
    while (next < end) crc = crc_byte(crc ^ *next++);
    return ~crc;
}

static uint8_t *put16(uint8_t *out, uint16_t value) {
    *out++ = (uint8_t)value;
    *out++ = (uint8_t)(value >> 8);
    return out;
}

static uint8_t *put32(uint8_t *out, uint32_t value) {
    return put16(put16(out, (uint16_t)value), (uint16_t)(value >> 16));
}

/* Frames and sends the message from `wire + HEAD` to `end`, in place. */
static void send_message(const ctxd_link *link, uint8_t *wire, uint8_t *end) {
    end = put32(end, crc32c(wire + HEAD, end));
    wire[0] = wire[1] = *end = 0;
    for (uint8_t *at = end - 1, *zero = end; at > wire; at--) {
        if (*at != 0) continue;
        *at = (uint8_t)(zero - at);
        zero = at;
    }
    link->config->write(link->config->user, wire, (size_t)(end + 1 - wire));
}

/* The senders are not inlined, so that their buffers are off the stack while it draws. */
CTXD_NOINLINE void send_status(const ctxd_link *link) {
    uint8_t wire[FRAMING + STATUS_HEADER + sizeof link->inputs], *out = wire + HEAD;
    *out++ = STATUS;
    *out++ = link->stamp;
    *out++ = link->next_packet;
    *out++ = link->held;
    *out++ = link->first_input;
    for (int at = 0; at < link->input_count * CTXD_INPUT_BYTES; at++) *out++ = link->inputs[at];
    send_message(link, wire, out);
}

/* A simple core takes about 1.5 cycles an instruction. */
static uint8_t *put_nanoseconds(uint8_t *out, uint32_t instructions, uint16_t mhz) {
    uint32_t time = mhz > 0 ? instructions * 1500 / mhz : 0;
    return put16(out, time < UINT16_MAX ? (uint16_t)time : UINT16_MAX);
}

CTXD_NOINLINE void send_welcome(const ctxd_link *link, uint8_t version) {
    const ctxd_config *config = link->config;
    uint8_t wire[FRAMING + WELCOME_BYTES], *out = wire + HEAD;
    *out++ = WELCOME;
    *out++ = version;
    out = put32(out, link->session);
    out = put16(out, config->width);
    out = put16(out, config->height);
    out = put16(out, config->buffer);
    *out++ = (uint8_t)config->format;
    *out++ = (uint8_t)((config->read ? READ_BACK : 0) | (config->dim ? DIMS : 0) |
                       (config->touch ? TOUCH : 0) | (config->buttons ? BUTTONS : 0) |
                       (config->copy ? COPIES : 0));
    if (version > 1) {
        *out++ = link->dense ? CTXD_CODEC_DENSE | CTXD_CODEC_FAST : CTXD_CODEC_FAST;
        *out++ = link->memory ? CTXD_SLOTS : 1;
        *out++ = link->max_packet;
        out = put16(out, link->max_width);
        out = put16(out, config->line_rate);
        out = put_nanoseconds(out, DENSE_PIXEL, config->mhz);
        out = put_nanoseconds(out, DENSE_BYTE, config->mhz);
        out = put_nanoseconds(out, FAST_PIXEL, config->mhz);
        out = put_nanoseconds(out, FAST_BYTE, config->mhz);
        out = put16(out, config->draw_ns);
    }
    send_message(link, wire, out);
}

void ctxd_link_announce(ctxd_link *link) {
    uint8_t wire[FRAMING + 1];
    wire[HEAD] = RESTARTED;
    link->version = 0;
    send_message(link, wire, wire + HEAD + 1);
}

bool ctxd_link_is_connected(const ctxd_link *link) {
    return link->version != 0;
}

/* Inputs */

static bool queue_input(ctxd_link *link, ctxd_input kind, uint16_t x, uint16_t y) {
    if (kind == CTXD_PRESS || kind == CTXD_RELEASE) link->has_move = false;
    if (link->input_count == CTXD_MAX_INPUTS) return false;
    uint8_t *out = &link->inputs[link->input_count++ * CTXD_INPUT_BYTES];
    *out = (uint8_t)kind;
    put16(put16(out + 1, x), y);
    return true;
}

bool ctxd_link_input(ctxd_link *link, ctxd_input kind, uint16_t x, uint16_t y) {
    if (!ctxd_link_is_connected(link)) return false;
    if (kind == CTXD_MOVE && link->input_count > 0) {
        /* Only the newest move is kept, until the queue is empty. */
        link->has_move = true;
        link->move_x = x;
        link->move_y = y;
        return true;
    }
    if (!queue_input(link, kind, x, y)) return false;
    send_status(link);
    return true;
}

static uint16_t clamp_position(int32_t position, uint16_t size) {
    return position < 0 ? 0 : (uint16_t)(position < (int32_t)size ? position : (int32_t)size - 1);
}

void ctxd_link_touch(ctxd_link *link, bool pressed, int32_t x, int32_t y) {
    uint16_t column = pressed ? clamp_position(x, link->config->width) : link->touch_x;
    uint16_t row = pressed ? clamp_position(y, link->config->height) : link->touch_y;
    if (pressed == link->touching && column == link->touch_x && row == link->touch_y) return;
    ctxd_input kind = !pressed ? CTXD_RELEASE : link->touching ? CTXD_MOVE : CTXD_PRESS;
    /* An event that was dropped is tried again at the next call. */
    if (!ctxd_link_input(link, kind, column, row)) return;
    link->touching = pressed;
    link->touch_x = column;
    link->touch_y = row;
}

static void acknowledge_inputs(ctxd_link *link, uint8_t next) {
    uint8_t count = (uint8_t)(next - link->first_input);
    if (count <= link->input_count) {
        link->input_count = (uint8_t)(link->input_count - count);
        link->first_input = next;
        for (int at = 0; at < link->input_count * CTXD_INPUT_BYTES; at++) {
            link->inputs[at] = link->inputs[at + count * CTXD_INPUT_BYTES];
        }
    }
    if (link->input_count == 0 && link->has_move) {
        link->has_move = false;
        queue_input(link, CTXD_MOVE, link->move_x, link->move_y);
    }
}

/* Sessions and packets */

static void begin_session(ctxd_link *link, uint8_t version) {
    link->version = version;
    link->format = (uint8_t)link->config->format;
    link->stamp = link->next_packet = link->held = link->first_slot = 0;
    link->input_count = link->first_input = 0;
    link->has_move = link->touching = false;
    link->remaining.height = 0;
    link->cache_oldest = 0;
    for (unsigned at = 0; at < CTXD_FAST_CACHE; at++) link->cache[at] = 0;
    if (link->dense) link->dense->reset(link);
}

static void hello(ctxd_link *link, const uint8_t *message) {
    uint8_t version = message[1] < 2 ? 1 : 2;
    uint32_t session = 0;
    for (unsigned at = 5; at >= 2; at--) session = session << 8 | message[at];
    if (version == 1 && !link->dense) {
        /* There can be no session. The host reports a Welcome of a version that it lacks. */
        link->version = 0;
        version = 2;
    } else if (link->version != version || link->session != session) {
        begin_session(link, version);
    }
    link->session = session;
    send_welcome(link, version);
}

CTXD_INLINE bool decode(ctxd_link *link, const uint8_t *next, const uint8_t *end) {
    if (next == end) return false;
    uint8_t codec = link->version == 1 ? CTXD_CODEC_DENSE : *next++;
    /* A rectangle ends in the codec that it began in, since the two share a row. */
    if (link->remaining.height > 0 && codec != link->codec) return false;
    link->codec = codec;
    if (codec == CTXD_CODEC_FAST) return ctxd_fast_decode(link, next, end);
    return codec == CTXD_CODEC_DENSE && link->dense && link->dense->decode(link, next, end);
}

static uint8_t slot_after(const ctxd_link *link, unsigned count) {
    unsigned slot = link->first_slot + count;
    return (uint8_t)(slot < CTXD_SLOTS - 1 ? slot : slot - (CTXD_SLOTS - 1));
}

/* Stores an early packet. Draws the next one, and then the stored ones that follow it. */
static bool accept_packet(ctxd_link *link, uint8_t number, const uint8_t *next,
                          const uint8_t *end) {
    ctxd_memory *memory = link->memory;
    unsigned ahead = ((unsigned)number - link->next_packet) & NUMBER_MASK;
    if (ahead > 0) {
        if (memory && ahead < CTXD_SLOTS) {
            uint8_t slot = slot_after(link, ahead - 1);
            memory->slot_lengths[slot] = (uint8_t)(end - next);
            for (uint8_t *out = memory->slots[slot]; next < end;) *out++ = *next++;
            link->held = (uint8_t)(link->held | 1u << ahead);
        }
        return true;
    }
    while (decode(link, next, end)) {
        uint8_t slot = link->first_slot;
        link->first_slot = slot_after(link, 1);
        link->next_packet = (link->next_packet + 1u) & NUMBER_MASK;
        link->held >>= 1;
        if (!memory || (link->held & 1) == 0) return true;
        next = memory->slots[slot];
        end = next + memory->slot_lengths[slot];
    }
    return false;
}

static void handle(ctxd_link *link, const uint8_t *message, unsigned length) {
    uint8_t kind = message[0];
    if (kind == HELLO && length >= 6) hello(link, message);
    if (!(kind <= NUMBER_MASK && length >= 2) && !(kind == POLL && length >= 3)) return;

    bool valid = ctxd_link_is_connected(link);
    link->stamp = message[1];
    if (valid && kind == POLL) {
        acknowledge_inputs(link, message[2]);
    } else if (valid) {
        valid = accept_packet(link, kind, message + 2, message + length);
    }
    if (valid) {
        send_status(link);
    } else {
        ctxd_link_announce(link);
    }
}

/* Undoes COBS in place, which leaves the message after the first byte, and checks the CRC. */
static bool unframe(uint8_t *frame, unsigned length) {
    unsigned at = 0;
    if (length == TOO_LONG || length <= 1 + CRC_BYTES) return false;
    while (at < length) {
        unsigned distance = frame[at];
        frame[at] = 0;
        at += distance;
    }
    return at == length && crc32c(frame + 1, frame + length) == CRC_RESIDUE;
}

void ctxd_link_receive(ctxd_link *link, const uint8_t *bytes, size_t count) {
    uint8_t *frame = link->frame;
    unsigned length = link->frame_length,
             capacity = link->max_packet + (unsigned)CTXD_FRAME_OVERHEAD;
    for (; count > 0; count--) {
        uint8_t byte = *bytes++;
        if (byte == 0) {
            if (unframe(frame, length)) handle(link, frame + 1, length - 1 - CRC_BYTES);
            length = 0;
        } else if (length < capacity) {
            frame[length++] = byte;
        } else {
            length = TOO_LONG;
        }
    }
    link->frame_length = (uint8_t)length;
}

void ctxd_link_init_small(ctxd_link *link, const ctxd_config *config) {
    unsigned char *bytes = (unsigned char *)link;
    for (size_t at = 0; at < sizeof *link; at++) bytes[at] = 0;
    link->config = config;
    link->row = link->small_row;
    link->frame = link->small_frame;
    link->max_width = CTXD_SMALL_WIDTH;
    link->max_packet = CTXD_SMALL_PACKET;
    ctxd_link_announce(link);
}

void ctxd_link_init(ctxd_link *link, const ctxd_config *config, ctxd_memory *memory) {
    ctxd_link_init_small(link, config);
    link->memory = memory;
    link->dense = &ctxd_dense_codec;
    link->row = memory->row + 1;
    link->frame = memory->frame;
    link->max_width = CTXD_MAX_WIDTH;
    link->max_packet = CTXD_MAX_PACKET;
}
