# shellcheck shell=sh
# What the scripts share. They run at the top of the source tree, and build under build/.

BUILD_PACKAGES="autoconf automake gcc libc6-dev make pkgconf libcurl4-openssl-dev libedit-dev libjpeg-dev libjson-c-dev
	libopenjp2-7-dev libp11-kit-dev libpcsclite-dev libpng-dev libssl-dev opensc opensc-pkcs11"
UNIT_TEST_PACKAGES="libcmocka-dev libeac-dev"
# shellcheck disable=SC2034 # for scripts/deb and scripts/test
DEB_PACKAGES="build-essential debhelper dpkg-dev fakeroot lintian"

top=$PWD
sources=$top
jobs=$(nproc)

say() {
	printf '\n== %s\n' "$*"
}

# need PACKAGES: installs those of the Debian packages that are missing, and says so first.
need() {
	command -v dpkg-query >/dev/null || return 0
	missing=
	for package in $1; do
		dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
			missing="$missing $package"
	done
	[ -n "$missing" ] || return 0
	say "Installing with apt-get:$missing"
	as_root=
	[ "$(id -u)" = 0 ] || as_root=sudo
	$as_root apt-get -qq update
	# shellcheck disable=SC2086 # a list of names
	$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends $missing >/dev/null
}

# apt_source SUITE: a line for sources.list, with the system's own mirror.
apt_source() {
	own=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
	mirror=$(apt-get update --print-uris | sed -n "s|^'\\(.*\\)/dists/$own/InRelease'.*|\\1|p" | sed 1q)
	[ -n "$mirror" ] || { echo "$0: the system's sources name no mirror of $own" >&2 && return 1; }
	echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main"
}

# quietly COMMAND...: shows the output only if the command fails.
quietly() {
	output=$("$@" 2>&1) && return 0
	printf '%s\n' "$output" >&2
	return 1
}

# prepare NAME [CONFIGURE-ARGUMENT]...: configures build/NAME, unless that was done with the same arguments.
prepare() {
	folder=$top/build/$1
	shift
	[ -x configure ] || quietly autoreconf --install || return
	if [ -f config.status ]; then # configure refuses sources that are configured in place, so use a copy
		sources=$top/build/sources
		mkdir -p build && quietly make distdir distdir=build/sources || return
	fi
	if [ "$(cat "$folder/arguments" 2>/dev/null)" != "$sources $*" ]; then
		rm -rf "$folder" && mkdir -p "$folder" || return
		(cd "$folder" && quietly "$sources/configure" "$@") || return
		echo "$sources $*" >"$folder/arguments"
	fi
}

# build NAME [CONFIGURE-ARGUMENT]...
build() {
	prepare "$@" && quietly make -C "$folder" -j "$jobs"
}

need_to_build() {
	need "$BUILD_PACKAGES $*"
}

need_to_test() {
	need_to_build "$UNIT_TEST_PACKAGES $*"
}
