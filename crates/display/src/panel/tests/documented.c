/* Appended to the C in docs/panel-link.md, this is what that page says in words. It takes a width, a
   height, a format and a version, reads a session that lost nothing, and writes the screen. */

Odds kinds[8];
Number position, size;
uint32_t *screen, *before;
int stride, pixels;
struct { int x, y, width, height; } area;
int owed, is_over, side;
const int bits[4] = {16, 24, 8, 1};

void even(void *odds, size_t bytes) {
    for (size_t i = 0; i < bytes / sizeof(Odds); i++) ((Odds *)odds)[i].chance = 4096;
}

/* Fills the area, or copies to it from this index. */
void paint(int is_fill, uint32_t color, int from) {
    memcpy(before, screen, pixels * 4);
    for (int y = 0; y < area.height; y++)
        for (int x = 0; x < area.width; x++)
            screen[(area.y + y) * stride + area.x + x] = is_fill ? color : before[from + y * stride + x];
}

void command(void) {
    int kind = tree(kinds, 8), from = 0;
    if (kind == 4) { plain(8); return; }
    area.x = number(&position), area.y = number(&position), area.width = number(&size), area.height = number(&size);
    if (kind < 2) {
        for (int x = 0; x < 256; x++) row[x] = background, marks[x] = 0;
        owed = area.width * area.height, is_over = kind;
        return;
    }
    if (kind == 2) background = plain(bits[format]);
    if (kind == 3) from = number(&position), from += number(&position) * stride;
    paint(kind == 2, background, from);
}

void skip(void) {
    if (!owed) return;
    owed--;
    if (++column * side >= area.width) column = 0, area.y += side, area.height -= side;
}

void put(uint32_t color) {
    if (!owed) return;
    row[column] = color;
    for (int y = 0; y < side && y < area.height; y++)
        for (int x = column * side; x < (column + 1) * side && x < area.width; x++)
            screen[(area.y + y) * stride + area.x + x] = color;
    skip();
}

void fast_command(void) {
    int kind = next_byte(), from = 0;
    if (kind == 4) { next_byte(); return; }
    area.x = short_number(), area.y = short_number(), area.width = short_number(), area.height = short_number();
    if (kind < 2) {
        memset(row, 0, sizeof row);
        side = kind ? next_byte() : 1;
        owed = ((area.width + side - 1) / side) * ((area.height + side - 1) / side);
        return;
    }
    if (kind == 3) from = short_number(), from += short_number() * stride;
    paint(kind == 2, kind == 2 ? literal(bits[format]) : 0, from);
}

void step(void) {
    if (!owed) { command(); return; }
    uint32_t *target = &screen[area.y * stride + area.x + column];
    pixel(column, area.width, is_over, *target);
    *target = color, owed--;
    if (++column == area.width) column = 0, area.y++;
}

int main(int count, char **arguments) {
    stride = atoi(arguments[1]), pixels = stride * atoi(arguments[2]), format = atoi(arguments[3]);
    screen = calloc(pixels, 4), before = calloc(pixels, 4);
#define EVEN(odds) even(&odds, sizeof odds)
    EVEN(kinds), EVEN(position), EVEN(size), EVEN(kept), EVEN(periodic), EVEN(recalled), EVEN(nearest);
    EVEN(other), EVEN(behind), EVEN(greens), EVEN(reds), EVEN(blues), EVEN(partner_odds);
    uint8_t frame[255];
    for (int length = 0, byte; (byte = getchar()) != EOF; length = byte ? length + 1 : 0) {
        frame[length] = byte;
        if (byte || !length) continue;
        for (int at = 0, distance; at < length; at += distance) distance = frame[at], frame[at] = 0;
        uint32_t crc = ~0u;
        for (int at = 1; at < length - 4; at++) {
            crc ^= frame[at];
            for (int i = 0; i < 8; i++) crc = crc >> 1 ^ (crc & 1 ? 0x82f63b78 : 0);
        }
        for (int i = 0; i < 4; i++) if (frame[length - 4 + i] != (uint8_t)(~crc >> 8 * i)) return 1;
        if (frame[1] > 0x7f) continue;
        unread = frame + 3, end = frame + length - 4;
        if (atoi(arguments[4]) == 2 && next_byte() == 2) {
            while (unread < end) if (owed) opcode(bits[format]); else fast_command();
            continue;
        }
        int steps = literal(16);
        for (start_packet(); steps > 0; steps--) step();
    }
    return fwrite(screen, 4, pixels, stdout) != (size_t)pixels;
}
