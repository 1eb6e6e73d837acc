noinst_PROGRAMS += examples/consumer examples/producer
examples_consumer_LDADD = libdxshare.la
examples_consumer_LDFLAGS = -no-install
examples_producer_LDADD = libdxshare.la
examples_producer_LDFLAGS = -no-install

# The demo shares the tool's need for libpng.
if BUILD_TOOL
noinst_PROGRAMS += examples/demo
examples_demo_CPPFLAGS = $(AM_CPPFLAGS) $(TOOL_CFLAGS)
examples_demo_LDADD = libdxshare.la $(TOOL_LIBS)
examples_demo_LDFLAGS = -no-install
endif
