// An Uno with a 320x240 ILI9341 on SPI, and no display library:
//     ctxd --display link:/dev/ttyACM0 --size 320x240
// Tie the display's RESET and LED high. It takes 3.3 V: use a level shifter unless it has its own.
#include <CtxdLink.h>
#include <SPI.h>

const int CS_PIN = 10, DC_PIN = 9; // and clock 13, MOSI 11

CtxdLink panel;

void command(uint8_t code) {
    digitalWrite(DC_PIN, LOW);
    SPI.transfer(code);
    digitalWrite(DC_PIN, HIGH);
}

void beginWindow(uint16_t x, uint16_t y, uint16_t width, uint16_t height) {
    command(0x2a), SPI.transfer16(x), SPI.transfer16(x + width - 1);  // columns
    command(0x2b), SPI.transfer16(y), SPI.transfer16(y + height - 1); // rows
    command(0x2c);                                                    // pixels follow
}

void draw(void *, uint16_t x, uint16_t y, uint16_t count, const ctxd_color *pixels) {
    beginWindow(x, y, count, 1);
    while (count--) SPI.transfer16(*pixels++);
}

void fill(void *, uint16_t x, uint16_t y, uint16_t width, uint16_t height, ctxd_color color) {
    beginWindow(x, y, width, height);
    for (uint32_t count = uint32_t(width) * height; count > 0; count--) SPI.transfer16(color);
}

void setup() {
    pinMode(DC_PIN, OUTPUT);
    pinMode(CS_PIN, OUTPUT);
    SPI.begin();
    SPI.beginTransaction(SPISettings(8000000, MSBFIRST, SPI_MODE0));
    digitalWrite(CS_PIN, LOW);
    command(0x01), delay(150);         // reset
    command(0x11), delay(150);         // wake up
    command(0x3a), SPI.transfer(0x55); // RGB565
    command(0x36), SPI.transfer(0x28); // landscape
    command(0x29);                     // on

    panel.width = 320;
    panel.height = 240;
    panel.draw = draw;
    panel.fill = fill;
    panel.draw_ns = 3000;
    panel.buffer = SERIAL_RX_BUFFER_SIZE - 1;
    Serial.begin(115200);
    panel.begin(Serial);
}

void loop() {
    panel.poll();
}
