/* Standard input and output: on the host itself, where the tests can use sanitizers, or on an AVR
 * under avr_runner.c, where `int` has 16 bits. It measures nothing. */
#include <stdio.h>
#include <stdlib.h>

#include "platform.h"

#ifdef __AVR__
#include <avr/io.h>

static int put(char byte, FILE *file) {
    (void)file;
    GPIOR1 = (uint8_t)byte;
    return 0;
}

static int get(FILE *file) {
    (void)file;
    return GPIOR1;
}

void platform_start(void) {
    static FILE file = FDEV_SETUP_STREAM(put, get, _FDEV_SETUP_RW);
    stdin = stdout = &file;
}
#else
void platform_start(void) {}
#endif

void platform_exit(int status) {
    exit(status);
}

bool platform_read(void *bytes, size_t count) {
    return fflush(stdout) == 0 && fread(bytes, 1, count, stdin) == count;
}

void platform_write(const void *bytes, size_t count) {
    if (fwrite(bytes, 1, count, stdout) != count) exit(1);
}

uint32_t platform_clock(void) {
    return 0;
}

uint32_t platform_instructions_since(uint32_t start) {
    return start;
}

const uint8_t *platform_mark_stack(void) {
    return NULL;
}

size_t platform_stack_used(const uint8_t *top) {
    (void)top;
    return 0;
}
