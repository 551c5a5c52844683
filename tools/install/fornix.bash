# Bash completion for fornix. Commands, options and plugins are asked of the program itself.
# shellcheck shell=bash

_fornix_words() { mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2"); }

_fornix_files() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(
        compgen -d -- "$2"
        [[ -z $1 ]] || compgen -f -X "!*.$1" -- "$2"
    )
}

_fornix() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 command=${COMP_WORDS[1]}
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        _fornix_words "$("$program" --help | awk '/^  [a-z]/ {print $1}') --help --version" "$word"
    elif [[ $word == -* ]]; then
        _fornix_words "$("$program" "$command" --help 2>/dev/null |
            sed -nE 's/^  (-., )?(--[a-z-]+).*/\2/p')" "$word"
    elif [[ $previous == --out || $previous == --plugin-path ]]; then
        _fornix_files "" "$word"
    else
        case $command in
        new) ((COMP_CWORD > 2)) || _fornix_words "region projection rule constraint task measure" "$word" ;;
        plugins) _fornix_words "$("$program" plugins 2>/dev/null | awk '/^  / {print $1}')" "$word" ;;
        validate) _fornix_files so "$word" ;;
        report | merge) _fornix_files "" "$word" ;;
        *) _fornix_files cfg "$word" ;;
        esac
    fi
}

complete -F _fornix fornix
