#!/usr/bin/env bash
# Runs a verbose pip command and shows only its steps, such as "[3/21] Building ...". A failure shows everything.
log=$(mktemp)
trap 'rm -f "$log"' EXIT

"$@" 2>&1 | tee "$log" | grep --line-buffered -E '^ *\[[0-9]+/[0-9]+\] |^Installing collected'
status=${PIPESTATUS[0]}
if [ "$status" -ne 0 ]; then
    cat "$log" >&2
fi
exit "$status"
