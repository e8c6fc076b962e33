// The CheapYellowDisplay sketch over Wi-Fi. The link is NOT encrypted: use a trusted network.
//     ctxd --display link:tcp://ADDRESS-OF-THE-BOARD:7030 --size 320x240
#include <Adafruit_ILI9341.h>
#include <CtxdLink.h>
#include <WiFi.h>
#include <XPT2046_Touchscreen.h>

const char NETWORK[] = "your network", PASSWORD[] = "its password";
const IPAddress HOST(192, 168, 1, 10); // where ctxd runs; any other address is refused

SPIClass displayBus(HSPI); // on its default pins: clock 14, MISO 12, MOSI 13
Adafruit_ILI9341 tft(&displayBus, /* DC */ 2, /* CS */ 15);
XPT2046_Touchscreen touchscreen(/* CS */ 33, /* IRQ */ 36);
WiFiServer server(7030);
WiFiClient client;
CtxdLink panel;
ctxd_memory memory;

void draw(void *, uint16_t x, uint16_t y, uint16_t count, const ctxd_color *pixels) {
    tft.drawRGBBitmap(x, y, const_cast<uint16_t *>(pixels), count, 1); // the overload for RAM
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
    panel.buffer = 32768;
    panel.line_rate = 500; // kB/s

    tft.fillScreen(ILI9341_BLACK);
    panel.dim(nullptr, 255);
    WiFi.begin(NETWORK, PASSWORD);
    while (WiFi.status() != WL_CONNECTED) delay(100);
    WiFi.setSleep(false); // saving power would delay every answer
    tft.print(WiFi.localIP());
    server.begin();
    panel.begin(client, memory);
}

void loop() {
    WiFiClient caller = server.accept(); // closed at the end of loop(), unless it is kept
    if (caller && caller.remoteIP() == HOST) {
        client = caller;
        client.setNoDelay(true);
        panel.announce();
    }
    panel.poll();
    TS_Point at = touchscreen.getPoint(); // raw readings, whose limits differ a little by unit
    panel.reportTouch(at.z > 0, map(at.x, 200, 3700, 0, 319), map(at.y, 240, 3800, 0, 239));
}
