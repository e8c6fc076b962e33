/* The body of an R record. A board leaves at zero what it does not measure. */
#ifndef REPORT_H
#define REPORT_H

#include <stdint.h>

struct report {
    /* The first includes the second, which are those in the callbacks. */
    uint64_t instructions, drawing_instructions;
    uint64_t pixels_drawn, brightness, state_bytes, stack_bytes;
};

#endif
