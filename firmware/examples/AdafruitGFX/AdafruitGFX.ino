// A colour display that Adafruit GFX drives, over serial:
//     ctxd --display link:/dev/ttyACM0 --size 320x240
// Needs the library "Adafruit ILI9341". For an ST7789, ST7735 or HX8357, change the include, the
// constructor and begin().
#include <Adafruit_ILI9341.h>
#include <CtxdLink.h>

// Any three free pins. On an ESP32 or ESP8266, 6 to 11 belong to the flash memory.
const int CS_PIN = 5, DC_PIN = 4, RESET_PIN = 2;

Adafruit_ILI9341 tft(CS_PIN, DC_PIN, RESET_PIN);
CtxdLink panel;
#ifndef __AVR__
ctxd_memory memory; // 12 kB, for the dense codec
#endif

void draw(void *, uint16_t x, uint16_t y, uint16_t count, const ctxd_color *pixels) {
    // Only the overload that is not const sends a whole row from RAM.
    tft.drawRGBBitmap(x, y, const_cast<uint16_t *>(pixels), count, 1);
}

void fill(void *, uint16_t x, uint16_t y, uint16_t width, uint16_t height, ctxd_color color) {
    tft.fillRect(x, y, width, height, color);
}

void setup() {
    Serial.begin(115200);
    tft.begin();
    tft.setRotation(1);

    panel.width = tft.width();
    panel.height = tft.height();
    panel.draw = draw;
    panel.fill = fill;
    // What the smallest cores hold. If Serial is native USB, say 32768, and line_rate = 500.
    panel.buffer = 63;
#ifdef __AVR__
    panel.begin(Serial);
#else
    panel.begin(Serial, memory);
#endif
}

void loop() {
    panel.poll();
}
