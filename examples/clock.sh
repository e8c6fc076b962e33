#!/bin/sh
# An analogue clock. It needs nothing but printf, date and sleep.
#
#     ctxd --pty -- examples/clock.sh
#     examples/clock.sh | nc 127.0.0.1 7020

# rotate PART WHOLE: turns by that share of a circle. The shell has whole numbers only.
rotate() {
    angle=$(($1 * 31416 / ($2 / 2)))
    printf 'rotate %d.%04d\n' $((angle / 10000)) $((angle % 10000))
}

# hand PART WHOLE TAIL LENGTH WIDTH
hand() {
    echo save
    rotate "$1" "$2"
    echo "lineWidth $5 moveTo 0 $3 lineTo 0 -$4 stroke restore"
}

# The dial never changes. It is sent with every frame all the same: ctxd repaints only what differs.
dial=$(
    echo 'rgb .05 .06 .09 paint'
    echo 'translate 50% 50% viewBox 0 0 216 216  # the origin in the middle, 216 units across the shorter side'
    echo 'linearGradient 0 -100 0 100 addStop 0 .15 .18 .25 1 addStop 1 .08 .1 .14 1 arc 0 0 100 0 6.3 0 fill'
    echo 'lineCap round save'
    minute=0
    while [ $minute -lt 60 ]; do
        if [ $((minute % 5)) = 0 ]; then
            echo 'rgb .85 .88 .94 lineWidth 2.2 moveTo 0 -86 lineTo 0 -93 stroke rotate .10472'
        else
            echo 'rgb .38 .43 .53 lineWidth 1 moveTo 0 -90 lineTo 0 -93 stroke rotate .10472'
        fi
        minute=$((minute + 1))
    done
    echo 'restore rgb .85 .88 .94 fontSize 20 textAlign center textBaseline middle'
    echo 'moveTo 0 -70 text "12" moveTo 73 1 text "3" moveTo 0 72 text "6" moveTo -73 1 text "9"'
)

# frame HOUR MINUTE SECOND DATE
frame() {
    # The leading 1 keeps 08 and 09 from being read as octal.
    seconds=$(((1$1 - 100) % 12 * 3600 + (1$2 - 100) * 60 + 1$3 - 100))
    # On a console a picture starts at the cursor's line, so CSI H moves that to the top.
    printf '\033[H\033[?200h startFrame\n%s\n' "$dial"
    echo "rgb .56 .62 .72 fontSize 11 moveTo 0 40 text \"$4\""
    echo 'rgb .95 .96 1'
    hand $seconds 43200 0 50 6
    hand $((seconds % 3600)) 3600 0 78 4
    echo 'rgb .18 .83 .75'
    hand $((seconds % 60)) 60 16 84 1.5
    echo 'arc 0 0 4.5 0 6.3 0 fill done'
}

while IFS=: read -r hour minute second day <<NOW
$(date '+%H:%M:%S:%a %d %b')
NOW
do
    picture=$(frame "$hour" "$minute" "$second" "$day")
    printf '%s\n' "$picture" || exit
    sleep 1
done
