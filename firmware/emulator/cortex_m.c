/* qemu's mps2-an385. Records travel by semihosting, on qemu's standard input and output: the
 * emulated UART carries only a few kilobytes a second, and polling it would keep a core busy. */
#include "platform.h"

#define SYSTICK_CONTROL (*(volatile uint32_t *)0xe000e010)
#define SYSTICK_RELOAD (*(volatile uint32_t *)0xe000e014)
#define SYSTICK_VALUE (*(volatile uint32_t *)0xe000e018)
#define CONFIGURATION (*(volatile uint32_t *)0xe000ed14)

enum { SYSTICK_MAX = 0xffffff, SYSTICK_ON_CORE_CLOCK = 5, TRAP_UNALIGNED = 8 };
/* With `-icount shift=0` an instruction takes 1 ns, and SysTick runs at 25 MHz. */
enum { INSTRUCTIONS_PER_TICK = 40 };
enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT_EXTENDED = 0x20 };
enum { MODE_READ = 1, MODE_WRITE = 5, APPLICATION_EXIT = 0x20026 };
enum { STACK_MARK = 0xa5, MARKED_BYTES = 1024 };

static uintptr_t input, output;

static uintptr_t semihost(uintptr_t operation, uintptr_t first, uintptr_t second, uintptr_t third) {
    const uintptr_t arguments[3] = {first, second, third};
    register uintptr_t r0 __asm__("r0") = operation;
    register const uintptr_t *r1 __asm__("r1") = arguments;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

void platform_start(void) {
    static const char in[] = "/dev/stdin", out[] = "/dev/stdout";
    input = semihost(SYS_OPEN, (uintptr_t)in, MODE_READ, sizeof in - 1);
    output = semihost(SYS_OPEN, (uintptr_t)out, MODE_WRITE, sizeof out - 1);
    /* The board has a Cortex-M3. This makes it fault where a Cortex-M0+ would. */
    CONFIGURATION |= TRAP_UNALIGNED;
    SYSTICK_RELOAD = SYSTICK_MAX;
    SYSTICK_CONTROL = SYSTICK_ON_CORE_CLOCK;
}

void platform_exit(int status) {
    for (;;) semihost(SYS_EXIT_EXTENDED, APPLICATION_EXIT, (uintptr_t)status, 0);
}

/* Replaces the C library's handler, which would loop for ever. */
void arm_hardfault_isr(void);
void arm_hardfault_isr(void) {
    platform_exit(1);
}

/* Both calls return how many bytes they did not move. */
static bool transfer(uintptr_t operation, uintptr_t file, uintptr_t address, size_t count) {
    while (count > 0) {
        size_t left = semihost(operation, file, address, count);
        if (left >= count) return false;
        address += count - left;
        count = left;
    }
    return true;
}

bool platform_read(void *bytes, size_t count) {
    return transfer(SYS_READ, input, (uintptr_t)bytes, count);
}

void platform_write(const void *bytes, size_t count) {
    if (!transfer(SYS_WRITE, output, (uintptr_t)bytes, count)) platform_exit(0);
}

uint32_t platform_clock(void) {
    return SYSTICK_VALUE;
}

uint32_t platform_instructions_since(uint32_t start) {
    return ((start - SYSTICK_VALUE) & SYSTICK_MAX) * INSTRUCTIONS_PER_TICK;
}

const uint8_t *platform_mark_stack(void) {
    uint8_t *top;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (volatile uint8_t *at = top - MARKED_BYTES; at < top; at++) *at = STACK_MARK;
    return top;
}

size_t platform_stack_used(const uint8_t *top) {
    const volatile uint8_t *at = top - MARKED_BYTES;
    while (at < top && *at == STACK_MARK) at++;
    return (size_t)(top - at);
}
