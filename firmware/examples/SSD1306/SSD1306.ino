// A 128x64 SSD1306 on I2C, with one button, over serial:
//     ctxd --display link:/dev/ttyUSB0,dither=on --size 128x64
// Needs the library "Adafruit SSD1306". With its framebuffer, that is too much for an Uno's RAM.
#include <Adafruit_SSD1306.h>
#include <CtxdLink.h>

const int BUTTON_PIN = 12; // any free pin, to ground; a client gets it as the key "return"
const unsigned long REFRESH_MS = 50;

Adafruit_SSD1306 oled(128, 64, &Wire);
CtxdLink panel;
bool changed, buttonDown;
unsigned long refreshedAt;

void draw(void *, uint16_t x, uint16_t y, uint16_t count, const ctxd_color *pixels) {
    for (uint16_t at = 0; at < count; at++) oled.drawPixel(x + at, y, pixels[at]);
    changed = true;
}

void fill(void *, uint16_t x, uint16_t y, uint16_t width, uint16_t height, ctxd_color color) {
    oled.fillRect(x, y, width, height, color);
    changed = true;
}

// Reading the framebuffer lets the host send scrolling as a copy.
void readBack(void *, uint16_t x, uint16_t y, uint16_t count, ctxd_color *pixels) {
    for (uint16_t at = 0; at < count; at++) pixels[at] = oled.getPixel(x + at, y);
}

void setup() {
    pinMode(BUTTON_PIN, INPUT_PULLUP);
    Serial.begin(115200);
    while (!oled.begin(SSD1306_SWITCHCAPVCC, 0x3c)) delay(1000); // fails if there is too little RAM

    panel.width = oled.width();
    panel.height = oled.height();
    panel.format = CTXD_MONO;
    panel.draw = draw;
    panel.fill = fill;
    panel.read = readBack;
    panel.buttons = true;
    // Serial holds 63 bytes or more. Two messages must fit, since a refresh holds up poll().
    panel.buffer = 32;
    panel.begin(Serial);
}

void loop() {
    panel.poll();
    if (millis() - refreshedAt < REFRESH_MS) return; // which also debounces the button
    if (changed) oled.display();
    changed = false;
    refreshedAt = millis();
    bool down = digitalRead(BUTTON_PIN) == LOW;
    if (down != buttonDown && panel.reportButton(0, down)) buttonDown = down;
}
