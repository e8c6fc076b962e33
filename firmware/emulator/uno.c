/* Runs the Uno sketch under simavr, with a model of its ILI9341. It speaks the records of board.c,
 * except for inputs, which the sketch does not have. */
#include <poll.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <simavr/sim_io.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "report.h"

enum { WIDTH = 320, HEIGHT = 240 };
enum { PORTB = 0x25, SPSR = 0x4d, SPDR = 0x4e, SPI_DONE = 0x80 };
/* Pins 9 and 10, in PORTB. */
enum { DATA_PIN = 1 << 1, SELECT_PIN = 1 << 2 };
enum { SET_COLUMNS = 0x2a, SET_ROWS = 0x2b, WRITE_MEMORY = 0x2c };
/* After this many cycles without traffic it waits for the host. That outlasts the sketch's delays.
 */
enum { IDLE_CYCLES = 3000000, STEPS_PER_TURN = 5000 };

static avr_t *avr;
static FILE *output;
static avr_cycle_count_t last_traffic;
static struct report report = {.brightness = 255};

static struct {
    uint8_t bytes[1 << 16];
    size_t next, length;
    bool uart_is_full;
} line;

static struct {
    uint16_t pixels[HEIGHT][WIDTH];
    uint8_t command;
    unsigned count, left, right, top, bottom;
    uint32_t recent;
} display;

static void send_record(char kind, const void *bytes, uint32_t count) {
    putc(kind, output);
    fwrite(&count, sizeof count, 1, output);
    fwrite(bytes, 1, count, output);
}

static void write_pixel(unsigned index, uint16_t color) {
    unsigned width = display.right - display.left + 1, y = display.top + index / width;
    if (display.left > display.right || display.right >= WIDTH) exit(1);
    if (y > display.bottom || display.bottom >= HEIGHT) exit(1);
    display.pixels[y][display.left + index % width] = color;
    report.pixels_drawn++;
}

static void on_spi(avr_t *unused, avr_io_addr_t address, uint8_t byte, void *parameter) {
    (void)unused, (void)address, (void)parameter;
    /* simavr would take 100 us a byte, where the Uno takes 1. */
    avr->data[SPSR] |= SPI_DONE;
    last_traffic = avr->cycle;
    if (avr->data[PORTB] & SELECT_PIN) return;
    if (!(avr->data[PORTB] & DATA_PIN)) {
        display.command = byte;
        display.count = 0;
        return;
    }
    display.recent = display.recent << 8 | byte;
    display.count++;
    if (display.command == SET_COLUMNS && display.count == 4) {
        display.left = display.recent >> 16;
        display.right = display.recent & 0xffff;
    } else if (display.command == SET_ROWS && display.count == 4) {
        display.top = display.recent >> 16;
        display.bottom = display.recent & 0xffff;
    } else if (display.command == WRITE_MEMORY && display.count % 2 == 0) {
        write_pixel(display.count / 2 - 1, (uint16_t)display.recent);
    }
}

static void on_uart(avr_irq_t *irq, uint32_t value, void *parameter) {
    (void)parameter;
    uint8_t byte = (uint8_t)value;
    if (irq->irq == UART_IRQ_OUTPUT) {
        last_traffic = avr->cycle;
        send_record('L', &byte, 1);
    } else if (irq->irq == UART_IRQ_OUT_XON || value) {
        line.uart_is_full = irq->irq == UART_IRQ_OUT_XOFF;
    }
}

static void read_exactly(void *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        ssize_t more = read(STDIN_FILENO, (char *)bytes + done, count - done);
        if (more <= 0) exit(0);
        done += (size_t)more;
    }
}

static void read_record(void) {
    char kind = 0;
    uint32_t length = 0;
    read_exactly(&kind, 1);
    read_exactly(&length, sizeof length);
    if (length > sizeof line.bytes) exit(1);
    read_exactly(line.bytes, length);
    line.next = 0;
    line.length = kind == 'L' ? length : 0;
    if (kind == 'B') {
        memset(&display, 0, sizeof display);
        avr_reset(avr);
        line.uart_is_full = false;
        last_traffic = avr->cycle;
    } else if (kind == 'S') {
        send_record('R', &report, sizeof report);
        send_record('P', display.pixels, sizeof display.pixels);
    }
}

static void run_a_while(void) {
    for (int step = 0; step < STEPS_PER_TURN; step++) {
        if (avr_run(avr) != cpu_Running) exit(1);
    }
}

/* The stack has reached down to the first byte above the variables that is no longer zero. */
static void measure_stack(void) {
    unsigned at = avr->ioend + 1u + (unsigned)report.state_bytes;
    while (at < avr->ramend && avr->data[at] == 0) at++;
    report.stack_bytes = avr->ramend + 1u - at;
}

int main(int count, char **arguments) {
    /* simavr prints its own messages on standard output. */
    output = fdopen(dup(STDOUT_FILENO), "w");
    if (!output || !freopen("/dev/null", "w", stdout)) return 2;
    static elf_firmware_t firmware;
    avr = avr_make_mcu_by_name("atmega328p");
    if (count != 2 || !avr || elf_read_firmware(arguments[1], &firmware) != 0) return 2;
    firmware.frequency = 16000000;
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    report.state_bytes = firmware.datasize + firmware.bsssize;

    uint32_t no_flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
    for (int irq = UART_IRQ_OUTPUT; irq <= UART_IRQ_OUT_XOFF; irq++) {
        avr_irq_register_notify(uart + irq, on_uart, NULL);
    }
    avr_register_io_write(avr, SPDR, on_spi, NULL);

    for (;;) {
        struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
        bool idle = avr->cycle - last_traffic > IDLE_CYCLES;
        fflush(output);
        if (line.next == line.length && poll(&input, 1, idle ? -1 : 0) > 0) {
            measure_stack();
            read_record();
        }
        for (; line.next < line.length && !line.uart_is_full; line.next++) {
            avr_raise_irq(uart + UART_IRQ_INPUT, line.bytes[line.next]);
            last_traffic = avr->cycle;
        }
        run_a_while();
    }
}
