"""Stand-ins for other platforms: their backends, OpenGL 2.1, and drivers that lack something."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from drawn_scenes import NAMES, picture, premultiplied
from screens import start_screen

OLD_OPENGL = {"MESA_GL_VERSION_OVERRIDE": "2.1", "MESA_GLSL_VERSION_OVERRIDE": "120"}
SMALL = "av.Scene().add(av.grow_axons()).to_image(size=(96, 64))"


@pytest.fixture(scope="module")
def display():
    server, name = start_screen("-noreset")
    yield name
    server.terminate()
    server.wait()


def python(*arguments, **variables):
    """A process of its own, with only these of the variables that bear on OpenGL."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("DISPLAY", "ARBORVIEW_", "EGL_", "QT_"))}
    kept["PYTHONPATH"] = os.pathsep.join([str(Path(__file__).parents[1]), kept.get("PYTHONPATH", "")])
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=kept | variables, capture_output=True, text=True, timeout=400)


def output_of(program, *arguments, **variables):
    child = python("-c", "import arborview as av\n" + textwrap.dedent(program), *arguments, **variables)
    assert (child.returncode, child.stderr) == (0, "")
    return child.stdout


# Once it has its context, every backend runs the same code, so one draws all and the other every third.
@pytest.mark.parametrize(("backend", "names"), [("GLFW", NAMES), ("Qt", NAMES[::3])], ids=["GLFW", "Qt"])
def test_the_gallery_on_opengl_2_1(display, tmp_path, monkeypatch, backend, names):
    program = """
        import sys, numpy, drawn_scenes
        from arborview.render.context import hidden_context

        numpy.savez(sys.argv[1], **{name: drawn_scenes.picture(name) for name in sys.argv[2:]})
        print(hidden_context().backend.name, hidden_context().driver.version[:3])
    """
    file, switches = tmp_path / "drawn.npz", {"ARBORVIEW_BACKEND": backend, "ARBORVIEW_ROUTE": "gpu"}
    assert output_of(program, file, *names, DISPLAY=display, **switches, **OLD_OPENGL) == f"{backend} 2.1\n"
    monkeypatch.setenv("ARBORVIEW_ROUTE", "gpu")
    with np.load(file) as drawn:
        for name in names:
            assert np.abs(premultiplied(drawn[name]) - premultiplied(picture(name))).max() <= 1, name


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        (
            {"MESA_EXTENSION_OVERRIDE": "-GL_ARB_texture_float", **OLD_OPENGL},
            "has no floating-point textures). Update the graphics driver.",
        ),
        ({"MESA_GL_VERSION_OVERRIDE": "2.0"}, "desktop OpenGL 2.1 is needed"),
        ({"__EGL_VENDOR_LIBRARY_FILENAMES": "none.json"}, "(egl: "),
        ({"ARBORVIEW_BACKEND": "glfw"}, "). Unset ARBORVIEW_BACKEND."),
        ({"ARBORVIEW_BACKEND": "qt", "DISPLAY": "nonsense"}, "(qt: could not connect to display"),
        ({"ARBORVIEW_BACKEND": "qt", "QT_XCB_GL_INTEGRATION": "none", "DISPLAY": None}, "it has no OpenGL"),
    ],
)
def test_doctor_names_what_the_driver_lacks(display, variables, cause):
    child = python("-m", "arborview", "doctor", **{k: v or display for k, v in variables.items()})
    (line,) = (line for line in child.stdout.splitlines() if line.startswith("OpenGL: FAILED"))
    assert child.returncode == 1 and cause in line and "Encoder: ok" in child.stdout
    assert "Traceback" not in child.stderr


def test_the_window_still_has_its_display_after_egl_has_failed(display):
    child = python("-m", "arborview", "doctor", DISPLAY=display, __EGL_VENDOR_LIBRARY_FILENAMES="none.json")
    assert "OpenGL: FAILED" in child.stdout and "Window: ok" in child.stdout


def test_the_trial_of_qt_runs_nothing_from_the_current_folder(display, write, monkeypatch):
    from arborview.system.qt_trial import qt_complaint

    monkeypatch.chdir(write("raise SystemExit('the lab has a module of this name')", "signal.py").parent)
    monkeypatch.setenv("DISPLAY", display)
    assert qt_complaint("display") is None


def test_where_opengl_ends_the_trial_of_qt_the_window_goes_without_it(monkeypatch):
    from arborview.system.qt_trial import qt_complaint

    ended = subprocess.CompletedProcess([], 1, "connected\n", "Could not initialize GLX\n")
    monkeypatch.setattr(subprocess, "run", lambda *arguments, **options: ended)
    monkeypatch.setenv("QT_XCB_GL_INTEGRATION", "xcb_glx")
    assert (qt_complaint("display"), os.environ["QT_XCB_GL_INTEGRATION"]) == (None, "none")


def test_a_context_whose_library_is_not_the_systems_is_refused():
    """Qt does that on Windows, where it falls back on its own software renderer."""
    program = """
        from contextlib import nullcontext
        from arborview.render import backends, context
        context._BACKENDS["egl"] = lambda: backends.Backend("Qt", nullcontext)
        try:
            context.driver()
        except av.ArborviewError as error:
            print(error)
    """
    assert "the system's OpenGL does not answer" in output_of(program)


