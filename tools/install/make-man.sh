#!/usr/bin/env bash
# Prints the man page of the given program. It is made from --help, so it cannot fall behind.
set -euo pipefail
export LC_ALL=C.UTF-8
fornix=$(realpath "$1")

as_roff() { sed -e 's/\\/\\e/g; s/-/\\-/g; s/…/.../g' -e "s/^[.']/\\\\\\&&/"; }

cat <<END
.TH FORNIX 1 "" "$("$fornix" --version)"
.SH NAME
fornix \\- run experiments on networks of brain regions
.SH SYNOPSIS
.B fornix
.I COMMAND
.RI [ OPTION ...]
.SH DESCRIPTION
Fornix wires regions, projections and learning rules together as a config file describes, runs
subjects through its protocol, and compares conditions. Each part is a plugin.
.SH COMMANDS
END
"$fornix" --help | awk '/^  [a-z]/ {print $1}' | while read -r command; do
    printf '.SS "fornix %s"\n.nf\n' "$command"
    "$fornix" "$command" --help | sed '/^Help Options:/,/^$/d; s/^Application Options:/Options:/' |
        cat -s | as_roff
    echo .fi
done
cat <<'END'
.SH ENVIRONMENT
.TP
.B FORNIX_PLUGIN_PATH
Folders of further plugins, with colons between them.
.TP
.B FORNIX_SIMD
.BR scalar ", " avx2 " or " avx512 :
the widest vector instructions to use. Results do not depend on it.
.SH EXIT STATUS
0 when done, 1 when a run or an expectation failed, and 2 for bad usage or input.
.SH FILES
Under the prefix of the install:
.TP
.I share/fornix/configs
The shipped configs, which any config can name in
.BR extends .
.TP
.I share/fornix/docs
The manual.
END
