// A board with no screen of its own shows a voltage and a touch slider that dims an LED.
// It prints ctx to its serial port and reads pointer events back:
//
//     ctxd --serial /dev/ttyACM0,baud=115200
//
// Percentages fit the picture to any screen. A frame is about 700 bytes, all of them in flash.

const int LED_PIN = 9;
const int SENSOR_PIN = A0;
const long FULL_SCALE_MILLIVOLTS = 5000;
const unsigned long FRAME_INTERVAL_MS = 200;

// The slider, in percent of the screen.
const int SLIDER_LEFT = 12;
const int SLIDER_WIDTH = 76;
const int SLIDER_Y = 86;
const int SLIDER_REACH = 12;

long screenWidth = 0;  // In pixels, once ctxd has said.
long screenHeight = 0;
int level = 40;  // Of the LED, in percent.
bool dragging = false;
bool changed = true;
unsigned long lastFrame = 0;

char line[32];
unsigned lineLength = 0;

// Prints its arguments one after the other.
void put() {}
template <typename First, typename... Rest> void put(First first, Rest... rest) {
  Serial.print(first);
  put(rest...);
}

void drawGauge(long millivolts) {
  put(F("lineWidth 5% rgb .19 .22 .29 arc 50% 38% 29% 2.44 6.98 0 stroke\n"
        "rgb .18 .83 .75 arc 50% 38% 29% 2.44 "), 2.44 + 4.54 * millivolts / FULL_SCALE_MILLIVOLTS, F(" 0 stroke\n"));
  put(F("gray 1 fontSize 14% textAlign center moveTo 50% 38% text \""), millivolts / 1000.0, F(" V\"\n"));
  put(F("gray .65 fontSize 6% moveTo 50% 56% text \"A0\"\n"));
}

void drawSlider() {
  const double knob = SLIDER_LEFT + SLIDER_WIDTH * level / 100.0;
  put(F("textAlign left moveTo "), SLIDER_LEFT, F("% 75% text \"LED "), level, F("%\"\n"));
  put(F("lineWidth 3% rgb .19 .22 .29 M "), SLIDER_LEFT, F("% "), SLIDER_Y, F("% h "), SLIDER_WIDTH, F("% stroke\n"));
  put(F("rgb .98 .72 .25 M "), SLIDER_LEFT, F("% "), SLIDER_Y, F("% H "), knob, F("% stroke\n"));
  put(F("gray 1 arc "), knob, F("% "), SLIDER_Y, F("% "), dragging ? 5 : 4, F("% 0 6.3 0 fill\n"));
}

void drawFrame() {
  // Every frame asks for events and the size anew, so ctxd may start long after the board.
  put(F("\033[?201h\033[14t\033[?200h startFrame rgb .05 .06 .09 paint lineCap round textBaseline middle\n"));
  drawGauge(analogRead(SENSOR_PIN) * FULL_SCALE_MILLIVOLTS / 1023);
  drawSlider();
  put(F("done\n"));
}

// kind is p for a press, m for motion and r for a release.
void handlePointer(char kind, long x, long y) {
  if (screenWidth <= 0 || screenHeight <= 0) return;
  if (kind == 'p') dragging = labs(y * 100 / screenHeight - SLIDER_Y) <= SLIDER_REACH;
  if (!dragging) return;
  const long along = (x * 10000 / screenWidth - SLIDER_LEFT * 100) / SLIDER_WIDTH;
  level = constrain(along, 0, 100);
  dragging = kind != 'r';
  changed = true;
}

// The size comes as ESC [ 4 ; HEIGHT ; WIDTH t, and events as lines such as "pp X Y BUTTON".
void receive(char byte) {
  if (byte == '\033') lineLength = 0;
  if (lineLength < sizeof line - 1) line[lineLength++] = byte;
  line[lineLength] = 0;
  if (byte != '\n' && !(line[0] == '\033' && byte == 't')) return;

  char kind;
  long first, second;
  if (sscanf(line, "\033[4;%ld;%ld", &first, &second) == 2) {
    screenHeight = first;
    screenWidth = second;
  } else if (sscanf(line, "p%c %ld %ld", &kind, &first, &second) == 3) {
    handlePointer(kind, first, second);
  }
  lineLength = 0;
}

void setup() {
  Serial.begin(115200);
  pinMode(LED_PIN, OUTPUT);
}

void loop() {
  while (Serial.available()) receive(Serial.read());
  if (changed || millis() - lastFrame >= FRAME_INTERVAL_MS) {
    changed = false;
    lastFrame = millis();
    analogWrite(LED_PIN, level * 255 / 100);
    drawFrame();
  }
}
