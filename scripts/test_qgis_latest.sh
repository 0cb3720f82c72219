#!/usr/bin/env bash
# Runs the tests on Debian 13's QGIS, in a chroot that is built on first use. Needs root.
# Arguments go to pytest. TRANSIO_CHROOT says where the chroot is kept.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
chroot=${TRANSIO_CHROOT:-/var/tmp/transio-debian-13}
data=${TRANSIO_DATA:-$root/../shared/data}
packages="qgis python3-qgis python3-matplotlib python3-scipy python3-rasterio python3-geopandas
  python3-tqdm python3-pytest python3-hypothesis xvfb xauth git make"

if [ "$(id -u)" != 0 ]; then
  exec sudo --preserve-env=TRANSIO_CHROOT,TRANSIO_DATA bash "$0" "$@"
fi

# Mounts are made in a namespace of their own, so that they end with the command.
inside() {
  mkdir -p "$chroot/checkout" "$chroot/data"
  root=$root chroot=$chroot data=$data unshare --mount bash -euc '
    mount -t proc proc "$chroot/proc"
    mount -t tmpfs tmpfs "$chroot/dev/shm"
    mount --bind -o ro "$root" "$chroot/checkout"
    folder=/absent
    if [ -d "$data" ]; then folder=/data; mount --bind -o ro "$data" "$chroot/data"; fi
    exec chroot "$chroot" env -i --chdir=/checkout HOME=/root LANG=C.UTF-8 \
      PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive TRANSIO_DATA=$folder \
      ${http_proxy:+http_proxy=$http_proxy} "$@"' inside "$@"
}

if [ ! -f "$chroot/.bootstrapped" ]; then
  apt-get update
  apt-get install --yes --no-install-recommends debootstrap
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  debootstrap --variant=minbase trixie "$chroot" "$mirror"
  touch "$chroot/.bootstrapped"
fi

if [ "$(cat "$chroot/.packages" 2>/dev/null)" != "$packages" ]; then
  inside apt-get update
  inside apt-get install --yes --no-install-recommends $packages
  echo "$packages" >"$chroot/.packages"
fi

inside env PYTHONPYCACHEPREFIX=/tmp/bytecode HYPOTHESIS_STORAGE_DIRECTORY=/tmp/hypothesis \
  python3 -m pytest -c tests/pytest.ini "${@:-tests}"
