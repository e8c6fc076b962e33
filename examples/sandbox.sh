#!/bin/sh
# Runs one program with bubblewrap. It gets /usr to read, the Python package, a /tmp of its own
# and ctxd's pty, and no network, home folder or other process.
#
#     ctxd --pty -- examples/sandbox.sh examples/monitor.py

program=${1:?usage: ctxd --pty -- $0 PROGRAM [ARGUMENT]...}
shift
exec bwrap --unshare-all --die-with-parent --cap-drop ALL \
    --ro-bind /usr /usr --symlink usr/bin /bin --symlink usr/lib /lib --symlink usr/lib64 /lib64 \
    --ro-bind-try /etc/localtime /etc/localtime --ro-bind-try /etc/alternatives /etc/alternatives \
    --dev /dev --proc /proc --remount-ro /proc --tmpfs /tmp --chdir /tmp \
    --clearenv --setenv PATH /usr/bin --setenv TERM "$TERM" \
    --setenv CTX_BACKEND "$CTX_BACKEND" --setenv CTX_VERSION "$CTX_VERSION" \
    --ro-bind-try "$(dirname "$0")/ctxd" /tmp/.python/ctxd --setenv PYTHONPATH /tmp/.python \
    --ro-bind "$program" /program /program "$@"
