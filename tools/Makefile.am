# idl-tool. Included by the Makefile.am at the top.

libtools_a_SOURCES = \
	tools/card.c tools/card.h \
	tools/configuration.c \
	tools/doctor.c \
	tools/editor.c tools/editor.h \
	tools/failure.c \
	tools/hint.c tools/hint.h \
	tools/library.c tools/library.h \
	tools/outcome.c tools/outcome.h \
	tools/prompt.c tools/prompt.h \
	tools/read.c \
	tools/reading.c tools/reading.h \
	tools/setup.c \
	tools/signals.c tools/signals.h \
	tools/syntax.c tools/syntax.h \
	tools/terminal.c tools/terminal.h \
	tools/tool.h \
	tools/trace.c tools/trace.h \
	tools/trust.c \
	tools/usage.c tools/usage.h \
	tools/verify.c \
	tools/watch.c \
	tools/checks/checks.h \
	tools/checks/configuration.c \
	tools/checks/readers.c \
	tools/checks/say.c \
	tools/conf/edit.c tools/conf/edit.h \
	tools/conf/lists.c tools/conf/lists.h \
	tools/conf/syntax.c tools/conf/syntax.h \
	tools/pcsc/connection.c tools/pcsc/connection.h \
	tools/pcsc/refusal.c tools/pcsc/refusal.h \
	tools/pcsc/service.c tools/pcsc/service.h \
	tools/pcsc/settings.c tools/pcsc/settings.h \
	tools/pcsc/sizes.c tools/pcsc/sizes.h \
	tools/render/answer.c tools/render/answer.h \
	tools/render/card_text.c tools/render/card_text.h \
	tools/render/confine.c \
	tools/render/flow.c tools/render/flow.h \
	tools/render/html.c tools/render/html.h \
	tools/render/pictures.c tools/render/pictures.h \
	tools/render/png.c \
	tools/render/style.c tools/render/style.h \
	tools/render/summary.c tools/render/summary.h \
	tools/render/tables.c tools/render/tables.h \
	tools/render/text.c tools/render/text.h

idl_tool_LDADD = $(TOOL_LIBS) $(CORE_LIBS)
idl_tool_SOURCES = tools/idl-tool.c

include tools/trust/Makefile.am
