# IDL_TRY_FLAGS(VARIABLE, FLAGS)
#
# Appends each flag that compiler and linker accept without a warning.
AC_DEFUN([IDL_TRY_FLAGS], [
for flag in $2; do
	AC_MSG_CHECKING([whether $CC takes $flag])
	saved_CFLAGS=$CFLAGS
	CFLAGS="$CFLAGS -Werror $flag"
	AC_LINK_IFELSE([AC_LANG_SOURCE([[int main(void) { return 0; }]])],
		[$1="$$1 $flag"; AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])])
	CFLAGS=$saved_CFLAGS
done
AC_SUBST([$1])
])

# IDL_COMPILER_FLAGS
#
# Sets WARNING_CFLAGS, HARDENING_CFLAGS and HARDENING_LDFLAGS.
AC_DEFUN([IDL_COMPILER_FLAGS], [
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [turn warnings into errors])])

WARNING_CFLAGS="-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wcast-qual -Wformat=2 -Wundef -Wvla"
WARNING_CFLAGS="$WARNING_CFLAGS -Wmissing-prototypes -Wstrict-prototypes -Wwrite-strings -Wno-missing-field-initializers"
dnl Messages are cut to fit their buffers on purpose.
IDL_TRY_FLAGS([WARNING_CFLAGS], [-Wno-format-truncation])
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])

IDL_TRY_FLAGS([HARDENING_CFLAGS], [-fstack-protector-strong -fstack-clash-protection -fcf-protection])
IDL_TRY_FLAGS([HARDENING_LDFLAGS], [-Wl,-z,relro -Wl,-z,now -Wl,-z,noexecstack -Wl,--as-needed -Wl,--gc-sections])

dnl _FORTIFY_SOURCE needs optimization, and a distribution may have chosen a level already.
AC_MSG_CHECKING([whether to define _FORTIFY_SOURCE])
AC_COMPILE_IFELSE([AC_LANG_SOURCE([[
#if defined(_FORTIFY_SOURCE) || !defined(__OPTIMIZE__) || defined(__SANITIZE_ADDRESS__)
#error no
#endif
]])], [HARDENING_CFLAGS="$HARDENING_CFLAGS -D_FORTIFY_SOURCE=2"; AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])])
])
