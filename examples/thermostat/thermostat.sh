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
power=on

# A line looks like: event target ["21.5"]
while IFS=' "' read -r _ name _ value _; do
    case $name in
        target) target=${value%.*}${value#*.} ;;
        adjust) target=$((target + value)) ;;
        preset) target=$value ;;
        power) power=$value ;;
        *) continue ;;
    esac
    target=$((target < 100 ? 100 : target > 300 ? 300 : target))
    style=idle icon=check text=Idle
    if [ "$power" = off ]; then
        icon=power text=Off
    elif [ $target -gt $room ]; then
        style=heating icon=flame text=Heating
    fi
    # One write, so that the values show in one frame.
    printf %s "$(
        case $name in adjust | preset) send set "target.value=$((target / 10)).$((target % 10))" ;; esac
        case $name in adjust | target) send set preset.value= ;; esac
        send set "status.style=$style"
        send set "status.icon=$icon"
        send set "status.text=$text"
    )"
done
