"""Plays exported presets in pedalboard or DawDreamer, and compares the sound with that of `eigenpatch render`.

usage: hosts.py pedalboard|dawdreamer BUNDLE.vst3 EIGENPATCH
It works in the current folder, which holds phrase.mid and phrase.json, the same messages with their seconds.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import numpy.typing as npt

Sound = npt.NDArray[np.float32]

HOST, BUNDLE, PROGRAM = sys.argv[1:]
RATE = 48_000
LATENCY = 64
SECONDS = 0.5
MAX_ERROR_DB = -50
CLOCK = """Patch(version: 1, tempo: 90, panel: [(slot: 1, port: "k.value", label: "ψ wall", range: (0, 2))],
    nodes: {"c": (kind: "clock", set: {"sync": "transport", "division": 4}), "k": (kind: "knob", set: {"value": 1}),
        "out": (kind: "output")},
    wires: [(from: "c.gate", to: "out.left"), (from: "k.out", to: "out.right")])"""


def eigenpatch(arguments: str) -> None:
    subprocess.run([PROGRAM, *arguments.split()], check=True, capture_output=True)


def preset(arguments: str) -> str:
    eigenpatch(f"export {arguments} -o preset.vstpreset")
    return str(Path("preset.vstpreset").resolve())


def rendered(arguments: str) -> Sound:
    eigenpatch(f"render {arguments} --seconds {SECONDS} --format f32 --channels 2 --no-patch -o out.wav")
    frames = int(SECONDS * RATE)
    return np.frombuffer(Path("out.wav").read_bytes()[-8 * frames :], np.float32).reshape(frames, 2).T


def assert_same(what: str, heard: Sound, expected: Sound, latency: int = LATENCY) -> None:
    heard = heard[:, latency:]
    expected = expected[:, : heard.shape[1]]
    assert heard.shape[1] >= SECONDS * RATE - LATENCY and np.abs(expected).max() > 1e-3, what
    error = 10 * np.log10(np.sum((heard - expected) ** 2.0) / np.sum(expected**2.0) + 1e-30)
    print(f"{what}: {error:.0f} dB")
    assert error < MAX_ERROR_DB, what


def in_pedalboard() -> None:
    import pedalboard

    # Half a frame on, since it rounds a time down.
    phrase = [(bytes(message), seconds + 0.5 / RATE) for seconds, message in json.loads(Path("phrase.json").read_text())]
    instrument = pedalboard.load_plugin(BUNDLE, plugin_name="Eigenpatch")
    for patch, buffer in [("pad --set env.attack=0.01", 37), ("quicksand-choir", 512), ("hyper-bells", 8192)]:
        instrument.load_preset(preset(patch))
        expected = rendered(f"{patch} --midi phrase.mid")
        for _ in range(2):
            assert_same(f"{patch} at {buffer}", instrument(phrase, SECONDS, RATE, buffer_size=buffer), expected)

    instrument.load_preset(preset("clock.ron"))
    first = instrument._parameters[0]
    assert first.name == "ps wall", first.name
    first.raw_value = 0.75
    assert first.string_value == "1.50", first.string_value
    gate, knob = instrument([], SECONDS, RATE)[:, LATENCY:]
    # Its transport is always stopped.
    assert (gate == 0).all() and (knob == 1.5).all()

    later = Path(preset("pad")).read_bytes().replace(b"version: 1", b"version: 9")
    instrument.preset_data = later
    assert later[48 : later.rindex(b"List")] in instrument.preset_data

    effect = pedalboard.load_plugin(BUNDLE, plugin_name="Eigenpatch FX")
    effect.load_preset(preset("quantum-room --effect"))
    dry = rendered("pluck --midi phrase.mid")
    Path("out.wav").rename("in.wav")
    # It takes an effect's latency off by itself.
    assert_same("the effect", effect(dry, RATE, buffer_size=1000), rendered("quantum-room --input in.wav"), 0)


def in_dawdreamer() -> None:
    import dawdreamer

    for buffer in [1, 100, 512]:
        engine = dawdreamer.RenderEngine(RATE, buffer)
        instrument = engine.make_plugin_processor("instrument", BUNDLE)
        engine.load_graph([(instrument, [])])

        assert instrument.load_vst3_preset(preset("pluck"))
        instrument.load_midi("phrase.mid")
        engine.render(SECONDS)
        assert_same(f"pluck at {buffer}", engine.get_audio(), rendered("pluck --midi phrase.mid"))

        assert instrument.load_vst3_preset(preset("clock.ron"))
        engine.set_bpm(133)
        engine.render(SECONDS)
        assert_same(f"the host's tempo at {buffer}", engine.get_audio(), rendered("clock.ron --bpm 133"))

        line = np.linspace(0, 1, int(SECONDS * RATE), dtype=np.float32)
        instrument.set_automation(0, line)
        engine.render(SECONDS)
        slope = np.diff(engine.get_audio()[1, 8000::16]) / 16 * len(line) / 2
        assert np.abs(slope - 1).max() < 0.02, slope


Path("clock.ron").write_text(CLOCK, encoding="utf-8")
{"pedalboard": in_pedalboard, "dawdreamer": in_dawdreamer}[HOST]()
