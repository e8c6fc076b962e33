// ctxd's panel link for Arduino: ctxd_link.h, on a Stream such as Serial or a WiFiClient.
#ifndef CTXD_LINK_ARDUINO_H
#define CTXD_LINK_ARDUINO_H

#include <Arduino.h>

#include "ctxd_link.h"

// The settings are the fields of ctxd_config. It uses `write` and `user` itself.
class CtxdLink : public ctxd_config {
  public:
    CtxdLink() : ctxd_config(), state(), stream(nullptr) {}

    // Starts the full profile, once the settings are made and the stream is open.
    void begin(Stream &line, ctxd_memory &memory) {
        attach(line);
        ctxd_link_init(&state, this, &memory);
    }

    // Starts the small profile.
    void begin(Stream &line) {
        attach(line);
        ctxd_link_init_small(&state, this);
    }

    // Reads, draws and answers. Call it from loop(). It takes only the bytes that have arrived, so
    // that a busy host cannot keep the sketch from its other work.
    void poll() {
        int waiting = stream ? stream->available() : 0;
        while (waiting > 0) {
            uint8_t bytes[CHUNK];
            size_t count = waiting < CHUNK ? waiting : int(CHUNK);
            ctxd_link_receive(&state, bytes, stream->readBytes(bytes, count));
            waiting -= CHUNK;
        }
    }

    // These are described in ctxd_link.h.
    void announce() { ctxd_link_announce(&state); }
    bool isConnected() const { return ctxd_link_is_connected(&state); }
    void reportTouch(bool pressed, int32_t x, int32_t y) { ctxd_link_touch(&state, pressed, x, y); }
    bool reportButton(uint16_t number, bool down) {
        return ctxd_link_input(&state, down ? CTXD_BUTTON_DOWN : CTXD_BUTTON_UP, number, 0);
    }

  private:
    // The bytes that it reads at once, on the stack. Processors with 16-bit pointers have little.
    enum { CHUNK = sizeof(void *) > 2 ? 128 : 8 };

    ctxd_link state;
    Stream *stream;

    void attach(Stream &line) {
        user = stream = &line;
        write = [](void *to, const uint8_t *bytes, size_t count) {
            static_cast<Stream *>(to)->write(bytes, count);
        };
        if (mhz == 0) mhz = clockMHz();
    }

    static uint16_t clockMHz() {
#ifdef F_CPU
        return F_CPU / 1000000;
#else
        return 0;
#endif
    }
};

#endif
