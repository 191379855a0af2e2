# shellcheck shell=sh
# For `npm start`, whose script is `. ./scripts/exec-node.sh || node ...`. npm adds the user's arguments at the end of a
# script, so every shell must end up in that one last command.
#
# npm passes a signal on only to its shell, so the shell has to replace itself with Node: this function makes `node` do
# that. Windows' cmd has neither `.` nor `exec`, so there the first half fails by itself and `node` is the plain program.
node() { exec node "$@"; }
false
