#!/bin/sh
# Runs the Blender in the Debian chroot beside this file as if it were installed on the host.
# The mounts exist only in this process's namespace and end with it. Needs root.
set -eu
root="$(dirname "$(readlink -f "$0")")/trixie"
exec unshare --mount sh -euc '
    root=$1
    shift
    for folder in /* /var/tmp; do
        case $folder in
            /bin | /boot | /etc | /lib* | /run | /sbin | /usr | /var) continue ;;
        esac
        if [ -d "$folder" ]; then
            mkdir -p "$root$folder"
            mount --rbind "$folder" "$root$folder"
        fi
    done
    # Blender looks for its Python on PATH, so the Pythons of the host must not be there.
    exec chroot "$root" env --chdir="$PWD" PATH=/usr/bin:/bin LC_ALL=C.UTF-8 blender "$@"
' sh "$root" "$@"
