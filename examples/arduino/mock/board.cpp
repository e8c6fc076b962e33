// Just enough of an Arduino to run the sketch on a PC. The serial port is standard input and output.
//
//     c++ -o dimmer examples/arduino/mock/board.cpp && ctxd --pty -- ./dimmer

#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#define F(text) text

const int A0 = 14;
const int OUTPUT = 1;

struct {
  void begin(long) {
    termios settings;
    if (tcgetattr(STDIN_FILENO, &settings) != 0) return;
    settings.c_lflag &= ~(ICANON | ECHO);
    tcsetattr(STDIN_FILENO, TCSANOW, &settings);
  }

  // Waits a moment, so that the sketch's loop does not keep a processor busy.
  bool available() {
    fflush(stdout);
    pollfd input = {STDIN_FILENO, POLLIN, 0};
    return poll(&input, 1, 5) > 0;
  }

  int read() {
    unsigned char byte;
    if (::read(STDIN_FILENO, &byte, 1) != 1) exit(0);
    return byte;
  }

  void print(const char *text) { fputs(text, stdout); }
  void print(int number) { printf("%d", number); }
  void print(double number) { printf("%.2f", number); }
} Serial;

unsigned long millis() {
  using namespace std::chrono;
  static const auto start = steady_clock::now();
  return duration_cast<milliseconds>(steady_clock::now() - start).count();
}

long constrain(long value, long low, long high) { return value < low ? low : value > high ? high : value; }
void pinMode(int, int) {}
void analogWrite(int, int) {}
int analogRead(int) { return 600 + 300 * sin(millis() / 2000.0); }

#include "../dimmer/dimmer.ino"

int main() {
  setup();
  for (;;) loop();
}
