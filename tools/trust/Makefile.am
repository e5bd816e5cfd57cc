# The commands for the trust folder. Included by tools/Makefile.am.

libtools_a_SOURCES += \
	tools/trust/add.c \
	tools/trust/commands.h \
	tools/trust/crls.c tools/trust/crls.h \
	tools/trust/http.c tools/trust/http.h \
	tools/trust/list.c \
	tools/trust/lock.c tools/trust/lock.h \
	tools/trust/remains.c tools/trust/remains.h \
	tools/trust/remove.c \
	tools/trust/store.c tools/trust/store.h \
	tools/trust/succession.c tools/trust/succession.h \
	tools/trust/update.c
