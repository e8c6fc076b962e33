#!/bin/sh
# A thermostat. It sends an interface once, then only reads events and sets values.
#
#     ctxd --pty -- examples/thermostat/thermostat.sh

send() { printf '\033_%s;%s\033\134' "$1" "$2"; }

[ -t 0 ] && stty -echo
folder=$(dirname "$0")
send istf "$(cat "$folder/thermostat.css")"
send guil "$(cat "$folder/thermostat.ggui")"

room=204 target=210 # in tenths of a degree

# A line looks like: event adjust ["5"]
while IFS=' "' read -r _ name _ amount _; do
    case $name in
        adjust) target=$((target + amount)) ;;
        preset) target=$amount ;;
        *) continue ;;
    esac
    target=$((target < 100 ? 100 : target > 300 ? 300 : target))
    if [ $target -gt $room ]; then style=heating text=Heating; else style=idle text=Idle; fi
    # One write, so that the values show in one frame.
    printf %s "$(
        send set "target.text=$((target / 10)).$((target % 10))°"
        send set "level=calc($((target - 100)) / 200)"
        send set "status.style=$style"
        send set "status.text=$text"
    )"
done
