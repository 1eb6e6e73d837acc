/* SPDX-License-Identifier: MIT */
/*
 * A game: draws with OpenGL ES to a swap chain, and waits neither for its GPU nor for its readers.
 * After FRAMES frames it leaves the last one up.
 *
 *	gl-producer NAME [FRAMES]	and, before or after it:
 *	dxshare view NAME
 *
 * cc gl-producer.c $(pkg-config --cflags --libs dxshare-egl glesv2 gbm)
 */
#include <dxshare/egl.h>

#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <fcntl.h>
#include <gbm.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define WIDTH 512
#define HEIGHT 288

static const char vertex_shader[] = "attribute vec2 corner; varying vec2 p;"
				    "void main() {"
				    "  gl_Position = vec4(corner, 0, 1);"
				    /* GL's y = -1 is the first row in memory: the picture's top. */
				    "  p = corner * vec2(16. / 9., -1);"
				    "}";

/* Ridges that drift past a setting sun. */
static const char fragment_shader[] =
	"precision highp float; varying vec2 p; uniform float time;"
	"void main() {"
	"  float sun = length(p - vec2(.55, .3));"
	"  vec3 c = mix(vec3(1, .56, .36), vec3(.2, .16, .44), smoothstep(-.15, 1.1, p.y));"
	"  c += vec3(.6, .35, .1) * exp(-3. * sun);"
	"  c = mix(vec3(1, .96, .8), c, smoothstep(.2, .21, sun));"
	"  for (float i = 0.; i < 5.; i++) {"
	"    float x = p.x * (2. - .25 * i) + time * (.1 + .1 * i) + 7. * i;"
	"    float y = .1 - .21 * i + .12 * sin(x) + .06 * sin(2.3 * x + i) + .02 * sin(6.1 * x);"
	"    vec3 rock = mix(vec3(.76, .38, .46), vec3(.07, .06, .19), pow(i / 4., .8));"
	"    c = mix(rock + vec3(.3, .16, .12) * (y - p.y) * (1. - i / 5.), c,"
	"            smoothstep(y, y + .01, p.y));"
	"  }"
	"  gl_FragColor = vec4(c, 1);"
	"}";

static void require(int condition, const char *message)
{
	if (!condition) {
		fprintf(stderr, "gl-producer: %s\n", message);
		exit(1);
	}
}

static void check(dxs_result result)
{
	require(result == DXS_OK, dxs_last_error());
}

/* A real game has a context already, and dxs_egl_get_info() tells it which GPU that is on. */
static void start_gl(struct dxs_device *device)
{
	const EGLint attributes[] = { EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE };
	struct dxs_device_info info = { .struct_size = sizeof(info) };

	check(dxs_device_get_info(device, &info));
	struct gbm_device *gbm = gbm_create_device(open(info.path, O_RDWR | O_CLOEXEC));
	require(gbm != NULL, "this machine has no GPU that GBM can drive");
	EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, gbm, NULL);
	require(eglInitialize(display, NULL, NULL), "cannot initialise EGL");
	EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, NULL, attributes);
	require(context && eglMakeCurrent(display, NULL, NULL, context), "cannot start OpenGL ES");
}

static void add_shader(GLuint program, GLenum type, const char *source)
{
	const GLuint shader = glCreateShader(type);

	glShaderSource(shader, 1, &source, NULL);
	glCompileShader(shader);
	glAttachShader(program, shader);
}

/* Returns the location of the uniform "time". */
static GLint prepare_scene(void)
{
	static const GLfloat triangle[] = { -1, -1, 3, -1, -1, 3 };
	const GLuint program = glCreateProgram();
	GLuint framebuffer;

	glGenFramebuffers(1, &framebuffer);
	glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
	glViewport(0, 0, WIDTH, HEIGHT);

	add_shader(program, GL_VERTEX_SHADER, vertex_shader);
	add_shader(program, GL_FRAGMENT_SHADER, fragment_shader);
	glBindAttribLocation(program, 0, "corner");
	glLinkProgram(program);
	glUseProgram(program);
	glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, triangle);
	glEnableVertexAttribArray(0);
	require(glGetError() == GL_NO_ERROR, "cannot build the shaders");
	return glGetUniformLocation(program, "time");
}

int main(int argc, char **argv)
{
	const struct dxs_device_options options = {
		.struct_size = sizeof(options),
		.flags = DXS_DEVICE_REQUIRE_DMABUF,
	};
	const struct dxs_frame_desc desc = {
		.struct_size = sizeof(desc),
		.width = WIDTH,
		.height = HEIGHT,
		.format = DXS_FORMAT_B8G8R8A8_UNORM,
	};
	const long frames = argc == 3 ? strtol(argv[2], NULL, 10) : LONG_MAX;
	struct dxs_swapchain *chain;
	struct dxs_device *device;

	require((argc == 2 || argc == 3) && frames > 0, "usage: gl-producer NAME [FRAMES]");
	check(dxs_device_create(&options, &device));
	start_gl(device);
	const GLint time = prepare_scene();

	check(dxs_swapchain_create(device, NULL, argv[1], &chain));
	setvbuf(stdout, NULL, _IOLBF, 0);
	printf("published %s on %s\n", argv[1], glGetString(GL_RENDERER));

	for (long number = 0; number < frames; number++) {
		const struct dxs_frame *frame;
		GLuint texture;

		check(dxs_egl_swapchain_acquire(chain, &desc, &frame, &texture));
		glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture,
				       0);
		require(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE,
			"cannot render to the frame");
		glUniform1f(time, (float)number / 60);
		glDrawArrays(GL_TRIANGLES, 0, 3);
		check(dxs_egl_swapchain_present(chain, frame, NULL));
		/* Nothing holds a producer back, so it keeps its own pace. */
		usleep(1000000 / 60);
	}
	printf("drew %ld frames\n", frames);
	pause();
	return 0;
}
