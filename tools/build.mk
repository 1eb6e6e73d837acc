bashcompletiondir = $(datadir)/bash-completion/completions

if BUILD_TOOL
bin_PROGRAMS += tools/dxshare
dist_bashcompletion_DATA = tools/completion/dxshare
dist_man_MANS += man/dxshare.1
endif

# Outside the conditional, so that an optional part can add to them under its own.
tools_dxshare_CPPFLAGS = $(AM_CPPFLAGS) $(TOOL_CFLAGS)
tools_dxshare_CFLAGS = $(AM_CFLAGS) -Wno-missing-field-initializers
tools_dxshare_LDADD = libdxshare.la $(TOOL_LIBS) -lm
tools_dxshare_SOURCES = \
	tools/cli.c tools/cli.h \
	tools/commands.h \
	tools/deadline.h \
	tools/grab.c \
	tools/handle.c tools/handle.h \
	tools/image.c tools/image.h \
	tools/info.c \
	tools/likeness.c tools/likeness.h \
	tools/list.c \
	tools/main.c \
	tools/output.c tools/output.h \
	tools/publish.c \
	tools/source.c tools/source.h \
	tools/survey.c tools/survey.h \
	tools/texels.c tools/texels.h \
	tools/text.c tools/text.h \
	tools/texture.c tools/texture.h

include tests/tool/build.mk
