#!/bin/bash
# Installs what is missing, builds boxlp, and screens and solves a generated power grid on two ranks.
set -euo pipefail
# shellcheck source=jobs/setup.sh
. "$(dirname "$0")/setup.sh"
build build boxlp_command

mkdir -p "$root/build/quickstart"
cd "$root/build/quickstart"
export PATH=$root/build:$PATH OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# Both ranks are on this machine, so they need neither a network nor a remote shell.
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_plm=isolated

show() {
    printf '\n$ %s\n' "$*"
    "$@"
}

show boxlp generate grid 120 -o grid.h5
show mpirun --oversubscribe -n 2 boxlp screen grid.h5 -o screened.h5 --reduced small.mps
show boxlp verify grid.h5 screened.h5
show mpirun --oversubscribe -n 2 boxlp solve grid.h5
show boxlp solve small.mps
printf '\nThe command is build/boxlp, and these files are in build/quickstart.\n'
