#!/usr/bin/env bash
# Runs tests on what users have and CI has not: `test_elsewhere.sh WHERE [PYTEST ARGUMENTS]`.
#   oldest       Python 3.9 with the oldest NumPy and SciPy that we claim
#   small-stack  each test on a thread with the 512 kB stack that macOS gives
#   windows      a Windows Python, under wine
#   qgis-conda   the whole suite on conda-forge's QGIS 3.44
# It needs micromamba. TRANSIO_ENVIRONMENTS says where the environments are kept.
set -euo pipefail

cd "$(dirname "$0")/.."
where=${1:?Name one of: oldest, small-stack, windows, qgis-conda}
shift
home=${TRANSIO_ENVIRONMENTS:-/var/tmp/transio-environments}/$where
[ $# -gt 0 ] || [ "$where" = qgis-conda ] || set -- tests/core tests/formats
pytest=(-m pytest -c tests/pytest.ini --quiet "${@:-tests}")

create() {
  [ ! -f "$home/.complete" ] || return 0
  command -v micromamba >/dev/null || { echo "Install micromamba first." >&2 && exit 1; }
  rm -rf "$home"
  micromamba create --yes --quiet --prefix "$home" --channel conda-forge "$@"
  [ "$where" != windows ] || add_windows_wheels
  touch "$home/.complete"
}

# pip judges a requirement's conditions by the Python that runs it, so these are named in full.
add_windows_wheels() {
  rm -rf "$home/lib" # micromamba's, which wine would take for Python's Lib
  .venv/bin/python -m pip install --quiet --target "$home/Lib/site-packages" --only-binary :all: \
    --platform win_amd64 --python-version 3.9 numpy==1.26.4 scipy==1.11.4 pytest==8.4.1 \
    hypothesis==6.138.2 iniconfig==2.1.0 colorama exceptiongroup tomli geopandas==1.0.1 rasterio==1.4.3 \
    click==8.1.8
}

case $where in
oldest)
  create python=3.9 numpy=1.20 scipy=1.5 geopandas rasterio pytest hypothesis
  "$home/bin/python" "${pytest[@]}"
  ;;
small-stack)
  # Threaded OpenBLAS does not fit in it, which is why the plugin widens the stacks of its threads.
  OPENBLAS_NUM_THREADS=1 TRANSIO_STACK_KB=512 .venv/bin/python "${pytest[@]}"
  ;;
windows)
  if ! command -v wine >/dev/null; then
    [ "$(id -u)" = 0 ] && sudo=() || sudo=(sudo)
    "${sudo[@]}" apt-get update
    "${sudo[@]}" apt-get install --yes --no-install-recommends wine wine64
  fi
  create --platform win-64 python=3.9
  export WINEPREFIX=$home/wine WINEDEBUG=-all WINEPATH="Z:$home;Z:$home/Library/bin"
  # Wine's own C library lacks complex functions, and its debugger would wait for ever on a crash.
  export WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d"
  # Python under wine wants pipes, not files, as its standard streams.
  : | wine "$home/python.exe" "${pytest[@]}" 2>&1 | cat
  ;;
qgis-conda)
  create qgis=3.44 scipy geopandas rasterio pytest hypothesis openpyxl scikit-learn
  # conda turns on the download of datum grids, without which a transform then fails.
  micromamba run --prefix "$home" env PROJ_NETWORK=OFF python "${pytest[@]}"
  ;;
*)
  echo "Name one of: oldest, small-stack, windows, qgis-conda" >&2 && exit 1
  ;;
esac
