// Declarations of what the sketches call, after the headers of arduino-esp32 3, Adafruit GFX,
// Adafruit ILI9341, Adafruit SSD1306 and XPT2046_Touchscreen. Debian has none of those, so `check`
// can only compile the sketches against this. It gives the other headers' names to an empty file.
#pragma once
#include <stddef.h>
#include <stdint.h>

#define F_CPU 240000000L
enum { LOW = 0, INPUT_PULLUP = 5, HSPI = 2, WL_CONNECTED = 3 };
enum { ILI9341_BLACK = 0, SSD1306_SWITCHCAPVCC = 2 };

void pinMode(uint8_t pin, uint8_t mode);
int digitalRead(uint8_t pin);
void analogWrite(uint8_t pin, int value);
void delay(uint32_t milliseconds);
unsigned long millis();
long map(long value, long fromLow, long fromHigh, long toLow, long toHigh);

struct IPAddress {
    IPAddress(uint8_t, uint8_t, uint8_t, uint8_t);
    bool operator==(const IPAddress &) const;
};

struct Print {
    size_t write(const uint8_t *bytes, size_t count);
    size_t print(const char *text);
    size_t print(const IPAddress &printable);
};

struct Stream : Print {
    int available();
    size_t readBytes(uint8_t *bytes, size_t count);
};

extern struct HardwareSerial : Stream {
    void begin(unsigned long baud);
    size_t setRxBufferSize(size_t size);
} Serial;

extern struct SPIClass {
    explicit SPIClass(uint8_t bus);
    void begin(int8_t clock, int8_t miso, int8_t mosi, int8_t select);
} SPI;

extern struct TwoWire {
} Wire;

struct WiFiClient : Stream {
    operator bool();
    IPAddress remoteIP() const;
    int setNoDelay(bool on);
};

struct WiFiServer {
    WiFiServer(uint16_t port);
    void begin();
    WiFiClient accept();
};

extern struct WiFiClass {
    int begin(const char *network, const char *password);
    int status();
    bool setSleep(bool on);
    IPAddress localIP();
} WiFi;

struct Adafruit_GFX : Print {
    int16_t width() const;
    int16_t height() const;
    void setRotation(uint8_t quarters);
    void drawPixel(int16_t x, int16_t y, uint16_t color);
    void fillRect(int16_t x, int16_t y, int16_t width, int16_t height, uint16_t color);
    void fillScreen(uint16_t color);
};

struct Adafruit_ILI9341 : Adafruit_GFX {
    Adafruit_ILI9341(int8_t cs, int8_t dc, int8_t reset = -1);
    Adafruit_ILI9341(SPIClass *bus, int8_t dc, int8_t cs = -1, int8_t reset = -1);
    void begin(uint32_t frequency = 0);
    void drawRGBBitmap(int16_t x, int16_t y, uint16_t *pixels, int16_t width, int16_t height);
};

struct Adafruit_SSD1306 : Adafruit_GFX {
    Adafruit_SSD1306(uint8_t width, uint8_t height, TwoWire *bus, int8_t reset = -1);
    bool begin(uint8_t supply, uint8_t address);
    void display();
    bool getPixel(int16_t x, int16_t y);
};

struct TS_Point {
    int16_t x, y, z;
};

struct XPT2046_Touchscreen {
    XPT2046_Touchscreen(uint8_t cs, uint8_t irq = 255);
    bool begin();
    TS_Point getPoint();
};
