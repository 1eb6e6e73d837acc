include interop/direct3d/build.mk

EXTRA_DIST += interop/com/dxshare-com.map tests/com/tidy-flags

if BUILD_COM
lib_LTLIBRARIES += libdxshare-com.la
dxshareinclude_HEADERS += include/dxshare/com.h
pkgconfig_DATA += interop/com/dxshare-com.pc
dist_man_MANS += \
	interop/com/dxs_com_close_handle.3 \
	interop/com/dxs_com_create_device.3 \
	interop/com/dxs_com_create_factory.3 \
	interop/com/dxs_com_get_resource.3 \
	interop/com/dxshare-com.7

libdxshare_com_la_SOURCES = \
	$(DIRECT3D_FILES) \
	interop/com/adapter.c \
	interop/com/context.c \
	interop/com/d3d9-copies.c \
	interop/com/d3d9-create.c \
	interop/com/d3d9-factory.c \
	interop/com/d3d9-locks.c \
	interop/com/d3d9-resource.c \
	interop/com/d3d9.h \
	interop/com/deferred.c interop/com/deferred.h \
	interop/com/descriptions.c \
	interop/com/device.c interop/com/device.h \
	interop/com/dxgi.c \
	interop/com/factory.c interop/com/factory.h \
	interop/com/features.c \
	interop/com/fence.c interop/com/fence.h \
	interop/com/gpus.c interop/com/gpus.h \
	interop/com/handle.c \
	interop/com/map.c \
	interop/com/methods.h \
	interop/com/object.c interop/com/object.h \
	interop/com/private-data.c \
	interop/com/query.c \
	interop/com/resource.c interop/com/resource.h \
	interop/com/sharing.c \
	interop/com/stream.c interop/com/stream.h \
	interop/com/surface.c \
	interop/com/texels.c interop/com/texels.h \
	interop/com/vtables.c interop/com/vtables.def
libdxshare_com_la_LIBADD = libdxshare.la $(DRM_LIBS)
libdxshare_com_la_LDFLAGS = $(LIBRARY_LDFLAGS) \
	-Wl,--version-script=$(top_srcdir)/interop/com/dxshare-com.map
EXTRA_libdxshare_com_la_DEPENDENCIES = interop/com/dxshare-com.map

if BUILD_TESTS
if HAVE_D3D_HEADERS
D3D_INCLUDES = -isystem tests/com/d3d -isystem $(WSL_INCLUDE) -isystem $(WSL_INCLUDE)/stubs
# COM objects have no C++ type information, which -fsanitize=vptr would look for.
D3D_CXX_OPTIONS = -std=c++17 -fno-rtti

# Only the Direct3D headers of mingw-w64: the rest of that folder would hide libc's.
tests/com/d3d/windows.h:
	$(AM_V_GEN)$(MKDIR_P) $(@D) && cd $(@D) && \
		ln -sf $(MINGW_INCLUDE)/d3d*.h $(MINGW_INCLUDE)/dxgi*.h \
			$(MINGW_INCLUDE)/pshpack4.h $(MINGW_INCLUDE)/poppack.h . && \
		touch objbase.h windows.h
CLEANFILES += tests/com/d3d/*.h

check_PROGRAMS += tests/com/test-com
TESTS += tests/com/test-com
tests_com_test_com_SOURCES = \
	tests/com/adapters.c \
	tests/com/copies.c \
	tests/com/d3d9.c tests/com/d3d9-kinds.c \
	tests/com/direct3d.h \
	tests/com/fences.c \
	tests/com/formats.c \
	tests/com/guids.c \
	tests/com/handles.c \
	tests/com/layouts.c \
	tests/com/lifetimes.c \
	tests/com/objects.c \
	tests/com/port.c tests/com/port.h \
	tests/com/queries.c \
	tests/com/sequences.h tests/com/sequences-c.c tests/com/sequences-cxx.cpp \
	tests/com/slots.cpp
tests_com_test_com_CPPFLAGS = $(AM_CPPFLAGS) $(D3D_INCLUDES)
tests_com_test_com_CXXFLAGS = $(AM_CXXFLAGS) $(D3D_CXX_OPTIONS)
tests_com_test_com_LDADD = libdxshare-com.la $(SUITE_LIBS)
tests_com_test_com_LDFLAGS = $(SUITE_LINK)
$(tests_com_test_com_OBJECTS): tests/com/d3d/windows.h

if BUILD_VULKAN
# Not in TESTS: it needs lavapipe and the validation layers, which tests/stages/com.sh provides.
check_PROGRAMS += tests/com/test-porting
tests_com_test_porting_SOURCES = tests/com/guids.c tests/com/port.c tests/com/porting.cpp \
	tests/vulkan/gpu.c
tests_com_test_porting_CPPFLAGS = $(AM_CPPFLAGS) $(D3D_INCLUDES) $(VULKAN_CFLAGS)
tests_com_test_porting_CXXFLAGS = $(AM_CXXFLAGS) $(D3D_CXX_OPTIONS)
tests_com_test_porting_LDADD = libdxshare-com.la libdxshare-vulkan.la $(SUITE_LIBS) $(VULKAN_LIBS)
tests_com_test_porting_LDFLAGS = $(SUITE_LINK)
$(tests_com_test_porting_OBJECTS): tests/com/d3d/windows.h tests/com/porting.inc

tests/com/porting.inc: docs/com.md
	$(AM_V_GEN)$(MKDIR_P) $(@D) && \
		$(SED) -n '/^```cpp$$/,/^```$$/{/^```/!p;}' $(top_srcdir)/docs/com.md >$@
CLEANFILES += tests/com/porting.inc
endif
endif
endif
endif
