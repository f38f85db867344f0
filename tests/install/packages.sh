#!/bin/bash
# Runs the main job outside the checkout: from the unpacked .deb, and from a project that takes the committed
# tree by FetchContent. That builds boxlp a second time, so ctest leaves it out.
# usage: tests/install/packages.sh build/boxlp
# shellcheck source=tests/cli/common.sh
. "$(dirname "$0")/../cli/common.sh"

main_job() {
    exits 0 "$1" generate grid 20 -o grid.h5
    exits 0 on 2 "$1" screen grid.h5 -o result.h5 --reduced small.mps
    exits 0 "$1" verify grid.h5 result.h5
    exits 0 "$1" solve small.mps
    has out optimal
}

exits 0 cpack --config "$(dirname "$boxlp")/CPackConfig.cmake" -B package
dpkg-deb --field package/*.deb Depends >depends
has depends libhdf5-openmpi
has depends libscalapack
dpkg-deb --extract package/*.deb unpacked
main_job unpacked/usr/bin/boxlp

mkdir client
cp "$root/examples/serial.c" client
cat >client/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.20)
project(client C)
include(FetchContent)
FetchContent_Declare(boxlp GIT_REPOSITORY file://$root GIT_TAG $(git -C "$root" rev-parse HEAD))
FetchContent_MakeAvailable(boxlp)
add_executable(serial serial.c)
target_link_libraries(serial PRIVATE boxlp::boxlp)
END
exits 0 cmake -S client -B client/build
exits 0 cmake --build client/build --parallel "$(nproc)"
exits 0 client/build/serial
has out "optimal, profit 37"
main_job client/build/_deps/boxlp-build/boxlp
echo "The package and FetchContent both work."
