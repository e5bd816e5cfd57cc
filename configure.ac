AC_PREREQ([2.69])
AC_INIT([opensc-idl], [0.3.0])
AC_CONFIG_SRCDIR([drivers/card-idl.c])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall])
AM_SILENT_RULES([yes])

dnl The time goes to the card and to OpenSSL, but all of the driver's code is mapped into the program that uses it.
: ${CFLAGS="-g -Os"}

AC_CANONICAL_HOST
AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_PROG_AWK
dnl Without it, stat and readdir fail on a 32-bit host where a file system has 64-bit inode numbers or offsets.
AC_SYS_LARGEFILE

PKG_CHECK_MODULES([CRYPTO], [libcrypto >= 3.0])
PKG_CHECK_MODULES([JSON], [json-c >= 0.15])
PKG_CHECK_MODULES([P11], [p11-kit-1 >= 0.23.15])
AC_SEARCH_LIBS([dlopen], [dl])
PKG_CHECK_MODULES([OPENJPEG], [libopenjp2])
PKG_CHECK_MODULES([JPEG], [libjpeg])
PKG_CHECK_MODULES([PNG], [libpng >= 1.6.29])
PKG_CHECK_MODULES([PCSC], [libpcsclite])
PKG_CHECK_MODULES([CURL], [libcurl >= 7.61])
PKG_CHECK_MODULES([EDIT], [libedit])
PKG_CHECK_VAR([P11_MODULE_PATH], [p11-kit-1], [p11_module_path])
PKG_CHECK_VAR([P11_MODULE_CONFIGS], [p11-kit-1], [p11_module_configs])
AC_DEFINE_UNQUOTED([P11_MODULE_PATH], ["$P11_MODULE_PATH"])
AC_DEFINE_UNQUOTED([P11_MODULE_CONFIGS], ["$P11_MODULE_CONFIGS"])

dnl Only the tests and benchmarks need these. /usr/bin comes first, because Debian's Python modules are installed
dnl for the interpreter there.
AC_PATH_PROG([PYTHON], [python3], [python3], [/usr/bin$PATH_SEPARATOR$PATH])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
PKG_CHECK_MODULES([OPENPACE], [libeac], [have_openpace=yes], [have_openpace=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])
AM_CONDITIONAL([HAVE_OPENPACE], [test "$have_cmocka$have_openpace" = yesyes])

dnl With -isystem, the compiler gives no warnings for the headers of other projects.
DEPENDENCY_CFLAGS=`echo " $CRYPTO_CFLAGS $JSON_CFLAGS $P11_CFLAGS $OPENJPEG_CFLAGS $JPEG_CFLAGS $PNG_CFLAGS $PCSC_CFLAGS $CURL_CFLAGS $EDIT_CFLAGS" |
	sed 's/ -I/ -isystem /g'`
AC_SUBST([DEPENDENCY_CFLAGS])

IDL_OPENSC

AC_ARG_ENABLE([ecdh-im],
	[AS_HELP_STRING([--disable-ecdh-im], [leave out PACE's Integrated Mapping on curves, which is patented])])
AS_IF([test "$enable_ecdh_im" = no], [AC_DEFINE([IDL_DISABLE_ECDH_IM])])

AC_ARG_ENABLE([fuzzing],
	[AS_HELP_STRING([--enable-fuzzing], [build the libFuzzer targets; needs clang])])
AM_CONDITIONAL([FUZZING], [test "$enable_fuzzing" = yes])
AC_SUBST([FUZZER_FLAGS], [-fsanitize=fuzzer])

IDL_COMPILER_FLAGS

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
IDL_OPENSC_WARNING
