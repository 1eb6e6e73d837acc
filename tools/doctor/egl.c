/* SPDX-License-Identifier: MIT */
/* Draws with OpenGL ES. Reads by sampling, as a compositor does: some layouts allow nothing else.
 */
#include "tools/doctor/api.h"
#include "tools/doctor/picture.h"

#include <dxshare/egl.h>

#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <GLES2/gl2ext.h>
#include <drm_fourcc.h>
#include <fcntl.h>
#include <gbm.h>
#include <stdio.h>
#include <string.h>

/* clang-format off */
#define EGL_FUNCTIONS(X) \
	X(dxs_egl_create_texture) X(dxs_egl_export_sync_file) X(dxs_egl_get_modifiers) \
	X(dxs_egl_wait_sync_file) X(eglCreateContext) X(eglGetError) X(eglGetPlatformDisplay) \
	X(eglGetProcAddress) X(eglInitialize) X(eglMakeCurrent)
#define GL_FUNCTIONS(X) \
	X(glAttachShader) X(glBindAttribLocation) X(glBindFramebuffer) X(glBindTexture) \
	X(glCheckFramebufferStatus) X(glClear) X(glClearColor) X(glCompileShader) \
	X(glCreateProgram) X(glCreateShader) X(glDeleteTextures) X(glDisable) X(glDrawArrays) \
	X(glEnable) X(glEnableVertexAttribArray) X(glFramebufferTexture2D) X(glGenFramebuffers) \
	X(glGenTextures) X(glGetError) X(glGetString) X(glLinkProgram) X(glReadPixels) \
	X(glScissor) X(glShaderSource) X(glTexImage2D) X(glTexParameteri) X(glUseProgram) \
	X(glVertexAttribPointer) X(glViewport)

static struct { EGL_FUNCTIONS(API_POINTER) } egl;
static struct { GL_FUNCTIONS(API_POINTER) } gl;
/* clang-format on */

static const char vertex_shader[] = "attribute vec2 corner; varying vec2 p;"
				    "void main() {"
				    "  gl_Position = vec4(corner, 0, 1);"
				    "  p = corner / 2. + .5;"
				    "}";

/* The swizzle makes glReadPixels(GL_RGBA) give the texture's own order. */
#define FRAGMENT_SHADER(sampler)                                                                   \
	"precision highp float; varying vec2 p; uniform " sampler " picture;"                      \
	"void main() { gl_FragColor = texture2D(picture, p).bgra; }"

static struct api_setup setup;
static GLuint shared;

static dxs_result check_gl(const char *what)
{
	const GLenum error = gl.glGetError();

	return error ? api_fail(DXS_E_FAIL, "%s gave GL error %#x", what, error) : DXS_OK;
}

static dxs_result render_to(GLuint texture)
{
	gl.glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
	if (gl.glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE)
		return api_fail(DXS_ERROR_UNSUPPORTED, "OpenGL ES cannot render to the texture");
	return DXS_OK;
}

static dxs_result make_context(EGLDisplay *display)
{
	static const EGLint attributes[] = { EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE };
	struct gbm_device *gbm = gbm_create_device(open(setup.gpu->path, O_RDWR | O_CLOEXEC));

	if (!gbm)
		return api_fail(DXS_E_NOTIMPL, "GBM has no driver for %s", setup.gpu->path);
	*display = egl.eglGetPlatformDisplay(EGL_PLATFORM_GBM_KHR, gbm, NULL);
	if (!egl.eglInitialize(*display, NULL, NULL))
		return api_fail(DXS_E_NOTIMPL, "EGL has no driver for %s (error %#x)",
				setup.gpu->path, egl.eglGetError());

	EGLContext context = egl.eglCreateContext(*display, EGL_NO_CONFIG_KHR, NULL, attributes);
	if (!context || !egl.eglMakeCurrent(*display, NULL, NULL, context))
		return api_fail(DXS_E_FAIL, "EGL cannot make an OpenGL ES 2 context (error %#x)",
				egl.eglGetError());
#define LOAD(name)                                                                                 \
	gl.name = (__typeof__(gl.name))egl.eglGetProcAddress(#name);                               \
	if (!gl.name)                                                                              \
		return api_fail(DXS_E_FAIL, "EGL does not give %s", #name);
	GL_FUNCTIONS(LOAD)
	return DXS_OK;
}

/* The reader samples the shared texture into one of its own. */
static dxs_result prepare_reading(void)
{
	static const GLfloat triangle[] = { -1, -1, 3, -1, -1, 3 };
	GLuint copy;

	gl.glGenTextures(1, &copy);
	gl.glBindTexture(GL_TEXTURE_2D, copy);
	gl.glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, PICTURE_WIDTH, PICTURE_HEIGHT, 0, GL_RGBA,
			GL_UNSIGNED_BYTE, NULL);
	gl.glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, triangle);
	gl.glEnableVertexAttribArray(0);
	return render_to(copy);
}

