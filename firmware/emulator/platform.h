/* What board.c needs from the machine that it runs on. */
#ifndef PLATFORM_H
#define PLATFORM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void platform_start(void);
__attribute__((noreturn)) void platform_exit(int status);

/* Waits for exactly `count` bytes. Returns false at the end of the input. */
bool platform_read(void *bytes, size_t count);
void platform_write(const void *bytes, size_t count);

uint32_t platform_clock(void);
uint32_t platform_instructions_since(uint32_t start);

/* Marks the unused stack, and returns its top. */
const uint8_t *platform_mark_stack(void);
/* How far below `top` the marks have been overwritten. */
size_t platform_stack_used(const uint8_t *top);

#endif
