# IDL_KNOWN_HOST
#
# Sets known_host to yes if the declarations in drivers/abi/ hold for this host. It asks the compiler, because
# the host's name can mislead: a Raspberry Pi runs 32-bit programs on a 64-bit kernel. The C library does not
# matter, because OpenSC's structures hold none of its types.
AC_DEFUN([IDL_KNOWN_HOST], [
AC_MSG_CHECKING([whether the ABI of OpenSC is known on this host])
AC_COMPILE_IFELSE([AC_LANG_SOURCE([[
#if !defined(__linux__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error no
#elif (defined(__x86_64__) || defined(__aarch64__)) && defined(__LP64__)
#elif defined(__arm__) && defined(__ARM_PCS_VFP)
#else
#error no
#endif
int known;
]])], [known_host=yes], [known_host=no])
AC_MSG_RESULT([$known_host])
])

# IDL_OPENSC_WARNING
#
# Warns if IDL_OPENSC found an unknown host or release. Call it last, so that the user sees the warning.
AC_DEFUN([IDL_OPENSC_WARNING], [
AS_IF([test -n "$opensc_warning"],
	[AC_MSG_WARN([$opensc_warning; for a driver, give OpenSC's source tree with --with-opensc-src=DIR])])
])

# IDL_OPENSC
#
# Finds libopensc, which has no headers, no pkg-config file and no unversioned link, and asks it for its
# release. Only a build against OpenSC's source tree needs the library. Any other build makes a driver for each
# known release.
AC_DEFUN([IDL_OPENSC], [
AC_ARG_WITH([opensc-prefix],
	[AS_HELP_STRING([--with-opensc-prefix=DIR], [build for the OpenSC that is installed in DIR])])
AC_ARG_WITH([opensc-src],
	[AS_HELP_STRING([--with-opensc-src=DIR], [compile against the headers in that OpenSC's source tree])])
AC_ARG_WITH([opensc-conf],
	[AS_HELP_STRING([--with-opensc-conf=FILE], [OpenSC's configuration file (default: as libopensc has it)])])
AC_ARG_VAR([OPENSC_VERSION], [OpenSC's release, where libopensc cannot be run to tell it])

known_host=
opensc_warning=

AC_MSG_CHECKING([for libopensc])
opensc_library=
for number in 20 19 18 17 16 15 14 13 12 11 10 9 8 7 6; do
	if test -n "$with_opensc_prefix"; then
		candidates=`echo "$with_opensc_prefix"/lib*/libopensc.so.$number "$with_opensc_prefix"/lib/*/libopensc.so.$number`
	else
		candidates=`$CC -print-file-name=libopensc.so.$number`
	fi
	for candidate in $candidates; do
		if test -z "$opensc_library" && test -f "$candidate"; then
			opensc_libdir=`AS_DIRNAME(["$candidate"])`
			opensc_libdir=`cd "$opensc_libdir" && pwd -P`
			opensc_library=libopensc.so.$number
		fi
	done
done
AS_IF([test -z "$opensc_library" && test -n "$with_opensc_prefix$with_opensc_src"],
	[AC_MSG_ERROR([libopensc not found; install OpenSC, or give --with-opensc-prefix=DIR])])
AC_MSG_RESULT([${opensc_libdir:-no}${opensc_library:+/}$opensc_library])
opensc_ldflags=
AS_IF([test -n "$with_opensc_prefix"], [opensc_ldflags="-L$opensc_libdir -Wl,-rpath,$opensc_libdir"])

AC_MSG_CHECKING([OpenSC's release])
AS_IF([test -z "$OPENSC_VERSION" && test -n "$opensc_library"], [
	saved_LIBS=$LIBS
	LIBS="$opensc_ldflags -l:$opensc_library $LIBS"
	AC_RUN_IFELSE([AC_LANG_PROGRAM([[
#include <stdio.h>
const char *sc_get_version(void);
		]], [[
FILE *out = fopen("conftest.version", "w");
return out == NULL || fputs(sc_get_version(), out) < 0 || fclose(out) != 0;
		]])], [OPENSC_VERSION=`cat conftest.version`], [], [:])
	LIBS=$saved_LIBS
])
AC_MSG_RESULT([${OPENSC_VERSION:-unknown}])

AS_IF([test -n "$with_opensc_src"], [
	AS_IF([test ! -f "$with_opensc_src/src/libopensc/opensc.h"],
		[AC_MSG_ERROR([$with_opensc_src is not the top of an OpenSC source tree])])
	AS_IF([test -z "$OPENSC_VERSION"], [AC_MSG_ERROR([libopensc cannot be run here; set OPENSC_VERSION])])
	opensc_abi=`echo "$OPENSC_VERSION" | $AWK -F'[[.-]]' '{ print $[]1 * 10000 + $[]2 * 100 + $[]3 }'`
	OPENSC_CFLAGS="-isystem `cd "$with_opensc_src" && pwd`/src"
	OPENSC_LDFLAGS=$opensc_ldflags
	OPENSC_LIBS="-l:$opensc_library"
	AC_DEFINE([IDL_OPENSC_HEADERS])
	AC_DEFINE_UNQUOTED([IDL_OPENSC_VERSION], ["$OPENSC_VERSION"])
	AC_DEFINE_UNQUOTED([IDL_OPENSC_ABI], [$opensc_abi])
], [
	IDL_KNOWN_HOST
	opensc_abi=`sed -n "s/.*{.$OPENSC_VERSION., \([[0-9]]*\), .*/\1/p" "$srcdir/drivers/common/releases.c"`
	AS_IF([test "$known_host" = no], [
		AC_DEFINE([IDL_NO_DRIVER])
		opensc_warning="the ABI of OpenSC on this host is not known, so only idl-tool and idl-sim will work"
	], [test -n "$OPENSC_VERSION" && test -z "$opensc_abi"], [
		opensc_warning="the ABI of OpenSC $OPENSC_VERSION is not known, so the driver will decline every card under it"
	])
])

AM_CONDITIONAL([DRIVER], [test "$known_host" != no])
AM_CONDITIONAL([OPENSC_HEADERS], [test -n "$with_opensc_src"])
AC_DEFINE_UNQUOTED([IDL_OPENSC_CONF], ["$with_opensc_conf"])
AC_DEFINE_UNQUOTED([IDL_OPENSC_LIBDIR], ["${with_opensc_prefix:+$opensc_libdir}"])
AC_SUBST([OPENSC_CFLAGS])
AC_SUBST([OPENSC_LDFLAGS])
AC_SUBST([OPENSC_LIBS])
AC_SUBST([OPENSC_PREFIX], [$with_opensc_prefix])
])
