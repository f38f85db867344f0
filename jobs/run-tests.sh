#!/bin/bash
# Installs what is missing, builds boxlp and its tests, and runs them. Arguments go to CMake.
set -euo pipefail
# shellcheck source=jobs/setup.sh
. "$(dirname "$0")/setup.sh"
folder=${BOXLP_BUILD:-build}
install_missing "${build_packages[@]}" "${test_packages[@]}"
build "$folder" all "$@"
ctest --test-dir "$root/$folder" --output-on-failure --parallel "$(nproc)"
