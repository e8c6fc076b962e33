/* Runs a program for an ATmega1284P under simavr, with its register GPIOR1 as standard input and
 * output. It ends with the input. */
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <simavr/sim_io.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { GPIOR1 = 0x4a, JUMP_TO_ITSELF = 0xcfff };

static uint8_t get(avr_t *avr, avr_io_addr_t address, void *unused) {
    (void)avr, (void)address, (void)unused;
    int byte = getchar();
    if (byte == EOF) exit(0);
    return (uint8_t)byte;
}

static void put(avr_t *avr, avr_io_addr_t address, uint8_t byte, void *output) {
    (void)avr, (void)address;
    putc(byte, output);
}

int main(int count, char **arguments) {
    /* simavr prints its own messages on standard output. */
    FILE *output = fdopen(dup(STDOUT_FILENO), "w");
    dup2(STDERR_FILENO, STDOUT_FILENO);
    static elf_firmware_t firmware;
    avr_t *avr = avr_make_mcu_by_name("atmega1284p");
    if (count != 2 || !output || !avr || elf_read_firmware(arguments[1], &firmware) != 0) exit(2);
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr_register_io_read(avr, GPIOR1, get, NULL);
    avr_register_io_write(avr, GPIOR1, put, output);
    /* The C library's exit() is a jump to itself, and the board calls it only for a fault. */
    while (avr_run(avr) == cpu_Running) {
        if ((avr->flash[avr->pc] | avr->flash[avr->pc + 1] << 8) == JUMP_TO_ITSELF) break;
    }
    exit(1);
}
