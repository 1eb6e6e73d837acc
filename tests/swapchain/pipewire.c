/* SPDX-License-Identifier: MIT */
/*
 * The same frames through PipeWire, set up to be as quick as it can: a daemon of its own with no
 * session manager, and a producer that drives the graph from its data thread. The reader takes the
 * frame in its main loop, or in its data thread, which is real-time where that is allowed.
 */
#include "tests/swapchain/route.h"

#include <pipewire/pipewire.h>
#include <signal.h>
#include <spa/param/video/format-utils.h>
#include <spawn.h>
#include <sys/wait.h>

#define FRAME_BYTES (FRAME_WIDTH * FRAME_HEIGHT * 4)

static struct end {
	struct pw_thread_loop *loop;
	struct pw_context *context;
	struct pw_core *core;
	struct pw_stream *stream;
	struct spa_hook listener, core_listener;
	_Atomic bool streaming;
	int done[2];
} end;

static void ask_for_buffers(void *data, uint32_t id, const struct spa_pod *format)
{
	uint8_t bytes[512];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof(bytes));

	(void)data;
	if (id != SPA_PARAM_Format || !format)
		return;
	const struct spa_pod *buffers = spa_pod_builder_add_object(
		&builder, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers,
		SPA_PARAM_BUFFERS_buffers, SPA_POD_Int(3), SPA_PARAM_BUFFERS_blocks, SPA_POD_Int(1),
		SPA_PARAM_BUFFERS_size, SPA_POD_Int(FRAME_BYTES), SPA_PARAM_BUFFERS_stride,
		SPA_POD_Int(FRAME_WIDTH * 4));
	pw_stream_update_params(end.stream, &buffers, 1);
}

static void make_context(void)
{
	pw_init(NULL, NULL);
	end = (struct end){ .loop = pw_thread_loop_new("bench", NULL) };
	must(end.loop);
	must((end.context = pw_context_new(pw_thread_loop_get_loop(end.loop), NULL, 0)));
}

static void on_error(void *data, uint32_t id, int sequence, int error, const char *message)
{
	(void)data;
	fprintf(stderr, "PipeWire: %s (object %u, message %d, error %d)\n", message, id, sequence,
		error);
}

/* Needs the core. */
static void start_stream(const char *name, enum pw_direction direction, uint32_t flags,
			 const struct pw_stream_events *events)
{
	static const struct pw_core_events core_events = { PW_VERSION_CORE_EVENTS,
							   .error = on_error };
	struct spa_video_info_raw video = {
		.format = SPA_VIDEO_FORMAT_BGRA,
		.size = { FRAME_WIDTH, FRAME_HEIGHT },
		.framerate = { 250, 1 },
	};
	uint8_t bytes[512];
	struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof(bytes));
	const struct spa_pod *format =
		spa_format_video_raw_build(&builder, SPA_PARAM_EnumFormat, &video);

	pw_core_add_listener(end.core, &end.core_listener, &core_events, NULL);
	end.stream = pw_stream_new(
		end.core, name,
		pw_properties_new(PW_KEY_NODE_NAME, name, PW_KEY_MEDIA_TYPE, "Video", NULL));
	must(end.stream);
	pw_stream_add_listener(end.stream, &end.listener, events, NULL);
	must(pw_stream_connect(end.stream, direction, PW_ID_ANY, flags, &format, 1) >= 0);
	must(pw_thread_loop_start(end.loop) == 0);
}

static void stop(void)
{
	pw_thread_loop_stop(end.loop);
	pw_stream_destroy(end.stream);
	pw_core_disconnect(end.core);
	pw_context_destroy(end.context);
	pw_thread_loop_destroy(end.loop);
}

static void send_frame(void)
{
	if (end.streaming)
		pw_stream_trigger_process(end.stream);
}

static void on_producer_state(void *data, enum pw_stream_state old, enum pw_stream_state state,
			      const char *error)
{
	(void)data;
	(void)old;
	(void)error;
	end.streaming = state == PW_STREAM_STATE_STREAMING;
	/* A new reader need not wait for the next frame. */
	send_frame();
}

static void fill_buffer(void *data)
{
	struct pw_buffer *buffer = pw_stream_dequeue_buffer(end.stream);

	(void)data;
	if (!buffer)
		return;
	buffer->buffer->datas[0].chunk->size = FRAME_BYTES;
	note_sent();
	pw_stream_queue_buffer(end.stream, buffer);
}

