/* Checks what the codecs ask for, and calls the user's display. Nothing else draws. */
#include "ctxd_internal.h"

static bool fits(uint16_t start, uint16_t length, uint16_t limit) {
    return length > 0 && length <= limit && start <= limit - length;
}

static bool is_on_screen(const ctxd_config *config, uint16_t x, uint16_t y, const ctxd_rect *size) {
    return fits(x, size->width, config->width) && fits(y, size->height, config->height);
}

bool ctxd_begin_rect(ctxd_link *link, const ctxd_rect *rect, uint8_t side, ctxd_color color) {
    if (side == 0 || !is_on_screen(link->config, rect->x, rect->y, rect)) return false;
    unsigned columns = side == 1 ? rect->width : (rect->width - 1u) / side + 1u;
    if (columns > link->max_width) return false;

    /* Field by field, since assigning a struct may call memcpy. */
    link->remaining.x = rect->x;
    link->remaining.y = rect->y;
    link->remaining.width = rect->width;
    link->remaining.height = rect->height;
    link->side = side;
    link->columns = (uint16_t)columns;
    link->column = 0;
    link->undrawn = 0;
    for (ctxd_color *row = link->row; columns > 0; columns--) *row++ = color;
    return true;
}

bool ctxd_fill(const ctxd_link *link, const ctxd_rect *rect, ctxd_color color) {
    const ctxd_config *config = link->config;
    if (!is_on_screen(config, rect->x, rect->y, rect)) return false;
    config->fill(config->user, rect->x, rect->y, rect->width, rect->height, color);
    return true;
}

/* Through the row, which is free between rectangles. It works towards the source, so that each
 * pixel is read before it is overwritten. */
static void copy_by_reading(const ctxd_link *link, const ctxd_rect *rect, uint16_t from_x,
                            uint16_t from_y) {
    const ctxd_config *config = link->config;
    for (unsigned line = 0; line < rect->height; line++) {
        unsigned y = from_y < rect->y ? rect->height - 1u - line : line;
        for (unsigned done = 0; done < rect->width; done += link->max_width) {
            uint16_t count = (uint16_t)ctxd_min(rect->width - done, link->max_width);
            unsigned x = from_x < rect->x ? rect->width - done - count : done;
            config->read(config->user, (uint16_t)(from_x + x), (uint16_t)(from_y + y), count,
                         link->row);
            config->draw(config->user, (uint16_t)(rect->x + x), (uint16_t)(rect->y + y), count,
                         link->row);
        }
    }
}

bool ctxd_copy(const ctxd_link *link, const ctxd_rect *rect, uint16_t from_x, uint16_t from_y) {
    const ctxd_config *config = link->config;
    if (!is_on_screen(config, rect->x, rect->y, rect)) return false;
    if (!is_on_screen(config, from_x, from_y, rect)) return false;
    if (config->copy) {
        config->copy(config->user, rect->x, rect->y, rect->width, rect->height, from_x, from_y);
    } else if (config->read) {
        copy_by_reading(link, rect, from_x, from_y);
    } else {
        return false;
    }
    return true;
}

void ctxd_dim(const ctxd_link *link, uint8_t level) {
    if (link->config->dim) link->config->dim(link->config->user, level);
}

void ctxd_draw_until(const ctxd_link *link, unsigned end) {
    const ctxd_config *config = link->config;
    const ctxd_rect *rect = &link->remaining;
    unsigned column = link->undrawn, side = link->side;
    if (side == 1 && column < end) {
        config->draw(config->user, (uint16_t)(rect->x + column), rect->y, (uint16_t)(end - column),
                     link->row + column);
        return;
    }
    for (; column < end; column++) {
        unsigned left = column * side;
        config->fill(config->user, (uint16_t)(rect->x + left), rect->y,
                     (uint16_t)ctxd_min(side, rect->width - left),
                     (uint16_t)ctxd_min(side, rect->height), link->row[column]);
    }
}

void ctxd_finish_row(ctxd_link *link) {
    ctxd_draw_until(link, link->columns);
    unsigned rows = ctxd_min(link->side, link->remaining.height);
    link->remaining.y = (uint16_t)(link->remaining.y + rows);
    link->remaining.height = (uint16_t)(link->remaining.height - rows);
    link->column = 0;
    link->undrawn = 0;
}
