# The virtual licence. Included by the Makefile.am at the top.

libchip_a_SOURCES = \
	src/sim/algorithms.c src/sim/algorithms.h \
	src/sim/card.c src/sim/card.h \
	src/sim/random.c src/sim/random.h \
	src/sim/switches.c src/sim/switches.h \
	src/sim/chip/active.c \
	src/sim/chip/attacks.c \
	src/sim/chip/bap.c \
	src/sim/chip/chip.c src/sim/chip/chip.h \
	src/sim/chip/commands.c \
	src/sim/chip/directory.c \
	src/sim/chip/eac.c \
	src/sim/chip/eap.c \
	src/sim/chip/execution.c \
	src/sim/chip/faults.c src/sim/chip/faults.h \
	src/sim/chip/files.c \
	src/sim/chip/link.c \
	src/sim/chip/pace.c \
	src/sim/chip/password.c \
	src/sim/chip/read.c \
	src/sim/chip/select.c \
	src/sim/chip/state.h \
	src/sim/chip/switches.h \
	src/sim/issue/switches.h \
	src/sim/reader/slot.c src/sim/reader/slot.h \
	src/sim/reader/switches.h \
	src/sim/reader/vpcd.c src/sim/reader/vpcd.h

libissuer_a_SOURCES = \
	src/sim/draw/choice.h \
	src/sim/draw/cost.c src/sim/draw/cost.h \
	src/sim/draw/draw.c src/sim/draw/draw.h \
	src/sim/draw/habits.c \
	src/sim/draw/licence.c \
	src/sim/draw/link.c \
	src/sim/draw/traits.c src/sim/draw/traits.h \
	src/sim/issue/com.c \
	src/sim/issue/holder.c \
	src/sim/issue/images.c \
	src/sim/issue/issue.c src/sim/issue/issue.h \
	src/sim/issue/issuer.h \
	src/sim/issue/keys.c \
	src/sim/issue/picture.c src/sim/issue/picture.h \
	src/sim/issue/picture_jp2.c \
	src/sim/issue/picture_jpeg.c \
	src/sim/issue/pki.c \
	src/sim/issue/security.c \
	src/sim/issue/signed.c \
	src/sim/issue/terminal.c

idl_sim_LDADD = $(ISSUER_LIBS) $(CORE_LIBS)
idl_sim_SOURCES = src/sim/idl-sim.c

idl_sim_pcsc_so_LDFLAGS = $(module_link_flags) -pthread
idl_sim_pcsc_so_LDADD = libchip.a $(CORE_LIBS)
idl_sim_pcsc_so_SOURCES = src/sim/reader/embedded.c