static void start_producer(void)
{
	static const struct pw_stream_events events = {
		PW_VERSION_STREAM_EVENTS,
		.state_changed = on_producer_state,
		.param_changed = ask_for_buffers,
		.process = fill_buffer,
	};
	const uint64_t deadline = now_ms() + PATIENCE_MS;

	make_context();
	while (!(end.core = pw_context_connect(end.context, NULL, 0)))
		must(usleep(10000) == 0 && now_ms() < deadline);
	start_stream("producer", PW_DIRECTION_OUTPUT,
		     PW_STREAM_FLAG_DRIVER | PW_STREAM_FLAG_RT_PROCESS, &events);
	while (pw_stream_get_state(end.stream, NULL) != PW_STREAM_STATE_PAUSED)
		must(usleep(1000) == 0 && now_ms() < deadline);
}

/* Links the two as soon as the reader has a port, which is the only input port there is. */
static void on_global(void *data, uint32_t id, uint32_t permissions, const char *type,
		      uint32_t version, const struct spa_dict *properties)
{
	static const struct spa_dict_item ends[] = {
		{ PW_KEY_LINK_OUTPUT_NODE, "producer" },
		{ PW_KEY_LINK_INPUT_NODE, "reader" },
	};

	(void)data;
	(void)id;
	(void)permissions;
	(void)version;
	if (spa_streq(type, PW_TYPE_INTERFACE_Port) &&
	    spa_streq(spa_dict_lookup(properties, PW_KEY_PORT_DIRECTION), "in"))
		must(pw_core_create_object(end.core, "link-factory", PW_TYPE_INTERFACE_Link,
					   PW_VERSION_LINK, &SPA_DICT_INIT_ARRAY(ends), 0));
}

static void take_buffer(void *data)
{
	struct pw_buffer *buffer = pw_stream_dequeue_buffer(end.stream);

	(void)data;
	if (!buffer)
		return;
	if (!note_received())
		must(write(end.done[1], "", 1) == 1);
	pw_stream_queue_buffer(end.stream, buffer);
}

static void receive(uint32_t flags)
{
	static const struct pw_stream_events events = {
		PW_VERSION_STREAM_EVENTS,
		.param_changed = ask_for_buffers,
		.process = take_buffer,
	};
	static const struct pw_registry_events registry_events = { PW_VERSION_REGISTRY_EVENTS,
								   .global = on_global };
	struct spa_hook registry_listener;
	char byte;

	make_context();
	must(pipe(end.done) == 0);
	note_connecting();
	must((end.core = pw_context_connect(end.context, NULL, 0)));
	pw_registry_add_listener(pw_core_get_registry(end.core, PW_VERSION_REGISTRY, 0),
				 &registry_listener, &registry_events, NULL);
	start_stream("reader", PW_DIRECTION_INPUT, flags, &events);
	must(read(end.done[0], &byte, 1) == 1);
	stop();
}

static void receive_in_loop(void)
{
	receive(0);
}

static void receive_in_thread(void)
{
	receive(PW_STREAM_FLAG_RT_PROCESS);
}

static const struct route route_pipewire = { start_producer, send_frame, stop, receive_in_loop,
					     NULL };
static const struct route route_pipewire_thread = { start_producer, send_frame, stop,
						    receive_in_thread, NULL };

static const char *has_pipewire(void)
{
	return access("/usr/bin/pipewire", X_OK) ? "needs PipeWire's daemon" : needs_two_cpus();
}

TEST_FULL(pipewire, NEEDS_NOTHING, has_pipewire, 1)
{
	const struct contender latency[] = {
		{ "libdxshare", run_frame_latency, &route_swapchain, 0 },
		{ "PipeWire", run_frame_latency, &route_pipewire, 1 },
	};
	const struct contender in_thread[] = {
		{ "libdxshare", run_frame_latency, &route_swapchain_thread, 0 },
		{ "PipeWire", run_frame_latency, &route_pipewire_thread, 1 },
	};
	const struct contender first[] = {
		{ "libdxshare", run_first_frame, &route_swapchain, 0 },
		{ "PipeWire", run_first_frame, &route_pipewire_thread, 0.1 },
	};
	pid_t daemon;

	setenv("PIPEWIRE_RUNTIME_DIR", test_runtime_dir(), 1);
	setenv("PIPEWIRE_DEBUG", "0", 0);
	/* It would otherwise ask the desktop's buses for a higher priority. */
	setenv("DISABLE_RTKIT", "1", 1);
	setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
	unsetenv("PIPEWIRE_REMOTE");
	must(posix_spawn(&daemon, "/usr/bin/pipewire", NULL, NULL,
			 (char *[]){ (char[]){ "pipewire" }, NULL }, environ) == 0);
	printf("PipeWire %s\n", pw_get_library_version());
	COMPARE("A frame every 4 ms, until the reader's event loop has it", 9, latency);
	COMPARE("The same, until a thread that waits only for frames has it", 9, in_thread);
	COMPARE("From connecting to the first frame", 41, first);
	kill(daemon, SIGTERM);
	waitpid(daemon, NULL, 0);
}
