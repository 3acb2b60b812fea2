[ "$(uname -sm)" = 'Linux x86_64' ] || { echo 'record needs x86-64 Linux' >&2; exit 77; }
