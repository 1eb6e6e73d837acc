/* SPDX-License-Identifier: MIT */
/*
 * 1080p frames at 60 Hz from a sink in one process to a source in another, beside unixfdsink and
 * unixfdsrc. The producer draws to the memory that its sink offers, so neither pair copies.
 */
#include "tests/bench/compare.h"
#include "tests/gstreamer/pipeline.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#define CAPS "video/x-raw,format=BGRx,width=1920,height=1080,framerate=60/1"
#define FRAME_BYTES ((size_t)1920 * 1080 * 4)
#define PERIOD_US 16667
#define WARM_UP 10
#define FRAMES 60
#define ROUNDS 7

struct pair {
	const char *sink, *source; /* each up to its address */
};

static const struct pair ours = { "dxsharesink share-name=", "dxsharesrc share-name=" };
static const struct pair unixfd = { "unixfdsink socket-path=", "unixfdsrc socket-path=" };

struct race {
	const struct pair *pair;
	size_t bytes; /* of each frame, that are written and read */
	bool cpu_time;
};

/* Shared by all three processes. Frames count from 1, and every byte of one is its number. */
static struct record {
	_Atomic int received;
	uint64_t sent_at[WARM_UP + FRAMES + 1], received_at[WARM_UP + FRAMES + 1];
} * record;

static uint64_t cpu_ns(void)
{
	struct timespec time;

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
	return GST_TIMESPEC_TO_TIME(time);
}

static int measured_frames(void)
{
	return MIN(scaled(FRAMES), FRAMES);
}

/* What videotestsrc does with the answer: the sink's pool, or else a pool of its allocator. */
static GstBufferPool *negotiate(GstPad *pad)
{
	g_autoptr(GstCaps) caps = gst_caps_from_string(CAPS);
	g_autoptr(GstQuery) query = gst_query_new_allocation(caps, TRUE);
	g_autoptr(GstAllocator) allocator = NULL;
	GstBufferPool *pool = NULL;
	GstSegment segment;

	gst_segment_init(&segment, GST_FORMAT_TIME);
	must(gst_pad_push_event(pad, gst_event_new_stream_start("speed")));
	must(gst_pad_push_event(pad, gst_event_new_caps(caps)));
	must(gst_pad_push_event(pad, gst_event_new_segment(&segment)));
	must(gst_pad_peer_query(pad, query));
	if (gst_query_get_n_allocation_pools(query))
		gst_query_parse_nth_allocation_pool(query, 0, &pool, NULL, NULL, NULL);
	if (gst_query_get_n_allocation_params(query))
		gst_query_parse_nth_allocation_param(query, 0, &allocator, NULL);
	if (!pool)
		pool = gst_video_buffer_pool_new();

	GstStructure *config = gst_buffer_pool_get_config(pool);
	gst_buffer_pool_config_set_params(config, caps, FRAME_BYTES, 0, 0);
	if (allocator)
		gst_buffer_pool_config_set_allocator(config, allocator, NULL);
	must(gst_buffer_pool_set_config(pool, config) && gst_buffer_pool_set_active(pool, TRUE));
	return pool;
}

static void send_frame(GstPad *pad, GstBufferPool *pool, size_t bytes, int number)
{
	GstBuffer *buffer;

	must(gst_buffer_pool_acquire_buffer(pool, &buffer, NULL) == GST_FLOW_OK);
	must(gst_buffer_memset(buffer, 0, number, bytes) == bytes);
	record->sent_at[number] = now_ns();
	must(gst_pad_push(pad, buffer) == GST_FLOW_OK);
	g_usleep(PERIOD_US);
}

