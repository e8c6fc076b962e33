// The ESP32-2432S028R, or "Cheap Yellow Display", with touch and backlight, over its USB port:
//     ctxd --display link:/dev/ttyUSB0,baud=921600 --size 320x240
// Board: "ESP32 Dev Module". Needs the libraries "Adafruit ILI9341" and "XPT2046_Touchscreen".
#include <Adafruit_ILI9341.h>
#include <CtxdLink.h>
#include <XPT2046_Touchscreen.h>

SPIClass displayBus(HSPI); // on its default pins: clock 14, MISO 12, MOSI 13
Adafruit_ILI9341 tft(&displayBus, /* DC */ 2, /* CS */ 15);
XPT2046_Touchscreen touchscreen(/* CS */ 33, /* IRQ */ 36);
CtxdLink panel;
ctxd_memory memory;

void draw(void *, uint16_t x, uint16_t y, uint16_t count, const ctxd_color *pixels) {
    // Only the overload that is not const sends a whole row from RAM.
    tft.drawRGBBitmap(x, y, const_cast<uint16_t *>(pixels), count, 1);
}

void fill(void *, uint16_t x, uint16_t y, uint16_t width, uint16_t height, ctxd_color color) {
    tft.fillRect(x, y, width, height, color);
}

void setup() {
    tft.begin();
    tft.setRotation(1);
    SPI.begin(/* clock */ 25, /* MISO */ 39, /* MOSI */ 32, /* CS */ 33);
    touchscreen.begin();

    panel.width = tft.width();
    panel.height = tft.height();
    panel.draw = draw;
    panel.fill = fill;
    panel.dim = [](void *, uint8_t level) { analogWrite(/* backlight */ 21, level); };
    panel.touch = true;
    panel.draw_ns = 400; // 16 bits at 40 MHz
    panel.buffer = 8192;

    tft.fillScreen(ILI9341_BLACK);
    tft.print("Waiting for ctxd at 921600 baud");
    panel.dim(nullptr, 255);
    Serial.setRxBufferSize(panel.buffer); // only before begin()
    Serial.begin(921600);
    panel.begin(Serial, memory);
}

void loop() {
    panel.poll();
    TS_Point at = touchscreen.getPoint(); // raw readings, whose limits differ a little by unit
    panel.reportTouch(at.z > 0, map(at.x, 200, 3700, 0, 319), map(at.y, 240, 3800, 0, 239));
}
