/* SPDX-License-Identifier: MIT */
#include "tests/egl/gl.h"

#include <fcntl.h>
#include <gbm.h>
#include <stdlib.h>

const char *needs_gl(void)
{
	return getenv("DXS_TEST_RENDERER") ? NULL : "needs a GL driver named by $DXS_TEST_RENDERER";
}

bool gl_is_virgl(void)
{
	const char *renderer = getenv("DXS_TEST_RENDERER");

	return renderer && !strcmp(renderer, "virgl");
}

const char *needs_virgl(void)
{
	return gl_is_virgl() ? NULL : "needs virgl";
}

struct gbm_device *gl_open_gbm(void)
{
	const char *node = getenv("DXSHARE_DEVICE");
	struct gbm_device *gbm = node ? gbm_create_device(open(node, O_RDWR | O_CLOEXEC)) : NULL;

	ck_assert_ptr_nonnull(gbm);
	return gbm;
}

EGLDisplay gl_start(void)
{
	static const EGLint attributes[] = { EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE };
	static const GLfloat triangle[] = { -1, -1, 3, -1, -1, 3 };
	GLuint framebuffer;

	EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, gl_open_gbm(), NULL);
	ck_assert(eglInitialize(display, NULL, NULL));
	EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, NULL, attributes);
	ck_assert(context && eglMakeCurrent(display, NULL, NULL, context));

	glGenFramebuffers(1, &framebuffer);
	glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
	glViewport(0, 0, WIDTH, HEIGHT);
	glDisable(GL_DITHER);
	glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, triangle);
	glEnableVertexAttribArray(0);

	const char *renderer = (const char *)glGetString(GL_RENDERER);
	const char *expected = getenv("DXS_TEST_RENDERER");

	ck_assert_msg(expected && strstr(renderer, expected), "the renderer is %s", renderer);
	return display;
}

GLuint gl_import(struct dxs_resource *resource, uint32_t access)
{
	GLuint texture;

	assert_ok(dxs_egl_create_texture(resource, access, &texture, NULL));
	return texture;
}

static void use_program(GLuint *program, const char *fragment)
{
	const char *sources[] = {
		"attribute vec4 corner; void main() { gl_Position = corner; }",
		fragment,
	};

	if (!*program) {
		*program = glCreateProgram();
		for (int i = 0; i < 2; i++) {
			const GLuint shader =
				glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);

			glShaderSource(shader, 1, &sources[i], NULL);
			glCompileShader(shader);
			glAttachShader(*program, shader);
		}
		glBindAttribLocation(*program, 0, "corner");
		glLinkProgram(*program);
	}
	glUseProgram(*program);
}

static void aim_at(GLuint texture)
{
	glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
	ck_assert_uint_eq(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
}

static void cover(GLuint texture)
{
	aim_at(texture);
	glDrawArrays(GL_TRIANGLES, 0, 3);
	ck_assert_uint_eq(glGetError(), GL_NO_ERROR);
}

void gl_draw(GLuint texture, uint32_t seed)
{
	static GLuint program;

	use_program(&program, "precision highp float; uniform vec2 seed;"
			      "void main() {"
			      "  vec2 p = floor(gl_FragCoord.xy);"
			      "  vec3 c = vec3(3. * p.x + seed.x, 5. * p.y + seed.y, p.x + p.y);"
			      "  gl_FragColor = vec4(mod(c, 256.) / 255., 1);"
			      "}");
	glUniform2f(glGetUniformLocation(program, "seed"), seed & 255, seed >> 8);
	cover(texture);
}

void pattern_pixel(uint32_t seed, int x, int y, uint8_t rgba[4])
{
	rgba[0] = 3 * x + seed;
	rgba[1] = 5 * y + (seed >> 8);
	rgba[2] = x + y;
	rgba[3] = 255;
}

void expect_pattern(const void *rgba, size_t pitch, uint32_t seed)
{
	for (int y = 0; y < HEIGHT; y++) {
		for (int x = 0; x < WIDTH; x++) {
			const uint8_t *got = (const uint8_t *)rgba + y * pitch + x * 4;
			uint8_t expected[4];

			pattern_pixel(seed, x, y, expected);
			if (memcmp(got, expected, 4) != 0)
				ck_abort_msg("pixel %d,%d of frame %u is %u %u %u %u", x, y, seed,
					     got[0], got[1], got[2], got[3]);
		}
	}
}

#define SAMPLE_WITH(sampler)                                                                       \
	"precision highp float; uniform " sampler " source;"                                       \
	"void main() { gl_FragColor = texture2D(source, gl_FragCoord.xy / vec2(64, 48)); }"

GLuint gl_sample(GLuint texture, GLenum target)
{
	static GLuint plain, external;
	GLuint copy;

	glGenTextures(1, &copy);
	glBindTexture(GL_TEXTURE_2D, copy);
	glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, WIDTH, HEIGHT, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
	glBindTexture(GL_TEXTURE_2D, 0);
	if (target == GL_TEXTURE_2D)
		use_program(&plain, SAMPLE_WITH("sampler2D"));
	else
		use_program(&external,
			    "#extension GL_OES_EGL_image_external : require\n" SAMPLE_WITH(
				    "samplerExternalOES"));
	glBindTexture(target, texture);
	cover(copy);
	return copy;
}

void gl_read(GLuint sample, uint8_t rgba[HEIGHT][WIDTH][4])
{
	aim_at(sample);
	glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, rgba);
	glDeleteTextures(1, &sample);
	ck_assert_uint_eq(glGetError(), GL_NO_ERROR);
}

void gl_expect(GLuint sample, uint32_t seed)
{
	uint8_t rgba[HEIGHT][WIDTH][4];

	gl_read(sample, rgba);
	expect_pattern(rgba, sizeof(rgba[0]), seed);
}
