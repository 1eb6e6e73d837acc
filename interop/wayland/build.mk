XDG_SHELL_XML = $(WAYLAND_PROTOCOLS)/stable/xdg-shell/xdg-shell.xml
SCAN = $(AM_V_GEN)$(MKDIR_P) $(@D) && $(WAYLAND_SCANNER)

if BUILD_WAYLAND
DMABUF_XML = $(WAYLAND_PROTOCOLS)/unstable/linux-dmabuf/linux-dmabuf-unstable-v1.xml
# An unchanged copy from wayland-protocols 1.44, since releases before 1.34 lack it.
SYNCOBJ_XML = $(top_srcdir)/interop/wayland/linux-drm-syncobj-v1.xml
PROTOCOL_HEADERS_BUILT = interop/wayland/linux-dmabuf-client.h \
	interop/wayland/linux-dmabuf-server.h interop/wayland/drm-syncobj-client.h \
	interop/wayland/drm-syncobj-server.h tests/wayland/xdg-shell-server.h tools/xdg-shell-client.h
PROTOCOL_CODE = interop/wayland/linux-dmabuf.c interop/wayland/drm-syncobj.c

interop/wayland/linux-dmabuf-client.h: $(DMABUF_XML)
	$(SCAN) client-header $(DMABUF_XML) $@
interop/wayland/linux-dmabuf-server.h: $(DMABUF_XML)
	$(SCAN) server-header $(DMABUF_XML) $@
interop/wayland/linux-dmabuf.c: $(DMABUF_XML)
	$(SCAN) private-code $(DMABUF_XML) $@
interop/wayland/drm-syncobj-client.h: $(SYNCOBJ_XML)
	$(SCAN) client-header $(SYNCOBJ_XML) $@
interop/wayland/drm-syncobj-server.h: $(SYNCOBJ_XML)
	$(SCAN) server-header $(SYNCOBJ_XML) $@
interop/wayland/drm-syncobj.c: $(SYNCOBJ_XML)
	$(SCAN) private-code $(SYNCOBJ_XML) $@
tools/xdg-shell-client.h: $(XDG_SHELL_XML)
	$(SCAN) client-header $(XDG_SHELL_XML) $@
tests/wayland/xdg-shell-server.h: $(XDG_SHELL_XML)
	$(SCAN) server-header $(XDG_SHELL_XML) $@
tools/xdg-shell.c: $(XDG_SHELL_XML)
	$(SCAN) private-code $(XDG_SHELL_XML) $@

BUILT_SOURCES += $(PROTOCOL_HEADERS_BUILT)
CLEANFILES += $(PROTOCOL_HEADERS_BUILT) $(PROTOCOL_CODE) tools/xdg-shell.c
# BUILT_SOURCES does nothing for a target that is made by name.
$(libdxshare_wayland_la_OBJECTS) $(tools_libwindow_la_OBJECTS) \
	$(tests_wayland_test_wayland_OBJECTS): $(PROTOCOL_HEADERS_BUILT)

AM_CPPFLAGS += $(WAYLAND_CFLAGS)

lib_LTLIBRARIES += libdxshare-wayland.la
dxshareinclude_HEADERS += include/dxshare/wayland.h
pkgconfig_DATA += interop/wayland/dxshare-wayland.pc
dist_man_MANS += interop/wayland/dxs_wayland_buffer_create.3 interop/wayland/dxs_wayland_create.3 \
	interop/wayland/dxs_wayland_reader_open.3 interop/wayland/dxs_wayland_surface_create.3 \
	interop/wayland/dxshare-wayland.7

libdxshare_wayland_la_SOURCES = $(IMPORTER_FILES) \
	interop/wayland/buffer.c interop/wayland/buffer.h \
	interop/wayland/connection.c interop/wayland/connection.h \
	interop/wayland/frames.c \
	interop/wayland/import.c interop/wayland/import.h \
	interop/wayland/reservation.h \
	interop/wayland/surface.c interop/wayland/surface.h \
	interop/wayland/timeline.c interop/wayland/timeline.h
nodist_libdxshare_wayland_la_SOURCES = $(PROTOCOL_CODE)
libdxshare_wayland_la_CPPFLAGS = $(AM_CPPFLAGS)
libdxshare_wayland_la_LIBADD = libdxshare.la $(WAYLAND_LIBS) $(DRM_LIBS)
libdxshare_wayland_la_LDFLAGS = $(LIBRARY_LDFLAGS) \
	-Wl,--version-script=$(top_srcdir)/interop/wayland/dxshare-wayland.map
EXTRA_libdxshare_wayland_la_DEPENDENCIES = interop/wayland/dxshare-wayland.map

noinst_LTLIBRARIES += tools/libwindow.la
tools_libwindow_la_SOURCES = tools/window.c tools/window.h
nodist_tools_libwindow_la_SOURCES = tools/xdg-shell.c
WINDOW_LIBS = tools/libwindow.la libdxshare-wayland.la $(WAYLAND_LIBS)

tools_dxshare_SOURCES += tools/view/canvas.c tools/view/canvas.h tools/view/chain.c \
	tools/view/snapshot.c tools/view/snapshot.h tools/view/texture.c \
	tools/view/view.c tools/view/view.h
tools_dxshare_LDADD += $(WINDOW_LIBS) $(DRM_LIBS)

if HAVE_WAYLAND_SERVER
if BUILD_TESTS
check_PROGRAMS += tests/wayland/test-wayland
TESTS += tests/wayland/test-wayland
tests_wayland_test_wayland_SOURCES = tests/egl/relabel.c tests/egl/relabel.h \
	tests/egl/reader-spy.c tests/egl/reader-spy.h \
	tests/wayland/producer.c tests/wayland/producer.h \
	tests/wayland/program.c tests/wayland/program.h \
	tests/wayland/screen.c tests/wayland/screen.h \
	tests/wayland/server.c tests/wayland/server.h tests/wayland/server-parts.h \
	tests/wayland/server-surface.c tests/wayland/server-syncobj.c \
	tests/wayland/buffers.c tests/wayland/explicit.c tests/wayland/frames.c \
	tests/wayland/negotiation.c tests/wayland/sway.c
nodist_tests_wayland_test_wayland_SOURCES = $(PROTOCOL_CODE)
tests_wayland_test_wayland_LDADD = $(WINDOW_LIBS) $(SUITE_LIBS) $(WAYLAND_SERVER_LIBS) -ldl
tests_wayland_test_wayland_LDFLAGS = $(SUITE_LINK)
endif
endif
endif

EXTRA_DIST += interop/wayland/dxshare-wayland.map interop/wayland/linux-drm-syncobj-v1.xml \
	tests/wayland/with-sway.sh

include examples/wlroots/build.mk
include tests/compositor/build.mk
