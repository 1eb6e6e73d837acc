bashcompletiondir = $(datadir)/bash-completion/completions

if BUILD_TOOL
bin_PROGRAMS += tools/dxshare
dist_bashcompletion_DATA = tools/completion/dxshare
dist_man_MANS += man/dxshare.1
endif

# Outside the conditional, so that an optional part can add to them under its own.
tools_dxshare_CPPFLAGS = $(AM_CPPFLAGS) $(TOOL_CFLAGS)
tools_dxshare_LDADD = libdxshare.la $(TOOL_LIBS) -ldl -lm
tools_dxshare_SOURCES = \
	tools/card.c tools/card.h \
	tools/cli.c tools/cli.h \
	tools/commands.h \
	tools/deadline.h \
	tools/doctor/advice.c tools/doctor/advice.h \
	tools/doctor/api.c tools/doctor/api.h \
	tools/doctor/cpu.c \
	tools/doctor/doctor.c \
	tools/doctor/gpus.c tools/doctor/gpus.h \
	tools/doctor/picture.c tools/doctor/picture.h \
	tools/doctor/report.c tools/doctor/report.h \
	tools/doctor/steps.c \
	tools/doctor/trial.c tools/doctor/trial.h \
	tools/doctor/worker.c tools/doctor/worker.h \
	tools/grab.c \
	tools/handle.c tools/handle.h \
	tools/image.c tools/image.h \
	tools/info.c \
	tools/likeness.c tools/likeness.h \
	tools/list.c \
	tools/main.c \
	tools/offer.c tools/offer.h \
	tools/output.c tools/output.h \
	tools/pattern.c \
	tools/publish.c \
	tools/source.c tools/source.h \
	tools/survey.c tools/survey.h \
	tools/texels.c tools/texels.h \
	tools/text.c tools/text.h

# The doctor needs only the headers of these parts. It loads their libraries when it runs.
if BUILD_EGL
tools_dxshare_SOURCES += tools/doctor/egl.c
tools_dxshare_CPPFLAGS += $(EGL_CFLAGS) $(GLES_CFLAGS)
tools_dxshare_LDADD += $(GBM_LIBS)
endif
if BUILD_VULKAN
tools_dxshare_SOURCES += tools/doctor/vulkan.c tools/doctor/vulkan-device.c \
	tools/doctor/vulkan-device.h
tools_dxshare_CPPFLAGS += $(VULKAN_CFLAGS)
endif

include tests/tool/build.mk