static dxs_result start(const struct api_setup *given, struct abilities *abilities)
{
	static const char *const names[] = { EGL_FUNCTIONS(API_NAME) NULL };
	EGLDisplay display = EGL_NO_DISPLAY;
	GLuint framebuffer;

	setup = *given;
	TRY(api_load("libdxshare-egl.so.1", names, &egl));
	if (!*setup.gpu->path)
		return api_fail(DXS_E_NOTIMPL,
				"EGL shares only dma-bufs, and there is no DRM node");
	TRY(make_context(&display));

	const char *renderer = (const char *)gl.glGetString(GL_RENDERER);
	snprintf(abilities->renderer, sizeof(abilities->renderer), "%s", renderer ? renderer : "");
	abilities->software = !strncmp(abilities->renderer, "llvmpipe", strlen("llvmpipe")) ||
			      !strcmp(abilities->renderer, "softpipe");
	const uint32_t access = setup.writes ? DXS_ACCESS_READ_WRITE : DXS_ACCESS_READ;
	TRY(egl.dxs_egl_get_modifiers(display, picture_desc.format, access, abilities->modifiers,
				      &abilities->modifier_count));
	if (!abilities->modifier_count)
		abilities->modifiers[abilities->modifier_count++] = DRM_FORMAT_MOD_INVALID;

	gl.glGenFramebuffers(1, &framebuffer);
	gl.glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
	gl.glViewport(0, 0, PICTURE_WIDTH, PICTURE_HEIGHT);
	gl.glDisable(GL_DITHER);
	if (!setup.writes)
		return prepare_reading();
	gl.glEnable(GL_SCISSOR_TEST);
	return DXS_OK;
}

static void add_shader(GLuint program, GLenum type, const char *source)
{
	const GLuint shader = gl.glCreateShader(type);

	gl.glShaderSource(shader, 1, &source, NULL);
	gl.glCompileShader(shader);
	gl.glAttachShader(program, shader);
}

static void use_program(bool external)
{
	static const char *const sources[] = {
		FRAGMENT_SHADER("sampler2D"),
		"#extension GL_OES_EGL_image_external : require\n" FRAGMENT_SHADER(
			"samplerExternalOES"),
	};
	static GLuint programs[2];
	GLuint *program = &programs[external];

	if (!*program) {
		*program = gl.glCreateProgram();
		add_shader(*program, GL_VERTEX_SHADER, vertex_shader);
		add_shader(*program, GL_FRAGMENT_SHADER, sources[external]);
		gl.glBindAttribLocation(*program, 0, "corner");
		gl.glLinkProgram(*program);
	}
	gl.glUseProgram(*program);
}

static dxs_result attach(struct dxs_resource *texture)
{
	GLenum target;

	if (setup.writes) {
		TRY(egl.dxs_egl_create_texture(texture, DXS_ACCESS_READ_WRITE, &shared, NULL));
		return render_to(shared);
	}
	TRY(egl.dxs_egl_create_texture(texture, DXS_ACCESS_READ, &shared, &target));
	gl.glBindTexture(target, shared);
	gl.glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
	gl.glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
	use_program(target == GL_TEXTURE_EXTERNAL_OES);
	return check_gl("building the shaders");
}

static void detach(void)
{
	gl.glDeleteTextures(1, &shared);
	shared = 0;
}

static dxs_result draw(uint32_t seed, int after, int *done)
{
	TRY(egl.dxs_egl_wait_sync_file(after, setup.timeout_ms));
	for (unsigned i = 0; i < PICTURE_CELLS; i++) {
		const struct cell cell = picture_cell(seed, i);

		gl.glScissor(cell.area.x, cell.area.y, cell.area.width, cell.area.height);
		gl.glClearColor(cell.rgba[0], cell.rgba[1], cell.rgba[2], cell.rgba[3]);
		gl.glClear(GL_COLOR_BUFFER_BIT);
	}
	TRY(check_gl("drawing"));
	return egl.dxs_egl_export_sync_file(done);
}

static dxs_result read_back(uint8_t *bgra, int after, int *done)
{
	TRY(egl.dxs_egl_wait_sync_file(after, setup.timeout_ms));
	gl.glDrawArrays(GL_TRIANGLES, 0, 3);
	gl.glReadPixels(0, 0, PICTURE_WIDTH, PICTURE_HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, bgra);
	TRY(check_gl("sampling"));
	return egl.dxs_egl_export_sync_file(done);
}

const struct api api_egl = { start, attach, detach, draw, read_back };
