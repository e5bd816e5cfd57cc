# The loader and the glue. Included by the Makefile.am at the top.

# What the glue and idl-tool both need of OpenSC.
libcommon_a_SOURCES = $(common_sources)
common_sources = \
	drivers/abi/card.h \
	drivers/abi/constants.h \
	drivers/abi/functions.h \
	drivers/abi/gap.h \
	drivers/abi/pkcs15.h \
	drivers/abi/scconf.h \
	drivers/opensc.h \
	drivers/common/binding.c drivers/common/binding.h \
	drivers/common/config.c drivers/common/config.h \
	drivers/common/profiles.c \
	drivers/common/releases.c drivers/common/releases.h

card_idl_so_CFLAGS = $(AM_CFLAGS) -pthread
card_idl_so_LDFLAGS = $(module_link_flags)
card_idl_so_LDADD = libcore.a $(CRYPTO_LIBS)
card_idl_so_SOURCES = \
	drivers/common/releases.c \
	drivers/loader.c \
	drivers/probe.c drivers/probe.h \
	drivers/program.c

# Each glue has its own copy of the core. A shared library would add its symbol table, and the code that only
# idl-tool runs, to the memory of every program that reads a licence.
GLUE_LIBS = libcore.a $(CRYPTO_LIBS) $(OPENSC_LIBS)
glue_sources = $(common_sources) $(driver_sources)
driver_sources = \
	drivers/card-idl.c drivers/card-idl.h \
	drivers/files-idl.c \
	drivers/glue.h \
	drivers/login-idl.c \
	drivers/marker-idl.c \
	drivers/pkcs15-idl.c \
	drivers/presence-idl.c \
	drivers/program.c drivers/program.h \
	drivers/reader.c drivers/reader.h \
	drivers/sign-idl.c \
	drivers/sm-idl.c \
	drivers/state-idl.c \
	drivers/values-idl.c

if OPENSC_HEADERS
glue_modules = glue.so
else
glue_modules = glue-2300.so glue-2400.so glue-2500.so glue-2601.so glue-2700.so
endif

glue_so_LDFLAGS = $(module_link_flags)
glue_so_LDADD = $(GLUE_LIBS)
glue_so_SOURCES = $(glue_sources)

glue_2300_so_CPPFLAGS = $(AM_CPPFLAGS) -DIDL_OPENSC_ABI=2300
glue_2300_so_LDFLAGS = $(module_link_flags)
glue_2300_so_LDADD = $(GLUE_LIBS)
glue_2300_so_SOURCES = $(glue_sources)

glue_2400_so_CPPFLAGS = $(AM_CPPFLAGS) -DIDL_OPENSC_ABI=2400
glue_2400_so_LDFLAGS = $(module_link_flags)
glue_2400_so_LDADD = $(GLUE_LIBS)
glue_2400_so_SOURCES = $(glue_sources)

glue_2500_so_CPPFLAGS = $(AM_CPPFLAGS) -DIDL_OPENSC_ABI=2500
glue_2500_so_LDFLAGS = $(module_link_flags)
glue_2500_so_LDADD = $(GLUE_LIBS)
glue_2500_so_SOURCES = $(glue_sources)

glue_2601_so_CPPFLAGS = $(AM_CPPFLAGS) -DIDL_OPENSC_ABI=2601
glue_2601_so_LDFLAGS = $(module_link_flags)
glue_2601_so_LDADD = $(GLUE_LIBS)
glue_2601_so_SOURCES = $(glue_sources)

glue_2700_so_CPPFLAGS = $(AM_CPPFLAGS) -DIDL_OPENSC_ABI=2700
glue_2700_so_LDFLAGS = $(module_link_flags)
glue_2700_so_LDADD = $(GLUE_LIBS)
glue_2700_so_SOURCES = $(glue_sources)
