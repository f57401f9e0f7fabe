#!/usr/bin/env bash
# Runs the Windows build of this checkout under Wine, as on a Chinese PC: code page 936, and a user named "张 三",
# whose folder holds Python, the cache and the temporary files.
#
#     scripts/wine.sh HOME install             # again after each change to the checkout
#     scripts/wine.sh HOME pytest -n0 tests    # or python, pylonplan, prefect
#
# It needs micromamba, uv, the locale zh_CN.UTF-8, and Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
export WINEPREFIX=$(realpath -m "$1") USER="张 三" LC_ALL=zh_CN.UTF-8 WINEDEBUG=-all
export WINEDLLOVERRIDES="mscoree=d;mshtml=d;winedbg.exe=d;ucrtbase,msvcp140,vcruntime140,vcruntime140_1=n,b"
python=$WINEPREFIX/drive_c/users/$USER/python
export WINEPATH="C:\\users\\$USER\\python;C:\\users\\$USER\\python\\Library\\bin"
shift

run() { # Python fails under Wine when a standard stream is a file, so all three are pipes
    wine cmd /c exit >/dev/null 2>&1 # starts Wine's own services, which would otherwise keep these pipes open
    true | wine "C:\\users\\$USER\\python\\$1.exe" "${@:2}" 2>&1 | cat
}

install_python() {
    wine winecfg -v win10
    micromamba create --yes --quiet --channel conda-forge --platform win-64 --prefix "$WINEPREFIX/conda" python=3.12
    mv "$WINEPREFIX/conda" "$python"
    # What follows makes up for Wine 8, and is not needed on Windows.
    rm -rf "$python/lib" "$python/DLLs/_wmi.pyd"
    echo "import _winapi; del _winapi.CopyFile2" >"$python/Lib/site-packages/wine.pth"
    # Dask waits until it reads the same time twice, so the clock must tick as coarsely as that of Windows.
    echo "import functools, time; time.time = functools.partial(lambda now: int(now() * 64) / 64, time.time)" \
        >"$python/Lib/site-packages/wine-clock.pth"
    printf '%s\n' "unsigned char SystemFunction036(void *, unsigned long);" \
        "__declspec(dllexport) int ProcessPrng(void *to, unsigned long long n) { return SystemFunction036(to, n); }" |
        x86_64-w64-mingw32-gcc -x c - -shared -ladvapi32 -o "$python/bcryptprimitives.dll"
}

install_checkout() {
    uv pip install --quiet --target "$python/Lib/site-packages" --python-platform windows --python-version 3.12 \
        --reinstall-package pylonplan --group "$checkout/pyproject.toml:dev" distlib "$checkout"
    run python -c "
import distlib.scripts, importlib.metadata, sys
for each in importlib.metadata.entry_points(group='console_scripts'):
    if each.name in ('pylonplan', 'prefect', 'pytest'):
        distlib.scripts.ScriptMaker(None, sys.prefix).make(f'{each.name} = {each.value}')"
}

if [ "$1" = install ]; then
    [ -d "$python" ] || install_python
    install_checkout
else
    run "$@"
fi
