/* Appended to the C in docs/panel-link.md, this is what that page says in words. It takes a width, a
   height and a format, reads a session that lost nothing, and writes the screen. */

Odds kinds[8];
Number position, size;
uint32_t *screen, *before;
int stride, pixels;
struct { int x, y, width, height; } area;
int column, owed, is_over;

void even(void *odds, size_t bytes) {
    for (size_t i = 0; i < bytes / sizeof(Odds); i++) ((Odds *)odds)[i].chance = 4096;
}

void command(void) {
    static const int bits[4] = {16, 24, 8, 1};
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
    memcpy(before, screen, pixels * 4);
    for (int y = 0; y < area.height; y++)
        for (int x = 0; x < area.width; x++)
            screen[(area.y + y) * stride + area.x + x] = kind == 2 ? background : before[from + y * stride + x];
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
        unread = frame + 5, end = frame + length - 4;
        start_packet();
        for (int steps = frame[3] | frame[4] << 8; steps > 0; steps--) step();
    }
    return fwrite(screen, 4, pixels, stdout) != (size_t)pixels;
}
