"""Synthetic sounds and beds, which cover the pitches, lengths and textures that the recordings leave out."""

import numpy as np
from scipy import signal

from chance import Chance
from recordings import Signal
from signals import (
    add_at,
    band_noise,
    coloured,
    faded,
    filtered,
    gain,
    normalised,
    stretched,
    times_secs,
    wandering,
)


class Synthesiser:
    def __init__(self, rate_hz: int, low_hz: float, unit_secs: float, chance: Chance) -> None:
        self.rate_hz = rate_hz
        self.low_hz = max(1.3 * low_hz, 90)
        self.high_hz = 0.4 * rate_hz if low_hz > 1000 else min(0.4 * rate_hz, 13_000)
        self.unit_secs = unit_secs
        self.chance = chance

    def frames(self, shortest_units: float, longest_units: float) -> int:
        return max(int(self.chance.log_between(shortest_units, longest_units) * self.unit_secs * self.rate_hz), 32)

    def pitch_hz(self) -> float:
        return max(self.chance.log_between(self.low_hz, self.high_hz) for _ in range(self.chance.integer(1, 2)))

    def enveloped(self, samples: Signal) -> Signal:
        """A gated, a swelling or a struck shape."""
        frames, chance = len(samples), self.chance
        match chance.integer(0, 2):
            case 0:
                return faded(samples, self.frames(0.002, 0.02), self.frames(0.002, 0.04))
            case 1:
                return faded(samples, frames * chance.between(0.05, 0.5), frames * chance.between(0.1, 0.6), 1.5)
            case _:
                fall = gain(np.linspace(0, -chance.between(25, 60), frames))
                return faded(samples * fall, self.frames(0.001, 0.01), frames / 10)

    def voice(self, frames: int) -> Signal:
        """A tone that may glide, warble and have harmonics."""
        chance = self.chance
        glide_octaves = chance.one_of([0, 0.1, 0.3, 0.6]) * chance.noise(chance.integer(2, 5))
        hz = np.minimum(self.pitch_hz() * 2 ** stretched(glide_octaves, frames), 0.47 * self.rate_hz)
        if chance.happens(0.25):
            hz *= 1 + chance.between(0.01, 0.06) * wandering(frames, self.frames(0.01, 0.2), chance)
        phase = np.cumsum(hz, dtype=float) * (2 * np.pi / self.rate_hz) % (2 * np.pi)
        tone = np.sin(phase, dtype=np.float32)
        for harmonic in range(2, min(chance.one_of([1, 1, 3, 12]), int(0.5 * self.rate_hz / hz.max())) + 1):
            tone += np.sin(harmonic * phase, dtype=np.float32) * chance.between(0, 2) / harmonic
        return np.asarray(tone)

    def hiss(self, frames: int) -> Signal:
        if self.chance.happens(0.3):
            return self.chance.noise(frames)
        if self.chance.happens(0.4):
            return coloured(self.chance.noise(frames), self.rate_hz, self.chance, self.chance.between(-5, 2), 6)
        low_hz = self.pitch_hz()
        return band_noise(frames, self.rate_hz, low_hz, low_hz * self.chance.log_between(1.2, 8), self.chance)

    def impact(self) -> Signal:
        """A knock, a clink or a bell: a burst of noise, and modes that ring on."""
        frames = self.frames(0.05, 5)
        fall_db = np.linspace(0, -70, frames)
        ring = normalised(self.hiss(frames)) * gain(fall_db * self.chance.log_between(1, 20))
        lowest_hz, secs = self.pitch_hz(), times_secs(frames, self.rate_hz)
        for _ in range(self.chance.integer(1, 6)):
            hz = min(lowest_hz * self.chance.log_between(1, 6), 0.47 * self.rate_hz)
            ring += np.sin(2 * np.pi * hz * secs) * gain(
                fall_db * self.chance.between(1, 3) - self.chance.between(0, 20)
            )
        return faded(ring, self.frames(0.0005, 0.003), 1)

    def thunder(self) -> Signal:
        frames, chance = self.frames(3, 20), self.chance
        top_hz = chance.log_between(150, 900)
        roll = band_noise(frames, self.rate_hz, chance.between(40, 110), top_hz, chance)
        shape_db = np.linspace(0, -chance.between(20, 45), frames) + 4 * wandering(frames, self.frames(0.2, 1), chance)
        return faded(roll * gain(shape_db), self.frames(0.02, 1.5), frames / 5)

    def thump(self) -> Signal:
        """A drum, a footfall or a grouse: as deep as wind on the microphone, but short and sharp."""
        frames, chance = self.frames(0.05, 0.5), self.chance
        hz = chance.log_between(45, 160)
        body = np.sin(2 * np.pi * hz * times_secs(frames, self.rate_hz)).astype(np.float32)
        body += band_noise(frames, self.rate_hz, hz, chance.between(1.5, 4) * hz, chance) * chance.log_between(0.05, 1)
        return faded(body * gain(np.linspace(0, -30, frames)), self.frames(0.002, 0.02), frames / 4)

    def rattle(self) -> Signal:
        """A trill, a rattle or a rustle: one sound whose level flutters."""
        frames = self.frames(0.3, 5)
        carrier = self.voice(frames) if self.chance.happens(0.4) else self.hiss(frames)
        period = self.frames(0.02, 0.2)
        is_regular = self.chance.happens(0.5)
        flutter = (
            np.sin(np.arange(frames) * 2 * np.pi / period) if is_regular else wandering(frames, period, self.chance)
        )
        return self.enveloped(carrier * gain(self.chance.between(3, 10) * flutter))

    def pulses(self, frames: int) -> Signal:
        """A squirrel, a woodpecker or a grouse: one short sound again and again, perhaps faster or slower each time."""
        chance = self.chance
        period = self.frames(0.03, 0.6)
        if self.low_hz < 200 and chance.happens(0.3):
            pulse = self.thump()
        else:
            length = max(int(min(period, 0.15 * self.unit_secs * self.rate_hz) * chance.between(0.2, 0.9)), 32)
            pulse = self.enveloped(chance.one_of([self.voice, self.hiss])(length))
        train, start, speeding = np.zeros(frames, np.float32), 0, chance.one_of([1, 1, chance.log_between(0.15, 2)])
        while start < frames - len(pulse) or start == 0:
            add_at(train, start, pulse * gain(chance.between(-2, 2)))
            start += int(period * speeding ** (start / frames)) + 1
        return train

    def sustained(self, frames: int) -> Signal:
        """A sound that goes on, and that nobody would take for a bed."""
        if self.chance.happens(0.65):
            return self.pulses(frames)
        return faded(self.voice(frames), self.frames(0.005, 0.5), self.frames(0.01, 1))

    def sound(self) -> Signal:
        deep_share = 0.8 if self.low_hz < 200 else 0
        kinds = {
            "voice": 4,
            "hiss": 3,
            "impact": 2,
            "rattle": 2,
            "pulses": 1,
            "thump": deep_share,
            "thunder": deep_share,
        }
        match self.chance.weighted(kinds):
            case "voice":
                return self.enveloped(self.voice(self.frames(0.05, 3)))
            case "hiss":
                return self.enveloped(self.hiss(self.frames(0.03, 5)))
            case "impact":
                return self.impact()
            case "rattle":
                return self.rattle()
            case "pulses":
                return self.pulses(self.frames(0.5, 6))
            case "thump":
                return self.thump()
            case _:
                return self.thunder()

    def with_rumble(self, sound: Signal) -> Signal:
        """A drawer that slides before it shuts, or a lorry's bass: rumble that belongs to a sound, unlike wind."""
        chance = self.chance
        if self.low_hz > 200:
            return sound
        sound = np.pad(sound, (self.frames(0.1, 2), self.frames(0.02, 1)))
        rumble = band_noise(len(sound), self.rate_hz, 40, chance.log_between(90, 300), chance)
        size = np.abs(sound).max() * gain(-chance.between(15, 40))
        return np.asarray(sound + faded(rumble, self.frames(0.005, 0.2), self.frames(0.02, 0.3)) * size)

    def engine(self, frames: int) -> Signal:
        chance = self.chance
        body = normalised(self.hiss(frames))
        if chance.happens(0.5):
            turns = np.cumsum(chance.log_between(40, 300) * (1 + 0.02 * wandering(frames, 3 * self.rate_hz, chance)))
            buzz = signal.sawtooth(2 * np.pi * turns / self.rate_hz).astype(np.float32)
            body += normalised(coloured(buzz, self.rate_hz, chance, 0, 6)) * chance.log_between(0.3, 3)
        if chance.happens(0.25):
            body *= gain(chance.between(2, 15) * np.sin(np.arange(frames) * 2 * np.pi / self.frames(0.03, 0.25)))
        return body * gain(chance.one_of([0, 1, 2.5]) * wandering(frames, self.frames(0.1, 5), chance))

    def patter(self, frames: int) -> Signal:
        """Drops or crackles, too many to be heard one by one."""
        count = int(frames / self.frames(0.01, 0.25)) + 1
        drops = np.zeros(frames, np.float32)
        sizes = gain(self.chance.between(2, 6) * self.chance.noise(count))
        drops[self.chance.generator.integers(0, frames, count)] = sizes
        length = self.frames(0.001, 0.02)
        drop = self.hiss(length) * gain(np.linspace(0, -40, length))
        return normalised(np.asarray(signal.oaconvolve(drops, drop)[:frames], np.float32))

    def bed(self, frames: int) -> Signal:
        """Noise of any colour, perhaps with a drone, a patter, or a layer that heaves."""
        chance = self.chance
        bed = chance.noise(frames)
        if chance.happens(0.2):
            return bed
        bed = normalised(coloured(bed, self.rate_hz, chance, chance.between(-7, 0.5), chance.between(0, 5)))
        if chance.happens(0.25):
            drone = np.sin(2 * np.pi * self.pitch_hz() * times_secs(frames, self.rate_hz)).astype(np.float32)
            bed += drone * gain(chance.between(-35, -5) + chance.between(0, 2) * wandering(frames, frames / 20, chance))
        if chance.happens(0.25):
            bed += self.patter(frames) * gain(chance.between(-30, -8))
        if chance.happens(0.4):
            layer = normalised(coloured(chance.noise(frames), self.rate_hz, chance, chance.between(-7, 0), 3))
            heave_db = chance.one_of([1, 2, 3, 5, 7]) * wandering(frames, self.frames(0.15, 5), chance)
            heave_db += chance.one_of([0, 0, 2, 4]) * wandering(frames, self.frames(0.03, 0.3), chance)
            bed += layer * gain(chance.between(-10, 5) + heave_db)
        return bed

    def surges(self, frames: int) -> Signal:
        """A storm, surf or a geyser: noise that comes and goes by much more than a bed's heave."""
        chance = self.chance
        if self.low_hz < 200 and chance.happens(0.45):
            noise = band_noise(frames, self.rate_hz, chance.between(50, 130), chance.log_between(200, 900), chance)
        else:
            noise = normalised(self.hiss(frames))
        surge_db = chance.between(5, 11) * wandering(frames, self.frames(0.3, 20), chance)
        return noise * gain(surge_db + chance.between(0, 5) * wandering(frames, self.frames(0.1, 0.8), chance))

    def wind_on_microphone(self, frames: int) -> Signal:
        """Gusts of turbulence, which lie in the deep bass and flutter."""
        chance = self.chance
        corner_hz = chance.log_between(15, 70)
        fall_db = 6 * chance.between(12, 24)
        rumble = filtered(chance.noise(frames), self.rate_hz, [corner_hz, 64 * corner_hz], [0, -fall_db])
        gusts = np.zeros(frames, np.float32)
        for _ in range(int(frames / self.rate_hz / chance.log_between(1, 8)) + 1):
            length = int(self.rate_hz * chance.log_between(0.3, 4))
            add_at(
                gusts,
                chance.integer(-length // 2, frames),
                np.hanning(length).astype(np.float32) * chance.between(0.2, 1),
            )
        flutter = gain(4 * wandering(frames, self.rate_hz * chance.between(0.05, 0.2), chance))
        return normalised(rumble) * (gusts + chance.log_between(0.01, 0.3)) * flutter