static void produce(int socket, const void *data)
{
	const struct race *race = data;
	GstElement *pipeline = PLAY("pipeline.( %s%s/speed name=sink sync=false async=false )",
				    race->pair->sink, test_runtime_dir());
	GstPad *pad = gst_pad_new("src", GST_PAD_SRC);
	uint64_t start = 0;

	must(!gst_pad_link(pad, pipeline_pad(pipeline, "sink", "sink")));
	gst_pad_set_active(pad, TRUE);

	GstBufferPool *pool = negotiate(pad);
	tell(socket, 0);
	while (!record->received)
		send_frame(pad, pool, race->bytes, 1);
	for (int number = 2; number <= WARM_UP + measured_frames(); number++) {
		if (number == WARM_UP + 1)
			start = cpu_ns();
		send_frame(pad, pool, race->bytes, number);
		/* So that on a busy machine too, both pairs carry every frame. */
		while (record->received < number)
			g_usleep(PERIOD_US);
	}
	tell(socket, cpu_ns() - start);
	hear(socket);
	pipeline_stop(pipeline);
}

struct consumer {
	size_t bytes;
	uint64_t start;
};

static GstPadProbeReturn receive(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, void *data)
{
	const uint64_t now = now_ns();
	struct consumer *consumer = data;
	GstMapInfo map;

	must(gst_is_fd_memory(gst_buffer_peek_memory(info->data, 0)));
	must(gst_buffer_map(info->data, &map, GST_MAP_READ) && map.size == FRAME_BYTES);

	const int number = map.data[0];
	must(number <= WARM_UP + FRAMES && !memcmp(map.data, map.data + 1, consumer->bytes - 1));
	gst_buffer_unmap(info->data, &map);
	if (number == WARM_UP)
		consumer->start = cpu_ns();
	record->received_at[number] = now;
	record->received = number;
	return GST_PAD_PROBE_OK;
}

static void consume(int socket, const void *data)
{
	const struct race *race = data;
	struct consumer consumer = { .bytes = race->bytes };
	GstElement *pipeline = pipeline_parse("%s%s/speed ! fakesink name=end sync=false",
					      race->pair->source, test_runtime_dir());

	gst_pad_add_probe(pipeline_pad(pipeline, "end", "sink"), GST_PAD_PROBE_TYPE_BUFFER, receive,
			  &consumer, NULL);
	pipeline_play(pipeline);
	hear(socket);
	tell(socket, cpu_ns() - consumer.start);
	pipeline_stop(pipeline);
}

static void run(const void *data, struct samples *samples)
{
	const struct race *race = data;

	record->received = 0;

	const struct peer producer = peer_start(produce, race);
	hear(producer.socket);

	const struct peer consumer = peer_start(consume, race);
	uint64_t cpu_time = hear(producer.socket);
	tell(consumer.socket, 0);
	cpu_time += hear(consumer.socket);
	peer_join(consumer);
	tell(producer.socket, 0);
	peer_join(producer);

	if (race->cpu_time)
		samples_add(samples, (double)cpu_time / measured_frames());
	for (int i = WARM_UP + 1; !race->cpu_time && i <= WARM_UP + measured_frames(); i++)
		samples_add(samples, (double)(record->received_at[i] - record->sent_at[i]));
}

static const struct row {
	const char *title;
	size_t bytes;
	bool cpu_time;
} rows[] = {
	{ "GStreamer, 1080p at 60 Hz: latency from sink to source", 1, false },
	{ "GStreamer, 1080p at 60 Hz: both processes' CPU time for a frame", 1, true },
	{ "The same, when every pixel is also written and read", FRAME_BYTES, true },
};

static const char *needs_unixfd(void)
{
	return getenv("DXS_UNIXFD_PLUGIN") ? NULL : "needs $DXS_UNIXFD_PLUGIN";
}

TEST_FULL(gstreamer, NEEDS_NOTHING, needs_unixfd, ARRAY_SIZE(rows))
{
	const struct row *row = &rows[_i];
	const struct contender contenders[] = {
		{ "dxsharesink and dxsharesrc", run,
		  &(struct race){ &ours, row->bytes, row->cpu_time }, 0 },
		{ "unixfdsink and unixfdsrc", run,
		  &(struct race){ &unixfd, row->bytes, row->cpu_time }, 1 },
	};

	load_file(getenv("DXS_UNIXFD_PLUGIN"));
	record = shared_memory(sizeof(*record));
	COMPARE(row->title, ROUNDS, contenders);
}