def test_a_users_gl_plus_is_set_aside_since_opengl_2_1_has_no_divisor():
    program = f"""
        from OpenGL import GL
        GL.glVertexAttribDivisor = None
        from vispy.gloo import gl
        gl.use_gl("gl+")
        print({SMALL}.std() > 10, gl.current_backend.__name__, gl.glVertexAttribDivisor)
    """
    assert output_of(program, **OLD_OPENGL) == "True vispy.gloo.gl.glplus None\n"


def test_drawing_prints_nothing_and_changes_no_setting(write):
    probe = write("#!/bin/sh\necho unable to open display\nexit 1\n", "bin/xdpyinfo")
    probe.chmod(0o755)
    program = f"""
        import os, vispy.app, vispy.gloo
        settings = lambda: (
            dict(os.environ), vispy.gloo.gl.current_backend,
            vispy.gloo.get_current_canvas(), vispy.app._default_app.default_app,
        )
        before = settings()
        {SMALL}
        assert settings() == before
    """
    assert output_of(program, DISPLAY="nonsense", PATH=f"{probe.parent}:{os.environ['PATH']}") == ""


@pytest.mark.parametrize("theirs", ["glfw", "pyside6"])
@pytest.mark.parametrize("ours", ["egl", "glfw", "qt"])
def test_a_canvas_of_the_users_stays_current(display, theirs, ours):
    program = f"""
        from vispy import app, gloo
        canvas = app.Canvas(app="{theirs}", size=(40, 30), show=True)
        for red in (1, 0):
            canvas.set_current()
            target = gloo.FrameBuffer(gloo.RenderBuffer((2, 2)))
            with target:
                gloo.clear(color=(red, 1, 0, 1))
                assert len(set({SMALL}[..., 0].ravel())) > 20
                print(*target.read()[0, 0])
    """
    assert output_of(program, DISPLAY=display, ARBORVIEW_BACKEND=ours) == "255 255 0 255\n0 255 0 255\n"


def test_the_users_event_loop_neither_waits_for_our_window_nor_closes_it(display):
    program = f"""
        from vispy import app
        app.use_app("glfw")
        first, canvas = {SMALL}, app.Canvas(show=True)
        timer = app.Timer(0.1, lambda _: canvas.close(), iterations=1, start=True)
        app.run()
        print((first == {SMALL}).all())
    """
    assert output_of(program, DISPLAY=display, ARBORVIEW_BACKEND="glfw") == "True\n"


def test_a_closed_canvas_is_not_collected_in_the_middle_of_a_frame(display):
    program = f"""
        import gc
        from vispy import app
        from arborview.render.scene_graph import Geometry

        def aim(*arguments, real=Geometry.aim):
            closed.clear()
            if gc.isenabled():
                gc.collect()
            real(*arguments)

        closed = [app.Canvas(app="pyside6", show=True)]
        closed[0].app.process_events()
        closed[0].close()
        first, Geometry.aim = {SMALL}, aim
        print((first == {SMALL}).all())
    """
    assert output_of(program, DISPLAY=display, ARBORVIEW_BACKEND="qt") == "True\n"


def test_on_macos_glfw_is_never_started_inside_a_qt_application(display):
    program = """
        import sys
        from PySide6.QtWidgets import QApplication
        from arborview.render import backends, context
        import OpenGL.GL, vispy.gloo
        application = QApplication([])
        context.sys = backends.sys = type(sys)("sys")
        vars(context.sys).update(platform="darwin", modules=sys.modules)
        print(context.hidden_context().backend.name)
        try:
            context.context_of("glfw")
        except av.ArborviewError as error:
            print(error, "glfw" in sys.modules)
    """
    assert (
        output_of(program, DISPLAY=display) == "Qt\nit would take over the Qt application that runs False\n"
    )


def test_workers_make_their_window_on_the_main_thread(display, write, tmp_path):
    spy = """
        import os, threading, glfw
        for name in ("init", "create_window"):
            def spied(*arguments, real=getattr(glfw, name), name=name, **keywords):
                with open(os.environ["THREADS"], "a") as log:
                    print(name, threading.current_thread() is threading.main_thread(), file=log)
                return real(*arguments, **keywords)
            setattr(glfw, name, spied)
    """
    program = """
        import sys
        with av.cluster(jobs=2):
            av.Scene().add(av.grow_axons()).save_movie(sys.argv[1], size=(96, 64), frames=8)
    """
    preload, log = write(textwrap.dedent(spy), "spy.py"), tmp_path / "threads.txt"
    variables = {"DASK_DISTRIBUTED__WORKER__PRELOAD": repr([str(preload)]), "THREADS": str(log)}
    output_of(program, tmp_path / "frames", DISPLAY=display, ARBORVIEW_BACKEND="glfw", **variables)
    assert set(log.read_text().splitlines()) == {"init True", "create_window True"}
    assert len(list((tmp_path / "frames").glob("*.png"))) == 8


def test_threads_can_take_turns_to_draw():
    expected = picture("depth")
    with ThreadPoolExecutor(2) as threads:
        assert all(np.array_equal(image, expected) for image in threads.map(picture, ["depth"] * 4))
