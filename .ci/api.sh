#!/usr/bin/env bash
# Fails if a program written against a release would no longer build.
set -euo pipefail
cd "$(dirname "$0")/.."

releases=(3554837 b07ba10)
module=$(go list -m)

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
go -C .ci/lint build -o "$scratch/apidiff" golang.org/x/exp/cmd/apidiff

# A type that has only moved out of internal is no break, so the release gets the same move.
# The functions and constants beside those types could not be reached, and need not stay.
move_units() {
	[[ -d internal/units ]] || return 0
	mv internal/units units
	grep -rlF "$module/internal/units" . | xargs sed -i "s#$module/internal/units#$module/units#"
	unreachable='^- \./units\.[A-Za-z]+: removed$'
}

apidiff() { "$scratch/apidiff" -m "$@" "$module" 2> >(grep -v '^Ignoring internal package' >&2); }

for release in "${releases[@]}"; do
	git cat-file -e "$release" 2>/dev/null || git fetch --quiet --unshallow
	old="$scratch/$release"
	mkdir "$old"
	git archive "$release" | tar -x -C "$old"
	go vet "$old/examples/extend/main.go" # the release's example, against today's packages

	unreachable='^$'
	pushd "$old" >/dev/null
	move_units
	apidiff -w "$scratch/api"
	popd >/dev/null
	apidiff -incompatible "$scratch/api" >"$scratch/changes"
	if grep -Ev "$unreachable" "$scratch/changes"; then
		echo "These changes break programs written against $release." >&2
		exit 1
	fi
done
