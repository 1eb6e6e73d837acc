if BUILD_WLROOTS
noinst_PROGRAMS += examples/wlroots/compositor
examples_wlroots_compositor_SOURCES = examples/wlroots/compositor.c \
	examples/wlroots/desktop.c examples/wlroots/desktop.h \
	examples/wlroots/frame-buffer.c examples/wlroots/frame-buffer.h \
	examples/wlroots/game.c examples/wlroots/game.h
examples_wlroots_compositor_CPPFLAGS = $(AM_CPPFLAGS) $(WLROOTS_CFLAGS) -DWLR_USE_UNSTABLE \
	-Iexamples/wlroots
examples_wlroots_compositor_LDADD = libdxshare.la $(WLROOTS_LIBS)
examples_wlroots_compositor_LDFLAGS = -no-install
$(examples_wlroots_compositor_OBJECTS): examples/wlroots/xdg-shell-protocol.h
endif

# wlroots' own headers include it.
examples/wlroots/xdg-shell-protocol.h: $(XDG_SHELL_XML)
	$(SCAN) server-header $(XDG_SHELL_XML) $@
CLEANFILES += examples/wlroots/xdg-shell-protocol.h

if BUILD_WAYLAND
# For clang-tidy, which reads the example on machines that cannot build it.
BUILT_SOURCES += examples/wlroots/xdg-shell-protocol.h
endif
EXTRA_DIST += examples/wlroots/tidy-flags
